//! Following a curve: slowing for what is near, leaving where it is closed, and rejoining it.

use sidestep_control::Vector;

use super::detour::Detour;
use super::fade::FADE_TIME;
use super::search::{Goal, Progress};
use super::steering::{Aim, Steering};
use super::survey::{TIGHT, Way, horizon};
use super::{Passage, Situation, Step};
use crate::Law;
use crate::plan::Track;

/// How fast the stopping point closes on the place where it is to stop, in 1/s.
const STOPPING_RATE: f64 = 3.0;
/// This near to a place on the curve is at it, in m.
const NEAR: f64 = 0.03;
/// A vehicle that is stuck this near to the end has arrived, in m.
const NEAR_ENOUGH: f64 = 0.12;

/// All places are arcs, in m.
pub(super) struct AlongTrack {
    /// Nothing before this is looked at: a detour has passed it.
    cleared: f64,
    /// What the obstacles ahead allow, in m/s.
    speed: f64,
    /// Where to leave the curve.
    departure: Option<f64>,
    /// Where to come back to it.
    rejoin: Option<f64>,
}

/// The way along `track` from `arc`, where the stopping point is in `start_time` (s).
fn way<'a>(
    track: &'a Track,
    [arc, length]: [f64; 2],
    start_time: f64,
    now: &'a Situation,
) -> Way<impl Fn(f64, f64) -> Vector + 'a, impl Fn(f64) -> f64 + 'a> {
    let clock = move |time: f64| now.room.world.path_time.map_or(0.0, |now| now + time + FADE_TIME);
    Way {
        place: move |along, time| track.point(arc + along, clock(time)),
        speed: move |along| track.speed(arc + along),
        length: length.min(track.end() - arc).max(0.0),
        start_time,
    }
}

/// The first arc from `arc` on at which `track` can be joined, in m.
pub(crate) fn entry(track: &Track, arc: f64, now: &Situation) -> Option<f64> {
    let way = way(track, [arc, f64::INFINITY], 0.0, now);
    let point = (way.place)(0.0, 0.0);
    if now.room.slack(&point, 2.0 * TIGHT) >= TIGHT && now.room.is_in_bounds(&point) {
        return Some(arc);
    }
    way.opening(&now.room).map(|mark| arc + mark.along)
}

impl AlongTrack {
    pub fn new(arc: f64) -> Self {
        Self { cleared: arc, speed: 0.0, departure: None, rejoin: None }
    }

    pub fn step(
        &mut self,
        step: &Step,
        track: &Track,
        steering: &mut Steering,
        detour: &mut Detour,
    ) -> (Aim, Passage) {
        let now = step.now;
        if now.settings.law == Law::Published {
            let arrived = track.end() - steering.arc < now.speed / now.settings.gains.convergence;
            return (Aim::Curve, if arrived { Passage::Arrived } else { Passage::Underway });
        }
        if let Some(rejoin) = self.rejoin.filter(|_| detour.is_flown()) {
            if detour.progress() != Some(Progress::Found) || !detour.has_ended(now) {
                return self.go_round(step, track, rejoin, detour);
            }
            self.return_to(rejoin, track, steering, now);
            detour.cancel();
        }
        let ahead = steering.stopping_arc();
        if step.surveys {
            self.survey(step, track, ahead, detour);
        }
        let found = detour.progress() == Some(Progress::Found);
        let departs = self.departure.is_some_and(|departure| departure - ahead < NEAR);
        if departs && found {
            detour.fly(now);
            return (detour.pursue(now), Passage::Underway);
        }
        let stop = self.departure.filter(|_| !found).unwrap_or(track.end());
        let speed = track.speed(ahead).min(self.speed).min(STOPPING_RATE * (stop - ahead));
        steering.set_speed(speed.max(0.0));

        let near = if step.stall.is_stuck() { NEAR_ENOUGH } else { NEAR };
        let hopeless = self.rejoin.is_none() || detour.progress() == Some(Progress::Failed);
        let passage = if track.end() - steering.arc < near {
            Passage::Arrived
        } else if self.departure.is_some() && hopeless && stop - steering.arc < near {
            Passage::Blocked
        } else if departs || (self.departure.is_some() && hopeless && !step.stall.is_stuck()) {
            Passage::Waiting
        } else {
            Passage::Underway
        };
        (Aim::Curve, passage)
    }

    fn survey(&mut self, step: &Step, track: &Track, ahead: f64, detour: &mut Detour) {
        let (now, from) = (step.now, ahead.max(self.cleared));
        let survey = way(track, [from, horizon(now.speed)], 0.0, now).survey(&now.room, TIGHT);
        self.speed = survey.speed;
        // The curve may be open and the vehicle caught beside it.
        let (closed, time) = match survey.closed {
            _ if step.stall.is_stuck() => (from + 0.1, 0.0),
            Some(mark) => (from + mark.along, mark.time),
            None if detour.progress() == Some(Progress::Searching) => return,
            None => {
                (self.departure, self.rejoin) = (None, None);
                return detour.cancel();
            }
        };
        let departure = (closed - 0.08 - 0.3 * track.speed(closed)).max(ahead);
        let sooner = self.departure.is_none_or(|planned| departure < planned - 0.1);
        let outdated = now.room.has_traffic()
            && detour.progress() != Some(Progress::Failed)
            && detour.may_search_again(now);
        if !(sooner || outdated) {
            return;
        }
        let (start, start_time) = if departure > ahead {
            let time = time * (departure - ahead) / (closed - ahead);
            ((way(track, [departure, 0.0], 0.0, now).place)(0.0, time), time)
        } else {
            (now.stopping_point(), 0.0)
        };
        self.departure = Some(departure);
        self.search((start, start_time), (closed, time), track, now, detour);
    }

    /// Searches from a point to the first opening after an arc. Each comes with the time, in s from
    /// now, at which the stopping point is there.
    fn search(
        &mut self,
        (start, start_time): (Vector, f64),
        (arc, time): (f64, f64),
        track: &Track,
        now: &Situation,
        detour: &mut Detour,
    ) {
        let beyond = way(track, [arc, f64::INFINITY], time, now);
        let opening = beyond.opening(&now.room);
        self.rejoin = opening.map(|mark| arc + mark.along);
        match opening {
            Some(mark) => {
                let goal = now.room.eased(&(beyond.place)(mark.along, mark.time));
                detour.begin(start, start_time, Goal::Point(goal), now);
            }
            None => detour.cancel(),
        }
    }

    fn go_round(
        &mut self,
        step: &Step,
        track: &Track,
        rejoin: f64,
        detour: &mut Detour,
    ) -> (Aim, Passage) {
        let now = step.now;
        let open = !step.surveys || (detour.survey(now) && !step.stall.is_stuck());
        let halt = Aim::Velocity(Vector::zeros());
        match detour.progress() {
            Some(Progress::Failed) => return (halt, Passage::Blocked),
            Some(Progress::Searching) if detour.has_ended(now) => return (halt, Passage::Waiting),
            _ if open || !detour.may_search_again(now) => {}
            _ => {
                let time = detour.remaining() / now.speed;
                self.search((now.stopping_point(), 0.0), (rejoin, time), track, now, detour);
                if self.rejoin.is_none() {
                    return (halt, Passage::Blocked);
                }
            }
        }
        (detour.pursue(now), Passage::Underway)
    }

    /// Puts the guide abreast of the vehicle, so that it would stop at `rejoin`.
    fn return_to(&mut self, rejoin: f64, track: &Track, steering: &mut Steering, now: &Situation) {
        let [point, before] = [rejoin, rejoin - NEAR].map(|arc| track.point(arc, now.path_time()));
        let behind = (point - now.position.value()).dot(&(point - before)) / NEAR;
        let behind = behind.min(FADE_TIME * track.speed(rejoin)).max(0.0);
        steering.place_guide(rejoin - behind, behind / FADE_TIME);
        *self = Self { speed: behind / FADE_TIME, ..Self::new(rejoin) };
    }
}
