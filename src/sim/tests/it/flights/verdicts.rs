//! The verdict says how much of the path was really flown, and `check` warns by the same rules.

use sidestep_pilot::{Outcome, Reason};
use sidestep_record::Ending;

use super::timed::beside;
use super::{Flown, fly, written};

fn flown(yaml: &str) -> Flown {
    fly(written(yaml, &[]), 1)
}

fn warnings(flown: &Flown) -> String {
    flown.scenario.warnings().iter().map(|warning| format!("{warning}\n")).collect()
}

/// A line of 4 m, through a box that is `length` (m) long.
fn through_a_box(length: f64) -> Flown {
    flown(&format!(
        "path: {{type: waypoints, points: [[-2, 0, 1], [2, 0, 1]], speed: 0.5}}
obstacles: [{{type: box, center: [0, 0, 1], size: [{length}, 0.5, 0.5]}}]"
    ))
}

#[test]
fn a_path_that_is_mostly_closed_does_not_pass() {
    let flown = flown(
        "path: {x: 1.5*sin(s), y: 2 - 2*cos(s), z: 1, s: [0, 6.0], speed: 0.5}
start: [0, 0, 0]
obstacles: [{type: box, center: [0, 2.5, 1], size: [4, 4.2, 1]}]",
    );
    let score = &flown.score;
    assert_eq!((score.outcome, score.passed), (Ending::Incomplete, false));
    assert!(score.path_flown < 0.15 && score.path_closed > 0.85, "{score:#?}");
    assert!(warnings(&flown).contains("`incomplete`"));
}

#[test]
fn going_round_is_completed_until_over_half_is_closed_and_check_draws_the_same_line() {
    for (length, outcome) in
        [(0.1, Ending::Completed), (1.7, Ending::Completed), (1.9, Ending::Incomplete)]
    {
        let flown = through_a_box(length);
        let (score, closed) = (&flown.score, (length + 0.2) / 4.0);
        assert_eq!(score.outcome, outcome, "{score:#?}");
        assert!((score.path_closed - closed).abs() < 0.03, "{score:#?}");
        assert!((0.0..0.15).contains(&(1.0 - length / 4.0 - score.path_flown)), "{score:#?}");
        let [stretch] = &score.left_out[..] else { panic!("{score:#?}") };
        assert!(stretch.from[0] < -length / 2.0 && stretch.to[0] > length / 2.0);
        assert!((stretch.length / 4.0 + score.path_flown - 1.0).abs() < 1e-9);
        assert_eq!(warnings(&flown).is_empty(), outcome == Ending::Completed);
    }
}

#[test]
fn waypoints_inside_an_obstacle_are_named_before_and_after_the_flight() {
    let flown = flown(
        "path: {type: waypoints, points: [[0, 0, 1], [2, 0, 1], [2, 2, 1], [0, 2, 1]], speed: 0.5}
obstacles: [{type: box, center: [2, 1, 1], size: [1.5, 3, 2.5]}]",
    );
    assert!(warnings(&flown).contains("2 at [2, 0, 1], 3 at [2, 2, 1]"));
    let missed = flown.score.missed_waypoints.iter().map(|missed| (missed.number, missed.point));
    assert_eq!(Vec::from_iter(missed), [(2, [2.0, 0.0, 1.0]), (3, [2.0, 2.0, 1.0])]);
    assert_eq!(flown.score.outcome, Ending::Incomplete);
}

#[test]
fn a_free_path_of_any_kind_is_flown_whole() {
    for path in [
        "{type: waypoints, points: [[0, 0, 1], [1, 0, 1], [0, 0, 1], [1, 0, 1]]}",
        "{type: waypoints, points: [[0, 0, 1], [2, 0, 1], [1, 1, 1.5]], closed: true, speed: 1.5}",
        "{x: sin(s) + 0.3*sin(t), y: sin(2*s)/2, z: 1, speed: 1}",
        "{type: setpoints, points: [[0, 0, 1], [1, 0, 1], [0, 0, 1]]}",
    ] {
        let score = flown(&format!("path: {path}")).score;
        assert_eq!((score.passed, score.path_flown), (true, 1.0), "{path}: {score:#?}");
        assert!(score.left_out.is_empty() && score.missed_waypoints.is_empty());
    }
}

#[test]
fn a_duration_that_ends_the_flight_early_shows_in_the_share() {
    // The way back lies on the way out, and is not flown by flying that.
    for kind in ["waypoints", "setpoints, hold: 4"] {
        let points = "[[0, 0, 1], [2, 0, 1], [0, 0, 1], [2, 0, 1]]";
        let path = format!("{{type: {kind}, points: {points}, speed: 0.5}}");
        let score = flown(&format!("path: {path}\nduration: 3")).score;
        assert!(score.passed && (0.2..0.3).contains(&score.path_flown), "{score:#?}");
        assert_eq!((score.left_out.len(), score.missed_waypoints.len()), (0, 3), "{score:#?}");
    }
}

#[test]
fn check_warns_of_a_start_exactly_where_the_pilot_refuses_it() {
    let lighthouse = "positioning: lighthouse";
    for (gap, rest, is_refused) in [
        (0.2, "", true),
        (0.23, "", true),
        (0.25, "", false),
        (0.25, lighthouse, true),
        (0.36, lighthouse, false),
        (0.25, "simulation: {loss: 0.3}", true),
    ] {
        let flown = flown(&format!(
            "path: {{type: waypoints, points: [[0, 0, 1], [-2, 0, 1]]}}\nstart: [0, 0, 0]\n{rest}
obstacles: [{{type: box, center: [{}, 0, 1], size: [0.2, 2, 2]}}]",
            gap + 0.1
        ));
        let refusal = Ending::Aborted(Reason::StartTooClose);
        assert_eq!(flown.score.outcome == refusal, is_refused, "{gap} {rest}");
        assert_eq!(warnings(&flown).contains("taking off needs"), is_refused, "{gap} {rest}");
    }
}

#[test]
fn a_default_start_beside_a_wall_is_one_that_the_pilot_takes() {
    let flown = flown(
        "path: {type: waypoints, points: [[0, 0, 1], [-2, 0, 1]]}
obstacles: [{type: box, center: [0.31, 0, 1], size: [0.2, 2, 2]}]",
    );
    assert_eq!(warnings(&flown), "");
    flown.assert_ends(Outcome::Completed);
}

#[test]
fn a_timed_path_that_stays_on_one_spot_is_flown_whole() {
    let yaml = "path: {type: waypoints, file: path.csv, timed: true}";
    let score = fly(beside("t,x,y,z\n0,0,0,1\n2,0,0,1\n", yaml, &[]), 1).score;
    assert_eq!((score.passed, score.path_flown), (true, 1.0), "{score:#?}");
}
