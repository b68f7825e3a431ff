//! The faces of one COLLADA `<geometry>`.

use sidestep_control::Vector;

use super::index::IdIndex;
use crate::error::Problem;
use crate::mesh::polygon::{self, CORNERS_MAX};
use crate::reading::triangles_within_limit;
use crate::sdf::read::xml::Element;

pub fn triangles<'a>(
    geometry: &'a Element,
    index: &IdIndex<'a>,
) -> Result<Vec<[Vector; 3]>, Problem> {
    let mesh = geometry.required("mesh")?;
    let points = points(mesh.required("vertices")?, index)?;
    let mut triangles = Vec::new();
    for faces in
        mesh.children.iter().filter(|it| !matches!(&*it.name, "source" | "vertices" | "extra"))
    {
        let lists = corner_lists(faces, &points)?;
        let mut found = 0;
        let mut add = |corners: &[Vector]| {
            if corners.len() > CORNERS_MAX {
                return Err(faces.refuse(polygon::too_many_corners()));
            }
            found += 1;
            polygon::cover(corners, &mut triangles);
            triangles_within_limit(triangles.len() as u64)
                .map(drop)
                .map_err(|error| faces.refuse(error))
        };
        let all = lists.concat();
        let unfit =
            || faces.refuse(format!("the corners of <{}> do not fit its counts", faces.name));
        match faces.name.as_str() {
            "triangles" if all.len() % 3 == 0 => all.chunks(3).try_for_each(&mut add)?,
            "lines" if all.len() % 2 == 0 => all.chunks(2).try_for_each(&mut add)?,
            "triangles" | "lines" => return Err(unfit()),
            "polygons" => lists.iter().try_for_each(|list| add(list))?,
            "tristrips" => lists.iter().flat_map(|list| list.windows(3)).try_for_each(&mut add)?,
            "linestrips" => lists.iter().flat_map(|list| list.windows(2)).try_for_each(&mut add)?,
            "trifans" => {
                for list in &lists {
                    list.windows(2)
                        .skip(1)
                        .try_for_each(|edge| add(&[list[0], edge[0], edge[1]]))?;
                }
            }
            "polylist" => {
                let mut rest = &all[..];
                for size in faces.child("vcount").map_or(Ok(Vec::new()), |it| it.list())? {
                    let (corners, others) =
                        rest.split_at_checked(size as usize).ok_or_else(unfit)?;
                    add(corners)?;
                    rest = others;
                }
                if !rest.is_empty() {
                    return Err(unfit());
                }
            }
            other => return Err(faces.refuse(format!("<{other:.40}> is not read"))),
        }
        if found < count(faces, "count", 0)? {
            return Err(unfit());
        }
    }
    Ok(triangles)
}

fn count(element: &Element, attribute: &str, default: usize) -> Result<usize, Problem> {
    let number = element.attribute(attribute).map_or(Ok(default as u32), str::parse);
    number
        .map(|it| it as usize)
        .map_err(|_| element.refuse(format!("`{attribute}` is not a count")))
}

fn input<'a>(owner: &'a Element, semantic: &str) -> Result<&'a Element, Problem> {
    let found = owner.all("input").find(|input| input.attribute("semantic") == Some(semantic));
    Ok(found.ok_or_else(|| owner.refuse(format!("<{}> has no {semantic} input", owner.name)))?)
}

fn points<'a>(vertices: &'a Element, index: &IdIndex<'a>) -> Result<Vec<Vector>, Problem> {
    let source = index.target(input(vertices, "POSITION")?, "source", "source")?;
    let numbers = source.required("float_array")?.list()?;
    let accessor = source.required("technique_common")?.required("accessor")?;
    let (offset, stride) = (count(accessor, "offset", 0)?, count(accessor, "stride", 3)?);
    if stride < 3 {
        return Err(accessor.refuse("a position needs 3 numbers"));
    }
    let rows = numbers.get(offset..).unwrap_or_default().chunks(stride);
    Ok(rows.filter_map(|row| row.first_chunk::<3>()).map(|&row| row.into()).collect())
}

/// The corners that each `<p>` of `faces` lists. A polygon's holes are covered.
fn corner_lists(faces: &Element, points: &[Vector]) -> Result<Vec<Vec<Vector>>, Problem> {
    let mut stride = 1;
    for input in faces.all("input") {
        stride = stride.max(count(input, "offset", 0)? + 1);
    }
    let lists = faces.all("p").chain(faces.all("ph").flat_map(|holed| holed.all("p")));
    let corners = |list: &Element| {
        let offset = count(input(faces, "VERTEX")?, "offset", 0)?;
        let corner = |at: f64| {
            let point = points.get(at as usize).filter(|_| at >= 0.0 && at.fract() == 0.0);
            point.copied().ok_or_else(|| list.refuse(format!("there is no vertex {at}")))
        };
        list.list()?.into_iter().skip(offset).step_by(stride).map(corner).collect()
    };
    lists.map(|list| corners(list)).collect()
}
