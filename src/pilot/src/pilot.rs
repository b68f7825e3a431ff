//! One flight, from the request to start until the motors are off.

use sidestep_control::{Vector, VectorJet, yaw};

use crate::guidance::{Navigator, Room, Situation};
use crate::heading::Nose;
use crate::link_quality::LinkQuality;
use crate::mission::{Action, Failsafes, Feedback, Mission, Readings};
use crate::model::{Belief, Model, Spooling};
use crate::world::World;
use crate::{
    Command, Heading, Law, Limits, Outcome, Phase, Plan, Reason, Reference, Refusal, Request,
    Settings, State, Status, Surroundings, law,
};

/// For how long a start waits for the preflight checks to pass, in s.
const PREFLIGHT_TIME: f64 = 3.0;
/// A clock that goes back by more than this belongs to a vehicle that has rebooted, in s.
const REBOOT: f64 = 1.0;
/// How far beyond the safety distance [`Status::clearance`] is looked for, in m.
const SIGHT: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Idle,
    /// For this long, in s.
    Preflight(f64),
    Spooling,
    Airborne,
    Done,
}

/// Flies one flight. A step allocates nothing, takes no lock and does not panic.
pub struct Pilot {
    settings: Settings,
    limits: Limits,
    stage: Stage,
    plan: Option<Plan>,
    link: LinkQuality,
    model: Model,
    failsafes: Failsafes,
    mission: Mission,
    nose: Nose,
    feedback: Feedback,
    command: Command,
    status: Status,
}

impl Pilot {
    /// A pilot that waits for a plan and for [`Request::Start`].
    pub fn new(settings: Settings) -> Self {
        let limits = Limits::new(&settings.airframe);
        Self {
            limits,
            stage: Stage::Idle,
            plan: None,
            link: LinkQuality::new(),
            model: Model::new(&settings),
            failsafes: Failsafes::default(),
            mission: Mission::new(Navigator::new(limits)),
            nose: Nose::new(settings.heading, settings.gains.yaw),
            feedback: Feedback::default(),
            command: Command::default(),
            status: Status { thrust_gain: 1.0, ..Status::default() },
            settings,
        }
    }

    /// Sets the course, before the flight or during it. Gives back the last one, so that the caller
    /// can free it away from the control loop.
    pub fn set_plan(&mut self, plan: Plan) -> Option<Plan> {
        if self.stage == Stage::Airborne {
            self.mission.replan();
        }
        self.plan.replace(plan)
    }

    /// Does what a user asks, from the next step on.
    pub fn request(&mut self, request: Request) -> Result<(), Refusal> {
        let fault = self.mission.reason.filter(|&reason| reason != Reason::Requested);
        match (request, self.stage) {
            (Request::Land | Request::Stop, Stage::Done) => {}
            (_, Stage::Done) => return Err(Refusal::Over),
            (Request::Stop, _) => self.end(Some(Reason::Stopped)),
            (Request::Land, _) => self.abort(Reason::Requested),
            (_, Stage::Airborne) if self.mission.is_landing() => {
                return Err(fault.map_or(Refusal::Over, Refusal::Failsafe));
            }
            (Request::Start, Stage::Idle) => self.stage = Stage::Preflight(0.0),
            (Request::Start, Stage::Airborne) => match fault {
                None | Some(Reason::Blocked) => self.mission.resume(),
                Some(fault) => return Err(Refusal::Failsafe(fault)),
            },
            (Request::Start, _) => {}
            (Request::Hold, Stage::Airborne) => self.mission.hold(Reason::Requested),
            (Request::Hold, Stage::Preflight(_) | Stage::Spooling) => {
                (self.stage, self.model) = (Stage::Idle, Model::new(&self.settings));
                (self.status.phase, self.status.reason) = (Phase::Idle, None);
            }
            (Request::Hold, _) => return Err(Refusal::NotFlying),
        }
        Ok(())
    }

    /// Ends the flight for a fault that was seen elsewhere: lands, or stays on the ground.
    pub fn abort(&mut self, reason: Reason) {
        match self.stage {
            Stage::Done => {}
            Stage::Airborne => self.mission.land(reason),
            _ => self.end(Some(reason)),
        }
    }

    /// How the flight stands.
    pub fn status(&self) -> Status {
        let mut status = self.status;
        if self.stage == Stage::Airborne {
            self.mission.report(&mut status);
        }
        status
    }

    /// The command for `state`. A state that is out of order, or has no usable time or attitude,
    /// gets the last command again.
    pub fn step(&mut self, state: &State, surroundings: &Surroundings) -> Command {
        let finite = |vector: &Vector| vector.sum().is_finite();
        if !(state.time + state.attitude.coords.sum() + state.body_rates.sum()).is_finite() {
            return self.command;
        }
        let elapsed = self.link.time().map_or(1.0, |last| state.time - last);
        if elapsed < -REBOOT && self.stage == Stage::Idle {
            self.link = LinkQuality::new();
        } else if elapsed < -REBOOT && self.stage != Stage::Done {
            self.end(Some(Reason::LateState));
        }
        if elapsed <= 0.0 {
            return self.command;
        }
        let placed = finite(&state.position) && finite(&state.velocity);
        let state = &State {
            position_lost: state.position_lost || !placed,
            answered: state.answered.filter(|time| time.is_finite()),
            hover_thrust: state.hover_thrust.filter(|thrust| thrust.is_normal() && *thrust > 0.0),
            ..*state
        };
        self.link.observe(state);
        self.status.delay = if self.link.knows_delay() { self.link.delay } else { 0.0 };
        self.status.loss = self.link.loss;

        let mut command = Command::default();
        if let Stage::Preflight(waited) = self.stage {
            self.preflight(waited, state, surroundings);
        }
        if self.stage == Stage::Spooling {
            command = self.spool(state, surroundings);
        }
        if self.stage == Stage::Airborne {
            command = self.fly(state, surroundings).unwrap_or_default();
        }
        self.status.path_time = self.mission.began.map_or(0.0, |began| state.time - began);
        let arm = !matches!(self.stage, Stage::Idle | Stage::Done);
        self.command = Command { answers: state.time, arm, ..command };
        self.command
    }

    fn end(&mut self, reason: Option<Reason>) {
        let outcome = Some(reason.map_or(Outcome::Completed, Outcome::Aborted));
        self.status = Status { phase: Phase::Done, reason, outcome, ..self.status() };
        (self.status.filter_active, self.status.detouring) = (false, false);
        self.stage = Stage::Done;
        self.command = Command { answers: self.command.answers, ..Command::default() };
    }

    fn readings<'a>(&'a self, state: &'a State, surroundings: &Surroundings) -> Readings<'a> {
        let Self { settings, limits, link, .. } = self;
        Readings { settings, limits, state, link, blind: surroundings.blind }
    }

    fn world<'a>(&self, time: f64, surroundings: &Surroundings<'a>) -> World<'a> {
        World {
            bodies: surroundings.bodies,
            settles: self.mission.is_forced_down(),
            time,
            path_time: self.mission.began.map(|began| time - began),
            bounds: self.mission.bounds(&self.settings),
            tracking_error: self.settings.positioning.excess(),
        }
    }

    fn preflight(&mut self, waited: f64, state: &State, surroundings: &Surroundings) {
        if self.plan.is_none() {
            self.status.reason = Some(Reason::NoPath);
            return;
        }
        if let Some(thrust) = state.hover_thrust.filter(|_| !state.position_lost) {
            self.model.take_over(state, thrust);
            (self.stage, self.status.reason) = (Stage::Airborne, None);
            return;
        }
        let readings = self.readings(state, surroundings);
        let world = self.world(state.time, surroundings);
        let known = readings.knows_link(world);
        match readings.preflight(world) {
            None if known => {
                self.mission.take_off(state.position, self.settings.positioning.error);
                self.stage = Stage::Spooling;
                (self.status.phase, self.status.reason) = (Phase::TakeOff, None);
            }
            failed if waited > PREFLIGHT_TIME => self.end(failed.or(Some(Reason::StateTooSlow))),
            failed => {
                self.stage = Stage::Preflight(waited + self.link.elapsed.min(0.5));
                self.status.reason = failed.filter(|_| known);
            }
        }
    }

    fn spool(&mut self, state: &State, surroundings: &Surroundings) -> Command {
        match self.model.spool(state, &self.link) {
            Spooling::Airborne => self.stage = Stage::Airborne,
            Spooling::Stuck => self.end(Some(Reason::NoLift)),
            Spooling::Grounded(command) => match self
                .readings(state, surroundings)
                .spooling(self.world(state.time, surroundings))
            {
                Some(reason) => self.end(Some(reason)),
                None => return command,
            },
        }
        Command::default()
    }

    /// One step in the air, or `None` if it ends the flight.
    fn fly(&mut self, state: &State, surroundings: &Surroundings) -> Option<Command> {
        let belief = self.model.observe(state, &self.link);
        let (settings, limits, link) = (&self.settings, &self.limits, &self.link);
        let readings = Readings { settings, limits, state, link, blind: surroundings.blind };
        match self.failsafes.watch(&readings, &belief.motion.position, belief.lost) {
            Some((Action::Stop, reason)) => return self.stop(Some(reason)),
            Some((Action::Land, reason)) => self.mission.land(reason),
            Some((Action::Hold, reason)) => self.mission.hold(reason),
            None => {}
        }

        let world = self.world(state.time + belief.lead, surroundings);
        let (plan, position) = (self.plan.as_ref()?, belief.dynamics.position_jet(&belief.motion));
        let mut now = Situation {
            settings: &self.settings,
            limits: &self.limits,
            track: plan.track(),
            speed: self.mission.speed(plan),
            position,
            room: room(&self.settings, &belief, world),
            elapsed: self.link.elapsed.min(0.1),
        };
        let Some(leg) = self.mission.leg(plan, self.feedback, &now) else {
            return self.stop(self.mission.reason);
        };
        let phase = self.mission.phase();
        if phase == Phase::Follow {
            self.mission.began.get_or_insert(state.time);
        }
        now.speed = self.mission.speed(plan);
        let may_turn = matches!(phase, Phase::Join | Phase::Follow);
        let looks = may_turn && self.settings.heading == Heading::AlongPath && world.has_cloud();
        now.room.camera = looks.then(|| belief.motion.attitude * Vector::x());
        let navigator = self.mission.navigator();
        let field = navigator.field(leg, &now);
        let way = navigator.gaze().map_or(field.velocity, VectorJet::constant);
        let yaw_rate = self.nose.yaw_rate(&belief.motion, position, way, may_turn);
        let Some(decision) = law::decide(&self.settings, &belief, &field, yaw_rate, world) else {
            return self.fall_back(&belief, world);
        };

        let (velocity, reckoning) = (field.velocity.value(), belief.lost.is_some());
        self.feedback = Feedback {
            climb: velocity.z,
            filtered: decision.filtered,
            reckoning,
            thrust_gain: belief.thrust_gain,
        };
        let clearance = world.clearance(&belief.motion.position, self.settings.distance + SIGHT);
        let inside = self.settings.distance + belief.margin / 2.0;
        self.status = Status {
            field: velocity,
            clearance,
            margin: belief.margin,
            filter_active: decision.filtered,
            recovering: clearance.is_some_and(|clearance| clearance < inside),
            thrust_gain: belief.thrust_gain,
            ..self.status
        };
        self.obey(&belief, &decision.input)
    }

    /// Lands on the hardened law, which has no singular case, where the published one has failed.
    fn fall_back(&mut self, belief: &Belief, world: World) -> Option<Command> {
        self.settings.law = Law::Hardened;
        self.mission.land(Reason::LawFailed);
        let (field, yaw_rate) = Default::default();
        match law::decide(&self.settings, belief, &field, yaw_rate, world) {
            Some(decision) => self.obey(belief, &decision.input),
            None => self.stop(Some(Reason::LawFailed)),
        }
    }

    fn obey(&mut self, belief: &Belief, input: &sidestep_control::Input) -> Option<Command> {
        let [position, velocity, acceleration, _] =
            belief.dynamics.position_jet(&belief.motion).derivatives();
        let reference =
            Reference { position, velocity, acceleration, yaw: yaw(&belief.motion).value() };
        let command = Command { reference, ..self.model.command(belief, input, &self.link) };
        let sum =
            command.thrust + (command.torque + command.body_rates + position + velocity).sum();
        if sum.is_finite() { Some(command) } else { self.stop(Some(Reason::LawFailed)) }
    }

    fn stop(&mut self, reason: Option<Reason>) -> Option<Command> {
        self.end(reason);
        None
    }
}

/// The room that guidance plans in. The published law plans nothing, so it is shown none.
fn room<'a>(settings: &Settings, belief: &Belief, mut world: World<'a>) -> Room<'a> {
    if settings.law == Law::Published {
        world.bodies = &[];
    }
    let keep = settings.distance + belief.margin;
    Room {
        world,
        keep,
        margin: belief.margin,
        alpha: settings.gains.barrier * belief.agility,
        camera: None,
    }
}
