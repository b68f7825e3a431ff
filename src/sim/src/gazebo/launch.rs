//! The options of one run of Gazebo.

use std::path::Path;

/// How to start Gazebo.
#[derive(Clone, Copy, Debug)]
pub struct Launch<'a> {
    /// An absolute path, for the world, the log and the socket that the vehicles connect to.
    pub folder: &'a Path,
    /// The vehicles' seed, which picks how each differs from its nominal airframe.
    pub seed: u64,
    /// Whether to render the scenario's depth camera on each vehicle, if it has one.
    pub has_cameras: bool,
    /// Whether to open Gazebo's window.
    pub has_window: bool,
}
