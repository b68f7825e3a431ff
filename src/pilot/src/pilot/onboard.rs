//! The steps of a pilot whose vehicle runs the law itself.

use sidestep_control::{Belief, LiftOff, Vector};
use sidestep_onboard::protocol::{AutopilotState, Report};

use super::tuning::{FIRST_CLIMB, FIRST_MARGIN, LONGEST_STEP, SIGHT, START_TIME};
use super::{Pilot, PilotState};
use crate::model::{Forerunner, Spooling};
use crate::monitor::Trust;
use crate::supervisor::table::{SILENCE_TO_HOLD, UPRIGHT_TO_LAND};
use crate::uplink::{Frames, Outlook, Uplink};
use crate::{Command, Pad, Reason, Settings, State, Surroundings, Swarm};

/// What the host keeps for a vehicle that runs the law itself.
pub(super) struct OnboardHost {
    pub forerunner: Forerunner,
    pub uplink: Uplink,
    /// The report that came with the last state.
    pub report: Option<Report>,
    /// For how long the vehicle has been asked to fly, in s, until it has started its motors.
    waiting: Option<f64>,
}

impl OnboardHost {
    pub fn new(settings: &Settings) -> Self {
        let (forerunner, uplink) = (Forerunner::new(settings), Uplink::new(settings));
        Self { forerunner, uplink, report: None, waiting: Some(0.0) }
    }
}

#[doc(hidden)]
impl Pilot {
    /// Takes in the `report` that came with the state of the next step.
    pub fn hear(&mut self, report: Option<Report>) {
        if let Some(onboard) = &mut self.onboard {
            onboard.report = report;
            self.monitor.reported_thrust = report.map(|it| self.settings.airframe.thrust_of(&it));
        }
    }

    /// What the last step sends to a vehicle that runs the law, in place of its command.
    pub fn frames(&self) -> Frames {
        self.onboard.as_ref().map(|onboard| onboard.uplink.frames.clone()).unwrap_or_default()
    }
}

impl Pilot {
    fn report(&self) -> Report {
        self.onboard.as_ref().and_then(|onboard| onboard.report).unwrap_or_default()
    }

    /// Brings the pilot's state into line when the vehicle lands or stops its motors by itself.
    pub(super) fn follow_autopilot(&mut self) {
        let (report, elapsed) = (self.report(), self.link.elapsed.min(LONGEST_STEP));
        let Some(onboard) = &mut self.onboard else { return };
        if matches!(self.state, PilotState::Idle | PilotState::Preflight(_) | PilotState::Done) {
            onboard.waiting = Some(0.0);
            return;
        }
        onboard.waiting =
            onboard.waiting.filter(|_| report.stage == AutopilotState::Off).map(|it| it + elapsed);
        let is_heard = self.link.silence < SILENCE_TO_HOLD;
        match (report.stage, onboard.waiting) {
            (AutopilotState::Off, Some(waited)) if waited < START_TIME => {}
            (AutopilotState::Off, Some(_)) => self.end(Some(Reason::UplinkLost)),
            (AutopilotState::Off, None) if self.mission.is_landing() => {
                self.end(self.mission.reason)
            }
            (AutopilotState::Off, None) if !is_heard => self.end(Some(Reason::UplinkLost)),
            (AutopilotState::Off, None) if self.state == PilotState::Spooling => {
                self.end(Some(Reason::NoLift))
            }
            (AutopilotState::Off, None) => {
                let is_upright = self.monitor.uprightness() > UPRIGHT_TO_LAND;
                self.end(Some(if is_upright { Reason::NotArmed } else { Reason::ExcessTilt }));
            }
            (AutopilotState::Landing | AutopilotState::Sinking, _)
                if self.state != PilotState::Watching =>
            {
                let was_unseen = self.link.elapsed > SILENCE_TO_HOLD;
                self.mission.land(match () {
                    () if was_unseen => Reason::LateState,
                    () if is_heard && report.stage == AutopilotState::Sinking => Reason::LawFailed,
                    () => Reason::UplinkLost,
                });
                self.state = PilotState::Watching;
            }
            _ => {}
        }
    }

    /// Starts the forerunner at a vehicle that hovers, or just above one that stands.
    pub(super) fn start_forerunner(&mut self, state: &State) {
        let climb = if self.state == PilotState::Spooling { FIRST_CLIMB } else { 0.0 };
        let position = state.position + Vector::z() * climb;
        if let Some(onboard) = &mut self.onboard {
            onboard.forerunner.start(position, Vector::zeros(), state, &self.link);
        }
    }

    /// One step while the vehicle raises its own thrust.
    pub(super) fn spool_onboard(&mut self, state: &State, surroundings: &Surroundings) -> Spooling {
        if self.report().stage > AutopilotState::Spooling {
            let share = self.monitor.thrust() / self.settings.airframe.weight();
            return Spooling::Airborne(LiftOff::gain_by(state.velocity.z, share));
        }
        self.stand_by(state, surroundings);
        Spooling::Grounded(Command::default())
    }

    /// Keeps the forerunner at its start, and sends that position to the vehicle.
    fn stand_by(&mut self, state: &State, surroundings: &Surroundings) {
        if let Some(onboard) = &mut self.onboard {
            onboard.forerunner.keep_ahead(state, &self.link);
            while onboard.forerunner.advance().is_some() {}
            self.lead(state, surroundings);
        }
    }

    /// Whether a vehicle that is handed over in the air has yet to take its route up.
    pub(super) fn awaits_hand_over(&self, state: &State) -> bool {
        self.settings.is_onboard
            && self.state == PilotState::Airborne
            && state.hover_thrust.is_some()
    }

    fn forerunner_belief(&self, state: &State) -> Option<Belief> {
        let margin = match self.report().margin {
            0.0 => self.settings.positioning.error + FIRST_MARGIN,
            margin => margin.into(),
        };
        let gain = self.settings.airframe.weight() / self.monitor.hover_thrust();
        Some(self.onboard.as_ref()?.forerunner.belief(state, margin, gain))
    }

    /// One step in the air. `None` if the pilot has left the `Airborne` state.
    pub(super) fn fly_onboard(
        &mut self,
        state: &State,
        surroundings: &Surroundings,
        swarm: &Swarm,
        trust: Trust,
    ) -> Option<Command> {
        if self.awaits_hand_over(state) {
            self.stand_by(state, surroundings);
            return Some(Command::default());
        }
        self.supervise(state, surroundings, None);
        let forerunner = &mut self.onboard.as_mut()?.forerunner;
        if !forerunner.keep_ahead(state, &self.link) {
            self.mission.navigator.take_over(state.velocity);
        } else if trust != Trust::Suspended {
            forerunner.stay_near(state);
        }
        let mut command = Command { reference: self.command.reference, ..Command::default() };
        while self.state == PilotState::Airborne
            && let Some(step) = self.onboard.as_mut()?.forerunner.advance()
        {
            let belief = self.forerunner_belief(state)?;
            command = self.guide(state, (surroundings, swarm), &belief, step)?;
        }
        (self.state == PilotState::Airborne).then_some(())?;
        self.lead(state, surroundings);
        self.watch(state, surroundings);
        Some(command)
    }

    /// Sends the forerunner's motion and the obstacles near it to the vehicle.
    fn lead(&mut self, state: &State, surroundings: &Surroundings) {
        let Some(belief) = self.forerunner_belief(state) else { return };
        let pad = self.mission.pad().filter(|pad| pad.inset(&state.position) >= 0.0);
        let world = self.world(state.time, surroundings).without(pad);
        let (space, ground) = (self.space(world, &belief), self.mission.standing_height(pad));
        let Some(OnboardHost { forerunner, uplink, .. }) = self.onboard.as_deref_mut() else {
            return;
        };
        uplink.lead(&Outlook {
            state,
            belief: &belief,
            snap: forerunner.snap(),
            heading: self.nose.aimed.map_or(belief.yaw, |heading| heading.resize()),
            steps: self.monitor.steps(),
            space,
            distance: self.settings.distance,
            ground,
            is_touching_down: self.mission.is_touching_down(),
        });
    }

    /// Fills the status with the real vehicle's clearance and margin, in place of the forerunner's.
    pub(super) fn watch(&mut self, state: &State, surroundings: &Surroundings) {
        let (report, settings) = (self.report(), &self.settings);
        let exempt = Pad::exempt(&settings.pads, self.mission.phase(), &state.position);
        let world = self.world(state.time, surroundings).without(exempt);
        let clearance = world.clearance(&state.position, settings.distance + SIGHT);
        let margin = f64::from(report.margin);
        self.status.recovering = clearance.is_some_and(|it| it < settings.distance + margin / 2.0);
        (self.status.clearance, self.status.margin) = (clearance, margin);
        self.status.filter_active |= report.is_filtered;
    }

    /// Sends the packets that the pilot's state calls for. In flight, it also puts the vehicle's
    /// reported thrust into `command`.
    pub(super) fn send_up(&mut self, state: &State, command: &mut Command) {
        let reported = self.monitor.reported_thrust.unwrap_or(0.0);
        let Some(onboard) = &mut self.onboard else { return };
        match self.state {
            PilotState::Idle | PilotState::Preflight(_) | PilotState::Done => {
                onboard.uplink.rest(state.time)
            }
            PilotState::Descending => onboard.uplink.steer(state.time, command),
            // A bridge would read zero thrust as the end of the flight.
            PilotState::Spooling | PilotState::Airborne | PilotState::Watching => {
                command.thrust = reported.max(f64::MIN_POSITIVE);
            }
        }
    }
}
