//! What a pilot says of its flight.

use std::fmt;

use serde::{Deserialize, Serialize};
use sidestep_control::Vector;

/// An enum whose variants have a fixed name, for records and messages, and a sentence for people.
macro_rules! named {
    ($(#[$doc:meta])* $type:ident { $($(#[$meta:meta])* $variant:ident = $name:literal: $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum $type {
            $(#[doc = $text] $(#[$meta])* #[serde(rename = $name)] $variant,)*
        }

        impl $type {
            /// The name in records and messages.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The inverse of [`Self::name`].
            pub fn from_name(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(match self { $(Self::$variant => $text,)* })
            }
        }
    };
}

named! {
    /// Where a flight stands.
    #[derive(Default)]
    Phase {
        #[default]
        Idle = "idle": "waiting to start",
        TakeOff = "takeoff": "taking off",
        Join = "join": "flying to the path",
        Follow = "follow": "following the path",
        Hold = "hold": "holding its position",
        Land = "land": "landing",
        Done = "done": "motors off",
    }
}

named! {
    /// Why a flight waits, holds or ends early.
    #[non_exhaustive]
    Reason {
        Requested = "requested": "the user asked for it",
        Stopped = "stopped": "the user stopped the motors",
        NoPath = "no_path": "no path has arrived",
        Blocked = "blocked": "no way round the obstacles keeps the safety distance",
        PathTooFast = "path_too_fast": "the path moves sideways faster than the vehicle is to fly",
        StartTooClose = "start_too_close": "the vehicle stands too near to an obstacle to keep the safety distance as it lifts off",
        BelowFloor = "below_floor": "the vehicle's position is below the floor, which must be at z = 0",
        DelayTooLong = "delay_too_long": "the link's delay is longer than the pilot can fly",
        StateTooSlow = "state_too_slow": "states arrive too seldom to fly on",
        NoLift = "no_lift": "the vehicle did not rise at full thrust: it is too heavy, not armed, or its motors are not turning",
        LateState = "late_state": "the vehicle's state stopped arriving",
        LateCommand = "late_command": "the controller stopped answering",
        UplinkLost = "uplink_lost": "commands are not reaching the vehicle",
        PositionLost = "position_lost": "the vehicle's position source is lost",
        PositionJump = "position_jump": "the vehicle's position jumped",
        LowBattery = "low_battery": "the battery is low",
        ExcessTilt = "excess_tilt": "the vehicle tilted too far to recover",
        OutsideFence = "outside_fence": "the vehicle is outside the fence",
        Blind = "blind": "a source of obstacles is silent or cannot be placed in the world frame",
        LawFailed = "law_failed": "the law has no finite command in this state",
        PositionFrozen = "position_frozen": "the vehicle's position stands still while the vehicle moves",
        AttitudeMismatch = "attitude_mismatch": "the vehicle's attitude disagrees with its gyro: the position source has turned or been reset",
        PositionMismatch = "position_mismatch": "the vehicle's position does not move as its thrust and tilt say: check the position source's axes and the vehicle's heading",
        PathUndefined = "path_undefined": "the path has no finite value at this time",
        TimedOut = "timed_out": "the flight stood still for longer than its time limit",
        NotArmed = "not_armed": "the firmware does not let the motors run",
        UnknownFault = "unknown_fault": "the bridge reported a fault that this controller does not know",
        WaitingForTeam = "waiting_for_team": "the vehicle is at the start of its timed path, and waits for the others to reach theirs",
        SearchTimedOut = "search_timed_out": "the search for a way round ran out of time before it found one or ruled one out",
        TooManyMovers = "too_many_movers": "more moving obstacles are within reach than the vehicle can be told of",
        NoCommand = "no_command": "no velocity command is arriving",
        BadCommand = "bad_command": "the last velocity command was not finite, far too large, or in an unknown frame",
    }
}

impl Reason {
    /// Whether it says that guidance has no way on.
    #[doc(hidden)]
    pub fn is_blockage(self) -> bool {
        matches!(self, Self::Blocked | Self::SearchTimedOut)
    }
}

/// How a flight ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The path was flown and the vehicle landed.
    Completed,
    /// Something ended it early.
    Aborted(Reason),
}

impl Outcome {
    /// The name in records and messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Completed => "completed",
            Self::Aborted(reason) => reason.name(),
        }
    }
}

/// The pilot's view of the flight, after a step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// Where the flight stands.
    pub phase: Phase,
    /// Why it waits, holds or lands early.
    pub reason: Option<Reason>,
    /// Set once the phase is [`Phase::Done`].
    pub outcome: Option<Outcome>,
    /// Since the first `follow` step, in s; zero before it. Paths and obstacles move by this clock.
    pub path_time: f64,
    /// How much of the path is behind the vehicle: 1 for a whole open path, and for each lap.
    pub progress: f64,
    /// The point of the path, or the setpoint, that the vehicle is led by, in m.
    pub target: Vector,
    /// The velocity that guidance asks for, in m/s.
    pub field: Vector,
    /// From the estimated position to the nearest obstacle, in m, where one is within sight.
    pub clearance: Option<f64>,
    /// What the pilot adds to the safety distance for its own errors, in m.
    pub margin: f64,
    /// Whether an obstacle, the fence or the floor changed the command in this step.
    pub filter_active: bool,
    /// Whether a vehicle that flies velocity commands does something other than the last one asks.
    #[doc(hidden)]
    pub command_changed: bool,
    /// Whether the vehicle is inside the distance plus half the margin, and backing out.
    pub recovering: bool,
    /// Whether the vehicle has left the path to go round something.
    pub detouring: bool,
    /// The measured loop delay, in s; zero until it is known.
    pub delay: f64,
    /// The measured share of states that are lost.
    pub loss: f64,
    /// The estimate of true thrust over nominal thrust.
    pub thrust_gain: f64,
}
