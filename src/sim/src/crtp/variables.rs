//! The log variables, in the firmware's units and signs.

use sidestep_control::{GRAVITY, Vector};
use sidestep_onboard::protocol::Report;

use super::Protocol;
use super::toc::ValueType::{self, F32, I8, I16, U8, U16, U32};
use crate::TrueState;
use crate::crazyflie::Crazyflie;
use crate::onboard::setpoint::Setpoint;
use crate::sensors::Compressed;

/// What the variables are read from, at one tick.
pub(super) struct LogSnapshot<'a> {
    crazyflie: &'a Crazyflie,
    compressed: Compressed,
    state: TrueState,
    /// Roll, legacy pitch and yaw, in degrees.
    angles: Vector,
    /// In g, in the body frame.
    specific_force: Vector,
    setpoint: Setpoint,
}

impl<'a> LogSnapshot<'a> {
    pub fn new(crazyflie: &'a Crazyflie, compressed: Compressed) -> Self {
        let state = compressed.expand();
        let (roll, pitch, yaw) = state.attitude.euler_angles();
        Self {
            crazyflie,
            compressed,
            state,
            angles: Vector::new(roll, -pitch, yaw).map(f64::to_degrees),
            specific_force: crazyflie.imu.filtered.specific_force / GRAVITY,
            setpoint: crazyflie.onboard.setpoint(),
        }
    }
}

pub(super) type LogVariable = (&'static str, ValueType, fn(&LogSnapshot<'_>) -> f64);

const STOCK: &[LogVariable] = &[
    ("stateEstimateZ.x", I16, |now| now.compressed.position[0].into()),
    ("stateEstimateZ.y", I16, |now| now.compressed.position[1].into()),
    ("stateEstimateZ.z", I16, |now| now.compressed.position[2].into()),
    ("stateEstimateZ.vx", I16, |now| now.compressed.velocity[0].into()),
    ("stateEstimateZ.vy", I16, |now| now.compressed.velocity[1].into()),
    ("stateEstimateZ.vz", I16, |now| now.compressed.velocity[2].into()),
    ("stateEstimateZ.quat", U32, |now| now.compressed.attitude.into()),
    ("stateEstimateZ.rateRoll", I16, |now| now.compressed.body_rates[0].into()),
    ("stateEstimateZ.ratePitch", I16, |now| now.compressed.body_rates[1].saturating_neg().into()),
    ("stateEstimateZ.rateYaw", I16, |now| now.compressed.body_rates[2].into()),
    ("stateEstimate.x", F32, |now| now.state.position.x),
    ("stateEstimate.y", F32, |now| now.state.position.y),
    ("stateEstimate.z", F32, |now| now.state.position.z),
    ("stateEstimate.vx", F32, |now| now.state.velocity.x),
    ("stateEstimate.vy", F32, |now| now.state.velocity.y),
    ("stateEstimate.vz", F32, |now| now.state.velocity.z),
    ("stateEstimate.qx", F32, |now| now.state.attitude.i),
    ("stateEstimate.qy", F32, |now| now.state.attitude.j),
    ("stateEstimate.qz", F32, |now| now.state.attitude.k),
    ("stateEstimate.qw", F32, |now| now.state.attitude.w),
    ("stateEstimate.roll", F32, |now| now.angles.x),
    ("stateEstimate.pitch", F32, |now| now.angles.y),
    ("stateEstimate.yaw", F32, |now| now.angles.z),
    ("stabilizer.roll", F32, |now| now.angles.x),
    ("stabilizer.pitch", F32, |now| now.angles.y),
    ("stabilizer.yaw", F32, |now| now.angles.z),
    ("gyro.x", F32, |now| now.state.body_rates.x.to_degrees()),
    ("gyro.y", F32, |now| now.state.body_rates.y.to_degrees()),
    ("gyro.z", F32, |now| now.state.body_rates.z.to_degrees()),
    ("acc.x", F32, |now| now.specific_force.x),
    ("acc.y", F32, |now| now.specific_force.y),
    ("acc.z", F32, |now| now.specific_force.z),
    ("ctrltarget.x", F32, |now| now.setpoint.position.x),
    ("ctrltarget.y", F32, |now| now.setpoint.position.y),
    ("ctrltarget.z", F32, |now| now.setpoint.position.z),
    ("ctrltarget.yaw", F32, |now| now.setpoint.rates.z),
    ("motor.m1", U16, |now| now.crazyflie.onboard.commands[0]),
    ("motor.m2", U16, |now| now.crazyflie.onboard.commands[1]),
    ("motor.m3", U16, |now| now.crazyflie.onboard.commands[2]),
    ("motor.m4", U16, |now| now.crazyflie.onboard.commands[3]),
    ("kalman.varPX", F32, |now| now.crazyflie.estimator.filter.velocity_variance()),
    ("kalman.varPY", F32, |now| now.crazyflie.estimator.filter.velocity_variance()),
    ("kalman.varPZ", F32, |now| now.crazyflie.estimator.filter.velocity_variance()),
    ("supervisor.info", U16, |now| now.crazyflie.onboard.supervisor.info().into()),
];

const ON_BATTERY: f64 = 0.0;
const SIGNAL_LOSS: f64 = 40.0; // dB

/// CrazySim's firmware of 2024 has none of these.
const HARDWARE: &[LogVariable] = &[
    ("pm.vbat", F32, |now| now.crazyflie.battery.volts()),
    ("pm.vbatMV", U16, |now| now.crazyflie.battery.volts() * 1e3),
    ("pm.state", I8, |_| ON_BATTERY),
    ("radio.rssi", U8, |_| SIGNAL_LOSS),
    // What the firmware logs without a Multi-ranger deck.
    ("range.front", U16, |_| 0.0),
    ("range.back", U16, |_| 0.0),
    ("range.left", U16, |_| 0.0),
    ("range.right", U16, |_| 0.0),
];

const TORQUE_CONTROLLER: &[LogVariable] =
    &[("sidestep.mode", U32, |now| now.crazyflie.onboard.torque.mode().into())];

const LAW: &[LogVariable] = &[(Report::VARIABLE, U32, |now| {
    let law = now.crazyflie.onboard.law.as_ref();
    law.map_or(0, |law| law.autopilot.report().encode()).into()
})];

pub(super) fn table(
    protocol: Protocol,
    has_torque_controller: bool,
    has_law: bool,
) -> Vec<LogVariable> {
    let hardware = if protocol == Protocol::CrazySim2024 { &[] } else { HARDWARE };
    let torque = if has_torque_controller { TORQUE_CONTROLLER } else { &[] };
    [STOCK, hardware, torque, if has_law { LAW } else { &[] }].concat()
}
