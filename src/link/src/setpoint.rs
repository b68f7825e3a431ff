//! A pilot's command in the firmware's units and signs.

use sidestep_pilot::Command;

use crate::{Tag, ThrustCurve};

/// Thrust and body rates for stock firmware, as the arguments of `setpoint_rpyt` in
/// `crazyflie-lib` and of `send_setpoint` in `cflib`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RateSetpoint {
    /// In deg/s; positive lowers the right side.
    pub roll: f32,
    /// In deg/s; positive lowers the nose.
    pub pitch: f32,
    /// In deg/s; positive turns **clockwise** seen from above. Its lowest bits hold the tag.
    pub yaw: f32,
    /// 0 to 60000; zero turns the motors off.
    pub thrust: u16,
}

impl RateSetpoint {
    /// Converts a command. Without a tag, the vehicle's state will answer nothing.
    pub fn new(command: &Command, curve: ThrustCurve, tag: Option<Tag>) -> Self {
        const GYRO_RANGE: f64 = 2000.0;
        let rates =
            command.body_rates.map(|r| r.to_degrees().clamp(-GYRO_RANGE, GYRO_RANGE) as f32);
        Self {
            roll: rates.x,
            pitch: rates.y,
            yaw: tag.unwrap_or(Tag(0)).hide_in(-rates.z),
            thrust: curve.command(command.thrust),
        }
    }
}

/// Thrust, torque and body rates for the controller in `firmware/`, in the fields of a full-state
/// setpoint. That packet feeds the firmware's watchdog; `firmware/README.md` has the layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TorqueSetpoint {
    pub position: [f32; 3],
    pub velocity: [f32; 3],
    pub acceleration: [f32; 3],
    pub angular_velocity: [f32; 3],
}

impl TorqueSetpoint {
    pub fn new(command: &Command, tag: Option<Tag>) -> Self {
        /// Marks the packet as ours, and as version 1.
        const MARKER: f64 = 21001.0;
        let thrust = if command.thrust > 0.0 { (command.thrust * 1e4).max(1.0) } else { 0.0 };
        Self {
            position: command.torque.map(|torque| field(torque * 1e6)).into(),
            velocity: command.body_rates.map(|rate| field(rate * 1e3)).into(),
            acceleration: [0.0, MARKER, thrust].map(field),
            angular_velocity: [0.0, 0.0, tag.map_or(0.0, |tag| tag.0.into())].map(field),
        }
    }
}

/// The float that `crazyflie-lib` turns into this integer: it multiplies by 1000 and truncates.
fn field(integer: f64) -> f32 {
    const LIMIT: f64 = 32766.0;
    let integer = integer.round().clamp(-LIMIT, LIMIT);
    ((integer + 0.5f64.copysign(integer)) / 1000.0) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_torque_field_is_off_by_one_or_overflows() {
        for integer in -40_000..40_000 {
            let sent = (field(f64::from(integer)) * 1000.0) as i32;
            assert_eq!(sent, integer.clamp(-32766, 32766));
        }
    }
}
