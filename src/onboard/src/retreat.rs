//! The vehicle's own landing: along the escape's legs, and then straight down.

use sidestep_control::single::{Length, Touchdown, Vector};

use crate::protocol::Escape;

/// The speed along the escape's legs, in m/s.
const SPEED: f32 = 0.4;
/// How fast the stopping point closes on a corner, in 1/s.
const CLOSING: f32 = 4.0;
/// A vehicle this near to a corner has reached it, in m.
const ARRIVAL_RADIUS: f32 = 0.05;
/// How fast that radius grows once the corner is overdue, in m/s. The filter may keep the vehicle
/// from ever reaching the corner itself.
const ARRIVAL_GROWTH: f32 = 0.04;
/// For how long the legs are tried, in s.
const WAY_TIME: f32 = 15.0;
/// A descent is given up if it takes longer than it would at this speed, in m/s, plus
/// [`DESCENT_GRACE`], in s.
const SLOWEST_DESCENT: f32 = 0.15;
const DESCENT_GRACE: f32 = 4.0;

/// The longest that the vehicle takes to land from `height` (m) once it has begun, in s. That
/// includes a descent without the position at the very end.
pub fn longest_landing(height: f32) -> f32 {
    WAY_TIME + descent_time(height) + 3.0 + 2.0 * height.max(0.0)
}

fn descent_time(height: f32) -> f32 {
    DESCENT_GRACE + height.max(0.0) / SLOWEST_DESCENT
}

/// The progress of one landing that the vehicle makes by itself.
#[derive(Clone, Copy)]
pub(crate) struct Retreat {
    escape: Escape,
    /// The index of the corner that it makes for.
    corner: u8,
    /// Since it began, in s.
    time: f32,
    /// The value of `time` at which that corner is overdue, or the descent is given up.
    deadline: Option<f32>,
    /// Whether it is on its way straight down.
    is_sinking: bool,
}

impl Retreat {
    /// `None` if `escape` knows no clear floor.
    pub fn along(escape: Escape) -> Option<Self> {
        let is_usable = (1..=Escape::CORNERS as u8).contains(&escape.count);
        is_usable.then_some(Self {
            escape,
            corner: 0,
            time: 0.0,
            deadline: None,
            is_sinking: false,
        })
    }

    /// Straight down over `spot` onto the height `ground`, in m.
    pub fn down(spot: Vector, ground: f32) -> Self {
        let escape = Escape { count: 1, corners: [(spot, 0.0); _], ground };
        Self { escape, corner: 0, time: 0.0, deadline: None, is_sinking: true }
    }

    /// The height at which the vehicle will stand, in m, once it is on its way straight down.
    pub fn ground(&self) -> Option<f32> {
        self.is_sinking.then_some(self.escape.ground)
    }

    /// The velocity to ask for after `elapsed` (s), in m/s, or `None` if time has run out. The
    /// vehicle is at `position`, and its reference would `stop` there, in m.
    pub fn step(&mut self, position: &Vector, stop: &Vector, elapsed: f32) -> Option<Vector> {
        self.time += elapsed;
        let corner = self.escape.corners.get(usize::from(self.corner))?.0;
        let mut way = corner - stop;
        if self.is_sinking {
            way.z = 0.0;
        }
        let velocity = way * CLOSING.min(SPEED / way.length());
        if self.is_sinking {
            let height = position.z - self.escape.ground;
            let deadline = *self.deadline.get_or_insert(self.time + descent_time(height));
            return (self.time < deadline).then_some(velocity - Vector::z() * Touchdown::SINK);
        }

        let gap = (corner - position).length();
        let overdue = self.time - *self.deadline.get_or_insert(self.time + 1.0 + 2.0 * gap / SPEED);
        if gap < ARRIVAL_RADIUS + ARRIVAL_GROWTH * overdue.max(0.0) || self.time > WAY_TIME {
            self.deadline = None;
            if self.corner + 1 < self.escape.count {
                self.corner += 1;
            } else {
                self.is_sinking = true;
            }
        }
        Some(velocity)
    }
}
