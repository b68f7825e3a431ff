//! A scenario that puts one vehicle in another's downwash is warned of.

use sidestep_scenario::Scenario;

use crate::{assert_says, load, parse};

/// Two vehicles that start 2 m apart, with these paths.
fn pair(low: &str, high: &str) -> String {
    format!(
        "vehicles:
  - {{name: low, start: [-1, 0, 0], path: {low}}}
  - {{name: high, start: [1, 0, 0], path: {high}}}
"
    )
}

fn setpoints(points: &str) -> String {
    format!("{{type: setpoints, hold: 6, points: [{points}]}}")
}

/// `low` hovers at [0, 0, 1] for its second setpoint, and `high` at `place` for its second.
fn hovering(place: &str) -> String {
    let high = setpoints(&format!("[1, 0, 1], {place}, [1, 0, 1]"));
    pair(&setpoints("[-1, 0, 1], [0, 0, 1], [-1, 0, 1]"), &high)
}

#[track_caller]
fn warns(scenario: &Scenario, parts: &[&str]) {
    let warnings = scenario.warnings();
    assert_eq!(warnings.len(), 1, "{warnings:#?}");
    assert_says(&warnings[0], parts);
    assert_says(&warnings[0], &["downwash", "flown anyway"]);
}

#[test]
fn setpoints_at_one_time_inside_the_ellipsoid_are_warned_of() {
    let parts = [":3: high: at t = 6.0 s", "[0, 0, 1.35] and low at [0, 0, 1]", "0.24 m sideways"];
    warns(&parse(&hovering("[0, 0, 1.35]")), &parts);
    warns(&parse(&hovering("[0.22, 0, 1]")), &[]);
    warns(&parse(&(hovering("[0, 0, 1.8]") + "safety: {downwash: 1}")), &["1.00 m up and down"]);
}

#[test]
fn setpoints_outside_it_or_at_other_times_are_not() {
    for place in ["[0, 0, 1.6]", "[0.24, 0, 1]", "[0.2, 0, 1.4]", "[-1, 0, 1.3]"] {
        assert_eq!(parse(&hovering(place)).warnings(), [], "{place}");
    }
    assert_eq!(parse(&(hovering("[0, 0, 1.35]") + "safety: {downwash: 0}")).warnings(), []);
}

#[test]
fn starts_and_ends_inside_it_are_warned_of() {
    let line = |points| format!("{{type: waypoints, points: [{points}]}}");
    let ends = pair(&line("[-1, 0, 1], [0, 0, 1]"), &line("[1, 0, 1], [0.2, 0, 1.2]"));
    warns(&parse(&ends), &["at the end"]);
    let starts = hovering("[1, 1, 1]").replace("[-1, 0, 0]", "[0, 2, 1]");
    warns(&parse(&starts.replace("[1, 0, 0]", "[0, 2, 1.5]")), &["at the start"]);
}

#[test]
fn paths_that_cross_are_warned_of_only_where_their_timing_says_so() {
    let crossing = |timed: bool, late: u32| {
        let path = |file| format!("{{type: waypoints, file: {file}, timed: {timed}}}");
        let low = "t,x,y,z\n0,-1,0,1\n4,0,0,1\n8,1,0,1\n";
        let high = format!("t,x,y,z\n0,0,-1,1.3\n{},0,0,1.3\n{},0,1,1.3\n", 4 + late, 8 + 2 * late);
        let text = pair(&path("low.csv"), &path("high.csv"));
        let files = [("a.yaml", &*text), ("low.csv", low), ("high.csv", &high)];
        load(&files.map(|(name, text)| (name, text.as_bytes()))).unwrap()
    };
    warns(&crossing(true, 0), &["at t = 2.9 s"]);
    assert_eq!(crossing(true, 4).warnings(), []);
    let untimed = crossing(false, 0).warnings();
    assert!(untimed.iter().all(|warning| !warning.to_string().contains("downwash")));
}
