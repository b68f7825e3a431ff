//! Geomview's OFF format, as text. Colours, normals and texture coordinates are passed over.

use std::io::{BufRead, Seek};

use super::Faces;
use crate::reading::{Geometry, Input, ReadError, points_within_limit, triangles_within_limit};

/// The letters before `off` in a first word, and the count that some files join on after it.
fn split_keyword(word: &str) -> Option<(&str, &str)> {
    let (letters, count) = word.split_once("off")?;
    let is_known = letters.len() <= 6 && letters.chars().all(|letter| "stcn4".contains(letter));
    (is_known && count.bytes().all(|byte| byte.is_ascii_digit())).then_some((letters, count))
}

/// Whether `word`, in lower case, is `off` or a variant of it, such as `coff`.
pub fn is_keyword(word: &str) -> bool {
    split_keyword(word).is_some()
}

pub fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Geometry, ReadError> {
    let (vertex_count, face_count) = counts(input)?;
    let rows = points_within_limit(vertex_count)? + triangles_within_limit(face_count)?;
    input.require_lines(rows, ReadError::Surplus(rows, "vertices and faces"))?;
    let (mut vertices, mut width) = (Vec::new(), None);
    for _ in 0..vertex_count {
        input.advance()?;
        vertices.push(input.point(input.words())?);
        // A line of another length is probably a face, and the count of vertices is too high.
        let found = input.words().count();
        let first = *width.get_or_insert(found);
        if found != first {
            return Err(
                input.refuse(format!("it has {found} values; the first vertex has {first}"))
            );
        }
    }
    let (mut faces, mut numbers) = (Faces::among(vertex_count), Vec::new());
    for _ in 0..face_count {
        input.advance()?;
        numbers.clear();
        for word in input.words() {
            numbers.push(input.number(word)?);
        }
        let (corners, rest) = numbers.split_first().unwrap_or((&0.0, &[]));
        // A colour of up to four numbers may follow the corners.
        let colour = rest.len() as f64 - corners;
        if *corners < 1.0 || ![0.0, 1.0, 3.0, 4.0].contains(&colour) {
            let found = rest.len();
            return Err(input.refuse(format!("the face states {corners} corners, and has {found}")));
        }
        faces.add(&rest[..*corners as usize]).map_err(|cause| input.refuse(cause))?;
    }
    faces.join(vertices)
}

/// The numbers of vertices and of faces. They follow the keyword, which may be left out.
fn counts(input: &mut Input<impl BufRead + Seek>) -> Result<(u64, u64), ReadError> {
    const COUNTS: &str = "counts of vertices and faces";
    let mut words = input.header_line(COUNTS)?;
    if let Some((letters, count)) = words.first().and_then(|word| split_keyword(word)) {
        if letters.contains('4') || words.iter().any(|word| word == "binary") {
            return Err(input.refuse("only OFF as text, in three dimensions, is read"));
        }
        words[0] = count.to_owned();
        words.retain(|word| !word.is_empty());
    }
    if words.is_empty() {
        words = input.header_line(COUNTS)?;
    }
    match &words[..] {
        [vertices, faces] | [vertices, faces, _] => {
            Ok((input.count(vertices)?, input.count(faces)?))
        }
        _ => Err(input.refuse(format!("`OFF` and the {COUNTS} should be here"))),
    }
}
