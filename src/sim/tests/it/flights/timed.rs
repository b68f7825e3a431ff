//! Paths that are flown by the clock, judged against their files' own polynomials.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::fs;
use std::io::{self, Write};
use std::ops::RangeBounds;
use std::path::Path;
use std::sync::Arc;

use sidestep_control::Vector;
use sidestep_geometry::{Cloud, Shape};
use sidestep_pilot::{Outcome, Phase, Pilot, Plan, Reason, Request, Surroundings};
use sidestep_record::Sample;
use sidestep_scenario::Scenario;
use sidestep_sim::{Conditions, Remote};

use super::{Flown, MODES, fly, overrides};

const TIMED: &str = "path: {type: trajectory, file: path.csv, timed: true}\n";

/// A scenario whose folder holds `table` as `path.csv`.
pub fn beside(table: &str, yaml: &str, sets: &[&str]) -> Scenario {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("path.csv"), table).unwrap();
    Scenario::parse(yaml, &folder.path().join("test.yaml"), &overrides(sets)).unwrap()
}

/// A trajectory that goes from rest to rest through x, y, z and yaw, each leg in its time.
fn trajectory(mut from: [f64; 4], legs: &[(f64, [f64; 4])]) -> String {
    let mut table = String::new();
    for &(time, to) in legs {
        table += &time.to_string();
        for (from, to) in from.into_iter().zip(to) {
            table += &format!(",{from},0,0,0");
            for (power, share) in (4..).zip([35.0, -84.0, 70.0, -20.0]) {
                table += &format!(",{}", (to - from) * share / time.powi(power));
            }
        }
        table += "\n";
        from = to;
    }
    table
}

/// 3 s forward, 10 s on the spot while turning by 90°, and 3 s sideways.
fn turn_and_wait() -> String {
    let turned = [1.0, 0.0, 1.0, FRAC_PI_2];
    let legs = [(3.0, [1.0, 0.0, 1.0, 0.0]), (10.0, turned), (3.0, [1.0, 1.0, 1.0, FRAC_PI_2])];
    trajectory([0.0, 0.0, 1.0, 0.0], &legs)
}

/// The rows of a trajectory, read here without the scenario's reader.
struct Polynomials(Vec<Vec<f64>>);

impl Polynomials {
    fn new(table: &str) -> Self {
        let row = |line: &str| line.split(',').filter_map(|cell| cell.parse().ok()).collect();
        Self(table.lines().map(row).filter(|row: &Vec<f64>| !row.is_empty()).collect())
    }

    /// The position and the yaw at `time`.
    fn at(&self, mut time: f64) -> (Vector, f64) {
        let mut rows = &self.0[..];
        while time > rows[0][0] && rows.len() > 1 {
            (time, rows) = (time - rows[0][0], &rows[1..]);
        }
        let (row, time) = (&rows[0], time.min(rows[0][0]));
        let sum = |axis: usize| (0..8).map(|k| row[1 + 8 * axis + k] * time.powi(k as i32)).sum();
        (Vector::from_fn(|axis, _| sum(axis)), sum(3))
    }

    /// Within these `times` of the path, in s: the RMS and the most of the position's error, in m, and
    /// the most of the yaw's, in rad. The path is flown `lift` m higher.
    fn errors(&self, flown: &Flown, lift: f64, times: impl RangeBounds<f64>) -> [f64; 3] {
        let (mut squares, mut count, mut most) = (0.0, 0.0, [0.0_f64; 2]);
        for sample in flown.following().filter(|sample| times.contains(&sample.status.path_time)) {
            let (position, yaw) = self.at(sample.status.path_time);
            let error = (sample.state.position - position - Vector::z() * lift).norm();
            let turn = (yaw_of(sample) - yaw + PI).rem_euclid(TAU) - PI;
            (squares, count) = (squares + error * error, count + 1.0);
            most = [most[0].max(error), most[1].max(turn.abs())];
        }
        assert!(count > 0.0);
        [(squares / count).sqrt(), most[0], most[1]]
    }
}

fn yaw_of(sample: &Sample) -> f64 {
    sample.state.attitude.euler_angles().2
}

/// Flies `table` with the rest of a scenario, and checks that it is completed at a safe distance.
#[track_caller]
fn complete(table: &str, rest: &str) -> Flown {
    let flown = fly(beside(table, &format!("{TIMED}{rest}"), &[]), 1);
    flown.assert_ends(Outcome::Completed);
    flown
}

fn time_followed(flown: &Flown) -> f64 {
    flown.following().next_back().unwrap().status.path_time
}

#[test]
fn a_pause_and_a_turn_are_kept() {
    let table = turn_and_wait();
    for mode in MODES {
        let flown = fly(beside(&table, TIMED, &[mode]), 1);
        flown.assert_ends(Outcome::Completed);
        let errors = Polynomials::new(&table).errors(&flown, 0.0, ..);
        println!("turn and wait, {mode}: {errors:.3?}");
        assert!(errors[0] < 0.01 && errors[1] < 0.03 && errors[2] < 0.05);
        assert!((15.9..16.5).contains(&time_followed(&flown)));
        let paused = flown.following().find(|sample| sample.status.path_time > 8.0).unwrap().status;
        assert!((paused.progress - 0.5).abs() < 1e-3);
        assert!((paused.target - Vector::new(1.0, 0.0, 1.0)).norm() < 1e-6);
        assert_eq!(flown.score.laps, 1.0);
    }
}

#[test]
fn crazyswarm2s_trajectories_are_flown_on_time() {
    let Some(samples) = std::env::var_os("SIDESTEP_SAMPLES") else {
        let notice = "skipped Crazyswarm2's timed trajectories: SIDESTEP_SAMPLES is not set";
        return writeln!(io::stderr(), "{notice}").unwrap();
    };
    // The second file jumps before and after these times.
    for (name, times) in [("figure8.csv", 0.0..8.0), ("traj0.csv", 2.54..54.3)] {
        let table =
            fs::read_to_string(Path::new(&samples).join("trajectories").join(name)).unwrap();
        for mode in MODES {
            let flown = fly(beside(&table, TIMED, &[mode, "path.position=[0, 0, 1.5]"]), 1);
            flown.assert_ends(Outcome::Completed);
            let file = Polynomials::new(&table);
            let (errors, whole) =
                (file.errors(&flown, 1.5, times.clone()), file.errors(&flown, 1.5, ..));
            println!("{name}, {mode}: {errors:.3?} within {times:?} s, and {whole:.3?} in all");
            assert!(errors[0] < 0.012 && errors[1] < 0.035 && errors[2] < 0.05);
        }
    }
}

#[test]
fn the_vehicle_faces_the_files_way_before_the_clock_starts_unless_the_scenario_sets_a_yaw() {
    let table = trajectory([0.0, 0.0, 1.0, 3.0], &[(4.0, [1.0, 0.0, 1.0, 4.0])]);
    let error =
        |seed| Polynomials::new(&table).errors(&fly(beside(&table, TIMED, &[]), seed), 0.0, ..)[2];
    let mut errors = [0, 1, 2, 3, 4, 5, 6].map(error);
    errors.sort_by(f64::total_cmp);
    assert!(errors[3] < 0.06 && errors[6] < 0.1, "{errors:?}");
    let fixed = complete(&table, "yaw: {type: fixed, angle: 0.5}");
    assert!(fixed.following().all(|sample| (yaw_of(sample) - 0.5).abs() < 0.06));
}

#[test]
fn a_turn_on_the_spot_is_flown() {
    let table = trajectory([0.0, 0.0, 1.0, 0.0], &[(5.0, [0.0, 0.0, 1.0, 2.0])]);
    let errors = Polynomials::new(&table).errors(&complete(&table, ""), 0.0, ..);
    assert!(errors[1] < 0.03 && errors[2] < 0.1, "{errors:?}");
}

#[test]
fn the_vehicle_is_on_time_again_after_each_kind_of_obstacle() {
    let table = turn_and_wait();
    for obstacle in [
        "{type: cylinder, center: [0.5, 0, 1], radius: 0.05, height: 2}",
        "{type: sphere, center: [0, 0, 1], radius: 0.1}",
        "{type: sphere, center: [1, -2.5, 1], radius: 0.1, velocity: [0, 0.5, 0]}",
        "{type: sphere, center: [0.5, -1, 1], radius: 0.15, velocity: [0, 0.6, 0]}",
    ] {
        let flown = complete(&table, &format!("obstacles: [{obstacle}]"));
        let errors = Polynomials::new(&table).errors(&flown, 0.0, 13.0..);
        assert!(errors[1] < 0.04 && errors[2] < 0.06, "{obstacle}: {errors:?}");
    }
}

#[test]
fn a_pause_inside_an_obstacle_is_spent_beside_it_and_its_turn_is_kept() {
    let table = turn_and_wait();
    let flown = complete(&table, "obstacles: [{type: sphere, center: [1, 0, 1], radius: 0.1}]");
    let file = Polynomials::new(&table);
    assert!(file.errors(&flown, 0.0, ..)[2] < 0.1 && file.errors(&flown, 0.0, 15.8..)[1] < 0.05);
    assert!(time_followed(&flown) > 15.9);
}

#[test]
fn the_inside_of_a_scanned_ball_is_passed_over_and_a_covered_end_is_not_completed() {
    let table = trajectory([-2.0, 0.0, 1.0, 0.0], &[(12.0, [2.0, 0.0, 1.0, 0.0])]);
    let ball =
        |x| format!("{TIMED}obstacles: [{{type: sphere, radius: 0.6, center: [{x}, 0, 1]}}]");
    let mut hollow = beside(&table, &ball(0), &[]);
    let shape = &mut hollow.obstacles[0].body.shape;
    *shape = Shape::Cloud(Arc::new(Cloud::new(shape.sample(0.02), 0.01)));
    fly(hollow, 1).assert_ends(Outcome::Completed);
    fly(beside(&table, &ball(2), &[]), 1).assert_ends(Outcome::Aborted(Reason::Blocked));
}

#[test]
fn a_timed_path_that_ends_on_a_pad_lands_there() {
    let legs = [(4.0, [2.0, 0.0, 1.2, 0.0]), (3.0, [2.0, 0.0, 0.4, 0.0])];
    let pad = "obstacles: [{type: box, center: [2, 0, 0.2], size: [0.6, 0.6, 0.4], pad: true}]";
    let table = trajectory([0.0, 0.0, 1.0, 0.0], &legs);
    let flown = fly(beside(&table, &format!("{TIMED}{pad}"), &[]), 1);
    let rest = flown.samples.last().unwrap().state.position;
    assert!(flown.score.passed, "{:?}", flown.score);
    assert!((rest - Vector::new(2.0, 0.0, 0.45)).norm() < 0.1, "{rest}");
}

#[test]
fn a_timing_beyond_the_vehicle_is_flown_more_slowly_and_on_the_path() {
    let legs = [(1.0, [3.0, 0.0, 2.0, 0.0]), (0.5, [3.0, 0.0, 1.0, 0.0])];
    let flown = complete(&trajectory([0.0, 0.0, 2.0, 0.0], &legs), "");
    assert!(flown.most(|sample| sample.state.velocity.norm()) < 2.05);
    assert!(flown.score.path_error_rms.unwrap() < 0.02, "{:?}", flown.score);
}

#[test]
fn a_closed_trajectory_is_flown_in_laps_by_the_clock() {
    // Quarters of a circle, each a Taylor series.
    let mut table = String::new();
    for quarter in 0..4 {
        let term = |shift: i32, k: i32| {
            let factorial: f64 = (1..=k).map(f64::from).product();
            0.5 * (FRAC_PI_2 * f64::from(quarter + k - shift)).cos() / factorial
        };
        let axis = |shift| (0..8).map(|k| format!(",{}", term(shift, k))).collect::<String>();
        table += &format!("{FRAC_PI_2}{}{},1,0,0,0,0,0,0,0\n", axis(0), axis(1));
    }
    let flown = complete(&table, "");
    assert!((flown.score.laps - 30.0 / TAU).abs() < 0.02, "{:?}", flown.score);
    for sample in flown.following().filter(|sample| sample.status.path_time > 5.0) {
        let (sin, cos) = sample.status.path_time.sin_cos();
        assert!((sample.state.position - Vector::new(0.5 * cos, 0.5 * sin, 1.0)).norm() < 0.03);
    }
}

#[test]
fn after_a_hold_the_path_goes_on_where_it_was_left_and_no_step_allocates() {
    let legs =
        [(6.0, [2.0, 0.0, 1.0, 0.0]), (6.0, [2.0, 2.0, 1.0, 0.0]), (6.0, [0.0, 2.0, 1.0, 0.0])];
    let table = trajectory([0.0, 0.0, 1.0, 0.0], &legs);
    let pole = "obstacles: [{type: cylinder, center: [2, 1, 1], radius: 0.02, height: 2}]";
    let mut scenario = beside(&table, &format!("{TIMED}{pole}"), &[]);
    let (bodies, flight) = (scenario.known_bodies(), scenario.flights.remove(0));
    let mut vehicle = Remote::new(&flight.settings, flight.start, &Conditions::default(), 1);
    let mut pilot = Pilot::new(flight.settings.clone());
    pilot.set_plan(Plan::new(flight.course, &flight.settings));
    let (file, mut trail) = (Polynomials::new(&table), Vec::new());
    let mut requests = vec![(4.0, Request::Start), (2.0, Request::Hold), (0.0, Request::Start)];
    while pilot.status().phase != Phase::Done && vehicle.time() < 60.0 {
        let time = pilot.status().path_time;
        requests.pop_if(|(due, _)| *due <= time).inspect(|(_, it)| pilot.request(*it).unwrap());
        while let Some(state) = vehicle.receive() {
            let surroundings = Surroundings { bodies: &bodies, blind: false };
            let heap = allocation_counter::measure(|| _ = pilot.step(&state, &surroundings));
            assert_eq!(heap.count_total, 0);
            // The same state gets the same command.
            vehicle.send(&pilot.step(&state, &surroundings));
            trail.push((time, *vehicle.truth()));
        }
        vehicle.step();
    }
    assert_eq!(pilot.status().outcome, Some(Outcome::Completed));
    let lag = |time: f64| {
        let (time, truth) = trail.iter().find(|(other, _)| *other >= time).unwrap();
        (truth.position - file.at(*time).0).norm()
    };
    assert!(lag(4.0) > 0.5 && lag(17.5) < 0.04, "{} and {}", lag(4.0), lag(17.5));
    let corner = Vector::new(2.0, 0.0, 1.0);
    assert!(trail.iter().any(|(_, truth)| (truth.position - corner).norm() < 0.03));
    // The file's top speed is 0.73 m/s.
    assert!(trail.iter().all(|(_, truth)| truth.velocity.norm() < 1.5 * 0.73 + 0.1));
}
