//! Whether goals can be reached is found before the flight.

use std::time::Duration;

use sidestep_scenario::{Scenario, Way};

use crate::{CIRCLE, assert_says, parse};

/// A room of 4 by 3 m, with a wall across it that ends `door` m short of one side.
fn room(path: &str, door: f64, wall: &str) -> Scenario {
    parse(&format!(
        "path: {path}
start: [0, 0, 0]
safety: {{fence: {{min: [-1, -1, 0], max: [3, 2, 1.5]}}}}
obstacles: [{{type: box, center: [1, {}, 1], size: [0.1, 4, 3], {wall}}}]",
        -door
    ))
}

const LINE: &str = "{type: waypoints, points: [[0, 0, 1], [2, 0, 1]]}";

fn ways(scenario: &Scenario) -> Vec<Way> {
    scenario.goals([0], Duration::MAX).iter().map(|goal| goal.way).collect()
}

#[track_caller]
fn assert_route(way: Way, lengths: std::ops::Range<f64>) {
    assert!(matches!(way, Way::Route(length) if lengths.contains(&length)), "{way:?}");
}

#[test]
fn the_route_through_a_door_is_measured() {
    let scenario = room(LINE, 0.8, "");
    // Straight to the door's post and on is 3.3 m.
    assert_route(ways(&scenario)[0], 3.3..4.5);
    assert_eq!(scenario.goal_warnings(&scenario.goals([0], Duration::MAX)), []);
}

#[test]
fn a_goal_behind_a_wall_is_warned_of_and_the_next_is_searched_from_the_one_before() {
    let path = "{type: setpoints, points: [[0, 0, 1], [2, 0, 1], [2, 1, 1], [0, 1, 1]]}";
    let scenario = room(path, 0.0, "");
    let goals = scenario.goals([0], Duration::MAX);
    assert_eq!([goals[1].way, goals[2].way], [Way::Blocked; 2]);
    assert_route(goals[3].way, 0.99..1.01);
    let [warning] = &scenario.goal_warnings(&goals)[..] else { panic!("one warning is due") };
    assert_says(warning, &["test.yaml:1: no way to the goal [2, 0, 1] and 1 more"]);
    assert_eq!(scenario.warnings(), []);
}

#[test]
fn only_obstacles_that_are_known_and_stay_count() {
    for wall in ["sensed: true", "appears: 60", "velocity: [0, 0.1, 0]"] {
        assert_route(ways(&room(LINE, 0.0, wall))[0], 2.0..2.3);
    }
}

#[test]
fn a_search_that_runs_out_of_time_does_not_say_that_there_is_no_way() {
    let scenario = room(LINE, 0.8, "");
    let warnings = scenario.goal_warnings(&scenario.goals([0], Duration::ZERO));
    assert_eq!(warnings.len(), 1);
    assert_says(&warnings[0], &["the goal [2, 0, 1] ran out of time"]);
}

#[test]
fn a_goal_inside_an_obstacle_is_not_warned_of_twice() {
    let scenario = room("{type: setpoints, points: [[1, 0, 1]]}", 0.8, "");
    let goals = scenario.goals([0], Duration::MAX);
    assert_eq!(goals[0].way, Way::Blocked);
    assert_eq!((scenario.warnings().len(), scenario.goal_warnings(&goals).len()), (1, 0));
}

#[test]
fn a_pad_is_started_from_and_reached_and_a_closed_path_has_no_goal() {
    let pad = |x| format!("{{type: box, center: [{x}, 0, 0.2], size: [0.6, 0.6, 0.4], pad: true}}");
    let path = "path: {type: waypoints, points: [[0, 0, 0.4], [1, 0, 1], [2, 0, 0.4]]}";
    let text = format!("{path}\nstart: [0, 0, 0.4]\nobstacles: [{}, {}]", pad(0), pad(2));
    assert_route(ways(&parse(&text))[0], 1.99..2.2);
    assert_eq!(ways(&parse(CIRCLE)), []);
}

#[test]
fn every_goal_of_a_shipped_scenario_can_be_reached() {
    for file in crate::shipped::scenarios() {
        let scenario = Scenario::load(&file, &[]).unwrap();
        let goals = scenario.goals(0..scenario.flights.len(), Duration::MAX);
        assert!(goals.iter().all(|goal| matches!(goal.way, Way::Route(_))), "{file:?}: {goals:?}");
    }
}
