//! The search, the smoother and the traffic together, in small rooms.

use sidestep_control::{Curve, Jet, Vector};
use sidestep_geometry::{Body, Shape};

use super::*;
use crate::{Fence, Settings};

const START: Vector = Vector::new(-1.0, 0.0, 0.5);
const GOAL: Vector = Vector::new(1.0, 0.0, 0.5);

fn room(bodies: &[Body]) -> Space<'_> {
    let fence = Fence { min: Vector::new(-1.3, -1.0, 0.3), max: Vector::new(1.3, 1.0, 0.7) };
    Space::among_fixed(&Settings { fence: Some(fence), ..Settings::default() }, bodies)
}

fn query(goal: Goal) -> Query {
    Query { start: START, goal, speed: 1.0, time: 0.0, delay: 0.0, stay: 0.0 }
}

fn route(space: &Space, query: Query) -> Result<Route, Reason> {
    let mut planner = RoutePlanner::new();
    planner.complete(query, space).map(|()| planner.route)
}

/// A wall across the room at x = 0, with a door of this `width` (m) about y = 0.5.
fn wall(width: f64) -> [Body; 2] {
    [-1.0, 1.0].map(|side| {
        let center = Vector::new(0.0, 0.5 + side * (1.0 + width / 2.0), 0.5);
        Body::fixed(Shape::Box { size: Vector::new(0.1, 2.0, 2.0) }, center)
    })
}

fn ball(position: Vector, velocity: Vector) -> Body {
    Body { velocity, ..Body::fixed(Shape::Sphere { radius: 0.15 }, position) }
}

fn arcs(route: &Route) -> impl Iterator<Item = f64> {
    (0..=200).map(|index| route.length() * f64::from(index) / 200.0)
}

fn point(route: &Route, arc: f64) -> Vector {
    route.jets(Jet::variable(arc), Jet::default()).point.value()
}

#[test]
fn an_open_way_takes_no_search() {
    let mut planner = RoutePlanner::new();
    assert_eq!(planner.complete(query(Goal::Point(GOAL)), &room(&[])), Ok(()));
    assert!(planner.route.is_direct && planner.expansions == 0);
    assert!((planner.route.length() - 2.0).abs() < 1e-9);
}

#[test]
fn smoothing_moves_neither_end_and_does_not_cut_into_the_margin() {
    let bodies = wall(0.5);
    let space = room(&bodies);
    let route = route(&space, query(Goal::Point(GOAL))).unwrap();
    assert!((point(&route, 0.0) - START).norm() < 1e-6 && (route.end() - GOAL).norm() < 1e-6);
    assert!(arcs(&route).all(|arc| space.slack(&point(&route, arc), 1.0) >= 0.0));
    assert!(route.length() < 2.5, "{}", route.length());
}

#[test]
fn a_door_with_less_room_than_a_cell_is_found_and_passed_slowly() {
    let bodies = wall(2.0 * room(&[]).keep + 0.03);
    let route = route(&room(&bodies), query(Goal::Point(GOAL))).unwrap();
    let in_door = arcs(&route).find(|&arc| point(&route, arc).x > 0.0).unwrap();
    assert!((point(&route, in_door).y - 0.5).abs() < 0.015);
    assert!(route.speed(in_door) < 0.25);
    for (from, to) in arcs(&route).zip(arcs(&route).skip(1)) {
        let braking = (route.speed(from).powi(2) - route.speed(to).powi(2)) / (2.0 * (to - from));
        // The speed is linear between control points, and so brakes hardest at the faster one.
        assert!(braking < 2.0 * BRAKING);
    }
}

#[test]
fn a_door_too_narrow_for_the_margin_is_blocked_and_not_timed_out() {
    let bodies = wall(2.0 * room(&[]).keep - 0.03);
    assert_eq!(route(&room(&bodies), query(Goal::Point(GOAL))).err(), Some(Reason::Blocked));
}

#[test]
fn pausing_the_search_does_not_change_the_route() {
    let bodies = wall(0.5);
    let (space, query, mut planner) =
        (room(&bodies), query(Goal::Point(GOAL)), RoutePlanner::new());
    planner.begin(query, &space);
    let pauses = (0..).take_while(|_| planner.proceed(&space, 1).is_none()).count();
    assert!(pauses > 5);
    assert!(planner.route.line().eq(route(&space, query).unwrap().line()));
}

#[test]
fn a_landing_spot_is_not_over_an_obstacle() {
    let bodies =
        [Body::fixed(Shape::Box { size: Vector::new(0.4, 0.4, 0.2) }, START.xy().push(0.1))];
    let space = room(&bodies);
    let spot = route(&space, query(Goal::Landing { height: 0.4, ground: 0.0 })).unwrap().end();
    assert!(space.slack(&spot.xy().push(0.1), 1.0) > 0.0 && (spot - START).norm() < 0.8);
}

#[test]
fn a_crossing_ball_closes_a_place_only_while_it_passes() {
    let bodies = [ball(Vector::new(0.0, -2.0, 0.5), Vector::y() * 0.5)];
    let (space, place) = (room(&bodies), Vector::z() * 0.5);
    let has_traffic = |time| space.has_traffic(&place, [time, time]);
    assert_eq!([2.0, 4.0, 6.0].map(has_traffic), [false, true, false]);
    let occupancy = space.occupancy(&place, 0.0, 1.0);
    assert!(occupancy.cost(0.0, 1.0) == 0.0 && occupancy.cost(3.8, 4.2) > tuning::COLLISION_COST);
    let free: Vec<_> = occupancy.free_times(0.0).collect();
    assert!(matches!(free[..], [time] if (4.6..6.0).contains(&time)), "{free:?}");
    assert_eq!([2.0, 6.0].map(|time| occupancy.interval(time)), [0, 1]);
}

#[test]
fn a_way_does_not_meet_a_ball_that_the_straight_line_would() {
    let bodies = [ball(Vector::new(0.0, -0.5, 0.5), Vector::y() * 0.5)];
    let (space, mut planner) = (room(&bodies), RoutePlanner::new());
    assert_eq!(planner.complete(query(Goal::Point(GOAL)), &space), Ok(()));
    assert!(!planner.route.is_direct);
    for Waypoint { point, time, .. } in planner.search.trace() {
        assert!(bodies[0].after(time).clearance(&point, space.keep).is_none(), "at {time} s");
    }
}

#[test]
fn while_a_creeping_ball_covers_the_goal_the_vehicle_does_not_wait_in_its_path() {
    let bodies = [ball(GOAL + Vector::x() * 0.1, Vector::x() * -0.02)];
    let mut space = room(&bodies);
    space.world.path_time = Some(0.0);
    let start = GOAL - Vector::x() * 0.3;
    let route = route(&space, Query { start, ..query(Goal::Point(GOAL)) }).unwrap();
    let is_swept = |point: &Vector| space.is_swept(point, [0.0, f64::INFINITY], 0.0);
    assert!(is_swept(&start) && !is_swept(&route.end()));
    assert_eq!(route.rest.last().map(|last| last.point), Some(GOAL));
}

#[test]
fn a_goal_that_a_ball_will_sweep_during_the_stay_is_waited_for_out_of_its_way() {
    let bodies = [ball(GOAL - Vector::y() * 2.5, Vector::y() * 0.5)];
    let end =
        |stay| route(&room(&bodies), Query { stay, ..query(Goal::Point(GOAL)) }).unwrap().end();
    assert!((end(0.5) - GOAL).norm() < 1e-6);
    assert!((end(4.0) - START).norm() < 1e-6);
}
