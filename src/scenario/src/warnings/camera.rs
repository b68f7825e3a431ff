//! A simulated camera that does not look where the vehicle flies.
//!
//! Nothing is said of a live cloud: a scenario does not tell whether that comes from a camera on the
//! nose, a lidar, a camera on the wall or a map.

use sidestep_control::Vector;
use sidestep_geometry::CourseShape;
use sidestep_pilot::Heading;

use super::subject::Subject;
use crate::Flight;
use crate::error::Problem;

/// How many segments a curve is cut into, and how many a straight leg.
const SEGMENTS: usize = 1000;
const LEG_SEGMENTS: usize = 20;
/// The times at which a moving curve is looked at.
const INSTANTS: usize = 10;
/// Flying up to this far unseen gives no warning, in m. A start must have about as much room.
const UNSEEN_MAX: f64 = 0.25;

/// A short straight part of a flight, in m.
#[derive(Clone, Copy)]
struct Segment {
    from: Vector,
    step: Vector,
    /// The yaw that a timed path has there, in rad.
    timed_yaw: Option<f64>,
}

pub(super) fn problems(subject: &Subject<'_>) -> Vec<Problem> {
    let Subject { scenario, flight, values, .. } = subject;
    let is_relied_on = scenario.obstacles.iter().any(|obstacle| obstacle.sensed);
    let Some(sensor) = scenario.simulation.sensor.filter(|_| is_relied_on) else {
        return Vec::new();
    };
    let [wide, high] = sensor.field_of_view.map(|angle| angle / 2.0);
    if flight.settings.commanded.is_some() && flight.settings.heading != Heading::AlongPath {
        let cause = "a command may lead where the camera does not look, and a `sensed` obstacle there is not seen";
        let fix = "set `yaw: along_path`, and `frame: world` in the path";
        return vec![subject.problem(&values["path"], cause).fix(fix)];
    }
    let polylines = polylines(flight);
    let problem = |value, how, is_unseen: &dyn Fn(&Segment) -> bool| {
        let lengths = polylines.iter().map(|polyline| {
            let unseen = polyline.iter().filter(|segment| is_unseen(segment));
            (length(unseen), length(polyline.iter()))
        });
        let (unseen, all) = lengths.max_by(|a, b| a.0.total_cmp(&b.0))?;
        let cause = format!(
            "the camera does not look where the vehicle flies: {unseen:.1} of {all:.1} m {how}, and \
             a `sensed` obstacle there is not seen"
        );
        (unseen > UNSEEN_MAX).then(|| subject.problem(value, cause))
    };

    let is_steep = |Segment { step, .. }: &Segment| step.z.abs().atan2(step.xy().norm()) > high;
    // Out of view, though a turn of the nose would bring it in.
    let is_aside = |segment: &Segment| {
        let Some(nose) = nose(flight, segment) else { return false };
        let (sin, cos) = nose.sin_cos();
        let Segment { step, .. } = segment;
        let (ahead, left) = (cos * step.x + sin * step.y, cos * step.y - sin * step.x);
        let is_in_view = left.abs() <= wide.tan() * ahead && step.z.abs() <= high.tan() * ahead;
        !is_in_view && !is_steep(segment)
    };
    let yaw = values["yaw"].given().unwrap_or(&scenario.values["yaw"]);
    let how = format!("lead out of its view, {:.0}° to each side of the nose", wide.to_degrees());
    let aside = problem(yaw, how, &is_aside).map(|problem| problem.fix("set `yaw: along_path`"));
    let how = format!("climb or sink by more than the {:.0}° that it sees", high.to_degrees());
    let fix = "flatten the path: not even `yaw: along_path` tilts the camera";
    let steep = problem(&values["path"], how, &is_steep).map(|problem| problem.fix(fix));
    aside.into_iter().chain(steep).collect()
}

/// The nose's yaw on a `segment`, in rad, or `None` where it points along it.
fn nose(flight: &Flight, segment: &Segment) -> Option<f64> {
    match flight.settings.heading {
        // A simulated vehicle starts with its nose along x.
        Heading::Initial => segment.timed_yaw.or(Some(0.0)),
        Heading::Fixed(angle) => Some(angle),
        Heading::AlongPath => None,
        Heading::Towards(point) => Some((point.y - segment.from.y).atan2(point.x - segment.from.x)),
    }
}

/// The flight as segments: the level part of the way to the path, and then the path. A moving path
/// gives one polyline for each of [`INSTANTS`].
fn polylines(flight: &Flight) -> Vec<Vec<Segment>> {
    let join = |entry: Vector| leg(flight.start.xy().push(entry.z), entry);
    match &flight.course.shape {
        CourseShape::Setpoints { points, .. } => {
            let legs = points.windows(2).flat_map(|pair| leg(pair[0], pair[1]));
            vec![join(points[0]).chain(legs).collect()]
        }
        CourseShape::Curve(path) => {
            let (from, to) = path.domain();
            let entry = if path.is_closed() { path.closest(&flight.start, 0.0) } else { from };
            let yaw =
                move |share: f64| Some(path.timing()?.yaw(from + (to - from) * share)?.value());
            let polyline = |instant: usize| {
                let time = flight.horizon() * instant as f64 / INSTANTS as f64;
                let point = move |share: f64| path.point(from + (to - from) * share, time);
                let join = join(path.point(entry, 0.0));
                let join = join.map(|segment| Segment { timed_yaw: yaw(0.0), ..segment });
                join.chain(cut(SEGMENTS, point, yaw)).collect()
            };
            (0..if path.is_moving() { INSTANTS } else { 1 }).map(polyline).collect()
        }
    }
}

fn leg(from: Vector, to: Vector) -> impl Iterator<Item = Segment> {
    cut(LEG_SEGMENTS, move |share| from.lerp(&to, share), |_| None)
}

/// The `count` segments of the way that `point` runs along from 0 to 1, with its timed `yaw`.
fn cut(
    count: usize,
    point: impl Fn(f64) -> Vector,
    yaw: impl Fn(f64) -> Option<f64>,
) -> impl Iterator<Item = Segment> {
    let segments = (0..count).map(move |index| {
        let [from, to] = [index, index + 1].map(|end| point(end as f64 / count as f64));
        Segment { from, step: to - from, timed_yaw: yaw(index as f64 / count as f64) }
    });
    // A moving path may have no value at a later time.
    segments.filter(|segment| segment.step.sum().is_finite())
}

fn length<'a>(segments: impl Iterator<Item = &'a Segment>) -> f64 {
    segments.map(|segment| segment.step.norm()).sum()
}
