//! The `realistic` vehicle: body, motors, sensors and firmware. The in-process flight and the
//! virtual Crazyflie both fly this one.

use std::sync::Arc;

use sidestep_pilot::{Airframe, Pad, PositionSource};

use crate::air::Air;
use crate::battery::SimulatedBattery;
use crate::body::{RigidBody, TrueState};
use crate::estimator::FirmwareEstimator;
use crate::gazebo::Engine;
use crate::motors::Motors;
use crate::onboard::Onboard;
use crate::onboard::mixer::{Mixer, MotorCurve};
use crate::onboard::setpoint::Setpoint;
use crate::plant::Plant;
use crate::random::{Random, Stream};
use crate::sensors::{Compressed, Imu};
use crate::{Conditions, SLOW_TICKS};

/// How far the thrust that a start in the air hands over is from the true one, as a share of it.
const HAND_OVER_ERROR: f64 = 0.05;

/// What a vehicle is made from.
#[derive(Clone)]
pub(crate) struct Build {
    /// The nominal airframe, which the pilot knows. The true one is drawn round it.
    pub told: Airframe,
    pub curve: MotorCurve,
    pub source: PositionSource,
    /// What it can stand on besides the floor.
    pub pads: Arc<[Pad]>,
}

pub(crate) struct Crazyflie {
    pub body: RigidBody,
    pub motors: Motors,
    pub onboard: Onboard,
    /// The ticks since boot.
    pub tick: u64,
    pub estimator: FirmwareEstimator,
    pub battery: SimulatedBattery,
    pub imu: Imu,
    /// Gazebo, where that moves the body in place of our own physics.
    pub engine: Option<Engine>,
    air: Air,
    /// The nominal thrust of a start in the air, in N. While it is set, the hover simply persists.
    hover: Option<f64>,
}

impl Crazyflie {
    /// A body that is off the floor starts in a hover. The loops that take it over know nothing of
    /// its trim.
    pub fn new(build: Build, start: TrueState, conditions: &Conditions, seed: u64) -> Self {
        let plant = Plant::draw(&build.told, conditions, seed);
        let mixer = Mixer { airframe: plant.airframe, curve: build.curve };
        let mut body = RigidBody::new(&plant, conditions.wind, start, build.pads);
        let mut motors = Motors::new(&plant, conditions.thrust_scale);
        let hover = (!body.on_floor).then(|| {
            motors.trim(&body.trim());
            let error = HAND_OVER_ERROR * Random::new(seed, Stream::HandOver).sign();
            // A motor command is a share of full thrust, which the pilot converts with the nominal
            // airframe.
            let told = build.told.motor_thrust_max / plant.airframe.motor_thrust_max;
            motors.thrust() / conditions.thrust_scale * (1.0 + error) * told
        });
        let mut onboard = Onboard::new(mixer, &build.told);
        if let Some(thrust) = hover {
            onboard.start_in_air(thrust / (4.0 * build.told.motor_thrust_max), &body.state);
        }
        Self {
            motors,
            onboard,
            tick: 0,
            estimator: FirmwareEstimator::new(build.source, &body.state, conditions, seed),
            battery: SimulatedBattery::default(),
            imu: Imu::new(&body, seed),
            engine: None,
            air: Air::new(&plant, conditions, seed),
            body,
            hover,
        }
    }

    /// Roughly the nominal thrust, in N, while a start in the air waits for its first command.
    pub fn hover_thrust(&self) -> Option<f64> {
        self.hover
    }

    /// Hands the body over to Gazebo. That is first given `settling` ticks, in which the motors of
    /// a start in the air spin up.
    pub fn fly_in(&mut self, mut engine: Engine, settling: u64) {
        (0..settling).for_each(|_| engine.hold(&self.body, self.motors.thrusts()));
        self.engine = Some(engine);
    }

    /// Ends the wait of a start in the air.
    pub fn release(&mut self) {
        self.hover = None;
    }

    pub fn accept(&mut self, setpoint: Setpoint) {
        if self.onboard.would_lift(&setpoint) {
            self.release();
        }
        self.onboard.accept(self.tick, setpoint);
    }

    /// What the firmware believes.
    pub fn estimate(&self) -> TrueState {
        TrueState { body_rates: self.imu.filtered.rates, ..self.estimator.estimate }
    }

    pub fn report(&self) -> Compressed {
        Compressed::new(&self.estimate())
    }

    pub fn step(&mut self) {
        if self.onboard.law.is_some() {
            let (estimate, variance) = (self.estimate(), self.estimator.filter.velocity_variance());
            if self.onboard.step_law(self.tick, &estimate, variance) {
                self.release();
            }
        }
        if self.hover.is_none() {
            self.onboard.step(self.tick, &self.estimate(), &self.imu.filtered.specific_force);
        }
        self.step_without_firmware();
        self.estimator.sense(&self.imu.filtered);
        if self.is_slow_tick() {
            let flying = self.hover.is_some() || self.onboard.supervisor.is_flying(self.tick);
            self.estimator.step(&self.body.state, flying, !self.body.on_floor);
        }
    }

    /// Whether the estimate is due. It is not in step with the log, so a report is half a period
    /// old.
    pub fn is_slow_tick(&self) -> bool {
        self.tick % SLOW_TICKS == SLOW_TICKS / 2
    }

    /// Moves on by one tick, on the motor commands as they stand.
    pub fn step_without_firmware(&mut self) {
        if self.hover.is_none() {
            if self.tick.is_multiple_of(SLOW_TICKS) {
                self.body.flow = self.air.step();
                self.battery.step(self.motors.thrust() / self.body.plant.airframe.weight());
            }
            let (mixer, strength) = (&self.onboard.mixer, self.battery.strength);
            let thrusts = self.onboard.commands.map(|command| mixer.thrust(command) * strength);
            // In Gazebo too, since they give the battery its load.
            let wrench = self.motors.step(thrusts);
            match &mut self.engine {
                None => self.body.step(&wrench),
                Some(engine) => {
                    engine.step(&mut self.body, thrusts.map(|it| it * self.motors.thrust_scale));
                }
            }
        } else if let Some(engine) = &mut self.engine {
            engine.hold(&self.body, self.motors.thrusts());
        }
        let motors_on = self.onboard.commands != [0.0; 4];
        match self.engine.as_ref().and_then(|engine| engine.inertial) {
            None => self.imu.step(&self.body, motors_on),
            Some(perfect) => self.imu.sense(&perfect, motors_on),
        }
        self.tick += 1;
    }
}
