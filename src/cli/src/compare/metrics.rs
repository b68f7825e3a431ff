//! The figures of a step response.

use serde::Serialize;

use super::run::{ControllerRun, PositionSample, Steps, StepsEnding};

/// A step has settled once its error stays within this share of its length.
const SETTLED: f64 = 0.05;
/// The final error is that of this last part of a step, in s.
const FINAL_TIME: f64 = 1.0;

/// The figures of one step, in m and s.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Response {
    /// How far the vehicle went past the setpoint, along the step.
    pub overshoot: f64,
    /// `None` if it had not settled when the step ended.
    pub settling_time: Option<f64>,
    /// The RMS distance from the setpoint, over the last second.
    pub final_error: f64,
    /// The same over the whole step.
    pub rms_error: f64,
}

/// The response to each step that was flown to its end.
pub fn responses(run: &ControllerRun, steps: &Steps) -> Vec<Response> {
    let reached = run.samples.last().map_or(0, |sample| steps.index(sample.time));
    let end = reached + usize::from(run.ending == StepsEnding::Completed);
    (1..end).map_while(|index| response(&run.samples, steps, index)).collect()
}

fn response(samples: &[PositionSample], steps: &Steps, index: usize) -> Option<Response> {
    let (target, began) = (steps.points[index], index as f64 * steps.hold);
    let step = target - steps.points[index - 1];
    let own: Vec<_> = samples.iter().filter(|sample| steps.index(sample.time) == index).collect();
    let error = |sample: &PositionSample| (sample.position - target).norm();
    let rms_from = |time: f64| {
        let later = || own.iter().filter(|sample| sample.time >= time);
        let squares: f64 = later().map(|sample| error(sample).powi(2)).sum();
        Some((squares / later().count() as f64).sqrt()).filter(|rms| rms.is_finite())
    };
    let settled = own.iter().rev().take_while(|sample| error(sample) <= SETTLED * step.norm());
    let beyond = own.iter().map(|sample| (sample.position - target).dot(&step.normalize()));
    Some(Response {
        overshoot: beyond.fold(0.0, f64::max),
        settling_time: settled.last().map(|sample| sample.time - began),
        final_error: rms_from(began + steps.hold - FINAL_TIME)?,
        rms_error: rms_from(began)?,
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use sidestep_control::Vector;

    use super::*;
    use crate::compare::run::Controller;

    /// A descent of 0.5 m, of which `share(t)` is done after t s.
    fn descent(share: impl Fn(f64) -> f64, until: f64, ending: StepsEnding) -> Vec<Response> {
        let steps = Steps { points: vec![Vector::z(), 0.5 * Vector::z()], hold: 5.0, fence: None };
        let sample = |time: f64| PositionSample {
            time,
            position: (1.0 - 0.5 * share((time - 5.0).max(0.0))) * Vector::z(),
        };
        let samples = (0..(until * 1e3) as u32).map(|ms| sample(f64::from(ms) / 1e3)).collect();
        responses(&ControllerRun { controller: Controller::Pid, samples, ending }, &steps)
    }

    #[test]
    fn a_first_order_lag_settles_in_three_time_constants() {
        let response = descent(|t| 1.0 - (-2.0 * t).exp(), 10.0, StepsEnding::Completed)[0];
        assert_eq!(response.overshoot, 0.0);
        assert!((response.settling_time.unwrap() - 20f64.ln() / 2.0).abs() < 2e-3);
        assert!((response.rms_error - 0.5 / 20f64.sqrt()).abs() < 1e-3);
    }

    #[test]
    fn a_second_order_lag_overshoots_as_its_damping_says() {
        let share = |t: f64| 1.0 - (-t).exp() * ((3.0 * t).cos() + (3.0 * t).sin() / 3.0);
        let response = descent(share, 10.0, StepsEnding::Completed)[0];
        assert!((response.overshoot - 0.5 * (-PI / 3.0).exp()).abs() < 1e-4);
    }

    #[test]
    fn a_standing_error_never_settles() {
        let response = descent(|_| 0.9, 10.0, StepsEnding::Completed)[0];
        assert_eq!(response.settling_time, None);
        assert!((response.final_error - 0.05).abs() < 1e-9);
    }

    #[test]
    fn the_step_of_a_crash_is_not_scored() {
        assert!(descent(|_| 1.0, 9.5, StepsEnding::Failed(String::new())).is_empty());
    }
}
