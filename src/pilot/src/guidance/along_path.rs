//! A leg along the path: where to wait for traffic, where to leave the path, and where to rejoin it.

use sidestep_control::Vector;

use super::fade::FADE_TIME;
use super::mode::{Event, Mode};
use super::survey::{FORESIGHT, Mark, TIGHT, Way, horizon};
use super::{NEAR, Navigator, Situation};
use crate::plan::Track;
use crate::planner::{CORNER_SPEED, Goal, Query, Space};

/// The share of a path that detours may leave out for the sake of speed.
const LEFT_OUT_MAX: f64 = 0.25;
/// For how long traffic on the path is waited for, in s: in haste, and when the vehicle is thorough.
const PATIENCE: [f64; 2] = [6.0, 20.0];

/// Places on the path, as arcs in m.
#[derive(Clone, Copy, Default)]
pub(super) struct Bypass {
    /// Where to stop for traffic that will pass.
    pub wait: Option<f64>,
    /// Where to leave the path, and where to come back to it.
    pub departure: Option<f64>,
    pub rejoin: Option<f64>,
    /// Whether so much of the path is closed that the vehicle flies all the rest, though it must
    /// nearly stop at each obstacle for that.
    pub is_thorough: bool,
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
        leeway: 0.3,
    }
}

/// The point at `arc` when a vehicle whose stopping point is there in `time` (s) gets there.
fn place(track: &Track, arc: f64, time: f64, now: &Situation) -> Vector {
    track.point(arc, now.space.world.path_time.map_or(0.0, |now| now + time + FADE_TIME))
}

/// The first opening from `arc` on, as a mark of the whole path.
fn opening(track: &Track, arc: f64, time: f64, is_thorough: bool, now: &Situation) -> Option<Mark> {
    let (haste, patience) = if is_thorough { (0.0, PATIENCE[1]) } else { (1.0, PATIENCE[0]) };
    let mark = way(track, arc, time, now).opening(&now.space, haste, patience)?;
    // A lap that is closed but for where the vehicle is leads nowhere.
    let is_ahead = !track.path.is_closed() || mark.along < 0.9 * track.length();
    is_ahead.then_some(Mark { along: arc + mark.along, ..mark })
}

/// About how much of `track` detours at speed would leave out for fixed obstacles, as a share.
fn share_left_out(track: &Track, now: &Situation) -> f64 {
    const SAMPLES: u8 = 100;
    let is_left_out = |sample: &u8| {
        let arc = track.length() * f64::from(*sample) / f64::from(SAMPLES);
        let room = 0.05 + 0.15 * track.speed(arc);
        now.space.slack(&place(track, arc, 0.0, now), 2.0 * room) < room
    };
    (0..SAMPLES).filter(is_left_out).count() as f64 / f64::from(SAMPLES)
}

/// The first arc from `arc` on at which `track` can be joined, in m.
pub(crate) fn entry(track: &Track, arc: f64, now: &Situation) -> Option<f64> {
    // What waits for the `follow` phase will leave, and closes no part of the path.
    let space = Space { world: now.space.world.started(), ..now.space };
    let is_free = space.is_free(&space.eased(&place(track, arc, 0.0, now)));
    if is_free {
        Some(arc)
    } else {
        way(track, arc, 0.0, now).opening(&space, 0.0, PATIENCE[1]).map(|mark| arc + mark.along)
    }
}

impl Navigator {
    pub(super) fn review_path(&mut self, track: &Track, now: &Situation) {
        let offset =
            now.position.value() + self.steering.lead() - track.point(self.arc, now.path_time());
        if self.mode == Mode::Following && offset.norm() > 0.3 + FADE_TIME * now.speed {
            self.fire(Event::Stranded, now);
        }
        if self.mode == Mode::Following {
            return self.look_along(track, now);
        }
        // Off the path. A moving path or the traffic may have made the place to rejoin it a bad one.
        let (from, arc) = (now.stopping_point(), self.bypass.rejoin.unwrap_or(self.arc));
        self.bypass.is_thorough |= self.bypass.departure.is_none() && !self.is_streamed;
        let time = (place(track, arc, 0.0, now) - from).norm() / now.speed;
        let goal = now.space.eased(&place(track, arc, time, now));
        if self.bypass.rejoin.is_none() || self.needs_route(Goal::Point(goal), now) {
            let patience = PATIENCE[usize::from(self.bypass.is_thorough)];
            let is_taken =
                [0.0, patience].iter().all(|wait| now.space.has_traffic(&goal, [time + wait; 2]));
            let stands = now.space.is_free(&goal) && now.space.unseen.is_none() && !is_taken;
            let mark = if stands {
                Some(Mark { along: arc, time })
            } else {
                opening(track, arc, time, self.bypass.is_thorough, now)
            };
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
        let caught = is_stuck.then_some(Mark { along: 0.1, time: 0.0 });
        let Some(Mark { along, time }) = caught.or(lasting).or(self.survey.closed) else {
            (self.bypass.departure, self.bypass.rejoin) = (None, None);
            return self.planning.withdraw();
        };
        if self.bypass.departure.is_none() {
            let passed_over = self.passed_over / self.arc.max(track.length());
            self.bypass.is_thorough =
                !self.is_streamed && share_left_out(track, now).max(passed_over) > LEFT_OUT_MAX;
        }
        let haste =
            if self.bypass.is_thorough { 0.0 } else { 0.07 + 0.15 * track.speed(ahead + along) };
        let lead = haste + now.space.unseen.unwrap_or(0.0);
        let departure = ahead + (along - lead).max(0.0);
        let is_sooner = self.bypass.departure.is_none_or(|planned| departure < planned - 0.1);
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
            self.plan_bypass(
                start,
                delay,
                opening(track, ahead + along, time, self.bypass.is_thorough, now),
                track,
                now,
            );
        }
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
        self.goal = now.space.eased(&place(track, along, time, now));
        let query = now.query(start, Goal::Point(self.goal));
        // Slowly, a way round what a sensor has seen can stay near to the path.
        let speed =
            if now.space.unseen.is_some() { now.speed.min(CORNER_SPEED) } else { now.speed };
        self.ask(Query { speed, delay: query.delay + delay, stay: FADE_TIME, ..query }, now);
    }

    /// An opening that no way leads to may be the inside of a scanned thing, or a pocket between
    /// two. Tries the one after it, unless that is far on.
    pub(super) fn try_next_opening(&mut self, track: &Track, now: &Situation) {
        const REACH: f64 = 4.0; // m
        let (Some(rejoin), Some(query)) = (self.bypass.rejoin, self.planning.query) else { return };
        let reach = if track.path.is_closed() { REACH.min(track.length() / 2.0) } else { REACH };
        let limit = self.bypass.departure.unwrap_or(self.arc) + reach;
        let inside =
            way(track, rejoin, FORESIGHT, now).survey(&now.space, limit - rejoin, 0.0, TIGHT);
        let next =
            inside.closed.and_then(|mark| opening(track, rejoin + mark.along, 0.0, true, now));
        let next = next.filter(|mark| rejoin < mark.along && mark.along < limit);
        self.plan_bypass(query.start, 0.0, next, track, now);
    }
}

/// The arc at which to wait for the traffic at `mark`, if that soon clears the path and spares a
/// place before it. The mark counts from the arc `from`.
fn wait_for(track: &Track, from: f64, mark: Mark, now: &Situation) -> Option<f64> {
    const STEP: f64 = 0.1; // m
    let later = mark.time + FORESIGHT;
    let is_clear = |along: f64, since: f64| {
        !now.space.has_traffic(&place(track, from + along, mark.time, now), [since, later + 1.0])
    };
    let places =
        (1..=(mark.along / STEP) as u32 + 1).map(|back| mark.along - STEP * f64::from(back));
    let mut places = places.map(|along| along.max(0.0)).take_while(|_| is_clear(mark.along, later));
    places
        .find(|&along| is_clear(along, mark.time * along / mark.along.max(STEP)))
        .map(|it| from + it)
}
