//! What to tell the server, and in which order. No I/O: it hands out [`Instruction`]s.
//!
//! - Nothing is streamed before the pilot asks to arm, or after it is done, so the robot is the
//!   user's own for the rest of the time.
//! - The first setpoint has no thrust. That clears the firmware's lock on the ground.
//! - A stream ends with a pause, then `notify_setpoints_stop`, then at once `land` or `arm(false)`.
//!   A setpoint that reached the firmware after the notice would cancel the landing.

use sidestep_link::{
    Diagnostics, Echo, Fallback, Health, RateSetpoint, Stage, Tag, ThrustCurve, Unfit, Watchdog,
};
use sidestep_pilot::{Command, Positioning, Reason, Reference, Settings, State};

use crate::backend::{Backend, failsafe_parameters};

/// How long to wait for the last setpoint to pass through the server, in s.
const PAUSE: f64 = 0.1;
/// The mean speed of the server's landing, in m/s.
const DESCENT_SPEED: f64 = 0.25;
/// Above this height a robot of the `sim` server counts as flying, in m. That server has no
/// supervisor to ask.
const FLYING_HEIGHT: f64 = 0.1;
/// The most times that an emergency stop is repeated. It is sent again with each health report.
const REPEATS: u32 = 10;

/// One message or service call for the server.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instruction {
    Rates(RateSetpoint),
    Follow(Reference),
    /// The thrust command that the firmware's position controller starts from.
    HoverThrust(u16),
    /// A firmware parameter that `crazyflies.yaml` cannot hold, by its name.
    Set(&'static str, f64),
    Arm(bool),
    NotifyStop,
    /// Land within this time, in s.
    Land(f64),
    Emergency,
}

/// Where the stream of setpoints stands. Times are in s.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Stream {
    Closed,
    Open,
    Pausing {
        left: f64,
    },
    /// Waits for the server's answer to the notice, for a limited time.
    Notifying {
        left: f64,
    },
    ServerLanding,
}

pub struct Relay {
    backend: Backend,
    curve: ThrustCurve,
    positioning: Positioning,
    watchdog: Watchdog,
    echo: Echo,
    stream: Stream,
    state: Option<State>,
    report: Diagnostics,
    pilot_wants_arming: bool,
    armed_by_us: bool,
    emergencies_left: u32,
    pub instructions: Vec<Instruction>,
}

impl Relay {
    /// `state_rate` is in Hz.
    pub fn new(backend: Backend, settings: &Settings, curve: ThrustCurve, state_rate: f64) -> Self {
        let Settings { airframe, positioning, pads, .. } = settings;
        let mut report = Diagnostics::default();
        report.state_rate = state_rate;
        Self {
            backend,
            curve,
            positioning: *positioning,
            watchdog: Watchdog::new(airframe, positioning).with_pads(pads.clone()),
            echo: Echo::default(),
            stream: Stream::Closed,
            state: None,
            report,
            pilot_wants_arming: false,
            armed_by_us: false,
            emergencies_left: 0,
            instructions: Vec::new(),
        }
    }

    pub fn diagnostics(&self) -> Diagnostics {
        let mut report = self.report;
        (report.stage, report.fault) = (Stage::of(&self.watchdog), self.watchdog.fault());
        report
    }

    /// Whether the bridge has stopped commanding the robot, and has handed it back to the server.
    pub fn is_closed(&self) -> bool {
        self.stream == Stream::Closed && self.emergencies_left == 0
    }

    /// Adds the answered command, the battery and the position's health to a state for the pilot.
    pub fn state(&mut self, mut state: State, echo: Option<Tag>) -> State {
        state.answered = echo.and_then(|tag| self.echo.answered(tag));
        state.battery = self.report.health.battery;
        state.position_lost = self.report.position_lost;
        self.watchdog.state(&state);
        if let Some(before) = self.state.replace(state) {
            self.report.measure(&before, &state, 1);
        }
        state
    }

    pub fn health(&mut self, health: Health) {
        (self.report.health, self.report.position_lost) =
            (health, health.has_lost(&self.positioning));
        if health.supervisor.is_locked() {
            self.emergencies_left = 0;
        } else if self.emergencies_left > 0 {
            self.emergencies_left -= 1;
            self.instructions.push(Instruction::Emergency);
        }
        self.arm_if_needed();
    }

    /// Relays a command. Fails if it would start a robot that someone else is flying, or that
    /// cannot fly.
    pub fn command(&mut self, command: &Command) -> Result<(), Unfit> {
        if !self.watchdog.admit(command) {
            return Ok(());
        }
        self.pilot_wants_arming = command.arm;
        match self.stream {
            _ if !command.arm || self.watchdog.fault().is_some() => {}
            Stream::Closed => self.open()?,
            Stream::Pausing { .. } => self.stream = Stream::Open,
            _ => {}
        }
        match (self.stream, self.backend) {
            (Stream::Open, Backend::Sim) if command.thrust > 0.0 => {
                self.instructions.push(Instruction::Follow(command.reference));
            }
            (Stream::Open, Backend::Cpp | Backend::Cflib) => {
                let tag = self.echo.tag(command.answers);
                self.instructions.push(Instruction::Rates(RateSetpoint::new(
                    command,
                    self.curve,
                    Some(tag),
                )));
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self) -> Result<(), Unfit> {
        let is_up = self.state.is_some_and(|state| state.position.z > FLYING_HEIGHT);
        let unfit = match self.backend {
            Backend::Sim => is_up.then_some(Unfit::Flying),
            _ => self.report.health.supervisor.unfit(),
        };
        unfit.map_or(Ok(()), Err)?;
        self.stream = Stream::Open;
        self.motors_off();
        if self.backend != Backend::Sim {
            let too_long = failsafe_parameters().set_by_bridge;
            self.instructions
                .extend(too_long.into_iter().map(|(name, value)| Instruction::Set(name, value)));
        }
        self.arm_if_needed();
        Ok(())
    }

    fn arm_if_needed(&mut self) {
        let wanted = self.stream == Stream::Open && self.pilot_wants_arming;
        if wanted && self.backend != Backend::Sim && self.report.health.supervisor.needs_arming() {
            self.armed_by_us = true;
            self.instructions.push(Instruction::Arm(true));
        }
    }

    fn motors_off(&mut self) {
        if self.backend != Backend::Sim {
            self.instructions.push(Instruction::Rates(RateSetpoint::default()));
        }
    }

    /// Advances the watchdog and the stream's timers by `elapsed`, in s.
    pub fn tick(&mut self, elapsed: f64) {
        let before = self.report.stage;
        let fallback = self.watchdog.tick(elapsed);
        self.report.stage = Stage::of(&self.watchdog);
        match (fallback, self.report.stage) {
            (Some(Fallback::Sink(command)), _) => {
                self.stream = Stream::Open;
                self.instructions
                    .push(Instruction::Rates(RateSetpoint::new(&command, self.curve, None)));
            }
            (Some(Fallback::Position { position, yaw }), stage) if self.stream == Stream::Open => {
                if before == Stage::Piloted && self.backend != Backend::Sim {
                    let thrust = self.curve.command(self.watchdog.hover_thrust());
                    self.instructions.push(Instruction::HoverThrust(thrust));
                }
                self.instructions.push(Instruction::Follow(Reference {
                    position,
                    yaw,
                    ..Reference::default()
                }));
                if stage == Stage::Landing {
                    self.stream = Stream::Pausing { left: PAUSE };
                }
            }
            (fallback, Stage::MotorsOff) => {
                let is_over = fallback.is_some() || !self.pilot_wants_arming;
                let in_use = matches!(self.stream, Stream::Open | Stream::ServerLanding);
                if is_over && in_use || before == Stage::Landing {
                    self.motors_off();
                    self.stream = Stream::Pausing { left: PAUSE };
                }
            }
            _ => {}
        }
        self.advance(elapsed);
    }

    fn advance(&mut self, elapsed: f64) {
        match &mut self.stream {
            Stream::Pausing { left } | Stream::Notifying { left } if *left > 0.0 => {
                *left -= elapsed
            }
            // The `sim` server's notice does nothing.
            Stream::Pausing { .. } if self.backend != Backend::Sim => {
                self.instructions.push(Instruction::NotifyStop);
                self.stream = Stream::Notifying { left: PAUSE };
            }
            Stream::Pausing { .. } | Stream::Notifying { .. } => self.hand_over(),
            _ => {}
        }
    }

    /// Call this when the server has answered [`Instruction::NotifyStop`]. From then on the motors are
    /// off until the server is told to land.
    pub fn notified(&mut self) {
        if matches!(self.stream, Stream::Notifying { .. }) {
            self.hand_over();
        }
    }

    fn hand_over(&mut self) {
        const SHORTEST_LANDING: f64 = 0.5; // s
        let is_landing = Stage::of(&self.watchdog) == Stage::Landing;
        // Landing is also the nearest that the `sim` server has to turning the motors off.
        if is_landing || self.backend == Backend::Sim {
            let height = self.state.map_or(0.0, |state| state.position.z);
            self.instructions
                .push(Instruction::Land((height / DESCENT_SPEED).max(SHORTEST_LANDING)));
        }
        self.stream = if is_landing { Stream::ServerLanding } else { Stream::Closed };
        if !is_landing && std::mem::take(&mut self.armed_by_us) {
            self.instructions.push(Instruction::Arm(false));
        }
    }

    /// Lands straight down, without the pilot.
    pub fn land(&mut self) {
        match Stage::of(&self.watchdog) {
            Stage::MotorsOff => self.watchdog.stop(Reason::Requested),
            _ => self.watchdog.land(Reason::Requested),
        }
    }

    /// Turns the motors off, wherever the vehicle is.
    pub fn stop(&mut self) {
        self.watchdog.stop(Reason::Stopped);
    }

    /// Turns the motors off, and locks them until the vehicle is restarted.
    pub fn emergency_stop(&mut self) {
        self.stop();
        if self.backend != Backend::Sim {
            self.emergencies_left = REPEATS;
            self.instructions.push(Instruction::Emergency);
        }
    }
}

#[cfg(test)]
mod tests;
