//! A flight at 100 Hz, read from a NanoBench log or flown by the model.

use std::path::Path;

use nalgebra::Quaternion;
use sidestep_control::{Attitude, GRAVITY, Vector};
use sidestep_pilot::{Airframe, PositionSource};

use crate::crazyflie::{Build, Crazyflie};
use crate::onboard::mixer::MotorCurve;
use crate::onboard::setpoint::{Horizontal, Setpoint};
use crate::sensors::Inertial;
use crate::{Conditions, SLOW_TICKS, TrueState};

/// What flew the logs.
pub const AIRFRAME: Airframe = Airframe::CF21_PLUS;

#[derive(Clone, Copy)]
pub struct LogRow {
    /// In a real log, by motion capture.
    pub truth: TrueState,
    pub estimate: TrueState,
    pub imu: Inertial,
    /// What each motor is asked for, in N.
    pub thrusts: [f64; 4],
    /// The nominal thrust that the controller asks for, before the firmware allows for the battery.
    pub asked: f64,
    pub volts: f64,
}

impl LogRow {
    pub fn is_cruising(&self) -> bool {
        self.truth.position.z > 0.4
    }

    /// The estimate less the truth: position, velocity, and roll, pitch and yaw.
    pub fn errors(&self) -> [Vector; 3] {
        let angles =
            |state: &TrueState| Vector::from(<[f64; 3]>::from(state.attitude.euler_angles()));
        let Self { truth, estimate, .. } = self;
        [
            estimate.position - truth.position,
            estimate.velocity - truth.velocity,
            angles(estimate) - angles(truth),
        ]
    }
}

/// A motor's thrust in N, by Bitcraze's fit for the 2.1+ propellers.
fn thrust(volts: f64) -> f64 {
    [0.006_776_8, -0.026_792_5, 0.065_237_9, -0.024_765_4]
        .iter()
        .fold(0.0, |sum, k| sum * volts + k)
}

pub fn read(file: &Path) -> Vec<LogRow> {
    let text = std::fs::read_to_string(file).unwrap();
    let header: Vec<_> = text.lines().next().unwrap().split(',').collect();
    let row = |line: &str| {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let cell = |name: String| cells[header.iter().position(|one| *one == name).unwrap()];
        let vector = |prefix: &str| {
            Vector::from(["x", "y", "z"].map(|axis| cell(format!("{prefix}{axis}"))))
        };
        let state = |position, velocity, attitude: &str| TrueState {
            position: vector(position),
            velocity: vector(velocity),
            attitude: Attitude::new_normalize(Quaternion::from_parts(
                cell(format!("{attitude}w")),
                vector(attitude),
            )),
            body_rates: vector("imu_gyro_"),
        };
        let volts = cell("pwr_pm_vbat".into());
        LogRow {
            truth: state("p", "v", "q"),
            estimate: state("est_stateEstimate_", "est_stateEstimate_v", "att_stateEstimate_q"),
            imu: Inertial {
                rates: vector("imu_gyro_"),
                specific_force: vector("imu_acc_") * GRAVITY,
            },
            thrusts: [1, 2, 3, 4]
                .map(|motor| thrust(cell(format!("motor_motor_m{motor}")) / 65535.0 * volts)),
            asked: cell("pid_controller_cmd_thrust".into()) / 65535.0
                * 4.0
                * AIRFRAME.motor_thrust_max,
            volts,
        }
    };
    text.lines().skip(1).map(row).collect()
}

/// The model's flight along the way that `real` went. As there, the stock PID flies it on a filter
/// that knows no drag.
pub fn imitate(real: &[LogRow], seed: u64) -> Vec<LogRow> {
    const CATCHING_UP: f64 = 2.0; // 1/s
    let source = PositionSource::MocapPosition;
    let build =
        Build { told: AIRFRAME, curve: MotorCurve::Linear, source, pads: Default::default() };
    let conditions = Conditions { rest_height: 0.06, ..Conditions::default() };
    let start = TrueState::at_rest(real[0].truth.position.xy().push(0.0), 0.0);
    let mut vehicle = Crazyflie::new(build, start, &conditions, seed);
    let follow = |real: &LogRow| {
        let TrueState { position, velocity, .. } = real.truth;
        let setpoint = Setpoint {
            horizontal: Horizontal::WorldVelocity,
            velocity: velocity + (position - vehicle.estimate().position) * CATCHING_UP,
            ..Setpoint::position(position, 0.0)
        };
        vehicle.accept(if real.thrusts[0] > 0.0 { setpoint } else { Setpoint::default() });
        (0..SLOW_TICKS).for_each(|_| vehicle.step());
        LogRow {
            truth: vehicle.body.state,
            estimate: vehicle.estimate(),
            imu: vehicle.imu.filtered,
            thrusts: vehicle.onboard.commands.map(|command| vehicle.onboard.mixer.thrust(command)),
            asked: vehicle.onboard.commands.iter().sum::<f64>() / 65535.0
                * AIRFRAME.motor_thrust_max,
            volts: vehicle.battery.volts(),
        }
    };
    real.iter().map(follow).collect()
}
