//! Why an obstacle's file is refused.

use super::FileKind;
use crate::table::TableError;
use crate::text::TextError;

/// Why an obstacle's file is refused. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Text(#[from] TextError),
    #[error(transparent)]
    Table(#[from] TableError),
    #[error("it is not a regular file")]
    NotAFile,
    #[error("{0}")]
    OtherKind(FileKind),
    #[error(
        "it is text with no row of numbers; a cloud is PCD, PLY or a table of x, y and z, and a \
         mesh is STL, OBJ, PLY or OFF"
    )]
    Prose,
    #[error("it is not a PGM, PNG or BMP image")]
    NotAnImage,
    #[error("it has more than {limit} {unit}, which is the limit: crop or simplify it")]
    TooMany { limit: u64, unit: &'static str },
    #[error("it holds {found} bytes of data, and the limit is {limit}: crop or downsample it")]
    TooManyBytes { found: u64, limit: u64 },
    #[error("it has {found} points, and the limit is {limit}: crop or downsample it")]
    TooManyPoints { found: u64, limit: u64 },
    #[error("line {line}: {cause}")]
    Line { line: u64, cause: String },
    #[error("its header has no {0}")]
    Missing(&'static str),
    #[error("it has no field `{axis}`; its fields are {fields}")]
    NoAxis { axis: &'static str, fields: String },
    #[error("its header states {points} POINTS, but WIDTH times HEIGHT is {width} x {height}")]
    Grid { points: u64, width: u64, height: u64 },
    #[error(
        "it is cut short, or its header is wrong: {needed} {unit} should follow, but {found} do"
    )]
    CutShort { needed: u64, found: u64, unit: &'static str },
    #[error("it is cut short: it ends before {0}")]
    EndsBefore(&'static str),
    #[error("it holds more than the {0} {1} that its header states")]
    Surplus(u64, &'static str),
    #[error("its compressed data states {stated} bytes, but the header's points need {needed}")]
    PackedSize { stated: u64, needed: u64 },
    #[error("its compressed data is damaged")]
    Damaged,
    #[error("it is damaged: {0}")]
    Invalid(String),
}
