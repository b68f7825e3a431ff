//! The paper's two theorems, for its own law on the ideal model.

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
    mut filter: impl FnMut(&Dynamics, &Motion, &Field, Backstepping) -> Input,
) {
    let (x, y, z) = ("cos(s)".into(), "sin(s)".into(), "1 + 0.1*sin(2*s)".into());
    let course = Course::new(&PathSpec::Parametric { x, y, z, s: [0.0, TAU] }, 0.3).unwrap();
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
        let field = published_field(&path, closest, 1.0, 0.0, position, &FIELD);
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
