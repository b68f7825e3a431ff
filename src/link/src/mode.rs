//! The firmware parameters that make a setpoint mean what the pilot means.

use std::f64::consts::SQRT_2;

use sidestep_onboard::protocol::{Report, VERSION};
use sidestep_pilot::{Actuation, Airframe, FAILSAFE_PARAMETERS};

use crate::{
    LinkError, Options, Tag, ThrustCurve,
    state_block::StateBlock,
    vehicle::Vehicle,
    wire::{Packet, Wire, port},
};

pub(crate) const CONTROLLER: &str = "stabilizer.controller";
const PID_CONTROLLER: f64 = 1.0;
/// The hover thrust that the firmware's position controller starts from.
pub(crate) const THRUST_BASE: &str = "posCtlPid.thrustBase";
const ROLL_MODE: &str = "flightmode.stabModeRoll";
const RATE_MODE: f64 = 0.0;

/// Whether the firmware is still in the mode that [`configure`] set. A restart ends that.
pub(crate) async fn keeps_mode(wire: &Wire) -> Result<bool, LinkError> {
    const READ_CHANNEL: u8 = 1;
    let entry = wire.entry(port::PARAMETER, ROLL_MODE).ok_or(LinkError::Missing(ROLL_MODE))?;
    let request = Packet::new(port::PARAMETER, READ_CHANNEL, entry.id.to_le_bytes().into());
    let reply = wire.request(request).await.ok_or(LinkError::Silent("reading parameters"))?;
    Ok(reply.last() == Some(&(RATE_MODE as u8)))
}

/// Sets the mode, reads it back and starts the states.
pub(crate) async fn configure(
    vehicle: &mut Vehicle,
    options: &Options,
    curve: ThrustCurve,
) -> Result<StateBlock, LinkError> {
    let airframe = &options.airframe;
    if options.is_onboard {
        match vehicle.read("sidestep.law").await {
            Ok(version) if version == f64::from(VERSION) => {}
            Ok(version) => return Err(LinkError::LawVersion { found: version, needed: VERSION }),
            Err(LinkError::Missing(_)) => return Err(LinkError::NoOnboardLaw),
            Err(error) => return Err(error),
        }
    }
    let mut parameters = match options.actuation {
        Actuation::Torque => match vehicle.read("sidestep.version").await {
            Ok(1.0) => torque_mode_parameters(airframe, curve, vehicle.protocol),
            Ok(version) => return Err(LinkError::TorqueVersion(version)),
            Err(LinkError::Missing(_)) => return Err(LinkError::NoTorqueController),
            Err(error) => return Err(error),
        },
        _ => rate_mode_parameters(airframe, curve),
    };
    parameters.push((THRUST_BASE, curve.command(airframe.weight()).into()));
    let filter = options.positioning.filter_parameters(airframe);
    let optional = FAILSAFE_PARAMETERS.into_iter().chain(filter);
    parameters.extend(optional.filter(|(name, _)| vehicle.has_parameter(name)));
    vehicle.estimate_position().await?;
    for (name, value) in parameters {
        vehicle.set(name, value).await?;
    }
    let echo = if options.is_onboard { Report::VARIABLE } else { Tag::VARIABLE };
    StateBlock::start(vehicle, options.state_rate, echo).await
}

/// Names and values that turn stock firmware into a follower of thrust and body rates, with the
/// roll and pitch gains of [`Airframe::rate_gains`].
pub fn rate_mode_parameters(airframe: &Airframe, curve: ThrustCurve) -> Vec<(&'static str, f64)> {
    // The PID takes deg/s, and half of its output goes to each of the four motors.
    let torque_per_output = 2.0 * curve.slope(airframe.weight()) * airframe.arm / SQRT_2;
    let scale = airframe.inertia.xy().mean().to_radians() / torque_per_output;
    let gains = airframe.rate_gains();
    vec![
        (CONTROLLER, PID_CONTROLLER),
        (ROLL_MODE, RATE_MODE),
        ("flightmode.stabModePitch", RATE_MODE),
        ("flightmode.stabModeYaw", RATE_MODE),
        ("pid_rate.roll_kp", scale * gains.proportional),
        ("pid_rate.roll_ki", scale * gains.integral),
        ("pid_rate.roll_kd", scale * gains.derivative),
        ("pid_rate.pitch_kp", scale * gains.proportional),
        ("pid_rate.pitch_ki", scale * gains.integral),
        ("pid_rate.pitch_kd", scale * gains.derivative),
    ]
}

/// The same for the controller in `firmware/`. It hands every setpoint that is not ours to the
/// stock PID, so the rate mode is set as well.
fn torque_mode_parameters(
    airframe: &Airframe,
    curve: ThrustCurve,
    protocol: u8,
) -> Vec<(&'static str, f64)> {
    // The out-of-tree controller comes last, and protocol 7 has no Lee controller before it.
    let out_of_tree = if protocol <= 7 { 5.0 } else { 6.0 };
    let gains = airframe.rate_gains();
    let mut parameters = rate_mode_parameters(airframe, curve);
    parameters.retain(|(name, _)| *name != CONTROLLER);
    parameters.extend([
        ("sidestep.kp", gains.proportional),
        ("sidestep.ki", gains.integral),
        ("sidestep.kd", gains.derivative),
        ("sidestep.jx", airframe.inertia.x),
        ("sidestep.jy", airframe.inertia.y),
        ("sidestep.jz", airframe.inertia.z),
        ("sidestep.mass", airframe.mass),
        (CONTROLLER, out_of_tree),
    ]);
    parameters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_crazyflie_keeps_the_gains_that_bitcraze_ships() {
        for (airframe, kp) in [
            (Airframe::CF21, 250.0),
            (Airframe::CF21_THRUST_UPGRADE, 250.0),
            (Airframe { motor_lag: 0.03, ..Airframe::CF21_PLUS }, 250.0),
            (Airframe::CF21_BRUSHLESS, 200.0),
        ] {
            let parameters = rate_mode_parameters(&airframe, ThrustCurve::linear(&airframe));
            let gains = parameters.iter().filter(|(name, _)| name.starts_with("pid_rate"));
            let shipped = [kp, 2.0 * kp, 2.5].repeat(2);
            assert_eq!(gains.clone().count(), shipped.len());
            for ((name, ours), shipped) in gains.zip(shipped) {
                assert!((ours / shipped - 1.0).abs() < 1e-6, "{name} is {ours}");
            }
        }
    }
}
