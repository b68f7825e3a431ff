//! Where the firmware's position comes from, and how wrong it is.

use sidestep_control::Vector;

use crate::TICK;

/// What an estimator that coasts takes for acceleration: 3 mrad of tilt. In m/s².
const COASTING_BIAS: Vector = Vector::new(0.024, -0.018, 0.01);
const HEALTHY_VARIANCE: f64 = 1e-4; // m²/s²
const VARIANCE_GROWTH: f64 = 0.04; // m²/s³
/// Without an external position for this long, the estimator coasts. In s.
const EXTERNAL_PATIENCE: f64 = 0.1;
/// The share of its way to an external position that the estimate goes.
const EXTERNAL_GAIN: f64 = 0.2;

/// The vehicle has a position source of its own, until it is sent an external position. From then
/// on it depends on those.
#[derive(Default)]
pub(crate) struct Positioning {
    /// The estimate less the truth, in m.
    pub position_error: Vector,
    /// The same, in m/s.
    pub velocity_error: Vector,
    /// Whether a fault has taken the source away, whichever it is.
    pub lost: bool,
    pub external_positions: u64,
    // In s.
    since_external: f64,
    coasted: f64,
}

impl Positioning {
    /// Takes an external position, as its difference from the true one in m.
    pub fn measure(&mut self, error: Vector) {
        self.external_positions += 1;
        self.since_external = 0.0;
        if !self.lost {
            self.position_error = self.position_error.lerp(&error, EXTERNAL_GAIN);
            (self.velocity_error, self.coasted) = (Vector::zeros(), 0.0);
        }
    }

    /// In m²/s².
    pub fn velocity_variance(&self) -> f64 {
        HEALTHY_VARIANCE + VARIANCE_GROWTH * self.coasted
    }

    pub fn step(&mut self) {
        self.since_external += TICK;
        if self.lost || self.external_positions > 0 && self.since_external > EXTERNAL_PATIENCE {
            self.coasted += TICK;
            self.velocity_error += COASTING_BIAS * TICK;
            self.position_error += self.velocity_error * TICK;
        }
    }
}
