//! One flight, from the request to start until the motors are off.

mod air;
mod ground;
mod onboard;
mod routes;
mod tuning;

use sidestep_control::{Feedback, Vector};

use self::onboard::Escort;
use self::tuning::{LONGEST_STEP, REBOOT_TIME};
use crate::commanded::CommandInput;
use crate::heading::Nose;
use crate::link_quality::LinkQuality;
use crate::mission::Mission;
use crate::model::Model;
use crate::monitor::{Monitor, Trust};
use crate::supervisor::{Readings, Sag, Supervisor};
use crate::world::World;
use crate::{
    Actuation, Command, Limits, Outcome, Phase, Plan, Reason, Reference, Refusal, Request,
    Settings, State, Status, Surroundings, Swarm, Twist,
};

#[derive(Clone, Copy, PartialEq)]
enum PilotState {
    Idle,
    /// For this long, in s.
    Preflight(f64),
    Spooling,
    Airborne,
    /// Coming down without the position.
    Descending,
    /// The vehicle lands by itself, as one that runs the law does without its link.
    Watching,
    Done,
}

/// Flies one flight. A step allocates nothing, takes no lock and does not panic.
///
/// While it looks for a way round an obstacle, a step takes up to a few ms.
pub struct Pilot {
    settings: Settings,
    limits: Limits,
    stage: PilotState,
    /// How often a start has gone back from spooling to the preflight checks.
    restarts: u8,
    plan: Option<Plan>,
    link: LinkQuality,
    model: Model,
    /// Where the vehicle runs the law itself. The model is then not used.
    escort: Option<Box<Escort>>,
    monitor: Monitor,
    supervisor: Supervisor,
    sag: Sag,
    /// The position's error as it was stated, in m. That of the settings grows with its jumps.
    stated_error: f64,
    mission: Mission,
    input: CommandInput,
    team_time: Option<f64>,
    /// The instant that the last command was for, in s on the vehicle's clock.
    predicted: f64,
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
            stage: PilotState::Idle,
            restarts: 0,
            plan: None,
            link: LinkQuality::new(),
            model: Model::new(&settings),
            escort: settings.is_onboard.then(|| Box::new(Escort::new(&settings))),
            monitor: Monitor::of(&settings),
            supervisor: Supervisor::default(),
            sag: Sag::default(),
            stated_error: settings.positioning.error,
            mission: Mission::new(),
            input: CommandInput::new(),
            team_time: Some(0.0),
            predicted: 0.0,
            nose: Nose::new(settings.heading, settings.gains.tuning()),
            feedback: Feedback::default(),
            command: Command::default(),
            status: Status { thrust_gain: 1.0, ..Status::default() },
            settings,
        }
    }

    /// Sets the course, before the flight or during it. Gives back the last one, so that the caller
    /// can free it away from the control loop.
    pub fn set_plan(&mut self, plan: Plan) -> Option<Plan> {
        let was_withdrawn = self.mission.end_withdrawal();
        if self.stage == PilotState::Airborne {
            let Reference { position, velocity, .. } = self.command.reference;
            self.mission.replan(
                &plan,
                self.plan.as_ref().filter(|_| !was_withdrawn),
                &(position + velocity * self.link.elapsed.min(LONGEST_STEP)),
                self.status.path_time,
            );
        }
        self.plan.replace(plan)
    }

    /// Gives the plan up: the vehicle holds until [`Self::set_plan`] gives it another.
    #[doc(hidden)]
    pub fn withdraw_plan(&mut self) {
        self.mission.withdraw_plan();
    }

    /// Makes the vehicle wait at the end of its plan, as it does after one that came in flight.
    #[doc(hidden)]
    pub fn await_plans(&mut self) {
        self.mission.live = true;
    }

    /// Whether all of the plan has been flown, or one lap of a closed one.
    #[doc(hidden)]
    pub fn has_flown_plan(&self) -> bool {
        self.plan.as_ref().is_some_and(|plan| self.mission.has_flown(plan))
    }

    /// Takes a command for a vehicle with [`Settings::commanded`]. `None` stands for one that could
    /// not be understood, and gives a hover as an implausible one does.
    #[doc(hidden)]
    pub fn command_velocity(&mut self, twist: Option<Twist>) {
        self.input.receive(twist, self.link.time().unwrap_or(f64::MIN));
    }

    /// Tells the pilot what [`crate::team_time`] gives. With `None`, it waits at the start of a timed
    /// path. A pilot that is never told does not wait.
    #[doc(hidden)]
    pub fn set_team_time(&mut self, time: Option<f64>) {
        self.team_time = time.filter(|time| time.is_finite());
    }

    /// Does what a user asks, from the next step on.
    pub fn request(&mut self, request: Request) -> Result<(), Refusal> {
        let fault = self.mission.reason.filter(|&reason| reason != Reason::Requested);
        match (request, self.stage) {
            (Request::Land | Request::Stop, PilotState::Done) => {}
            (_, PilotState::Done) => return Err(Refusal::Over),
            (Request::Stop, _) => self.end(Some(Reason::Stopped)),
            (Request::Land, _) => self.abort(Reason::Requested),
            (_, PilotState::Airborne | PilotState::Descending | PilotState::Watching)
                if self.mission.is_landing() =>
            {
                return Err(fault.map_or(Refusal::Over, Refusal::Failsafe));
            }
            (Request::Start, PilotState::Idle) => self.stage = PilotState::Preflight(0.0),
            (Request::Start, PilotState::Airborne) => match fault {
                Some(fault) if !fault.is_blockage() => return Err(Refusal::Failsafe(fault)),
                _ => self.mission.resume(),
            },
            (Request::Start, _) => {}
            (Request::Hold, PilotState::Airborne) => self.mission.hold(Reason::Requested),
            (Request::Hold, PilotState::Preflight(_) | PilotState::Spooling) => {
                self.stand_down(PilotState::Idle, None);
            }
            (Request::Hold, _) => return Err(Refusal::NotFlying),
        }
        Ok(())
    }

    /// Ends the flight for a fault that was seen elsewhere: lands, or stays on the ground.
    pub fn abort(&mut self, reason: Reason) {
        match self.stage {
            PilotState::Done => {}
            PilotState::Airborne | PilotState::Descending | PilotState::Watching => {
                self.mission.land(reason)
            }
            _ => self.end(Some(reason)),
        }
    }

    /// Ends the flight at once, since something else has turned the motors off.
    #[doc(hidden)]
    pub fn cut_short(&mut self, reason: Reason) {
        if self.stage != PilotState::Done {
            self.end(self.mission.reason.filter(|_| self.mission.is_landing()).or(Some(reason)));
        }
    }

    /// How the flight stands.
    pub fn status(&self) -> Status {
        let mut status = self.status;
        if matches!(
            self.stage,
            PilotState::Airborne | PilotState::Descending | PilotState::Watching
        ) {
            self.mission.report(&mut status);
            if status.phase == Phase::Follow && self.settings.commanded.is_some() {
                status.reason = self.input.fault();
            }
        }
        status
    }

    /// The command for `state`. A state that is out of order, or has no usable time or attitude,
    /// gets the last command again.
    pub fn step(&mut self, state: &State, surroundings: &Surroundings) -> Command {
        self.step_in(state, surroundings, &Swarm::default())
    }

    /// [`Self::step`] for a vehicle of a swarm.
    #[doc(hidden)]
    pub fn step_in(
        &mut self,
        state: &State,
        surroundings: &Surroundings,
        swarm: &Swarm,
    ) -> Command {
        if let Some(escort) = &mut self.escort {
            escort.uplink.frames.clear();
        }
        let finite = |vector: &Vector| vector.sum().is_finite();
        if !(state.time + state.attitude.coords.sum() + state.body_rates.sum()).is_finite() {
            return self.command;
        }
        let elapsed = self.link.time().map_or(1.0, |last| state.time - last);
        if elapsed < -REBOOT_TIME && self.stage == PilotState::Idle {
            self.link = LinkQuality::new();
            self.monitor = Monitor::of(&self.settings);
        } else if elapsed < -REBOOT_TIME && self.stage != PilotState::Done {
            self.end(Some(Reason::LateState));
        }
        if elapsed <= 0.0 {
            return self.command;
        }
        let placed = finite(&state.position) && finite(&state.velocity);
        let is_reported = self.escort.as_ref().is_none_or(|escort| escort.report.is_some());
        let state = &State {
            position_lost: state.position_lost || !placed,
            answered: state.answered.filter(|time| time.is_finite() && is_reported),
            hover_thrust: state.hover_thrust.filter(|thrust| thrust.is_normal() && *thrust > 0.0),
            ..*state
        };
        self.link.observe(state);
        if let Some(commanded) = &self.settings.commanded {
            self.input.expire(state.time, commanded.timeout);
        }
        self.status.delay = if self.link.knows_delay() { self.link.delay } else { 0.0 };
        self.status.loss = self.link.loss;
        let trust = self.check_position(state);
        self.heed_vehicle();

        let mut command = Command::default();
        if let PilotState::Preflight(waited) = self.stage {
            self.preflight(waited, state, surroundings);
        }
        if self.stage == PilotState::Spooling {
            command = self.spool(state, surroundings);
        }
        if self.stage == PilotState::Airborne {
            command = self.fly(state, surroundings, swarm, trust).unwrap_or_default();
        }
        if self.stage == PilotState::Descending {
            command = self.descend(state, surroundings).unwrap_or_default();
        }
        if self.stage == PilotState::Watching {
            self.status.filter_active = false;
            self.watch(state, surroundings);
        }
        self.send_up(state, &mut command);
        self.status.path_time = self.mission.began.map_or(0.0, |began| state.time - began);
        let arm = !matches!(self.stage, PilotState::Idle | PilotState::Done);
        self.command = Command { answers: state.time, arm, ..command };
        self.monitor.note(&self.command);
        self.command
    }

    /// Whether the pilot's own thrust and rates fly the vehicle. Otherwise it flies an exact or an
    /// imagined one, which needs no position to come down.
    fn is_monitored(&self) -> bool {
        matches!(self.settings.actuation, Actuation::Rates | Actuation::Torque)
    }

    fn check_position(&mut self, state: &State) -> Trust {
        if !self.is_monitored() || self.stage == PilotState::Done {
            return Trust::Whole;
        }
        if let Some(thrust) = state.hover_thrust.filter(|_| self.awaits_hand_over(state)) {
            self.monitor.take_over(state, thrust);
            return Trust::Whole;
        }
        let trust = self.monitor.observe(state);
        if trust == Trust::Regained && self.stage == PilotState::Descending {
            self.stage = PilotState::Airborne;
            self.mission.navigator.take_over(state.velocity);
            self.start_forerunner(state);
        }
        self.settings.positioning.error = self.stated_error + self.monitor.steps();
        trust
    }

    fn end(&mut self, reason: Option<Reason>) {
        let outcome = Some(reason.map_or(Outcome::Completed, Outcome::Aborted));
        self.status = Status { phase: Phase::Done, reason, outcome, ..self.status() };
        (self.status.filter_active, self.status.detouring) = (false, false);
        self.status.command_changed = false;
        self.stage = PilotState::Done;
        self.command = Command { answers: self.command.answers, ..Command::default() };
    }

    fn readings<'a>(&'a self, state: &'a State, surroundings: &Surroundings) -> Readings<'a> {
        let Self { settings, limits, link, monitor, .. } = self;
        let reported = || (state.attitude * Vector::z()).z;
        Readings {
            settings,
            limits,
            state,
            link,
            blind: surroundings.blind,
            position: state.position,
            uprightness: if self.is_monitored() { monitor.uprightness() } else { reported() },
            distrust: monitor.fault(),
            sag: self.sag.volts,
            is_overfull: self.escort.as_ref().is_some_and(|escort| escort.uplink.is_overfull()),
            stood_still: self.mission.stood_still,
        }
    }

    fn world<'a>(&self, time: f64, surroundings: &Surroundings<'a>) -> World<'a> {
        World {
            bodies: surroundings.bodies,
            underfoot: None,
            settles: self.mission.is_forced_down(),
            time,
            path_time: self.mission.began.map(|began| time - began),
            bounds: self.mission.bounds(&self.settings),
            tracking_error: self.settings.positioning.excess(),
        }
    }
}
