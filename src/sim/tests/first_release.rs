//! A program written against release 0.1.0, with only what `cargo doc` showed of it.
//!
//! Never edit this file. If it stops building or passing, so have users' programs.

// Later releases may deprecate what this uses, and later compilers may have new lints.
#![allow(warnings, clippy::all)]

use sidestep_control::{Attitude, Curve, CurveJets, Jet, Vector, VectorJet};
use sidestep_geometry::{Body, Course, CourseShape, Epoch, PathSpec, Piece, Shape};
use sidestep_pilot::{
    Actuation, Airframe, Command, Fence, Gains, Heading, Law, Outcome, Phase, Pilot, Plan,
    Reference, Request, Settings, State, Surroundings,
};
use sidestep_record::{Distance, Ending};
use sidestep_scenario::{Scenario, Simulation};
use sidestep_sim::{Conditions, Remote, Run};

/// In s. The flights here take about a tenth of it.
const TIME_LIMIT: f64 = 200.0;

const ROUND_A_BALL: &str = "
version: 1
path: {type: waypoints, points: [[-1, 0, 1], [1, 0, 1]], speed: 0.3}
obstacles:
  - {type: sphere, center: [0, 0, 1], radius: 0.2}
safety: {distance: 0.1}
";

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.airframe = Airframe {
        mass: 0.0319,
        inertia: Vector::new(16.8e-6, 16.8e-6, 29.8e-6),
        arm: 0.046,
        motor_thrust_min: 0.0128,
        motor_thrust_max: 0.12,
        torque_per_thrust: 0.00735,
        motor_lag: 0.145,
        drag: 0.0147,
        brushless: false,
    };
    settings.gains = Gains {
        convergence: 2.0,
        position: 6.0,
        velocity: 5.0,
        attitude: 8.0,
        rate: 16.0,
        yaw: 2.0,
        barrier: 6.0,
    };
    settings.actuation = Actuation::Rates;
    settings.law = Law::Hardened;
    settings.heading = Heading::Initial;
    settings.distance = 0.1;
    settings.fence = Some(Fence { min: Vector::new(-3.0, -3.0, 0.0), max: Vector::repeat(3.0) });
    settings
}

#[test]
fn a_pilot_flies_a_remote_in_the_callers_own_loop() {
    let settings = settings();
    let (start, end) = (Vector::new(0.0, 0.0, 1.0), Vector::new(2.0, 0.0, 1.0));
    let spec = PathSpec::Waypoints { points: vec![start, end], closed: false };
    let bodies = [Body {
        shape: Shape::Sphere { radius: 0.2 },
        position: Vector::new(1.0, 1.0, 1.0),
        velocity: Vector::zeros(),
        epoch: Epoch::PathStart,
    }];
    let mut remote = Remote::new(&settings, Vector::zeros(), &Conditions::default(), 1);
    let mut pilot = Pilot::new(settings.clone());
    pilot.set_plan(Plan::new(Course::new(&spec, 0.3).unwrap(), &settings));
    pilot.request(Request::Start).unwrap();

    let (mut errors, mut from_end) = (Vec::new(), f64::INFINITY);
    while pilot.status().phase != Phase::Done {
        assert!(remote.time() < TIME_LIMIT, "{:?}", pilot.status());
        while let Some(state) = remote.receive() {
            remote.send(&pilot.step(&state, &Surroundings { bodies: &bodies, blind: false }));
        }
        remote.step();

        let position = remote.truth().position;
        assert!(bodies[0].after(0.0).distance(&position) >= settings.distance);
        from_end = from_end.min((position - end).norm());
        if pilot.status().phase == Phase::Follow {
            errors.push(position.y.hypot(position.z - 1.0));
        }
    }

    assert_eq!(pilot.status().outcome, Some(Outcome::Completed));
    let error =
        (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
    assert!(error < 0.05, "{error} m RMS from the path");
    assert!(from_end < 0.1, "{from_end} m from the path's end");
    assert!(remote.truth().position.z < 0.1, "it has not landed");
}

#[test]
fn a_scenario_is_flown_round_its_obstacle() {
    let scenario = Scenario::parse(ROUND_A_BALL, "ball.yaml".as_ref(), &[]).unwrap();
    let conditions = Conditions::from(&scenario.simulation);

    let (mut outcome, mut furthest) = (None, f64::NEG_INFINITY);
    for observation in Run::new(&scenario, &conditions, 1) {
        let state = observation.sample.state;
        assert!(state.time < TIME_LIMIT);
        assert!((state.position - Vector::z()).norm() - 0.2 >= 0.1, "too close: {state:?}");
        furthest = furthest.max(state.position.x);
        outcome = observation.sample.status.outcome;
    }
    assert_eq!(outcome, Some(Outcome::Completed));
    assert!(furthest > 0.9, "it only reached x = {furthest} m");

    let scores = Run::new(&scenario, &conditions, 1).scores();
    let [score] = &scores[..] else { panic!("{} scores for one vehicle", scores.len()) };
    assert_eq!((score.outcome, score.distance), (Ending::Completed, Distance::Kept));
    assert!(score.passed && !score.crashed);
    assert!(score.min_clearance.unwrap() >= 0.1);
}

// What follows only has to build.

fn signals() -> (State, Command) {
    let zero = Vector::zeros();
    let state = State {
        time: 0.0,
        position: zero,
        velocity: zero,
        attitude: Attitude::identity(),
        body_rates: zero,
        answered: None,
        hover_thrust: None,
        battery: Some(4.0),
        position_lost: false,
    };
    let reference = Reference { position: zero, velocity: zero, acceleration: zero, yaw: 0.0 };
    let command =
        Command { answers: 0.0, arm: true, thrust: 0.3, torque: zero, body_rates: zero, reference };
    (state, command)
}

fn matches_of_the_pilot(settings: &Settings, request: Request, phase: Phase, outcome: Outcome) {
    match settings.actuation {
        Actuation::Rates | Actuation::Torque | Actuation::Ideal | Actuation::Reference => {}
    }
    match settings.law {
        Law::Hardened | Law::Published => {}
    }
    match settings.heading {
        Heading::Initial | Heading::Fixed(_) | Heading::AlongPath | Heading::Towards(_) => {}
    }
    match request {
        Request::Start | Request::Hold | Request::Land | Request::Stop => {}
    }
    match phase {
        Phase::Idle | Phase::TakeOff | Phase::Join | Phase::Follow => {}
        Phase::Hold | Phase::Land | Phase::Done => {}
    }
    match outcome {
        Outcome::Completed | Outcome::Aborted(_) => {}
    }
}

fn matches_of_the_geometry(body: Body, spec: PathSpec, course: Course, piece: Piece) {
    match body.shape {
        Shape::Sphere { radius } => {}
        Shape::Box { size } => {}
        Shape::Cylinder { radius, height } => {}
        Shape::Cloud(cloud) => {}
    }
    match body.epoch {
        Epoch::PathStart | Epoch::VehicleTime(_) => {}
    }
    match spec {
        PathSpec::Parametric { x, y, z, s: [from, to] } => {}
        PathSpec::Waypoints { points, closed } => {}
        PathSpec::Polynomial { pieces, position } => {}
        PathSpec::Setpoints { points, hold } => {}
    }
    match course.shape {
        CourseShape::Curve(path) => {}
        CourseShape::Setpoints { points, hold } => {}
    }
    let Piece { duration, coefficients } = piece;
}

struct Point;

impl Curve for Point {
    fn jets(&self, _: Jet<4>, _: Jet<4>) -> CurveJets {
        let zero = VectorJet::constant(Vector::zeros());
        CurveJets { point: zero, tangent: zero, drift: zero }
    }
}

fn what_is_copied_and_shared(scenario: &Scenario, cloud: &sidestep_geometry::Cloud) {
    fn plain<T: Copy + PartialEq + Send + Sync>() {}
    fn shared(_: impl Send + Sync) {}
    plain::<Conditions>();
    plain::<Simulation>();
    shared(Pilot::new(settings()));
    shared(scenario.bodies());
    shared(cloud.centers());
}
