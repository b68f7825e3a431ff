//! Where to begin the `follow` phase, which sets the scenario's moving obstacles off.
//!
//! A vehicle that begins it in front of one has little time to get away, and beside a wall it may
//! have no room to.

use sidestep_control::Vector;

use super::tuning::{ASIDE_STEP, ASIDE_STEPS, CUE_THREAT_TIME};
use crate::guidance::Situation;
use crate::planner::Space;

/// Whether an obstacle that starts to move with the `follow` phase would soon reach `point` (m).
pub(super) fn is_threatened(point: &Vector, now: &Situation) -> bool {
    let started = Space { world: now.space.world.started(), ..now.space };
    let window = [0.0, CUE_THREAT_TIME];
    now.space.world.path_time.is_none()
        && started.has_traffic(point, window)
        && !now.space.has_traffic(point, window)
}

/// A place near the path's `entry` that has room and is not threatened, if the entry itself is
/// threatened. Both are in m.
pub(super) fn aside(entry: &Vector, now: &Situation) -> Option<Vector> {
    if !is_threatened(entry, now) {
        return None;
    }
    let directions = (0..27).filter_map(|index| {
        let shift =
            Vector::new(f64::from(index % 3), f64::from(index / 3 % 3), f64::from(index / 9));
        shift.add_scalar(-1.0).try_normalize(0.0)
    });
    let is_safe = |place: &Vector| {
        now.space.inside(place) == *place
            && now.space.slack(place, ASIDE_STEP) >= ASIDE_STEP / 2.0
            && !is_threatened(place, now)
    };
    let to_vehicle = |place: &Vector| (place - now.position.value()).norm();
    (1..=ASIDE_STEPS).find_map(|step| {
        let places = directions.clone().map(|it| entry + it * ASIDE_STEP * f64::from(step));
        places.filter(is_safe).min_by(|one, other| to_vehicle(one).total_cmp(&to_vehicle(other)))
    })
}

#[cfg(test)]
mod tests {
    use sidestep_geometry::{Body, Shape};

    use super::*;
    use crate::testing::{HOVER, Scene};

    #[test]
    fn only_an_entry_that_a_pole_will_set_off_towards_is_stepped_aside_from() {
        let pole = Shape::Cylinder { radius: 0.02, height: 4.0 };
        for (speed, is_coming) in [(-0.7, true), (0.7, false)] {
            let mut scene = Scene::new();
            let at_rest = Body::fixed(pole.clone(), HOVER + Vector::x());
            scene.bodies = vec![Body { velocity: Vector::x() * speed, ..at_rest }];
            let mut now = scene.tick(None);
            now.space.world.path_time = None;
            let place = aside(&HOVER, &now);
            assert_eq!((is_threatened(&HOVER, &now), place.is_some()), (is_coming, is_coming));
            assert!(place.is_none_or(|place| (now.space.keep..0.5).contains(&place.y.abs())));
        }
    }
}
