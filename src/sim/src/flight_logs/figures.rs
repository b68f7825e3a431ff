//! What is measured of a flight, the same way whether it is real or simulated.

use std::f64::consts::FRAC_1_SQRT_2;

use sidestep_control::Vector;

use super::log::{AIRFRAME, LogRow};
use crate::SLOW_TICK;

/// A name with its unit, and a value.
pub type Figure = (&'static str, f64);

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn sigma(values: &[f64]) -> f64 {
    let mean = mean(values);
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

/// The straight line that fits best, and the sigma of what it leaves.
struct LineFit {
    slope: f64,
    offset: f64,
    residual: f64,
}

/// Through means over 50 ms, which leave the vibration out.
fn fit(x: &[f64], y: &[f64]) -> LineFit {
    let [x, y] = [x, y].map(|values| values.windows(5).map(mean).collect::<Vec<_>>());
    let products: Vec<_> = x.iter().zip(&y).map(|(x, y)| x * y).collect();
    let slope = (mean(&products) - mean(&x) * mean(&y)) / sigma(&x).powi(2);
    let left: Vec<_> = x.iter().zip(&y).map(|(x, y)| y - slope * x).collect();
    LineFit { slope, offset: mean(&left), residual: sigma(&left) }
}

fn lagged(values: &[f64], lag: f64) -> Vec<f64> {
    let (share, mut state) = (1.0 - (-SLOW_TICK / lag).exp(), values[0]);
    let step = |value: &f64| {
        state += (value - state) * share;
        state
    };
    values.iter().map(step).collect()
}

/// The differences over 0.1 s, which leave the battery's drift out.
fn changes(values: &[f64]) -> Vec<f64> {
    values.windows(11).map(|window| window[10] - window[0]).collect()
}

struct Cruise(Vec<LogRow>);

impl Cruise {
    fn series(&self, value: impl Fn(&LogRow) -> f64) -> Vec<f64> {
        self.0.iter().map(value).collect()
    }

    fn airspeed(&self, axis: usize) -> Vec<f64> {
        self.series(|row| (row.truth.attitude.inverse() * row.truth.velocity)[axis])
    }

    /// The lag that best leads from the thrust that is asked for to the accelerometer, in s.
    fn motor_lag(&self) -> f64 {
        let asked = self.series(|row| row.thrusts.iter().sum());
        let felt = changes(&self.series(|row| row.imu.specific_force.z));
        let residual = |lag: &f64| fit(&changes(&lagged(&asked, *lag)), &felt).residual;
        let lags = (2..40).map(|step| f64::from(step) * 0.005);
        lags.min_by(|a, b| residual(a).total_cmp(&residual(b))).unwrap()
    }

    /// The angular acceleration about `axis` that the motors do not explain, against the airspeed
    /// across that axis.
    fn turning(&self, axis: usize, lag: f64) -> LineFit {
        let signs = [[-1.0, -1.0, 1.0, 1.0], [-1.0, 1.0, 1.0, -1.0]][axis];
        let scale = AIRFRAME.weight() * AIRFRAME.arm * FRAC_1_SQRT_2 / AIRFRAME.inertia[axis];
        let hover = mean(&self.series(|row| row.thrusts.iter().sum()));
        let asked = |row: &LogRow| row.thrusts.iter().zip(signs).map(|(a, b)| a * b).sum::<f64>();
        let motors = lagged(&self.series(|row| asked(row) * scale / hover), lag);
        let rates = self.series(|row| row.imu.rates[axis]);
        let left = rates
            .windows(2)
            .zip(motors)
            .map(|(two, motors)| (two[1] - two[0]) / SLOW_TICK - motors);
        // Slow moments alone: the log's columns are not sampled together.
        let [airspeed, left] = [self.airspeed(1 - axis)[1..].to_vec(), left.collect()]
            .map(|values| lagged(&values, 0.1)[50..].to_vec());
        fit(&airspeed, &left)
    }

    /// Of one of [`LogRow::errors`] along x and y: its mean's length, and its sigma on one axis.
    fn level_error(&self, kind: usize) -> [f64; 2] {
        let [x, y] = [0, 1].map(|axis| self.series(|row| row.errors()[kind][axis]));
        [mean(&x).hypot(mean(&y)), sigma(&x).hypot(sigma(&y)) * FRAC_1_SQRT_2]
    }
}

pub fn of(flight: &[LogRow]) -> Vec<Figure> {
    let cruise = Cruise(flight.iter().copied().filter(LogRow::is_cruising).collect());
    let lag = cruise.motor_lag();
    let forces = [0, 1].map(|axis| {
        fit(&cruise.airspeed(axis), &cruise.series(|row| row.imu.specific_force[axis]))
    });
    let moments = [0, 1].map(|axis| cruise.turning(axis, lag));
    let both =
        |lines: &[LineFit; 2], value: fn(&LineFit) -> f64| mean(&lines.each_ref().map(value));
    let trim = Vector::new(moments[0].offset, moments[1].offset, 0.0).norm();
    let [position, velocity, tilt] = [0, 1, 2].map(|kind| cruise.level_error(kind));
    vec![
        ("Motor lag, ms", lag * 1e3),
        ("Drag over mass, 1/s", both(&forces, |line| -line.slope)),
        ("Nose-up moment, rad/s² for each m/s", both(&moments, |line| line.slope.abs())),
        (
            "Trim, as an offset centre of mass, mm",
            trim * AIRFRAME.inertia.x / AIRFRAME.weight() * 1e3,
        ),
        ("Unexplained level acceleration, m/s²", both(&forces, |line| line.residual)),
        ("Unexplained angular acceleration, rad/s²", both(&moments, |line| line.residual)),
        ("Level position error, sigma, mm", position[1] * 1e3),
        ("Level velocity error, sigma, mm/s", velocity[1] * 1e3),
        ("Tilt error, sigma, mrad", tilt[1] * 1e3),
        ("Tilt error, bias, mrad", tilt[0] * 1e3),
        ("Battery at rest, V", flight[0].volts),
        ("Battery in flight, V", mean(&cruise.series(|row| row.volts))),
        ("Height on the floor, mm", flight[0].truth.position.z * 1e3),
    ]
}
