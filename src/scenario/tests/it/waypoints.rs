//! Waypoints from a file.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use sidestep_control::Vector;
use sidestep_geometry::PathSpec;
use sidestep_scenario::{Scenario, ScenarioError};

use crate::properties::damaged;
use crate::{assert_says, load, parse_with, trajectories};

const BARE: &str = "0,0,1\n1,0,1\n1,1,1.5\n";
const TEAM: &str =
    "id,x[m],y[m],z[m],t[s]\n7,0,0,1,0\n2,5,5,1,0\n7,1,0,1,3\n2,5,6,1,3\n7,1,1,1.5,6\n";

/// A scenario whose path has these `keys` and names a file that holds `table`.
pub fn with_file(keys: &str, table: &str) -> Result<Scenario, ScenarioError> {
    let yaml = format!("path: {{file: p.csv, {keys}}}");
    load(&[("a.yaml", yaml.as_bytes()), ("p.csv", table.as_bytes())])
}

#[track_caller]
fn points(keys: &str, table: &str) -> Vec<Vector> {
    let scenario = with_file(keys, table).unwrap_or_else(|error| panic!("{error}\n{table}"));
    match &scenario.flights[0].spec {
        PathSpec::Waypoints { points, .. } | PathSpec::Setpoints { points, .. } => points.clone(),
        other => panic!("{other:?}"),
    }
}

fn bare() -> Vec<Vector> {
    [[0.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1.0, 1.5]].map(Vector::from).to_vec()
}

#[test]
fn every_form_of_a_table_gives_the_same_points() {
    for table in [
        BARE,
        "\u{feff}X;Y;Z\r\n0;0;1\r\n\r\n1;0;1\r\n1;1;1,5\r\n",
        "Round the lab, second try\n# z y x\n1 0 0\n1 0 1\n1.5 1 1",
        "x (mm),pos_y_cm,Z [m],vehicle\n0,0,1,a\n1000,0,1,A\n1000,100,1.5,a",
    ] {
        assert_eq!(points("type: waypoints", table), bare());
        assert_eq!(with_file("type: waypoints", table).unwrap().warnings(), []);
    }
    let lifted: Vec<_> = bare().iter().map(|point| point + Vector::z()).collect();
    assert_eq!(points("type: setpoints, position: [0, 0, 1]", BARE), lifted);
}

#[test]
fn an_id_picks_one_vehicles_rows_whether_or_not_they_are_timed() {
    assert_eq!(points("type: waypoints, id: 7", TEAM), bare());
    assert_eq!(
        points("type: waypoints, id: 7, timed: true", &TEAM.replace("\n7,", "\n7.0,")),
        bare()
    );
}

#[test]
fn what_is_not_read_is_said() {
    let warning = |keys, table| with_file(keys, table).unwrap().warnings().pop().unwrap();
    assert_says(&warning("type: waypoints, id: 7", TEAM), &["times are dropped", "`timed: true`"]);
    assert_says(
        &warning("type: setpoints, id: 7", TEAM),
        &["times are dropped", "`type: waypoints`"],
    );
    assert_says(&warning("type: waypoints", "x,y,z,yaw\n0,0,1,0\n1,0,1,2"), &["not read: `yaw`"]);
    assert_eq!(with_file("type: waypoints, id: 7, timed: true", TEAM).unwrap().warnings(), []);
}

#[test]
fn a_file_that_cannot_be_flown_as_it_is_described_is_refused_with_the_cause() {
    let slalom = trajectories::slalom();
    let cases = [
        ("", TEAM, "several vehicles, with the ids 7, 2"),
        ("id: 3", TEAM, "its ids are 7, 2"),
        ("id: 3", BARE, "no column `id`"),
        ("timed: true", BARE, "no column `t`"),
        ("timed: true", "x,y,z,t\n0,0,1,2\n1,0,1,2", "line 3 has the time 2 s"),
        ("timed: true", "x,y,z,t\n0,0,1,1700000000\n1,0,1,1700000003", "at most 3600 s"),
        ("timed: true, closed: true, id: 7", TEAM, "cannot be `closed`"),
        ("points: [[0, 0, 1]]", BARE, "not both"),
        ("", "0,0,0,1\n2,1,0,1", "line 1 has 4 columns"),
        ("", "0,0,1\n1,0\n", "line 2: column 3 is empty or missing"),
        ("", "0,0,1\n1,nan,1\n", "line 2 has a number that is not finite"),
        ("", "north,east,down\n0,0,1\n1,0,1", "no column `x`"),
        ("", "x,y,z,z\n0,0,1,1\n1,0,1,1", "two columns for `z`"),
        ("", "x[ft],y[ft],z[ft]\n0,0,1\n1,0,1", "unit of its column `x[ft]`"),
        ("", "0[0,1\n1,0,1\n1,1,1", "line 1 is mostly digits"),
        ("", "x,y,z", "no rows of numbers"),
        ("", &slalom, "use `type: trajectory`"),
    ];
    for (keys, table, cause) in cases {
        let error = with_file(&format!("type: waypoints, {keys}"), table).unwrap_err();
        assert_says(&error, &["a.yaml:1:", cause]);
    }
    for table in [BARE, TEAM] {
        assert_says(&with_file("type: trajectory", table).unwrap_err(), &["use `type: waypoints`"]);
    }
    for (keys, cause) in [
        ("", "`points` are missing"),
        ("points: [[0, 0, 1], [1, 0, 1]], timed: true", "no times to keep"),
        ("points: [[0, 0, 1], [1, 0, 1]], id: 1", "names none"),
    ] {
        let error = parse_with(&format!("path: {{type: waypoints, {keys}}}"), &[]).unwrap_err();
        assert_says(&error, &[cause]);
    }
}

#[test]
fn other_projects_waypoints_are_read_whole() {
    let Some(samples) = std::env::var_os("SIDESTEP_SAMPLES") else {
        let notice = "skipped other projects' waypoints: SIDESTEP_SAMPLES is not set";
        return writeln!(io::stderr(), "{notice}").unwrap();
    };
    let read =
        |name| fs::read_to_string(Path::new(&samples).join("trajectories").join(name)).unwrap();
    let bare = points("type: waypoints", &read("waypoints1.csv"));
    assert_eq!((bare.len(), bare[17].y), (18, -1.56996059418));
    let team = read("crazyswarm_waypoints.csv");
    assert_says(&with_file("type: waypoints", &team).unwrap_err(), &["the ids 1, 2, 3"]);
    let count = |id| points(&format!("type: waypoints, id: {id}, timed: true"), &team).len();
    assert_eq!([1, 2, 3].map(count), [3, 2, 3]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::with_cases(300)
    })]

    #[test]
    fn any_layout_gives_each_vehicle_its_own_rows_in_order(
        rows in prop::collection::vec((1..4_u8, prop::array::uniform3(-9.0..9.0_f64)), 1..20),
        order in Just(vec![0, 1, 2, 3]).prop_shuffle(),
        (delimiter, mark) in select(&[(",", "."), (";", ","), ("\t", "."), (" ", ".")][..]),
        end in select(&["\n", "\r\n", "\n\n", "\n# a note\n"][..]),
    ) {
        let line = |cells: [String; 4]| {
            Vec::from_iter(order.iter().map(|&column| cells[column].replace('.', mark))).join(delimiter)
        };
        let mut table = line(["ID", "x", "y[m]", "Z"].map(String::from)) + "\n";
        for (id, [x, y, z]) in &rows {
            table += &(line([id.to_string(), x.to_string(), y.to_string(), z.to_string()]) + end);
        }
        let own = rows.iter().filter(|row| row.0 == rows[0].0).map(|row| Vector::from(row.1));
        let keys = format!("type: setpoints, id: {}", rows[0].0);
        prop_assert_eq!(points(&keys, &table), Vec::from_iter(own));
    }

    #[test]
    fn a_damaged_file_never_loses_a_row_unsaid(
        table in damaged(select(&["", "x,y,z\n"][..]).prop_map(|header| {
            format!("{header}0.5,0.25,1.5\n1.5,0.75,1.25\n1.25,1.5,1.75\n2.5,1.75,1.5\n")
        })),
    ) {
        if let Ok(scenario) = with_file("type: setpoints", &table) {
            let PathSpec::Setpoints { points, .. } = &scenario.flights[0].spec else { unreachable!() };
            let is_row = |line: &&str| !line.trim().starts_with('#') && line.matches('.').count() > 1;
            prop_assert!(points.len() >= table.lines().filter(is_row).count(), "{table}");
        }
    }
}
