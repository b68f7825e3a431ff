//! Newtons to the firmware's 16-bit motor commands.

use sidestep_pilot::Airframe;

/// The firmware reads a smaller command as zero.
const COMMAND_MIN: f64 = 1001.0;
/// The firmware cuts a larger command to this.
const COMMAND_MAX: f64 = 60000.0;
const FULL_SCALE: f64 = 65535.0;

// CrazySim's 2024 motor: speed = GAIN · command + OFFSET in rad/s, and force = LIFT · speed² in N.
const GAIN: f64 = 0.04077;
const OFFSET: f64 = 380.8;
const LIFT: f64 = 1.7965e-8;

/// How a motor's force follows its command.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ThrustCurve {
    /// Today's firmware, whose battery compensation makes the force proportional to the command.
    Linear {
        /// One motor's force at full scale, in N.
        motor_thrust_max: f64,
    },
    /// CrazySim of 2024, where the rotor's speed follows the command.
    CrazySim2024,
}

impl ThrustCurve {
    /// The curve of today's firmware on this airframe.
    pub fn linear(airframe: &Airframe) -> Self {
        Self::Linear { motor_thrust_max: airframe.motor_thrust_max }
    }

    /// The command for a thrust of all four motors, in N. Only zero thrust turns them off.
    pub fn command(self, thrust: f64) -> u16 {
        if thrust.is_nan() || thrust <= 0.0 {
            return 0;
        }
        let force = thrust / 4.0;
        let command = match self {
            Self::Linear { motor_thrust_max } => FULL_SCALE * force / motor_thrust_max,
            Self::CrazySim2024 => ((force / LIFT).sqrt() - OFFSET) / GAIN,
        };
        command.clamp(COMMAND_MIN, COMMAND_MAX).round() as u16
    }

    /// One motor's force per unit of command, in N, where all four give `thrust`.
    pub(crate) fn slope(self, thrust: f64) -> f64 {
        match self {
            Self::Linear { motor_thrust_max } => motor_thrust_max / FULL_SCALE,
            Self::CrazySim2024 => GAIN * (LIFT * thrust).sqrt(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thrust_neither_wraps_nor_rounds_to_motors_off() {
        for curve in [ThrustCurve::linear(&Airframe::CF21), ThrustCurve::CrazySim2024] {
            let commands = [f64::NAN, -1.0, 0.0, 1e-6, 1e9].map(|thrust| curve.command(thrust));
            assert_eq!(commands, [0, 0, 0, 1001, 60000]);
        }
    }

    #[test]
    fn the_slope_is_that_of_the_curve() {
        for curve in [ThrustCurve::linear(&Airframe::CF21), ThrustCurve::CrazySim2024] {
            let commands = f64::from(curve.command(0.32) - curve.command(0.28));
            assert!((curve.slope(0.3) * commands / 0.01 - 1.0).abs() < 0.005);
        }
    }
}
