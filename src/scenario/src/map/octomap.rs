//! OctoMap's binary form, `.bt`: a header of text, then two bytes for each node that has children.
//!
//! The bytes give two bits to each of the eight children. Those that have children of their own
//! follow, depth first.

use std::io::{BufRead, Seek};

use super::cells::{CellBlock, Occupancy};
use crate::reading::{Input, ReadError};

/// The most nodes in a tree.
pub const NODES_MAX: u64 = 20_000_000;
/// The root's cube is 2^16 cells wide, and has the origin at its middle.
const ROOT: CellBlock = CellBlock { min: [-(1 << 15); 3], max: [1 << 15; 3] };

/// What a tree says is to be avoided.
#[derive(Debug)]
pub struct OctreeCells {
    /// A cell's edge, in m.
    pub resolution: f64,
    pub blocks: Vec<CellBlock>,
    /// The share of the box round all known cells that is unknown. It is zero where no cell is
    /// marked free, as in a tree that was made from a model.
    pub unknown_share: f64,
}

/// With `avoid_unknown`, the blocks include what is unknown within the box round all known cells.
pub fn read(
    input: &mut Input<impl BufRead + Seek>,
    avoid_unknown: bool,
) -> Result<OctreeCells, ReadError> {
    let (size, resolution) = header(input)?;
    if size > NODES_MAX {
        return Err(ReadError::TooMany { limit: NODES_MAX, unit: "nodes" });
    }
    let (mut bounds, mut known, mut has_free) = (None::<CellBlock>, 0, false);
    input.look_ahead(|input| {
        walk_tree(input, size, &mut |leaf, block| {
            if leaf != Occupancy::Unknown {
                bounds = Some(bounds.map_or(block, |bounds| bounds.hull(block)));
                known += block.volume();
                has_free |= leaf == Occupancy::Free;
            }
        })
    })?;
    let mut blocks = Vec::new();
    walk_tree(input, size, &mut |leaf, block| match leaf {
        Occupancy::Occupied => blocks.push(block),
        Occupancy::Unknown if avoid_unknown => {
            blocks.extend(bounds.and_then(|it| it.common(block)))
        }
        _ => {}
    })?;
    let whole = bounds.filter(|_| has_free).map(|bounds| bounds.volume());
    let unknown_share = whole.map_or(0.0, |whole| (whole - known) as f64 / whole as f64);
    Ok(OctreeCells { resolution, blocks, unknown_share })
}

/// The number of nodes, and the resolution.
fn header(input: &mut Input<impl BufRead + Seek>) -> Result<(u64, f64), ReadError> {
    let (mut size, mut resolution) = (None, None);
    loop {
        let words = input.header_line("line `data`")?;
        match &words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["size", count] => size = Some(input.count(count)?),
            ["res", length] => match input.number(length.as_bytes())? {
                length if (1e-4..=100.0).contains(&length) => resolution = Some(length),
                _ => return Err(input.refuse("`res` must be from 0.0001 to 100 m")),
            },
            ["data", ..] => {
                let size = size.ok_or(ReadError::Missing("`size`"))?;
                return Ok((size, resolution.ok_or(ReadError::Missing("`res`"))?));
            }
            // Trees of every `id` have the same binary form.
            _ => {}
        }
    }
}

/// Visits every leaf of a tree that should have `size` nodes.
fn walk_tree(
    input: &mut Input<impl BufRead + Seek>,
    size: u64,
    visit: &mut impl FnMut(Occupancy, CellBlock),
) -> Result<(), ReadError> {
    let mut nodes = size.min(1);
    if size > 0 {
        walk(input, ROOT, size, &mut nodes, visit)?;
    }
    if nodes < size {
        return Err(ReadError::CutShort { needed: size, found: nodes, unit: "nodes" });
    }
    if input.only_padding_left()? { Ok(()) } else { Err(ReadError::Surplus(size, "nodes")) }
}

fn walk(
    input: &mut Input<impl BufRead + Seek>,
    parent: CellBlock,
    size: u64,
    nodes: &mut u64,
    visit: &mut impl FnMut(Occupancy, CellBlock),
) -> Result<(), ReadError> {
    if input.left() < 2 {
        return Err(ReadError::CutShort { needed: size, found: *nodes, unit: "nodes" });
    }
    let bytes = input.take(2)?;
    let (children, half) =
        (u16::from_le_bytes([bytes[0], bytes[1]]), (parent.max[0] - parent.min[0]) / 2);
    if half == 0 {
        return Err(ReadError::Invalid("its tree is more than 16 levels deep".into()));
    } else if children == 0 {
        return Err(ReadError::Invalid("a node that should have children has none".into()));
    }
    for child in 0..8 {
        let min = std::array::from_fn(|axis| parent.min[axis] + half * (child >> axis & 1));
        let (block, bits) =
            (CellBlock { min, max: min.map(|at| at + half) }, children >> (2 * child) & 3);
        *nodes += u64::from(bits != 0);
        match bits {
            _ if *nodes > size => return Err(ReadError::Surplus(size, "nodes")),
            0 => visit(Occupancy::Unknown, block),
            1 => visit(Occupancy::Free, block),
            2 => visit(Occupancy::Occupied, block),
            _ => walk(input, block, size, nodes, visit)?,
        }
    }
    Ok(())
}
