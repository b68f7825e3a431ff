//! The header of a PLY file.

use std::io::{BufRead, Seek};

use super::layout::{ByteOrder, NumberType, PointField};
use crate::reading::{Input, ReadError};

/// The most elements and properties in a header.
const ENTRIES_MAX: usize = 1000;

pub(super) struct Property {
    pub field: PointField,
    /// For a list, the type of its length.
    pub length: Option<NumberType>,
}

pub(super) struct PlyElement {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

pub(super) struct PlyHeader {
    /// `None` for text.
    pub order: Option<ByteOrder>,
    pub elements: Vec<PlyElement>,
}

impl PlyElement {
    pub fn is_vertex(&self) -> bool {
        self.name == "vertex"
    }

    /// The bytes that it takes in a binary file if all its lists are empty.
    pub fn least_bytes(&self) -> u64 {
        let first = |property: &Property| property.length.unwrap_or(property.field.scalar).size();
        self.count.saturating_mul(self.properties.iter().map(first).sum::<usize>() as u64)
    }
}

impl PlyHeader {
    pub fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Self, ReadError> {
        while input.header_line("first line `ply`")? != ["ply"] {}
        let (mut format, mut elements) = (None, Vec::<PlyElement>::new());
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
                    if name == "vertex" && elements.iter().any(PlyElement::is_vertex) {
                        return Err(input.refuse("there is an `element vertex` already"));
                    }
                    elements.push(PlyElement { name, count, properties: Vec::new() });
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

fn field(
    input: &Input<impl BufRead + Seek>,
    kind: &str,
    name: &str,
) -> Result<PointField, ReadError> {
    Ok(PointField { name: name.to_owned(), scalar: scalar(input, kind)?, count: 1 })
}

fn scalar(input: &Input<impl BufRead + Seek>, kind: &str) -> Result<NumberType, ReadError> {
    Ok(match kind {
        "char" | "int8" => NumberType::Signed(1),
        "uchar" | "uint8" => NumberType::Unsigned(1),
        "short" | "int16" => NumberType::Signed(2),
        "ushort" | "uint16" => NumberType::Unsigned(2),
        "int" | "int32" => NumberType::Signed(4),
        "uint" | "uint32" => NumberType::Unsigned(4),
        "int64" => NumberType::Signed(8),
        "uint64" => NumberType::Unsigned(8),
        "float" | "float32" => NumberType::Float,
        "double" | "float64" => NumberType::Double,
        _ => return Err(input.refuse(format!("`{kind:.40}` is not a PLY type"))),
    })
}
