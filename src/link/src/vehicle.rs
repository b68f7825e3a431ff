//! A connected Crazyflie, whichever firmware it runs.

use std::{sync::Arc, time::Duration};

use crazyflie_lib::{Crazyflie, Value};
use sidestep_control::{Attitude, Vector};
use sidestep_pilot::Airframe;

use crate::{
    Devices, LinkError, RateSetpoint, ThrustCurve, Uri,
    health::BATTERY,
    log_block,
    radio_load::RadioLoad,
    setpoint::TorqueSetpoint,
    task::OwnedTask,
    wire::{APP_CHANNEL, Adapter, Packet, Wire, port, within_patience},
};

/// The first protocol known to have the supervisor's port. Before it, CrazySim reads that port's
/// packets as sensor samples.
const TODAYS_PROTOCOL: u8 = 12;

/// A connection to the firmware. Sending never waits and never fails: what the link loses shows as
/// a missing echo.
pub(crate) struct Vehicle {
    pub wire: Arc<Wire>,
    pub protocol: u8,
    crazyflie: Crazyflie,
    /// Each parameter that was changed, with the value that it had.
    originals: Vec<(&'static str, f64)>,
    armed_by_us: bool,
    _carrier: OwnedTask,
}

impl Vehicle {
    pub async fn connect(devices: &Devices, uri: &Uri, load: RadioLoad) -> Result<Self, LinkError> {
        let (wire, carrier) = Wire::open(devices, uri).await?;
        let protocol = ask_protocol(&wire, uri).await?;
        // Old firmware on a real vehicle has a thrust curve that Sidestep does not know.
        let oldest = if uri.is_simulated() { 7 } else { TODAYS_PROTOCOL };
        if !(oldest..=13).contains(&protocol) {
            return Err(LinkError::Protocol(protocol));
        }
        // Check the radio's capacity twice: before fetching the tables, so that a refused vehicle
        // frees its share soon, and after, when the other vehicles have joined.
        load.admit(&wire).await?;
        let crazyflie = Adapter::connect(&wire).await?;
        load.admit(&wire).await?;
        Ok(Self {
            wire,
            protocol,
            crazyflie,
            originals: Vec::new(),
            armed_by_us: false,
            _carrier: carrier,
        })
    }

    /// Whether the firmware is older than the supervisor's port, as CrazySim's is.
    pub fn is_old(&self) -> bool {
        self.protocol < TODAYS_PROTOCOL
    }

    pub fn has_parameter(&self, name: &str) -> bool {
        self.wire.entry(port::PARAMETER, name).is_some()
    }

    /// Later CrazySim keeps the old protocol, but has a linear motor model and a battery.
    pub fn thrust_curve(&self, airframe: &Airframe) -> ThrustCurve {
        if self.is_old() && self.wire.entry(port::LOG, BATTERY).is_none() {
            ThrustCurve::CrazySim2024
        } else {
            ThrustCurve::linear(airframe)
        }
    }

    /// Reads a parameter from the firmware itself. The library would answer from its cache.
    pub async fn read(&self, name: &'static str) -> Result<f64, LinkError> {
        const READ_CHANNEL: u8 = 1;
        let entry = self.wire.entry(port::PARAMETER, name).ok_or(LinkError::Missing(name))?;
        let request = Packet::new(port::PARAMETER, READ_CHANNEL, entry.id.to_le_bytes().into());
        let reply =
            self.wire.request(request).await.ok_or(LinkError::Silent("reading parameters"))?;
        Ok(Value::from_le_bytes(&reply[3..], self.crazyflie.param.get_type(name)?)?.to_f64_lossy())
    }

    async fn write(&self, name: &'static str, value: f64) -> Result<(), LinkError> {
        Ok(within_patience("writing parameters", self.crazyflie.param.set_lossy(name, value))
            .await??)
    }

    /// Sets a parameter until [`Self::release`], and reads it back.
    pub async fn set(&mut self, name: &'static str, wanted: f64) -> Result<(), LinkError> {
        let matches = |found: f64| (found - wanted).abs() <= 1e-6 * wanted.abs();
        let before = self.read(name).await?;
        if self.originals.iter().all(|(changed, _)| *changed != name) {
            self.originals.push((name, before));
        }
        if matches(before) {
            return Ok(());
        }
        self.write(name, wanted).await?;
        if name.starts_with("stabilizer.") {
            // The stabiliser takes back a choice that it cannot honour, but only at its next step.
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        let found = self.read(name).await?;
        if matches(found) { Ok(()) } else { Err(LinkError::ReadBack { name, wanted, found }) }
    }

    /// Changes a parameter that was [`Self::set`] before. It is sent once and not waited for.
    pub fn send_parameter(&self, name: &'static str, value: f64) {
        const WRITE_CHANNEL: u8 = 2;
        if let Some(entry) = self.wire.entry(port::PARAMETER, name)
            && let Ok(value_type) = self.crazyflie.param.get_type(name)
        {
            let value = Vec::from(Value::from_f64_lossy(value_type, value));
            let payload = [&entry.id.to_le_bytes()[..], &value].concat();
            self.wire.outbox.push(Packet::new(port::PARAMETER, WRITE_CHANNEL, payload));
        }
    }

    /// Selects the Kalman filter in place of the default estimator, which has no position.
    pub async fn estimate_position(&mut self) -> Result<(), LinkError> {
        const ESTIMATOR: &str = "stabilizer.estimator";
        const COMPLEMENTARY: f64 = 1.0;
        const KALMAN: f64 = 2.0;
        if self.read(ESTIMATOR).await? == COMPLEMENTARY {
            self.set(ESTIMATOR, KALMAN).await?;
        }
        Ok(())
    }

    pub async fn send_rates(&self, setpoint: RateSetpoint) {
        let RateSetpoint { roll, pitch, yaw, thrust } = setpoint;
        let _ = self.crazyflie.commander.setpoint_rpyt(roll, pitch, yaw, thrust).await;
    }

    pub async fn send_torque(&self, setpoint: TorqueSetpoint) {
        const LEVEL: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
        let TorqueSetpoint { position, velocity, acceleration, angular_velocity } = setpoint;
        let commander = &self.crazyflie.commander;
        let _ = commander
            .setpoint_full_state(position, velocity, acceleration, LEVEL, angular_velocity)
            .await;
    }

    /// A packet for the law on the vehicle.
    pub fn send_to_law(&self, frame: &[u8]) {
        self.wire.outbox.push(Packet::new(port::PLATFORM, APP_CHANNEL, frame.to_vec()));
    }

    /// For the firmware's own position controller: m and rad, in the world frame.
    pub async fn send_position(&self, position: Vector, yaw: f64) {
        let [x, y, z] = position.cast().into();
        let _ = self.crazyflie.commander.setpoint_position(x, y, z, yaw.to_degrees() as f32).await;
    }

    /// Zero thrust means the same in every mode, and also clears the firmware's thrust lock.
    pub async fn send_motors_off(&self) {
        self.send_rates(RateSetpoint::default()).await;
    }

    /// For the vehicle's estimator: m, in the world frame.
    pub async fn send_pose(&self, position: Vector, attitude: Option<Attitude>) {
        let (estimator, position) = (&self.crazyflie.localization.external_pose, position.cast());
        let _ = match attitude {
            Some(q) => estimator.send_external_pose(position.into(), q.coords.cast().into()).await,
            None => estimator.send_external_position(position.into()).await,
        };
    }

    /// Sends one arming request. The supervisor's bits tell whether it arrived.
    pub async fn arm(&mut self) {
        self.armed_by_us = true;
        self.send_arming(true).await;
    }

    /// Disarms the vehicle, but only if [`Self::arm`] armed it.
    pub async fn disarm(&self) {
        if self.armed_by_us {
            self.send_arming(false).await;
        }
    }

    async fn send_arming(&self, armed: bool) {
        if self.is_old() {
            self.wire.outbox.push(Packet::new(port::PLATFORM, 0, vec![1, armed.into()]));
        } else {
            let _ = self.crazyflie.supervisor.send_arming_request(armed).await;
        }
    }

    /// Sends the emergency stop on the localisation port, which every firmware accepts. Current
    /// firmware also gets it on the supervisor's port.
    pub async fn send_emergency_stop(&self) {
        self.wire.outbox.push(Packet::new(port::LOCALIZATION, 1, vec![3]));
        if !self.is_old() {
            let _ = self.crazyflie.supervisor.send_emergency_stop().await;
        }
    }

    /// Turns the motors off and leaves the vehicle as it was found, fit to fly again.
    pub async fn release(mut self) -> Result<(), LinkError> {
        // None of these is acknowledged.
        const REPEATS: usize = 12;
        const PAUSE: Duration = Duration::from_millis(5);
        for _ in 0..REPEATS {
            self.send_motors_off().await;
            tokio::time::sleep(PAUSE).await;
        }
        // Without this the firmware's watchdog takes the silence for a lost link, and locks.
        for _ in 0..REPEATS {
            let _ = self.crazyflie.commander.notify_setpoint_stop(0).await;
            self.disarm().await;
            // The replies below would wait behind whatever the logs have queued up.
            log_block::delete_all(&self.wire);
            tokio::time::sleep(PAUSE).await;
        }
        while let Some((name, value)) = self.originals.pop() {
            self.write(name, value).await.map_err(|error| match error {
                LinkError::Silent(_) => LinkError::Silent("restoring its parameters: restart it"),
                other => other,
            })?;
        }
        Ok(())
    }
}

/// Asks for the protocol version several times, as a simulator may still be starting.
async fn ask_protocol(wire: &Wire, uri: &Uri) -> Result<u8, LinkError> {
    const ATTEMPTS: usize = 4;
    for attempt in 1..=ATTEMPTS {
        let reply = wire.request(Packet::new(port::PLATFORM, 1, vec![0])).await;
        if let Some([_, protocol, ..]) = reply.as_deref() {
            return Ok(*protocol);
        }
        tracing::warn!("no answer from {uri} (attempt {attempt} of {ATTEMPTS})");
    }
    Err(LinkError::NobodyThere(uri.to_string()))
}
