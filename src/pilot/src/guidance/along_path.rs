//! A leg along the path: where to wait for traffic, where to leave the path, and where to rejoin it.

use sidestep_control::{FADE_TIME, Vector};

use super::fidelity::PathFidelity;
use super::state::{GuidanceEvent, GuidanceState};
use super::survey::{Mark, Way, horizon, is_taken};
use super::tuning::{
    DEPARTURE_CHANGE, DEPARTURE_LEAD, DEPARTURE_LEAD_TIME, FORESIGHT, MOST_SKIPPED_LAP, NEAR,
    NEXT_OPENING_REACH, OFF_PATH_DISTANCE, PASSING_LEEWAY, PATH_WAIT_ALLOWANCE,
    STUCK_BLOCKAGE_DISTANCE, TIGHT, WAIT_PLACE_STEP,
};
use super::{Navigator, Situation};
use crate::planner::{CORNER_SPEED, Goal, Query, Space};
use crate::track::Track;

/// The plan for passing the next obstruction. Its places are arcs of the path, in m.
#[derive(Clone, Copy, Default)]
pub(super) struct Bypass {
    /// Where to stop for traffic that will pass.
    pub wait: Option<f64>,
    /// Where to leave the path, and where to come back to it.
    pub departure: Option<f64>,
    pub rejoin: Option<f64>,
    pub fidelity: PathFidelity,
}

/// The way along `track` from `arc`, where the stopping point is in `start_time` (s).
fn way<'a>(
    track: &'a Track,
    arc: f64,
    start_time: f64,
    now: &'a Situation,
) -> Way<impl Fn(f64, f64) -> Vector + 'a, impl Fn(f64) -> f64 + 'a> {
    Way {
        place: move |along, time| place(track, arc + along, time, now),
        speed: move |along| track.speed(arc + along).min(now.speed),
        length: (track.end() - arc).max(0.0),
        start_time,
        leeway: PASSING_LEEWAY,
    }
}

/// The point at `arc` when a vehicle whose stopping point is there in `time` (s) gets there.
fn place(track: &Track, arc: f64, time: f64, now: &Situation) -> Vector {
    track.point(arc, now.space.world.path_time.map_or(0.0, |now| now + time + FADE_TIME))
}

/// The first opening at or after `from`. Both marks count from the path's start. `is_beside` is
/// whether the vehicle will already be beside `from`.
fn opening(
    track: &Track,
    from: Mark,
    is_beside: bool,
    fidelity: PathFidelity,
    now: &Situation,
) -> Option<Mark> {
    let way = way(track, from.along, from.time, now);
    let mark = match fidelity.reach(now) {
        Some(reach) => way.next_stop(&now.space, reach, is_beside, fidelity),
        None => way.opening(
            &now.space,
            if fidelity == PathFidelity::Swift { 1.0 } else { 0.0 },
            fidelity.patience(),
        ),
    }?;
    // An opening almost a whole lap ahead is just the place where the vehicle is.
    let is_ahead = !track.path.is_closed() || mark.along < MOST_SKIPPED_LAP * track.length();
    is_ahead.then_some(Mark { along: from.along + mark.along, ..mark })
}

/// The first arc from `arc` on at which `track` can be joined, in m.
pub(crate) fn entry(track: &Track, arc: f64, now: &Situation) -> Option<f64> {
    // An obstacle that starts to move with the `follow` phase will leave, so it blocks nothing.
    let space = Space { world: now.space.world.started(), ..now.space };
    if space.is_free(&space.eased(&place(track, arc, 0.0, now))) {
        return Some(arc);
    }
    // The vehicle hovers at the entry, so only exhaustive fidelity puts that beside the path.
    let (way, fidelity) = (way(track, arc, 0.0, now), PathFidelity::most(track, 0.0, now));
    let mark = match fidelity {
        PathFidelity::Exhaustive => way.next_stop(&space, now.reach(), false, fidelity),
        PathFidelity::Swift | PathFidelity::Thorough => {
            way.opening(&space, 0.0, fidelity.patience())
        }
    };
    mark.map(|mark| arc + mark.along)
}

impl Navigator {
    pub(super) fn review_path(&mut self, track: &Track, now: &Situation) {
        let offset =
            now.position.value() + self.steering.lead() - track.point(self.arc, now.path_time());
        if self.state == GuidanceState::Following
            && offset.norm() > OFF_PATH_DISTANCE + FADE_TIME * now.speed
        {
            self.fire(GuidanceEvent::Stranded, now);
        }
        if self.state == GuidanceState::Following {
            return self.look_along(track, now);
        }
        // Off the path. A moving path or the traffic may have made the place to rejoin it a bad one.
        let (from, arc) = (now.stopping_point(), self.bypass.rejoin.unwrap_or(self.arc));
        if self.bypass.departure.or(self.bypass.rejoin).is_none() && !self.is_streamed {
            self.bypass.fidelity = PathFidelity::most(track, self.laps(track), now);
        }
        let time = (place(track, arc, 0.0, now) - from).norm() / now.speed;
        let point = place(track, arc, time, now);
        let goal = now.beside(&point);
        if self.bypass.rejoin.is_none() || self.needs_route(Goal::Point(goal), now) {
            let (fidelity, here) = (self.bypass.fidelity, Mark { along: arc, time });
            let depth = fidelity.reach(now).map_or(now.space.margin, |_| now.reach() + NEAR);
            let stands = now.space.slack(&point, 0.0) >= -depth
                && now.space.is_free(&goal)
                && now.space.unseen.is_none()
                && !is_taken(&now.space, &goal, time, fidelity.patience());
            let mark = if stands { Some(here) } else { opening(track, here, false, fidelity, now) };
            self.plan_bypass(from, 0.0, mark, track, now);
        }
    }

    fn look_along(&mut self, track: &Track, now: &Situation) {
        let ahead = self.steering.stopping_arc().min(track.end());
        let flown = self.bypass.departure.map_or(f64::INFINITY, |departure| departure - ahead);
        self.survey =
            way(track, ahead, 0.0, now).survey(&now.space, horizon(now.speed), flown, TIGHT);
        let (traffic, is_stuck) = (self.survey.traffic, self.stall.is_stuck());
        self.bypass.wait = traffic.and_then(|mark| wait_for(track, ahead, mark, now));
        let lasting = traffic.filter(|_| self.bypass.wait.is_none());
        // The path may be open and the vehicle caught beside it.
        let caught = is_stuck.then_some(Mark { along: STUCK_BLOCKAGE_DISTANCE, time: 0.0 });
        let Some(Mark { along, time }) = caught.or(lasting).or(self.survey.closed) else {
            (self.bypass.departure, self.bypass.rejoin) = (None, None);
            return self.planning.withdraw();
        };
        if self.bypass.departure.is_none() && !self.is_streamed {
            let passed_over = self.passed_over / self.arc.max(track.length());
            self.bypass.fidelity =
                PathFidelity::for_path(track, self.laps(track), passed_over, now);
        }
        let fidelity = self.bypass.fidelity;
        let swift_lead = if fidelity == PathFidelity::Swift {
            DEPARTURE_LEAD + DEPARTURE_LEAD_TIME * track.speed(ahead + along)
        } else {
            0.0
        };
        let lead = swift_lead + now.space.unseen.unwrap_or(0.0);
        let departure = ahead + (along - lead).max(0.0);
        let is_sooner =
            self.bypass.departure.is_none_or(|planned| departure < planned - DEPARTURE_CHANGE);
        let may_change = now.space.unseen.is_some()
            || now.space.traffic_speed().is_some()
            || track.path.is_moving();
        if is_sooner || (may_change && self.planning.is_ready(now.time())) {
            let delay = time * (departure - ahead) / along.max(NEAR);
            let start = if departure > ahead {
                now.space.eased(&place(track, departure, delay, now))
            } else {
                now.stopping_point()
            };
            self.bypass.departure = Some(departure);
            let next = opening(track, Mark { along: ahead + along, time }, true, fidelity, now);
            self.plan_bypass(start, delay, next, track, now);
        }
    }

    fn laps(&self, track: &Track) -> f64 {
        (self.arc - self.first_arc) / track.length()
    }

    /// Asks for a route from `start`, where the stopping point is in `delay` (s), to an `opening`.
    fn plan_bypass(
        &mut self,
        start: Vector,
        delay: f64,
        opening: Option<Mark>,
        track: &Track,
        now: &Situation,
    ) {
        self.bypass.rejoin = opening.map(|mark| mark.along);
        let Some(Mark { along, time }) = opening else { return self.planning.withdraw() };
        self.goal = now.beside(&place(track, along, time, now));
        let query = now.query(start, Goal::Point(self.goal));
        // Slowly, a way round what a sensor has seen can stay near to the path.
        let speed =
            if now.space.unseen.is_some() { now.speed.min(CORNER_SPEED) } else { now.speed };
        // Only a swift vehicle flies on at once. Any other stops at the opening, which may be a
        // dead end, so it must not slip in just ahead of the traffic.
        let stay = if self.bypass.fidelity == PathFidelity::Swift { FADE_TIME } else { query.stay };
        self.ask(Query { speed, delay: query.delay + delay, stay, ..query }, now);
    }

    /// Asks for a route to the next opening, if one is near. The opening that could not be reached
    /// may be the inside of a scanned object, or a pocket between two obstacles.
    pub(super) fn try_next_opening(&mut self, track: &Track, now: &Situation) {
        let (Some(rejoin), Some(query)) = (self.bypass.rejoin, self.planning.query) else { return };
        let reach = if track.path.is_closed() {
            NEXT_OPENING_REACH.min(track.length() / 2.0)
        } else {
            NEXT_OPENING_REACH
        };
        let limit = self.bypass.departure.unwrap_or(self.arc) + reach;
        let inside =
            way(track, rejoin, FORESIGHT, now).survey(&now.space, limit - rejoin, 0.0, TIGHT);
        let far_side = inside.closed.map(|mark| Mark { along: rejoin + mark.along, time: 0.0 });
        let fidelity = PathFidelity::most(track, self.laps(track), now);
        let next = far_side.and_then(|from| opening(track, from, true, fidelity, now));
        let next = next.filter(|mark| rejoin < mark.along && mark.along < limit);
        self.plan_bypass(query.start, 0.0, next, track, now);
    }
}

/// The arc at which to wait for the traffic at `mark`, if the traffic soon clears the path and a
/// place before it stays free. The mark counts from the arc `from`.
fn wait_for(track: &Track, from: f64, mark: Mark, now: &Situation) -> Option<f64> {
    let later = mark.time + FORESIGHT;
    let is_clear = |along: f64, since: f64| {
        !now.space.has_traffic(
            &place(track, from + along, mark.time, now),
            [since, later + PATH_WAIT_ALLOWANCE],
        )
    };
    let places = (1..=(mark.along / WAIT_PLACE_STEP) as u32 + 1)
        .map(|back| mark.along - WAIT_PLACE_STEP * f64::from(back));
    let mut places = places.map(|along| along.max(0.0)).take_while(|_| is_clear(mark.along, later));
    places
        .find(|&along| is_clear(along, mark.time * along / mark.along.max(WAIT_PLACE_STEP)))
        .map(|it| from + it)
}
