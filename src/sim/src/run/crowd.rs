//! The vehicles' true positions, and the distance from each to its nearest neighbour.

use sidestep_control::Vector;

/// How far a vehicle may move before the candidates are listed again, in m.
const LEEWAY: f64 = 0.05;

/// Keeps a short list of the vehicles that may be nearest to each, so that a tick does not compare
/// every pair. This is a Verlet list, and its distances are exact.
pub(super) struct Crowd {
    /// In m.
    positions: Vec<Vector>,
    /// The positions when the candidates were listed, in m.
    anchors: Vec<Vector>,
    candidates: Vec<Vec<usize>>,
}

impl Crowd {
    /// `positions` are in m.
    pub fn new(positions: Vec<Vector>) -> Self {
        let mut crowd = Self { positions, anchors: Vec::new(), candidates: Vec::new() };
        crowd.list_candidates();
        crowd
    }

    /// In m.
    pub fn position(&self, vehicle: usize) -> Vector {
        self.positions[vehicle]
    }

    /// Moves `vehicle` to `position`, in m.
    pub fn place(&mut self, vehicle: usize, position: Vector) {
        self.positions[vehicle] = position;
        if (position - self.anchors[vehicle]).norm_squared() > LEEWAY * LEEWAY {
            self.list_candidates();
        }
    }

    /// From the centre of `vehicle` to that of the nearest other one, in m.
    pub fn nearest(&self, vehicle: usize) -> f64 {
        self.least_distance(vehicle, self.candidates[vehicle].iter().copied())
    }

    fn least_distance(&self, vehicle: usize, others: impl Iterator<Item = usize>) -> f64 {
        others.map(|other| self.square(vehicle, other)).fold(f64::INFINITY, f64::min).sqrt()
    }

    fn square(&self, one: usize, other: usize) -> f64 {
        (self.positions[other] - self.positions[one]).norm_squared()
    }

    fn list_candidates(&mut self) {
        let count = self.positions.len();
        let candidates = |vehicle| {
            let others = (0..count).filter(move |&other| other != vehicle);
            // The nearest pair may part by twice the leeway, while another closes by as much.
            let reach = self.least_distance(vehicle, others.clone()) + 4.0 * LEEWAY;
            others.filter(|&other| self.square(vehicle, other) <= reach * reach).collect()
        };
        self.candidates = (0..count).map(candidates).collect();
        self.anchors.clone_from(&self.positions);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_of_vehicles_that_pass_each_other_is_exact() {
        const COUNT: usize = 12;
        let place = |vehicle: usize, tick: u32| {
            let phase = vehicle as f64 + 1e-3 * f64::from(tick) * (1.0 + vehicle as f64).sqrt();
            Vector::new(phase.sin(), (1.7 * phase).cos(), 0.3 * (2.3 * phase).sin())
        };
        let mut crowd = Crowd::new((0..COUNT).map(|vehicle| place(vehicle, 0)).collect());
        for tick in 0..5000 {
            (0..COUNT).for_each(|vehicle| crowd.place(vehicle, place(vehicle, tick)));
            for vehicle in 0..COUNT {
                let others = (0..COUNT).filter(|&other| other != vehicle);
                assert_eq!(crowd.nearest(vehicle), crowd.least_distance(vehicle, others));
            }
        }
        assert!(crowd.candidates.iter().all(|candidates| candidates.len() < COUNT - 1));
    }
}
