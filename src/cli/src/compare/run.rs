//! The sequence of position steps, and the result of flying it with one controller.

use std::fmt;

use sidestep_control::Vector;
use sidestep_geometry::CourseShape;
use sidestep_link::FirmwareController;
use sidestep_pilot::Fence;
use sidestep_scenario::Scenario;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Controller {
    Ours,
    Pid,
    Brescianini,
    Mellinger,
    Indi,
}

impl Controller {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ours => "Sidestep",
            Self::Pid => "PID",
            Self::Brescianini => "Brescianini",
            Self::Mellinger => "Mellinger",
            Self::Indi => "INDI",
        }
    }

    pub fn in_firmware(self) -> Option<FirmwareController> {
        match self {
            Self::Ours => None,
            Self::Pid => Some(FirmwareController::Pid),
            Self::Brescianini => Some(FirmwareController::Brescianini),
            Self::Mellinger => Some(FirmwareController::Mellinger),
            Self::Indi => Some(FirmwareController::Indi),
        }
    }
}

/// Why a scenario cannot be used for a comparison.
#[derive(Debug, thiserror::Error)]
#[error("{file}: {cause}")]
pub struct Unsuitable {
    file: String,
    cause: &'static str,
}

/// The setpoints of a comparison. A controller settles at the first, and each later one is the
/// target of a step.
pub struct Steps {
    /// In m.
    pub points: Vec<Vector>,
    /// How long each setpoint is held, in s.
    pub hold: f64,
    pub fence: Option<Fence>,
}

impl Steps {
    /// Lower than this, in m, a setpoint leaves no room to tell a sag from a crash.
    const LEAST_HEIGHT: f64 = 0.2;

    pub fn new(scenario: &Scenario) -> Result<Self, Unsuitable> {
        let refuse = |cause| Err(Unsuitable { file: scenario.name().to_owned(), cause });
        let [flight] = &scenario.flights[..] else { return refuse("compare flies one vehicle") };
        let CourseShape::Setpoints { points, hold } = &flight.course.shape else {
            return refuse("compare needs a path of `type: setpoints`");
        };
        let fence = flight.settings.fence;
        if !scenario.obstacles.is_empty() || !scenario.sources.is_empty() {
            refuse("the firmware's controllers avoid nothing: remove the obstacles and sources")
        } else if points.len() < 2 || points.windows(2).any(|pair| pair[0] == pair[1]) {
            refuse("compare needs two setpoints or more, each different from the one before")
        } else if points.iter().any(|point| point.z < Self::LEAST_HEIGHT) {
            refuse("compare needs every setpoint 0.2 m or more above the floor")
        } else if points.iter().any(|point| !is_inside(fence, point)) {
            refuse("a setpoint is outside the fence")
        } else if *hold < 1.0 {
            refuse("compare needs a `hold` of 1 s or more")
        } else {
            Ok(Self { points: points.clone(), hold: *hold, fence })
        }
    }

    pub fn count(&self) -> usize {
        self.points.len() - 1
    }

    /// In s.
    pub fn duration(&self) -> f64 {
        self.hold * self.points.len() as f64
    }

    /// The index of the setpoint that is in force `time` s after the first one was set.
    pub fn index(&self, time: f64) -> usize {
        ((time / self.hold) as usize).min(self.count())
    }
}

pub fn is_inside(fence: Option<Fence>, point: &Vector) -> bool {
    fence.is_none_or(|fence| fence.min <= *point && *point <= fence.max)
}

/// The vehicle's estimate of its position, in m, `time` s into the steps.
#[derive(Clone, Copy, Debug)]
pub struct PositionSample {
    pub time: f64,
    pub position: Vector,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StepsEnding {
    Completed,
    /// The firmware was built without this controller.
    Missing,
    /// It crashed, or was about to. With the cause.
    Failed(String),
    /// The vehicle failed before this controller took over. With the cause.
    NotFlown(String),
    Interrupted,
}

impl fmt::Display for StepsEnding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Completed => formatter.write_str("completed"),
            Self::Missing => formatter.write_str("missing from this firmware"),
            Self::Failed(cause) => write!(formatter, "failed: {cause}"),
            Self::NotFlown(cause) => write!(formatter, "not flown: {cause}"),
            Self::Interrupted => formatter.write_str("stopped by the user"),
        }
    }
}

pub struct ControllerRun {
    pub controller: Controller,
    pub samples: Vec<PositionSample>,
    pub ending: StepsEnding,
}

impl ControllerRun {
    pub fn not_flown(controller: Controller, ending: StepsEnding) -> Self {
        Self { controller, samples: Vec::new(), ending }
    }
}
