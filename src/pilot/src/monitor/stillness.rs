//! Notices a position that has frozen while the vehicle hovers or flies slowly.
//!
//! A frozen position at the target shows no error, so the pilot would do nothing while the vehicle
//! drifts away. A live one is hardly ever that still. So the pilot then asks for a slow descent. A
//! live position follows within a centimetre, and that ends the probe. A frozen one does not, however
//! the thrust changes.

use sidestep_control::Vector;

use super::tuning::{
    DEAD_RANGE, MOST_UNSEEN_TRAVEL, PROBE_ACCELERATION, PROBE_SPEED, PROBE_TIME, STILL_RANGE,
    SUSPECT_TIME, TRAVEL_MEMORY, UNEXPLAINED_LEVEL, UNEXPLAINED_VERTICAL,
};

/// The box that the position has kept within.
#[derive(Clone, Copy, Default)]
struct Extent {
    least: Vector,
    most: Vector,
    /// For how long, in s.
    time: f64,
}

impl Extent {
    /// Adds `position`, or starts anew there if the box would be wider than `range`. Both are in m,
    /// and `step` is in s.
    fn take(&mut self, position: &Vector, range: f64, step: f64) {
        let (least, most) = (self.least.inf(position), self.most.sup(position));
        *self = match (most - least).max() < range {
            true => Self { least, most, time: self.time + step },
            false => Self { least: *position, most: *position, time: 0.0 },
        };
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Stillness {
    dead: Extent,
    still: Extent,
    /// For how long the vehicle has been probed, in s.
    probed: Option<f64>,
    /// What thrust and tilt should have added since the position came to rest, in m/s and m.
    velocity: Vector,
    travel: Vector,
}

impl Stillness {
    /// Takes a `position` (m), and the `acceleration` (m/s²) that it should have had in the last
    /// `step` (s).
    pub fn observe(&mut self, position: &Vector, acceleration: &Vector, step: f64) {
        self.dead.take(position, DEAD_RANGE, step);
        self.still.take(position, STILL_RANGE, step);
        self.probed = match self.probed {
            Some(time) => (self.still.time > 0.0).then_some(time + step),
            None if self.dead.time > PROBE_TIME => {
                self.still = self.dead;
                Some(0.0)
            }
            None => None,
        };

        let hidden = acceleration
            .xy()
            .cap_magnitude(UNEXPLAINED_LEVEL)
            .push(acceleration.z.clamp(-UNEXPLAINED_VERTICAL, UNEXPLAINED_VERTICAL));
        let kept = if self.still.time > 0.0 { TRAVEL_MEMORY / (TRAVEL_MEMORY + step) } else { 0.0 };
        self.velocity = (self.velocity + (acceleration - hidden) * step) * kept;
        self.travel = (self.travel + self.velocity * step) * kept;
    }

    /// For how long the position has been still, in s.
    pub fn time(&self) -> f64 {
        self.still.time
    }

    pub fn is_suspect(&self) -> bool {
        self.dead.time > SUSPECT_TIME || self.probed.is_some()
    }

    /// The rate of descent to ask for, in m/s.
    pub fn probe(&self) -> f64 {
        self.probed.map_or(0.0, |time| (PROBE_ACCELERATION * time).min(PROBE_SPEED))
    }

    /// Whether the position has stayed still although the vehicle must have moved. If the vehicle
    /// `may_stand` on the floor, only upward travel counts.
    pub fn is_frozen(&self, may_stand: bool) -> bool {
        MOST_UNSEEN_TRAVEL < if may_stand { self.travel.z } else { self.travel.norm() }
    }
}
