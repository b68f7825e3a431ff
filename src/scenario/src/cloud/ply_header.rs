//! The header of a PLY file.

use std::io::{BufRead, Seek};

use super::layout::{ByteOrder, Field, Scalar};
use crate::reading::{Input, ReadError};

/// The most elements and properties in a header.
const ENTRIES_MAX: usize = 1000;

pub(super) struct Property {
    pub field: Field,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

pub(super) struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

pub(super) struct Header {
    /// `None` for text.
    pub order: Option<ByteOrder>,
    pub elements: Vec<Element>,
}

impl Element {
    pub fn is_vertex(&self) -> bool {
        self.name == "vertex"
    }

    /// The bytes that it takes in a binary file if all its lists are empty.
    pub fn least_bytes(&self) -> u64 {
        let first = |property: &Property| property.length.unwrap_or(property.field.scalar).size();
        self.count.saturating_mul(self.properties.iter().map(first).sum::<usize>() as u64)
    }
}

impl Header {
    pub fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Self, ReadError> {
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
                    let (name, count) = (name.to_string(), input.count(count)?);
                    if name == "vertex" && elements.iter().any(Element::is_vertex) {
                        return Err(input.refuse("there is an `element vertex` already"));
                    }
                    elements.push(Element { name, count, properties: Vec::new() });
                }
                (["property", "list", ..], Some(element)) if element.is_vertex() => {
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
                    let order = format.ok_or(ReadError::Missing("`format`"))?;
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

fn field(input: &Input<impl BufRead + Seek>, kind: &str, name: &str) -> Result<Field, ReadError> {
    Ok(Field { name: name.to_owned(), scalar: scalar(input, kind)?, count: 1 })
}

fn scalar(input: &Input<impl BufRead + Seek>, kind: &str) -> Result<Scalar, ReadError> {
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
