//! The paper's two theorems, for its own law on the ideal model with no pilot, and what they leave
//! open. `--nocapture` prints the figures.

use std::f64::consts::{FRAC_2_PI, TAU};

use nalgebra::Matrix3;
use sidestep_control::*;
use sidestep_geometry::{Course, CourseShape, PathSpec, Shape};
use sidestep_pilot::{Actuation, Airframe, Command, Settings};
use sidestep_sim::{Conditions, Remote};

const STEP: f64 = 0.001;
const FIELD: FieldGains = FieldGains { speed: 0.3, convergence: 5.0 };
const INERTIA: f64 = Airframe::CF21.inertia.data.0[0][0];
const GAINS: BacksteppingGains = BacksteppingGains {
    k_p: 4.0,
    k_v: 3.0,
    k_o: 5.0,
    k_pv: 1.0,
    k_pvo: 10.0 * INERTIA,
    k_omega: Vector::new(8.0 * INERTIA, 8.0 * INERTIA, 8.0 * INERTIA),
    k_t: 8.0,
};

/// Flies a circle from a hover at `start`, on the input that `filter` makes of the nominal law.
fn fly(
    start: Vector,
    time: f64,
    filter: impl FnMut(&Dynamics, &Motion, &Field, Backstepping) -> Input,
) {
    let (x, y, z) = ("cos(s)".into(), "sin(s)".into(), "1 + 0.1*sin(2*s)".into());
    fly_along(&PathSpec::Parametric { x, y, z, s: [0.0, TAU] }, FIELD.speed, start, time, filter);
}

/// As [`fly`], along `path` at `speed` (m/s).
fn fly_along(
    path: &PathSpec,
    speed: f64,
    start: Vector,
    time: f64,
    mut filter: impl FnMut(&Dynamics, &Motion, &Field, Backstepping) -> Input,
) {
    let course = Course::new(path, speed).unwrap();
    let CourseShape::Curve(path) = course.shape else { unreachable!() };
    let mut settings = Settings::default();
    settings.actuation = Actuation::Ideal;
    let Airframe { mass, inertia, .. } = settings.airframe;
    let dynamics = Dynamics::new(mass, Matrix3::from_diagonal(&inertia));
    let mut remote = Remote::new(&settings, start, &Conditions::default(), 0);
    let mut motion = Motion { thrust: mass * GRAVITY, ..Motion::default() };
    let mut input = Input::default();
    while remote.time() < time {
        let state = remote.receive().unwrap();
        (motion.position, motion.velocity) = (state.position, state.velocity);
        (motion.attitude, motion.body_rates) = (state.attitude, state.body_rates);
        // An input that is held for a step is right to second order if it is that of mid-step.
        let middle = dynamics.advance(&motion, &input, STEP / 2.0);
        let (closest, position) =
            (path.closest(&middle.position, 0.0), dynamics.position_jet(&middle));
        let field =
            published_field(&path, closest, 1.0, 0.0, position, &FieldGains { speed, ..FIELD });
        let yaw_rate = yaw_law(&middle, Jet::constant(0.5), 2.0);
        let nominal = backstepping(&dynamics, &middle, &field, yaw_rate, &GAINS);
        input = filter(&dynamics, &middle, &field, nominal);
        remote.send(&Command { thrust: middle.thrust, torque: input.torque, ..Command::default() });
        remote.step();
        motion = dynamics.advance(&motion, &input, STEP);
    }
}

#[test]
fn the_lyapunov_function_falls_at_the_stated_rate() {
    let mut history = Vec::new();
    fly(Vector::new(1.3, 0.2, 0.8), 3.0, |_, _, field, law| {
        let distance = field.offset.value().norm();
        let closing = FIELD.speed * FRAC_2_PI * (FIELD.convergence * distance).atan();
        let rate = law.dissipation + GAINS.k_pvo * GAINS.k_pv * GAINS.k_p * distance * closing;
        history.push((law.lyapunov, rate));
        law.input
    });
    // Mid-step is predicted with the last input, which takes a few steps to mean something.
    for pair in history[4..].windows(2) {
        let (fall, stated) = ((pair[0].0 - pair[1].0) / STEP, (pair[0].1 + pair[1].1) / 2.0);
        assert!((fall / stated - 1.0).abs() < 0.002, "V falls at {fall}, and not at {stated}");
    }
    assert!(history.last().unwrap().0 < 1e-4 * history[0].0);
}

#[test]
fn the_barrier_stays_non_negative() {
    let centre = Vector::new(0.0, 1.0, 1.0);
    let points: Vec<_> =
        Shape::Sphere { radius: 0.1 }.sample(0.03).iter().map(|p| p + centre).collect();
    let filter = PublishedFilter {
        distance: 0.1,
        alpha: [4.0; 4],
        beta: [4.0; 3],
        b_1: 0.01,
        axis: Vector::z(),
    };
    let (mut least, mut filtered, mut passed) = (f64::INFINITY, 0, false);
    fly(Vector::new(1.0, 0.0, 1.0), 14.0, |dynamics, motion, _, law| {
        let [p, v, a, j] = dynamics.position_jet(motion).derivatives();
        let position = VectorJet::from_derivatives([p, v, a, j, dynamics.snap(motion, &law.input)]);
        let smooth = SmoothSum::over(&points, position, Sharpness::from_h(0.1)).unwrap().distance();
        let safe = filter.apply(dynamics, motion, &law.input, smooth.value, smooth.gradient);
        assert!(points.iter().all(|point| (point - p).norm() >= 0.1));
        least = least.min(safe.psi[0]);
        filtered += usize::from(safe.case != Case::Nominal);
        passed |= p.x < -0.5;
        safe.input
    });
    assert!(least >= 0.0, "{least}");
    assert!(filtered > 500 && passed, "the obstacle was in the way, and was gone round");
}

fn tilt(motion: &Motion) -> f64 {
    (motion.attitude * Vector::z()).z.acos().to_degrees()
}

#[test]
fn at_a_constant_speed_it_holds_a_hairpin_with_more_thrust_than_the_motors_have() {
    let points = [[-1.5, 0.0, 1.0], [0.0, 1.0, 1.4], [1.5, 0.0, 0.8], [0.0, -1.0, 1.2]];
    let path = PathSpec::Waypoints { points: points.map(Vector::from).into(), closed: false };
    let (mut error, mut thrust, mut rate, mut reach) = (0.0_f64, 0.0_f64, 0.0_f64, 0.0_f64);
    fly_along(&path, 1.0, points[0].into(), 5.2, |_, motion, field, law| {
        reach = reach.max(motion.position.x);
        if reach > 1.0 {
            error = error.max(field.offset.value().norm());
            (thrust, rate) = (thrust.max(motion.thrust), rate.max(motion.body_rates.norm()));
        }
        law.input
    });
    println!("in the hairpin: {:.1} mm off, {thrust:.2} N, {rate:.1} rad/s", error * 1e3);
    assert!(reach > 1.49 && error < 0.005 && thrust > Airframe::CF21.thrust_max());
}

/// The greatest tilt (°), and the least distance to `points` (m), along x at 1 m/s.
fn pass(points: &[Vector]) -> (f64, f64) {
    let line =
        PathSpec::Waypoints { points: vec![Vector::z(), [9.0, 0.0, 1.0].into()], closed: false };
    let (alpha, beta) = ([6.0; 4], [6.0; 3]);
    let filter = PublishedFilter { distance: 0.1, alpha, beta, b_1: 0.01, axis: Vector::z() };
    let (mut most, mut least) = (0.0_f64, f64::INFINITY);
    fly_along(&line, 1.0, Vector::z(), 5.0, |dynamics, motion, _, law| {
        if most > 75.0 {
            // The pilot would stop the motors here.
            return Input::default();
        }
        let [p, v, a, j] = dynamics.position_jet(motion).derivatives();
        most = most.max(if p.x > 2.0 { tilt(motion) } else { 0.0 });
        least = points.iter().map(|point| (point - p).norm()).fold(least, f64::min);
        let position = VectorJet::from_derivatives([p, v, a, j, dynamics.snap(motion, &law.input)]);
        let smooth = SmoothSum::over(points, position, Sharpness::from_h(0.1)).unwrap().distance();
        filter.apply(dynamics, motion, &law.input, smooth.value, smooth.gradient).input
    });
    (most, least)
}

#[test]
fn the_filter_overturns_it_where_the_nearest_obstacle_changes() {
    let points = [Vector::new(3.0, 0.4, 1.0), Vector::new(3.8, -0.4, 1.0)];
    let ([first, second], both) = (points.map(|point| pass(&[point])), pass(&points));
    println!("tilt and distance: {first:.2?} and {second:.2?} alone, {both:.2?} together");
    assert!(first.0.max(second.0) < 1.0 && both.0 > 75.0 && both.1 > 0.39);
}
