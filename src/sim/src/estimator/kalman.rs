//! An error-state Kalman filter with the structure of the firmware's, from the equations of
//! Mueller, Hamer and D'Andrea (ICRA 2015).
//!
//! In flight it models only thrust, gravity and a drag that ignores the wind. So the errors of its
//! velocity and its tilt are correlated with the airspeed.

use nalgebra::{Matrix3, SMatrix, SVector};
use sidestep_control::{Attitude, GRAVITY, Vector};

use crate::body::TrueState;
use crate::sensors::Inertial;
use crate::{SLOW_TICK, TICK};

// Where each part of the error state begins.
const POSITION: usize = 0;
const VELOCITY: usize = 3;
const ATTITUDE: usize = 6;
/// The firmware keeps each variance within these.
const VARIANCE_MIN: f64 = 1e-6;
const VARIANCE_MAX: f64 = 100.0;
/// The filter resets itself beyond this distance from the origin, in m, or this speed, in m/s.
const REACH: f64 = 100.0;
const TOP_SPEED: f64 = 10.0;

type Errors = SVector<f64, 9>;
type Covariance = SMatrix<f64, 9, 9>;

/// The firmware's parameters of the same meaning.
#[derive(Clone, Copy)]
pub(crate) struct KalmanParameters {
    /// `locSrv.extPosStdDev`, in m.
    pub position_sigma: f64,
    /// `locSrv.extQuatStdDev`, in rad.
    pub attitude_sigma: f64,
    /// `kalman.dragB_x`, `_y` and `_z`, in 1/s.
    pub drag: [f64; 3],
    /// `kalman.pNAcc_xy`, in m/s².
    pub level_acceleration_sigma: f64,
    /// `kalman.pNAcc_z`, in m/s².
    pub vertical_acceleration_sigma: f64,
}

impl Default for KalmanParameters {
    fn default() -> Self {
        Self {
            position_sigma: 0.01,
            attitude_sigma: 0.0045,
            drag: [0.0; 3],
            level_acceleration_sigma: 0.5,
            vertical_acceleration_sigma: 1.0,
        }
    }
}

impl KalmanParameters {
    /// Sets one by the firmware's name for it, if it is one of these.
    pub fn set(&mut self, name: &str, value: f64) {
        match name {
            "locSrv.extPosStdDev" => self.position_sigma = value,
            "locSrv.extQuatStdDev" => self.attitude_sigma = value,
            "kalman.dragB_x" => self.drag[0] = value,
            "kalman.dragB_y" => self.drag[1] = value,
            _ => {}
        }
    }
}

pub(crate) struct Kalman {
    pub parameters: KalmanParameters,
    /// In m, in the world frame.
    pub position: Vector,
    /// In m/s, in the world frame.
    pub velocity: Vector,
    pub attitude: Attitude,
    /// Of the errors in the position, the velocity, and the attitude about the body's axes.
    covariance: Covariance,
    /// What the measurements since the last [`Self::finish`] have found.
    errors: Errors,
}

impl Kalman {
    /// At `state`, as unsure as the firmware is soon after it has found its position.
    pub fn new(state: &TrueState) -> Self {
        Self {
            parameters: KalmanParameters::default(),
            position: state.position,
            velocity: state.velocity,
            attitude: state.attitude,
            covariance: Covariance::identity() * 1e-4,
            errors: Errors::zeros(),
        }
    }

    /// Starts again as the firmware does: level at the origin, facing +x, and unsure only of its
    /// position.
    pub fn reset(&mut self) {
        *self = Self { parameters: self.parameters, ..Self::new(&TrueState::default()) };
        for index in POSITION..VELOCITY {
            self.covariance[(index, index)] = VARIANCE_MAX;
        }
    }

    /// Of the least certain axis, in m²/s².
    pub fn velocity_variance(&self) -> f64 {
        self.covariance.diagonal().fixed_rows::<3>(VELOCITY).max()
    }

    /// Moves on by one slow tick, on the `mean` of the sensors over it.
    pub fn predict(&mut self, mean: &Inertial, flying: bool) {
        const GYRO_SIGMA: f64 = 0.1; // rad/s
        let (dt, rotation) = (SLOW_TICK, self.attitude.to_rotation_matrix().into_inner());
        let drag = if flying { self.parameters.drag.into() } else { Vector::zeros() };
        let body_velocity = rotation.tr_mul(&self.velocity);
        let felt = if flying { Vector::z() * mean.specific_force.z } else { mean.specific_force };
        let force = felt - drag.component_mul(&body_velocity);

        let acceleration = rotation * force - Vector::z() * GRAVITY;
        self.position += (self.velocity + acceleration * (dt / 2.0)) * dt;
        self.velocity += acceleration * dt;
        let turn = Attitude::from_scaled_axis(mean.rates * dt);
        self.attitude = Attitude::new_normalize((self.attitude * turn).into_inner());

        let slowing = rotation * Matrix3::from_diagonal(&(drag * dt)) * rotation.transpose();
        let tilting = rotation * force.cross_matrix() * -dt;
        let unturning = turn.inverse().to_rotation_matrix().into_inner();
        // The transition is sparse, so it is applied by blocks: to the rows, then to the columns.
        for _ in 0..2 {
            let [position, velocity, attitude] = [POSITION, VELOCITY, ATTITUDE]
                .map(|first| self.covariance.fixed_rows::<3>(first).into_owned());
            let rows = [
                (POSITION, position + velocity * dt),
                (VELOCITY, velocity - slowing * velocity + tilting * attitude),
                (ATTITUDE, unturning * attitude),
            ];
            for (first, rows) in rows {
                self.covariance.fixed_rows_mut::<3>(first).copy_from(&rows);
            }
            self.covariance.transpose_mut();
        }

        // The firmware adds (sigma × 1 ms)² in each of its ticks.
        let level = self.parameters.level_acceleration_sigma;
        let sigmas = [level, level, self.parameters.vertical_acceleration_sigma];
        for (index, sigma) in (VELOCITY..).zip(sigmas.into_iter().chain([GYRO_SIGMA; 3])) {
            self.covariance[(index, index)] += sigma * sigma * TICK * dt;
        }
        self.bound();
    }

    /// A measurement of the position along a world `axis`, in m.
    pub fn measure_position(&mut self, axis: usize, position: f64, sigma: f64) {
        self.measure(POSITION + axis, position - self.position[axis], sigma);
    }

    /// A measurement of the velocity along a world `axis`, in m/s.
    pub fn measure_velocity(&mut self, axis: usize, velocity: f64, sigma: f64) {
        self.measure(VELOCITY + axis, velocity - self.velocity[axis], sigma);
    }

    pub fn measure_attitude(&mut self, attitude: &Attitude) {
        let residual = self.attitude.inverse() * attitude;
        // The small-angle form, as in the firmware. It grows without bound towards a half turn.
        let angles = residual.imag() * (2.0 / residual.w.abs().max(1e-6)).copysign(residual.w);
        for axis in 0..3 {
            self.measure(ATTITUDE + axis, angles[axis], self.parameters.attitude_sigma);
        }
    }

    fn measure(&mut self, index: usize, residual: f64, sigma: f64) {
        let column = self.covariance.column(index).into_owned();
        let gain = column / (column[index] + sigma * sigma);
        self.errors += gain * (residual - self.errors[index]);
        self.covariance.ger(-1.0, &gain, &column, 1.0);
        self.bound();
    }

    /// Moves what the measurements have found into the state.
    pub fn finish(&mut self) {
        let errors = std::mem::take(&mut self.errors);
        self.position += errors.fixed_rows::<3>(POSITION);
        self.velocity += errors.fixed_rows::<3>(VELOCITY);
        self.attitude *= Attitude::from_scaled_axis(errors.fixed_rows::<3>(ATTITUDE).into_owned());
        if self.position.amax() > REACH || self.velocity.amax() > TOP_SPEED {
            self.reset();
        }
    }

    fn bound(&mut self) {
        for index in 0..9 {
            let variance = &mut self.covariance[(index, index)];
            *variance = variance.max(VARIANCE_MIN);
        }
        // Scaled as a whole, so that it stays a covariance.
        let largest = self.covariance.diagonal().max();
        if largest > VARIANCE_MAX {
            self.covariance *= VARIANCE_MAX / largest;
        }
    }
}
