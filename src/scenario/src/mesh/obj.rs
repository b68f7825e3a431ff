//! Wavefront's OBJ format: vertices, faces, lines and points.

use std::io::{BufRead, Seek};

use super::{Faces, polygon};
use crate::reading::{
    Geometry, Input, ReadError, points_within_limit, quoted, triangles_within_limit,
};

#[derive(Clone, Copy, PartialEq)]
enum Statement {
    Vertex,
    Face,
    Line,
    Points,
    /// A curved surface, or another file.
    Unread,
    /// A statement that does not affect the surface, such as a material.
    Other,
}

const STATEMENTS: [(Statement, &str); 6] = [
    (Statement::Vertex, "v"),
    (Statement::Face, "f fo"),
    (Statement::Line, "l"),
    (Statement::Points, "p"),
    (
        Statement::Other,
        "vt vn vp vc o g s mg usemtl mtllib usemap maplib lod bevel c_interp d_interp shadow_obj \
         trace_obj ctech stech cstype deg bmat step",
    ),
    (Statement::Unread, "curv curv2 surf call"),
];

fn statement(word: &[u8]) -> Option<Statement> {
    let has = |words: &str| words.split(' ').any(|it| word.eq_ignore_ascii_case(it.as_bytes()));
    STATEMENTS.iter().find(|(_, words)| has(words)).map(|(statement, _)| *statement)
}

pub fn is_keyword(word: &str) -> bool {
    statement(word.as_bytes()).is_some()
}

/// Whether `line`, in lower case, is a vertex.
pub fn is_vertex(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next() == Some("v") && words.next().is_some_and(|x| x.contains(char::is_numeric))
}

pub fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Geometry, ReadError> {
    let count = input.look_ahead(count_vertices)?;
    let (mut vertices, mut faces) = (Vec::with_capacity(count as usize), Faces::among(count));
    let mut indices = Vec::new();
    for_each_statement(input, |input, statement| {
        let words = input.words().skip(1);
        if statement == Statement::Vertex {
            // A weight or a colour may follow.
            vertices.push(input.point(words)?);
            return Ok(());
        }
        indices.clear();
        for word in words {
            indices.push(index(input, word, vertices.len() as i64, count as i64)?);
        }
        let added = match (statement, indices.len()) {
            (Statement::Face, found @ ..3) => {
                Err(format!("the face has {found} corners, and needs 3"))
            }
            (Statement::Face, _) => faces.add(&indices),
            (Statement::Line, 2..) => indices.windows(2).try_for_each(|ends| faces.add(ends)),
            // Every vertex is kept in any case.
            _ => Ok(()),
        };
        added.map_err(|cause| input.refuse(cause))
    })?;
    faces.join(vertices)
}

/// Counts the vertices, and refuses a file that is past a limit.
fn count_vertices(input: &mut Input<impl BufRead + Seek>) -> Result<u64, ReadError> {
    let (mut vertices, mut triangles) = (0, 0);
    for_each_statement(input, |input, statement| {
        match statement {
            Statement::Vertex => vertices += 1,
            Statement::Face => triangles += polygon::triangles_in(input.words().count() - 1),
            Statement::Line => triangles += input.words().skip(2).count() as u64,
            _ => {}
        }
        triangles_within_limit(triangles).map(drop)
    })?;
    points_within_limit(vertices)
}

/// Visits each line that has vertices or names them.
fn for_each_statement<R: BufRead + Seek>(
    input: &mut Input<R>,
    mut visit: impl FnMut(&Input<R>, Statement) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    // A trailing backslash may continue a line, or be the end of a name. So after a skipped
    // statement that has one, the next line is still read if it starts with a keyword.
    let mut may_continue = false;
    while input.advance()? {
        let word = input.words().next().unwrap_or_default();
        match statement(word) {
            Some(Statement::Other) => may_continue = input.is_continued(),
            None if may_continue => may_continue = input.is_continued(),
            None => return Err(input.refuse(format!("{} is not an OBJ keyword", quoted(word)))),
            Some(Statement::Unread) => {
                let fix = "export the model as polygons, in one file";
                return Err(input.refuse(format!("{} is not read: {fix}", quoted(word))));
            }
            Some(statement) => {
                may_continue = false;
                input.join_continued()?;
                visit(input, statement)?;
            }
        }
    }
    Ok(())
}

/// The vertex that a corner such as `7/2/5` names, from zero. A negative one counts back from the
/// vertices `so_far`.
fn index(
    input: &Input<impl BufRead + Seek>,
    word: &[u8],
    so_far: i64,
    count: i64,
) -> Result<f64, ReadError> {
    let first = word.split(|&byte| byte == b'/').next().unwrap_or_default();
    match str::from_utf8(first).ok().and_then(|text| text.parse::<i64>().ok()) {
        Some(index) if (1..=count).contains(&index) => Ok((index - 1) as f64),
        Some(index) if (-so_far..0).contains(&index) => Ok((so_far + index) as f64),
        Some(index @ ..0) => {
            Err(input.refuse(format!("there is no vertex {index}: {so_far} come before this line")))
        }
        Some(index) => {
            Err(input.refuse(format!("there is no vertex {index}: the file has {count}, from 1")))
        }
        None => Err(input.refuse(format!("{} is not a vertex's number", quoted(word)))),
    }
}
