//! Where the vehicle has been.

use std::collections::VecDeque;

use r2r::visualization_msgs::msg::Marker;
use sidestep_control::Vector;

use crate::marker::{self, Color, MarkerType};

const ORANGE: Color = [1.0, 0.55, 0.1, 1.0];
/// The distance between two points of the trail, in m.
const SPACING: f64 = 0.02;
/// The oldest points beyond this many are dropped.
const POINTS_MAX: usize = 2500;

#[derive(Default)]
pub struct Trail(VecDeque<Vector>);

impl Trail {
    pub fn extend(&mut self, position: Vector) {
        if self.0.back().is_some_and(|last| (position - last).norm() < SPACING) {
            return;
        }
        if self.0.len() == POINTS_MAX {
            self.0.pop_front();
        }
        self.0.push_back(position);
    }

    /// `None` until there are the two points that a line needs.
    pub fn marker(&self) -> Option<Marker> {
        let points = self.0.iter().copied();
        (self.0.len() > 1)
            .then(|| marker::through("trail", MarkerType::LineStrip, points, 0.005, ORANGE))
    }
}
