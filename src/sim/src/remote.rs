//! A simulated vehicle as a pilot meets it: at the far end of a link.

use std::sync::Arc;

use sidestep_control::Vector;
use sidestep_onboard::protocol::{Frame, Report};
use sidestep_pilot::{Actuation, Airframe, Command, EchoClock, Fallback, Settings, State};
use sidestep_scenario::{ErrorLog, Fault};

use crate::body::{RigidBody, TrueState, Wrench};
use crate::channel::Channel;
use crate::crazyflie::{Build, Crazyflie};
use crate::estimator::Imposed;
use crate::faults::{Cuts, inject};
use crate::gazebo::Engine;
use crate::onboard::law::{LawTask, LawWitness};
use crate::onboard::mixer::{FULL_SCALE, Mixer, MotorCurve};
use crate::onboard::setpoint::{AngleMode, Setpoint};
use crate::plant::Plant;
use crate::random::{Random, Stream};
use crate::{Conditions, TICK};

/// What makes a full-state setpoint a command for the loop in `firmware/`.
const TORQUE_MARKER: f64 = 21.001;
const LINEAR: MotorCurve = MotorCurve::Linear;

/// A simulated vehicle at the far end of a link: states come late, and commands arrive late.
///
/// The model is `ideal` for [`Actuation::Ideal`], and otherwise `realistic`.
///
/// ```
/// use sidestep_control::Vector;
/// use sidestep_pilot::{Command, Settings};
/// use sidestep_sim::{Conditions, Remote};
///
/// let mut vehicle = Remote::new(&Settings::default(), Vector::zeros(), &Conditions::default(), 1);
/// while vehicle.time() < 1.0 {
///     while let Some(state) = vehicle.receive() {
///         let thrust = if state.answered.is_some() { 0.42 } else { 0.0 };
///         vehicle.send(&Command { answers: state.time, thrust, ..Command::default() });
///     }
///     vehicle.step();
/// }
/// assert!(vehicle.truth().position.z > 0.2);
/// ```
pub struct Remote {
    model: VehicleModel,
    /// Turns a thrust into a command as the bridge does, by what the pilot is told.
    told: Mixer,
    actuation: Actuation,
    tick: u64,
    state_period: u64,
    answered: Option<f64>,
    /// Over this variance of its velocity the filter has lost its source, in m²/s².
    most_variance: f64,
    /// The battery's voltage and whether the position is lost, as last reported.
    health: (Option<f64>, bool),
    cuts: Cuts,
    uplink: Channel<UplinkMessage>,
    downlink: Channel<(State, Option<Report>)>,
    /// The onboard law's report that came with the last state received.
    report: Option<Report>,
    echo_clock: EchoClock,
}

/// What goes up to the vehicle.
enum UplinkMessage {
    Pilot(Command),
    Law(Frame),
    /// With the nominal thrust that hovers, in N.
    Watchdog(Fallback, f64),
}

enum VehicleModel {
    Ideal { body: Box<RigidBody>, wrench: Wrench },
    Realistic(Box<Crazyflie>),
}

impl Remote {
    /// On the floor where the z of `start` (m) is 0, and otherwise in a hover that lasts until
    /// the first command arrives. States come at 100 Hz, or at 1 kHz from the ideal model.
    pub fn new(settings: &Settings, start: Vector, conditions: &Conditions, seed: u64) -> Self {
        let Settings { airframe, actuation, positioning, .. } = *settings;
        let (state, pads) = (TrueState::at_rest(start, 0.0), settings.pads.clone());
        let (model, delay, loss, state_period) = if actuation == Actuation::Ideal {
            let plant = Plant::exact(Airframe { drag: 0.0, ..airframe });
            let body = RigidBody::new(&plant, Vector::zeros(), state, pads);
            let thrust = if body.on_floor { 0.0 } else { airframe.weight() };
            let wrench = Wrench { thrust, torque: Vector::zeros() };
            (VehicleModel::Ideal { body: Box::new(body), wrench }, 0.0, 0.0, 1)
        } else {
            let build = Build { told: airframe, curve: LINEAR, source: positioning.source, pads };
            let mut crazyflie = Crazyflie::new(build, state, conditions, seed);
            for (name, value) in positioning.filter_parameters(&airframe) {
                crazyflie.estimator.filter.parameters.set(name, value);
            }
            crazyflie.onboard.stock.tune(&airframe);
            crazyflie.onboard.torque_selected = actuation == Actuation::Torque;
            crazyflie.onboard.supervisor.start_armed();
            if settings.is_onboard {
                let mut law = LawTask::default();
                crazyflie.hover_thrust().inspect(|&it| law.autopilot.start_in_air(it as f32));
                crazyflie.onboard.law = Some(Box::new(law));
            }
            (VehicleModel::Realistic(Box::new(crazyflie)), conditions.delay, conditions.loss, 10)
        };
        let mut remote = Self {
            model,
            told: Mixer { airframe, curve: LINEAR },
            actuation,
            tick: 0,
            state_period,
            answered: None,
            most_variance: positioning.variance,
            health: (None, false),
            cuts: Cuts::default(),
            uplink: Channel::new(delay, loss, Random::new(seed, Stream::Uplink)),
            downlink: Channel::new(delay, loss, Random::new(seed, Stream::Downlink)),
            report: None,
            echo_clock: EchoClock::default(),
        };
        remote.report();
        remote
    }

    /// Sets the `rate`, in Hz, at which the realistic model reports its state. The period is
    /// rounded to whole milliseconds.
    pub fn set_state_rate(&mut self, rate: f64) {
        if matches!(self.model, VehicleModel::Realistic(_)) {
            self.state_period = ((1.0 / rate / TICK).round() as u64).max(1);
        }
    }

    /// On the vehicle's clock, in s.
    pub fn time(&self) -> f64 {
        self.tick as f64 * TICK
    }

    /// The true state, for judging the flight. A pilot must not see it.
    pub fn truth(&self) -> &TrueState {
        &self.body().state
    }

    /// Replaces the estimator's own errors with those of `log`.
    pub(crate) fn replay(&mut self, log: Arc<ErrorLog>) {
        if let VehicleModel::Realistic(crazyflie) = &mut self.model {
            crazyflie.estimator.imposed = Some(Imposed::logged(log));
        }
    }

    /// See [`Crazyflie::fly_in`]. The ideal model stays as it is.
    pub(crate) fn fly_in(&mut self, engine: Engine, settling: u64) {
        if let VehicleModel::Realistic(crazyflie) = &mut self.model {
            crazyflie.fly_in(engine, settling);
        }
    }

    pub(crate) fn engine(&self) -> Option<&Engine> {
        match &self.model {
            VehicleModel::Ideal { .. } => None,
            VehicleModel::Realistic(crazyflie) => crazyflie.engine.as_ref(),
        }
    }

    /// What the vehicle believes of itself.
    pub(crate) fn estimate(&self) -> TrueState {
        match &self.model {
            VehicleModel::Ideal { body, .. } => body.state,
            VehicleModel::Realistic(crazyflie) => crazyflie.estimate(),
        }
    }

    pub(crate) fn body(&self) -> &RigidBody {
        match &self.model {
            VehicleModel::Ideal { body, .. } => body,
            VehicleModel::Realistic(crazyflie) => &crazyflie.body,
        }
    }

    /// Whether a start in the air has had no command yet.
    pub(crate) fn is_waiting(&self) -> bool {
        match &self.model {
            VehicleModel::Ideal { .. } => self.answered.is_none(),
            VehicleModel::Realistic(crazyflie) => crazyflie.hover_thrust().is_some(),
        }
    }

    /// The next state that has arrived by now.
    pub fn receive(&mut self) -> Option<State> {
        let (mut state, report) = self.downlink.receive(self.tick)?;
        self.report = report;
        if let Some(report) = report {
            state.answered = self.echo_clock.answered(&report, state.time);
        }
        Some(state)
    }

    /// The report that came with the last state from [`Self::receive`], if the vehicle runs the
    /// law.
    #[doc(hidden)]
    pub fn onboard_report(&self) -> Option<Report> {
        self.report
    }

    /// Puts packets for the law on their way.
    #[doc(hidden)]
    pub fn send_frames(&mut self, frames: &[Frame]) {
        frames.iter().for_each(|frame| self.send_up(UplinkMessage::Law(*frame)));
    }

    pub(crate) fn witness_law(&mut self, witness: LawWitness) {
        if let VehicleModel::Realistic(crazyflie) = &mut self.model
            && let Some(law) = &mut crazyflie.onboard.law
        {
            law.witness = Some(witness);
        }
    }

    /// Puts a command on its way.
    pub fn send(&mut self, command: &Command) {
        self.send_up(UplinkMessage::Pilot(*command));
    }

    /// Sends the watchdog's `fallback` in place of a command, as a bridge does. `hover_thrust` is
    /// the nominal thrust of a hover, in N.
    pub(crate) fn fall_back(&mut self, fallback: Fallback, hover_thrust: f64) {
        self.send_up(UplinkMessage::Watchdog(fallback, hover_thrust));
    }

    fn send_up(&mut self, packet: UplinkMessage) {
        if !self.cuts.uplink {
            self.uplink.send(self.tick, packet);
        }
    }

    pub(crate) fn inject(&mut self, fault: Fault) {
        if let VehicleModel::Realistic(crazyflie) = &mut self.model {
            inject(fault, crazyflie, &mut self.cuts);
            // The first state was sampled before a fault at boot.
            if self.tick == 0 {
                while self.downlink.receive(u64::MAX).is_some() {}
            }
        }
    }

    /// Whether any motor is commanded above idle.
    pub(crate) fn motors_run(&self) -> bool {
        match &self.model {
            VehicleModel::Ideal { wrench, .. } => wrench.thrust > 0.0,
            VehicleModel::Realistic(crazyflie) => crazyflie.onboard.is_above_idle(),
        }
    }

    /// Moves on by one millisecond.
    pub fn step(&mut self) {
        while let Some(packet) = self.uplink.receive(self.tick) {
            let (actuation, told) = (self.actuation, &self.told);
            self.answered = match (packet, &mut self.model) {
                (UplinkMessage::Pilot(command), VehicleModel::Ideal { wrench, .. }) => {
                    *wrench = Wrench { thrust: command.thrust, torque: command.torque };
                    Some(command.answers)
                }
                (UplinkMessage::Pilot(command), VehicleModel::Realistic(crazyflie)) => {
                    obey(crazyflie, &command, actuation, told);
                    Some(command.answers)
                }
                (
                    UplinkMessage::Watchdog(fallback, hover_thrust),
                    VehicleModel::Realistic(crazyflie),
                ) => {
                    obey_fallback(crazyflie, fallback, hover_thrust, actuation, told);
                    None
                }
                (UplinkMessage::Law(frame), VehicleModel::Realistic(crazyflie)) => {
                    crazyflie.onboard.law.iter_mut().for_each(|law| law.receive(&frame));
                    None
                }
                (
                    UplinkMessage::Watchdog(..) | UplinkMessage::Law(_),
                    VehicleModel::Ideal { .. },
                ) => None,
            };
        }
        match &mut self.model {
            VehicleModel::Ideal { body, wrench } => body.step(wrench),
            VehicleModel::Realistic(crazyflie) => crazyflie.step(),
        }
        self.tick += 1;
        if self.tick.is_multiple_of(self.state_period) {
            self.report();
        }
    }

    fn report(&mut self) {
        /// The bridge hears of the battery and the variance this seldom, in ticks.
        const HEALTH_PERIOD: u64 = 100;
        let mut report = None;
        let (seen, hover_thrust) = match &mut self.model {
            VehicleModel::Ideal { body, wrench } => {
                (body.state, (self.answered.is_none() && !body.on_floor).then_some(wrench.thrust))
            }
            VehicleModel::Realistic(crazyflie) => {
                if self.tick % HEALTH_PERIOD < self.state_period {
                    let variance = crazyflie.estimator.filter.velocity_variance();
                    self.health = (Some(crazyflie.battery.volts()), variance > self.most_variance);
                }
                report = crazyflie.onboard.law.as_ref().map(|law| law.autopilot.report().encode());
                (crazyflie.report().expand(), crazyflie.hover_thrust())
            }
        };
        let ((battery, position_lost), answered) = (self.health, self.answered);
        let state =
            State { answered, hover_thrust, battery, position_lost, ..seen.at(self.time()) };
        if !self.cuts.downlink {
            self.downlink.send(self.tick, (state, report.map(Report::decode)));
        }
    }
}

fn obey_fallback(
    crazyflie: &mut Crazyflie,
    fallback: Fallback,
    hover_thrust: f64,
    actuation: Actuation,
    told: &Mixer,
) {
    match fallback {
        // A start in the air waits for its pilot.
        Fallback::MotorsOff if crazyflie.hover_thrust().is_some() => {}
        Fallback::MotorsOff => obey(crazyflie, &Command::default(), Actuation::Rates, told),
        Fallback::Sink(command) => obey(crazyflie, &command, actuation, told),
        Fallback::Position { position, yaw } => {
            crazyflie.onboard.stock.thrust_base = told.command(hover_thrust / 4.0).min(FULL_SCALE);
            crazyflie.accept(Setpoint::position(position, yaw.to_degrees()));
        }
    }
}

/// Hands `command` to the firmware with the resolution that it has on the wire.
fn obey(crazyflie: &mut Crazyflie, command: &Command, actuation: Actuation, told: &Mixer) {
    let on_wire =
        |vector: Vector| vector.map(|value| f64::from((value * 1e3).round() as i16) / 1e3);
    crazyflie.release();
    let setpoint = match actuation {
        // Packed as `firmware/README.md` lays it out.
        Actuation::Torque => Setpoint {
            position: on_wire(command.torque * 1e3),
            velocity: on_wire(command.body_rates),
            acceleration: on_wire(Vector::new(0.0, TORQUE_MARKER, command.thrust * 10.0)),
            ..Setpoint::default()
        },
        Actuation::Reference if command.thrust > 0.0 => Setpoint::position(
            on_wire(command.reference.position),
            command.reference.yaw.to_degrees(),
        ),
        _ => {
            let rates = command.body_rates.component_mul(&Vector::new(1.0, -1.0, 1.0));
            let thrust = told.command(command.thrust / 4.0).round() as u16;
            crazyflie.onboard.unlock_manual(
                rates.map(f64::to_degrees),
                [AngleMode::Rate; 3],
                thrust,
            )
        }
    };
    crazyflie.accept(setpoint);
}
