//! What stands in the way of a timed path. All times are the path's own, in s.

use sidestep_control::{Obstacle, Vector};
use sidestep_geometry::Shape;

use super::Schedule;
use crate::guidance::{FORESIGHT, Situation, TIGHT, Way};

/// For how long ahead the path is looked at, in s.
const LOOK_AHEAD: f64 = 1.5;

/// What the fixed obstacles ahead allow.
pub(super) enum Outlook {
    /// Flying on at up to this rate.
    Open(f64),
    /// The path must be left now, since it is closed at this time.
    Closed(f64),
}

/// The path from `from` to `to`, as a way. Moving obstacles are not looked for along it.
fn way<'a>(
    schedule: &'a Schedule,
    [from, to]: [f64; 2],
    speed: f64,
) -> Way<impl Fn(f64, f64) -> Vector + 'a, impl Fn(f64) -> f64> {
    let arc = schedule.arc(from);
    Way {
        place: move |along, _| schedule.point(schedule.time(arc + along)),
        speed: move |_| speed,
        length: if to.is_finite() { schedule.arc(to) - arc } else { to },
        start_time: FORESIGHT,
        leeway: 0.0,
    }
}

/// For a vehicle that would come to a stop at `time`.
pub(super) fn outlook(schedule: &Schedule, time: f64, now: &Situation) -> Outlook {
    /// The path is left this far before it is closed: in m, and in s of its speed.
    const LEAD: [f64; 2] = [0.1, 0.25];
    let way = way(schedule, [time, (time + LOOK_AHEAD).min(schedule.end())], now.limits.speed_max);
    let (survey, speed) =
        (way.survey(&now.space, f64::INFINITY, f64::INFINITY, TIGHT), schedule.speed(time));
    match survey.closed {
        Some(mark) if mark.along < LEAD[0] + LEAD[1] * speed => {
            Outlook::Closed(schedule.time(schedule.arc(time) + mark.along).max(time))
        }
        _ => Outlook::Open(survey.speed / speed),
    }
}

/// When a vehicle that flies on from `time` at `rate` would come within the safety distance of a
/// moving obstacle. A near miss is left to the filter, which costs less time than giving way.
///
/// So are other vehicles, for one that `has_team`. A team's paths are made to pass each other
/// closely, and a straight line says little about where a teammate is going.
pub(super) fn collision(
    schedule: &Schedule,
    [time, rate]: [f64; 2],
    has_team: bool,
    now: &Situation,
) -> Option<f64> {
    const STEPS: usize = 15;
    /// A moving ball that is no larger is taken for a vehicle, in m.
    const VEHICLE_RADIUS_MAX: f64 = 0.09;
    let is_teammate = |shape: &Shape| {
        has_team && matches!(*shape, Shape::Sphere { radius } if radius <= VEHICLE_RADIUS_MAX)
    };
    let wait = |step: usize| LOOK_AHEAD * (step + 1) as f64 / STEPS as f64;
    let points: [Vector; STEPS] = std::array::from_fn(|at| schedule.point(time + rate * wait(at)));
    let moving = now.space.world.sightings().filter(|body| body.transient);
    let hits = moving.filter(|body| !is_teammate(body.placed.shape)).filter_map(|body| {
        (0..STEPS).find(|&step| {
            let (point, least) =
                (points[step] - body.velocity() * wait(step), now.settings.distance);
            body.nearest(&point, least).is_some_and(|ball| ball.distance(&point) < least)
        })
    });
    hits.min().map(|step| (time + rate * wait(step)).min(schedule.end()))
}

/// The first time from `time` on at whose point the path can be joined.
pub(super) fn entry(schedule: &Schedule, mut time: f64, now: &Situation) -> Option<f64> {
    /// How far the path is followed past something that lingers on it: steps, and their length in m.
    const PAST: (usize, f64) = (15, 0.1);
    let space = &now.space;
    for _ in 0..PAST.0 {
        let point = schedule.point(time);
        if space.slack(&point, 2.0 * TIGHT) < TIGHT || !space.is_in_bounds(&point) {
            let way = way(schedule, [time, schedule.end()], now.speed);
            let along = way.opening(space, 1.0, FORESIGHT)?.along;
            if along >= way.length {
                return Some(schedule.end());
            }
            time = schedule.time(schedule.arc(time) + along).max(time);
        }
        let is_taken = |wait| space.has_traffic(&schedule.point(time), [wait, wait]);
        if !(is_taken(0.0) && is_taken(FORESIGHT)) {
            break;
        }
        time = schedule.time(schedule.arc(time) + PAST.1).max(time);
    }
    Some(time.min(schedule.end()))
}

/// A cloud or a mesh is only a surface, so a point that no way leads to may be inside a thing. Gives the time
/// at which the path meets that thing's far side, if it does so near to where it was `left`.
pub(super) fn far_side(schedule: &Schedule, left: f64, time: f64, now: &Situation) -> Option<f64> {
    const REACH: f64 = 4.0; // m
    let reach = if schedule.is_closed() { REACH.min(schedule.length() / 2.0) } else { REACH };
    let limit = schedule.time(schedule.arc(left) + reach);
    let inside = way(schedule, [time, limit], now.speed).survey(&now.space, REACH, 0.0, TIGHT);
    let far_side = schedule.time(schedule.arc(time) + inside.closed?.along);
    (time < far_side && far_side < limit).then_some(far_side)
}
