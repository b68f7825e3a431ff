//! How near two vehicles come to each other's downwash.

use sidestep_control::Vector;

/// The ellipsoid round a vehicle reaches this far sideways, in m.
const RADIUS: f64 = 0.24;
/// And this far up and down, in m.
const HALF_HEIGHT: f64 = 0.6;

/// Two vehicles at one time.
#[derive(Clone, Copy)]
pub struct Encounter {
    /// Of their offset, in the ellipsoid's radii. Under 1, each is inside the other's ellipsoid.
    pub norm: f64,
    /// Indices in the scenario's flights.
    pub pair: [usize; 2],
}

impl Encounter {
    /// The nearest two of the vehicles, each of which is an index and a position.
    pub fn closest(vehicles: &[(usize, Vector)]) -> Option<Self> {
        let pairs = vehicles.iter().enumerate().flat_map(|(count, (second, there))| {
            vehicles[..count].iter().map(move |(first, here)| {
                let offset = there - here;
                let radii = (offset.xy() / RADIUS).push(offset.z / HALF_HEIGHT);
                Self { norm: radii.norm(), pair: [*first, *second] }
            })
        });
        pairs.min_by(|a, b| a.norm.total_cmp(&b.norm))
    }

    pub fn breaks_the_rule(&self) -> bool {
        self.norm < 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_metre_above_is_nearer_than_a_quarter_beside() {
        let vehicles = [(0, Vector::zeros()), (3, Vector::y() * 0.25), (7, Vector::z() * 0.5)];
        let closest = Encounter::closest(&vehicles).unwrap();
        assert!(closest.pair == [0, 7] && closest.breaks_the_rule());
        assert!(!Encounter::closest(&vehicles[..2]).unwrap().breaks_the_rule());
        assert!(Encounter::closest(&vehicles[..1]).is_none());
    }
}
