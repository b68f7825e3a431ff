//! One flight, from the request to start until the motors are off.

mod air;
mod ground;
mod onboard;
mod requests;
mod routes;
mod step;
#[cfg(test)]
mod tests;
mod tuning;

use sidestep_control::{Feedback, Vector};

use self::onboard::OnboardHost;
use crate::commanded::CommandInput;
use crate::heading::Nose;
use crate::link_quality::LinkQuality;
use crate::mission::Mission;
use crate::model::Model;
use crate::monitor::Monitor;
use crate::supervisor::{Readings, Sag, Supervisor};
use crate::world::World;
use crate::{Command, Limits, Outcome, Phase, Plan, Reason, Settings, State, Status, Surroundings};

#[derive(Clone, Copy, Debug, PartialEq)]
enum PilotState {
    Idle,
    /// The preflight checks have been running for this long, in s.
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
    state: PilotState,
    /// How often a start has gone back from spooling to the preflight checks.
    restarts: u8,
    plan: Option<Plan>,
    link: LinkQuality,
    model: Model,
    /// Set if the vehicle runs the law itself. The model is then not used.
    onboard: Option<Box<OnboardHost>>,
    monitor: Monitor,
    supervisor: Supervisor,
    sag: Sag,
    /// The position's error as the user stated it, in m. The copy in `settings` grows with each
    /// jump of the position.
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
    /// A pilot that waits for a plan and for [`Request::Start`](crate::Request::Start).
    pub fn new(settings: Settings) -> Self {
        let limits = Limits::new(&settings.airframe);
        Self {
            limits,
            state: PilotState::Idle,
            restarts: 0,
            plan: None,
            link: LinkQuality::new(),
            model: Model::new(&settings),
            onboard: settings.is_onboard.then(|| Box::new(OnboardHost::new(&settings))),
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

    /// How the flight stands.
    pub fn status(&self) -> Status {
        let mut status = self.status;
        if matches!(
            self.state,
            PilotState::Airborne | PilotState::Descending | PilotState::Watching
        ) {
            self.mission.report(&mut status);
            if status.phase == Phase::Follow && self.settings.commanded.is_some() {
                status.reason = self.input.fault();
            }
        }
        status
    }

    fn end(&mut self, reason: Option<Reason>) {
        let outcome = Some(reason.map_or(Outcome::Completed, Outcome::Aborted));
        self.status = Status { phase: Phase::Done, reason, outcome, ..self.status() };
        (self.status.filter_active, self.status.detouring) = (false, false);
        self.status.command_changed = false;
        self.state = PilotState::Done;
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
            is_overfull: self.onboard.as_ref().is_some_and(|onboard| onboard.uplink.is_overfull()),
            idle_time: self.mission.idle_time,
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
