//! What stands in the way of a timed path. All times are the path's own, in s.

use sidestep_control::{Obstacle, Vector};
use sidestep_geometry::Shape;

use super::schedule::Schedule;
use super::tuning::{
    COLLISION_STEPS, FAR_SIDE_REACH, LEAVING_DISTANCE, LEAVING_TIME, LOOK_AHEAD, SKIP_STEP,
    SKIP_STEPS, VEHICLE_RADIUS_MAX,
};
use crate::guidance::{FORESIGHT, Situation, TIGHT, Way};

/// What the fixed obstacles ahead allow.
pub(super) enum PathAhead {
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

/// Looks along the path for fixed obstacles, for a vehicle that would come to a stop at `time`.
pub(super) fn look(schedule: &Schedule, time: f64, now: &Situation) -> PathAhead {
    let way = way(schedule, [time, (time + LOOK_AHEAD).min(schedule.end())], now.limits.speed_max);
    let (survey, speed) =
        (way.survey(&now.space, f64::INFINITY, f64::INFINITY, TIGHT), schedule.speed(time));
    match survey.closed {
        Some(mark) if mark.along < LEAVING_DISTANCE + LEAVING_TIME * speed => {
            PathAhead::Closed(schedule.time(schedule.arc(time) + mark.along).max(time))
        }
        _ => PathAhead::Open(survey.speed / speed),
    }
}

/// When a vehicle that flies on from `time` at `rate` would come within the safety distance of a
/// moving obstacle. A near miss is left to the filter, which costs less time than giving way.
///
/// If the vehicle `has_team`, other vehicles are left to the filter too. A team's paths are made to
/// pass each other closely, and a straight line says little about where a teammate is going.
pub(super) fn collision(
    schedule: &Schedule,
    [time, rate]: [f64; 2],
    has_team: bool,
    now: &Situation,
) -> Option<f64> {
    let is_teammate = |shape: &Shape| {
        has_team && matches!(*shape, Shape::Sphere { radius } if radius <= VEHICLE_RADIUS_MAX)
    };
    let wait = |step: usize| LOOK_AHEAD * (step + 1) as f64 / COLLISION_STEPS as f64;
    let points: [Vector; COLLISION_STEPS] =
        std::array::from_fn(|at| schedule.point(time + rate * wait(at)));
    let moving = now.space.world.sightings().filter(|body| body.transient);
    let hits = moving.filter(|body| !is_teammate(body.placed.shape)).filter_map(|body| {
        (0..COLLISION_STEPS).find(|&step| {
            let (point, least) =
                (points[step] - body.velocity() * wait(step), now.settings.distance);
            body.nearest(&point, least).is_some_and(|ball| ball.distance(&point) < least)
        })
    });
    hits.min().map(|step| (time + rate * wait(step)).min(schedule.end()))
}

/// The first time from `time` on at whose point the path can be joined.
pub(super) fn entry(schedule: &Schedule, mut time: f64, now: &Situation) -> Option<f64> {
    let space = &now.space;
    for _ in 0..SKIP_STEPS {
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
        time = schedule.time(schedule.arc(time) + SKIP_STEP).max(time);
    }
    Some(time.min(schedule.end()))
}

/// A cloud or a mesh is only a surface, so the point at `time` may be free and yet inside an
/// obstacle. Gives the time at which the path meets that obstacle's far side, if that is near to
/// where the vehicle `left` the path.
pub(super) fn far_side(schedule: &Schedule, left: f64, time: f64, now: &Situation) -> Option<f64> {
    let reach = if schedule.is_closed() {
        FAR_SIDE_REACH.min(schedule.length() / 2.0)
    } else {
        FAR_SIDE_REACH
    };
    let limit = schedule.time(schedule.arc(left) + reach);
    let inside =
        way(schedule, [time, limit], now.speed).survey(&now.space, FAR_SIDE_REACH, 0.0, TIGHT);
    let far_side = schedule.time(schedule.arc(time) + inside.closed?.along);
    (time < far_side && far_side < limit).then_some(far_side)
}
