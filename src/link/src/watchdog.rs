//! Takes the flight over when the pilot cannot fly it: hold, then land, then motors off.
//!
//! The pilot steps only when a state arrives, so it can do nothing about missing states or about
//! its own death. What remains then is the firmware's position controller, which needs no
//! downlink and knows no obstacles.

use sidestep_control::{GRAVITY, Vector};
use sidestep_pilot::{Airframe, Command, Reason, State};

/// How long, in s, one command stays in force, and how old a state it may answer.
const COMMAND_LIFE: f64 = 0.1;
/// On the floor an old command does no harm, so a short stall need not end a take-off. In s.
const GROUND_LIFE: f64 = 0.45;
/// How long the pilot has to come back, in s.
const HOLD_TIME: f64 = 1.0;
/// In m/s.
const DESCENT_SPEED: f64 = 0.25;
/// Below this height over where it stood, in m, the motors may simply stop.
const TOUCHDOWN_HEIGHT: f64 = 0.025;
/// A vehicle with markers stands on the floor at up to this height, in m.
const STANDING_HEIGHT: f64 = 0.09;
/// A descent that cannot be watched ends when its target is this far below the floor, in m.
const BLIND_OVERRUN: f64 = 0.4;
/// The share of the hover thrust that brings the vehicle down without a position.
const SINKING_THRUST: f64 = 0.97;
/// Beyond this, in rad, thrust does more harm than good.
const TILT_MAX: f64 = 75f64.to_radians();
/// How long a fault is reported after the motors stop, at least, in s.
const FAULT_LIFE: f64 = 0.5;

/// Who flies the vehicle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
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
    /// Thrust and rates that level the vehicle and let it sink, when its position is lost too.
    Sink(Command),
}

/// Sees every state and command, and is ticked about 100 times a second.
#[derive(Clone, Debug)]
pub struct Watchdog {
    stage: Stage,
    fault: Option<Reason>,
    /// Thrust is refused until a command without it: only a pilot that starts from rest may fly.
    unlocked: bool,
    state: State,
    thrust: f64,
    target: Vector,
    yaw: f64,
    hover: HoverEstimate,
    /// The height at which it last stood on the floor, in m.
    ground: f64,
    // In s.
    in_stage: f64,
    since_state: f64,
    since_command: f64,
}

impl Watchdog {
    /// For a vehicle with its motors off.
    pub fn new(airframe: &Airframe) -> Self {
        Self {
            stage: Stage::MotorsOff,
            fault: None,
            unlocked: false,
            state: State::default(),
            thrust: 0.0,
            target: Vector::zeros(),
            yaw: 0.0,
            hover: HoverEstimate::new(airframe.weight()),
            ground: 0.0,
            in_stage: 0.0,
            since_state: 0.0,
            since_command: COMMAND_LIFE,
        }
    }

    /// Who flies the vehicle.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// Why the flight is ending, for `Pilot::abort`. It clears once a pilot is at rest again.
    pub fn fault(&self) -> Option<Reason> {
        self.fault
    }

    /// The nominal thrust that has been holding the vehicle up, in N.
    pub fn hover_thrust(&self) -> f64 {
        self.hover.thrust()
    }

    /// Notes a state on its way to the pilot.
    pub fn state(&mut self, state: &State) {
        if let (Stage::MotorsOff, None, Some(thrust)) = (self.stage, self.fault, state.hover_thrust)
        {
            (self.unlocked, self.hover) = (true, HoverEstimate::new(thrust));
        }
        let height = state.position.z;
        if self.stage == Stage::MotorsOff && !state.position_lost && height < STANDING_HEIGHT {
            self.ground = height.max(0.0);
        }
        if self.stage == Stage::Piloted && height > self.ground + TOUCHDOWN_HEIGHT {
            self.hover.update(self.thrust, state, state.time - self.state.time);
        }
        (self.state, self.since_state) = (*state, 0.0);
    }

    /// Whether this command may go to the vehicle.
    #[must_use]
    pub fn admit(&mut self, command: &Command) -> bool {
        let finite = (command.thrust + command.torque.sum() + command.body_rates.sum()).is_finite();
        let age = self.state.time - command.answers + self.since_state;
        if !finite || !(0.0..=2.0 * COMMAND_LIFE).contains(&age) {
            return false;
        }
        match (self.stage, command.thrust > 0.0) {
            // A restarted controller sends zero thrust, which must not drop the vehicle.
            (Stage::Landing, _) | (Stage::Holding, false) => return false,
            (Stage::MotorsOff, true) if !self.unlocked => return false,
            (Stage::MotorsOff, false) if self.fault.is_some() && self.in_stage < FAULT_LIFE => {}
            (Stage::MotorsOff, false) => (self.unlocked, self.fault) = (true, None),
            (Stage::Piloted, false) => self.enter(Stage::MotorsOff),
            (Stage::MotorsOff | Stage::Holding, true) => self.enter(Stage::Piloted),
            (Stage::Piloted, true) => {}
        }
        (self.thrust, self.since_command) = (command.thrust, 0.0);
        true
    }

    /// Lets `elapsed` s pass, and gives what to send now if the pilot is not in control.
    pub fn tick(&mut self, elapsed: f64) -> Option<Fallback> {
        // After a stall of this process, what it missed is still waiting to be read.
        const LONGEST_TICK: f64 = 0.02;
        let elapsed = elapsed.min(LONGEST_TICK);
        self.in_stage += elapsed;
        self.since_state += elapsed;
        self.since_command += elapsed;
        let late = self.since_command > COMMAND_LIFE;
        match self.stage {
            Stage::Holding | Stage::Landing if self.is_overturned() => {
                self.stop(Reason::ExcessTilt)
            }
            Stage::Piloted if late && !self.is_down() => self.take_over(Stage::Holding),
            Stage::Piloted if self.since_command > GROUND_LIFE => self.stop(self.cause()),
            Stage::Holding if self.in_stage > HOLD_TIME => self.land(self.cause()),
            Stage::Landing => {
                self.target.z -= DESCENT_SPEED * elapsed;
                if self.is_down() || self.target.z < -BLIND_OVERRUN {
                    self.stop(self.cause());
                }
            }
            _ => {}
        }
        match self.stage {
            Stage::Piloted => None,
            Stage::MotorsOff => (late || !self.unlocked).then_some(Fallback::MotorsOff),
            _ if self.state.position_lost && self.hears_states() => Some(self.sink()),
            _ => Some(Fallback::Position { position: self.target, yaw: self.yaw }),
        }
    }

    /// Lands straight down, without the pilot.
    pub fn land(&mut self, reason: Reason) {
        if matches!(self.stage, Stage::Piloted | Stage::Holding) {
            self.fault.get_or_insert(reason);
            self.take_over(Stage::Landing);
        }
    }

    /// Turns the motors off, wherever the vehicle is.
    pub fn stop(&mut self, reason: Reason) {
        self.fault.get_or_insert(reason);
        self.unlocked = false;
        self.enter(Stage::MotorsOff);
    }

    fn enter(&mut self, stage: Stage) {
        (self.stage, self.in_stage) = (stage, 0.0);
    }

    fn take_over(&mut self, stage: Stage) {
        if self.stage == Stage::Piloted {
            (self.target, self.yaw) = (self.state.position, self.state.attitude.euler_angles().2);
        }
        self.enter(stage);
    }

    fn hears_states(&self) -> bool {
        self.since_state < COMMAND_LIFE
    }

    fn is_down(&self) -> bool {
        let low = self.state.position.z < self.ground + TOUCHDOWN_HEIGHT;
        self.hears_states() && !self.state.position_lost && low
    }

    fn is_overturned(&self) -> bool {
        self.hears_states() && (self.state.attitude * Vector::z()).angle(&Vector::z()) > TILT_MAX
    }

    fn cause(&self) -> Reason {
        if self.hears_states() { Reason::LateCommand } else { Reason::LateState }
    }

    fn sink(&self) -> Fallback {
        const LEVELLING_GAIN: f64 = 4.0; // 1/s
        let up = self.state.attitude.inverse() * Vector::z();
        Fallback::Sink(Command {
            thrust: SINKING_THRUST * self.hover_thrust(),
            body_rates: LEVELLING_GAIN * Vector::z().cross(&up),
            ..Command::default()
        })
    }
}

/// The upward thrust and the vertical acceleration, through the same low-pass filter.
#[derive(Clone, Copy, Debug)]
struct HoverEstimate {
    lift: f64,
    acceleration: f64,
    climb_rate: Option<f64>,
}

impl HoverEstimate {
    fn new(thrust: f64) -> Self {
        Self { lift: thrust, acceleration: 0.0, climb_rate: None }
    }

    fn update(&mut self, thrust: f64, state: &State, elapsed: f64) {
        const TIME_CONSTANT: f64 = 0.7; // s
        let share = (elapsed / TIME_CONSTANT).clamp(0.0, 1.0);
        let before = self.climb_rate.replace(state.velocity.z).unwrap_or(state.velocity.z);
        self.lift += share * (thrust * (state.attitude * Vector::z()).z - self.lift);
        self.acceleration +=
            (state.velocity.z - before) / TIME_CONSTANT - share * self.acceleration;
    }

    fn thrust(&self) -> f64 {
        self.lift / (1.0 + self.acceleration / GRAVITY).clamp(0.5, 2.0)
    }
}
