//! The published law against an independent implementation by automatic differentiation: 36 states
//! on three paths, twelve for each case of the safety filter.
//!
//! In `vectors.json`, quaternions are w, x, y, z; `points` are at the state's time; `A` and `B` are
//! (torque x, y, z, thrust); `case` is 0 nominal, 1 barrier, 2 barrier and circulation.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Quaternion};
use serde_json::Value;
use sidestep_control::*;
use sidestep_geometry::{Course, CourseShape, Path, PathSpec};

const TOLERANCE: f64 = 1e-7;

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        number => vec![number.as_f64().unwrap()],
    }
}

fn vector(value: &Value) -> Vector {
    Vector::from_iterator(numbers(value))
}

fn path(case: &Value) -> Path {
    let [x, y, z] = ["x", "y", "z"].map(|axis| case["path"][axis].as_str().unwrap().to_owned());
    let course = Course::new(&PathSpec::Parametric { x, y, z, s: [0.0, TAU] }, 1.0).unwrap();
    let CourseShape::Curve(path) = course.shape else { unreachable!() };
    path
}

fn motion(state: &Value) -> Motion {
    let q = numbers(&state["attitude_wxyz"]);
    Motion {
        position: vector(&state["position"]),
        velocity: vector(&state["velocity"]),
        attitude: Attitude::new_normalize(Quaternion::new(q[0], q[1], q[2], q[3])),
        body_rates: vector(&state["body_rates"]),
        thrust: numbers(&state["thrust"])[0],
        thrust_rate: numbers(&state["thrust_rate"])[0],
    }
}

fn smooth_distance(case: &Value, position: VectorJet<5>) -> SmoothDistance {
    let sharpness = Sharpness::from_h(case["parameters"]["h"].as_f64().unwrap());
    let [points, velocities] =
        ["points", "point_velocities"].map(|key| case[key].as_array().unwrap());
    let sums = points.iter().zip(velocities).map(|(point, velocity)| {
        let drift = VectorJet::from_derivatives([Vector::zeros(), vector(velocity)]).resize();
        SmoothSum::over(&[vector(point)], position - drift, sharpness).unwrap()
    });
    sums.reduce(SmoothSum::merge).unwrap().distance()
}

/// Each value that the reference has, under its name there.
fn evaluate(case: &Value) -> Vec<(&'static str, Vec<f64>)> {
    let parameters = &case["parameters"];
    let number = |name: &str| parameters[name].as_f64().unwrap();
    let (path, motion) = (path(case), motion(&case["state"]));
    let time = case["state"]["time"].as_f64().unwrap();
    let dynamics =
        Dynamics::new(number("mass"), Matrix3::from_iterator(numbers(&parameters["inertia"])));

    let position = dynamics.position_jet(&motion);
    let closest = path.closest(&motion.position, time);
    let gains = FieldGains { speed: number("v_r"), convergence: number("k_G") };
    let field = published_field(&path, closest, number("direction"), time, position, &gains);
    let yaw_rate = yaw_law(&motion, Jet::constant(number("heading")), number("k_yaw"));
    let gains = BacksteppingGains {
        k_p: number("k_p"),
        k_v: number("k_v"),
        k_o: number("k_o"),
        k_pv: number("k_pv"),
        k_pvo: number("k_pvo"),
        k_omega: Vector::repeat(number("k_omega")),
        k_t: number("k_T"),
    };
    let nominal = backstepping(&dynamics, &motion, &field, yaw_rate, &gains);

    let [p, v, a, j] = position.derivatives();
    let position =
        VectorJet::from_derivatives([p, v, a, j, dynamics.snap(&motion, &nominal.input)]);
    let smooth = smooth_distance(case, position);
    let filter = PublishedFilter {
        distance: number("lambda"),
        alpha: numbers(&parameters["alpha"]).try_into().unwrap(),
        beta: numbers(&parameters["beta"]).try_into().unwrap(),
        b_1: number("b_1"),
        axis: vector(&parameters["axis"]),
    };
    let safe = filter.apply(&dynamics, &motion, &nominal.input, smooth.value, smooth.gradient);

    let list = |vector: Vector| vector.as_slice().to_vec();
    let four = |input: Input| [list(input.torque), vec![input.thrust_acceleration]].concat();
    vec![
        ("s_star", vec![closest]),
        ("distance_vector", list(field.offset.value())),
        ("field", list(field.velocity.value())),
        ("a_phi", list(nominal.a_phi)),
        ("varphi", list(nominal.varphi)),
        ("T1", vec![nominal.t_1]),
        ("V", vec![nominal.lyapunov]),
        ("torque_nominal", list(nominal.input.torque)),
        ("T2_nominal", vec![nominal.input.thrust_acceleration]),
        ("gradient", list(smooth.gradient.value())),
        ("psi", safe.psi.to_vec()),
        ("F", vec![safe.f]),
        ("E", vec![safe.e]),
        ("A", four(safe.a)),
        ("B", four(safe.b)),
        ("case", vec![f64::from(safe.case as u8)]),
        ("torque", list(safe.input.torque)),
        ("T2", vec![safe.input.thrust_acceleration]),
    ]
}

#[test]
fn the_published_law_matches_every_reference_value() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("vectors.json")).unwrap();
    assert_eq!(cases.len(), 36);
    for (index, case) in cases.iter().enumerate() {
        let values = evaluate(case);
        assert_eq!(values.len(), case["expected"].as_object().unwrap().len());
        for (name, ours) in values {
            let theirs = numbers(&case["expected"][name]);
            let error: f64 = ours.iter().zip(&theirs).map(|(a, b)| (a - b).powi(2)).sum();
            let size: f64 = theirs.iter().map(|b| b * b).sum();
            let matches = ours.len() == theirs.len() && error.sqrt() <= TOLERANCE * size.sqrt();
            assert!(matches, "state {index}, {name}: {ours:?} against {theirs:?}");
        }
    }
}
