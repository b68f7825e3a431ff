//! A setpoint as the firmware holds it once decoded.

use sidestep_control::Vector;

/// Angles are in degrees, and pitch is positive nose up: the firmware's legacy sign. The default
/// turns the motors off.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Setpoint {
    pub horizontal: Horizontal,
    pub vertical: Vertical,
    pub yaw: AngleMode,
    /// In m, in the world frame.
    pub position: Vector,
    /// In m/s.
    pub velocity: Vector,
    /// In m/s², in the world frame.
    pub acceleration: Vector,
    /// Roll, pitch and yaw, in degrees.
    pub angles: Vector,
    /// Roll, pitch and yaw, in degrees per second.
    pub rates: Vector,
    /// Out of 65535.
    pub thrust: f64,
}

/// Which fields rule the motion along x and y.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Horizontal {
    #[default]
    Level,
    Manual {
        roll: AngleMode,
        pitch: AngleMode,
    },
    Position,
    WorldVelocity,
    BodyVelocity,
}

/// Which field rules the motion along z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Vertical {
    #[default]
    Thrust,
    Position,
    Velocity,
}

/// Which field rules one angle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum AngleMode {
    Angle,
    #[default]
    Rate,
}

impl Setpoint {
    /// The fields of the legacy packet become a setpoint, with the thrust's dead band and cap.
    pub fn manual(values: Vector, turns: [AngleMode; 3], thrust: u16) -> Self {
        const THRUST_MIN: u16 = 1000;
        const THRUST_MAX: u16 = 60000;
        let pick =
            |turn| Vector::from_fn(|axis, _| if turns[axis] == turn { values[axis] } else { 0.0 });
        Self {
            horizontal: Horizontal::Manual { roll: turns[0], pitch: turns[1] },
            yaw: turns[2],
            angles: pick(AngleMode::Angle),
            rates: pick(AngleMode::Rate),
            thrust: if thrust < THRUST_MIN { 0.0 } else { thrust.min(THRUST_MAX).into() },
            ..Self::default()
        }
    }

    /// Holds `position` in m, with the nose at `yaw` in degrees.
    pub fn position(position: Vector, yaw: f64) -> Self {
        Self {
            horizontal: Horizontal::Position,
            vertical: Vertical::Position,
            yaw: AngleMode::Angle,
            position,
            angles: Vector::z() * yaw,
            ..Self::default()
        }
    }

    /// What the supervisor makes of a stale setpoint: level, with the thrust or height kept.
    pub fn levelled(&self) -> Self {
        Self {
            horizontal: Horizontal::Level,
            yaw: AngleMode::Rate,
            rates: Vector::zeros(),
            ..*self
        }
    }
}
