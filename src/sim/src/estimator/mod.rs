//! What the firmware believes of its motion. Nothing on the vehicle sees the truth but through this.

mod imposed;
mod kalman;
mod source;

use sidestep_control::Vector;
use sidestep_pilot::PositionSource;

pub(crate) use self::imposed::Imposed;
use self::kalman::Kalman;
pub(crate) use self::source::Measurement;
use self::source::Source;
use crate::body::TrueState;
use crate::sensors::Inertial;
use crate::{Conditions, SLOW_TICKS};

// What the filter takes each deck's noise to be, as one sigma.
const LIGHTHOUSE_SIGMA: f64 = 0.002; // m
const RANGER_SIGMA: f64 = 0.0025; // m
/// For each m of height, in m/s.
const FLOW_SIGMA: f64 = 0.4;
const FLOW_HEIGHT_MIN: f64 = 0.1; // m

/// The vehicle has a position source of its own, until it is sent an external position. From then
/// on it depends on those.
pub(crate) struct Estimator {
    pub filter: Kalman,
    /// Whether a fault has taken the source away, whichever it is.
    pub lost: bool,
    pub external_positions: u64,
    pub imposed: Option<Imposed>,
    /// Of the last slow tick. Its rates are stale: the loops read the gyro.
    pub estimate: TrueState,
    source: Source,
    /// Over the ticks since the last prediction.
    sum: Inertial,
}

impl Estimator {
    pub fn new(
        kind: PositionSource,
        start: &TrueState,
        conditions: &Conditions,
        seed: u64,
    ) -> Self {
        Self {
            filter: Kalman::new(start),
            lost: false,
            external_positions: 0,
            imposed: conditions.drawn_errors.map(|sizes| Imposed::drawn(sizes, seed)),
            estimate: *start,
            source: Source::new(kind, conditions.loss, seed),
            sum: Inertial::default(),
        }
    }

    /// Takes one tick's reading.
    pub fn sense(&mut self, reading: &Inertial) {
        self.sum.rates += reading.rates;
        self.sum.specific_force += reading.specific_force;
    }

    /// What the vehicle's own source measures in this slow tick.
    pub fn measurement(&mut self, truth: &TrueState) -> Option<Measurement> {
        self.source.measure(truth).filter(|_| !self.lost && self.external_positions == 0)
    }

    /// Moves on by one slow tick. `flying` is the firmware's word, and `airborne` the truth.
    pub fn step(&mut self, truth: &TrueState, flying: bool, airborne: bool) {
        let Inertial { rates, specific_force } = std::mem::take(&mut self.sum);
        let ticks = SLOW_TICKS as f64;
        let mean = Inertial { rates: rates / ticks, specific_force: specific_force / ticks };
        self.filter.predict(&mean, flying);
        if let Some(measurement) = self.measurement(truth) {
            self.correct(&measurement);
        }
        let Kalman { position, velocity, attitude, .. } = self.filter;
        self.estimate = TrueState { position, velocity, attitude, body_rates: mean.rates };
        if let Some(imposed) = &mut self.imposed {
            imposed.step(airborne);
            if !self.lost {
                self.estimate = imposed.on(truth);
                self.estimate.position += self.source.offset;
            }
        }
    }

    /// Takes a measurement that a client has sent.
    pub fn receive(&mut self, measurement: &Measurement) {
        self.external_positions += 1;
        if !self.lost {
            self.correct(measurement);
        }
    }

    /// Moves the source and the estimate by `jump`, in m.
    pub fn jump(&mut self, jump: Vector) {
        self.source.offset += jump;
        self.filter.position += jump;
    }

    fn correct(&mut self, measurement: &Measurement) {
        let filter = &mut self.filter;
        match *measurement {
            Measurement::External { position, attitude } => {
                let sigma = filter.parameters.position_sigma;
                (0..3).for_each(|axis| filter.measure_position(axis, position[axis], sigma));
                attitude.inspect(|attitude| filter.measure_attitude(attitude));
            }
            Measurement::Lighthouse { position } => {
                (0..3).for_each(|axis| {
                    filter.measure_position(axis, position[axis], LIGHTHOUSE_SIGMA)
                });
            }
            Measurement::Flow { velocity, height } => {
                let sigma = FLOW_SIGMA * height.max(FLOW_HEIGHT_MIN);
                (0..2).for_each(|axis| filter.measure_velocity(axis, velocity[axis], sigma));
                filter.measure_position(2, height, RANGER_SIGMA);
            }
        }
        filter.finish();
    }
}
