//! A link that is cut, or slow.

use sidestep_pilot::{Outcome, Phase, Reason};

use super::ONBOARD;
use crate::flights::{Flown, MODES, fly, shipped, written};

const CUTS: [(&str, Reason); 2] =
    [("uplink-cut", Reason::UplinkLost), ("downlink-cut", Reason::LateState)];
const WINDY: [&str; 3] = [ONBOARD, "simulation.wind=[0.8, 0.6, 0]", "simulation.gusts=0.2"];

/// Flies `yaml` in wind with each cut, at the first moment for which `is_due` holds of x, in m.
fn cut(yaml: &str, is_due: impl Fn(f64) -> bool, seed: u64) -> [Flown; 2] {
    let whole = fly(written(yaml, &WINDY), seed);
    let airborne = whole.samples.iter().filter(|it| it.state.position.z > 0.0601);
    let time = airborne.take_while(|it| !is_due(it.state.position.x)).count() as f64 / 100.0;
    CUTS.map(|(fault, reason)| {
        let faults = format!("simulation.faults=[{time}:{fault}]");
        let flown = fly(written(yaml, &[&WINDY[..], &[&faults]].concat()), seed);
        flown.assert_ends(Outcome::Aborted(reason));
        assert!(flown.samples.last().unwrap().state.position.z < 0.061, "it is not on the floor");
        flown
    })
}

#[test]
fn a_cut_at_a_metre_a_second_towards_a_wall_brakes_before_it() {
    // The path turns along the wall, which a vehicle that flew straight on would hit.
    let yaml = "start: [0, 0, 0]
path: {type: setpoints, points: [[0, 0, 1], [3.85, 0, 1], [3.85, 2, 1]], speed: 1, hold: 0.2}
obstacles: [{type: box, center: [4.1, 0, 1.5], size: [0.2, 8, 3]}]";
    for (seed, x) in (0..).zip([2.0, 2.6, 2.9, 3.1]) {
        for flown in cut(yaml, |at| at > x, seed) {
            let speed = flown.samples[flown.struck.unwrap()].state.velocity.x;
            assert!(speed > 0.9, "it was cut at {speed} m/s");
        }
    }
}

#[test]
fn a_cut_above_a_crate_lands_beside_it() {
    for (seed, size) in (0..).zip([0.6, 1.5, 3.0]) {
        let yaml = format!(
            "start: [0, 0, 0]
path: {{type: waypoints, points: [[0, 0, 1], [6, 0, 1]], speed: 0.4}}
obstacles: [{{type: box, center: [3, 0, 0.35], size: [{size}, {size}, 0.7]}}]"
        );
        for flown in cut(&yaml, |at| at > 2.7, seed) {
            let waiting = flown.samples[flown.struck.unwrap() + 200].state.position;
            assert!((waiting.x - 3.0).abs() < size / 2.0, "it did not stop above the crate");
        }
    }
}

#[test]
fn a_cut_in_a_tunnel_with_no_floor_finds_the_way_out() {
    // Both ends are round a corner.
    let yaml = "start: [-1, 0, 0]
path: {type: waypoints, points: [[-1, 0, 1], [1.5, 0, 1], [2, 0.5, 1], [2, 1.5, 1], [2.5, 2, 1], [5, 2, 1]], speed: 0.4}
safety: {fence: {min: [-2, -0.5, 0], max: [6, 2.5, 1.5]}}
obstacles:
  - {type: box, center: [2, 1, 0.3], size: [3, 4, 0.6]}
  - {type: box, center: [1, 1.7, 1], size: [1, 2.4, 2]}
  - {type: box, center: [3, 0.3, 1], size: [1, 2.4, 2]}";
    cut(yaml, |at| at > 1.99, 0);
}

#[test]
fn a_cut_over_a_pad_that_it_has_just_left_or_is_landing_on_lands_there() {
    let yaml = "start: [0, 0, 0.4]
path: {type: setpoints, points: [[0, 0, 1], [0, 0, 0.45]], hold: 0.5}
obstacles: [{type: box, center: [0, 0, 0.2], size: [0.6, 0.6, 0.4], pad: true}]";
    let whole = fly(written(yaml, &[ONBOARD]), 0);
    let airborne =
        whole.samples.iter().filter(|it| it.state.position.z > 0.4601).count() as f64 / 100.0;
    for time in [0.05, airborne - 0.4] {
        let flown =
            fly(written(yaml, &[ONBOARD, &format!("simulation.faults=[{time}:uplink-cut]")]), 0);
        let last = flown.samples.last().unwrap();
        assert!((last.state.position.z - 0.46).abs() < 1e-3 && last.status.phase == Phase::Done);
        assert!(flown.score.touchdown_speed.unwrap() < 0.6 && !flown.score.crashed);
    }
}

#[test]
fn a_link_that_returns_in_time_lets_the_flight_go_on() {
    for (fault, reason) in CUTS {
        for (gap, outcome) in
            [(0.35, Outcome::Completed), (2.0, Outcome::Completed), (3.0, Outcome::Aborted(reason))]
        {
            let faults = format!("simulation.faults=[6:{fault}, {}:link-restored]", 6.0 + gap);
            let flown = fly(shipped("lemniscate_obstacle", &[ONBOARD, "duration=12", &faults]), 1);
            flown.assert_ends(outcome);
        }
    }
}

#[test]
fn a_cut_that_takes_the_position_with_it_still_comes_down_softly_and_near() {
    for seed in 0..6 {
        let faults = format!("simulation.faults=[{0}:uplink-cut, {0}:position-lost]", 4 + seed);
        let flown = fly(shipped("circle", &[&WINDY[..], &[&faults]].concat()), seed);
        let [cut, last] =
            [flown.struck.unwrap(), flown.samples.len() - 1].map(|at| flown.samples[at].state);
        assert!(
            !flown.score.crashed && flown.score.touchdown_speed.unwrap() < 1.0,
            "{:?}",
            flown.score
        );
        assert!(last.time - cut.time < 6.0 && (last.position - cut.position).xy().norm() < 1.5);
    }
}

#[test]
fn a_position_that_jumps_far_after_a_cut_is_not_followed() {
    for jump in ["0.8,0,-1.3", "0,1,0", "0,0,1"] {
        let faults = format!("simulation.faults=['5:uplink-cut', '6.5:position-jump={jump}']");
        let flown = fly(shipped("circle", &[ONBOARD, &faults]), 0);
        let (score, after) = (&flown.score, &flown.samples[flown.struck.unwrap()..]);
        assert!(!score.crashed && score.touchdown_speed.unwrap() < 1.0, "{jump}: {score:?}");
        assert!(after.iter().all(|it| it.state.position.z < 1.15) && after.len() < 800);
    }
}

#[test]
fn it_flies_with_200_ms_of_delay_which_the_offboard_modes_refuse() {
    for mode in MODES {
        let sets = [mode, "simulation.delay=0.2", "duration=15"];
        let course = fly(shipped("lemniscate_obstacle", &sets), 0);
        if mode != ONBOARD {
            assert_eq!(course.samples.last().unwrap().status.reason, Some(Reason::DelayTooLong));
            assert_eq!(course.most(|it| it.command.thrust), 0.0);
            continue;
        }
        course.assert_ends(Outcome::Completed);
        let circle = fly(shipped("circle", &[mode, "simulation.delay=0.2"]), 0);
        circle.assert_ends(Outcome::Completed);
        let error = circle.score.path_error_rms_after_10s.unwrap();
        println!(
            "with 200 ms: {:?} m from the ball, and the circle within {error} m",
            course.score.min_clearance
        );
        assert!(error < 0.01);
    }
}
