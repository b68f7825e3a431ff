//! One vehicle of a run, with its pilot, and the judgement of its true flight.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use sidestep_pilot::{
    Command, Pad, Phase, Pilot, Plan, Reason, Request, State, Status, Teammate, Twist,
};
use sidestep_record::{Event, Sample};
use sidestep_scenario::{Flight, Scenario};

use super::Observation;
use super::bridge::SimulatedBridge;
use super::planning::PlanningThread;
use super::sight::Sight;
use super::world::{PathStart, SharedWorld};
use crate::gazebo::Engine;
use crate::{Conditions, FaultSchedule, Remote};

/// Meeting the floor faster than this is a crash, in m/s.
const CRASH_SPEED: f64 = 1.5;
/// A vehicle on the floor that has not been heard for this long is given up, in s.
const SILENCE_MAX: f64 = 2.0;
/// How long a vehicle is given to reach the floor once its flight has ended, in s.
const FALL_TIME_MAX: f64 = 20.0;
/// How often a pilot tells the others of its intent, in s.
const INTENT_PERIOD: f64 = 0.1;
/// For how long a vehicle waits for velocity commands that nobody sends, in s.
const UNCOMMANDED_TIME: f64 = 5.0;

pub(super) struct Flyer {
    vehicle: usize,
    pub remote: Remote,
    bridge: SimulatedBridge,
    pilot: Pilot,
    planning: PlanningThread,
    /// The pilot's route count when it last sent its intent. A new route is sent at once.
    route_count_sent: u32,
    /// The pilot's route count at the last observation. Only a new route is reported.
    route_count_observed: u32,
    faults: FaultSchedule,
    /// Why the bridge ends the flight.
    fault: Option<Reason>,
    /// Events that no observation has reported yet.
    events: VecDeque<Event>,
    sight: Sight,
    /// Whether the path is commanded, has no duration, and has been sent no command yet.
    lacks_commands: bool,
    command: Command,
    status: Status,
    // All times are in s.
    last_heard: f64,
    following_since: Option<f64>,
    /// When to stop simulating a flight that has not ended, or the fall after one that has.
    deadline: f64,
    /// Whether the flight has ended, and only the fall is left.
    ended: bool,
    over: bool,
    crash: Option<String>,
    wrecked: bool,
    was_clear: bool,
    // Since the last observation.
    clearance: f64,
    step_time: Option<Duration>,
}

/// When a flight that has not ended is given up, in s.
fn time_limit(flight: &Flight, plan: &Plan) -> f64 {
    /// A flight that takes this many times as long as it should will never end.
    const PATIENCE: f64 = 10.0;
    const TAKE_OFF_AND_LANDING: f64 = 30.0;

    let entry = flight.course.first_point();
    let joining = (entry - flight.start).norm() / flight.course.speed + TAKE_OFF_AND_LANDING;
    let following = match flight.settings.duration {
        Some(duration) if !flight.settings.whole_path => duration,
        least => least.unwrap_or(0.0).max(PATIENCE * plan.time()),
    };
    let waiting_for_team = if flight.is_timed() { flight.settings.hold_time } else { 0.0 };
    PATIENCE * joining + waiting_for_team + following
}

impl Flyer {
    pub fn new(
        scenario: &Scenario,
        world: &SharedWorld<'_>,
        vehicle: usize,
        conditions: &Conditions,
        seed: u64,
    ) -> Self {
        let flight = &scenario.flights[vehicle];
        let (course, settings) = (&flight.course, flight.settings.clone());
        let mut remote = Remote::new(&settings, flight.start, conditions, seed);
        remote.set_state_rate(scenario.state_rate);
        scenario.estimate_errors.iter().for_each(|log| remote.replay(log.clone()));
        let plan = Plan::new(course.clone(), &settings);
        let deadline = time_limit(flight, &plan);
        let bridge = SimulatedBridge::new(&settings);
        let mut pilot = Pilot::new(settings);
        pilot.detach_planner();
        pilot.set_plan(plan);
        pilot.request(Request::Start).expect("a new pilot takes a request to start");
        Self {
            vehicle,
            remote,
            bridge,
            planning: PlanningThread::default(),
            route_count_sent: 0,
            route_count_observed: 0,
            faults: FaultSchedule::new(scenario.faults.clone()),
            fault: None,
            events: VecDeque::new(),
            status: pilot.status(),
            pilot,
            lacks_commands: flight.settings.commanded.is_some()
                && flight.settings.duration.is_none(),
            sight: Sight::new(scenario, world, vehicle),
            command: Command::default(),
            last_heard: 0.0,
            following_since: None,
            deadline,
            ended: false,
            over: false,
            crash: None,
            wrecked: false,
            was_clear: false,
            clearance: f64::INFINITY,
            step_time: None,
        }
    }

    /// Whether the last observation has been made.
    pub fn is_over(&self) -> bool {
        self.over
    }

    /// What its teammates know of its flight.
    pub fn as_teammate(&self) -> Teammate {
        let Status { phase, reason, path_time, .. } = self.status;
        Teammate { phase: if self.over { Phase::Done } else { phase }, reason, path_time }
    }

    /// See [`Pilot::set_team_time`].
    pub fn set_team_time(&mut self, time: Option<f64>) {
        self.pilot.set_team_time(time);
    }

    /// See [`Pilot::command_velocity`].
    pub fn command_velocity(&mut self, twist: Twist) {
        self.lacks_commands = false;
        self.pilot.command_velocity(Some(twist));
    }

    /// Advances the vehicle by one tick. A vehicle whose flight is over stays where it is.
    pub fn step(&mut self, world: &mut SharedWorld<'_>) {
        if self.over {
            if let Some(report) = &mut world.reports[self.vehicle] {
                *report =
                    State { position: report.position, time: report.time, ..State::default() };
            }
            return;
        }
        while let Some(due) = self.faults.due(world.time(), self.remote.body().on_floor) {
            self.remote.inject(due.fault);
            self.events.push_back(Event::Note { text: format!("injected: {}", due.text) });
        }
        self.sight.look(world, &self.remote);
        while let Some(state) = self.remote.receive() {
            self.answer(&state, world);
        }
        self.planning.run(world.time(), &mut world.planner, &mut self.pilot);
        self.bridge.step(world.tick, &mut self.remote);
        if let Some(reason) = self.bridge.fault().filter(|_| self.fault.is_none()) {
            self.fail(reason);
        }
        self.remote.step();
        world.crowd.place(self.vehicle, self.remote.truth().position);
    }

    fn fail(&mut self, reason: Reason) {
        self.fault = Some(reason);
        self.pilot.abort(reason);
        self.status = self.pilot.status();
        self.events.push_back(Event::Fault { reason });
    }

    fn answer(&mut self, state: &State, world: &mut SharedWorld<'_>) {
        world.reports[self.vehicle] = Some(*state);
        self.last_heard = world.time();
        self.bridge.state(state, &self.remote);
        self.pilot.hear(self.remote.onboard_report());
        let (surroundings, swarm) = self.sight.surroundings(world);
        let began = Instant::now();
        self.command = self.pilot.step_in(state, &surroundings, &swarm);
        self.step_time = Some(began.elapsed());
        self.bridge.command(&self.command, &self.pilot.frames(), &mut self.remote);
        if let Some(job) = self.pilot.route_job(&surroundings, &swarm) {
            self.planning.give(job);
        }
        let (intent, count) = (&mut world.intents[self.vehicle], self.pilot.route_count());
        let is_due = intent.as_ref().is_none_or(|last| state.time - last.time > INTENT_PERIOD);
        if world.reports.len() > 1 && (is_due || count != self.route_count_sent) {
            (*intent, self.route_count_sent) = (self.pilot.intent(), count);
        }

        self.status = self.pilot.status();
        if self.status.phase == Phase::Follow {
            let time = *self.following_since.get_or_insert(state.time - self.status.path_time);
            world.path_start.get_or_insert(PathStart { vehicle: self.vehicle, time });
            if self.lacks_commands && self.status.path_time > UNCOMMANDED_TIME {
                self.pilot.abort(Reason::Requested);
            }
        }
    }

    /// Updates the clearance from this tick's true state, and detects a crash.
    pub fn judge(&mut self, world: &SharedWorld<'_>) {
        if self.over || self.wrecked || self.crash.is_some() {
            return;
        }
        let body = self.remote.body();
        let exempt = Pad::exempt(&body.pads, self.status.phase, &body.state.position);
        let clearance = world.clearance(self.vehicle, exempt);
        self.clearance = self.clearance.min(clearance);
        self.was_clear |= clearance > 0.0;

        let touchdown_speed = body.touchdown_speed.unwrap_or(0.0);
        let should_be_flying = matches!(self.status.phase, Phase::Join | Phase::Follow);
        self.crash = if self.was_clear && clearance <= 0.0 {
            Some("it hit an obstacle".to_owned())
        } else if self.remote.engine().is_some_and(|engine| engine.has_contact) {
            Some("it touched an obstacle".to_owned())
        } else if self.remote.engine().is_some_and(Engine::is_lost) {
            Some("Gazebo ended under it".to_owned())
        } else if touchdown_speed > CRASH_SPEED {
            Some(format!("it hit the floor at {touchdown_speed:.1} m/s"))
        } else if body.has_toppled() {
            Some("it came down on its side".to_owned())
        } else if body.on_floor && should_be_flying {
            Some("it touched the floor in flight".to_owned())
        } else if !body.state.position.norm_squared().is_finite() {
            Some("its motion grew without bound".to_owned())
        } else {
            None
        };
    }

    pub fn observe(&mut self, world: &SharedWorld<'_>) -> Observation {
        let time = world.time();
        let event = self.conclude(time);
        let mut status = self.status;
        status.path_time = self.following_since.map_or(0.0, |since| time - since);
        let clearance = std::mem::replace(&mut self.clearance, f64::INFINITY);
        let sample = Sample {
            state: self.remote.truth().at(time),
            command: self.command,
            status,
            clearance: clearance.is_finite().then_some(clearance),
            step_time: self.step_time.take(),
        };
        let count = self.pilot.route_count();
        let is_new = std::mem::replace(&mut self.route_count_observed, count) != count;
        let route = is_new.then(|| self.pilot.route().collect());
        Observation { vehicle: self.vehicle, sample, event, route }
    }

    /// Decides whether the flight is over, and returns the next event to report.
    fn conclude(&mut self, time: f64) -> Option<Event> {
        let silent = time - self.last_heard > SILENCE_MAX;
        if silent && self.fault.is_none() && self.bridge.is_at_rest() && !self.ended {
            self.fail(Reason::LateState);
        }
        if let Some(reason) = self.fault.filter(|_| self.bridge.is_at_rest()) {
            self.pilot.cut_short(reason);
            (self.status, self.command) = (self.pilot.status(), Command::default());
        }
        if !self.ended && self.status.phase == Phase::Done {
            (self.ended, self.deadline) = (true, time + FALL_TIME_MAX);
            // No further state may arrive, so the last command's thrust would otherwise stay in the
            // record.
            self.command.thrust = 0.0;
        }
        let is_down = self.remote.body().on_floor && !self.remote.motors_run();
        let at_rest = self.ended && (is_down || self.remote.is_waiting());
        if let Some(cause) = self.crash.take() {
            self.events.push_back(Event::Crash { cause });
            self.wrecked = true;
        }
        self.over = self.events.len() <= 1 && (self.wrecked || at_rest || time > self.deadline);
        self.events.pop_front()
    }
}
