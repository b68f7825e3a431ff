//! A scenario, ready to fly.

use std::path::PathBuf;
use std::sync::Arc;

use sidestep_control::Vector;
use sidestep_geometry::{Body, Course, CourseShape, PathSpec, Stations, gathered};
use sidestep_perception::{DepthSensor, Source};
use sidestep_pilot::{Actuation, Settings};

use crate::build::path_file::Extras;
use crate::reading::FileTally;
use crate::schema::{self, Value};
use crate::{DrawnErrors, ErrorLog, TimedFault, TrueVehicle};

/// To the others, each vehicle is a ball of this radius, in m. It holds any Crazyflie's propellers.
pub const VEHICLE_RADIUS: f64 = 0.08;

/// A checked scenario, with the files that it names read.
///
/// ```
/// let text = "path: {x: cos(s), y: sin(s), z: 1}";
/// let faster = ["path.speed=0.5".to_owned()];
/// let scenario = sidestep_scenario::Scenario::parse(text, "circle.yaml".as_ref(), &faster)?;
/// assert_eq!(scenario.flights[0].course.speed, 0.5);
/// # Ok::<(), sidestep_scenario::ScenarioError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scenario {
    /// One for each vehicle. Never empty.
    pub flights: Vec<Flight>,
    /// Everything that the vehicles must keep their distance from, but for each other.
    pub obstacles: Vec<Obstacle>,
    /// Topics that report more obstacles in flight.
    #[doc(hidden)]
    pub sources: Vec<Source>,
    /// What only a simulation uses.
    pub simulation: Simulation,
    /// What takes the place of the simulated estimator's errors.
    #[doc(hidden)]
    pub estimate_errors: Option<Arc<ErrorLog>>,
    /// What goes wrong with each simulated vehicle.
    #[doc(hidden)]
    pub faults: Vec<TimedFault>,
    /// How often a vehicle sends its state, in Hz.
    pub state_rate: f64,
    pub(crate) file: PathBuf,
    pub(crate) files: Vec<(PathBuf, String)>,
    /// What each obstacle's file held.
    pub(crate) tallies: Vec<FileTally>,
    pub(crate) values: Value,
}

/// One vehicle's part of a [`Scenario`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Flight {
    /// The vehicle's name. It is unique in the scenario, and is a valid ROS 2 namespace.
    pub name: String,
    /// The settings of the vehicle's pilot. On the ideal model the actuation is
    /// [`Actuation::Ideal`].
    pub settings: Settings,
    /// What firmware is sent, whatever the model: [`Actuation::Rates`] or [`Actuation::Torque`].
    pub command: Actuation,
    /// The path as it was described.
    pub spec: PathSpec,
    /// The path as it is flown.
    pub course: Course,
    /// Where a simulated vehicle starts, in m: standing where z is that of the floor or of a
    /// pad's top, and else hovering.
    pub start: Vector,
    pub(crate) extras: Extras,
}

impl Flight {
    /// The share of the flight's curve, at time zero, that lies within the safety distance of one
    /// of the `fixed` bodies. Zero for setpoints.
    #[doc(hidden)]
    pub fn closed_share(&self, fixed: &[Body]) -> f64 {
        let CourseShape::Curve(path) = &self.course.shape else { return 0.0 };
        let stations = Stations::along(&path.outline(0.0), None);
        let obstructed = stations.obstructed(fixed.iter(), self.settings.distance);
        obstructed.filter(|&is_closed| is_closed).count() as f64 / stations.points.len() as f64
    }

    /// Whether its path is flown by the clock. [`Self::course`] then has a timing, which
    /// [`Self::spec`] cannot hold.
    #[doc(hidden)]
    pub fn is_timed(&self) -> bool {
        matches!(&self.course.shape, CourseShape::Curve(path) if path.timing().is_some())
    }

    /// An estimate of how long the path is followed, in s.
    #[doc(hidden)]
    pub fn horizon(&self) -> f64 {
        let once = match &self.course.shape {
            CourseShape::Curve(path) if self.is_timed() => path.domain().1,
            CourseShape::Curve(path) => path.length() / self.course.speed,
            CourseShape::Setpoints { points, hold } => points.len() as f64 * hold,
        };
        match self.settings.duration {
            Some(duration) if !self.settings.whole_path => duration,
            least => least.unwrap_or(0.0).max(once),
        }
    }
}

/// An obstacle that a [`Scenario`] lists.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Obstacle {
    /// Its shape, place and motion.
    pub body: Body,
    /// Whether a pilot learns of it only through a sensor.
    pub sensed: bool,
    /// When it comes into being, in s from the start of the `follow` phase.
    pub appears: Option<f64>,
    pub(crate) is_pad: bool,
}

impl Obstacle {
    /// Whether it exists at `path_time`, in s from the start of the `follow` phase.
    pub fn is_there(&self, path_time: f64) -> bool {
        self.appears.is_none_or(|appears| path_time >= appears)
    }
}

/// The simulated world, which is hidden from the pilot.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// Which physics.
    pub model: Model,
    /// From a state's sampling to its command's arrival, in s.
    pub delay: f64,
    /// The share of packets that are lost, each way.
    pub loss: f64,
    /// True thrust over nominal thrust.
    pub thrust_scale: f64,
    /// In m/s, in the world frame.
    pub wind: Vector,
    /// One sigma of the wind about its mean, along each axis, in m/s.
    pub gusts: f64,
    /// Multiplies the true mass.
    #[doc(hidden)]
    pub mass_scale: f64,
    /// The height of a vehicle that stands on the floor, in m.
    #[doc(hidden)]
    pub rest_height: f64,
    /// Where the true vehicle differs from what the pilot is told.
    #[doc(hidden)]
    pub vehicle: TrueVehicle,
    /// What takes the place of the simulated estimator's errors.
    #[doc(hidden)]
    pub drawn_errors: Option<DrawnErrors>,
    /// Each vehicle's camera. There is one whenever an obstacle is sensed.
    #[doc(hidden)]
    pub sensor: Option<DepthSensor>,
}

/// A simulation's physics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// With motors, firmware, noise and a link.
    Realistic,
    /// The paper's: exact state, no delay and no limits.
    Ideal,
}

impl Scenario {
    /// Its title: the key `name`, or else its file's name without the extension.
    pub fn name(&self) -> &str {
        self.values["name"].text()
    }

    /// The indices of the flights that start their timed paths together. Empty unless there are at
    /// least two.
    #[doc(hidden)]
    pub fn team(&self) -> Vec<usize> {
        let team =
            Vec::from_iter((0..self.flights.len()).filter(|&it| self.flights[it].is_timed()));
        if team.len() > 1 { team } else { Vec::new() }
    }

    /// The body of every obstacle.
    pub fn bodies(&self) -> impl Iterator<Item = &Body> {
        self.obstacles.iter().map(|obstacle| &obstacle.body)
    }

    /// The obstacles that stand still, gathered into an index for fast queries.
    #[doc(hidden)]
    pub fn fixed_bodies(&self) -> Vec<Body> {
        let fixed = self.bodies().filter(|body| body.velocity == Vector::zeros());
        gathered(&fixed.cloned().collect::<Vec<_>>())
    }

    /// The bodies that a pilot is told of: all that are not sensed, even before they appear.
    pub fn known_bodies(&self) -> Vec<Body> {
        let known = self.obstacles.iter().filter(|obstacle| !obstacle.sensed);
        known.map(|obstacle| obstacle.body.clone()).collect()
    }

    /// The finite points in the cloud files before thinning, and the vertices in the mesh files.
    #[doc(hidden)]
    pub fn points_read(&self) -> usize {
        self.tallies.iter().map(|tally| tally.points).sum()
    }

    /// Each file that the scenario names, and the relative name that [`Self::resolved_yaml`] has
    /// for it.
    pub fn files(&self) -> &[(PathBuf, String)] {
        &self.files
    }

    /// The scenario as it was loaded, with the overrides and every default written out. Beside
    /// copies of [`Self::files`] it loads to the same flights.
    pub fn resolved_yaml(&self) -> String {
        schema::to_yaml(&self.values)
    }
}
