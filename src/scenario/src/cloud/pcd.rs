//! The Point Cloud Library's PCD format. `VIEWPOINT` is not applied, as PCL does not apply it.

use std::io::{BufRead, Seek};

use sidestep_control::Vector;

use super::layout::{ByteOrder, NumberType, PointField, PointLayout};
use super::lzf;
use crate::reading::{Input, ReadError, bytes_within_limit, points_within_limit};

#[derive(Default)]
struct PcdHeader {
    names: Vec<String>,
    sizes: Option<Vec<u64>>,
    types: Option<Vec<String>>,
    counts: Option<Vec<u64>>,
    width: Option<u64>,
    height: Option<u64>,
    points: Option<u64>,
    data: String,
}

pub fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Vec<Vector>, ReadError> {
    let header = PcdHeader::read(input)?;
    let count = points_within_limit(header.count()?)?;
    let layout = PointLayout::new(&header.fields(input)?)?;
    let points = match header.data.as_str() {
        "ascii" => {
            input.require_lines(count, ReadError::Surplus(count, "points"))?;
            return layout.read_text(input, count);
        }
        "binary" => layout.read_binary(input, count, ByteOrder::Little)?,
        "binary_compressed" if count == 0 && input.left() == 0 => Vec::new(),
        "binary_compressed" => read_compressed(input, &layout, count)?,
        other => {
            let known = "ascii, binary or binary_compressed";
            return Err(input.refuse(format!("DATA is `{other:.40}`; it must be {known}")));
        }
    };
    if input.only_padding_left()? { Ok(points) } else { Err(ReadError::Surplus(count, "points")) }
}

fn read_compressed(
    input: &mut Input<impl BufRead + Seek>,
    layout: &PointLayout,
    count: u64,
) -> Result<Vec<Vector>, ReadError> {
    let sizes = input.take(8)?;
    let [packed, stated] =
        [0, 4].map(|at| NumberType::Unsigned(4).read(&sizes[at..], ByteOrder::Little) as u64);
    let needed = layout.bytes(count);
    if stated != needed {
        return Err(ReadError::PackedSize { stated, needed });
    }
    bytes_within_limit(needed)?;
    let columns = lzf::unpack(input.take(packed)?, needed as usize).ok_or(ReadError::Damaged)?;
    Ok(layout.read_columns(&columns, count as usize))
}

impl PcdHeader {
    fn read(input: &mut Input<impl BufRead + Seek>) -> Result<Self, ReadError> {
        let mut header = Self::default();
        loop {
            let words = input.header_line("DATA line")?;
            let (key, values) = (words[0].as_str(), &words[1..]);
            let counts = || values.iter().map(|word| input.count(word)).collect::<Result<_, _>>();
            let count = || input.count(&values.join(" "));
            match key {
                "version" | "viewpoint" => {}
                "fields" | "columns" => header.names = values.to_vec(),
                "size" => header.sizes = Some(counts()?),
                "type" => header.types = Some(values.to_vec()),
                "count" => header.counts = Some(counts()?),
                "width" => header.width = Some(count()?),
                "height" => header.height = Some(count()?),
                "points" => header.points = Some(count()?),
                "data" if !header.names.is_empty() => {
                    return Ok(Self { data: values.join(" "), ..header });
                }
                // An unknown line above FIELDS is a title.
                _ if header.names.is_empty() => {}
                _ => return Err(input.refuse(format!("`{key:.40}` is not a PCD header entry"))),
            }
        }
    }

    fn count(&self) -> Result<u64, ReadError> {
        let Some(width) = self.width else {
            return self.points.ok_or(ReadError::Missing("POINTS"));
        };
        let height = self.height.unwrap_or(1);
        let grid = width.saturating_mul(height);
        match self.points {
            Some(points) if points != grid => Err(ReadError::Grid { points, width, height }),
            _ => Ok(grid),
        }
    }

    /// The oldest files state no sizes, types or counts: each field is one float.
    fn fields(&self, input: &Input<impl BufRead + Seek>) -> Result<Vec<PointField>, ReadError> {
        let length = self.names.len();
        let sizes = self.sizes.clone().unwrap_or_else(|| vec![4; length]);
        let types = self.types.clone().unwrap_or_else(|| vec!["f".into(); length]);
        let counts = self.counts.clone().unwrap_or_else(|| vec![1; length]);
        if [sizes.len(), types.len(), counts.len()] != [length; 3] {
            return Err(input.refuse("FIELDS, SIZE, TYPE and COUNT above differ in length"));
        }
        let field = |(index, name): (usize, &String)| {
            let refuse = |what| input.refuse(format!("field `{name:.40}` above has {what}"));
            let scalar = match (types[index].as_str(), sizes[index] as usize) {
                ("f", 4) => NumberType::Float,
                ("f", 8) => NumberType::Double,
                ("i", size @ (1 | 2 | 4 | 8)) => NumberType::Signed(size),
                ("u", size @ (1 | 2 | 4 | 8)) => NumberType::Unsigned(size),
                _ => return Err(refuse("an unknown TYPE or SIZE")),
            };
            let count = u32::try_from(counts[index]).map_err(|_| refuse("too large a COUNT"))?;
            Ok(PointField { name: name.clone(), scalar, count })
        };
        self.names.iter().enumerate().map(field).collect()
    }
}
