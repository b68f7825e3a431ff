//! The virtual Crazyflie: the `realistic` model as a CRTP client meets it.

mod fault;
mod pace;
mod radio;
mod server;
mod sitl;
mod socket;
mod transceiver;

use std::path::Path;
use std::sync::Arc;

use sidestep_control::Vector;
use sidestep_pilot::{Airframe, Pad, PositionSource};
use sidestep_scenario::ErrorLog;

use self::radio::ClientLink;
pub use self::server::{Server, ServerError};
use self::sitl::Sitl;
use crate::crazyflie::{Build, Crazyflie};
use crate::crtp::Device;
use crate::estimator::Imposed;
use crate::gazebo::{Engine, GazeboError};
use crate::onboard::mixer::MotorCurve;
use crate::onboard::supervisor::SupervisorState;
use crate::{Conditions, Protocol, TICK, TrueState};

/// What a [`VirtualCrazyflie`] is, and where it starts.
#[derive(Clone, Debug)]
pub struct VehicleOptions {
    /// Which firmware it behaves like.
    pub protocol: Protocol,
    /// Whether the firmware has the controller in `firmware/`.
    pub torque_controller: bool,
    /// Whether that controller includes the law, for `command: onboard`.
    pub onboard_law: bool,
    /// The nominal vehicle.
    pub airframe: Airframe,
    /// What measures its position, until a client sends it one.
    pub source: PositionSource,
    /// What takes the place of its estimator's errors.
    pub estimate_errors: Option<Arc<ErrorLog>>,
    /// In m. Above the floor it hovers there until a setpoint asks for thrust.
    pub start: Vector,
    /// What it can stand on besides the floor.
    pub pads: Arc<[Pad]>,
    /// In rad.
    pub yaw: f64,
    /// The link, the motors and the air.
    pub conditions: Conditions,
    /// Picks the noise, the lost packets and the hidden mismatch.
    pub seed: u64,
}

impl Default for VehicleOptions {
    fn default() -> Self {
        Self {
            protocol: Protocol::Current,
            torque_controller: false,
            onboard_law: false,
            airframe: Airframe::CF21,
            source: PositionSource::default(),
            estimate_errors: None,
            start: Vector::zeros(),
            pads: Arc::default(),
            yaw: 0.0,
            conditions: Conditions::default(),
            seed: 0,
        }
    }
}

/// The truth about a [`VirtualCrazyflie`], at one step of its physics.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snapshot {
    /// On the vehicle's clock, in s.
    pub time: f64,
    /// Its motion.
    pub truth: TrueState,
    /// Whether it rests on the floor.
    pub on_floor: bool,
    /// Whether any motor is commanded above idle.
    pub motors_on: bool,
    /// Whether the built-in firmware is armed.
    pub armed: bool,
    /// Whether the built-in firmware needs a reboot to fly again.
    pub locked: bool,
    /// The speed of the hardest touchdown so far, in m/s.
    pub touchdown_speed: Option<f64>,
    /// Whether, in Gazebo, the vehicle touches anything but the floor or the top of a pad.
    pub has_contact: bool,
    /// Whether the Gazebo that it flew in has ended.
    pub has_lost_gazebo: bool,
    /// How many external positions and poses the built-in firmware has received.
    pub external_poses: u64,
}

/// A simulated Crazyflie at the far end of a link that carries one CRTP packet in each datagram.
/// It does no I/O and keeps no real time: a [`Server`] adds those.
///
/// ```
/// use sidestep_sim::{VehicleOptions, VirtualCrazyflie};
///
/// let mut vehicle = VirtualCrazyflie::new(&VehicleOptions::default());
/// vehicle.receive(&[0xD1, 0]); // asks for the protocol's version
/// (0..30).for_each(|_| vehicle.step());
/// assert_eq!(vehicle.transmit().unwrap()[..3], [0xD1, 0, 12]);
/// ```
pub struct VirtualCrazyflie {
    device: Device,
    radio: ClientLink,
    /// CrazySim's firmware, if that flies the vehicle. Only the physics of `device` is then used.
    sitl: Option<Sitl>,
}

impl VirtualCrazyflie {
    /// A vehicle that has just booted.
    pub fn new(options: &VehicleOptions) -> Self {
        let VehicleOptions { airframe, protocol, source, conditions, seed, .. } = *options;
        let is_old = protocol == Protocol::CrazySim2024;
        let curve = if is_old { MotorCurve::RotorSpeed } else { MotorCurve::Linear };
        let start = TrueState::at_rest(options.start, options.yaw);
        let build = Build { told: airframe, curve, source, pads: options.pads.clone() };
        let mut crazyflie = Crazyflie::new(build, start, &conditions, seed);
        if let Some(log) = &options.estimate_errors {
            crazyflie.estimator.imposed = Some(Imposed::logged(log.clone()));
        }
        crazyflie.onboard.law = options.onboard_law.then(Box::default);
        Self {
            device: Device::new(crazyflie, protocol, options.torque_controller),
            radio: ClientLink::new(is_old, &conditions, seed),
            sitl: None,
        }
    }

    /// Makes the Gazebo that runs in `folder` its physics, as the vehicle of this `index` in the
    /// scenario. Each step then waits for Gazebo. This waits for it to start, unless `given_up`.
    pub fn fly_in_gazebo(
        &mut self,
        folder: &Path,
        index: usize,
        given_up: impl Fn() -> bool,
    ) -> Result<(), GazeboError> {
        self.device.crazyflie.fly_in(Engine::connect(folder, index, given_up)?, 0);
        Ok(())
    }

    /// Takes a datagram from the client, and puts it on its way to the vehicle.
    pub fn receive(&mut self, datagram: &[u8]) {
        self.radio.send_up(self.device.crazyflie.tick, datagram);
    }

    /// The next datagram that has reached the client by now.
    pub fn transmit(&mut self) -> Option<Vec<u8>> {
        self.radio.arrived_down(self.device.crazyflie.tick)
    }

    /// One transmission from a Crazyradio, in place of datagrams. Gives the acknowledgement's
    /// payload, if an acknowledgement gets back.
    pub fn exchange(&mut self, frame: &[u8]) -> Option<Vec<u8>> {
        self.radio.exchange(self.device.crazyflie.tick, frame)
    }

    /// Simulates a deck that reports a hardware fault to the built-in firmware.
    pub fn fail_deck(&mut self) {
        self.device.crazyflie.onboard.supervisor.deck_fault = true;
    }

    /// Moves on by one millisecond.
    pub fn step(&mut self) {
        let tick = self.device.crazyflie.tick;
        let mut outgoing = Vec::new();
        if let Some(sitl) = &mut self.sitl {
            // One a tick: the firmware's queue holds five packets, sensors included.
            self.radio.arrived_up(tick).inspect(|packet| sitl.relay(packet));
            outgoing = sitl.step(&mut self.device.crazyflie);
        } else {
            while let Some(packet) = self.radio.arrived_up(tick) {
                outgoing.extend(self.device.serve(&packet));
            }
            if self.device.log_is_due() && self.radio.give_up_on_silence(tick) {
                self.device.delete_log_blocks();
            }
            outgoing.extend(self.device.step());
        }
        outgoing.iter().for_each(|packet| self.radio.send_down(tick, packet));
        self.radio.fill_queue(tick);
    }

    /// The value of one of the built-in firmware's parameters, by its `group.name`.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.device.parameter(name)
    }

    /// The truth now.
    pub fn snapshot(&self) -> Snapshot {
        let crazyflie = &self.device.crazyflie;
        let (body, onboard) = (&crazyflie.body, &crazyflie.onboard);
        Snapshot {
            time: crazyflie.tick as f64 * TICK,
            truth: body.state,
            on_floor: body.on_floor,
            motors_on: onboard.is_above_idle(),
            armed: onboard.supervisor.is_armed(),
            locked: onboard.supervisor.state == SupervisorState::Locked,
            touchdown_speed: body.touchdown_speed,
            has_contact: crazyflie.engine.as_ref().is_some_and(|engine| engine.has_contact),
            has_lost_gazebo: crazyflie.engine.as_ref().is_some_and(Engine::is_lost),
            external_poses: crazyflie.estimator.external_positions,
        }
    }
}
