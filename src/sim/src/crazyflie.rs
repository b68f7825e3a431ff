//! The `realistic` vehicle: body, motors, sensors and firmware. The in-process flight and the
//! virtual Crazyflie both fly this one.

use crate::Conditions;
use crate::body::{RigidBody, TrueState, Wrench};
use crate::motors::Motors;
use crate::onboard::Onboard;
use crate::onboard::mixer::Mixer;
use crate::onboard::setpoint::Setpoint;
use crate::positioning::Positioning;
use crate::random::{Random, Stream};
use crate::sensors::{Compressed, Gyro};

pub(crate) struct Crazyflie {
    pub body: RigidBody,
    pub motors: Motors,
    pub onboard: Onboard,
    /// Since boot.
    pub tick: u64,
    pub positioning: Positioning,
    /// In V. It does not run down.
    pub battery: f64,
    gyro: Gyro,
    noise: Random,
    /// The nominal wrench of a start in the air. While it is set, the hover simply persists.
    hover: Option<Wrench>,
}

impl Crazyflie {
    /// A body that is off the floor starts in a trimmed hover.
    pub fn new(mixer: Mixer, start: TrueState, conditions: &Conditions, seed: u64) -> Self {
        let mut body = RigidBody::new(&mixer.airframe, conditions.wind, start);
        let mut motors = Motors::new(&mixer.airframe, conditions.thrust_scale, seed);
        let mut onboard = Onboard::new(mixer);
        let hover = (!body.on_floor).then(|| motors.trim(body.trim()));
        if let Some(hover) = &hover {
            onboard.trim(hover, &body.state);
        }
        Self {
            body,
            motors,
            onboard,
            tick: 0,
            positioning: Positioning::default(),
            battery: 4.0,
            gyro: Gyro::new(seed),
            noise: Random::new(seed, Stream::Estimate),
            hover,
        }
    }

    /// The nominal thrust, in N, while a start in the air waits for its first command.
    pub fn hover_thrust(&self) -> Option<f64> {
        self.hover.map(|hover| hover.thrust)
    }

    /// Ends the wait of a start in the air.
    pub fn release(&mut self) {
        if let Some(hover) = self.hover.take() {
            // Again, because the gains may have been changed meanwhile.
            self.onboard.trim(&hover, &self.body.state);
        }
    }

    pub fn accept(&mut self, setpoint: Setpoint) {
        if self.onboard.would_lift(&setpoint) {
            self.release();
        }
        self.onboard.accept(self.tick, setpoint);
    }

    /// What the firmware believes, without the noise of its report.
    pub fn estimate(&self) -> TrueState {
        TrueState {
            position: self.body.state.position + self.positioning.position_error,
            velocity: self.body.state.velocity + self.positioning.velocity_error,
            attitude: self.body.state.attitude,
            body_rates: self.gyro.rates,
        }
    }

    pub fn report(&mut self) -> Compressed {
        Compressed::sample(&self.estimate(), &mut self.noise)
    }

    pub fn step(&mut self) {
        if self.hover.is_none() {
            self.onboard.step(self.tick, &self.estimate(), &self.body.specific_force);
        }
        self.step_without_firmware();
    }

    /// Moves on by one tick, on the motor commands as they stand.
    pub fn step_without_firmware(&mut self) {
        if self.hover.is_none() {
            let thrusts = self.onboard.commands.map(|command| self.onboard.mixer.thrust(command));
            self.body.step(&self.motors.step(thrusts));
        }
        self.gyro.step(&self.body.state.body_rates);
        self.positioning.step();
        self.tick += 1;
    }
}
