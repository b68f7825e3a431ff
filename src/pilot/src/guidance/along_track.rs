//! Following a curve: slowing for what is near, waiting for what will pass, leaving the curve where
//! it is closed, and rejoining it.

use sidestep_control::Vector;

use super::detour::Detour;
use super::fade::FADE_TIME;
use super::search::{Goal, Progress};
use super::steering::{Aim, Steering};
use super::survey::{Mark, STOPPING_RATE, Survey, TIGHT, Way, horizon};
use super::{Passage, Situation, Step, lookout};
use crate::Law;
use crate::plan::Track;

/// This near to a place on the curve is at it, in m.
const NEAR: f64 = 0.03;
/// A vehicle that is stuck this near to a place is at it, in m.
const NEAR_ENOUGH: f64 = 0.12;
/// Traffic that passes within this time is waited for, in s.
const WORTH_WAITING: f64 = 4.0;

/// Places on the curve are arcs, in m.
pub(super) struct AlongTrack {
    /// Nothing before this is looked at: a detour has passed it.
    cleared: f64,
    survey: Survey,
    /// Where to leave the curve.
    departure: Option<f64>,
    /// Where to come back to it.
    rejoin: Option<f64>,
    /// Whether the vehicle is off the curve.
    away: bool,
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
        speed: move |along| track.speed(arc + along),
        length: (track.end() - arc).max(0.0),
        terminal: true,
        start_time,
    }
}

/// The point at `arc` when a vehicle whose stopping point is there in `time` (s) gets there.
fn place(track: &Track, arc: f64, time: f64, now: &Situation) -> Vector {
    track.point(arc, now.room.world.path_time.map_or(0.0, |now| now + time + FADE_TIME))
}

/// The first arc from `arc` on at which `track` can be joined, in m.
pub(crate) fn entry(track: &Track, arc: f64, now: &Situation) -> Option<f64> {
    let point = place(track, arc, 0.0, now);
    if now.room.slack(&point, 2.0 * TIGHT) >= TIGHT && now.room.is_in_bounds(&point) {
        return Some(arc);
    }
    way(track, arc, 0.0, now).opening(&now.room, 0.0).map(|mark| arc + mark.along)
}

impl AlongTrack {
    pub fn new(arc: f64) -> Self {
        Self { cleared: arc, survey: Survey::default(), departure: None, rejoin: None, away: false }
    }

    /// Notes that something has taken the vehicle off the curve, whose guide was to stop at `arc`.
    pub fn displace(&mut self, arc: f64) {
        self.rejoin = self.rejoin.filter(|_| self.away).or(Some(arc.max(self.cleared)));
        self.away = true;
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
            // It finds its own way, but slows for bends and for the end as the hardened law does.
            let ahead = steering.stopping_arc();
            let speed = track.speed(ahead).min(STOPPING_RATE * (track.end() - ahead));
            steering.set_speed(speed.max(0.0));
            let arrived = track.end() - steering.arc < NEAR_ENOUGH;
            return (Aim::Curve, if arrived { Passage::Arrived } else { Passage::Underway });
        }
        if step.surveys && !self.away && is_astray(track, steering.arc, now) {
            detour.cancel();
            self.displace(steering.stopping_arc());
        }
        if detour.progress() == Some(Progress::Failed) && now.room.world.has_shell() {
            self.pass_over_hollow(track, steering.arc, now, detour);
        }
        if self.away {
            match self.rejoin {
                Some(rejoin) if detour.is_complete(now) => {
                    self.return_to(rejoin, track, steering, now)
                }
                _ => return self.go_round(step, track, detour),
            }
            detour.cancel();
        }
        let ahead = steering.stopping_arc();
        if step.surveys {
            self.look_ahead(step, track, ahead, detour);
        }
        let found = detour.progress() == Some(Progress::Found);
        let departs = self.departure.is_some_and(|departure| departure - ahead < NEAR);
        if departs && found {
            self.away = true;
            return self.go_round(step, track, detour);
        }
        let stop = self.departure.filter(|_| !found).unwrap_or(track.end());
        let speed = track.speed(ahead).min(self.survey.yielding_speed());
        steering.set_speed(speed.min(STOPPING_RATE * (stop - ahead)).max(0.0));

        let near = if step.stall.is_stuck() { NEAR_ENOUGH } else { NEAR };
        let no_way = self.rejoin.is_none() || detour.progress() == Some(Progress::Failed);
        let dead_end = self.departure.is_some() && no_way;
        let passage = if track.end() - steering.arc < near {
            Passage::Arrived
        } else if dead_end && stop - steering.arc < near && !track.path.is_moving() {
            Passage::Blocked
        } else if departs || (dead_end && !step.stall.is_stuck()) {
            Passage::Waiting
        } else if self.survey.must_yield() {
            Passage::Yielding
        } else {
            Passage::Underway
        };
        (Aim::Curve, passage)
    }

    fn look_ahead(&mut self, step: &Step, track: &Track, ahead: f64, detour: &mut Detour) {
        let (now, from) = (step.now, ahead.max(self.cleared));
        self.survey = way(track, from, 0.0, now).survey(&now.room, horizon(now.speed), TIGHT);
        let mut lasting = self.survey.traffic.take();
        if let Some(wait) = lasting.and_then(|mark| wait_for(track, from, mark, now)) {
            (self.survey.traffic, lasting) = (Some(wait), None);
        }
        let (closed, time) = match lasting.or(self.survey.closed) {
            // The curve may be open and the vehicle caught beside it.
            _ if step.stall.is_stuck() => (from + 0.1, 0.0),
            Some(mark) => (from + mark.along, mark.time),
            None => {
                (self.departure, self.rejoin) = (None, None);
                return detour.cancel();
            }
        };
        // Where the curve doubles back, leaving it early would cut off more than the obstacle does.
        let lead = 0.08 + 0.2 * track.speed(closed);
        let early = (closed - lead).max(ahead);
        let beyond = way(track, closed, time, now);
        let mut opening = beyond.opening(&now.room, 1.0).map(|mark| shifted(mark, closed));
        let doubles_back = opening.is_some_and(|Mark { along, time }| {
            let chord = place(track, along, time, now) - place(track, early, time, now);
            lasting.is_none() && chord.norm() < 0.7 * (along - early)
        });
        let departure = if doubles_back { (closed - 0.06).max(ahead) } else { early };
        let sooner = self.departure.is_none_or(|planned| departure < planned - 0.1);
        // A route that is about to be flown is kept; it is watched from then on.
        let changing = now.room.has_traffic() || track.path.is_moving();
        let unused = departure - ahead > NEAR || self.rejoin.is_none();
        let outdated = changing && unused && detour.may_search_again(now);
        if !(sooner || outdated) {
            return;
        }
        let (start, start_time) = if departure > ahead {
            let time = time * (departure - ahead) / (closed - ahead);
            (place(track, departure, time, now), time)
        } else {
            (now.stopping_point(), 0.0)
        };
        self.departure = Some(departure);
        if doubles_back {
            opening = beyond.opening(&now.room, 0.0).map(|mark| shifted(mark, closed));
        }
        self.search(start, start_time, opening, track, now, detour);
    }

    /// Searches from `start`, where the stopping point is in `start_time` (s), to an `opening`.
    fn search(
        &mut self,
        start: Vector,
        start_time: f64,
        opening: Option<Mark>,
        track: &Track,
        now: &Situation,
        detour: &mut Detour,
    ) {
        self.rejoin = opening.map(|mark| mark.along);
        match opening {
            Some(mark) => {
                let goal = now.room.eased(&place(track, mark.along, mark.time, now));
                detour.begin(start, start_time, Goal::Point(goal), now);
            }
            None => detour.cancel(),
        }
    }

    /// A cloud is only a surface, so an opening that no way leads to may be the inside of a thing.
    /// Tries the opening after it, unless that is far from the guide at `arc`.
    fn pass_over_hollow(&mut self, track: &Track, arc: f64, now: &Situation, detour: &mut Detour) {
        const REACH: f64 = 4.0; // m
        let Some(rejoin) = self.rejoin else { return };
        let limit =
            arc + if track.path.is_closed() { REACH.min(track.length() / 2.0) } else { REACH };
        let inside = way(track, rejoin, 0.0, now).survey(&now.room, limit - rejoin, TIGHT);
        let Some(far_side) = inside.closed.map(|mark| rejoin + mark.along) else { return };
        let opening = way(track, far_side, 0.0, now).opening(&now.room, 0.0);
        let opening = opening.map(|mark| shifted(mark, far_side));
        if opening.is_some_and(|mark| rejoin < mark.along && mark.along < limit) {
            let departure = self.departure.filter(|_| !self.away);
            let start = departure.map_or(now.stopping_point(), |arc| place(track, arc, 0.0, now));
            self.search(start, 0.0, opening, track, now, detour);
        }
    }

    fn go_round(&mut self, step: &Step, track: &Track, detour: &mut Detour) -> (Aim, Passage) {
        let (now, halt) = (step.now, Aim::Velocity(Vector::zeros()));
        let Some(rejoin) = self.rejoin.filter(|_| detour.progress() != Some(Progress::Failed))
        else {
            return (halt, Passage::Blocked);
        };
        if step.surveys && !detour.is_good(step) && detour.may_search_again(now) {
            // What the camera has just revealed may well go on out of its sight.
            let rejoin =
                (rejoin + now.room.camera.map_or(0.0, |_| lookout::STRIDE)).min(track.end());
            let from = now.stopping_point();
            let time = (place(track, rejoin, 0.0, now) - from).norm() / now.speed;
            let opening = way(track, rejoin, time, now).opening(&now.room, 0.0);
            self.search(from, 0.0, opening.map(|mark| shifted(mark, rejoin)), track, now, detour);
        }
        detour.pursue(now).unwrap_or((halt, Passage::Waiting))
    }

    /// Puts the guide abreast of the vehicle, so that it would stop at `rejoin`.
    fn return_to(&mut self, rejoin: f64, track: &Track, steering: &mut Steering, now: &Situation) {
        let [point, before] = [rejoin, rejoin - NEAR].map(|arc| track.point(arc, now.path_time()));
        let behind = (point - now.position.value()).dot(&(point - before)) / NEAR;
        let behind = behind.min(FADE_TIME * track.speed(rejoin)).max(0.0);
        steering.place_guide(rejoin - behind, behind / FADE_TIME);
        *self = Self::new(rejoin);
        self.survey.speed = behind / FADE_TIME;
    }
}

/// Whether the vehicle is too far from the guide at `arc` for the curve to say what is in its way.
fn is_astray(track: &Track, arc: f64, now: &Situation) -> bool {
    let offset = now.position.value() - track.point(arc, now.path_time());
    offset.norm() > 0.3 + FADE_TIME * now.speed
}

/// `mark`, of a way that begins at `arc`, as a mark of the whole curve.
fn shifted(mark: Mark, arc: f64) -> Mark {
    Mark { along: arc + mark.along, ..mark }
}

/// Where to wait for the traffic at `mark`, if that soon clears the curve and spares a place before
/// it. Both marks count from the arc `from`.
fn wait_for(track: &Track, from: f64, mark: Mark, now: &Situation) -> Option<Mark> {
    const STEP: f64 = 0.1; // m
    const CLEAR_OF_IT: f64 = 0.02; // m
    let later = mark.time + WORTH_WAITING;
    let intrusion = |along: f64, since: f64| {
        now.room.intrusion(&place(track, from + along, mark.time, now), [since, later + 1.0])
    };
    if intrusion(mark.along, later) > 0.0 {
        return None;
    }
    let places = (0..=(mark.along / STEP) as u32).map(|back| mark.along - STEP * f64::from(back));
    let mut places =
        places.map(|along| Mark { along, time: mark.time * along / mark.along.max(STEP) });
    places.find(|wait| intrusion((wait.along - STEP).max(0.0), wait.time) <= CLEAR_OF_IT)
}
