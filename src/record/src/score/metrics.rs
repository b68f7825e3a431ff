//! The figures that a flight is judged by.

use serde::Serialize;

use super::{Distance, Ending, MissedWaypoint, Stretch};

/// How a flight went. A metric is `None` where the flight gave nothing to measure.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Score {
    /// Whether the outcome is [`Ending::Completed`].
    pub passed: bool,
    /// What ended the flight.
    pub outcome: Ending,
    /// Whether the safety distance held.
    pub distance: Distance,
    /// Whether the vehicle hit an obstacle, or hit the floor hard.
    pub crashed: bool,
    /// The distance that was to hold, in m.
    pub safety_distance: f64,
    /// The least distance from the vehicle's centre to an obstacle's surface, in m.
    pub min_clearance: Option<f64>,
    /// The most that the position was stated to be wrong by, in m. Older records do not have it.
    pub positioning_error: Option<f64>,
    /// The share of the path's length, or of the setpoints, that the vehicle really flew.
    pub path_flown: f64,
    /// The share that obstacles closed. Over a half, the flight is [`Ending::Incomplete`].
    pub path_closed: f64,
    /// For a vehicle that flew velocity commands, the share of the time in which an obstacle, the
    /// fence or the floor changed them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub commands_changed: Option<f64>,
    /// The parts of the last path that the vehicle passed over.
    pub left_out: Vec<Stretch>,
    /// The waypoints or setpoints of the last path that it did not reach.
    pub missed_waypoints: Vec<MissedWaypoint>,
    /// The RMS distance from the path while it was followed, detours included, in m.
    pub path_error_rms: Option<f64>,
    /// The same without the first 10 s of following.
    pub path_error_rms_after_10s: Option<f64>,
    /// The mean speed while the path was followed, in m/s.
    pub mean_speed: Option<f64>,
    /// The same without the first 10 s of following.
    pub mean_speed_after_10s: Option<f64>,
    /// Laps of a closed path, or the share of an open one.
    pub laps: f64,
    /// From the first sample to the last, in s.
    pub duration: f64,
    /// The fastest descent onto the floor, in m/s.
    pub touchdown_speed: Option<f64>,
    /// The pilot's last estimate in the air of true thrust over nominal thrust.
    pub thrust_gain: Option<f64>,
    /// The pilot's last measurement in the air of the loop's delay, in s.
    pub delay: Option<f64>,
}
