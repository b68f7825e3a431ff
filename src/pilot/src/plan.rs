//! A course, made ready to fly: its length, and how fast each part of it can be flown.

use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape};

use crate::mission::PadSpot;
use crate::timed::{Excess, Schedule};
use crate::track::Track;
use crate::{Limits, Settings};

/// A course with its speed profile. Making one allocates, so make it away from the control loop.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) task: Task,
    /// In m/s.
    pub(crate) speed: f64,
    /// Where to land, if the course ends on a pad. The task then ends short of it.
    pub(crate) pad_spot: Option<PadSpot>,
}

#[derive(Clone, Debug)]
pub(crate) enum Task {
    Track(Track),
    Timed(Schedule),
    Setpoints {
        points: Vec<Vector>,
        hold: f64,
    },
    /// Velocity commands.
    Commanded,
}

impl Plan {
    /// A planner that has been silent for this long has stopped, in s. A path that has been flown is
    /// flown again if it comes after that.
    #[doc(hidden)]
    pub const PAUSE: f64 = 2.5;

    /// Plans `course` for the airframe in `settings`.
    pub fn new(course: Course, settings: &Settings) -> Self {
        let limits = Limits::new(&settings.airframe);
        let mut speed = course.speed.min(limits.speed_max);
        let mut task = match course.shape {
            _ if settings.commanded.is_some() => Task::Commanded,
            CourseShape::Curve(path) if path.timing().is_some() => {
                let schedule = Schedule::new(path, &limits);
                speed = speed.max(schedule.detour_speed());
                Task::Timed(schedule)
            }
            CourseShape::Curve(path) => Task::Track(Track::new(path, speed, &limits)),
            CourseShape::Setpoints { points, hold } => Task::Setpoints { points, hold },
        };
        let pad_spot = task.end_on_pad(settings);
        Self { task, speed, pad_spot }
    }

    /// Whether a course that ends at `end` (m) ends with a landing on a pad.
    #[doc(hidden)]
    pub fn lands_at(settings: &Settings, end: &Vector) -> bool {
        PadSpot::at_end(settings, end).is_some()
    }

    /// Whether it ends with a landing on a pad.
    #[doc(hidden)]
    pub fn ends_on_pad(&self) -> bool {
        self.pad_spot.is_some()
    }

    /// About how long the path or one lap takes with nothing in the way, bends included, in s.
    #[doc(hidden)]
    pub fn time(&self) -> f64 {
        match &self.task {
            Task::Track(track) => track.time(),
            Task::Timed(schedule) => schedule.flying_time(),
            Task::Setpoints { points, hold } => {
                let length: f64 = points.windows(2).map(|leg| (leg[1] - leg[0]).norm()).sum();
                length / self.speed + hold * points.len() as f64
            }
            Task::Commanded => 0.0,
        }
    }

    /// Where a timed path asks for more than the pilot flies.
    #[doc(hidden)]
    pub fn excesses(&self) -> &[Excess] {
        if let Task::Timed(schedule) = &self.task { &schedule.excesses } else { &[] }
    }

    pub(crate) fn is_closed(&self) -> bool {
        match &self.task {
            Task::Track(track) => track.path.is_closed(),
            Task::Timed(schedule) => schedule.is_closed(),
            Task::Setpoints { .. } | Task::Commanded => false,
        }
    }

    pub(crate) fn has_setpoints(&self) -> bool {
        matches!(self.task, Task::Setpoints { .. })
    }

    pub(crate) fn track(&self) -> Option<&Track> {
        match &self.task {
            Task::Track(track) => Some(track),
            Task::Timed(_) | Task::Setpoints { .. } | Task::Commanded => None,
        }
    }
}

impl Task {
    /// If the task ends on a pad, shortens it to end clear of the pad, and returns where to land.
    fn end_on_pad(&mut self, settings: &Settings) -> Option<PadSpot> {
        match self {
            Self::Commanded => None,
            Self::Track(track) if track.path.is_closed() || track.path.is_moving() => None,
            Self::Track(track) => {
                let pad_spot = PadSpot::at_end(settings, &track.point(track.length(), 0.0))?;
                track.end_where(|point| {
                    pad_spot.pad.distance(point) >= PadSpot::approach_height(settings)
                });
                Some(pad_spot)
            }
            Self::Timed(schedule) if schedule.is_closed() => None,
            Self::Timed(schedule) => {
                let pad_spot = PadSpot::at_end(settings, &schedule.point(schedule.duration()))?;
                schedule.end_where(|point| {
                    pad_spot.pad.distance(point) >= PadSpot::approach_height(settings)
                });
                Some(pad_spot)
            }
            Self::Setpoints { points, .. } => {
                let last = points.last_mut()?;
                let pad_spot = PadSpot::at_end(settings, last)?;
                *last = pad_spot.approach(settings);
                Some(pad_spot)
            }
        }
    }
}
