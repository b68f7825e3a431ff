//! Lifting off near obstacles, with the trim and the wind that tip a vehicle before the pilot can
//! know of them.

use sidestep_pilot::{Outcome, Reason};

use super::{MODES, fly, written};

const AIRFRAMES: [&str; 4] = ["cf21", "cf21_plus", "cf21_thrust_upgrade", "cf21_brushless"];

/// A climb between four walls that are `room` (m) from the start.
fn shaft(room: f64) -> String {
    let at = room + 0.05;
    format!(
        "start: [0, 0, 0]\npath: {{type: setpoints, points: [[0, 0, 0.5]], hold: 3}}\nobstacles:\n\
         - {{type: box, center: [{at}, 0, 0.5], size: [0.1, 1, 1]}}\n\
         - {{type: box, center: [-{at}, 0, 0.5], size: [0.1, 1, 1]}}\n\
         - {{type: box, center: [0, {at}, 0.5], size: [1, 0.1, 1]}}\n\
         - {{type: box, center: [0, -{at}, 0.5], size: [1, 0.1, 1]}}\n"
    )
}

/// A centre of mass 2.5 mm off, in a direction that goes round with the seed.
fn trim(seed: u64) -> String {
    let (y, x) = (seed as f64 * 0.9).sin_cos();
    format!("simulation.vehicle.center_of_mass=[{}, {}, 0]", 0.0025 * x, 0.0025 * y)
}

#[test]
fn no_airframe_drifts_into_the_distance_from_the_nearest_start() {
    for airframe in AIRFRAMES.map(|name| format!("vehicle={name}")) {
        for (mode, seed) in MODES.into_iter().flat_map(|mode| (0..20).map(move |seed| (mode, seed)))
        {
            let scenario = written(&shaft(0.245), &[&airframe, mode, &trim(seed)]);
            fly(scenario, seed).assert_ends(Outcome::Completed);
        }
    }
}

#[test]
fn nor_does_it_in_the_worst_wind_on_the_slowest_link() {
    let hard = "simulation={delay: 0.06, thrust_scale: 0.85, wind: [0, 1, 0]}";
    for seed in 0..24 {
        fly(written(&shaft(0.245), &[hard, &trim(seed)]), seed).assert_ends(Outcome::Completed);
    }
}

#[test]
fn a_lossy_link_needs_more_room_and_keeps_the_distance_in_it() {
    let hard = "simulation={delay: 0.06, loss: 0.3, thrust_scale: 0.85, wind: [0, 1, 0]}";
    for seed in 0..12 {
        let flown = |room| fly(written(&shaft(room), &[hard, &trim(seed)]), seed);
        let refused = flown(0.245).samples.pop().unwrap().status.outcome;
        assert_eq!(refused, Some(Outcome::Aborted(Reason::StartTooClose)));
        flown(0.335).assert_ends(Outcome::Completed);
    }
}

#[test]
fn a_ceiling_that_the_lift_off_could_reach_is_refused() {
    let outcome = |height: f64| {
        let yaml = format!(
            "start: [0, 0, 0]\npath: {{type: setpoints, points: [[1.2, 0, 0.25]], hold: 1}}\n\
             obstacles: [{{type: box, center: [0, 0, {height}], size: [0.6, 0.6, 0.02]}}]\n\
             simulation: {{delay: 0.06, thrust_scale: 1.15, vehicle: {{motor_lag: 0.095}}}}"
        );
        fly(written(&yaml, &[]), 1).score.outcome.name()
    };
    assert_eq!([outcome(0.35), outcome(0.42)], ["start_too_close", "completed"]);
}
