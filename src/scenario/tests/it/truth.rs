//! What the pilot is told of its position, and what it is not told of the simulated vehicle.

use sidestep_pilot::{Airframe, PositionSource};

use crate::{CIRCLE, assert_says, load, parse, parse_with};

const ERRORS: &[u8] = b"t,x,y,z,vx,vy,vz,roll,pitch,yaw\n0,0.03,0,0,0,0,0,0,0,0\n";

#[test]
fn positioning_is_a_word_or_a_type_with_its_error() {
    let positioning = |line: &str, sets: &[&str]| {
        let found =
            parse_with(&format!("{CIRCLE}{line}"), sets).unwrap().flights[0].settings.positioning;
        (found.source, found.error)
    };
    assert_eq!(positioning("", &[]), (PositionSource::Mocap, 0.005));
    assert_eq!(positioning("positioning: lighthouse", &[]), (PositionSource::Lighthouse, 0.05));
    let stated = (PositionSource::Lighthouse, 0.03);
    assert_eq!(positioning("positioning: {type: lighthouse, error: 0.03}", &[]), stated);
    assert_eq!(positioning("positioning: lighthouse", &["positioning.error=0.03"]), stated);
    assert_says(&parse_with(CIRCLE, &["positioning=vicon"]).unwrap_err(), &["`mocap`"]);
}

#[test]
fn the_true_vehicle_is_not_what_the_pilot_is_told() {
    let scenario = parse(&format!(
        "{CIRCLE}vehicle: cf21_brushless\nsimulation: {{vehicle: {{mass: 0.045, center_of_mass: [0.002, 0, 0]}}}}"
    ));
    for scenario in [parse(&scenario.resolved_yaml()), scenario] {
        let (told, truth) = (scenario.flights[0].settings.airframe, scenario.simulation.vehicle);
        assert_eq!(told, Airframe::CF21_BRUSHLESS);
        assert_eq!(truth.over(&told), Airframe { mass: 0.045, ..told });
        assert_eq!(truth.center_of_mass.unwrap().x, 0.002);
    }
    let other = parse_with(CIRCLE, &["simulation.vehicle=cf21_plus"]).unwrap();
    assert_eq!(other.simulation.vehicle.over(&Airframe::CF21), Airframe::CF21_PLUS);
    let crossed = parse_with(CIRCLE, &["simulation.vehicle.motor_thrust_min=0.2"]).unwrap_err();
    assert_says(&crossed, &["`motor_thrust_min` must be less"]);
}

#[test]
fn a_table_of_errors_goes_into_the_record_and_is_held_against_the_stated_error() {
    let text = format!("{CIRCLE}simulation: {{estimate_errors: errors.csv}}");
    let scenario = load(&[("test.yaml", text.as_bytes()), ("errors.csv", ERRORS)]).unwrap();
    assert_eq!(scenario.files()[0].1, "files/errors.csv");
    assert_says(&scenario.warnings()[0], &["0.030 m wrong", "`positioning.error`"]);

    let cut = load(&[("test.yaml", text.as_bytes()), ("errors.csv", &ERRORS[..45])]).unwrap_err();
    assert_says(&cut, &["test.yaml:2", "errors.csv", "line 2"]);
}

#[test]
fn a_flow_deck_is_warned_of() {
    let warnings = parse(&format!("{CIRCLE}positioning: flow")).warnings();
    assert_says(&warnings[0], &["test.yaml:2: ", "drifts", "after 3 s", "nothing is promised"]);
}
