//! The link, the motors and the air of a simulated flight.

use sidestep_control::Vector;
use sidestep_scenario::Simulation;

use crate::random::{Random, Stream};

// The range over which the safety distance is promised.
const DELAYS: [f64; 2] = [0.005, 0.060]; // s
const LOSSES: [f64; 2] = [0.0, 0.3];
const THRUST_SCALES: [f64; 2] = [0.85, 1.15];
const WIND_SPEEDS: [f64; 2] = [0.0, 1.0]; // m/s

/// What the `realistic` model leaves open. The pilot is told none of it.
///
/// Start from the default or from a scenario's [`Simulation`], and set the fields that differ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conditions {
    /// From a state's sampling to its command's arrival, in s.
    pub delay: f64,
    /// The share of packets that are lost, each way.
    pub loss: f64,
    /// True thrust over nominal thrust.
    pub thrust_scale: f64,
    /// In m/s, in the world frame.
    pub wind: Vector,
}

impl Default for Conditions {
    fn default() -> Self {
        Self { delay: 0.02, loss: 0.0, thrust_scale: 0.9, wind: Vector::zeros() }
    }
}

impl From<&Simulation> for Conditions {
    fn from(&Simulation { delay, loss, thrust_scale, wind, .. }: &Simulation) -> Self {
        Self { delay, loss, thrust_scale, wind }
    }
}

impl Conditions {
    /// A draw from the range over which the safety distance is promised: 5 to 60 ms of delay, up to
    /// 30 % loss, a thrust scale of 0.85 to 1.15, and up to 1 m/s of wind from any direction. Each
    /// range is widened to take in `self`.
    pub fn spread(&self, seed: u64) -> Self {
        let rounded = |value: f64| (value * 1e4).round() / 1e4;
        let mut random = Random::new(seed, Stream::Spread);
        let direction = random.direction();
        let mut draw = |[low, high]: [f64; 2], own| random.between(low.min(own), high.max(own));
        Self {
            delay: rounded(draw(DELAYS, self.delay)),
            loss: rounded(draw(LOSSES, self.loss)),
            thrust_scale: rounded(draw(THRUST_SCALES, self.thrust_scale)),
            wind: (direction * draw(WIND_SPEEDS, self.wind.norm())).map(rounded),
        }
    }

    /// The `key=value` overrides that give a scenario exactly these conditions.
    #[doc(hidden)]
    pub fn overrides(&self) -> [String; 4] {
        let Self { delay, loss, thrust_scale, wind } = self;
        [
            format!("simulation.delay={delay}"),
            format!("simulation.loss={loss}"),
            format!("simulation.thrust_scale={thrust_scale}"),
            format!("simulation.wind=[{}, {}, {}]", wind.x, wind.y, wind.z),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spread_misses_no_end_of_the_promised_range() {
        let draws: Vec<_> = (0..500).map(|seed| Conditions::default().spread(seed)).collect();
        let covers = |value: fn(&Conditions) -> f64, [low, high]: [f64; 2]| {
            let shares = draws.iter().map(|draw| (value(draw) - low) / (high - low));
            let (least, most) = shares.fold((1f64, 0f64), |(a, b), x| (a.min(x), b.max(x)));
            (0.0..0.02).contains(&least) && (0.98..1.001).contains(&most)
        };
        assert!(covers(|draw| draw.delay, [0.005, 0.06]));
        assert!(covers(|draw| draw.loss, [0.0, 0.3]));
        assert!(covers(|draw| draw.thrust_scale, [0.85, 1.15]));
        assert!(covers(|draw| draw.wind.norm(), [0.0, 1.0]));
    }
}
