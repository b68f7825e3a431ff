//! Notices a position that has frozen while the vehicle hovers or flies slowly.
//!
//! A frozen position at the target shows no error, so the pilot would do nothing while the vehicle
//! drifts away. A live one is hardly ever that still. So the pilot then asks for a slow descent. A
//! live position follows within a centimetre, and that ends the probe. A frozen one does not, however
//! the thrust changes.

use sidestep_control::Vector;

/// A position is dead still while it keeps within this range on every axis, in m. The firmware
/// rounds to 1 mm.
const DEAD_RANGE: f64 = 0.0015;
/// For how long it may be, until it is suspect and until it is probed, in s.
const SUSPECT_TIME: f64 = 0.2;
const PROBE_TIME: f64 = 0.5;
/// How fast the probe's rate of descent grows, in m/s², and up to what, in m/s.
const PROBE_GROWTH: f64 = 0.5;
const PROBE_SPEED: f64 = 0.2;
/// A position is still within this range, in m. The onboard filter moves a frozen one a little, by
/// its accelerometer.
const STILL_RANGE: f64 = 0.005;
/// What gusts and the model's errors may hide of an acceleration, in m/s²: level, and upright.
const UNEXPLAINED: [f64; 2] = [0.9, 0.4];
/// The rest must not have moved the vehicle by more than this, in m. One that turns round within
/// [`STILL_RANGE`] is reckoned to go four times that far.
const MOST_WAY: f64 = 4.0 * STILL_RANGE;
/// For how long that way is remembered, in s.
const MEMORY: f64 = 1.0;

/// The box that the position has kept within.
#[derive(Clone, Copy, Default)]
struct Span {
    least: Vector,
    most: Vector,
    /// For how long, in s.
    time: f64,
}

impl Span {
    /// Starts anew if `position` makes it wider than `range`. Both are in m, and `step` is in s.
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
    dead: Span,
    still: Span,
    /// For how long the vehicle has been probed, in s.
    probed: Option<f64>,
    /// What thrust and tilt should have added since the position came to rest, in m/s and m.
    velocity: Vector,
    way: Vector,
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
        let [level, upright] = UNEXPLAINED;
        let hidden =
            acceleration.xy().cap_magnitude(level).push(acceleration.z.clamp(-upright, upright));
        let kept = if self.still.time > 0.0 { MEMORY / (MEMORY + step) } else { 0.0 };
        self.velocity = (self.velocity + (acceleration - hidden) * step) * kept;
        self.way = (self.way + self.velocity * step) * kept;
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
        self.probed.map_or(0.0, |time| (PROBE_GROWTH * time).min(PROBE_SPEED))
    }

    /// Whether the position is stiller than the acceleration allows. If the vehicle `may_stand`,
    /// only an upward one counts.
    pub fn is_frozen(&self, may_stand: bool) -> bool {
        MOST_WAY < if may_stand { self.way.z } else { self.way.norm() }
    }
}
