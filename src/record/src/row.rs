//! One instant of one vehicle's flight: as it is handed in, and as a row of `flight.csv`.

use std::time::Duration;

use nalgebra::Quaternion;
use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape};
use sidestep_pilot::{Command, Pad, Phase, State, Status};

use crate::table::{self, Column, columns};

/// Below this height a vehicle may be on the floor: one with markers stands at up to 0.075 m. In m.
pub const FLOOR_HEIGHT: f64 = 0.1;

/// One instant of one vehicle's flight.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sample {
    /// The true state in simulation, and otherwise what the vehicle reported.
    pub state: State,
    /// The pilot's latest command.
    pub command: Command,
    /// The pilot's latest status.
    pub status: Status,
    /// The least distance to any obstacle's surface since the last sample, in m.
    pub clearance: Option<f64>,
    /// How long the pilot's step took, if it stepped since the last sample.
    pub step_time: Option<Duration>,
}

/// A row of `flight.csv`. NaN stands for a value that is not known.
#[derive(Clone, Copy, Debug, Default)]
pub struct Row {
    pub time: f64,
    pub phase: Phase,
    pub position: Vector,
    pub velocity: Vector,
    pub attitude: Quaternion<f64>,
    pub body_rates: Vector,
    pub thrust: f64,
    pub torque: Vector,
    pub commanded_rates: Vector,
    pub target: Vector,
    pub path_error: f64,
    pub path_time: f64,
    pub progress: f64,
    pub clearance: f64,
    /// The clearance to the obstacles that the scenario does not list, from the estimated position.
    pub live_clearance: f64,
    pub margin: f64,
    /// 1 where the safety filter changed the command, and otherwise 0.
    pub filter: f64,
    pub delay: f64,
    pub loss: f64,
    pub thrust_gain: f64,
    pub battery: f64,
    pub unix_time: f64,
    /// Only in a log of true states: 1 where the simulator has the vehicle touch an obstacle.
    pub contact: f64,
}

/// The columns of numbers. `phase` follows the first of them, and `vehicle` the last.
pub const COLUMNS: &[Column<Row>] = columns![
    "t", 6: time;
    "x", 6: position.x; "y", 6: position.y; "z", 6: position.z;
    "vx", 5: velocity.x; "vy", 5: velocity.y; "vz", 5: velocity.z;
    "qw", 6: attitude.w; "qx", 6: attitude.i; "qy", 6: attitude.j; "qz", 6: attitude.k;
    "wx", 4: body_rates.x; "wy", 4: body_rates.y; "wz", 4: body_rates.z;
    "unix_time", 4: unix_time;
    "thrust", 5: thrust;
    "torque_x", 8: torque.x; "torque_y", 8: torque.y; "torque_z", 8: torque.z;
    "rate_x", 4: commanded_rates.x; "rate_y", 4: commanded_rates.y; "rate_z", 4: commanded_rates.z;
    "target_x", 6: target.x; "target_y", 6: target.y; "target_z", 6: target.z;
    "path_error", 6: path_error; "path_time", 4: path_time; "progress", 4: progress;
    "clearance", 6: clearance; "margin", 4: margin; "filter", 0: filter;
    "delay", 4: delay; "loss", 3: loss; "thrust_gain", 3: thrust_gain; "battery", 2: battery;
    "live_clearance", 6: live_clearance;
];
/// How many of the first [`COLUMNS`] hold the vehicle's state and its times.
pub const STATE_COLUMNS: usize = 15;

/// Rounds a clearance down to whole µm, so that a broken distance never reads as kept in a file.
pub fn rounded_down(clearance: f64) -> f64 {
    if clearance.is_finite() { (clearance * 1e6 + 1e-7).floor() / 1e6 } else { f64::NAN }
}

impl Row {
    pub fn new(sample: &Sample, course: &Course) -> Self {
        let Sample { state, command, status, .. } = sample;
        let mut row = Self {
            phase: status.phase,
            thrust: command.thrust,
            torque: command.torque,
            commanded_rates: command.body_rates,
            target: status.target,
            path_error: f64::NAN,
            path_time: status.path_time,
            progress: status.progress,
            clearance: sample.clearance.map_or(f64::NAN, rounded_down),
            live_clearance: f64::NAN,
            margin: status.margin,
            filter: f64::from(u8::from(status.filter_active)),
            delay: if status.delay > 0.0 { status.delay } else { f64::NAN },
            loss: status.loss,
            thrust_gain: status.thrust_gain,
            battery: state.battery.unwrap_or(f64::NAN),
            ..Self::of_state(state)
        };
        row.path_error = row.distance_from(course);
        row
    }

    pub fn of_state(state: &State) -> Self {
        Self {
            time: state.time,
            position: state.position,
            velocity: state.velocity,
            attitude: state.attitude.into_inner(),
            body_rates: state.body_rates,
            unix_time: f64::NAN,
            ..Self::default()
        }
    }

    /// The distance from the path or the setpoint while it is followed, in m.
    pub fn distance_from(&self, course: &Course) -> f64 {
        match (self.phase, &course.shape) {
            (Phase::Follow, CourseShape::Curve(path)) => {
                path.distance(&self.position, self.path_time)
            }
            (Phase::Follow, CourseShape::Setpoints { .. }) => (self.position - self.target).norm(),
            _ => f64::NAN,
        }
    }

    /// The height over the floor, or over the pad that is below the vehicle, in m.
    pub fn height(&self, pads: &[Pad]) -> f64 {
        self.position.z - Pad::ground(pads, &self.position)
    }

    pub fn on_floor(&self, pads: &[Pad]) -> bool {
        self.height(pads) < FLOOR_HEIGHT
    }

    pub fn header() -> String {
        let (time, rest) = COLUMNS.split_at(1);
        format!("{},phase,{},vehicle\n", table::header(time), table::header(rest))
    }

    pub fn push_line(&self, text: &mut Vec<u8>, vehicle: &str) {
        let (time, rest) = COLUMNS.split_at(1);
        table::push_cells(text, time, self);
        text.push(b',');
        text.extend_from_slice(self.phase.name().as_bytes());
        text.push(b',');
        table::push_cells(text, rest, self);
        text.push(b',');
        text.extend_from_slice(vehicle.as_bytes());
        text.push(b'\n');
    }
}
