//! Where the scenario itself puts one vehicle in another's downwash.

use sidestep_control::Vector;
use sidestep_geometry::CourseShape;
use sidestep_pilot::Settings;

use super::points::{goal_points, show};
use super::subject::Subject;
use crate::Flight;
use crate::error::Problem;

/// The time between the instants that are looked at, in s, unless that makes too many of them.
const STEP: f64 = 0.05;
const INSTANTS_MAX: f64 = 4000.0;

/// Where each vehicle should be at each instant, as far as the scenario fixes that.
pub(super) struct Timetable {
    /// In s.
    step: f64,
    /// By vehicle, and then by instant.
    places: Vec<Vec<Option<Vector>>>,
}

impl Timetable {
    pub(super) fn new(flights: &[Flight]) -> Self {
        let longest = flights.iter().map(Flight::horizon).fold(0.0, f64::max);
        let step = STEP.max(longest / INSTANTS_MAX);
        let places = |flight: &Flight| {
            let count = if flights.len() > 1 { (flight.horizon() / step) as usize } else { 0 };
            (0..count).map(|instant| place(flight, (instant as f64 + 0.5) * step)).collect()
        };
        Self { step, places: flights.iter().map(places).collect() }
    }

    /// The first meeting of the subject, which is vehicle `index`, with an earlier vehicle.
    pub(super) fn problem(&self, subject: &Subject<'_>, index: usize) -> Option<Problem> {
        let Flight { settings, start, course, .. } = subject.flight;
        let meets = |(own, others): &(Vector, Vector)| is_in_downwash(settings, &(own - others));
        let end = goal_points(course).pop();
        let mut earlier = subject.scenario.flights[..index].iter().zip(&self.places);
        earlier.find_map(|(other, places)| {
            let starts = Some((*start, other.start)).filter(meets);
            let on_the_way = || {
                let mut pairs = self.places[index].iter().zip(places).enumerate();
                pairs.find_map(|(instant, (own, others))| {
                    let pair = own.zip(*others).filter(meets)?;
                    Some(("path", format!("at t = {:.1} s", instant as f64 * self.step), pair))
                })
            };
            let ends = || end.zip(goal_points(&other.course).pop()).filter(meets);
            let (key, when, (own, others)) = starts
                .map(|pair| ("start", "at the start".into(), pair))
                .or_else(on_the_way)
                .or_else(|| ends().map(|pair| ("path", "at the end".into(), pair)))?;
            let cause = format!(
                "{when} it is at {} and {} at {}, so one is in the other's downwash, which \
                 reaches {:.2} m sideways and {:.2} m up and down",
                show(&own),
                other.name,
                show(&others),
                settings.downwash_radius(),
                settings.downwash
            );
            let fix = "it is flown anyway: move them apart, or lower `safety.downwash`";
            Some(subject.problem(&subject.values[key], cause).fix(fix))
        })
    }
}

/// Where the vehicle is to be `time` (s) after its path starts. Along a curve without a timing
/// that is the pilot's choice.
fn place(flight: &Flight, time: f64) -> Option<Vector> {
    match &flight.course.shape {
        CourseShape::Setpoints { points, hold } => {
            points.get((time / hold) as usize).or(points.last()).copied()
        }
        CourseShape::Curve(path) if flight.is_timed() => {
            let (from, to) = path.domain();
            let time = if path.is_closed() { time % (to - from) } else { time.min(to - from) };
            Some(path.point(from + time, 0.0))
        }
        CourseShape::Curve(path) => goal_points(&flight.course)
            .pop()
            .filter(|_| time * flight.course.speed >= path.length()),
    }
}

/// Whether two vehicles that are `offset` (m) apart are inside each other's ellipsoid.
fn is_in_downwash(settings: &Settings, offset: &Vector) -> bool {
    /// Goals that are written exactly on the ellipsoid are outside it.
    const ROUNDING: f64 = 1e-9;
    let sideways = offset.xy().norm() / settings.downwash_radius();
    settings.downwash > 0.0 && sideways.hypot(offset.z / settings.downwash) < 1.0 - ROUNDING
}
