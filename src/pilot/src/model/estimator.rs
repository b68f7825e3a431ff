//! A Kalman filter for position, velocity and the acceleration that the model does not explain.
//! The three axes have the same noise, so they share one covariance.

use nalgebra::{Matrix3, Vector3};
use sidestep_control::{GRAVITY, Vector};

use crate::State;

/// Of one measurement, in m² and (m/s)².
const POSITION_VARIANCE: f64 = 1e-6;
const VELOCITY_VARIANCE: f64 = 1e-4;
/// Spectral densities of the noise on acceleration and on the disturbance.
const ACCELERATION_NOISE: f64 = 3e-5;
const DISTURBANCE_NOISE: f64 = 0.01;
/// How fast a lasting vertical disturbance is put down to the motors, in 1/s.
const GAIN_RATE: f64 = 3.0;
const GAIN_RANGE: [f64; 2] = [0.4, 1.8];

#[derive(Clone, Copy)]
pub(super) struct Estimator {
    /// In m.
    pub position: Vector,
    /// In m/s.
    pub velocity: Vector,
    /// In m/s².
    pub disturbance: Vector,
    /// True thrust over nominal thrust.
    pub gain: f64,
    /// Drag over mass, in 1/s.
    pub drag: f64,
    covariance: Matrix3<f64>,
}

impl Estimator {
    pub fn new(state: &State, gain: f64, drag: f64) -> Self {
        const DISTURBANCE_VARIANCE: f64 = 0.1;
        let variances = Vector3::new(POSITION_VARIANCE, VELOCITY_VARIANCE, DISTURBANCE_VARIANCE);
        Self {
            position: state.position,
            velocity: state.velocity,
            disturbance: Vector::zeros(),
            gain: gain.clamp(GAIN_RANGE[0], GAIN_RANGE[1]),
            drag,
            covariance: Matrix3::from_diagonal(&variances),
        }
    }

    /// Moves the mean on by `step` (s) under a nominal specific `thrust`, in m/s².
    pub fn advance(&mut self, thrust: &Vector, step: f64) {
        let push = thrust * self.gain + self.disturbance - Vector::z() * GRAVITY;
        let middle = self.velocity + (push - self.velocity * self.drag) * (step / 2.0);
        self.position += middle * step;
        self.velocity += (push - middle * self.drag) * step;
    }

    /// Takes in a state that was sampled `elapsed` (s) after the last one that was taken in.
    pub fn correct(&mut self, state: &State, elapsed: f64) {
        let dt = elapsed;
        let transition = Matrix3::new(1.0, dt, dt * dt / 2.0, 0.0, 1.0, dt, 0.0, 0.0, 1.0);
        let noise = Vector3::new(0.0, ACCELERATION_NOISE, DISTURBANCE_NOISE) * dt;
        self.covariance =
            transition * self.covariance * transition.transpose() + Matrix3::from_diagonal(&noise);
        self.measure(0, state.position - self.position, POSITION_VARIANCE);
        self.measure(1, state.velocity - self.velocity, VELOCITY_VARIANCE);
    }

    fn measure(&mut self, row: usize, surprise: Vector, variance: f64) {
        let column = self.covariance.column(row).into_owned();
        let weights = column / (column[row] + variance);
        self.position += surprise * weights[0];
        self.velocity += surprise * weights[1];
        self.disturbance += surprise * weights[2];
        self.covariance -= weights * column.transpose();
    }

    /// Moves some of the vertical disturbance into the gain, keeping their sum under the nominal
    /// specific `thrust` (m/s²).
    pub fn attribute_to_motors(&mut self, thrust: &Vector, elapsed: f64) {
        let share = (GAIN_RATE * elapsed).min(1.0);
        let change = share * self.disturbance.z / thrust.z.max(GRAVITY / 2.0);
        let gain = (self.gain + change).clamp(GAIN_RANGE[0], GAIN_RANGE[1]);
        self.disturbance -= thrust * (gain - self.gain);
        self.gain = gain;
    }
}
