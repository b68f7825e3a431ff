//! The keys that loosen or tighten the checks of the pose.

use sidestep_pilot::Positioning;

use crate::{CIRCLE, assert_says, parse, parse_with};

fn tolerances(text: &str) -> [f64; 3] {
    let Positioning { tilt_tolerance, heading_tolerance, motion_tolerance, .. } =
        parse(text).flights[0].settings.positioning;
    [tilt_tolerance, heading_tolerance, motion_tolerance]
}

#[test]
fn every_source_has_the_same_defaults() {
    for source in ["mocap", "mocap_position", "lighthouse", "flow"] {
        assert_eq!(tolerances(&format!("{CIRCLE}positioning: {source}")), [0.25, 0.16, 1.0]);
    }
}

#[test]
fn each_reaches_the_pilot_and_survives_the_resolved_yaml() {
    let keys = "tilt_tolerance: 0.3, heading_tolerance: 0.1, motion_tolerance: 1.5";
    let text = format!("{CIRCLE}positioning: {{{keys}}}");
    assert_eq!(tolerances(&text), [0.3, 0.1, 1.5]);
    assert_eq!(tolerances(&parse(&text).resolved_yaml()), [0.3, 0.1, 1.5]);
}

#[test]
fn a_value_outside_its_range_is_refused() {
    for (key, least, most) in [
        ("tilt_tolerance", 0.1, 0.4),
        ("heading_tolerance", 0.08, 0.3),
        ("motion_tolerance", 0.5, 2.0),
    ] {
        let with = |value: f64| parse_with(CIRCLE, &[&format!("positioning.{key}={value}")]);
        assert!(with(least).is_ok() && with(most).is_ok(), "{key}");
        assert_says(&with(least - 0.01).unwrap_err(), &[key]);
        assert_says(&with(most + 0.01).unwrap_err(), &[key]);
    }
}

#[test]
fn each_that_is_above_its_default_is_warned_of_at_its_line() {
    let keys = "  tilt_tolerance: 0.3\n  heading_tolerance: 0.2\n  motion_tolerance: 2";
    let warnings = parse(&format!("{CIRCLE}positioning:\n{keys}")).warnings();
    let [tilt, heading, motion] = &warnings[..] else { panic!("{warnings:#?}") };
    assert_says(tilt, &["test.yaml:3: `tilt_tolerance` is 0.3 rad", "default of 0.25 rad"]);
    assert_says(heading, &["test.yaml:4: `heading_tolerance` is 0.2 rad", "default of 0.16 rad"]);
    assert_says(motion, &["test.yaml:5: `motion_tolerance` is 2,", "flown on for longer"]);
}

#[test]
fn one_at_or_below_its_default_is_not_warned_of() {
    for keys in [
        "tilt_tolerance: 0.25, heading_tolerance: 0.16, motion_tolerance: 1",
        "tilt_tolerance: 0.1, heading_tolerance: 0.08, motion_tolerance: 0.5",
    ] {
        assert_eq!(parse(&format!("{CIRCLE}positioning: {{{keys}}}")).warnings(), []);
    }
}
