//! When a battery is too empty to take off with, or to fly on.

use super::tuning::{
    BRUSHLESS_LOW_VOLTAGE, CRITICAL_VOLTAGE, LOW_VOLTAGE, SAG_LAG, SAGGING_TIME, TAKE_OFF_VOLTAGE,
};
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
        Self {
            take_off: TAKE_OFF_VOLTAGE,
            low: if airframe.brushless { BRUSHLESS_LOW_VOLTAGE } else { LOW_VOLTAGE },
            critical: CRITICAL_VOLTAGE,
        }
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
    /// Notes the voltage before the motors start.
    pub fn rest(&mut self, volts: Option<f64>) {
        self.rested = volts.or(self.rested);
    }

    /// Notes the voltage after another `step` (s) of flight.
    pub fn load(&mut self, volts: Option<f64>, step: f64) {
        self.flown += step;
        if let (Some(rested), Some(volts), true) = (self.rested, volts, self.flown < SAGGING_TIME) {
            self.volts += (rested - volts - self.volts) * step / (SAG_LAG + step);
        }
    }
}
