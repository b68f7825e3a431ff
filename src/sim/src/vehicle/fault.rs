//! What can be made to go wrong with a virtual Crazyflie.

use sidestep_control::{Attitude, Vector};

use super::VirtualCrazyflie;

/// Something that goes wrong, from the moment it is injected.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// Nothing reaches the vehicle.
    UplinkCut,
    /// Nothing reaches the client.
    DownlinkCut,
    /// Ends both cuts.
    LinkRestored,
    /// The battery reads this, in V.
    Battery(f64),
    /// The estimator coasts: it drifts, and its variance grows.
    PositionLost,
    /// The estimated position moves by this, in m.
    PositionJump(Vector),
    /// Commands are accepted, and the propellers stay still.
    DeadMotors,
    /// A blow in flight.
    Kick {
        /// Added, in m/s in the world frame.
        velocity: Vector,
        /// Added, in rad/s in the body frame.
        body_rates: Vector,
    },
    /// The body turns at once about this axis of its own, by the axis's length in rad.
    Tilt(Vector),
}

impl VirtualCrazyflie {
    /// Takes effect at the next step.
    pub fn inject(&mut self, fault: Fault) {
        let (crazyflie, radio) = (&mut self.device.crazyflie, &mut self.radio);
        match fault {
            Fault::UplinkCut => radio.uplink_cut = true,
            Fault::DownlinkCut => radio.downlink_cut = true,
            Fault::LinkRestored => (radio.uplink_cut, radio.downlink_cut) = (false, false),
            Fault::Battery(volts) => crazyflie.battery.stuck_at = Some(volts),
            Fault::PositionLost => crazyflie.estimator.lost = true,
            Fault::PositionJump(jump) => crazyflie.estimator.jump(jump),
            Fault::DeadMotors => crazyflie.motors.thrust_scale = 0.0,
            Fault::Kick { velocity, body_rates } => {
                crazyflie.body.state.velocity += velocity;
                crazyflie.body.state.body_rates += body_rates;
            }
            Fault::Tilt(turn) => {
                crazyflie.body.state.attitude *= Attitude::from_scaled_axis(turn);
                // The gyro would have felt it.
                crazyflie.estimator.filter.attitude *= Attitude::from_scaled_axis(turn);
            }
        }
    }
}
