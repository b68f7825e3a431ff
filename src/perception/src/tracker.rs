//! The position and velocity of a body, from its measured positions.

use std::collections::VecDeque;

use sidestep_control::Vector;
use sidestep_geometry::{Body, Epoch, Shape};

/// The velocity is the slope of a line fitted to the positions of this long, in s.
const WINDOW: f64 = 0.25;
/// Positions that span less than this (s) give no velocity: it would be mostly noise.
const SPAN_MIN: f64 = 0.04;
/// A body that seems faster than this (m/s), beyond [`JITTER`], was found somewhere new.
const SPEED_MAX: f64 = 10.0;
/// In m.
const JITTER: f64 = 0.1;
/// The most positions kept.
const SAMPLES_MAX: usize = 1000;

pub(crate) struct Tracker {
    shape: Shape,
    samples: VecDeque<(f64, Vector)>,
}

impl Tracker {
    pub fn new(shape: Shape) -> Self {
        Self { shape, samples: VecDeque::new() }
    }

    /// Notes that the body was at `position` (m, world frame) at `time` (s).
    pub fn measure(&mut self, time: f64, position: Vector) {
        if let Some(&(last_time, last)) = self.samples.back()
            && (time < last_time
                || (position - last).norm() > JITTER + SPEED_MAX * (time - last_time))
        {
            self.samples.clear();
        }
        self.samples.push_back((time, position));
        // One position from before the window stays, so that a slow source has a velocity too.
        while self.samples.len() > SAMPLES_MAX
            || self.samples.get(1).is_some_and(|second| second.0 <= time - WINDOW)
        {
            self.samples.pop_front();
        }
    }

    /// The body where it was last measured, with that time as its epoch.
    pub fn body(&self) -> Option<Body> {
        let (&(first, _), &(time, position)) = (self.samples.front()?, self.samples.back()?);
        let ages = self.samples.iter().map(|sample| sample.0 - time);
        let mean = ages.clone().sum::<f64>() / self.samples.len() as f64;
        let spread: f64 = ages.clone().map(|age| (age - mean).powi(2)).sum();
        let moments = ages.zip(&self.samples).map(|(age, at)| (at.1 - position) * (age - mean));
        let velocity = if time - first < SPAN_MIN {
            Vector::zeros()
        } else {
            moments.sum::<Vector>() / spread
        };
        Some(Body {
            shape: self.shape.clone(),
            position,
            velocity,
            epoch: Epoch::VehicleTime(time),
        })
    }
}
