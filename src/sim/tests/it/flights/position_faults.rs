//! A position source that fails, at 1 m on a circle and from the start.

use sidestep_pilot::{Outcome, Phase, Reason};

use super::{Flown, MODES, fly, written};

const CIRCLE: &str = "path: {x: cos(s), y: sin(s), z: 1, speed: 1}\nstart: [1, 0, 0]\nduration: 12";
const HOVER: &str = "path={type: setpoints, points: [[1, 0, 1]], hold: 20}";

/// Five flights with `fault` in each mode.
fn flights(fault: &str, sets: &[&str]) -> impl Iterator<Item = Flown> {
    let faults = format!("simulation.faults=['{fault}']");
    let [rates, torque, onboard] = MODES;
    [[rates, torque].repeat(5), vec![onboard; 5]]
        .concat()
        .into_iter()
        .zip(0..)
        .map(move |(mode, seed)| fly(written(CIRCLE, &[&[mode, &faults], sets].concat()), seed))
}

impl Flown {
    /// From where the fault struck: the most rise and the most distance, in m, and the time until
    /// the motors were off on the floor, in s.
    fn aftermath(&self) -> [f64; 3] {
        let after = &self.samples[self.struck.unwrap()..];
        let offsets = after.iter().map(|sample| sample.state.position - after[0].state.position);
        let last = after.last().unwrap();
        assert!(last.command.thrust == 0.0 && last.state.velocity.norm() == 0.0);
        [
            offsets.clone().map(|offset| offset.z).fold(0.0, f64::max),
            offsets.map(|offset| offset.norm()).fold(0.0, f64::max),
            last.state.time - after[0].state.time,
        ]
    }

    fn reason(&self) -> Option<Reason> {
        self.samples.last().unwrap().status.reason
    }
}

/// Prints the worst of the flights with `fault`, and gives their [`Flown::aftermath`].
#[track_caller]
fn worst(fault: &str, sets: &[&str], reasons: &[Reason]) -> [f64; 3] {
    let (mut worst, mut touchdown) = ([0.0_f64; 3], 0.0_f64);
    for flown in flights(fault, sets) {
        let (reason, score) = (flown.reason(), &flown.score);
        assert!(reason.is_some_and(|reason| reasons.contains(&reason)), "{fault}: {reason:?}");
        assert!(!score.passed && !score.crashed, "{fault}: {score:#?}");
        worst = std::array::from_fn(|index| worst[index].max(flown.aftermath()[index]));
        touchdown = touchdown.max(score.touchdown_speed.unwrap_or(0.0));
    }
    let [rise, distance, time] = worst;
    println!(
        "{fault:26} {sets:?}: rises {rise:.2} m, goes {distance:.2} m, is off after {time:.1} s, \
         sinks at {touchdown:.2} m/s"
    );
    worst
}

#[track_caller]
fn assert_comes_down(fault: &str, sets: &[&str], reasons: &[Reason]) {
    let [rise, _, time] = worst(fault, sets, reasons);
    assert!(rise < 0.2 && time < 8.0, "{fault}: rose {rise} m, and took {time} s");
}

#[test]
fn a_frozen_position_does_not_fly_the_vehicle_away() {
    for sets in [&[][..], &["path.speed=0.3"], &[HOVER], &["positioning=lighthouse"]] {
        assert_comes_down("5:position-frozen", sets, &[Reason::PositionFrozen]);
    }
}

#[test]
fn a_heading_that_turns_is_flown_with_or_brings_the_vehicle_down() {
    for angle in [0.45, -0.6, 1.0, 1.57, -2.3, 3.15] {
        assert_comes_down(&format!("5:heading-error={angle}"), &[], &[Reason::AttitudeMismatch]);
    }
    let marker = ["positioning=mocap_position"];
    assert_comes_down("5:heading-error=3.15", &marker, &[Reason::AttitudeMismatch]);
    flights("5:heading-error=0.3", &[]).for_each(|flown| flown.assert_ends(Outcome::Completed));
}

#[test]
fn a_lost_position_ends_in_a_descent() {
    assert_comes_down("5:position-lost", &[], &[Reason::PositionLost]);
}

#[test]
fn a_position_that_jumps_is_not_followed() {
    let jumps =
        ["1,0,0", "0,-1,0", "0,0,1", "0,0,-1"].map(|jump| format!("5:position-jump={jump}"));
    for fault in jumps.iter().map(String::as_str).chain(["5:y-up", "5:mirrored"]) {
        assert_comes_down(fault, &[], &[Reason::PositionJump]);
    }
}

#[test]
fn a_filter_that_resets_to_a_wrong_heading_brings_the_vehicle_down() {
    let turned = ["yaw={type: fixed, angle: 2}"];
    assert_comes_down("5:filter-reset", &turned, &[Reason::AttitudeMismatch]);
}

#[test]
fn wrong_axes_are_noticed_in_the_first_centimetres() {
    let reasons = [Reason::PositionMismatch, Reason::PositionFrozen];
    let faults = ["y-up", "heading-error=1.57", "heading-error=-1.57", "heading-error=3.14"];
    for fault in faults.into_iter().chain(["mirrored", "position-frozen"]) {
        for source in ["positioning=mocap", "positioning=mocap_position"] {
            let [_, distance, _] = worst(&format!("0:{fault}"), &[source], &reasons);
            assert!(distance < 0.5, "{fault}: {distance} m");
        }
    }
}

#[test]
fn a_position_that_freezes_in_the_landing_does_not_cut_the_motors_high_up() {
    let landing = flights("99:position-frozen", &[]).next().unwrap();
    let began = landing.samples.iter().find(|sample| sample.status.phase == Phase::Land).unwrap();
    let lifted = landing.samples.iter().find(|sample| sample.state.velocity.z > 0.0).unwrap();
    let fault = format!("{}:position-frozen", began.state.time - lifted.state.time + 1.0);
    assert_comes_down(&fault, &[], &[Reason::PositionFrozen]);
}

#[test]
fn a_lighthouse_step_is_flown_on_from_and_keeps_the_distance() {
    let sets = [
        "positioning=lighthouse",
        "obstacles=[{type: sphere, center: [-1, 0, 1], radius: 0.2}]",
        "path.speed=0.5",
        "duration=20",
    ];
    for step in ["0.2,0,0", "-0.2,0,0", "0,0.2,0", "0,0,0.2", "0,0,-0.2"] {
        for flown in flights(&format!("3:position-jump={step}"), &sets) {
            flown.assert_ends(Outcome::Completed);
            // After a step in height the vehicle is truly 0.2 m off the whole circle, and is told so.
            let (score, is_level) = (&flown.score, step.ends_with(",0"));
            let verdict = if is_level { "completed" } else { "incomplete" };
            assert!(score.outcome.name() == verdict && score.laps > 0.6, "{step}: {score:#?}");
        }
    }
}

#[test]
fn the_longest_jump_to_fly_on_from_is_the_users_to_state() {
    let strict = ["positioning={type: lighthouse, jump: 0.1}"];
    assert_comes_down("5:position-jump=0.2,0,0", &strict, &[Reason::PositionJump]);
}

#[test]
fn a_knock_is_not_taken_for_a_fault() {
    for kick in ["0,1,0", "-0.5,0,0", "0,0,-0.8"] {
        flights(&format!("5:kick={kick}"), &[]).for_each(|one| one.assert_ends(Outcome::Completed));
    }
}

#[test]
fn the_law_onboard_does_not_fight_a_position_that_freezes_on_the_way_down() {
    let sets = ["command=onboard", "simulation.faults=[15.43:position-frozen]"];
    for flown in (0..4).map(|seed| fly(written(CIRCLE, &sets), seed)) {
        let sinking = flown.samples[flown.struck.unwrap()].state.velocity.z;
        assert!(sinking < -0.5 && flown.score.touchdown_speed.unwrap() < 0.9, "{:?}", flown.score);
    }
}

#[test]
fn the_law_onboard_does_not_take_the_pause_between_two_estimates_for_a_freeze() {
    let yaml = "vehicle: cf21_brushless
path: {type: waypoints, points: [[0, 0, 1], [15, 0, 1]], speed: 3}
simulation: {drawn_errors: {position: 0.005}}";
    let flown = fly(written(yaml, &["command=onboard"]), 0);
    flown.assert_ends(Outcome::Completed);
    assert!(flown.most(|it| it.state.velocity.x) > 2.8 && flown.most(|it| it.status.margin) < 0.08);
}
