//! Setpoint packets.

use sidestep_control::Vector;

use super::Protocol;
use super::packet::Fields;
use crate::onboard::Onboard;
use crate::onboard::setpoint::{AngleMode, Horizontal, Setpoint, Vertical};
use crate::sensors::decompress;

/// Roll, pitch, yaw and thrust. `modes` are the `flightmode` parameters, which make each of the
/// first three a rate or an angle.
pub(super) fn legacy(payload: &[u8], modes: [u8; 3], onboard: &mut Onboard) -> Option<Setpoint> {
    let mut fields = Fields(payload);
    let (mut values, thrust) = (fields.floats()?, fields.u16()?);
    let turns = modes.map(|mode| if mode == 0 { AngleMode::Rate } else { AngleMode::Angle });
    if turns[2] == AngleMode::Rate {
        values.z = -values.z;
    }
    Some(onboard.unlock_manual(values, turns, thrust))
}

/// A type that the firmware does not know turns the motors off.
pub(super) fn generic(payload: &[u8], protocol: Protocol) -> Option<Setpoint> {
    const LEGACY_VELOCITY: u8 = 1;
    const LEGACY_HEIGHT: u8 = 2;
    const CLIMB: u8 = 4;
    const LEGACY_HOVER: u8 = 5;
    const FULL_STATE: u8 = 6;
    const POSITION: u8 = 7;
    const VELOCITY: u8 = 8;
    const HEIGHT: u8 = 9;
    const HOVER: u8 = 10;
    const MANUAL: u8 = 11;

    let (&kind, rest) = payload.split_first()?;
    let fields = &mut Fields(rest);
    let yaw_sign =
        if matches!(kind, LEGACY_VELOCITY | LEGACY_HEIGHT | LEGACY_HOVER) { -1.0 } else { 1.0 };
    let yawing =
        |rate: f64| Setpoint { rates: Vector::z() * (yaw_sign * rate), ..Setpoint::default() };
    Some(match kind {
        VELOCITY.. if protocol == Protocol::CrazySim2024 => Setpoint::default(),
        LEGACY_VELOCITY | VELOCITY => Setpoint {
            horizontal: Horizontal::WorldVelocity,
            vertical: Vertical::Velocity,
            velocity: fields.floats()?,
            ..yawing(fields.float()?)
        },
        LEGACY_HEIGHT | HEIGHT | CLIMB => {
            let (turning, up) = (fields.floats()?, Vector::z() * fields.float()?);
            let tilted = Setpoint {
                horizontal: Horizontal::Manual { roll: AngleMode::Angle, pitch: AngleMode::Angle },
                angles: turning.xy().push(0.0),
                ..yawing(turning.z)
            };
            match kind {
                CLIMB => Setpoint { vertical: Vertical::Velocity, velocity: up, ..tilted },
                _ => Setpoint { vertical: Vertical::Position, position: up, ..tilted },
            }
        }
        LEGACY_HOVER | HOVER => {
            let moving = fields.floats()?;
            Setpoint {
                horizontal: Horizontal::BodyVelocity,
                vertical: Vertical::Position,
                position: Vector::z() * fields.float()?,
                velocity: moving.xy().push(0.0),
                ..yawing(moving.z)
            }
        }
        FULL_STATE => full_state(fields)?,
        POSITION => Setpoint::position(fields.floats()?, fields.float()?),
        MANUAL => {
            let (values, thrust) = (fields.floats()?, fields.u16()?);
            let turn = if fields.flag()? { AngleMode::Rate } else { AngleMode::Angle };
            // This packet has neither the lock nor the limits of the legacy one.
            Setpoint {
                thrust: thrust.into(),
                ..Setpoint::manual(values, [turn, turn, AngleMode::Rate], 0)
            }
        }
        _ => Setpoint::default(),
    })
}

fn full_state(fields: &mut Fields<'_>) -> Option<Setpoint> {
    let (position, velocity) = (fields.thousandths()?, fields.thousandths()?);
    let acceleration = fields.thousandths()?;
    let yaw = decompress(u32::from_le_bytes(fields.bytes()?)).euler_angles().2;
    let rates = fields.thousandths()?.map(f64::to_degrees);
    Some(Setpoint {
        velocity,
        acceleration,
        rates,
        ..Setpoint::position(position, yaw.to_degrees())
    })
}
