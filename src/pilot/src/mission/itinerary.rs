//! How far a plan has been flown, and which leg of it comes next.

use sidestep_control::Vector;

use super::cue;
use super::tuning::{
    CLIMB_TO_COMMANDS, EARLY_JOIN_DISTANCE, END_DISTANCE, ROUGH_JOIN_DISTANCE, ROUGH_JOIN_TIME,
    SETTLING_TIME,
};
use crate::guidance::{Leg, LegStatus, Navigator, Situation, entry};
use crate::plan::{Plan, Task};
use crate::shield::Shield;
use crate::timed::{Schedule, Timekeeper};
use crate::track::Track;

#[derive(Clone, Copy, Default, PartialEq)]
enum ItineraryState {
    /// The place at which to join the path has yet to be chosen.
    #[default]
    NotStarted,
    /// Flying to that place.
    Join,
    /// Flying the path or the setpoints.
    Follow,
    /// At the end of an open path or of the setpoints.
    Rest,
    /// Flying velocity commands.
    Commanded,
}

#[derive(Default)]
pub(super) struct Itinerary {
    state: ItineraryState,
    /// In this state, or at this setpoint, in s.
    time: f64,
    /// The arc at which a closed curve was first joined, in m.
    first_arc: Option<f64>,
    /// Where to fly to in place of an entry that an obstacle will set off towards, in m.
    aside: Option<Vector>,
    setpoint: usize,
    /// Whether the vehicle has been at the setpoint, or has settled at the end.
    reached: bool,
    pub timekeeper: Timekeeper,
    pub shield: Shield,
    /// The height to climb to before velocity commands are obeyed, in m.
    pub least_height: f64,
    /// See [`crate::Status::progress`].
    pub progress: f64,
    /// See [`crate::Status::target`].
    pub target: Vector,
    /// The target's arc, in m, if it is on a curve.
    target_arc: Option<f64>,
}

impl Itinerary {
    /// The itinerary of a vehicle that is already on an open path.
    pub fn following() -> Self {
        Self { state: ItineraryState::Follow, first_arc: Some(0.0), ..Self::default() }
    }

    pub fn is_joining(&self) -> bool {
        matches!(self.state, ItineraryState::NotStarted | ItineraryState::Join)
    }

    /// Whether a landing now leaves nothing out: the plan is at its end, or has none.
    pub fn is_flown(&self) -> bool {
        matches!(self.state, ItineraryState::Rest | ItineraryState::Commanded)
    }

    pub fn is_commanded(&self) -> bool {
        self.state == ItineraryState::Commanded
    }

    pub fn is_finished(&self) -> bool {
        self.state == ItineraryState::Rest && self.reached
    }

    /// Whether a lap of a closed `plan` is behind the vehicle, or all of any other.
    pub fn has_flown_once(&self, plan: &Plan) -> bool {
        if plan.is_closed() {
            self.progress >= 1.0
        } else {
            self.is_finished() || self.is_commanded()
        }
    }

    /// Notes that the vehicle leaves the plan, so that it later rejoins where it left.
    pub fn interrupt(&mut self) {
        self.shield.interrupt();
        if !self.is_flown() {
            self.state = ItineraryState::NotStarted;
            self.timekeeper.interrupt();
        }
    }

    /// The next leg, or `None` if no part of the curve can be joined.
    pub fn step(&mut self, plan: &Plan, now: &Situation, navigator: &mut Navigator) -> Option<Leg> {
        self.time += now.elapsed;
        match &plan.task {
            Task::Track(track) => self.along(track, now, navigator),
            Task::Timed(schedule) => self.on_time(schedule, now, navigator),
            Task::Setpoints { points, hold } => self.through(points, *hold, now, navigator),
            Task::Commanded => Some(self.as_commanded(now, navigator)),
        }
    }

    fn as_commanded(&mut self, now: &Situation, navigator: &mut Navigator) -> Leg {
        if self.state == ItineraryState::NotStarted {
            let here = now.stopping_point();
            self.target = now.space.inside(&here.xy().push(here.z.max(self.least_height)));
            self.enter(ItineraryState::Join, navigator);
        }
        // Under a table, the vehicle obeys from as high as it gets.
        let is_held_back = navigator.is_short() || self.time > CLIMB_TO_COMMANDS;
        let has_ended = matches!(navigator.leg_status(), LegStatus::Arrived | LegStatus::Blocked);
        if self.state == ItineraryState::Join && !(has_ended || (is_held_back && self.time > 0.0)) {
            return Leg::Point(self.target);
        }
        self.state = ItineraryState::Commanded;
        let leg = self.shield.step(now, navigator);
        self.target =
            if let Leg::Point(_) = leg { now.position.value() } else { self.shield.position() };
        leg
    }

    fn enter(&mut self, state: ItineraryState, navigator: &mut Navigator) {
        (self.state, self.time, self.reached) = (state, 0.0, false);
        navigator.begin_leg();
    }

    fn along(&mut self, track: &Track, now: &Situation, navigator: &mut Navigator) -> Option<Leg> {
        let arrived = navigator.leg_status() == LegStatus::Arrived;
        let aside = self.aside.filter(|_| self.state == ItineraryState::Join);
        let offset = aside.unwrap_or(self.target) - now.position.value();
        let distance = || offset.norm();
        match self.state {
            ItineraryState::NotStarted => {
                let arc = match self.first_arc {
                    Some(_) => navigator.arc(),
                    None if track.path.is_closed() => {
                        track.arc(track.path.closest(&now.stopping_point(), now.path_time()))
                    }
                    None => 0.0,
                };
                let arc = entry(track, arc, now)?;
                self.first_arc.get_or_insert(if track.path.is_closed() { arc } else { 0.0 });
                self.enter(ItineraryState::Join, navigator);
                navigator.set_arc(arc);
                self.aside = cue::aside(&track.point(arc, now.path_time()), now);
            }
            // Waiting at the entry for an obstacle to set off towards it may leave no way out.
            ItineraryState::Join
                if distance() < EARLY_JOIN_DISTANCE
                    && cue::is_threatened(&self.target, now)
                    && !cue::is_threatened(&now.stopping_point(), now) =>
            {
                self.enter(ItineraryState::Follow, navigator);
            }
            // The entry has closed, or lies in a pocket. The path itself may open further on.
            ItineraryState::Join if navigator.leg_status() == LegStatus::Blocked => {
                self.enter(ItineraryState::Follow, navigator)
            }
            ItineraryState::Join
                if distance() > ROUGH_JOIN_DISTANCE || (navigator.is_detouring() && !arrived) =>
            {
                self.time = 0.0
            }
            ItineraryState::Join if arrived || self.time > ROUGH_JOIN_TIME => {
                self.enter(ItineraryState::Follow, navigator)
            }
            ItineraryState::Follow if arrived => self.enter(ItineraryState::Rest, navigator),
            ItineraryState::Rest => {
                let trails = track.path.is_moving() && distance() < ROUGH_JOIN_DISTANCE / 2.0;
                let late =
                    self.time > SETTLING_TIME || navigator.leg_status() == LegStatus::Blocked;
                let settled = late && (arrived || trails);
                self.reached |= distance() + now.lag < END_DISTANCE || settled;
            }
            ItineraryState::Join | ItineraryState::Follow | ItineraryState::Commanded => {}
        }
        let arc = if self.state == ItineraryState::Rest { track.length() } else { navigator.arc() };
        self.progress = ((arc - self.first_arc.unwrap_or(arc)) / track.length()).max(0.0);
        self.aim_at(arc.min(track.end()), track, now, navigator);
        Some(match self.state {
            ItineraryState::Follow => Leg::Track,
            ItineraryState::Join => {
                Leg::Point(self.aside.unwrap_or_else(|| now.beside(&self.target)))
            }
            ItineraryState::NotStarted | ItineraryState::Rest | ItineraryState::Commanded => {
                Leg::Point(self.target)
            }
        })
    }

    /// Puts the target at `arc` (m). On a stationary path, guidance has usually computed that point
    /// already.
    fn aim_at(&mut self, arc: f64, track: &Track, now: &Situation, navigator: &Navigator) {
        let known = match self.target_arc.replace(arc) {
            _ if self.state != ItineraryState::Follow || track.path.is_moving() => None,
            Some(last) if last == arc => Some(self.target),
            Some(_) => navigator.guide_at(arc),
            None => None,
        };
        self.target = known.unwrap_or_else(|| track.point(arc, now.path_time()));
    }

    fn on_time(
        &mut self,
        schedule: &Schedule,
        now: &Situation,
        navigator: &mut Navigator,
    ) -> Option<Leg> {
        let keeper = &mut self.timekeeper;
        let leg = keeper.step(schedule, now, navigator)?;
        self.state = match (keeper.has_started(), keeper.is_at_end()) {
            (false, _) => ItineraryState::Join,
            (true, false) => ItineraryState::Follow,
            (true, true) => ItineraryState::Rest,
        };
        (self.reached, self.progress) = (keeper.is_finished(), keeper.progress);
        self.target = keeper.target;
        Some(leg)
    }

    fn through(
        &mut self,
        points: &[Vector],
        hold: f64,
        now: &Situation,
        navigator: &mut Navigator,
    ) -> Option<Leg> {
        if self.is_joining() {
            self.enter(ItineraryState::Follow, navigator);
        }
        self.reached |= navigator.leg_status() == LegStatus::Arrived;
        if self.state == ItineraryState::Follow && self.reached && self.time >= hold {
            if self.setpoint + 1 < points.len() {
                // What this step has run over counts for the next setpoint, or each would be later.
                let overrun = Some(self.time - hold).filter(|overrun| *overrun < now.elapsed);
                self.setpoint += 1;
                self.enter(ItineraryState::Follow, navigator);
                self.time = overrun.unwrap_or(0.0);
            } else {
                self.state = ItineraryState::Rest;
            }
        }
        self.progress = (self.setpoint + usize::from(self.reached)) as f64 / points.len() as f64;
        self.target = *points.get(self.setpoint)?;
        Some(Leg::Point(self.target))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{HOVER, Scene, circle, line, setpoints, steps};

    fn fly(itinerary: &mut Itinerary, plan: &Plan, position: Vector, duration: f64) {
        let (mut scene, mut navigator) = (Scene::new(), Navigator::new());
        scene.position = position;
        for _ in steps(duration) {
            let now = scene.tick(Some(plan));
            let leg = itinerary.step(plan, &now, &mut navigator).unwrap();
            navigator.field(leg, &now);
        }
    }

    #[test]
    fn an_open_path_is_joined_at_its_start_and_a_closed_one_at_its_nearest_point() {
        let position = Vector::new(0.0, 2.0, 1.0);
        for (plan, entry) in [(line(), HOVER), (circle(), HOVER + Vector::y())] {
            let mut itinerary = Itinerary::default();
            fly(&mut itinerary, &plan, position, 0.05);
            assert!(itinerary.is_joining() && (itinerary.target - entry).norm() < 0.01);
            assert_eq!(itinerary.progress, 0.0);
        }
    }

    #[test]
    fn a_setpoint_is_left_neither_before_it_is_reached_nor_before_its_time() {
        let points = [HOVER, HOVER + Vector::x()];
        let plan = setpoints(&points, 0.5);
        for (position, duration, target) in
            [(points[1], 0.6, points[0]), (HOVER, 0.4, points[0]), (HOVER, 0.6, points[1])]
        {
            let mut itinerary = Itinerary::default();
            fly(&mut itinerary, &plan, position, duration);
            assert_eq!(itinerary.target, target);
        }
    }

    #[test]
    fn an_interruption_rejoins_an_unfinished_plan_but_does_not_repeat_a_finished_one() {
        for (duration, is_finished) in [(0.1, false), (0.3, true)] {
            let mut itinerary = Itinerary::default();
            fly(&mut itinerary, &setpoints(&[HOVER], 0.2), HOVER, duration);
            itinerary.interrupt();
            assert_eq!(
                (itinerary.is_finished(), itinerary.is_joining()),
                (is_finished, !is_finished)
            );
        }
    }
}
