//! Going to a point and staying there: straight where that is open, and round where it is not.

use sidestep_control::Vector;

use super::detour::Detour;
use super::room::stay;
use super::search::{Choice, Goal, Progress, can_land};
use super::steering::Aim;
use super::survey::{FORESIGHT, Survey, TIGHT, Way};
use super::{Passage, Situation, Step};

/// This near to the goal is at it, in m; and this near, for a vehicle that can get no nearer.
const NEAR: [f64; 2] = [0.04, 0.12];
/// A vehicle that has been within the wider of those for this long, and makes no headway, can get no
/// nearer: gusts or a restless position keep it circling. In s.
const LINGERING: f64 = 3.0;
/// The height over the ground from which a landing goes straight down, in m.
const LANDING_HEIGHT: f64 = 0.18;
/// That height is at least this far over the lowest that the vehicle may fly at, so that a search
/// finds cells between the two, in m.
const LANDING_BAND: f64 = 0.12;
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
    Wait,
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
    /// Of the straight line.
    line: Survey,
    /// Whether `goal` is a landing spot.
    has_spot: bool,
    /// For how long the vehicle has been about the goal, in s.
    lingered: f64,
}

fn survey_line(goal: &Vector, now: &Situation) -> Survey {
    let (room, from) = (&now.room, now.stopping_point());
    let direction = (goal - from).try_normalize(1e-9).unwrap_or_default();
    let speed = now.limits.speed_along(&direction, now.speed);
    let way = Way {
        place: |along, _| from + direction * along,
        speed: |_| speed,
        length: (goal - from).norm(),
        terminal: true,
        start_time: 0.0,
    };
    // From inside a margin, any line that leads no deeper is open.
    let survey = way.survey(room, LINE_OF_SIGHT, TIGHT.min(room.slack(&from, TIGHT) - 0.002));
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

    /// Like [`Self::step`], to just above the nearest clear spot on the `ground`, or to `home`.
    pub fn land(
        &mut self,
        step: &Step,
        ground: f64,
        home: Option<Vector>,
        detour: &mut Detour,
    ) -> (Aim, Passage) {
        let now = step.now;
        let lowest = now.room.world.bounds[0].z + now.room.margin;
        let height = (ground + LANDING_HEIGHT).max(lowest + LANDING_BAND);
        if self.errand == Errand::Scout && detour.progress() == Some(Progress::Found) {
            (self.goal, self.has_spot, self.errand) = (detour.end(), true, Errand::Round);
        }
        if step.surveys {
            // In a hover the stopping point is mostly noise, and the spot is to be right below.
            let (here, ahead) = (now.position.value(), now.stopping_point());
            let from = if (ahead - here).norm() < NEAR[1] / 2.0 { here } else { ahead };
            let is_clear = |spot: &Vector, choice| {
                let time = (spot - from).norm() / now.speed.min(now.limits.sink_max);
                can_land(&now.room, spot, ground, time, choice)
            };
            self.has_spot &= is_clear(&self.goal, Choice::Keep);
            let below = now.room.eased(&from.xy().push(height));
            if !self.has_spot {
                let home = home.map(|home| home.xy().push(height));
                let is_open =
                    is_clear(&below, Choice::Search) && survey_line(&below, now).closed.is_none();
                let spot =
                    is_open.then_some(below).or(home.filter(|home| is_clear(home, Choice::Keep)));
                (self.goal, self.has_spot) = (spot.unwrap_or(from), spot.is_some());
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

    /// Notes that something has taken the vehicle away from where it was going.
    pub fn displace(&mut self, now: &Situation) {
        (self.errand, self.halt) = (Errand::Wait, now.stopping_point());
    }

    fn survey(&mut self, step: &Step, detour: &mut Detour) {
        let (now, room, from) = (step.now, &step.now.room, step.now.stopping_point());
        self.line = survey_line(&self.goal, now);
        let is_free = room.slack(&self.goal, TIGHT) >= 0.0 && room.is_in_bounds(&self.goal);
        let obstruction = self.line.traffic.or(self.line.closed);
        if obstruction.is_none()
            && (is_free || self.errand != Errand::DeadEnd)
            && !step.stall.is_stuck()
        {
            self.errand = Errand::Straight;
            return detour.cancel();
        }
        let short = if self.line.traffic.is_some() { 0.15 } else { 0.06 };
        let open = obstruction.map_or(0.0, |mark| (mark.along - short).max(0.0));
        let halt = from + (self.goal - from).cap_magnitude(open);
        let time = (self.goal - from).norm() / now.speed;
        let taken = time < FORESIGHT / 2.0 && room.intrusion(&self.goal, stay(time)) > 0.0;
        if is_free && !taken {
            if self.errand != Errand::Round || !detour.is_good(step) {
                self.search(Errand::Round, Goal::Point(self.goal), halt, now, detour);
            }
            return;
        }
        let errand = if is_free { Errand::Wait } else { Errand::DeadEnd };
        if self.errand != errand || open > NEAR[1] {
            (self.errand, self.halt) = (errand, halt);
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
        if self.errand != errand {
            detour.cancel();
        }
        if detour.may_search_again(now) {
            (self.errand, self.halt) = (errand, halt);
            detour.begin(now.stopping_point(), 0.0, goal, now);
        }
    }

    fn steer(&mut self, step: &Step, distance: f64, detour: &mut Detour) -> (Aim, Passage) {
        let now = step.now;
        self.lingered = if distance < NEAR[1] { self.lingered + now.elapsed } else { 0.0 };
        let circles = self.lingered > LINGERING && !step.stall.makes_headway();
        let near = NEAR[usize::from(circles || step.stall.is_stuck())];
        let arrived = matches!(self.errand, Errand::Straight | Errand::Round) && distance < near;
        let unless_arrived = |passage| if arrived { Passage::Arrived } else { passage };
        if self.errand == Errand::Straight {
            let aim = Aim::Point { goal: self.goal, speed: self.line.speed };
            return (aim, unless_arrived(Passage::Underway));
        }
        if let Some((aim, passage)) = detour.pursue(now) {
            return (aim, unless_arrived(passage));
        }
        if detour.is_complete(now) {
            self.halt = detour.end();
            detour.cancel();
        }
        let offset = self.halt - now.position.value();
        let stopped = offset.norm() < NEAR[1];
        let no_way = self.errand == Errand::DeadEnd || detour.progress() == Some(Progress::Failed);
        let passage = match (stopped, no_way) {
            (true, true) => Passage::Blocked,
            (false, true) if step.stall.is_stuck() => Passage::Blocked,
            (false, true) => Passage::Underway,
            (_, false) => Passage::Waiting,
        };
        let direction = offset.try_normalize(1e-9).unwrap_or_default();
        let speed = now.limits.speed_along(&direction, now.speed);
        (Aim::Point { goal: self.halt, speed }, unless_arrived(passage))
    }
}
