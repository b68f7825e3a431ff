//! The STL format, as text and in binary. Normals and colours are passed over.

use std::io::{BufRead, Seek};

use sidestep_control::Vector;

use super::polygon::{self, CORNERS_MAX};
use crate::reading::{Geometry, Input, Mesh, ReadError, is_finite, quoted, triangles_within_limit};

/// The bytes before a binary file's triangles: a title, and their count.
const HEADER: usize = 84;
/// The bytes of a triangle: a normal, three corners and a colour.
const RECORD: u64 = 50;

fn stated_count(header: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*header.get(..HEADER)?.last_chunk()?).into())
}

/// The length of a binary file that begins with `head`.
pub fn binary_length(head: &[u8]) -> Option<u64> {
    Some(HEADER as u64 + RECORD * stated_count(head)?)
}

pub fn read_binary(input: &mut Input<impl BufRead + Seek>) -> Result<Geometry, ReadError> {
    let count = stated_count(input.take(HEADER as u64)?).unwrap_or_default();
    input.require(count * RECORD)?;
    triangles_within_limit(count)?;
    // Exporters leave padding or text after the last triangle, which is accepted. A further
    // triangle is refused, since it would not be avoided.
    input.look_ahead(|input| {
        input.skip(count * RECORD)?;
        while input.left() >= RECORD {
            if is_plausible(&triangle(input.take(RECORD)?)) {
                return Err(ReadError::Surplus(count, "triangles"));
            }
        }
        Ok(())
    })?;
    let mut triangles = Vec::with_capacity(count as usize);
    for place in 1..=count {
        let triangle = triangle(input.take(RECORD)?);
        if !triangle.iter().all(is_finite) {
            return Err(ReadError::Invalid(format!("a corner of triangle {place} is not finite")));
        }
        triangles.push(triangle);
    }
    Ok(mesh(triangles))
}

fn triangle(record: &[u8]) -> [Vector; 3] {
    let numbers = record.as_chunks().0;
    [3, 6, 9].map(|at| Vector::from_fn(|axis, _| f32::from_le_bytes(numbers[at + axis]).into()))
}

/// Whether the corners could be a model's: text and noise give numbers of all sizes.
fn is_plausible(corners: &[Vector; 3]) -> bool {
    let sizes = || corners.iter().flatten().map(|coordinate| coordinate.abs());
    sizes().all(|size| size < 1e7) && (corners[0] - corners[1]).amax() > 1e-7
}

fn mesh(triangles: Vec<[Vector; 3]>) -> Geometry {
    Geometry::Mesh(Mesh { vertices: 3 * triangles.len(), loose: 0, triangles })
}

pub fn read_text(input: &mut Input<impl BufRead + Seek>) -> Result<Geometry, ReadError> {
    let mut count = 0;
    input.look_ahead(|input| {
        let add = |corners: &[Vector]| {
            count += polygon::triangles_in(corners.len());
            triangles_within_limit(count).map(drop)
        };
        for_each_facet(input, |_, _| Ok(0.0), add)
    })?;
    let mut triangles = Vec::with_capacity(count as usize);
    let finite = |input: &Input<_>, word: &[u8]| match input.number(word)? {
        number if number.is_finite() => Ok(number),
        _ => Err(input.refuse(format!("a corner must be finite, and has {}", quoted(word)))),
    };
    for_each_facet(input, finite, |corners| {
        polygon::cover(corners, &mut triangles);
        Ok(())
    })?;
    Ok(mesh(triangles))
}

/// Visits the corners of each facet of each solid. `number` reads a coordinate.
fn for_each_facet<R: BufRead + Seek>(
    input: &mut Input<R>,
    number: impl Fn(&Input<R>, &[u8]) -> Result<f64, ReadError>,
    mut visit: impl FnMut(&[Vector]) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let (mut corners, mut in_facet, mut has_ended) = (Vec::new(), false, false);
    while input.advance()? {
        let mut words = input.words().peekable();
        // A name, a normal or a colour is skipped as free text, up to the next expected keyword.
        let mut is_free_text = false;
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword.as_bytes());
            let mut then = |keyword: &str| {
                words.next_if(|next| next.eq_ignore_ascii_case(keyword.as_bytes())).is_some()
            };
            let mut ends = |part: &str| {
                let rest = word.split_at_checked(3).filter(|it| it.0.eq_ignore_ascii_case(b"end"));
                rest.is_some_and(|(_, rest)| {
                    rest.eq_ignore_ascii_case(part.as_bytes()) || rest.is_empty() && then(part)
                })
            };
            if in_facet && ends("facet") {
                if corners.len() < 3 {
                    let count = corners.len();
                    return Err(input.refuse(format!("the facet has {count} corners, and needs 3")));
                }
                visit(&corners)?;
                corners.clear();
                (in_facet, is_free_text) = (false, false);
            } else if in_facet && ends("loop") {
            } else if !in_facet && ends("solid") {
                (has_ended, is_free_text) = (true, true);
            } else if in_facet && is("vertex") {
                let mut corner = Vector::zeros();
                for coordinate in &mut corner {
                    let word = words.next().ok_or_else(|| input.refuse("a vertex needs 3 numbers"));
                    *coordinate = number(input, word?)?;
                }
                corners.push(corner);
                if corners.len() > CORNERS_MAX {
                    return Err(input.refuse(polygon::too_many_corners()));
                }
                is_free_text = false;
            } else if !in_facet && is("facet") && (then("normal") || !is_free_text) {
                (in_facet, has_ended, is_free_text) = (true, false, true);
            } else if !in_facet && !is_free_text && is("solid") {
                (has_ended, is_free_text) = (false, true);
            } else if is("color") || in_facet && (is("outer") || is("loop") || is("normal")) {
                is_free_text = true;
            } else if !(is_free_text || has_ended && word.iter().all(|&byte| byte == 0)) {
                let expected = if in_facet {
                    "`vertex` or `endfacet`"
                } else {
                    "`solid`, `facet` or `endsolid`"
                };
                return Err(
                    input.refuse(format!("{} stands where STL has {expected}", quoted(word)))
                );
            }
        }
    }
    if has_ended { Ok(()) } else { Err(ReadError::EndsBefore("`endsolid`")) }
}
