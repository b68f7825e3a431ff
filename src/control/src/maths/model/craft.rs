//! The figures of an airframe that its model is made from.

use nalgebra::Matrix3;

use super::{Dynamics, Envelope, GRAVITY, Real, Vector};

/// Gains of the firmware's roll and pitch rate loop, as angular acceleration per error.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RateLoop {
    /// In 1/s.
    pub proportional: Real,
    /// In 1/s².
    pub integral: Real,
    /// No unit.
    pub derivative: Real,
}

/// The vehicle's nominal parameters, as the scenario gives them. Thrusts are nominal, and of all
/// four motors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Craft {
    /// In kg.
    pub mass: Real,
    /// About the body's x, y and z, in kg m².
    pub inertia: Vector,
    /// Drag over mass, in 1/s.
    pub drag: Real,
    /// The motors' time constant, in s.
    pub motor_lag: Real,
    /// The least that running motors give, in N.
    pub thrust_min: Real,
    /// The most that a command may ask for, in N.
    pub thrust_max: Real,
    /// The most that the motors give, in N.
    pub full_thrust: Real,
    /// The angular acceleration of the motors' whole range, in rad/s².
    pub authority: Real,
    /// The gains of the firmware's loop that follows the commanded rates.
    pub rate_loop: RateLoop,
    /// The speed that the filter allows, in m/s.
    pub speed_max: Real,
    /// The speed of descent that the filter allows, in m/s.
    pub sink_max: Real,
}

impl Craft {
    /// The tangent of the greatest tilt that the filter allows.
    pub const TILT_SLOPE: Real = 0.47;

    /// In N.
    #[inline]
    pub fn weight(&self) -> Real {
        self.mass * GRAVITY
    }

    /// The paper's model of it.
    pub fn dynamics(&self) -> Dynamics {
        Dynamics::new(self.mass, Matrix3::from_diagonal(&self.inertia))
    }

    /// The motors' time constant, no shorter than the model can be stepped with, in s.
    #[inline]
    pub(super) fn lag(&self) -> Real {
        self.motor_lag.max(0.02)
    }

    /// The limits for the filter, for a vehicle that needs `mass` (kg) times g of nominal thrust to
    /// hover.
    #[inline]
    pub fn envelope(&self, mass: Real) -> Envelope {
        /// The least thrust, as a share of the weight. Less leaves no room for torque, and the
        /// firmware takes it for a tumble.
        const LEAST_THRUST: Real = 0.5;
        Envelope {
            speed: self.speed_max,
            sink: self.sink_max,
            tilt_slope: Self::TILT_SLOPE,
            body_rate: 3.5,
            angular_acceleration: 25.0,
            thrust: [LEAST_THRUST * (mass * GRAVITY).min(self.thrust_max), self.thrust_max],
            motor_lag: self.lag(),
        }
    }
}
