//! The promise, under the errors that real vehicles show. `--nocapture` prints the figures.

use std::f64::consts::TAU;

use sidestep_pilot::{Outcome, Phase};
use sidestep_sim::Run;

use super::{Flown, MODES, fly, shipped, written};

const COURSE: &str = "lemniscate_obstacle";

/// The largest errors of velocity and tilt that are promised, in directions that go round with the
/// seed, and a position that is up to `position` (m) wrong.
fn errors(position: f64, seed: u64) -> String {
    let [(vy, vx), (pitch, roll)] = [2.4, 4.1].map(|step| (step * seed as f64).sin_cos());
    format!(
        "simulation.drawn_errors={{position: {position}, velocity_wander: 0.04, \
         velocity_bias: [{}, {}, 0], tilt_bias: [{}, {}]}}",
        0.1 * vx,
        0.1 * vy,
        0.025 * roll,
        0.025 * pitch
    )
}

fn closest(flights: impl Iterator<Item = Flown>) -> f64 {
    let clearances = flights.map(|flown| {
        flown.assert_ends(Outcome::Completed);
        assert!(flown.score.laps > 1.0, "{:#?}", flown.score);
        flown.score.min_clearance.unwrap()
    });
    clearances.fold(f64::INFINITY, f64::min)
}

#[test]
fn the_course_is_completed_with_every_error_at_once() {
    let flights = (0..32).map(|seed| {
        let pick = |bit: u64| (seed >> bit & 1) as usize;
        let (y, x) = (0.9 * seed as f64).sin_cos();
        let vehicle = format!(
            "simulation.vehicle={{motor_lag: {}, mass: {}, center_of_mass: [{}, {}, 0]}}",
            [0.03, 0.095][pick(1)],
            0.0319 * [0.95, 1.05][pick(2)],
            0.0025 * x,
            0.0025 * y
        );
        let sets = [MODES[pick(0)], "positioning.error=0.04", &errors(0.04, seed), &vehicle];
        fly(shipped(COURSE, &sets), seed)
    });
    println!("every error at once: closest approach {:.3} m", closest(flights));
}

#[test]
fn errors_of_velocity_and_tilt_do_not_spoil_the_circle() {
    let errors = (0..16).map(|seed| {
        let flown = fly(shipped("circle", &[MODES[seed as usize % 2], &errors(0.002, seed)]), seed);
        flown.assert_ends(Outcome::Completed);
        flown.score.path_error_rms_after_10s.unwrap()
    });
    let worst = errors.fold(0.0, f64::max);
    println!("circle, with errors of velocity and tilt: {:.1} mm RMS", worst * 1e3);
    assert!(worst <= 0.015);
}

#[test]
fn the_distance_holds_in_wind_with_each_source_and_with_an_untuned_filter() {
    for positioning in ["mocap", "mocap_position", "lighthouse", "{tune_filter: false}"] {
        let set = format!("positioning={positioning}");
        let flights =
            (0..8).map(|seed| fly(shipped(COURSE, &[MODES[seed as usize % 2], &set]), seed));
        println!("{positioning}: closest approach {:.3} m", closest(flights));
    }
}

#[test]
fn two_vehicles_allow_for_each_others_position_error() {
    for seed in 0..8 {
        let scenario = shipped("pair", &["positioning.error=0.1", &errors(0.1, seed)]);
        let scores = Run::new(&scenario, &(&scenario.simulation).into(), seed).scores();
        assert!(scores.iter().all(|score| score.passed), "{scores:#?}");
    }
}

#[test]
fn a_flow_deck_flies_and_lands_but_drifts_as_its_warning_says() {
    let scenario = shipped("lemniscate", &["positioning=flow", "duration=60"]);
    assert!(scenario.warnings().iter().any(|warning| warning.to_string().contains("drifts")));
    let flown = fly(scenario, 1);
    flown.assert_ends(Outcome::Completed);
    assert!(flown.score.path_error_rms.unwrap() > 0.05);
}

#[test]
fn a_poor_position_does_not_leave_the_motors_running_on_the_floor() {
    for seed in 0..16 {
        let sets = ["duration=1", "positioning.error=0.04", &errors(0.04, seed)];
        let flown = fly(shipped(COURSE, &sets), seed);
        flown.assert_ends(Outcome::Completed);
        let standing = flown.samples.iter().rev().take_while(|now| now.state.position.z <= 0.06);
        assert!(standing.count() < 100);
    }
}

/// The vehicle answers such an error by circling its goal, and never comes within 0.04 m of it.
#[test]
fn a_position_error_that_circles_keeps_it_from_no_goal_and_no_landing() {
    let folder = tempfile::tempdir().unwrap();
    for frequency in [0.25, 0.75, 1.0] {
        let rows = (0..=400).map(|row| {
            let time = f64::from(row) / 100.0;
            let (y, x) = (TAU * frequency * time).sin_cos();
            format!("{time},{},{},0,0.1,0,0,0.025,0,0\n", 0.04 * x, 0.04 * y)
        });
        let file = folder.path().join("errors.csv");
        let header = "t,x,y,z,vx,vy,vz,roll,pitch,yaw\n".to_owned();
        std::fs::write(&file, rows.fold(header, |text, row| text + &row)).unwrap();
        let errors = format!("simulation.estimate_errors={}", file.display());
        for (seed, mode) in (0..).zip(MODES) {
            let sets = [mode, "positioning.error=0.04", &errors];
            let through = |kind| format!("path: {{type: {kind}, points: [[0, 0, 1], [1, 0, 1]]}}");
            let open = ["setpoints", "waypoints"].map(|kind| written(&through(kind), &sets));
            for scenario in open.into_iter().chain([shipped(COURSE, &sets)]) {
                let flown = fly(scenario, seed);
                flown.assert_ends(Outcome::Completed);
                let landing = flown.samples.iter().filter(|now| now.status.phase == Phase::Land);
                assert!(landing.count() < 1500, "{frequency} Hz: {:#?}", flown.score);
            }
        }
    }
}

#[test]
fn entering_the_true_motor_lag_keeps_the_accuracy() {
    for lag in [0.03, 0.095, 0.145] {
        let (truth, told) =
            (format!("simulation.vehicle.motor_lag={lag}"), format!("vehicle.motor_lag={lag}"));
        let flown = fly(shipped("lemniscate", &[&truth, &told]), 2);
        flown.assert_ends(Outcome::Completed);
        assert!(flown.score.path_error_rms_after_10s.unwrap() < 0.01, "{:#?}", flown.score);
    }
}
