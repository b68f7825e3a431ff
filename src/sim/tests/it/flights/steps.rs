//! The steps of `sidestep compare`, by its measure but on the truth. `--nocapture` prints the figures.

use sidestep_control::Vector;
use sidestep_pilot::Outcome;
use sidestep_record::Sample;

use super::{Flown, MODES, fly, written};

const STEPS: &str = include_str!("../../../../cli/src/compare/steps.yaml");

/// CrazySim's Gazebo model, as the truth and as the pilot may be told it.
const CRAZYSIM: [&str; 2] = [
    "simulation.vehicle={base: cf21, mass: 0.0282, motor_lag: 0.02}",
    "simulation.thrust_scale=1.28",
];
const TOLD: &str = "vehicle={base: cf21, mass: 0.0282, motor_lag: 0.02}";

/// The worst overshoot (m) and settling time (s) of a flight's steps, and its RMS error (m).
fn response(flown: &Flown, hold: f64) -> [f64; 3] {
    let samples: Vec<_> = flown.following().collect();
    let steps: Vec<_> = samples.chunk_by(|a, b| a.status.target == b.status.target).collect();
    let [mut overshoot, mut settling, mut squares] = [0.0_f64; 3];
    for (index, pair) in steps.windows(2).enumerate() {
        let (goal, began) = (pair[1][0].status.target, hold * (index + 1) as f64);
        let step = goal - pair[0][0].status.target;
        let own = samples.iter().filter(|it| (began..began + hold).contains(&it.status.path_time));
        let count = own.clone().count() as f64;
        for sample in own {
            let error = sample.state.position - goal;
            overshoot = overshoot.max(error.dot(&step.normalize()));
            squares += error.norm_squared() / count;
            if error.norm() > 0.05 * step.norm() {
                settling = settling.max(sample.status.path_time - began);
            }
        }
    }
    [overshoot, settling, (squares / (steps.len() - 1) as f64).sqrt()]
}

/// The most tilt while the setpoints are flown, in degrees.
fn tilt(flown: &Flown) -> f64 {
    let tilt = |it: &Sample| (it.state.attitude * Vector::z()).angle(&Vector::z()).to_degrees();
    flown.following().map(tilt).fold(0.0, f64::max)
}

#[test]
fn steps_in_open_space_settle_soon_and_do_not_overshoot() {
    for (name, sets, most_settling, most_error) in [
        ("cf21", vec![], 1.5, 0.19),
        ("cf21_brushless", vec!["vehicle=cf21_brushless"], 1.3, 0.185),
        ("CrazySim's", [&CRAZYSIM[..], &[TOLD]].concat(), 1.3, 0.185),
        ("CrazySim's, told cf21", CRAZYSIM.to_vec(), 1.5, 0.19),
    ] {
        for mode in MODES {
            let mut worst = [0.0_f64; 4];
            for seed in 0..4 {
                let flown = fly(written(STEPS, &[&sets[..], &[mode]].concat()), seed);
                flown.assert_ends(Outcome::Completed);
                let [overshoot, settling, error] = response(&flown, 5.0);
                let figures = [overshoot, settling, error, tilt(&flown)];
                worst = std::array::from_fn(|index| worst[index].max(figures[index]));
            }
            let [overshoot, settling, error, tilt] = worst;
            println!(
                "{name}, {mode}: overshoot {:.0} mm, settling {settling:.2} s, {:.0} mm RMS, tilt {tilt:.0}°",
                overshoot * 1e3,
                error * 1e3
            );
            assert!(
                overshoot < 0.03 && settling < most_settling && error < most_error && tilt < 25.0
            );
        }
    }
}

#[test]
fn setpoints_that_are_reached_in_time_keep_to_their_schedule() {
    let points = "[0, 0, 1], [0.2, 0, 1], ".repeat(10);
    let text = format!("path: {{type: setpoints, points: [{points}], hold: 3.005, speed: 1}}");
    let flown = fly(written(&text, &[]), 1);
    let samples = Vec::from_iter(flown.following());
    let last = samples.chunk_by(|a, b| a.status.target == b.status.target).nth(19).unwrap();
    assert!((last[0].status.path_time - 19.0 * 3.005).abs() < 0.03);
}

#[test]
fn there_is_no_dash_near_anything_or_on_a_poor_link() {
    const STEP: &str = "path: {type: setpoints, points: [[0, 0, 1], [0.5, 0, 1]], speed: 2}";
    // The share of the step that is flown after 0.45 s.
    let share = |sets: &[&str]| {
        let flown = fly(written(STEP, sets), 1);
        flown.assert_ends(Outcome::Completed);
        let mut step = flown.following().filter(|it| it.status.target.x > 0.0);
        let began = step.next().unwrap().state.time;
        step.find(|it| it.state.time > began + 0.45).unwrap().state.position.x / 0.5
    };
    assert!(share(&[]) > 0.25);
    for set in [
        "obstacles=[{type: sphere, center: [0.25, 0.9, 1], radius: 0.1}]",
        "obstacles=[{type: sphere, center: [0, 9, 1], radius: 0.1, velocity: [0, 0.1, 0]}]",
        "safety.fence={min: [-2, -2, 0], max: [2, 0.7, 2]}",
        "path.points=[[0, 0, 0.3], [0.5, 0, 0.3]]",
        "simulation.delay=0.05",
        "simulation.loss=0.25",
        "law=published",
    ] {
        assert!(share(&[set]) < 0.2, "{set}");
    }
}

#[test]
fn a_long_dash_keeps_to_its_speed_and_stops_at_its_setpoint_in_a_wind() {
    const LEGS: &str = "
        path: {type: setpoints, points: [[0, 0, 1], [6, 0, 1], [3, 2, 4], [3, 2, 1]], hold: 15}
        simulation: {wind: [1, 0, 0], thrust_scale: 0.85}";
    for (vehicle, speed) in [("cf21", 0.5), ("cf21", 2.0), ("cf21_brushless", 3.0)] {
        let sets = [format!("vehicle={vehicle}"), format!("path.speed={speed}")];
        let flown = fly(written(LEGS, &[&sets[0], &sets[1]]), 1);
        flown.assert_ends(Outcome::Completed);
        let [overshoot, ..] = response(&flown, 15.0);
        let fastest = flown.most(|it| it.state.velocity.norm());
        println!("{vehicle} at {speed} m/s: overshoot {overshoot:.3} m, {fastest:.2} m/s");
        assert!(overshoot < 0.03 && fastest < speed + 0.1);
    }
}
