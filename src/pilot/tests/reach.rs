//! The route planner finds the ways that exist, and no others.

use std::sync::Arc;

use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Body, Cloud, Shape};
use sidestep_pilot::{Fence, Reach, RoutePlanner, Settings};

/// The default distance, and the margin that `reach` plans with.
const KEEP: f64 = 0.125;

/// Evenly spread from 0 to 1, and the same in every run.
fn share(case: u32, irrational: f64) -> f64 {
    (f64::from(case) * irrational.sqrt()).fract()
}

/// A slanted wall across the room with one square hole, somewhere, of this `width`.
fn wall(case: u32, width: f64) -> Body {
    let [y, z] = [2.4 * share(case, 2.0) - 1.2, 0.4 + 1.2 * share(case, 3.0)];
    let [half, depth] = [width / 2.0, 0.005 + 0.2 * share(case, 5.0)];
    let part =
        |[y0, z0, y1, z1]: [f64; 4]| [Vector::new(-depth, y0, z0), Vector::new(depth, y1, z1)];
    let parts = [
        [-4.0, -1.0, y - half, 4.0],
        [y + half, -1.0, 4.0, 4.0],
        [-4.0, -1.0, 4.0, z - half],
        [-4.0, z + half, 4.0, 4.0],
    ];
    let turn = Attitude::from_euler_angles(0.0, 0.0, share(case, 7.0) - 0.5);
    Body::fixed(
        Shape::Cloud(Arc::new(Cloud::of_boxes(parts.map(part).into(), turn))),
        Vector::zeros(),
    )
}

fn reach(planner: &mut RoutePlanner, wall: &Body) -> Reach {
    let mut settings = Settings::default();
    settings.fence = Some(Fence { min: Vector::new(-2.0, -2.0, 0.0), max: Vector::repeat(2.0) });
    let [from, to] = [-1.7, 1.7].map(|x| Vector::new(x, 0.1, 1.0));
    planner.reach(&settings, std::slice::from_ref(wall), from, to, 1.0)
}

#[test]
fn a_hole_with_2_cm_to_spare_is_found_wherever_it_is() {
    let mut planner = RoutePlanner::new();
    for case in 0..100 {
        let wall = wall(case, 2.0 * (KEEP + 0.02));
        let Reach::Way { points } = reach(&mut planner, &wall) else { panic!("case {case}") };
        let least = points.iter().map(|point| wall.after(0.0).distance(point)).fold(1.0, f64::min);
        assert!(least > KEEP - 0.015, "case {case} passes at {least} m");
    }
}

#[test]
fn no_way_leads_through_a_hole_that_is_too_small() {
    let mut planner = RoutePlanner::new();
    for case in 0..6 {
        assert_eq!(
            reach(&mut planner, &wall(case, 2.0 * (KEEP - 0.01))),
            Reach::NoWay,
            "case {case}"
        );
    }
}
