//! Whether the safety distance held.

use serde::Serialize;

/// Whether the safety distance held, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Distance {
    /// At every instant.
    Kept,
    /// The vehicle started inside it and came no closer; once out, it stayed out.
    BackedOut,
    /// The vehicle came too close.
    Broken,
}

/// How far a vehicle that starts too close may sway while it backs out, in m. No other flight has
/// any tolerance.
const SWAY: f64 = 0.005;

/// Follows a vehicle's clearance through a flight.
pub struct DistanceWatch {
    /// In m.
    pub required: f64,
    /// The least clearance so far, in m.
    pub least: Option<f64>,
    pub verdict: Distance,
    /// What the clearance must not fall below now, in m.
    bound: f64,
    started: bool,
}

impl DistanceWatch {
    pub fn new(required: f64) -> Self {
        Self { required, least: None, verdict: Distance::Kept, bound: required, started: false }
    }

    /// `clearance` is in m, and NaN with no obstacle in sight.
    pub fn observe(&mut self, clearance: f64) {
        if !std::mem::replace(&mut self.started, true) && clearance < self.required {
            self.verdict = Distance::BackedOut;
            self.bound = clearance - SWAY;
        }
        if clearance < self.bound {
            self.verdict = Distance::Broken;
        }
        if clearance >= self.required + SWAY {
            self.bound = self.required;
        }
        if !clearance.is_nan() {
            self.least = Some(self.least.map_or(clearance, |least| least.min(clearance)));
        }
    }
}
