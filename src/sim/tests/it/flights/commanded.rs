//! Flights on velocity commands. The campaign has the random and the hostile ones.

use std::f64::consts::FRAC_PI_2;

use sidestep_control::Vector;
use sidestep_pilot::{
    Actuation, Outcome, Phase, Pilot, Plan, Reason, Request, Surroundings, Twist, TwistFrame,
};
use sidestep_record::{Distance, Sample, Scorer};
use sidestep_scenario::Scenario;
use sidestep_sim::{Conditions, Observation, Remote, Run};

use super::{Flown, MODES, fly, shipped, written};

const OPEN: &str = "path: {type: commanded, speed: 1}\nduration: 10\nsafety: {distance: 0.15}\n";
const WALL: &str = "obstacles: [{type: box, center: [1.55, 0, 1], size: [0.1, 40, 4]}]";

fn world(x: f64, y: f64, z: f64) -> Option<Twist> {
    Some(Twist { linear: Vector::new(x, y, z), frame: TwistFrame::World, ..Twist::default() })
}

fn body(forward: f64, turn: f64) -> Option<Twist> {
    Some(Twist { linear: Vector::x() * forward, angular: Vector::z() * turn, ..Twist::default() })
}

/// Flies what `sender` makes of each sample.
fn drive(scenario: Scenario, sender: impl Fn(&Sample) -> Option<Twist>) -> Flown {
    let (mut scorer, mut samples) = (Scorer::new(&scenario, &scenario.flights[0]), Vec::new());
    let mut run = Run::new(&scenario, &(&scenario.simulation).into(), 1);
    while let Some(Observation { sample, event, .. }) = run.next() {
        scorer.push(&sample);
        event.inspect(|event| scorer.event(event));
        sender(&sample).inspect(|twist| run.command_velocity(0, *twist));
        samples.push(sample);
    }
    Flown { score: scorer.finish(), samples, scenario, struck: None }
}

/// Flies `OPEN` with `more` in each command mode, and checks that it is completed safely.
fn in_each_mode(more: &str, sender: impl Fn(&Sample) -> Option<Twist>) -> [Flown; 3] {
    MODES.map(|mode| {
        let flown = drive(written(&format!("{OPEN}{more}"), &[mode]), &sender);
        flown.assert_ends(Outcome::Completed);
        flown
    })
}

impl Flown {
    /// The samples from one path time to another, in s.
    fn between(&self, from: f64, to: f64) -> impl DoubleEndedIterator<Item = &Sample> {
        self.following().filter(move |sample| (from..to).contains(&sample.status.path_time))
    }

    fn mean(&self, from: f64, to: f64, measure: impl Fn(&Sample) -> Vector) -> Vector {
        self.between(from, to).map(measure).sum::<Vector>() / self.between(from, to).count() as f64
    }
}

#[test]
fn in_free_space_a_steady_command_is_followed_within_5_percent() {
    let wind = "simulation: {wind: [-0.7, 0.7, 0]}";
    for (x, y, z) in [(1.0, 0.0, 0.0), (-0.3, 0.4, 0.2), (0.0, 0.1, 0.0)] {
        let wanted = Vector::new(x, y, z);
        for (flown, mode) in in_each_mode(wind, |_| world(x, y, z)).iter().zip(MODES) {
            let error = |from: u8| {
                let mean = flown.mean(from.into(), f64::from(from + 2), |it| it.state.velocity);
                (mean - wanted).norm() / wanted.norm()
            };
            let worst = (2..=8).map(error).fold(0.0, f64::max);
            println!("{mode}, {:.2} m/s: {:.1} % over any 2 s", wanted.norm(), 1e2 * worst);
            assert!(worst < 0.05);
            assert!(flown.between(2.0, 10.0).all(|it| !it.status.command_changed));
        }
    }
}

#[test]
fn a_command_in_the_body_frame_turns_with_the_nose_and_left_is_positive() {
    for (flown, mode) in in_each_mode("", |_| body(0.5, 1.0)).iter().zip(MODES) {
        let velocity = flown.mean(4.0, 10.0, |it| it.state.attitude.inverse() * it.state.velocity);
        let turn = flown.mean(4.0, 10.0, |it| it.state.attitude * it.state.body_rates).z;
        let error = (velocity - Vector::x() * 0.5).norm() / 0.5;
        println!("{mode}, in a turn: {:.1} % off, at {turn:.3} rad/s", 1e2 * error);
        assert!(error < 0.05 && (turn - 1.0).abs() < 0.05);
    }
}

#[test]
fn it_stops_short_of_a_wall_says_so_and_leaves_it_as_soon_as_it_is_asked() {
    let there_and_back =
        |it: &Sample| world(if it.status.path_time < 7.0 { 1.0 } else { -1.0 }, 0.0, 0.0);
    for flown in in_each_mode(WALL, there_and_back) {
        assert!(flown.between(4.0, 7.0).all(|it| it.status.command_changed));
        assert!(flown.between(4.0, 7.0).all(|it| (0.15..0.3).contains(&it.clearance.unwrap())));
        assert!(flown.mean(8.7, 9.2, |it| it.state.velocity).x < -0.95);
        assert!(flown.between(8.0, 10.0).all(|it| !it.status.command_changed));
    }
}

#[test]
fn it_slides_along_a_wall_and_along_the_fence_at_the_speed_that_the_command_has_that_way() {
    let fence = "safety.fence={min: [-20, -20, 0], max: [1, 20, 2]}";
    for along in [0.15, 0.7] {
        let push = |_: &Sample| world(0.7, along, 0.0);
        let fenced = drive(written(OPEN, &[fence]), push);
        assert!(fenced.most(|it| it.state.position.x) < 1.0);
        for flown in in_each_mode(WALL, push).iter().chain([&fenced]) {
            let velocity = flown.mean(5.0, 10.0, |it| it.state.velocity);
            assert!((velocity - Vector::y() * along).norm() < 0.05 * along, "{velocity}");
        }
    }
}

#[test]
fn it_slides_round_a_pillar_and_through_a_door_that_it_is_aimed_beside() {
    let pillar = "obstacles: [{type: cylinder, center: [1, 0.05, 1], radius: 0.2, height: 4}]";
    let door = "obstacles:
      - {type: box, center: [1.5, 2.2, 1], size: [0.1, 4, 4]}
      - {type: box, center: [1.5, -2.4, 1], size: [0.1, 4, 4]}";
    for flown in [pillar, door].iter().flat_map(|more| in_each_mode(more, |_| body(1.0, 0.0))) {
        assert!(flown.most(|it| it.state.position.x) > 5.0);
        assert!(flown.most(|it| it.state.velocity.xy().norm()) < 1.1);
    }
}

#[test]
fn it_neither_dives_into_the_floor_nor_flies_faster_than_its_limit() {
    for flown in in_each_mode("", |_| world(3.0, 0.0, -3.0)) {
        assert!(flown.between(0.0, 10.0).all(|it| it.state.position.z > 0.1));
        assert!(flown.between(0.0, 10.0).all(|it| it.state.velocity.norm() < 1.1));
        assert!(flown.between(1.0, 10.0).all(|it| it.status.command_changed));
    }
}

#[test]
fn silence_nan_and_a_wild_value_each_give_a_hover_and_a_reason() {
    let faults = [
        (None, Reason::NoCommand),
        (world(f64::NAN, 0.0, 0.0), Reason::BadCommand),
        (world(0.0, 1e3, 0.0), Reason::BadCommand),
        (body(0.5, f64::INFINITY), Reason::BadCommand),
    ];
    for (fault, reason) in faults {
        let sender = |it: &Sample| {
            if (2.0..7.0).contains(&it.status.path_time) { fault } else { body(1.0, 0.0) }
        };
        for flown in in_each_mode("", sender) {
            assert!(flown.between(2.6, 7.0).all(|it| it.status.reason == Some(reason)));
            assert!(flown.mean(5.0, 7.0, |it| it.state.velocity).norm() < 0.02);
            assert!(flown.between(7.1, 10.0).all(|it| it.status.reason.is_none()));
            assert!(flown.mean(9.0, 10.0, |it| it.state.velocity).x > 0.95);
        }
    }
}

#[test]
fn a_flight_that_is_only_told_to_hover_ends_by_its_hold_time() {
    let scenario = written(OPEN, &["duration=null", "safety.hold_time=4"]);
    drive(scenario, |_| body(0.0, 0.0)).assert_ends(Outcome::Aborted(Reason::TimedOut));
}

#[test]
fn with_no_sender_at_all_it_hovers_over_its_start_and_lands() {
    let flown = fly(shipped("commanded", &["start=[0.5, -1, 0]", "path.height=0.8"]), 1);
    flown.assert_ends(Outcome::Completed);
    assert!(flown.trail().all(|at| (at - Vector::new(0.5, -1.0, 0.8)).norm() < 0.06));
}

#[test]
fn it_dodges_a_ball_that_would_press_it_against_the_wall_that_it_is_pushed_at() {
    let ball = "{type: sphere, center: [-2, 0, 0.5], radius: 0.3, velocity: [0.5, 0, 0]}]";
    in_each_mode(&WALL.replace("}]", &format!("}}, {ball}")), |_| body(1.0, 0.0));
}

#[test]
fn with_a_camera_it_turns_to_where_it_is_sent_and_stops_for_what_it_sees_there() {
    let sensed = "yaw: along_path
obstacles: [{type: box, center: [0, 1.55, 1], size: [8, 0.1, 4], sensed: true}]";
    let flown =
        drive(written(&format!("{OPEN}{sensed}"), &["path.frame=world"]), |_| world(0.0, 1.0, 0.0));
    flown.assert_ends(Outcome::Completed);
    let last = flown.following().next_back().unwrap();
    assert!((last.state.attitude.euler_angles().2 - FRAC_PI_2).abs() < 0.1);
    assert!(last.clearance.unwrap() < 0.4, "{last:?}");
}

#[test]
fn two_vehicles_that_are_driven_at_each_other_keep_their_distance() {
    let pair = "duration: 12\nvehicles:
      - {name: a, start: [-1, 0, 0], path: {type: commanded, speed: 1}}
      - {name: b, start: [1, 0, 0], path: {type: commanded, speed: 1}}";
    for mode in MODES {
        let scenario = written(pair, &[mode]);
        let mut scorers = [0, 1].map(|index| Scorer::new(&scenario, &scenario.flights[index]));
        let mut run = Run::new(&scenario, &(&scenario.simulation).into(), 1);
        let mut places = [Vector::zeros(); 2];
        while let Some(Observation { vehicle, sample, .. }) = run.next() {
            scorers[vehicle].push(&sample);
            places[vehicle] = sample.state.position;
            let way = (places[1 - vehicle] - places[vehicle]).normalize();
            if sample.status.phase == Phase::Follow {
                world(way.x, way.y, way.z).inspect(|twist| run.command_velocity(vehicle, *twist));
            }
        }
        for score in scorers.iter().map(Scorer::finish) {
            assert!(score.passed && score.distance == Distance::Kept, "{score:#?}");
            assert!(score.commands_changed.unwrap() > 0.5, "{score:#?}");
        }
    }
}

#[test]
fn a_hold_overrides_the_commands_until_a_start_and_no_step_allocates() {
    // The last two are the paper's model, and a vehicle that follows the reference, as in
    // Crazyswarm2's simulator.
    for actuation in [Actuation::Rates, Actuation::Ideal, Actuation::Reference] {
        let model = if actuation == Actuation::Ideal { "ideal" } else { "realistic" };
        let mut scenario =
            written(&format!("{OPEN}{WALL}"), &[&format!("simulation.model={model}")]);
        let (bodies, mut flight) = (scenario.known_bodies(), scenario.flights.remove(0));
        flight.settings.actuation = actuation;
        let conditions = Conditions::from(&scenario.simulation);
        let mut vehicle = Remote::new(&flight.settings, flight.start, &conditions, 1);
        let mut pilot = Pilot::new(flight.settings.clone());
        pilot.set_plan(Plan::new(flight.course, &flight.settings));
        let mut requests = vec![(4.0, Request::Start), (0.5, Request::Hold), (0.0, Request::Start)];
        let (mut held, mut farthest) = (0.0_f64, 0.0_f64);
        while pilot.status().phase != Phase::Done && vehicle.time() < 60.0 {
            let time = pilot.status().path_time;
            requests.pop_if(|(due, _)| *due <= time).inspect(|(_, it)| pilot.request(*it).unwrap());
            while let Some(state) = vehicle.receive() {
                let surroundings = Surroundings { bodies: &bodies, blind: false };
                let heap = allocation_counter::measure(|| {
                    pilot.command_velocity(body(1.0, 0.0));
                    pilot.step(&state, &surroundings);
                });
                assert_eq!(heap.count_total, 0);
                // The same state gets the same command.
                vehicle.send(&pilot.step(&state, &surroundings));
            }
            vehicle.step();
            farthest = farthest.max(vehicle.truth().position.x);
            held = if time < 4.0 { farthest } else { held };
        }
        assert_eq!(pilot.status().outcome, Some(Outcome::Completed));
        // A vehicle that follows the reference with its own controller is given a wider margin.
        let widest = if actuation == Actuation::Reference { 0.4 } else { 0.3 };
        let gap = 1.5 - farthest;
        assert!(held < 0.7 && (0.15..widest).contains(&gap), "{actuation:?}: {held}, {gap}");
    }
}
