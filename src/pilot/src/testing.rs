//! What the tests of guidance and the mission share.

use sidestep_control::{Dynamics, Vector, VectorJet};
use sidestep_geometry::{Body, Course, PathSpec};

use crate::guidance::Situation;
use crate::planner::Space;
use crate::{Limits, Plan, Settings, Twist};

/// The time between two steps, in s.
pub const STEP: f64 = 0.01;
/// Where the vehicle hovers, in m.
pub const HOVER: Vector = Vector::new(0.0, 0.0, 1.0);
/// The speed of every plan, in m/s.
pub const SPEED: f64 = 0.5;

/// A vehicle that is at rest wherever a test puts it.
pub struct Scene {
    pub settings: Settings,
    pub bodies: Vec<Body>,
    /// In m.
    pub position: Vector,
    /// In s.
    pub time: f64,
    limits: Limits,
    dynamics: Dynamics,
}

impl Scene {
    /// At [`HOVER`], in an empty room.
    pub fn new() -> Self {
        let settings = Settings::default();
        let (limits, dynamics) =
            (Limits::new(&settings.airframe), settings.airframe.craft().dynamics());
        Self { settings, bodies: Vec::new(), position: HOVER, time: 0.0, limits, dynamics }
    }

    /// Advances the clock by one step, and returns what guidance then knows.
    pub fn tick<'a>(&'a mut self, plan: Option<&'a Plan>) -> Situation<'a> {
        self.time += STEP;
        let mut space = Space::among_fixed(&self.settings, &self.bodies);
        (space.world.time, space.world.path_time) = (self.time, Some(self.time));
        Situation {
            settings: &self.settings,
            limits: &self.limits,
            track: plan.and_then(Plan::track),
            speed: SPEED,
            position: VectorJet::constant(self.position),
            lag: 0.0,
            yaw: 0.0,
            looks: false,
            space,
            dash_envelope: None,
            dynamics: &self.dynamics,
            team_time: Some(0.0),
            command: Twist::default(),
            elapsed: STEP,
        }
    }
}

/// One item for each step in `duration` (s).
pub fn steps(duration: f64) -> std::ops::Range<usize> {
    0..(duration / STEP).round() as usize
}

fn plan(spec: PathSpec) -> Plan {
    Plan::new(Course::new(&spec, SPEED).unwrap(), &Settings::default())
}

/// A level curve at the height of [`HOVER`], with `s` from 0 to `end`.
pub fn curve(x: &str, y: &str, end: f64) -> Plan {
    plan(PathSpec::Parametric { x: x.into(), y: y.into(), z: "1".into(), s: [0.0, end] })
}

/// From [`HOVER`], 2 m along x.
pub fn line() -> Plan {
    curve("s", "0", 2.0)
}

/// Of 1 m radius about [`HOVER`].
pub fn circle() -> Plan {
    curve("cos(s)", "sin(s)", std::f64::consts::TAU)
}

/// With `hold` (s) at each point.
pub fn setpoints(points: &[Vector], hold: f64) -> Plan {
    plan(PathSpec::Setpoints { points: points.to_vec(), hold })
}
