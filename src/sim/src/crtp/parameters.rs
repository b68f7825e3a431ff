//! The parameter port, and the parameters.

use sidestep_onboard::protocol::VERSION;

use super::packet::{Fields, errno};
use super::toc::{self, ValueType};
use super::{Device, Protocol};

/// Values that no other part of the simulator keeps.
pub(super) struct Values {
    /// For roll, pitch and yaw in a legacy setpoint: 0 is a rate, and 1 an angle.
    pub modes: [u8; 3],
    estimator: u8,
    /// Clients set these by habit. They change nothing here.
    inert: [f32; 2],
}

impl Default for Values {
    fn default() -> Self {
        const KALMAN: u8 = 2;
        Self { modes: [1, 1, 0], estimator: KALMAN, inert: [0.0; 2] }
    }
}

struct Parameter {
    name: &'static str,
    kind: ValueType,
    get: fn(&Device) -> f64,
    /// `None` if it is read-only.
    set: Option<fn(&mut Device, f64)>,
}

/// A parameter that is a field of the device.
macro_rules! field {
    ($name:literal, $kind:ident, $($place:tt)+) => {
        Parameter {
            name: $name,
            kind: ValueType::$kind,
            get: |device| device.$($place)+.into(),
            set: Some(|device, value| device.$($place)+ = value as _),
        }
    };
}

macro_rules! flag {
    ($name:literal, $($place:tt)+) => {
        Parameter {
            name: $name,
            kind: ValueType::U8,
            get: |device| device.$($place)+.into(),
            set: Some(|device, value| device.$($place)+ = value != 0.0),
        }
    };
}

const STOCK: &[Parameter] = &[
    Parameter {
        name: "stabilizer.controller",
        kind: ValueType::U8,
        get: controller,
        set: Some(select),
    },
    field!("stabilizer.estimator", U8, values.estimator),
    field!("flightmode.stabModeRoll", U8, values.modes[0]),
    field!("flightmode.stabModePitch", U8, values.modes[1]),
    field!("flightmode.stabModeYaw", U8, values.modes[2]),
    field!("pid_rate.roll_kp", F32, crazyflie.onboard.stock.rate[0].kp),
    field!("pid_rate.roll_ki", F32, crazyflie.onboard.stock.rate[0].ki),
    field!("pid_rate.roll_kd", F32, crazyflie.onboard.stock.rate[0].kd),
    field!("pid_rate.pitch_kp", F32, crazyflie.onboard.stock.rate[1].kp),
    field!("pid_rate.pitch_ki", F32, crazyflie.onboard.stock.rate[1].ki),
    field!("pid_rate.pitch_kd", F32, crazyflie.onboard.stock.rate[1].kd),
    field!("pid_rate.yaw_kp", F32, crazyflie.onboard.stock.rate[2].kp),
    field!("pid_rate.yaw_ki", F32, crazyflie.onboard.stock.rate[2].ki),
    field!("pid_rate.yaw_kd", F32, crazyflie.onboard.stock.rate[2].kd),
    field!("pid_attitude.yawMaxDelta", F32, crazyflie.onboard.stock.yaw_max_delta),
    field!("posCtlPid.thrustBase", U16, crazyflie.onboard.stock.thrust_base),
    field!("velCtlPid.vxKi", F32, crazyflie.onboard.stock.velocity[0].ki),
    field!("velCtlPid.vyKi", F32, crazyflie.onboard.stock.velocity[1].ki),
    field!("velCtlPid.vzKi", F32, crazyflie.onboard.stock.velocity[2].ki),
    flag!("supervisor.stop", crazyflie.onboard.supervisor.stop_requested),
    flag!("supervisor.tmblChckEn", crazyflie.onboard.supervisor.checks_tumble),
    field!("commander.enHighLevel", U8, values.inert[0]),
    field!("kalman.resetEstimation", U8, values.inert[1]),
    field!("locSrv.extPosStdDev", F32, crazyflie.estimator.filter.parameters.position_sigma),
    field!("locSrv.extQuatStdDev", F32, crazyflie.estimator.filter.parameters.attitude_sigma),
    field!("kalman.pNAcc_xy", F32, crazyflie.estimator.filter.parameters.level_acceleration_sigma),
    field!(
        "kalman.pNAcc_z",
        F32,
        crazyflie.estimator.filter.parameters.vertical_acceleration_sigma
    ),
];

/// CrazySim's firmware of 2024 has none of these.
const FILTER_DRAG: &[Parameter] = &[
    field!("kalman.dragB_x", F32, crazyflie.estimator.filter.parameters.drag[0]),
    field!("kalman.dragB_y", F32, crazyflie.estimator.filter.parameters.drag[1]),
    field!("kalman.dragB_z", F32, crazyflie.estimator.filter.parameters.drag[2]),
];

/// The parameters of `firmware/sidestep_controller.c`.
const TORQUE_CONTROLLER: &[Parameter] = &[
    Parameter { name: "sidestep.version", kind: ValueType::U8, get: |_| 1.0, set: None },
    field!("sidestep.kp", F32, crazyflie.onboard.torque.parameters.kp),
    field!("sidestep.ki", F32, crazyflie.onboard.torque.parameters.ki),
    field!("sidestep.kd", F32, crazyflie.onboard.torque.parameters.kd),
    field!("sidestep.jx", F32, crazyflie.onboard.torque.parameters.inertia[0]),
    field!("sidestep.jy", F32, crazyflie.onboard.torque.parameters.inertia[1]),
    field!("sidestep.jz", F32, crazyflie.onboard.torque.parameters.inertia[2]),
    field!("sidestep.mass", F32, crazyflie.onboard.torque.parameters.mass),
];

/// The parameter of `firmware/sidestep_law_task.c`.
const LAW: &[Parameter] =
    &[Parameter { name: "sidestep.law", kind: ValueType::U8, get: |_| VERSION.into(), set: None }];

const PID: f64 = 1.0;

fn out_of_tree(device: &Device) -> f64 {
    match device.protocol {
        Protocol::Current | Protocol::April2026 => 6.0,
        Protocol::CrazySim2024 => 5.0,
    }
}

fn controller(device: &Device) -> f64 {
    if device.crazyflie.onboard.torque_selected { out_of_tree(device) } else { PID }
}

/// Like the firmware, it keeps its controller when asked for one that it lacks.
fn select(device: &mut Device, wanted: f64) {
    if wanted == PID || device.has_torque_controller && wanted == out_of_tree(device) {
        device.crazyflie.onboard.torque_selected = wanted != PID;
    }
}

impl Parameter {
    fn type_code(&self) -> u8 {
        match self.kind {
            ValueType::U8 => 0x08,
            ValueType::U16 => 0x09,
            _ => 0x06,
        }
    }

    fn write(&self, device: &mut Device, bytes: &[u8]) -> Result<(), u8> {
        let value = match (self.kind, bytes) {
            (ValueType::U8, &[byte]) => Some(byte.into()),
            (ValueType::U16, [_, _]) => Fields(bytes).u16().map(f64::from),
            (ValueType::F32, [_, _, _, _]) => Fields(bytes).float(),
            _ => None,
        };
        self.set.ok_or(errno::READ_ONLY)?(device, value.ok_or(errno::INVALID)?);
        Ok(())
    }
}

impl Device {
    fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + use<> {
        let drag = if self.protocol == Protocol::CrazySim2024 { &[] } else { FILTER_DRAG };
        let torque = if self.has_torque_controller { TORQUE_CONTROLLER } else { &[] };
        let law = if self.crazyflie.onboard.law.is_some() { LAW } else { &[] };
        STOCK.iter().chain(drag).chain(torque).chain(law)
    }

    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters().find(|parameter| parameter.name == name).map(|found| (found.get)(self))
    }

    pub(super) fn serve_parameters(&mut self, channel: u8, request: &[u8]) -> Option<Vec<u8>> {
        const TABLE: u8 = 0;
        const READ: u8 = 1;
        const WRITE: u8 = 2;
        const READ_ONLY: u8 = 0x40;
        match (channel, request) {
            (TABLE, _) => {
                let entries = self.parameters().map(|one| {
                    (one.type_code() | if one.set.is_none() { READ_ONLY } else { 0 }, one.name)
                });
                toc::answer(request, &entries.collect::<Vec<_>>())
            }
            (READ | WRITE, &[low, high, ref value @ ..]) => {
                match self.parameters().nth(u16::from_le_bytes([low, high]).into()) {
                    None => Some(vec![low, high, errno::NOT_FOUND]),
                    Some(one) if channel == READ => Some(
                        [low, high, 0]
                            .into_iter()
                            .chain(one.kind.encode((one.get)(self)))
                            .collect(),
                    ),
                    Some(one) => one.write(self, value).ok().map(|()| request.to_vec()),
                }
            }
            (READ | WRITE, _) => None,
            _ => self.write_by_name(request),
        }
    }

    fn write_by_name(&mut self, request: &[u8]) -> Option<Vec<u8>> {
        let mut parts = request.strip_prefix(&[0])?.splitn(3, |byte| *byte == 0);
        let name = [parts.next()?, parts.next()?].join(&b'.');
        let (type_code, value) = parts.next()?.split_first()?;
        let result = match self.parameters().find(|one| one.name.as_bytes() == name) {
            None => Err(errno::NOT_FOUND),
            Some(one) if one.type_code() != *type_code => Err(errno::INVALID),
            Some(one) => one.write(self, value),
        };
        Some([&request[..name.len() + 2], &[result.err().unwrap_or(0)]].concat())
    }
}
