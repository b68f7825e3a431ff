//! What a scenario says of the simulated vehicle, and the pilot is not told.

use sidestep_control::Vector;
use sidestep_pilot::Airframe;

/// `simulation.vehicle`. Each field that is set replaces that of [`Airframe`], in its unit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs, reason = "the fields are those of `Airframe`")]
pub struct TrueVehicle {
    /// Replaces the whole airframe that the pilot is told.
    pub base: Option<Airframe>,
    pub mass: Option<f64>,
    pub inertia: Option<Vector>,
    pub arm: Option<f64>,
    pub motor_thrust_min: Option<f64>,
    pub motor_thrust_max: Option<f64>,
    pub torque_per_thrust: Option<f64>,
    pub motor_lag: Option<f64>,
    pub drag: Option<f64>,
    /// From the middle of the motors, in m in the body frame.
    pub center_of_mass: Option<Vector>,
}

impl TrueVehicle {
    /// The true airframe of a vehicle whose pilot is `told` another.
    pub fn over(&self, told: &Airframe) -> Airframe {
        let base = self.base.unwrap_or(*told);
        Airframe {
            mass: self.mass.unwrap_or(base.mass),
            inertia: self.inertia.unwrap_or(base.inertia),
            arm: self.arm.unwrap_or(base.arm),
            motor_thrust_min: self.motor_thrust_min.unwrap_or(base.motor_thrust_min),
            motor_thrust_max: self.motor_thrust_max.unwrap_or(base.motor_thrust_max),
            torque_per_thrust: self.torque_per_thrust.unwrap_or(base.torque_per_thrust),
            motor_lag: self.motor_lag.unwrap_or(base.motor_lag),
            drag: self.drag.unwrap_or(base.drag),
            brushless: base.brushless,
        }
    }
}

/// `simulation.drawn_errors`: the sizes of an estimate's errors.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DrawnErrors {
    /// How far the position wanders at most, in m.
    pub position: f64,
    /// In m/s, in the world frame.
    pub velocity_bias: Vector,
    /// One sigma on each axis, in m/s.
    pub velocity_wander: f64,
    /// Of roll and pitch, in rad.
    pub tilt_bias: [f64; 2],
}
