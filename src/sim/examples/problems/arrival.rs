//! When a vehicle has truly reached its goal for good.

use sidestep_control::Vector;
use sidestep_pilot::Phase;

/// Watches one vehicle until its landing begins.
pub struct Arrival {
    goal: Vector,
    /// In m.
    tolerance: f64,
    is_landing: bool,
    /// When it first came within the tolerance, in s.
    pub first: Option<f64>,
    /// Since when it has stayed within the tolerance, in s.
    pub since: Option<f64>,
    /// How far from the goal it last was, in m.
    pub distance: f64,
}

impl Arrival {
    pub fn new(goal: Vector, tolerance: f64) -> Self {
        let distance = f64::INFINITY;
        Self { goal, tolerance, is_landing: false, first: None, since: None, distance }
    }

    /// Takes the true `position` at `time`, in s from the start of the run.
    pub fn push(&mut self, time: f64, position: &Vector, phase: Phase) {
        self.is_landing |= matches!(phase, Phase::Land | Phase::Done);
        if !self.is_landing {
            self.distance = (position - self.goal).norm();
            self.since = (self.distance <= self.tolerance).then(|| self.since.unwrap_or(time));
            self.first = self.first.or(self.since);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One sample a second, each so many metres from the goal.
    fn watch(samples: &[(f64, Phase)]) -> Arrival {
        let mut arrival = Arrival::new(Vector::zeros(), 0.1);
        for (second, (distance, phase)) in samples.iter().enumerate() {
            arrival.push(second as f64, &(Vector::x() * *distance), *phase);
        }
        arrival
    }

    #[test]
    fn an_overshoot_puts_off_the_arrival_and_the_landing_does_not_undo_it() {
        let flight = [1.0, 0.05, -0.2, -0.09, 0.0].map(|distance| (distance, Phase::Follow));
        let arrival = watch(&[&flight[..], &[(1.0, Phase::Land)]].concat());
        assert_eq!((arrival.first, arrival.since), (Some(1.0), Some(3.0)));
    }

    #[test]
    fn a_landing_that_passes_the_goal_is_no_arrival() {
        let arrival = watch(&[(1.0, Phase::Hold), (0.0, Phase::Land), (0.0, Phase::Done)]);
        assert_eq!((arrival.since, arrival.distance), (None, 1.0));
    }
}
