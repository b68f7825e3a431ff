//! How far a sensor saw in each direction: a cube map of its shortest rays.
//!
//! Asking it about each remembered cube costs far less than tracing each ray through the memory.

/// Bins along the edge of a face. One spans at most 0.45°, which is 3 cm at 4 m.
const SIDE: usize = 256;

/// For each bin, the least depth of a ray along its face's axis, in m; infinite without a ray.
pub(crate) struct RangeImage {
    depths: Vec<f32>,
    face_has_rays: [bool; 6],
}

/// The face that `point` projects on, its depth along that face's axis, and its other coordinates.
#[inline]
fn project([x, y, z]: [f32; 3]) -> (usize, f32, [f32; 2]) {
    let (axis, along, across) = if x.abs() >= y.abs() && x.abs() >= z.abs() {
        (0, x, [y, z])
    } else if y.abs() >= z.abs() {
        (1, y, [x, z])
    } else {
        (2, z, [x, y])
    };
    (2 * axis + usize::from(along < 0.0), along.abs(), across)
}

/// The bin of a slope from -1 to 1.
#[inline]
fn bin(slope: f32) -> usize {
    (((slope + 1.0) * (SIDE / 2) as f32) as i32).clamp(0, SIDE as i32 - 1) as usize
}

impl RangeImage {
    pub fn new() -> Self {
        Self { depths: vec![f32::INFINITY; 6 * SIDE * SIDE], face_has_rays: [false; 6] }
    }

    /// Forgets the last rays and notes those with these `ends` (m, sensor frame).
    pub fn draw<'a>(&mut self, ends: impl Iterator<Item = &'a [f32; 3]>) {
        for (face, used) in self.depths.chunks_mut(SIDE * SIDE).zip(&mut self.face_has_rays) {
            if std::mem::take(used) {
                face.fill(f32::INFINITY);
            }
        }
        ends.for_each(|&end| {
            let (face, depth, [u, v]) = project(end);
            let inverse = 1.0 / depth;
            let least =
                &mut self.depths[(face * SIDE + bin(v * inverse)) * SIDE + bin(u * inverse)];
            *least = if depth < *least { depth } else { *least };
            self.face_has_rays[face] = true;
        });
    }

    /// False only if no ray can pass through the ball at `center` with `radius` (m, sensor frame).
    pub fn may_see(&self, center: [f32; 3], radius: f32) -> bool {
        let farthest = center.iter().fold(0.0, |most, along| along.abs().max(most));
        (0..6).any(|face| {
            let depth = if face % 2 == 0 { center[face / 2] } else { -center[face / 2] };
            self.face_has_rays[face] && depth + radius >= farthest - radius
        })
    }

    /// Whether a ray passes through the cube of `edge` (m) at `center` (m, sensor frame), and every
    /// such ray ends well behind it.
    pub fn sees_through(&self, center: [f32; 3], edge: f32) -> bool {
        let (face, depth, across) = project(center);
        if !self.face_has_rays[face] || depth < edge {
            return false;
        }
        let span = |at: f32| bin((at - edge / 2.0) / depth)..=bin((at + edge / 2.0) / depth);
        let mut seen = false;
        for row in span(across[1]) {
            for &least in &self.depths[(face * SIDE + row) * SIDE..][span(across[0])] {
                if least < depth + 2.0 * edge {
                    return false;
                }
                seen |= least.is_finite();
            }
        }
        seen
    }
}
