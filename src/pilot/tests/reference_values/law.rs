//! The law at one reference state, in the precision of the module that includes this.
#![allow(clippy::unnecessary_cast, reason = "they are needed in the other precision")]

use nalgebra::{Matrix3, Quaternion};
use serde_json::Value;
use sidestep_geometry::Path;

use super::Real;
use super::control::*;

/// A path, which is always evaluated in double precision.
struct Cast<'a>(&'a Path);

impl Curve for Cast<'_> {
    fn jets(&self, s: Jet<4>, t: Jet<4>) -> CurveJets {
        let [s, t] = [s, t].map(|jet| sidestep_control::Jet(jet.0.map(|it| it as f64)));
        let jets = sidestep_control::Curve::jets(self.0, s, t);
        let [point, tangent, drift] = [jets.point, jets.tangent, jets.drift]
            .map(|jets| VectorJet(jets.0.map(|jet| Jet(jet.0.map(|it| it as Real)))));
        CurveJets { point, tangent, drift }
    }
}

pub fn numbers(value: &Value) -> Vec<Real> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        number => vec![number.as_f64().unwrap() as Real],
    }
}

fn vector(value: &Value) -> Vector {
    Vector::from_iterator(numbers(value))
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
    let sharpness = Sharpness::from_h(case["parameters"]["h"].as_f64().unwrap() as Real);
    let [points, velocities] =
        ["points", "point_velocities"].map(|key| case[key].as_array().unwrap());
    let sums = points.iter().zip(velocities).map(|(point, velocity)| {
        let drift = VectorJet::from_derivatives([Vector::zeros(), vector(velocity)]).resize();
        SmoothSum::over(&[vector(point)], position - drift, sharpness).unwrap()
    });
    sums.reduce(SmoothSum::merge).unwrap().distance()
}

/// Each value that the reference has, under its name there.
pub fn evaluate(case: &Value) -> Vec<(&'static str, Vec<Real>)> {
    let parameters = &case["parameters"];
    let number = |name: &str| parameters[name].as_f64().unwrap() as Real;
    let (path, motion) = (crate::path(case), motion(&case["state"]));
    let time = case["state"]["time"].as_f64().unwrap() as Real;
    let dynamics =
        Dynamics::new(number("mass"), Matrix3::from_iterator(numbers(&parameters["inertia"])));

    let position = dynamics.position_jet(&motion);
    let closest = path.closest(&motion.position.cast(), time as f64) as Real;
    let gains = FieldGains { speed: number("v_r"), convergence: number("k_G") };
    let field = published_field(&Cast(&path), closest, number("direction"), time, position, &gains);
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
        ("case", vec![Real::from(safe.case as u8)]),
        ("torque", list(safe.input.torque)),
        ("T2", vec![safe.input.thrust_acceleration]),
    ]
}
