//! When a battery is too empty to take off with, or to fly on.

use crate::Airframe;

/// The battery's levels, in V.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Battery {
    /// The least to take off with, at rest.
    pub take_off: f64,
    /// Under load. Below it the vehicle lands, once the battery would also be under `take_off` at
    /// rest. A full battery that has aged may sag below it.
    pub low: f64,
    /// Under load. Below it the vehicle lands in any case.
    pub critical: f64,
}

impl Battery {
    /// The firmware's low and critical levels for `airframe`, and about a fifth of the charge to
    /// take off with.
    pub fn new(airframe: &Airframe) -> Self {
        Self { take_off: 3.82, low: if airframe.brushless { 3.35 } else { 3.2 }, critical: 3.0 }
    }
}

/// Measures how far the voltage drops under the load of flight.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sag {
    /// At rest, in V.
    rested: Option<f64>,
    /// In V.
    pub volts: f64,
    /// In s.
    flown: f64,
}

impl Sag {
    /// Takes the voltage before the motors start.
    pub fn rest(&mut self, volts: Option<f64>) {
        self.rested = volts.or(self.rested);
    }

    /// Takes the voltage after another `step` (s) of flight.
    pub fn load(&mut self, volts: Option<f64>, step: f64) {
        /// Real batteries have sagged fully after this long, in s.
        const SAGGING_TIME: f64 = 10.0;
        const LAG: f64 = 1.0; // s
        self.flown += step;
        if let (Some(rested), Some(volts), true) = (self.rested, volts, self.flown < SAGGING_TIME) {
            self.volts += (rested - volts - self.volts) * step / (LAG + step);
        }
    }
}
