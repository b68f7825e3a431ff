//! A convex piece of the space that fixed obstacles leave free.

use sidestep_control::single::{Length, Vector};

use super::wire::{BitCodec, GRID, nearest};

/// The bits for each of the two numbers that encode a face's normal.
const NORMAL_BITS: u32 = 9;
const NORMAL_STEP: f32 = 1.0 / 255.0;
const OFFSET_STEPS: f32 = 255.0;

/// A ball, less what lies beyond any of its faces. No fixed obstacle reaches into it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    /// In m.
    pub center: Vector,
    /// In m.
    pub radius: f32,
    pub faces: [Face; Cell::FACES],
}

/// A plane with an obstacle behind it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    /// Of unit length, towards the obstacle.
    pub normal: Vector,
    /// From the cell's centre, in m.
    pub offset: f32,
}

impl Default for Face {
    /// A face at infinity, which cuts nothing off.
    fn default() -> Self {
        Self { normal: Vector::z(), offset: f32::INFINITY }
    }
}

/// A message with one cell, which also says which of the earlier cells are still free.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CellUpdate {
    /// The number of the last cell that was made. It wraps.
    pub newest: u8,
    /// Bit k says whether the cell k before that one is still free.
    pub valid: u16,
    /// How many cells were made after this one.
    pub age: u8,
    pub cell: Cell,
}

impl Cell {
    pub const FACES: usize = 5;
    /// How many cells the vehicle keeps.
    pub const KEPT: usize = 16;
    /// In m.
    pub const RADIUS_MAX: f32 = 255.0 * Self::RADIUS_STEP;
    const RADIUS_STEP: f32 = 0.0125;

    /// This cell, shrunk so that a packet holds it exactly and rounding cannot make it larger. Its
    /// centre must be on the grid.
    pub fn narrowed(self) -> Self {
        let steps = (self.radius.min(Self::RADIUS_MAX) / Self::RADIUS_STEP) as u32;
        let radius = steps as f32 * Self::RADIUS_STEP;
        let faces = self.faces.map(|face| {
            let normal = unfolded(
                folded(&face.normal)
                    .map(|part| nearest(part / NORMAL_STEP, NORMAL_BITS) as f32 * NORMAL_STEP),
            );
            // Within the ball, the turned plane is nowhere farther than this from the true one.
            let offset = face.offset - (normal - face.normal).length() * radius;
            let steps = (offset / radius * OFFSET_STEPS).min(OFFSET_STEPS) as u32;
            Face {
                normal,
                offset: if offset < 0.0 { offset } else { steps as f32 * (radius / OFFSET_STEPS) },
            }
        });
        // A packet has no face that passes behind the centre.
        let is_empty = faces.iter().any(|face| face.offset < 0.0);
        Self { radius: if is_empty { 0.0 } else { radius }, faces, ..self }
    }
}

impl CellUpdate {
    pub(super) fn fields(&mut self, wire: &mut BitCodec) {
        wire.small(&mut self.newest, 8);
        wire.word(&mut self.valid);
        wire.small(&mut self.age, 4);
        let Cell { center, radius, faces } = &mut self.cell;
        wire.vector(center, 13, GRID);
        wire.positive(radius, 8, Cell::RADIUS_STEP);
        for Face { normal, offset } in faces {
            let mut flat = folded(normal);
            flat.iter_mut().for_each(|part| wire.signed(part, NORMAL_BITS, NORMAL_STEP));
            *normal = unfolded(flat);
            wire.positive(offset, 8, *radius / OFFSET_STEPS);
        }
    }
}

/// A direction as a point of a square: the octahedral map.
fn folded(direction: &Vector) -> [f32; 2] {
    let scale = 1.0 / (direction.x.abs() + direction.y.abs() + direction.z.abs());
    let flat = [direction.x * scale, direction.y * scale];
    if direction.z < 0.0 { mirrored(flat) } else { flat }
}

fn unfolded(flat: [f32; 2]) -> Vector {
    let z = 1.0 - flat[0].abs() - flat[1].abs();
    let [x, y] = if z < 0.0 { mirrored(flat) } else { flat };
    let direction = Vector::new(x, y, z);
    direction * (1.0 / direction.length())
}

/// Maps between the octahedron's lower half, in the square's corners, and its upper half, in the
/// middle.
fn mirrored([x, y]: [f32; 2]) -> [f32; 2] {
    [(1.0 - y.abs()).copysign(x), (1.0 - x.abs()).copysign(y)]
}
