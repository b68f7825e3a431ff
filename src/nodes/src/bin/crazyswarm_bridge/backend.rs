//! Crazyswarm2's three servers, and how each reads a command.

use std::fmt;
use std::str::FromStr;

use r2r::crazyflie_interfaces::msg::FullState;
use r2r::geometry_msgs::msg::{Twist, Vector3};
use r2r::std_msgs::msg::Header;
use sidestep_control::Attitude;
use sidestep_link::{FAILSAFE_PARAMETERS, RateSetpoint};
use sidestep_nodes::convert;
use sidestep_pilot::Reference;

/// Crazyswarm2's launch argument `backend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Cpp,
    Cflib,
    Sim,
}

impl Backend {
    /// The server that published a log message: only the C++ one names a frame.
    pub fn of_log(header: &Header) -> Self {
        if header.frame_id.is_empty() { Self::Cflib } else { Self::Cpp }
    }

    /// The message for `cmd_vel_legacy`. Both servers negate `linear.x`, and `cflib` negates it
    /// once more.
    pub fn legacy_velocity(self, setpoint: RateSetpoint) -> Twist {
        let pitch = if self == Self::Cflib { -setpoint.pitch } else { setpoint.pitch };
        Twist {
            linear: Vector3 { x: pitch.into(), y: setpoint.roll.into(), z: setpoint.thrust.into() },
            angular: Vector3 { x: 0.0, y: 0.0, z: setpoint.yaw.into() },
        }
    }
}

/// Whether the `cflib` server can set a firmware parameter of `size` bytes from `crazyflies.yaml`.
/// The server sends the name and the value in one packet. After a name that is too long, it sets no
/// further parameters.
pub fn fits_a_packet(name: &str, size: usize) -> bool {
    const PAYLOAD: usize = 30;
    /// The command, the end of the name and the type.
    const FRAMING: usize = 3;
    FRAMING + name.len() + size <= PAYLOAD
}

/// The names and values of the failsafes' firmware parameters, divided by who sets them.
pub struct FailsafeParameters {
    /// The server sets these from `crazyflies.yaml`.
    pub in_file: Vec<(&'static str, f64)>,
    /// These names are too long for that file, so the bridge sets them itself.
    pub set_by_bridge: Vec<(&'static str, f64)>,
}

pub fn failsafe_parameters() -> FailsafeParameters {
    let fits = |(name, _): &(&str, f64)| fits_a_packet(name, size_of::<f32>());
    let (in_file, set_by_bridge) = FAILSAFE_PARAMETERS.into_iter().partition(fits);
    FailsafeParameters { in_file, set_by_bridge }
}

/// The message for `cmd_full_state`, which every backend reads alike.
pub fn full_state(header: Header, reference: &Reference) -> FullState {
    let heading = Attitude::from_euler_angles(0.0, 0.0, reference.yaw);
    FullState {
        header,
        pose: convert::pose(&reference.position, &heading),
        twist: Twist { linear: convert::vector3(&reference.velocity), ..Twist::default() },
        acc: convert::vector3(&reference.acceleration),
    }
}

#[derive(Debug, thiserror::Error)]
#[error("Crazyswarm2 has no backend `{0}`: set `backend` to cpp, cflib or sim")]
pub struct NoSuchBackend(String);

impl FromStr for Backend {
    type Err = NoSuchBackend;

    fn from_str(name: &str) -> Result<Self, NoSuchBackend> {
        let named =
            [Self::Cpp, Self::Cflib, Self::Sim].into_iter().find(|it| it.to_string() == name);
        named.ok_or_else(|| NoSuchBackend(name.to_owned()))
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Cpp => "cpp",
            Self::Cflib => "cflib",
            Self::Sim => "sim",
        })
    }
}
