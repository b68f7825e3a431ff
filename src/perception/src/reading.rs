//! One decoded message of a live source.

use sidestep_control::Vector;

use crate::Rays;

/// What a message says, in its own frame.
#[derive(Clone, Debug)]
pub enum Measurement {
    /// Of a cloud or a scan.
    Rays(Rays),
    /// Of a tracked body, in m.
    Position(Vector),
}

/// One message of a source.
#[derive(Clone, Debug)]
pub struct Reading {
    /// When it was measured, in s.
    pub stamp: f64,
    /// The frame that it is in.
    pub frame: String,
    /// What it says.
    pub measurement: Measurement,
}
