//! Takes the flight over when the pilot cannot fly it: hold, then land, then motors off.
//!
//! The pilot steps only when a state arrives, so it can do nothing about missing states or about
//! its own death. What remains then is the firmware's position controller, which needs no
//! downlink and knows no obstacles. The watchdog checks the position as the pilot does, and where
//! that fails it flies the pilot's descent instead.

mod onboard;

use std::sync::Arc;

use sidestep_control::Vector;
use sidestep_onboard::protocol::Report;

use crate::monitor::{Monitor, STANDING_HEIGHT, Trust};
use crate::supervisor::tuning::{
    BLIND_OVERRUN, COMMAND_LIFE, DESCENT_SPEED, FAULT_LIFE, GROUND_LIFE, LONGEST_DISTRUST,
    LONGEST_TICK, SILENCE_TO_LAND, TOUCHDOWN_HEIGHT, UPRIGHT_TO_STOP,
};

use crate::{Airframe, Command, Pad, Positioning, Reason, State};

/// What the failsafes need of the firmware, by the names of its parameters.
///
/// - Before release 2026.08 the integrals of its velocity loops wind up by the distance flown under
///   rate commands, and the vehicle sinks and drifts when it has to hold. Nothing that the firmware
///   reports to every client tells that release from 2026.04.
/// - It holds a heading by its estimate even under rate commands. When that estimate turns round,
///   the chase must not take the motors' whole range. The limit is in degrees.
pub const FAILSAFE_PARAMETERS: [(&str, f64); 4] = [
    ("velCtlPid.vxKi", 0.0),
    ("velCtlPid.vyKi", 0.0),
    ("velCtlPid.vzKi", 0.0),
    ("pid_attitude.yawMaxDelta", 30.0),
];

/// Who flies the vehicle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum WatchdogState {
    /// Nobody: the motors are off.
    #[default]
    MotorsOff,
    /// The pilot.
    Piloted,
    /// The firmware, hovering until the pilot comes back.
    Holding,
    /// The firmware, straight down. The pilot is no longer obeyed.
    Landing,
}

/// What to send in place of the pilot's command.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fallback {
    /// Zero thrust. Sent on the ground too, where it keeps the firmware from locking.
    MotorsOff,
    /// A setpoint for the firmware's position controller.
    Position {
        /// In m, in the world frame.
        position: Vector,
        /// In rad.
        yaw: f64,
    },
    /// Thrust and rates that level the vehicle and let it sink, when its position has failed too.
    Sink(Command),
}

/// Sees every state and command, and is ticked about 100 times a second.
#[derive(Clone)]
pub struct Watchdog {
    stage: WatchdogState,
    fault: Option<Reason>,
    /// Thrust is refused until a command without it: only a pilot that starts from rest may fly.
    unlocked: bool,
    state: State,
    /// The setpoint for the firmware's position controller, in m and in rad.
    target: Vector,
    yaw: f64,
    monitor: Monitor,
    airframe: Airframe,
    /// What a vehicle that runs the law itself has last reported.
    onboard: Option<Report>,
    /// Whether the watchdog is bringing such a vehicle down itself, since its position is wrong.
    has_taken_over: bool,
    /// The height at which the vehicle last stood over the floor or a pad, in m.
    ground: f64,
    // In s.
    in_stage: f64,
    since_state: f64,
    since_command: f64,
    distrusted: f64,
}

impl Watchdog {
    /// For a vehicle with its motors off.
    pub fn new(airframe: &Airframe, positioning: &Positioning) -> Self {
        Self {
            stage: WatchdogState::MotorsOff,
            fault: None,
            unlocked: false,
            state: State::default(),
            target: Vector::zeros(),
            yaw: 0.0,
            monitor: Monitor::new(airframe, positioning),
            airframe: *airframe,
            onboard: None,
            has_taken_over: false,
            ground: 0.0,
            in_stage: 0.0,
            since_state: 0.0,
            since_command: COMMAND_LIFE,
            distrusted: 0.0,
        }
    }

    /// The same, for a vehicle that may stand on `pads`.
    pub fn with_pads(mut self, pads: Arc<[Pad]>) -> Self {
        self.monitor.pads = pads;
        self
    }

    /// Who flies the vehicle.
    pub fn stage(&self) -> WatchdogState {
        self.stage
    }

    /// Why the flight is ending, for `Pilot::abort`. It clears once a pilot is at rest again.
    pub fn fault(&self) -> Option<Reason> {
        self.fault
    }

    /// Why the position is not to be used, if it is not.
    pub fn distrust(&self) -> Option<Reason> {
        self.monitor.fault()
    }

    /// The nominal thrust that has been holding the vehicle up, in N.
    pub fn hover_thrust(&self) -> f64 {
        self.monitor.hover_thrust()
    }

    /// Notes a state on its way to the pilot.
    pub fn state(&mut self, state: &State) {
        if let (WatchdogState::MotorsOff, None, Some(thrust)) =
            (self.stage, self.fault, state.hover_thrust)
        {
            self.unlocked = true;
            self.monitor.take_over(state, thrust);
        } else if self.monitor.observe(state) == Trust::Regained {
            self.target = state.position;
        }
        if state.position_lost && self.stage != WatchdogState::MotorsOff {
            self.monitor.fail(Reason::PositionLost);
        }
        let height = self.monitor.height(state);
        if self.stage == WatchdogState::MotorsOff
            && !state.position_lost
            && height < STANDING_HEIGHT
        {
            self.ground = height.max(0.0);
        }
        (self.state, self.since_state) = (*state, 0.0);
    }

    /// Whether this command may go to the vehicle.
    #[must_use]
    pub fn admit(&mut self, command: &Command) -> bool {
        let finite = (command.thrust + command.torque.sum() + command.body_rates.sum()).is_finite();
        let age = self.state.time - command.answers + self.since_state;
        if !finite || !(0.0..=COMMAND_LIFE).contains(&age) {
            return false;
        }
        match (self.stage, command.thrust > 0.0) {
            // The vehicle says when it has taken the route up.
            (WatchdogState::MotorsOff | WatchdogState::Holding, true)
                if self.unlocked && self.onboard.is_some() => {}
            // A restarted controller sends zero thrust, which must not drop the vehicle.
            (WatchdogState::Landing, _) | (WatchdogState::Holding, false) => return false,
            (WatchdogState::MotorsOff, true) if !self.unlocked => return false,
            (WatchdogState::MotorsOff, false)
                if self.fault.is_some() && self.in_stage < FAULT_LIFE => {}
            (WatchdogState::MotorsOff, false) => (self.unlocked, self.fault) = (true, None),
            (WatchdogState::Piloted, false) => self.enter(WatchdogState::MotorsOff),
            (WatchdogState::MotorsOff | WatchdogState::Holding, true) => {
                self.enter(WatchdogState::Piloted)
            }
            (WatchdogState::Piloted, true) => {}
        }
        self.monitor.note(command);
        self.since_command = 0.0;
        true
    }

    /// Lets `elapsed` s pass, and gives what to send now if the pilot is not in control.
    pub fn tick(&mut self, elapsed: f64) -> Option<Fallback> {
        let elapsed = elapsed.min(LONGEST_TICK);
        self.in_stage += elapsed;
        self.since_state += elapsed;
        self.since_command += elapsed;
        self.distrusted = self.distrust().map_or(0.0, |_| self.distrusted + elapsed);
        if self.stage == WatchdogState::Piloted && self.distrusted > LONGEST_DISTRUST {
            self.monitor.take_over(&self.state, self.hover_thrust());
        }
        let late = self.since_command > COMMAND_LIFE;
        match self.stage {
            _ if let Some(report) = self.onboard => self.follow_vehicle(&report),
            WatchdogState::Holding | WatchdogState::Landing if self.is_overturned() => {
                self.stop(Reason::ExcessTilt)
            }
            WatchdogState::Piloted if late && !self.is_down() => {
                self.take_over(WatchdogState::Holding)
            }
            WatchdogState::Piloted if self.since_command > GROUND_LIFE => self.stop(self.cause()),
            WatchdogState::Holding if self.monitor.fault().is_some() => self.land(self.cause()),
            WatchdogState::Holding if self.in_stage > SILENCE_TO_LAND => self.land(self.cause()),
            WatchdogState::Landing if self.monitor.fault().is_some() => {
                match self.monitor.descend(elapsed, self.hears_states()) {
                    Some(command) => return Some(Fallback::Sink(command)),
                    None => self.stop(self.cause()),
                }
            }
            WatchdogState::Landing => {
                self.target.z -= DESCENT_SPEED * elapsed;
                if self.is_down() || self.target.z < -BLIND_OVERRUN {
                    self.stop(self.cause());
                }
            }
            _ => {}
        }
        match self.stage {
            WatchdogState::Piloted => None,
            WatchdogState::MotorsOff => (late || !self.unlocked).then_some(Fallback::MotorsOff),
            // The descent begins at the next tick.
            _ if self.monitor.fault().is_some() || self.onboard.is_some() => None,
            _ => Some(Fallback::Position { position: self.target, yaw: self.yaw }),
        }
    }

    /// Lands straight down, without the pilot.
    pub fn land(&mut self, reason: Reason) {
        if matches!(self.stage, WatchdogState::Piloted | WatchdogState::Holding) {
            self.fault.get_or_insert(reason);
            self.take_over(WatchdogState::Landing);
        }
    }

    /// Turns the motors off, wherever the vehicle is.
    pub fn stop(&mut self, reason: Reason) {
        self.fault.get_or_insert(reason);
        self.unlocked = false;
        self.enter(WatchdogState::MotorsOff);
    }

    fn enter(&mut self, stage: WatchdogState) {
        if stage == WatchdogState::MotorsOff {
            self.monitor.rest();
            self.has_taken_over = false;
        }
        (self.stage, self.in_stage) = (stage, 0.0);
    }

    /// Enters `stage`, with the setpoint where the pilot left the vehicle.
    fn take_over(&mut self, stage: WatchdogState) {
        if self.stage == WatchdogState::Piloted {
            (self.target, self.yaw) = (self.state.position, self.state.attitude.euler_angles().2);
        }
        self.enter(stage);
    }

    fn hears_states(&self) -> bool {
        self.since_state < COMMAND_LIFE
    }

    fn is_down(&self) -> bool {
        let low = self.monitor.height(&self.state) < self.ground + TOUCHDOWN_HEIGHT;
        self.hears_states() && self.monitor.fault().is_none() && !self.state.position_lost && low
    }

    fn is_overturned(&self) -> bool {
        self.hears_states() && self.monitor.uprightness() < UPRIGHT_TO_STOP
    }

    /// Why the watchdog, and not the pilot, is flying.
    fn cause(&self) -> Reason {
        let late = if self.hears_states() { Reason::LateCommand } else { Reason::LateState };
        self.monitor.fault().unwrap_or(late)
    }
}

#[cfg(test)]
mod tests;
