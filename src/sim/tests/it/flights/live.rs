//! What reaches a pilot in mid-flight: plans, requests, obstacles and nonsense.

use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Body, Course, PathSpec, Shape};
use sidestep_pilot::*;
use sidestep_sim::{Conditions, Remote};

struct Bench {
    pilot: Pilot,
    remote: Remote,
    bodies: Vec<Body>,
    blind: bool,
    commands: Vec<Command>,
}

fn line(to: Vector) -> Plan {
    let spec = PathSpec::Waypoints { points: vec![Vector::z(), to], closed: false };
    Plan::new(Course::new(&spec, 1.0).unwrap(), &Settings::default())
}

impl Bench {
    /// At 1 m/s along x, 1 m up.
    fn cruising() -> Self {
        Self::cruising_with(Settings::default())
    }

    /// Asked to start from `start`.
    fn new(settings: Settings, start: Vector) -> Self {
        let remote = Remote::new(&settings, start, &Conditions::default(), 3);
        let mut pilot = Pilot::new(settings);
        pilot.set_plan(line(Vector::new(8.0, 0.0, 1.0)));
        pilot.request(Request::Start).unwrap();
        Self { pilot, remote, bodies: vec![], blind: false, commands: vec![] }
    }

    fn cruising_with(settings: Settings) -> Self {
        let mut bench = Self::new(settings, Vector::z());
        bench.run(3.0);
        assert!((bench.remote.truth().velocity.x - 1.0).abs() < 0.03);
        bench
    }

    /// `time` (s) into a dash of 4 m along x, at up to `speed` (m/s).
    fn dashing(speed: f64, time: f64) -> Self {
        let points = vec![Vector::z(), Vector::new(4.0, 0.0, 1.0)];
        let course = Course::new(&PathSpec::Setpoints { points, hold: 2.0 }, speed).unwrap();
        let mut bench = Self::new(Settings::default(), Vector::z());
        bench.pilot.set_plan(Plan::new(course, &Settings::default()));
        while bench.pilot.status().target.x == 0.0 {
            bench.run(0.01);
        }
        bench.run(time);
        bench
    }

    fn run(&mut self, time: f64) {
        self.run_with(time, |state| state);
    }

    /// Flies for `time` (s) with each state changed on its way. Gives the least clearance.
    fn run_with(&mut self, time: f64, mut change: impl FnMut(State) -> State) -> f64 {
        let (end, mut least) = (self.remote.time() + time, f64::INFINITY);
        while self.remote.time() < end {
            while let Some(state) = self.remote.receive() {
                let surroundings = Surroundings { bodies: &self.bodies, blind: self.blind };
                let command = self.pilot.step(&change(state), &surroundings);
                assert!((command.thrust + (command.torque + command.body_rates).sum()).is_finite());
                self.remote.send(&command);
                self.commands.push(command);
            }
            self.remote.step();
            let position = self.remote.truth().position;
            least = self
                .bodies
                .iter()
                .map(|body| body.after(0.0).distance(&position))
                .fold(least, f64::min);
        }
        least
    }

    fn state(&self) -> (Phase, Option<Reason>) {
        (self.pilot.status().phase, self.pilot.status().reason)
    }
}

#[test]
fn a_new_path_makes_no_jump_in_the_command() {
    let mut bench = Bench::cruising();
    let before = bench.commands.len();
    let goal = Vector::new(-1.0, 1.0, 1.5);
    assert!(bench.pilot.set_plan(line(goal)).is_some());
    bench.run(12.0);
    // A twin with the same noise keeps its path, so all of the difference is the new path's.
    let mut twin = Bench::cruising();
    twin.run(0.1);
    let [a, b] = [&twin, &bench].map(|bench| bench.commands[before]);
    let jump = ((a.thrust - b.thrust).abs(), (a.body_rates - b.body_rates).norm());
    println!("the thrust and the rates jump by {jump:?}");
    // The first 10 ms of fading 1 m/s away take 0.18 rad/s.
    assert!(jump.0 < 0.001 && jump.1 < 0.25);
    assert!((bench.remote.truth().position - goal).norm() < 0.01);
    assert_eq!(bench.state(), (Phase::Follow, None), "it waits there for what comes next");
    bench.pilot.request(Request::Land).unwrap();
    bench.run(8.0);
    assert_eq!(bench.pilot.status().outcome, Some(Outcome::Completed));
}

/// Flies to x = 8 m with the path that `next` makes from the vehicle's position, sent every `period`
/// (s). Gives the time that it took, and the most that the vehicle was off its height.
fn streamed(bodies: &[Body], period: f64, next: impl Fn(Vector) -> Vec<Vector>) -> (f64, f64) {
    let mut bench = Bench::cruising();
    bench.bodies = bodies.to_vec();
    let (mut due, mut off_height) = (0.0, 0.0_f64);
    while bench.remote.truth().position.x < 7.9 {
        let (time, position) = (bench.remote.time(), bench.remote.truth().position);
        assert!(
            time < 30.0 && bench.state() == (Phase::Follow, None),
            "{:?} at {position}",
            bench.state()
        );
        if time >= due && period.is_finite() {
            let spec = PathSpec::Waypoints { points: next(position), closed: false };
            bench.pilot.set_plan(Plan::new(Course::new(&spec, 1.0).unwrap(), &Settings::default()));
            due = time + period;
        }
        assert!(bench.run_with(0.01, |state| state) >= 0.1);
        off_height = off_height.max((position.z - 1.0).abs());
    }
    (bench.remote.time(), off_height)
}

#[test]
fn a_path_that_is_sent_again_or_planned_anew_is_flown_on_at_full_speed() {
    let end = Vector::new(8.0, 0.0, 1.0);
    let pole = Shape::Cylinder { radius: 0.2, height: 4.0 };
    for bodies in [vec![], vec![Body::fixed(pole, Vector::new(5.0, 0.0, 1.0))]] {
        let (once, _) = streamed(&bodies, f64::INFINITY, |_| vec![]);
        for period in [1.0, 0.3, 0.1] {
            let same = streamed(&bodies, period, |_| vec![Vector::z(), end]);
            // From where a planner last saw the vehicle.
            let anew =
                streamed(&bodies, period, |at| vec![Vector::new(at.x - 0.1, at.y, 1.0), end]);
            for (time, off_height) in [same, anew] {
                let leeway = if bodies.is_empty() { 0.1 } else { 0.6 };
                assert!(
                    time < once + leeway && off_height < 0.06,
                    "{period}: {same:?} {anew:?} against {once}"
                );
            }
        }
    }
}

#[test]
fn a_flown_path_is_flown_again_only_after_a_pause() {
    let (mut bench, end) = (Bench::cruising(), Vector::new(8.0, 0.0, 1.0));
    for _ in 0..15 {
        bench.pilot.set_plan(line(end));
        bench.run(1.0);
    }
    assert!((bench.remote.truth().position - end).norm() < 0.03);
    bench.run(3.0);
    bench.pilot.set_plan(line(end));
    bench.run(4.0);
    assert!(bench.remote.truth().position.x < 6.0);
}

#[test]
fn landing_as_soon_as_the_progress_is_whole_completes_the_flight() {
    let mut bench = Bench::cruising();
    while bench.pilot.status().progress < 1.0 {
        bench.run(0.01);
    }
    bench.pilot.request(Request::Land).unwrap();
    bench.run(8.0);
    assert_eq!(bench.pilot.status().outcome, Some(Outcome::Completed));
}

#[test]
fn a_lap_that_is_sent_in_flight_and_held_up_is_still_flown_whole() {
    let mut settings = Settings::default();
    (settings.duration, settings.whole_path) = (Some(5.0), true);
    let mut bench = Bench::cruising_with(settings.clone());
    let (x, y, z) = ("2 + cos(s)".into(), "sin(s)".into(), "1".into());
    let circle = PathSpec::Parametric { x, y, z, s: [0.0, std::f64::consts::TAU] };
    bench.pilot.set_plan(Plan::new(Course::new(&circle, 1.0).unwrap(), &settings));
    bench.run(5.0);
    bench.pilot.request(Request::Hold).unwrap();
    bench.run(3.0);
    bench.pilot.request(Request::Start).unwrap();
    bench.run(20.0);
    let Status { outcome, progress, .. } = bench.pilot.status();
    assert!(outcome == Some(Outcome::Completed) && (1.0..1.01).contains(&progress), "{progress}");
}

#[test]
fn a_hold_stops_the_vehicle_until_it_is_told_to_go_on() {
    let mut bench = Bench::cruising();
    bench.pilot.request(Request::Hold).unwrap();
    bench.run(4.0);
    assert_eq!(bench.state(), (Phase::Hold, Some(Reason::Requested)));
    let held = bench.remote.truth().position;
    bench.run(2.0);
    assert!((bench.remote.truth().position - held).norm() < 0.03);
    bench.pilot.request(Request::Start).unwrap();
    bench.run(20.0);
    assert_eq!(bench.pilot.status().outcome, Some(Outcome::Completed));
    assert!((bench.remote.truth().position.x - 8.0).abs() < 0.03);
    assert_eq!(bench.pilot.request(Request::Start), Err(Refusal::Over));
}

#[test]
fn a_wall_that_appears_inside_the_barriers_horizon_is_not_hit() {
    let mut bench = Bench::cruising();
    let centre = bench.remote.truth().position + Vector::x() * 0.55;
    bench.bodies.push(Body::fixed(Shape::Box { size: Vector::new(0.02, 1.0, 1.0) }, centre));
    assert!(bench.run_with(25.0, |state| state) >= 0.1);
    assert_eq!(bench.pilot.status().outcome, Some(Outcome::Completed));
}

#[test]
fn a_wall_that_appears_at_any_time_of_a_dash_is_not_hit() {
    for time in (0..12).map(|step| 0.07 * f64::from(step)) {
        let mut bench = Bench::dashing(1.0, time);
        let centre = bench.remote.truth().position + Vector::x() * 0.55;
        bench.bodies.push(Body::fixed(Shape::Box { size: Vector::new(0.02, 1.0, 1.0) }, centre));
        let least = bench.run_with(25.0, |state| state);
        assert!(least >= 0.1, "{least} m after {time} s");
        assert_eq!(bench.pilot.status().outcome, Some(Outcome::Completed));
    }
}

#[test]
fn a_hold_ends_a_dash_and_the_setpoint_is_flown_to_afterwards() {
    for time in [0.1, 0.3, 0.6, 1.0] {
        let mut bench = Bench::dashing(2.0, time);
        let before = bench.remote.truth().position;
        bench.pilot.request(Request::Hold).unwrap();
        bench.run(4.0);
        let (held, speed) = (bench.remote.truth().position, bench.remote.truth().velocity.norm());
        assert!((held - before).norm() < 1.4 && speed < 0.05, "from {before} to {held}");
        bench.pilot.request(Request::Start).unwrap();
        bench.run(20.0);
        assert_eq!(bench.pilot.status().outcome, Some(Outcome::Completed));
        // Its time is over by then, so it lands as soon as the setpoint is reached.
        let end = bench.remote.truth().position;
        assert!((end.x - 4.0).abs() < 0.05, "{end}");
    }
}

#[test]
fn blindness_holds_the_vehicle_and_then_lands_it() {
    let mut bench = Bench::cruising();
    bench.blind = true;
    bench.run(2.0);
    assert_eq!(bench.state(), (Phase::Hold, Some(Reason::Blind)));
    bench.blind = false;
    bench.run(3.0);
    assert_eq!(bench.state(), (Phase::Follow, None));
    bench.blind = true;
    bench.run(10.0);
    assert_eq!(bench.pilot.status().outcome, Some(Outcome::Aborted(Reason::Blind)));
}

/// Blinds a vehicle on the floor for `time` (s), once its motors have run for `spooled` (s).
fn blind_while_spooling(bench: &mut Bench, spooled: f64, time: f64) {
    while bench.state().0 == Phase::Idle {
        bench.run(0.01);
    }
    bench.run(spooled);
    bench.blind = true;
    bench.run(time);
    bench.blind = false;
}

#[test]
fn a_moment_of_blindness_on_the_floor_does_not_end_the_flight() {
    for actuation in [Actuation::Rates, Actuation::Torque] {
        let mut restarted = 0;
        // From the first turn of the motors until after lift-off.
        for spooled in (0..32).map(|step| 0.05 * f64::from(step)) {
            let mut settings = Settings::default();
            settings.actuation = actuation;
            let mut bench = Bench::new(settings, Vector::zeros());
            blind_while_spooling(&mut bench, spooled, 0.3);
            if bench.state() == (Phase::Idle, Some(Reason::Blind)) {
                assert_eq!(bench.commands.last().unwrap().thrust, 0.0);
                restarted += 1;
            }
            bench.run(30.0);
            assert_eq!(bench.pilot.status().outcome, Some(Outcome::Completed), "{spooled} s");
        }
        assert!((8..32).contains(&restarted), "{restarted}");
    }
}

#[test]
fn blindness_on_the_floor_that_lasts_or_keeps_coming_back_ends_the_flight() {
    for times in [&[3.5][..], &[0.1; 3]] {
        let mut bench = Bench::new(Settings::default(), Vector::zeros());
        times.iter().for_each(|&time| blind_while_spooling(&mut bench, 0.2, time));
        assert_eq!(bench.pilot.status().outcome, Some(Outcome::Aborted(Reason::Blind)));
    }
}

#[test]
fn a_stray_state_is_passed_over() {
    let strays: [fn(State) -> State; 4] = [
        |state| State { position: state.position + Vector::x(), ..state },
        |state| State { time: f64::NAN, ..state },
        |state| State { body_rates: Vector::repeat(f64::INFINITY), ..state },
        |state| State { time: state.time - 0.2, ..state },
    ];
    for stray in strays {
        let mut bench = Bench::cruising();
        bench.run_with(0.015, stray);
        bench.run(2.0);
        assert_eq!(bench.state(), (Phase::Follow, None));
        assert!((bench.remote.truth().position - Vector::z()).yz().norm() < 0.01);
    }
}

#[test]
fn a_position_that_is_not_a_number_brings_the_vehicle_down() {
    let mut bench = Bench::cruising();
    bench.run_with(12.0, |state| State { position: Vector::repeat(f64::NAN), ..state });
    assert_eq!(bench.pilot.status().outcome, Some(Outcome::Aborted(Reason::PositionLost)));
    assert_eq!(bench.remote.truth().position.z, 0.0);
}

#[test]
fn a_position_that_comes_back_is_used_to_land_beside_an_obstacle() {
    let mut bench = Bench::cruising();
    let below = bench.remote.truth().position.xy().push(0.1) + Vector::x() * 0.5;
    bench.bodies.push(Body::fixed(Shape::Box { size: Vector::new(1.0, 0.6, 0.2) }, below));
    bench.run_with(0.3, |state| State { position_lost: true, ..state });
    assert!(bench.run_with(20.0, |state| state) >= 0.1);
    assert_eq!(bench.pilot.status().outcome, Some(Outcome::Aborted(Reason::PositionLost)));
}

#[test]
fn a_heading_that_is_still_settling_keeps_the_motors_off() {
    let mut bench = Bench::new(Settings::default(), Vector::zeros());
    let heading = |time: f64| 1.5 * (-time / 1.5).exp();
    bench.run_with(6.0, |state| State {
        attitude: Attitude::from_euler_angles(0.0, 0.0, heading(state.time)) * state.attitude,
        ..state
    });
    let first = bench.commands.iter().find(|command| command.thrust > 0.0).unwrap();
    assert!(heading(first.answers) < 0.2, "{first:?}");
}

#[test]
fn an_estimate_that_keeps_resetting_on_the_floor_never_starts_the_motors() {
    let mut bench = Bench::new(Settings::default(), Vector::x());
    bench.run_with(12.0, |state| match (state.time * 100.0).round() % 10.0 {
        5.0 => State { position: Vector::zeros(), ..state },
        _ => state,
    });
    assert_eq!(bench.pilot.status().outcome, Some(Outcome::Aborted(Reason::PositionJump)));
    assert!(bench.commands.iter().all(|command| command.thrust == 0.0));
}

#[test]
fn a_hold_that_nobody_ends_lands_the_vehicle() {
    let mut settings = Settings::default();
    settings.hold_time = 5.0;
    let mut held = Bench::cruising_with(settings.clone());
    held.pilot.request(Request::Hold).unwrap();
    // At the end of a path that was sent in flight, it waits for another.
    let mut waiting = Bench::cruising_with(settings);
    waiting.pilot.set_plan(line(Vector::new(3.0, 0.0, 1.0)));
    for mut bench in [held, waiting] {
        bench.run(4.5);
        assert_ne!(bench.state().0, Phase::Land);
        bench.run(20.0);
        assert_eq!(bench.pilot.status().outcome, Some(Outcome::Aborted(Reason::TimedOut)));
    }
}

#[test]
fn a_landing_that_is_held_up_goes_on_and_does_not_drop_the_vehicle() {
    let mut bench = Bench::cruising();
    bench.pilot.request(Request::Land).unwrap();
    // Lifelike, but it never sinks below 0.8 m, and the vehicle is really higher.
    bench.run_with(15.0, |state| match state.position.z < 0.8 {
        true => State { position: state.position.xy().push(0.8), ..state },
        false => state,
    });
    assert_eq!(bench.state().0, Phase::Done);
    let last = bench.commands.iter().rev().find(|command| command.thrust > 0.0).unwrap();
    assert!(last.thrust < 0.7 * Settings::default().airframe.weight(), "it was cut at {last:?}");
}
