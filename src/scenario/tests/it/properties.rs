//! Seeded property tests of the readers: text, YAML, overrides and tables.

use std::fs;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use sidestep_geometry::PathSpec;

use crate::{CIRCLE, load, parse, parse_with, shipped, trajectories, utf16};

const SLIPS: [&str; 24] = [
    "", " ", "\n", "\t", ":", ": ", "- ", ",", ";", "[", "]", "{", "}", "\"", "&a ", "*a", "<<: ",
    "#", "é", "-", "e9", "nan", "null", "0",
];

/// `text` with a few characters replaced, as by slips of the hand.
pub fn damaged(text: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    let slip = (any::<Index>(), 0..4_usize, select(&SLIPS[..]));
    (text, prop::collection::vec(slip, 1..4)).prop_map(|(text, slips)| {
        let mut text: Vec<char> = text.chars().collect();
        for (at, length, slip) in slips {
            let at = at.index(text.len());
            text.splice(at..(at + length).min(text.len()), slip.chars());
        }
        text.into_iter().collect()
    })
}

fn shipped_text() -> impl Strategy<Value = String> {
    select(Vec::from_iter(shipped::scenarios().iter().map(|it| fs::read_to_string(it).unwrap())))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::with_cases(200)
    })]

    #[test]
    fn any_name_survives_any_encoding(name in "[a-z][\\PC&&[^'\u{a0}]]{0,40}[a-z]") {
        let marked = format!("\u{feff}{CIRCLE}name: '{name}'");
        for bytes in [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), marked.into()] {
            let scenario = load(&[("test.yaml", &bytes)]).unwrap();
            prop_assert_eq!(scenario.name(), &name);
        }
    }

    #[test]
    fn any_bytes_in_a_comment_leave_the_rest_alone(comment in prop::collection::vec(32_u8.., 0..40)) {
        let bytes = [b"# ", &comment[..], b"\n", CIRCLE.as_bytes()].concat();
        let scenario = load(&[("test.yaml", &bytes)]).unwrap();
        prop_assert_eq!(scenario.resolved_yaml(), parse(CIRCLE).resolved_yaml());
    }

    #[test]
    fn a_damaged_scenario_is_refused_or_resolves_for_good(text in damaged(shipped_text())) {
        match parse_with(&text, &[]) {
            Err(error) => prop_assert!(error.to_string().contains("test.yaml")),
            Ok(scenario) if scenario.files().is_empty() => {
                let again = parse(&scenario.resolved_yaml());
                prop_assert_eq!(again.resolved_yaml(), scenario.resolved_yaml());
                prop_assert_eq!(again.warnings().len(), scenario.warnings().len());
            }
            Ok(_) => {}
        }
    }

    #[test]
    fn any_name_survives_the_resolved_yaml(name in "[a-z]\\PC{0,20}[a-z]") {
        let scenario = parse(&format!("{CIRCLE}name: '{}'", name.replace('\'', "''")));
        let again = parse(&scenario.resolved_yaml());
        prop_assert_eq!(again.name(), name.replace('\u{a0}', " "));
    }

    #[test]
    fn a_number_reads_the_same_in_every_notation(speed in 0.01..20.0_f64) {
        let comma = format!("{speed:.20}").replace('.', ",");
        for text in [format!("{speed}"), format!("{speed:E}"), format!("'{speed}'"), comma] {
            let scenario = parse_with(CIRCLE, &[&format!("path.speed={text}")]).unwrap();
            prop_assert_eq!(scenario.flights[0].course.speed, speed);
        }
    }

    #[test]
    fn a_damaged_override_is_refused_by_name_or_applied(
        set in damaged(select(&["safety.distance=0.25", "start=[0, 1, 0]"][..]).prop_map(String::from)),
    ) {
        match parse_with(CIRCLE, &[&set]) {
            Err(error) => prop_assert!(error.to_string().contains(&set), "{error}"),
            Ok(scenario) => prop_assert!(scenario.flights[0].settings.distance > 0.0),
        }
    }

    #[test]
    fn a_damaged_trajectory_never_loses_a_piece_unsaid(csv in damaged(Just(trajectories::slalom()))) {
        if let Ok(flight) = trajectories::flight(csv.as_bytes()) {
            let PathSpec::Polynomial { pieces, .. } = flight.spec else { unreachable!() };
            let commented = csv.lines().filter(|line| line.starts_with('#')).count();
            prop_assert!(pieces.len() + commented >= 8, "{csv}");
        }
    }
}
