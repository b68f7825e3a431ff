//! Looking along a way: how fast it may be flown, where it is closed, and where it opens again.

use sidestep_control::{FADE_TIME, Vector};

use super::fidelity::PathFidelity;
use super::tuning::{
    DETOUR_SPEED_SHARE, FORESIGHT, HORIZON_AT_REST, LEAST_SAMPLE_STEP, LONGEST_HOP,
    LONGEST_SAMPLE_STEP, LONGEST_TRAFFIC_STEP, MOST_OPENING_SAMPLES, MOST_SAMPLES, NARROWED_SHARE,
    OPENING_LENGTH, OPENING_SLACK, OPENING_SLACK_TIME, OPENING_STEP_GROWTH, OPENING_STEP_SHARE,
    OPENING_UNSEEN_FACTOR, OPENING_UNSEEN_SLACK, PATH_HORIZON_TIME, SAMPLE_STEP_SHARE,
    SHORTEST_HOP, TIGHT,
};
use crate::planner::{BRAKING, Space};

/// A stretch of a path or a route to check for obstacles and traffic.
pub(crate) struct Way<Place, Speed> {
    /// The point at a distance (m) along it, at a time (s from now).
    pub place: Place,
    /// The speed that is wanted at a distance along it, in m/s.
    pub speed: Speed,
    /// In m.
    pub length: f64,
    /// When the vehicle's stopping point is at its start, in s from now.
    pub start_time: f64,
    /// How much sooner or later than predicted the vehicle may pass a place, in s.
    pub leeway: f64,
}

/// A place along a way.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    /// In m.
    pub along: f64,
    /// When the vehicle's stopping point is there, in s from now.
    pub time: f64,
}

/// What a look along a [`Way`] has found.
#[derive(Clone, Copy, Default)]
pub(crate) struct Survey {
    /// The highest speed that fixed obstacles allow at the start, in m/s.
    pub speed: f64,
    /// Whether some place allows much less than the speed that is wanted there.
    pub is_narrowed: bool,
    /// The first place that a fixed obstacle or a bound closes.
    pub closed: Option<Mark>,
    /// The first place before that where the vehicle would have to give way.
    pub traffic: Option<Mark>,
}

/// How far ahead a way is looked at from `speed` (m/s), in m.
pub(super) fn horizon(speed: f64) -> f64 {
    HORIZON_AT_REST + PATH_HORIZON_TIME * speed
}

/// Whether traffic occupies `point` (m) both when the vehicle arrives and after `patience` (s). The
/// stopping point arrives in `time` (s).
pub(super) fn is_taken(space: &Space, point: &Vector, time: f64, patience: f64) -> bool {
    [FADE_TIME, patience].iter().all(|wait| space.has_traffic(point, [time + wait; 2]))
}

impl<Place: Fn(f64, f64) -> Vector, Speed: Fn(f64) -> f64> Way<Place, Speed> {
    /// Checks the way up to `horizon` for traffic and for less slack than `tight`. Only the stretch
    /// up to `flown` limits the speed. All are in m.
    pub fn survey(&self, space: &Space, horizon: f64, flown: f64, tight: f64) -> Survey {
        let has_traffic = space.traffic_speed().is_some();
        let longest_step = if has_traffic { LONGEST_TRAFFIC_STEP } else { LONGEST_SAMPLE_STEP };
        let mut mark = Mark { along: 0.0, time: self.start_time };
        let mut survey = Survey { speed: f64::INFINITY, ..Survey::default() };
        for _ in 0..MOST_SAMPLES {
            let (point, wanted) = ((self.place)(mark.along, mark.time), (self.speed)(mark.along));
            let slack = space.slack(&point, space.slack_for(wanted) + longest_step);
            let speed = space.speed(slack);
            if mark.along <= flown.max(0.0) {
                survey.speed =
                    survey.speed.min((speed * speed + 2.0 * BRAKING * mark.along).sqrt());
            }
            survey.is_narrowed |= speed < NARROWED_SHARE * wanted;
            if slack < tight || !space.is_in_bounds(&point) {
                return Survey { closed: Some(mark), ..survey };
            }
            if has_traffic && survey.traffic.is_none() && self.meets(space, &point, mark) {
                survey.traffic = Some(mark);
            }
            if mark.along >= self.length.min(horizon) {
                break;
            }
            let step = (SAMPLE_STEP_SHARE * slack).clamp(LEAST_SAMPLE_STEP, longest_step);
            mark = self.after(mark, step, speed.min(wanted));
        }
        survey
    }

    /// The first place at which to rejoin the way: one with room for `speed_share` of the speed, or
    /// the best place of a short opening, or else a free end. Traffic that leaves within `patience`
    /// (s) is ignored.
    pub fn opening(&self, space: &Space, speed_share: f64, patience: f64) -> Option<Mark> {
        // What a sensor has seen may go on out of its sight.
        let unseen = space.unseen.map_or(0.0, |unseen| unseen + OPENING_UNSEEN_SLACK);
        let mut mark = Mark { along: 0.0, time: self.start_time };
        // Where the opening began, its most slack and the place of that.
        let mut opening = None::<(f64, f64, Mark)>;
        for sample in 0..MOST_OPENING_SAMPLES {
            let (point, wanted) = ((self.place)(mark.along, mark.time), (self.speed)(mark.along));
            let roomy =
                2.0 * TIGHT + speed_share * (OPENING_SLACK + OPENING_SLACK_TIME * wanted) + unseen;
            let slack = space.slack(&point, 2.0 * roomy);
            let is_open = slack >= 2.0 * TIGHT && space.is_in_bounds(&point);
            if is_open && !is_taken(space, &point, mark.time, patience) {
                let (since, most, best) = opening.get_or_insert((mark.along, slack, mark));
                if slack > *most {
                    (*most, *best) = (slack, mark);
                }
                if slack >= roomy
                    || mark.along - *since >= OPENING_LENGTH + OPENING_UNSEEN_FACTOR * unseen
                {
                    return Some(*best);
                }
            } else if let Some((.., best)) =
                opening.take().filter(|_| !is_open && space.unseen.is_none())
            {
                return Some(best);
            }
            if mark.along >= self.length {
                return space.is_free(&space.eased(&point)).then_some(mark);
            }
            mark = self.next_try(mark, sample, -slack - space.margin);
        }
        None
    }

    /// The first place that the vehicle can come within `reach` (m) of. If it `is_beside` the start
    /// already, the search skips that stretch, or moves along it in short hops when the fidelity is
    /// exhaustive.
    pub(super) fn next_stop(
        &self,
        space: &Space,
        reach: f64,
        is_beside: bool,
        fidelity: PathFidelity,
    ) -> Option<Mark> {
        let mut mark = Mark { along: 0.0, time: self.start_time };
        let (hops, patience) = (fidelity == PathFidelity::Exhaustive, fidelity.patience());
        let mut last = is_beside.then_some(mark);
        for sample in 0..MOST_OPENING_SAMPLES {
            let point = (self.place)(mark.along, mark.time);
            let (slack, is_near) =
                (space.slack(&point, reach), space.beside(&point, reach).is_some());
            if is_near && !is_taken(space, &point, mark.time, patience) {
                if last.replace(mark).is_none()
                    || slack >= 2.0 * TIGHT
                    || (hops && mark.along >= LONGEST_HOP)
                {
                    return Some(mark);
                }
            } else if let Some(last) = last.take().filter(|last| hops && last.along >= SHORTEST_HOP)
            {
                return Some(last);
            }
            if mark.along >= self.length {
                return space.is_free(&space.eased(&point)).then_some(mark);
            }
            mark = self.next_try(mark, sample, -slack - reach);
        }
        None
    }

    /// The sample after `mark` in a search for an opening. No opening is within `depth` (m) of
    /// `mark`, and `count` samples have been tried.
    fn next_try(&self, mark: Mark, count: u32, depth: f64) -> Mark {
        let step = depth.max(
            OPENING_STEP_SHARE * LEAST_SAMPLE_STEP * (1.0 + f64::from(count) / OPENING_STEP_GROWTH),
        );
        // Going round takes longer than going through.
        self.after(mark, step, DETOUR_SPEED_SHARE * (self.speed)(mark.along))
    }

    fn meets(&self, space: &Space, point: &Vector, Mark { time, .. }: Mark) -> bool {
        let window = [-self.leeway, self.leeway].map(|off| time + FADE_TIME + off);
        time < FORESIGHT && space.has_traffic(point, window)
    }

    fn after(&self, mark: Mark, step: f64, speed: f64) -> Mark {
        Mark { along: (mark.along + step).min(self.length), time: mark.time + step / speed }
    }
}
