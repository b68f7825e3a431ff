//! The firmware's state estimator. The simulated firmware never reads the true state, only this
//! estimate.

mod distortion;
mod imposed;
mod kalman;
mod source;

use sidestep_pilot::PositionSource;
use sidestep_scenario::Fault;

use self::distortion::{Distortion, heading_turn};
pub(crate) use self::imposed::Imposed;
use self::kalman::Kalman;
pub(crate) use self::source::PositionMeasurement;
use self::source::SimulatedSource;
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
pub(crate) struct FirmwareEstimator {
    pub filter: Kalman,
    pub external_positions: u64,
    pub imposed: Option<Imposed>,
    /// The estimate at the last slow tick. Its rates are stale: the loops read the gyro.
    pub estimate: TrueState,
    source: SimulatedSource,
    /// The faults that act on the measurements, the vehicle's own and external ones alike.
    distortion: Distortion,
    /// The sum of the IMU's readings since the last prediction.
    sum: Inertial,
}

impl FirmwareEstimator {
    pub fn new(
        kind: PositionSource,
        start: &TrueState,
        conditions: &Conditions,
        seed: u64,
    ) -> Self {
        let mut filter = Kalman::new(start);
        if kind == PositionSource::MocapPosition {
            // Nothing tells the firmware its heading, so it takes itself to face +x.
            filter.attitude = heading_turn(-start.attitude.euler_angles().2) * start.attitude;
        }
        Self {
            estimate: TrueState { attitude: filter.attitude, ..*start },
            filter,
            distortion: Distortion::default(),
            external_positions: 0,
            imposed: conditions.drawn_errors.map(|sizes| Imposed::drawn(sizes, seed)),
            source: SimulatedSource::new(kind, conditions.loss, seed),
            sum: Inertial::default(),
        }
    }

    /// Takes one tick's reading.
    pub fn sense(&mut self, reading: &Inertial) {
        self.sum.rates += reading.rates;
        self.sum.specific_force += reading.specific_force;
    }

    /// What the vehicle's own source measures in this slow tick.
    pub fn measurement(&mut self, truth: &TrueState) -> Option<PositionMeasurement> {
        let measurement = self.source.measure(truth).filter(|_| self.external_positions == 0)?;
        self.distortion.apply(measurement)
    }

    /// Moves on by one slow tick. `flying` is what the firmware's supervisor believes, and
    /// `airborne` is the truth.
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
            self.estimate = imposed.on(truth);
        }
    }

    /// Takes a measurement that a client has sent.
    pub fn receive(&mut self, measurement: &PositionMeasurement) {
        self.external_positions += 1;
        if let Some(measurement) = self.distortion.apply(*measurement) {
            self.correct(&measurement);
        }
    }

    /// Injects a fault of the position. From then on the filter's own estimate is used, and no
    /// imposed one. For a fault `at_boot`, the filter starts out converged on the faulty
    /// measurements.
    pub fn inject(&mut self, fault: Fault, truth: &TrueState, at_boot: bool) {
        self.imposed = None;
        let (distortion, filter) = (&mut self.distortion, &mut self.filter);
        let has_attitude = self.source.kind == PositionSource::Mocap;
        match fault {
            Fault::PositionLost => distortion.lost = true,
            Fault::PositionFrozen => distortion.frozen = true,
            Fault::YUp => distortion.y_up = true,
            Fault::Mirrored => distortion.mirrored = true,
            Fault::PositionJump(jump) => {
                distortion.offset += jump;
                // A Flow deck measures no position for the filter to follow.
                if self.source.kind == PositionSource::Flow {
                    filter.position += jump;
                }
            }
            Fault::HeadingError(angle) if has_attitude => distortion.heading += angle,
            Fault::HeadingError(angle) => filter.attitude = heading_turn(angle) * filter.attitude,
            Fault::FilterReset => filter.reset(),
            _ => {}
        }
        if at_boot && self.source.kind != PositionSource::Flow {
            filter.position = distortion.position(truth.position);
            if has_attitude {
                filter.attitude = distortion.attitude(truth.attitude);
            }
        }
        if at_boot {
            (self.estimate.position, self.estimate.attitude) = (filter.position, filter.attitude);
        }
    }

    fn correct(&mut self, measurement: &PositionMeasurement) {
        let filter = &mut self.filter;
        match *measurement {
            PositionMeasurement::External { position, attitude } => {
                let sigma = filter.parameters.position_sigma;
                (0..3).for_each(|axis| filter.measure_position(axis, position[axis], sigma));
                attitude.inspect(|attitude| filter.measure_attitude(attitude));
            }
            PositionMeasurement::Lighthouse { position } => {
                (0..3).for_each(|axis| {
                    filter.measure_position(axis, position[axis], LIGHTHOUSE_SIGMA)
                });
            }
            PositionMeasurement::Flow { velocity, height } => {
                let sigma = FLOW_SIGMA * height.max(FLOW_HEIGHT_MIN);
                (0..2).for_each(|axis| filter.measure_velocity(axis, velocity[axis], sigma));
                filter.measure_position(2, height, RANGER_SIGMA);
            }
        }
        filter.finish();
    }
}
