//! The link, the motors and the air of a simulated flight.

use sidestep_control::Vector;
use sidestep_scenario::{DrawnErrors, Scenario, Simulation, TrueVehicle};

use crate::random::{Random, Stream};

// The range over which the safety distance is promised.
const DELAYS: [f64; 2] = [0.005, 0.060]; // s
const LOSSES: [f64; 2] = [0.0, 0.3];
const THRUST_SCALES: [f64; 2] = [0.85, 1.15];
const WIND_SPEEDS: [f64; 2] = [0.0, 1.0]; // m/s
const GUSTS: [f64; 2] = [0.0, 0.2]; // m/s
const MASS_SCALES: [f64; 2] = [0.95, 1.05];
const MOTOR_LAGS: [f64; 2] = [0.030, 0.095]; // s
const TRIMS: [f64; 2] = [0.0, 0.0025]; // m
const VELOCITY_BIASES: [f64; 2] = [0.0, 0.1]; // m/s
const VELOCITY_WANDERS: [f64; 2] = [0.0, 0.04]; // m/s
const TILT_BIASES: [f64; 2] = [0.0, 0.025]; // rad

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
    /// One sigma of the wind about its mean, along each axis, in m/s.
    pub gusts: f64,
    /// Multiplies the true mass.
    #[doc(hidden)]
    pub mass_scale: f64,
    /// The height of a vehicle that stands on the floor, in m.
    #[doc(hidden)]
    pub rest_height: f64,
    /// Where the true vehicle differs from what the pilot is told.
    #[doc(hidden)]
    pub vehicle: TrueVehicle,
    /// What takes the place of the simulated estimator's errors.
    #[doc(hidden)]
    pub drawn_errors: Option<DrawnErrors>,
}

/// A scenario's defaults, but that the vehicle stands at a z of 0.
impl Default for Conditions {
    fn default() -> Self {
        Self {
            delay: 0.02,
            loss: 0.0,
            thrust_scale: 0.9,
            wind: Vector::zeros(),
            gusts: 0.0,
            mass_scale: 1.0,
            rest_height: 0.0,
            vehicle: TrueVehicle::default(),
            drawn_errors: None,
        }
    }
}

impl From<&Simulation> for Conditions {
    fn from(simulation: &Simulation) -> Self {
        let Simulation { delay, loss, thrust_scale, wind, gusts, .. } = *simulation;
        let Simulation { mass_scale, rest_height, vehicle, drawn_errors, .. } = *simulation;
        Self {
            delay,
            loss,
            thrust_scale,
            wind,
            gusts,
            mass_scale,
            rest_height,
            vehicle,
            drawn_errors,
        }
    }
}

fn rounded(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}

impl Conditions {
    /// A draw from the range over which the safety distance is promised:
    ///
    /// - 5 to 60 ms of delay, and up to 30 % loss;
    /// - a thrust scale of 0.85 to 1.15, a mass within 5 %, a motor lag of 30 to 95 ms, and a centre
    ///   of mass up to 2.5 mm off;
    /// - up to 1 m/s of wind from any direction, with gusts of up to 0.2 m/s;
    /// - for half of the seeds, in place of the modelled estimator's errors, a velocity bias of up
    ///   to 0.1 m/s, a wandering velocity error of up to 0.04 m/s and a tilt bias of up to 25 mrad.
    ///
    /// Each range is widened to take in `self`. What `self` states of the true vehicle or of its
    /// estimate is kept.
    pub fn spread(&self, seed: u64) -> Self {
        self.spread_with(0.0, seed)
    }

    /// The conditions of run `seed` of a trial of `scenario`: as [`Self::spread`], with a position
    /// that is as wrong as the scenario states.
    #[doc(hidden)]
    pub fn of_trial(scenario: &Scenario, seed: u64) -> Self {
        let error = scenario.flights[0].settings.positioning.error;
        let drawn = Self::from(&scenario.simulation).spread_with(error, seed);
        Self {
            drawn_errors: drawn.drawn_errors.filter(|_| scenario.estimate_errors.is_none()),
            ..drawn
        }
    }

    fn spread_with(&self, position_error: f64, seed: u64) -> Self {
        let mut random = Random::new(seed, Stream::Spread);
        let [wind, velocity] = [(); 2].map(|()| random.direction());
        let [trim, tilt] = [(); 2].map(|()| random.level_direction());
        let imposes_errors = random.chance(0.5);
        let mut draw = |[low, high]: [f64; 2], own: Option<f64>| {
            rounded(random.between(low.min(own.unwrap_or(low)), high.max(own.unwrap_or(high))))
        };
        let errors = DrawnErrors {
            position: position_error,
            velocity_bias: (velocity * draw(VELOCITY_BIASES, None)).map(rounded),
            velocity_wander: draw(VELOCITY_WANDERS, None),
            tilt_bias: (tilt.xy() * draw(TILT_BIASES, None)).map(rounded).into(),
        };
        let (lag, trim) = (draw(MOTOR_LAGS, None), (trim * draw(TRIMS, None)).map(rounded));
        Self {
            delay: draw(DELAYS, Some(self.delay)),
            loss: draw(LOSSES, Some(self.loss)),
            thrust_scale: draw(THRUST_SCALES, Some(self.thrust_scale)),
            wind: (wind * draw(WIND_SPEEDS, Some(self.wind.norm()))).map(rounded),
            gusts: draw(GUSTS, Some(self.gusts)),
            mass_scale: draw(MASS_SCALES, Some(self.mass_scale)),
            vehicle: TrueVehicle {
                motor_lag: self.vehicle.motor_lag.or(Some(lag)),
                center_of_mass: self.vehicle.center_of_mass.or(Some(trim)),
                ..self.vehicle
            },
            drawn_errors: self.drawn_errors.or(imposes_errors.then_some(errors)),
            ..*self
        }
    }

    /// The `key=value` overrides that give a scenario what [`Self::spread`] draws.
    #[doc(hidden)]
    pub fn overrides(&self) -> Vec<String> {
        let list = |values: &[f64]| format!("{values:?}");
        let mut values = vec![
            ("delay", self.delay.to_string()),
            ("loss", self.loss.to_string()),
            ("thrust_scale", self.thrust_scale.to_string()),
            ("mass_scale", self.mass_scale.to_string()),
            ("wind", list(self.wind.as_slice())),
            ("gusts", self.gusts.to_string()),
        ];
        let TrueVehicle { motor_lag, center_of_mass, .. } = self.vehicle;
        values.extend(motor_lag.map(|lag| ("vehicle.motor_lag", lag.to_string())));
        values.extend(center_of_mass.map(|at| ("vehicle.center_of_mass", list(at.as_slice()))));
        if let Some(errors) = self.drawn_errors {
            values.extend([
                ("drawn_errors.position", errors.position.to_string()),
                ("drawn_errors.velocity_bias", list(errors.velocity_bias.as_slice())),
                ("drawn_errors.velocity_wander", errors.velocity_wander.to_string()),
                ("drawn_errors.tilt_bias", list(&errors.tilt_bias)),
            ]);
        }
        values.iter().map(|(key, value)| format!("simulation.{key}={value}")).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spread_misses_no_end_of_the_promised_range() {
        let draws: Vec<_> = (0..2000).map(|seed| Conditions::default().spread(seed)).collect();
        let covers = |value: fn(&Conditions) -> f64, [low, high]: [f64; 2]| {
            let shares = draws.iter().map(|draw| (value(draw) - low) / (high - low));
            let (least, most) = shares.fold((1f64, 0f64), |(a, b), x| (a.min(x), b.max(x)));
            (0.0..0.02).contains(&least) && (0.98..1.001).contains(&most)
        };
        assert!(covers(|draw| draw.delay, [0.005, 0.06]));
        assert!(covers(|draw| draw.loss, [0.0, 0.3]));
        assert!(covers(|draw| draw.thrust_scale, [0.85, 1.15]));
        assert!(covers(|draw| draw.wind.norm(), [0.0, 1.0]));
        assert!(covers(|draw| draw.gusts, [0.0, 0.2]));
        assert!(covers(|draw| draw.mass_scale, [0.95, 1.05]));
        assert!(covers(|draw| draw.vehicle.motor_lag.unwrap(), [0.03, 0.095]));
        assert!(covers(|draw| draw.vehicle.center_of_mass.unwrap().norm(), [0.0, 0.00257]));
        fn errors(draw: &Conditions) -> DrawnErrors {
            draw.drawn_errors.unwrap_or_default()
        }
        assert!(covers(|draw| errors(draw).velocity_bias.norm(), [0.0, 0.1]));
        assert!(covers(|draw| errors(draw).velocity_wander, [0.0, 0.04]));
        assert!(covers(
            |draw| errors(draw).tilt_bias[0].hypot(errors(draw).tilt_bias[1]),
            [0.0, 0.0251]
        ));
    }
}
