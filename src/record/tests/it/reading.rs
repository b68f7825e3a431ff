//! Old, cut and damaged records: each opens, or is refused with its file and line.

use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use sidestep_record::{RecordError, write_bag, write_report};
use tempfile::TempDir;

use crate::flight::{record, samples};

/// Written by the first release. It is never regenerated: users keep records like it.
const VERSION_1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/version-1");
const GROWING: &[&str] = &["flight.csv", "steps.csv", "events.jsonl", "paths.jsonl"];
const READ: &[&str] = &["flight.csv", "steps.csv", "events.jsonl", "paths.jsonl", "record.json"];

fn old_record() -> TempDir {
    let copy = tempfile::tempdir().unwrap();
    for name in READ.iter().chain(&["scenario.yaml"]) {
        fs::copy(Path::new(VERSION_1).join(name), copy.path().join(name)).unwrap();
    }
    copy
}

fn edit(file: &Path, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = fs::read(file).unwrap();
    change(&mut bytes);
    fs::write(file, bytes).unwrap();
}

fn edit_text(file: &Path, change: impl FnOnce(&str) -> String) {
    edit(file, |bytes| *bytes = change(str::from_utf8(bytes).unwrap()).into_bytes());
}

#[test]
fn a_version_1_record_opens_whole_with_the_verdict_that_it_had() {
    let json = |folder: &Path| -> serde_json::Value {
        serde_json::from_slice(&fs::read(folder.join("summary.json")).unwrap()).unwrap()
    };
    let folder = old_record();
    let summary = write_report(folder.path()).unwrap();
    let (then, now) = (json(Path::new(VERSION_1)), json(folder.path()));
    for (then, now) in [(&then, &now), (&then["vehicles"][0], &now["vehicles"][0])] {
        for (key, value) in then.as_object().unwrap().iter().filter(|(key, _)| *key != "vehicles") {
            assert_eq!(now[key], *value, "{key}");
        }
    }
    assert_eq!((summary.vehicles.len(), summary.positioning_error), (1, None));
    let page = fs::read_to_string(summary.report).unwrap();
    let events = fs::read_to_string(folder.path().join("events.jsonl")).unwrap();
    assert_eq!(page.matches("<li><button data-time").count(), events.lines().count());
    for kind in ["sphere", "box", "cylinder", "cloud"] {
        assert!(page.contains(&format!(r#""type":"{kind}""#)), "no {kind}");
    }
    assert!(fs::read(write_bag(folder.path()).unwrap()).unwrap().ends_with(b"\x89MCAP0\r\n"));
    sidestep_scenario::Scenario::load(&Path::new(VERSION_1).join("scenario.yaml"), &[]).unwrap();
}

#[test]
fn a_later_version_is_not_misread() {
    let folder = old_record();
    fs::write(folder.path().join("record.json"), r#"{"version": 2}"#).unwrap();
    assert!(matches!(write_report(folder.path()), Err(RecordError::TooNew { found: 2, .. })));
}

#[test]
fn a_bad_cell_is_named_by_file_line_and_column() {
    let folder = tempfile::tempdir().unwrap();
    record(folder.path(), &samples());
    edit_text(&folder.path().join("flight.csv"), |text| {
        text.replacen("0.01,follow,0.005", "0.01,follow,?", 1)
    });
    let error = write_report(folder.path()).unwrap_err();
    assert!(error.is_refusal());
    assert!(
        error.to_string().ends_with(r#"flight.csv:3: "?" in column `x` is not a number"#),
        "{error}"
    );
}

#[test]
fn a_record_that_passed_through_windows_keeps_its_verdict() {
    let folder = old_record();
    let before = write_report(folder.path()).unwrap();
    for name in READ {
        edit_text(&folder.path().join(name), |text| {
            format!("\u{feff}{}", text.replace('\n', "\r\n"))
        });
    }
    assert_eq!(write_report(folder.path()).unwrap(), before);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn files_that_a_kill_cut_anywhere_still_open(cuts: [Index; 4]) {
        let folder = old_record();
        for (name, cut) in GROWING.iter().zip(cuts) {
            edit(&folder.path().join(name), |bytes| bytes.truncate(cut.index(bytes.len())));
        }
        let rows = fs::read_to_string(folder.path().join("flight.csv")).unwrap().matches('\n').count();
        let summary = write_report(folder.path()).unwrap();
        prop_assert!(!summary.passed);
        prop_assert_eq!(summary.duration > 0.0, rows > 2);
    }

    #[test]
    fn damage_is_refused_by_name_or_does_no_harm(
        name in select(READ),
        place: Index,
        length in 0..12usize,
        patch in prop_oneof![
            prop::collection::vec(any::<u8>(), 0..8),
            select(&["-", ",", "\n", "e308", "e-308", "nan", "null", "\"", "[", ""][..]).prop_map(Vec::from),
        ],
    ) {
        let folder = old_record();
        edit(&folder.path().join(name), |bytes| {
            let start = place.index(bytes.len());
            bytes.splice(start..(start + length).min(bytes.len()), patch);
        });
        match write_report(folder.path()) {
            Ok(_) => prop_assert!(write_bag(folder.path()).is_ok()),
            // A vehicle that is renamed in the manifest is missed in the rows.
            Err(error) => prop_assert!(
                error.is_refusal() && [name, "flight.csv"].iter().any(|it| error.to_string().contains(it)),
                "{error}"
            ),
        }
    }
}
