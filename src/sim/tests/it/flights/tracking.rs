//! How closely paths and setpoints are held. `--nocapture` prints the figures.

use sidestep_control::Vector;
use sidestep_pilot::{Outcome, Status};

use super::{MODES, fly, shipped};

const SEEDS: std::ops::Range<u64> = 0..4;

fn assert_tracks(name: &str, most_error: f64) {
    for mode in MODES {
        let (mut error, mut pace) = (0.0_f64, 1.0_f64);
        for seed in SEEDS {
            let flown = fly(shipped(name, &[mode]), seed);
            flown.assert_ends(Outcome::Completed);
            let speed = flown.scenario.flights[0].course.speed;
            error = error.max(flown.score.path_error_rms_after_10s.unwrap());
            pace = pace.min(flown.score.mean_speed_after_10s.unwrap() / speed);
        }
        println!("{name}, {mode}: {:.1} mm RMS at {:.0} % speed", error * 1e3, pace * 1e2);
        assert!(error <= most_error && pace >= 0.9);
    }
}

#[test]
fn the_knot_is_held_within_10_mm() {
    assert_tracks("knot", 0.01);
}

#[test]
fn the_lemniscate_is_held_within_10_mm() {
    assert_tracks("lemniscate", 0.01);
}

#[test]
fn a_circle_at_a_metre_a_second_is_held_within_15_mm() {
    assert_tracks("circle", 0.015);
}

#[test]
fn the_papers_obstacle_is_passed_closely_on_every_lap() {
    for mode in MODES {
        let scores = SEEDS.map(|seed| {
            let flown = fly(shipped("lemniscate_obstacle", &[mode]), seed);
            flown.assert_ends(Outcome::Completed);
            (flown.score.min_clearance.unwrap(), flown.score.laps)
        });
        let scores: Vec<_> = scores.collect();
        println!("obstacle, {mode}: closest approach in m, and laps: {scores:.3?}");
        assert!(
            scores.iter().all(|&(closest, laps)| (0.1..0.18).contains(&closest) && laps >= 3.0)
        );
    }
}

#[test]
fn steps_of_a_metre_neither_overshoot_nor_linger() {
    for mode in MODES {
        let [mut overshoot, mut error, mut stray, mut settling] = [0.0_f64; 4];
        for seed in SEEDS {
            let flown = fly(shipped("setpoints", &[mode]), seed);
            flown.assert_ends(Outcome::Completed);
            let samples: Vec<_> = flown.following().collect();
            let steps: Vec<_> =
                samples.chunk_by(|a, b| a.status.target == b.status.target).collect();
            let mut directions = Vector::zeros();
            for pair in steps.windows(2) {
                let (goal, step) = (pair[1][0].status.target, pair[1]);
                let direction = goal - pair[0][0].status.target;
                directions += direction.abs();
                let offsets: Vec<_> =
                    step.iter().map(|sample| sample.state.position - goal).collect();
                overshoot =
                    offsets.iter().map(|offset| offset.dot(&direction)).fold(overshoot, f64::max);
                let arrival = offsets.iter().position(|offset| offset.norm() < 0.01).unwrap();
                settling = settling.max(step[arrival].state.time - step[0].state.time);
                // The air never lets it rest, so where it has settled is a mean.
                let last_second = &offsets[offsets.len() - 100..];
                error = error.max((last_second.iter().sum::<Vector>() / 100.0).norm());
                stray = last_second.iter().map(Vector::norm).fold(stray, f64::max);
            }
            assert_eq!(directions, Vector::repeat(2.0), "a metre each way along each axis");
        }
        let [overshoot, error, stray] = [overshoot, error, stray].map(|metres| metres * 1e3);
        println!(
            "steps, {mode}: overshoot {overshoot:.1} mm, within 10 mm after {settling:.1} s, then {error:.1} mm off and straying {stray:.1} mm"
        );
        assert!(overshoot < 30.0 && error < 10.0 && stray < 20.0);
    }
}

#[test]
fn the_delay_and_the_thrust_gain_are_measured_and_not_told() {
    for (delay, scale) in [(0.005, 1.15), (0.06, 0.85)] {
        let (set_delay, set_scale) =
            (format!("simulation.delay={delay}"), format!("simulation.thrust_scale={scale}"));
        let flown = fly(shipped("lemniscate", &[&set_delay, &set_scale, "simulation.loss=0.3"]), 2);
        flown.assert_ends(Outcome::Completed);
        // Losses come in bursts, so any one instant says little.
        let last: Vec<_> = flown.following().rev().take(1000).map(|sample| sample.status).collect();
        let mean = |of: fn(&Status) -> f64| last.iter().map(of).sum::<f64>() / last.len() as f64;
        let means = [mean(|it| it.delay), mean(|it| it.thrust_gain), mean(|it| it.loss)];
        assert!((means[0] - delay).abs() < 0.004, "{means:?}");
        assert!((means[1] - scale).abs() < 0.02, "{means:?}");
        assert!((means[2] - 0.3).abs() < 0.06, "{means:?}");
        assert!(flown.score.path_error_rms_after_10s.unwrap() < 0.02, "{:?}", flown.score);
    }
}
