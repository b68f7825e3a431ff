//! Crazyswarm2's polynomial CSVs.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use sidestep_control::{Curve, Jet, Vector};
use sidestep_geometry::{CourseShape, PathSpec};
use sidestep_scenario::{Flight, ScenarioError};

use crate::{assert_says, config, load, utf16};

pub fn flight(csv: &[u8]) -> Result<Flight, ScenarioError> {
    let text = b"path: {type: trajectory, file: t.csv, position: [0, 0, 1]}";
    load(&[("a.yaml", text), ("t.csv", csv)]).map(|mut scenario| scenario.flights.remove(0))
}

pub fn slalom() -> String {
    fs::read_to_string(config().join("slalom.csv")).unwrap()
}

#[track_caller]
fn spec(csv: &[u8]) -> PathSpec {
    flight(csv).unwrap_or_else(|error| panic!("{error}")).spec
}

/// Compares the path with the file's polynomials, summed here term by term.
fn assert_follows_its_polynomials(csv: &str) {
    let CourseShape::Curve(path) = flight(csv.as_bytes()).unwrap().course.shape else { panic!() };
    for line in csv.lines().skip(1) {
        let row: Vec<f64> = line.split(',').filter_map(|cell| cell.parse().ok()).collect();
        let time = row[0] / 3.0;
        let sum = |axis: usize| (0..8).map(|k| row[1 + 8 * axis + k] * time.powi(k as i32)).sum();
        let expected = Vector::from_fn(|axis, _| sum(axis)) + Vector::z();
        assert!(path.distance(&expected, 0.0) < 1e-6, "{line}");
    }
    assert!(!path.is_closed(), "a trajectory from rest to rest is flown once");
}

#[test]
fn our_file_follows_its_polynomials() {
    assert_follows_its_polynomials(&slalom());
}

#[test]
fn crazyswarm2s_files_follow_their_polynomials() {
    let Some(samples) = std::env::var_os("SIDESTEP_SAMPLES") else {
        // The harness would swallow `eprintln!`.
        let notice = "skipped Crazyswarm2's trajectories: SIDESTEP_SAMPLES is not set";
        return writeln!(io::stderr(), "{notice}").unwrap();
    };
    for name in ["figure8.csv", "traj0.csv"] {
        let file = Path::new(&samples).join("trajectories").join(name);
        assert_follows_its_polynomials(&fs::read_to_string(file).unwrap());
    }
}

#[test]
fn a_jump_is_bridged_smoothly_with_a_warning() {
    let plain = slalom();
    let mut lines: Vec<_> = plain.lines().collect();
    lines.remove(3);
    let text = b"path: {type: trajectory, file: t.csv, position: [-1, 0, 1]}";
    let scenario = load(&[("a.yaml", text), ("t.csv", lines.join("\n").as_bytes())]).unwrap();
    assert_says(&scenario.warnings()[0], &["jumps, most by 0.55 m after piece 2"]);
    let CourseShape::Curve(path) = &scenario.flights[0].course.shape else { panic!() };
    let derivatives = |s| path.jets(Jet::variable(s), Jet::constant(0.0)).point.derivatives();
    for joint in [2.0, path.domain().1 - 5.0] {
        for (before, after) in derivatives(joint - 1e-9).iter().zip(derivatives(joint + 1e-9)) {
            assert!((before - after).norm() < 1e-5);
        }
    }
}

#[test]
fn spreadsheet_forms_change_nothing() {
    let plain = slalom();
    let each_line =
        |change: fn(&str) -> String| plain.lines().map(|it| change(it) + "\n").collect();
    let forms: [String; 11] = [
        format!("\u{feff}{}", plain.replace('\n', ",\r\n")),
        format!("Slalom, run 2 of 3\n\n{}", plain.replace('\n', "\n,,,\n\n")),
        plain.to_uppercase(),
        plain.replace(',', ";").replace('.', ","),
        plain.replace(',', "\t").replace('.', ","),
        plain.replace(',', "  "),
        plain.replace(",0.", ",."),
        plain.split_once('\n').unwrap().1.into(),
        format!("# {plain}"),
        each_line(|line| format!("\"{}\"", line.replace(',', "\",\"").replace('.', ","))),
        each_line(|line| line.rsplit(',').collect::<Vec<_>>().join(",")),
    ];
    for form in forms {
        assert_eq!(spec(form.as_bytes()), spec(plain.as_bytes()), "{form}");
    }
    assert_eq!(spec(&utf16(&plain, u16::to_le_bytes)), spec(plain.as_bytes()));
}

#[test]
fn a_damaged_file_is_refused_with_its_line() {
    let plain = slalom();
    let lines: Vec<_> = plain.lines().collect();
    let cases = [
        (plain.replacen("\n1,", "\none,", 1), "line 2: `one` in column 1 is not a number"),
        (plain.replace("\n1,", "\n#DIV/0!,"), "line 2: `#DIV/0!` in column 1"),
        (plain.replacen("\n1,", "\n-1,", 1), "line 2 needs a positive duration"),
        (plain.replacen("\n1,0,", "\n1,nan,", 1), "line 2 needs"),
        (plain.replace('.', ","), "Decimal commas need semicolons"),
        (plain.replace(',', ";").replacen("\n1;", "\n1,000;", 1), "ambiguous"),
        (plain.replace("y^3", "why"), "no column `y^3`"),
        (format!("{}\n{}\n1,2,3", lines[0], lines[1]), "line 3"),
        (plain.replacen('\n', ";", 1), "numbers among its names"),
        (lines[0].into(), "no rows of numbers"),
    ];
    for (csv, cause) in cases {
        assert_says(&flight(csv.as_bytes()).unwrap_err(), &["a.yaml:1:", cause]);
    }
}
