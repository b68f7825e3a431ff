//! The PLY format: vertices, and the faces, triangle strips and edges between them.

use std::io::{BufRead, Seek};

use super::layout::{ByteOrder, PointLayout};
use super::ply_header::{PlyElement, PlyHeader};
use crate::mesh::Faces;
use crate::reading::{Geometry, Input, ReadError, points_within_limit, triangles_within_limit};

/// What an element describes, with the indices of its properties that refer to vertices.
#[derive(Clone, Copy)]
enum Role {
    Face(usize),
    Strips(usize),
    Edge([usize; 2]),
    Other,
}

pub fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Geometry, ReadError> {
    let PlyHeader { order, elements } = PlyHeader::read(input)?;
    let vertices = elements.iter().find(|element| element.is_vertex());
    let count = points_within_limit(vertices.ok_or(ReadError::Missing("`element vertex`"))?.count)?;
    let roles = elements.iter().map(Role::of).collect::<Result<Vec<_>, _>>()?;
    let total =
        |size: fn(&PlyElement) -> u64| elements.iter().map(size).fold(0, u64::saturating_add);
    let stated = total(|element| if element.name == "face" { element.count } else { 0 });
    let unit = if stated > 0 { "points and faces" } else { "points" };
    let surplus = || ReadError::Surplus(count.saturating_add(stated), unit);
    match order {
        Some(_) => input.require(total(PlyElement::least_bytes))?,
        None => input.require_lines(total(|element| element.count), surplus())?,
    }
    let (mut points, mut faces) = (Vec::new(), Faces::among(count));
    for (element, role) in elements.into_iter().zip(roles) {
        if element.is_vertex() {
            let fields: Vec<_> = element.properties.into_iter().map(|each| each.field).collect();
            let layout = PointLayout::new(&fields)?;
            points = match order {
                Some(order) => layout.read_binary(input, count, order)?,
                None => layout.read_text(input, count)?,
            };
        } else {
            read_element(input, &element, role, order, &mut faces)?;
        }
    }
    if order.is_some() && !input.only_padding_left()? {
        return Err(surplus());
    }
    faces.join(points)
}

impl Role {
    fn of(element: &PlyElement) -> Result<Self, ReadError> {
        let properties = || element.properties.iter();
        let named = |name| properties().position(|property| property.field.name == name);
        let is_list = |&at: &usize| element.properties[at].length.is_some();
        let mut lists = (0..element.properties.len()).filter(is_list);
        let list = named("vertex_indices").or(named("vertex_index")).filter(is_list);
        let list = list.or_else(|| lists.next().filter(|_| lists.next().is_none()));
        let role = match (element.name.as_str(), list, named("vertex1").zip(named("vertex2"))) {
            _ if element.count == 0 => return Ok(Self::Other),
            ("face" | "faces" | "polygon", Some(list), _) => Self::Face(list),
            ("tristrips", Some(list), _) => Self::Strips(list),
            ("edge", _, Some(ends)) => Self::Edge(ends.into()),
            ("edge", Some(list), _) => Self::Face(list),
            ("face" | "faces" | "polygon" | "tristrips", ..) => {
                return Err(ReadError::Missing("list `vertex_indices` for its faces"));
            }
            ("edge", ..) => {
                return Err(ReadError::Missing("`vertex1` and `vertex2` for its edges"));
            }
            _ => return Ok(Self::Other),
        };
        triangles_within_limit(element.count).map(|_| role)
    }

    fn has(self, property: usize) -> bool {
        match self {
            Self::Face(list) | Self::Strips(list) => list == property,
            Self::Edge(ends) => ends.contains(&property),
            Self::Other => false,
        }
    }
}

fn read_element(
    input: &mut Input<impl BufRead + Seek>,
    element: &PlyElement,
    role: Role,
    order: Option<ByteOrder>,
    faces: &mut Faces,
) -> Result<(), ReadError> {
    let has_list = element.properties.iter().any(|property| property.length.is_some());
    match (role, order) {
        (Role::Other, None) => {
            return (0..element.count).try_for_each(|_| input.advance().map(drop));
        }
        (Role::Other, _) if !has_list => return input.skip(element.least_bytes()),
        _ => {}
    }
    let mut indices = Vec::new();
    for row in 1..=element.count {
        indices.clear();
        match order {
            Some(order) => binary_row(input, element, role, order, &mut indices)?,
            None => text_row(input, element, role, &mut indices)?,
        }
        let added = match role {
            // -1 starts another strip.
            Role::Strips(_) => {
                let mut triangles = indices.split(|&it| it == -1.0).flat_map(|it| it.windows(3));
                triangles.try_for_each(|triangle| faces.add(triangle))
            }
            _ => faces.add(&indices),
        };
        added.map_err(|cause| match order {
            Some(_) => ReadError::Invalid(format!("{} {row}: {cause}", element.name)),
            None => input.refuse(cause),
        })?;
    }
    Ok(())
}

fn binary_row(
    input: &mut Input<impl BufRead + Seek>,
    element: &PlyElement,
    role: Role,
    order: ByteOrder,
    indices: &mut Vec<f64>,
) -> Result<(), ReadError> {
    for (at, property) in element.properties.iter().enumerate() {
        let (scalar, size) = (property.field.scalar, property.field.scalar.size());
        let length = match property.length {
            Some(length) => length.read(input.take(length.size() as u64)?, order) as u64,
            None => 1,
        };
        let bytes = length.saturating_mul(size as u64);
        if role.has(at) {
            input.require(bytes)?;
            // A strip has an index for each triangle, and up to three more.
            triangles_within_limit(length / 4)?;
            let numbers = input.take(bytes)?.chunks(size);
            indices.extend(numbers.map(|bytes| scalar.read(bytes, order)));
        } else {
            input.skip(bytes)?;
        }
    }
    Ok(())
}

fn text_row(
    input: &mut Input<impl BufRead + Seek>,
    element: &PlyElement,
    role: Role,
    indices: &mut Vec<f64>,
) -> Result<(), ReadError> {
    input.advance()?;
    let mut words = input.words();
    let mut next = || match words.next() {
        Some(word) => input.number(word),
        None => Err(input.refuse("it has fewer values than it and the header state")),
    };
    for (at, property) in element.properties.iter().enumerate() {
        let length = if property.length.is_some() { next()? as u64 } else { 1 };
        for _ in 0..length {
            let number = next()?;
            indices.extend(role.has(at).then_some(number));
        }
    }
    match words.next() {
        Some(_) => Err(input.refuse("it has more values than it and the header state")),
        None => Ok(()),
    }
}
