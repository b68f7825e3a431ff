//! `law: published` fails for nothing that the pilot round it does.

use sidestep_pilot::Outcome;
use sidestep_sim::{Conditions, Run};

use super::{fly, shipped, written};

const HAIRPIN: &str = "law: published\npath: {type: waypoints, speed: 1, \
                       points: [[-1.5, 0, 1], [0, 1, 1.4], [1.5, 0, 0.8], [0, -1, 1.2]]}";

#[test]
fn without_obstacles_it_completes_every_trial_of_a_hairpin() {
    let scenario = written(HAIRPIN, &[]);
    for seed in 0..30 {
        let score = Run::new(&scenario, &Conditions::of_trial(&scenario, seed), seed).scores();
        assert!(score[0].passed && !score[0].crashed, "{seed}: {score:#?}");
    }
}

#[test]
fn it_sets_off_along_a_curve_that_starts_at_rest() {
    let yaml = "law: published\npath: {x: s^4, y: 0, z: 1, s: [0, 1.2], speed: 0.5}";
    for model in ["simulation.model=ideal", "simulation.model=realistic"] {
        fly(written(yaml, &[model]), 1).assert_ends(Outcome::Completed);
    }
}

#[test]
fn it_is_not_made_to_take_off_under_a_shelf_or_to_land_on_a_table() {
    let yaml = "law: published
path: {type: waypoints, points: [[-1.5, 0, 1.4], [2, 0, 1.4]], speed: 0.3}
start: [-1.5, 0, 0]
obstacles:
  - {type: box, center: [-1.5, 0, 0.5], size: [0.4, 0.4, 0.02]}
  - {type: box, center: [2, 0, 0.3], size: [0.4, 0.4, 0.02]}";
    fly(written(yaml, &[]), 1).assert_ends(Outcome::Completed);
}

#[test]
fn it_flies_the_papers_obstacle_course_and_keeps_the_distance_offboard_too() {
    let course = |model| fly(shipped("lemniscate_obstacle", &["law=published", model]), 0);
    course("simulation.model=ideal").assert_ends(Outcome::Completed);
    let score = course("simulation.model=realistic").score;
    assert!(!score.crashed && score.min_clearance.unwrap() >= 0.1, "{score:#?}");
}
