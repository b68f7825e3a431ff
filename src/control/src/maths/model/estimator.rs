//! A Kalman filter for the position, the velocity and the acceleration that the model does not
//! explain, and for what is wrong with the vehicle's own position and velocity.
//!
//! The firmware's velocity is wrong for seconds at a time, in step with the airspeed, so it has a
//! bias here and the filter leans on the position. A bias of the tilt looks like a sideways push,
//! and is part of the disturbance. The three axes share one covariance.

use nalgebra::{Matrix5, Vector5};

use super::noise::Noise;
use super::{GRAVITY, IS_SINGLE, Measured, Real, Vector};

// The rows of the covariance.
const POSITION: usize = 0;
const VELOCITY: usize = 1;
const DISTURBANCE: usize = 2;
const POSITION_ERROR: usize = 3;
const VELOCITY_BIAS: usize = 4;

/// For how long a position's error is taken to last, in s.
const ERROR_TIME: Real = 1.0;
// Spectral densities. The disturbance must follow gusts, and the jitter of the firmware's tilt.
const ACCELERATION_NOISE: Real = 2e-3; // m²/s³
const DISTURBANCE_NOISE: Real = 1.0; // m²/s⁵
/// The velocity's bias may change smoothly, which its measured noise does not show. In m²/s³.
const LEAST_BIAS_NOISE: Real = 0.1;
/// The noise density of the velocity's bias, as a multiple of the velocity's measured random walk.
const BIAS_NOISE_FACTOR: Real = 2.0;
/// The position's measured wander is kept within these shares of the stated error squared, for
/// each [`ERROR_TIME`].
const ERROR_NOISE_RANGE: [Real; 2] = [0.2, 2.0];
/// The firmware rounds to 1 mm. In m².
const LEAST_POSITION_VARIANCE: Real = 1e-7;
const LEAST_VELOCITY_VARIANCE: Real = 2e-5; // m²/s²
const FIRST_BIAS_VARIANCE: Real = 1e-3; // m²/s²
const FIRST_DISTURBANCE_VARIANCE: Real = 0.2; // m²/s⁴
const GAIN_MIN: Real = 0.4;
const GAIN_MAX: Real = 1.8;
/// The range in which the thrust gain, true thrust over nominal thrust, is estimated.
pub const GAIN_RANGE: [Real; 2] = [GAIN_MIN, GAIN_MAX];

/// The filter's estimate of the translational motion, and the parameters that it is propagated
/// with.
#[derive(Clone, Copy)]
pub struct Mean {
    /// In m.
    pub position: Vector,
    /// In m/s.
    pub velocity: Vector,
    /// In m/s².
    pub disturbance: Vector,
    /// True thrust over nominal thrust.
    pub gain: Real,
    /// Drag over mass, in 1/s.
    pub drag: Real,
}

impl Mean {
    /// Moves on by `step` (s) under a nominal specific `thrust`, in m/s².
    #[inline(always)]
    pub fn advance(&mut self, thrust: &Vector, step: Real) {
        let push = thrust * self.gain + self.disturbance - Vector::z() * GRAVITY;
        let middle = self.velocity + (push - self.velocity * self.drag) * (step / 2.0);
        self.position += middle * step;
        self.velocity += (push - middle * self.drag) * step;
    }
}

/// The filter's state, with the measured noise of its two inputs.
#[derive(Clone)]
pub struct Estimator {
    pub mean: Mean,
    /// The vehicle's position less the mean's, in m.
    pub position_error: Vector,
    /// The vehicle's velocity less the mean's, in m/s.
    pub velocity_bias: Vector,
    covariance: Matrix5<Real>,
    position_noise: Noise,
    velocity_noise: Noise,
    /// The last state's position and velocity, less the corrected mean's.
    offsets: [Vector; 2],
    /// The most that the position is wrong, in m.
    stated_error: Real,
}

impl Estimator {
    /// `drag` is in 1/s, and `stated_error` in m.
    pub fn new(drag: Real, stated_error: Real) -> Self {
        let zero = Vector::zeros();
        Self {
            mean: Mean { position: zero, velocity: zero, disturbance: zero, gain: 1.0, drag },
            position_error: zero,
            velocity_bias: zero,
            covariance: Matrix5::zeros(),
            position_noise: Noise::default(),
            velocity_noise: Noise::default(),
            offsets: [zero; 2],
            stated_error,
        }
    }

    /// Starts afresh at `state`. What it has measured of the noise stays.
    pub fn start(&mut self, state: &Measured, gain: Real) {
        let gain = gain.clamp(GAIN_MIN, GAIN_MAX);
        let (position, velocity, zero) = (state.position, state.velocity, Vector::zeros());
        self.mean = Mean { position, velocity, disturbance: zero, gain, ..self.mean };
        (self.position_error, self.velocity_bias, self.offsets) = (zero, zero, [zero; 2]);
        let bias = FIRST_BIAS_VARIANCE;
        self.covariance = Matrix5::from_diagonal(&Vector5::new(
            1e-6,
            bias + 1e-4,
            FIRST_DISTURBANCE_VARIANCE,
            0.0,
            bias,
        ));
        self.covariance[(VELOCITY, VELOCITY_BIAS)] = -bias;
        self.covariance[(VELOCITY_BIAS, VELOCITY)] = -bias;
    }

    /// Where the vehicle's own position would be without its white noise, in m. Only this is known
    /// to be within the stated error of the truth.
    pub fn position(&self) -> Vector {
        self.mean.position + self.position_error
    }

    /// Takes in a state that was sampled `elapsed` (s) after the last one that was taken in.
    pub fn correct(&mut self, state: &Measured, elapsed: Real) {
        let offsets =
            |mean: &Mean| [state.position - mean.position, state.velocity - mean.velocity];
        let [position, velocity] = offsets(&self.mean);
        self.position_noise.observe(position - self.offsets[0], elapsed);
        self.velocity_noise.observe(velocity - self.offsets[1], elapsed);
        self.spread(elapsed);

        let variance = self.position_noise.white().max(LEAST_POSITION_VARIANCE);
        self.measure([POSITION, POSITION_ERROR], state.position - self.position(), variance);
        let surprise = state.velocity - self.mean.velocity - self.velocity_bias;
        let variance = self.velocity_noise.white().max(LEAST_VELOCITY_VARIANCE);
        self.measure([VELOCITY, VELOCITY_BIAS], surprise, variance);
        self.offsets = offsets(&self.mean);
    }

    /// The prediction step of the covariance, over `dt` in s.
    fn spread(&mut self, dt: Real) {
        let lasting = ERROR_TIME / (ERROR_TIME + dt);
        self.position_error *= lasting;
        // F P Fᵀ, where the transition F differs from the identity in four entries.
        let moved = |[position, velocity, disturbance, error, bias]: [Real; 5]| {
            let position = position + velocity * dt + disturbance * (dt * dt / 2.0);
            [position, velocity + disturbance * dt, disturbance, error * lasting, bias]
        };
        let columns = &mut self.covariance.data.0;
        columns.iter_mut().for_each(|column| *column = moved(*column));
        for row in 0..5 {
            let entries = moved(core::array::from_fn(|column| columns[column][row]));
            columns.iter_mut().zip(entries).for_each(|(column, entry)| column[row] = entry);
        }

        let stated = self.stated_error * self.stated_error / ERROR_TIME;
        let [least, most] = ERROR_NOISE_RANGE.map(|share| share * stated);
        let error = self.position_noise.wander().min(most).max(least);
        let bias = BIAS_NOISE_FACTOR * self.velocity_noise.wander() + LEAST_BIAS_NOISE;
        for (row, density) in [
            (VELOCITY, ACCELERATION_NOISE),
            (DISTURBANCE, DISTURBANCE_NOISE),
            (POSITION_ERROR, error),
            (VELOCITY_BIAS, bias),
        ] {
            self.covariance[(row, row)] += density * dt;
        }
    }

    /// The Kalman update for a measurement of the sum of two states, given by their `rows`.
    /// `surprise` is the innovation.
    #[inline(always)]
    fn measure(&mut self, rows: [usize; 2], surprise: Vector, variance: Real) {
        let column = self.covariance.column(rows[0]) + self.covariance.column(rows[1]);
        let weights = column * (1.0 / (column[rows[0]] + column[rows[1]] + variance));
        self.mean.position += surprise * weights[POSITION];
        self.mean.velocity += surprise * weights[VELOCITY];
        self.mean.disturbance += surprise * weights[DISTURBANCE];
        self.position_error += surprise * weights[POSITION_ERROR];
        self.velocity_bias += surprise * weights[VELOCITY_BIAS];
        for (entries, factor) in self.covariance.data.0.iter_mut().zip(column.data.0[0]) {
            *entries = (Vector5::from(*entries) - weights * factor).into();
        }
        // Rounding makes the two halves differ, and in single precision that difference grows.
        if IS_SINGLE {
            self.covariance = (self.covariance + self.covariance.transpose()) * 0.5;
        }
    }

    /// Moves some of the vertical disturbance into the gain, keeping their sum under the nominal
    /// specific `thrust` (m/s²).
    pub fn attribute_to_motors(&mut self, thrust: &Vector, elapsed: Real) {
        /// How fast a lasting vertical disturbance is put down to the motors, in 1/s.
        const RATE: Real = 3.0;
        let Mean { disturbance, gain, .. } = &mut self.mean;
        let change = (RATE * elapsed).min(1.0) / thrust.z.max(GRAVITY / 2.0) * disturbance.z;
        let changed = (*gain + change).clamp(GAIN_MIN, GAIN_MAX);
        *disturbance -= thrust * (changed - *gain);
        *gain = changed;
    }
}
