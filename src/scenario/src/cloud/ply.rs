//! The PLY format. Only the vertices count: a mesh's faces are passed over.

use std::io::{BufRead, Seek};

use sidestep_control::Vector;

use super::input::Input;
use super::layout::{ByteOrder, Field, Layout, Scalar};
use super::{CloudError, within_limit};

/// The most elements and properties in a header.
const ENTRIES_MAX: usize = 1000;

struct Property {
    field: Field,
    /// For a list, the type of its length.
    length: Option<Scalar>,
}

struct Element {
    is_vertex: bool,
    count: u64,
    properties: Vec<Property>,
}

struct Header {
    /// `None` for text.
    order: Option<ByteOrder>,
    elements: Vec<Element>,
}

pub(super) fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Vec<Vector>, CloudError> {
    let Header { order, elements } = Header::read(input)?;
    let vertices = elements.iter().find(|element| element.is_vertex);
    let count = within_limit(vertices.ok_or(CloudError::Missing("`element vertex`"))?.count)?;
    if order.is_none() {
        let needed = elements.iter().fold(0, |rows, element| element.count.saturating_add(rows));
        match input.lines_left()? {
            found if found < needed => {
                return Err(CloudError::CutShort { needed, found, unit: "rows" });
            }
            found if found > needed => return Err(CloudError::Surplus(count)),
            _ => {}
        }
    }
    let mut points = Vec::new();
    for element in elements {
        if element.is_vertex {
            let fields: Vec<_> = element.properties.into_iter().map(|each| each.field).collect();
            let layout = Layout::new(&fields)?;
            points = match order {
                Some(order) => layout.read_binary(input, count, order)?,
                None => layout.read_text(input, count)?,
            };
        } else if let Some(order) = order {
            element.skip_binary(input, order)?;
        } else {
            (0..element.count).try_for_each(|_| input.advance().map(drop))?;
        }
    }
    if order.is_some() && !input.only_padding_left()? {
        return Err(CloudError::Surplus(count));
    }
    Ok(points)
}

impl Element {
    fn skip_binary(
        &self,
        input: &mut Input<impl BufRead + Seek>,
        order: ByteOrder,
    ) -> Result<(), CloudError> {
        let first = |property: &Property| property.length.unwrap_or(property.field.scalar).size();
        let least =
            self.count.saturating_mul(self.properties.iter().map(first).sum::<usize>() as u64);
        if self.properties.iter().all(|property| property.length.is_none()) {
            return input.skip(least);
        }
        input.require(least)?;
        for property in (0..self.count).flat_map(|_| &self.properties) {
            let length = match property.length {
                Some(scalar) => scalar.read(input.take(scalar.size() as u64)?, order) as u64,
                None => 1,
            };
            input.skip(length.saturating_mul(property.field.scalar.size() as u64))?;
        }
        Ok(())
    }
}

impl Header {
    fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Self, CloudError> {
        while input.header_line("first line `ply`")? != ["ply"] {}
        let (mut format, mut elements) = (None, Vec::<Element>::new());
        let mut entries = 0;
        while entries < ENTRIES_MAX {
            let words = input.header_line("`end_header`")?;
            let words: Vec<&str> = words.iter().map(String::as_str).collect();
            match (&words[..], elements.last_mut()) {
                (["comment" | "obj_info", ..], _) => continue,
                (["format", "ascii", _], _) => format = Some(None),
                (["format", "binary_little_endian", _], _) => {
                    format = Some(Some(ByteOrder::Little))
                }
                (["format", "binary_big_endian", _], _) => format = Some(Some(ByteOrder::Big)),
                (["element", name, count], _) => {
                    let (is_vertex, count) = (*name == "vertex", input.count(count)?);
                    if is_vertex && elements.iter().any(|element| element.is_vertex) {
                        return Err(input.refuse("there is an `element vertex` already"));
                    }
                    elements.push(Element { is_vertex, count, properties: Vec::new() });
                }
                (["property", "list", ..], Some(Element { is_vertex: true, .. })) => {
                    return Err(input.refuse("a vertex with a list is not read: save it without"));
                }
                (["property", "list", length, kind, name], Some(element)) => {
                    let (length, field) = (Some(scalar(input, length)?), field(input, kind, name)?);
                    element.properties.push(Property { field, length });
                }
                (["property", kind, name], Some(element)) => {
                    let field = field(input, kind, name)?;
                    element.properties.push(Property { field, length: None });
                }
                (["end_header"], _) => {
                    let order = format.ok_or(CloudError::Missing("`format`"))?;
                    return Ok(Self { order, elements });
                }
                _ => {
                    let line = words.join(" ");
                    return Err(input.refuse(format!("`{line:.60}` is not a PLY header entry")));
                }
            }
            entries += 1;
        }
        Err(input.refuse(format!("the header has more than {ENTRIES_MAX} entries")))
    }
}

fn field(input: &Input<impl BufRead + Seek>, kind: &str, name: &str) -> Result<Field, CloudError> {
    Ok(Field { name: name.to_owned(), scalar: scalar(input, kind)?, count: 1 })
}

fn scalar(input: &Input<impl BufRead + Seek>, kind: &str) -> Result<Scalar, CloudError> {
    Ok(match kind {
        "char" | "int8" => Scalar::Signed(1),
        "uchar" | "uint8" => Scalar::Unsigned(1),
        "short" | "int16" => Scalar::Signed(2),
        "ushort" | "uint16" => Scalar::Unsigned(2),
        "int" | "int32" => Scalar::Signed(4),
        "uint" | "uint32" => Scalar::Unsigned(4),
        "int64" => Scalar::Signed(8),
        "uint64" => Scalar::Unsigned(8),
        "float" | "float32" => Scalar::Float,
        "double" | "float64" => Scalar::Double,
        _ => return Err(input.refuse(format!("`{kind:.40}` is not a PLY type"))),
    })
}
