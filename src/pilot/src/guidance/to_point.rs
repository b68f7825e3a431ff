//! Going to a point and staying there: straight where that is open, round where it is not, and out
//! of the way while a moving obstacle passes through it.

use sidestep_control::Vector;

use super::detour::Detour;
use super::search::{Goal, Progress, can_land};
use super::steering::Aim;
use super::survey::{Survey, TIGHT, Way};
use super::{Passage, Situation, Step};

/// This near to the goal is at it, in m; and this near, for a vehicle that is stuck.
const NEAR: [f64; 2] = [0.04, 0.12];
/// How long before a moving obstacle gets to a place the vehicle leaves it, in s.
const WARNING: f64 = 2.5;
/// The height over the ground from which a landing goes straight down, in m.
const LANDING_HEIGHT: f64 = 0.18;
/// How far a straight line is looked along, in m.
const LINE_OF_SIGHT: f64 = 3.0;

#[derive(Clone, Copy, Default, PartialEq)]
enum Errand {
    /// The straight line is open.
    #[default]
    Straight,
    /// A route to the goal is searched for or flown.
    Round,
    /// The goal is in the way of a moving obstacle.
    Shelter,
    /// The goal is not known: a landing spot is searched for.
    Scout,
    /// The goal is in a fixed obstacle, or out of bounds.
    DeadEnd,
}

#[derive(Default)]
pub(super) struct ToPoint {
    /// In m.
    pub goal: Vector,
    errand: Errand,
    /// Where to wait while there is no route to fly, in m.
    halt: Vector,
    /// What the obstacles along the straight line allow, in m/s.
    speed: f64,
    /// Whether `goal` is a landing spot.
    has_spot: bool,
}

fn survey_line(goal: &Vector, now: &Situation) -> Survey {
    let (room, from) = (&now.room, now.stopping_point());
    let direction = (goal - from).try_normalize(1e-9).unwrap_or_default();
    let speed = now.limits.speed_along(&direction, now.speed);
    let way = Way {
        place: |along, _| from + direction * along,
        speed: |_| speed,
        length: (goal - from).norm().min(LINE_OF_SIGHT),
        start_time: 0.0,
    };
    // From inside a margin, any line that leads no deeper is open.
    let survey = way.survey(room, TIGHT.min(room.slack(&from, TIGHT) - 0.002));
    Survey { speed: survey.speed.min(speed), ..survey }
}

impl ToPoint {
    pub fn step(&mut self, step: &Step, goal: Vector, detour: &mut Detour) -> (Aim, Passage) {
        if step.surveys {
            self.goal = step.now.room.eased(&goal);
            self.survey(step, detour);
        }
        let distance = (self.goal - step.now.position.value()).norm();
        self.steer(step, distance, detour)
    }

    /// Like [`Self::step`], to just above the nearest clear spot on the `ground`.
    pub fn land(&mut self, step: &Step, ground: f64, detour: &mut Detour) -> (Aim, Passage) {
        let (now, height) = (step.now, ground + LANDING_HEIGHT);
        if self.errand == Errand::Scout && detour.progress() == Some(Progress::Found) {
            (self.goal, self.has_spot, self.errand) = (detour.end(), true, Errand::Round);
        }
        if step.surveys {
            let from = now.stopping_point();
            let is_clear = |spot: &Vector, spare| {
                let time = (spot - from).norm() / now.speed.min(now.limits.sink_max);
                can_land(&now.room, spot, ground, time, spare)
            };
            self.has_spot &= is_clear(&self.goal, TIGHT);
            let below = now.room.eased(&from.xy().push(height));
            if !self.has_spot && is_clear(&below, 0.02) && survey_line(&below, now).closed.is_none()
            {
                (self.goal, self.has_spot) = (below, true);
            }
            if self.has_spot {
                self.survey(step, detour);
            } else {
                self.search(Errand::Scout, Goal::Landing { height, ground }, from, now, detour);
            }
        }
        let offset = now.position.value() - self.goal;
        let distance = offset.xy().norm().max(offset.z - LANDING_HEIGHT / 2.0);
        self.steer(step, distance, detour)
    }

    fn survey(&mut self, step: &Step, detour: &mut Detour) {
        let (now, room, from) = (step.now, &step.now.room, step.now.stopping_point());
        let has_route = detour.is_flown() && detour.survey(now) && !step.stall.is_stuck();
        let time = (self.goal - from).norm() / now.speed;
        if time < WARNING && room.intrusion(&self.goal, [0.75 * time, time + WARNING]) > 0.0 {
            let refuge = if detour.is_flown() { detour.end() } else { self.halt };
            if self.errand != Errand::Shelter || room.intrusion(&refuge, [0.0, WARNING + 0.5]) > 0.0
            {
                self.search(Errand::Shelter, Goal::Refuge, from, now, detour);
            }
            return;
        }
        let line = survey_line(&self.goal, now);
        self.speed = line.speed;
        let is_free = room.slack(&self.goal, TIGHT) >= 0.0 && room.is_in_bounds(&self.goal);
        if line.closed.is_none()
            && (is_free || self.errand != Errand::DeadEnd)
            && !step.stall.is_stuck()
        {
            self.errand = Errand::Straight;
            return detour.cancel();
        }
        let open = line.closed.map_or(0.0, |mark| (mark.along - 0.06).max(0.0));
        let halt = from + (self.goal - from).cap_magnitude(open);
        if is_free {
            if self.errand != Errand::Round || !has_route {
                self.search(Errand::Round, Goal::Point(self.goal), halt, now, detour);
            }
        } else if self.errand != Errand::DeadEnd || open > NEAR[1] {
            (self.errand, self.halt) = (Errand::DeadEnd, halt);
            detour.cancel();
        }
    }

    /// Begins a search, unless one for the same errand is under way, was only just made, or failed.
    fn search(
        &mut self,
        errand: Errand,
        goal: Goal,
        halt: Vector,
        now: &Situation,
        detour: &mut Detour,
    ) {
        let failed = detour.progress() == Some(Progress::Failed);
        if self.errand != errand || (detour.may_search_again(now) && !failed) {
            (self.errand, self.halt) = (errand, halt);
            detour.begin(now.stopping_point(), 0.0, goal, now);
        }
    }

    fn steer(&mut self, step: &Step, distance: f64, detour: &mut Detour) -> (Aim, Passage) {
        let now = step.now;
        let near = NEAR[usize::from(step.stall.is_stuck())];
        let wanted = matches!(self.errand, Errand::Straight | Errand::Round);
        let passage = if wanted && distance < near { Passage::Arrived } else { Passage::Underway };
        let progress = detour.progress();
        if progress == Some(Progress::Found) && !detour.is_flown() {
            detour.fly(now);
        }
        if detour.is_flown() && progress != Some(Progress::Failed) {
            if !detour.has_ended(now) {
                return (detour.pursue(now), passage);
            }
            if progress == Some(Progress::Found) {
                self.halt = detour.end();
                detour.cancel();
            }
        }
        if self.errand == Errand::Straight {
            return (Aim::Point { goal: self.goal, speed: self.speed }, passage);
        }
        let offset = self.halt - now.position.value();
        let stopped = offset.norm() < NEAR[1];
        let passage = match (self.errand, progress) {
            (Errand::DeadEnd, _) | (_, Some(Progress::Failed)) if stopped => Passage::Blocked,
            _ if stopped && passage != Passage::Arrived => Passage::Waiting,
            _ => passage,
        };
        let speed =
            now.limits.speed_along(&offset.try_normalize(1e-9).unwrap_or_default(), now.speed);
        (Aim::Point { goal: self.halt, speed }, passage)
    }
}
