//! Turns what arrives on `path`, `plan`, `goal_pose` and the action into a plan, or into the reason
//! against it.

use std::time::{Duration, Instant};

use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path as PlannerPath;
use r2r::sidestep::action::Fly;
use r2r::std_msgs::msg::Header;
use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape, PathError, PathSpec};
use sidestep_nodes::convert::{self, ForeignFrame, PathMessageError, Xyz};
use sidestep_nodes::msg;
use sidestep_pilot::{Limits, Plan, Reason, Settings, Status};
use sidestep_scenario::Flight;

use crate::encoded::Encoded;
use crate::smoothing::smoothed;

/// Of the poses of a plan that is not smoothed, one is kept in this many m.
const PLANNER_SPACING: f64 = 0.05;
/// For how long a moving path is checked where the scenario sets no duration, in s.
const HORIZON: f64 = 60.0;

/// A path as it arrived.
pub enum Order {
    Path(Encoded<msg::Path>),
    Planner(Encoded<PlannerPath>),
    Goal(PoseStamped),
    Action(Box<Fly::Goal>),
}

/// Why a path is not flown.
#[derive(Debug, thiserror::Error)]
pub enum PathRefusal {
    #[error("it cannot be decoded: {0}")]
    Encoding(#[from] r2r::Error),
    #[error(transparent)]
    Frame(#[from] ForeignFrame),
    #[error(transparent)]
    Message(#[from] PathMessageError),
    #[error(transparent)]
    Path(#[from] PathError),
    #[error("its speed of {speed} m/s is beyond the {limit:.2} m/s that this vehicle can fly")]
    TooFast { speed: f64, limit: f64 },
    #[error("it goes below the floor, at ({:.2}, {:.2}, {:.2})", .0.x, .0.y, .0.z)]
    BelowFloor(Vector),
    #[error("it leaves the fence, at ({:.2}, {:.2}, {:.2})", .0.x, .0.y, .0.z)]
    OutsideFence(Vector),
    #[error("the scenario's path is `commanded`, so this vehicle flies only `cmd_vel`")]
    Commanded,
    #[error("it needs either `poses` or a `path`, and not both")]
    NotOneThing,
    #[error("it ends on a pad. End it above the pad, and then call `land`")]
    OnPad,
}

/// A path that may be flown.
pub struct Accepted {
    pub spec: PathSpec,
    pub course: Course,
    pub plan: Plan,
    /// Whether it is the scenario's own path.
    pub from_scenario: bool,
    /// How long after the last path it came, if it has the same poses on `plan` or `goal_pose`.
    repeats_after: Option<Duration>,
}

impl Accepted {
    /// Whether a pilot with this `status` is better left to fly on. A repeat only asks it to try a
    /// blocked path again, or after a pause to fly a finished one once more.
    pub fn changes_nothing(&self, status: &Status) -> bool {
        let is_stuck = status.reason.is_some_and(Reason::is_blockage);
        !is_stuck
            && self
                .repeats_after
                .is_some_and(|gap| gap.as_secs_f64() < Plan::PAUSE || status.progress < 1.0)
    }
}

/// What a path is judged by.
pub struct Planner {
    pub frame: String,
    settings: Settings,
    /// The scenario's own path, as it is described and as it is flown.
    scenario: (PathSpec, Course),
    /// The last order, if it came on `path`.
    last: Option<msg::Path>,
    /// The poses of the path that is flown, in m, if it came on `plan` or `goal_pose`.
    poses: Vec<Vector>,
    /// When they last came.
    posed: Instant,
    /// The height of that path, in m, if it came without one.
    flat_height: Option<f64>,
    /// The header with which the scenario's own path first came.
    own_header: Option<Header>,
    has_taken_action: bool,
}

impl Planner {
    pub fn new(flight: &Flight, settings: Settings, frame: String) -> Self {
        let scenario = (flight.spec.clone(), flight.course.clone());
        Self {
            frame,
            settings,
            scenario,
            last: None,
            poses: Vec::new(),
            posed: Instant::now(),
            flat_height: None,
            own_header: None,
            has_taken_action: false,
        }
    }

    /// `None` if the order repeats the last one on `path`, stamp included: two subscriptions hear
    /// that topic. `height` (m) is where the vehicle could fly a path that has no heights.
    pub fn plan(&mut self, order: &Order, height: f64) -> Result<Option<Accepted>, PathRefusal> {
        let last = self.last.take();
        let accepted = match order {
            Order::Path(path) => {
                let path = self.last.insert(path.decode()?);
                if last.is_some_and(|last| same(&last, path)) {
                    return Ok(None);
                }
                let (header, speed, spec) = (path.header.clone(), path.speed, convert::path(path)?);
                let accepted = self.accept(&header, spec, speed)?;
                // At start-up, `path_publisher` may be discovered after an action's client.
                if accepted.from_scenario
                    && *self.own_header.get_or_insert_with(|| header.clone()) == header
                    && self.has_taken_action
                {
                    return Ok(None);
                }
                (self.poses, self.flat_height) = (Vec::new(), None);
                accepted
            }
            Order::Planner(path) => {
                let path = path.decode()?;
                self.accept_poses(&path.header, &path.poses, 0.0, height)?
            }
            Order::Goal(goal) => {
                self.accept_poses(&goal.header, std::slice::from_ref(goal), 0.0, height)?
            }
            Order::Action(goal) => self.accept_action(goal, height)?,
        };
        Ok(Some(accepted))
    }

    fn accept_action(&mut self, goal: &Fly::Goal, height: f64) -> Result<Accepted, PathRefusal> {
        let Fly::Goal { poses, path, speed } = goal;
        let has_path = !(path.points.is_empty() && path.pieces.is_empty() && path.x.is_empty());
        if self.settings.commanded.is_some() {
            return Err(PathRefusal::Commanded);
        } else if has_path != poses.is_empty() {
            return Err(PathRefusal::NotOneThing);
        }
        let accepted = if has_path {
            let speed = if *speed == 0.0 { path.speed } else { *speed };
            let accepted = self.accept(&path.header, convert::path(path)?, speed)?;
            (self.poses, self.flat_height) = (Vec::new(), None);
            accepted
        } else {
            poses.iter().try_for_each(|pose| convert::check_frame(&pose.header, &self.frame))?;
            self.accept_poses(&Header::default(), poses, *speed, height)?
        };
        if accepted.plan.ends_on_pad() {
            return Err(PathRefusal::OnPad);
        }
        self.has_taken_action = true;
        Ok(Accepted { repeats_after: None, ..accepted })
    }

    /// RViz and 2D planners put everything at z = 0. The first such path is flown at `height` (m),
    /// and so are those that follow it: the measured height would creep from each to the next.
    fn accept_poses(
        &mut self,
        header: &Header,
        poses: &[PoseStamped],
        speed: f64,
        height: f64,
    ) -> Result<Accepted, PathRefusal> {
        let is_flat = poses.iter().all(|pose| pose.pose.position.z == 0.0);
        let flat_height = is_flat.then(|| self.flat_height.unwrap_or(height));
        let lift = flat_height.unwrap_or(0.0) * Vector::z();
        let poses: Vec<_> = poses.iter().map(|pose| pose.pose.position.vector() + lift).collect();
        // A plan that runs along the fence may be smoothed across it.
        let smooth = smoothed(&poses).and_then(|points| {
            self.accept(header, PathSpec::Waypoints { points, closed: false }, speed).ok()
        });
        let accepted = smooth.map_or_else(|| self.accept(header, through(&poses), speed), Ok)?;
        let repeats_after = (poses == self.poses).then(|| self.posed.elapsed());
        (self.poses, self.posed, self.flat_height) = (poses, Instant::now(), flat_height);
        Ok(Accepted { repeats_after, ..accepted })
    }

    /// A `speed` of zero takes the scenario's.
    fn accept(&self, header: &Header, spec: PathSpec, speed: f64) -> Result<Accepted, PathRefusal> {
        convert::check_frame(header, &self.frame)?;
        let (own_spec, own) = &self.scenario;
        let speed = if speed == 0.0 { own.speed } else { speed };
        // `sidestep check` has judged the scenario's path, and it flies as it does in simulation.
        // That includes its timing, which no message carries.
        let from_scenario = (&spec, speed) == (own_spec, own.speed);
        let course = if from_scenario { own.clone() } else { Course::new(&spec, speed)? };
        if !from_scenario {
            self.check(&course)?;
        }
        Ok(Accepted {
            spec: as_flown(spec, &course),
            plan: Plan::new(course.clone(), &self.settings),
            course,
            from_scenario,
            repeats_after: None,
        })
    }

    fn check(&self, course: &Course) -> Result<(), PathRefusal> {
        if self.settings.commanded.is_some() {
            return Err(PathRefusal::Commanded);
        }
        let limit = Limits::new(&self.settings.airframe).speed_max;
        if course.speed > limit {
            return Err(PathRefusal::TooFast { speed: course.speed, limit });
        }
        let end = self.settings.duration.filter(|_| !self.settings.whole_path);
        course.check_motion(end.unwrap_or(HORIZON))?;
        let points = match &course.shape {
            CourseShape::Curve(path) => path.outline(0.0),
            CourseShape::Setpoints { points, .. } => points.clone(),
        };
        for point in points {
            if point.z < 0.0 {
                return Err(PathRefusal::BelowFloor(point));
            }
            if self.settings.fence.is_some_and(|fence| !(fence.min <= point && point <= fence.max))
            {
                return Err(PathRefusal::OutsideFence(point));
            }
        }
        Ok(())
    }
}

/// A description with the shape of `course`. Timed waypoints lie on another curve than plain ones.
fn as_flown(spec: PathSpec, course: &Course) -> PathSpec {
    let CourseShape::Curve(path) = &course.shape else { return spec };
    path.timing().map_or(spec, |timing| PathSpec::Polynomial {
        pieces: timing.pieces().to_vec(),
        position: Vector::zeros(),
    })
}

fn through(poses: &[Vector]) -> PathSpec {
    // Thinned from the end, which is the pose that must be kept.
    let mut points: Vec<_> = poses.iter().rev().copied().collect();
    points.dedup_by(|point, kept| (*point - *kept).norm() < PLANNER_SPACING);
    points.reverse();
    match points.len() {
        1 => PathSpec::Setpoints { points, hold: 0.0 },
        _ => PathSpec::Waypoints { points, closed: false },
    }
}

/// Equality, but for a message with a NaN in it, which does not equal even itself.
fn same(a: &msg::Path, b: &msg::Path) -> bool {
    #[expect(clippy::eq_op)]
    let has_nan = |path: &msg::Path| path != path;
    a == b || (a.header == b.header && has_nan(a) && has_nan(b))
}
