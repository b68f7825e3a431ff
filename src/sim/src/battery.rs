//! A battery that sags under load and runs down, but never out.

use crate::SLOW_TICK;

const FULL: f64 = 4.1; // V
/// What a hover takes off the voltage, in V.
const SAG: f64 = 0.7;
/// What a long flight takes off it, in V, and the time constant of that, in s.
const DISCHARGE: f64 = 0.25;
const DISCHARGE_TIME: f64 = 120.0;
/// How far the thrust drifts in spite of the firmware's compensation, as a share of it, and the
/// time constant of that, in s.
const THRUST_DRIFT: f64 = 0.04;
const THRUST_DRIFT_TIME: f64 = 20.0;

pub(crate) struct SimulatedBattery {
    /// What a fault makes it read, in V.
    pub stuck_at: Option<f64>,
    /// The motors' strength, as a multiple of their strength half-way through the drift.
    pub strength: f64,
    /// The thrust, as a multiple of the hover thrust.
    load: f64,
    /// The charge that has been used, in s of hovering.
    used: f64,
}

impl Default for SimulatedBattery {
    fn default() -> Self {
        Self { stuck_at: None, strength: 1.0 + THRUST_DRIFT / 2.0, load: 0.0, used: 0.0 }
    }
}

impl SimulatedBattery {
    /// Moves on by one slow tick, under a `load` in hovers.
    pub fn step(&mut self, load: f64) {
        self.load = load;
        self.used += load * SLOW_TICK;
        self.strength = 1.0 + THRUST_DRIFT * ((-self.used / THRUST_DRIFT_TIME).exp() - 0.5);
    }

    pub fn volts(&self) -> f64 {
        let discharge = DISCHARGE * (1.0 - (-self.used / DISCHARGE_TIME).exp());
        self.stuck_at.unwrap_or(FULL - discharge - SAG * self.load)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_sags_and_weakens_as_in_the_logs() {
        let mut battery = SimulatedBattery::default();
        let (rested, fresh) = (battery.volts(), battery.strength);
        for _ in 0..30_000 {
            battery.step(1.0);
            assert!((3.1..3.6).contains(&battery.volts()));
        }
        assert!(rested == 4.1 && (fresh - battery.strength - 0.04).abs() < 1e-3);
    }
}
