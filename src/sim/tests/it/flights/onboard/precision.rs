//! Single precision against double, on all that flights put to the law. `--nocapture` prints the
//! worst errors.

use nalgebra::Matrix3;
use sidestep_control::{
    self as double, Ball, Belief, Dynamics, Envelope, Jet, Motion, Obstacle, Tuning, Vector,
    VectorJet, single,
};
use sidestep_onboard::Problem;
use sidestep_scenario::Scenario;
use sidestep_sim::LawCall;

use super::{ONBOARD, witnessed};
use crate::flights::{shipped, written};

struct Widened<O>(O);

impl<O: single::Obstacle> Obstacle for Widened<O> {
    fn velocity(&self) -> Vector {
        self.0.velocity().cast()
    }

    fn nearest(&self, point: &Vector, within: f64) -> Option<Ball> {
        let ball = self.0.nearest(&point.cast(), within as f32)?;
        Some(Ball { center: ball.center.cast(), radius: ball.radius.into() })
    }

    fn has_corners(&self) -> bool {
        self.0.has_corners()
    }
}

fn jet<const N: usize>(jet: single::Jet<N>) -> Jet<N> {
    Jet(jet.0.map(f64::from))
}

fn belief(problem: &Problem) -> Belief {
    let single::Belief { motion, dynamics: own, envelope, margin, .. } = problem.belief;
    let motion = Motion {
        position: motion.position.cast(),
        velocity: motion.velocity.cast(),
        attitude: motion.attitude.cast(),
        body_rates: motion.body_rates.cast(),
        thrust: motion.thrust.into(),
        thrust_rate: motion.thrust_rate.into(),
    };
    let mut dynamics =
        Dynamics::new(own.mass.into(), Matrix3::from_diagonal(&problem.setup.craft.inertia.cast()));
    (dynamics.drag, dynamics.disturbance) = (own.drag.into(), own.disturbance.cast());
    let envelope = envelope.map(|it| Envelope {
        speed: it.speed.into(),
        sink: it.sink.into(),
        tilt_slope: it.tilt_slope.into(),
        body_rate: it.body_rate.into(),
        angular_acceleration: it.angular_acceleration.into(),
        thrust: it.thrust.map(f64::from),
        motor_lag: it.motor_lag.into(),
    });
    let (position, yaw) = (dynamics.position_jet(&motion), double::yaw(&motion));
    Belief {
        motion,
        position,
        yaw,
        dynamics,
        envelope,
        margin: margin.into(),
        lead: 0.0,
        agility: 1.0,
        thrust_gain: 1.0,
    }
}

/// The error of the angular acceleration in rad/s², and whether the filter acted.
fn error(problem: &Problem) -> (f64, bool) {
    let own = problem.setup.tuning;
    let [convergence, position, velocity, attitude, rate, yaw, barrier] =
        [own.convergence, own.position, own.velocity, own.attitude, own.rate, own.yaw, own.barrier]
            .map(f64::from);
    let (tuning, belief) =
        (Tuning { convergence, position, velocity, attitude, rate, yaw, barrier }, belief(problem));
    let field = tuning.field_with(VectorJet(problem.reference.0.map(jet)), belief.position);
    let filter =
        tuning.filter(&belief, problem.setup.distance.into(), problem.bounds.map(|it| it.cast()));
    let nominal =
        tuning.nominal(&belief, &field, tuning.yaw_rate(belief.yaw, jet(problem.heading)));
    let exact =
        nominal.made_safe(&filter, &belief, problem.obstacles().map(Widened), std::iter::empty());
    let flown = problem.decide();
    // A snap turns the thrust or changes it, so both are given as the turn that the snap would take.
    let by_snap =
        (flown.snap.cast() - exact.snap).norm() * belief.dynamics.mass / belief.motion.thrust;
    (by_snap.max((flown.turning.cast() - exact.turning).norm()), exact.filtered)
}

fn flights() -> Vec<Scenario> {
    // Far from the origin, where single precision is at its coarsest, and knocked at the walls.
    let corridor = "start: [25, 25, 0]
path: {type: waypoints, points: [[25, 25, 1], [26, 25, 1], [31, 25, 1]], speed: 1}
simulation: {wind: [0, 1, 0], gusts: 0.2, loss: 0.2, faults: ['5:kick=0,0.5,0', '6.5:kick=0.5,-0.5,0.3', '8:uplink-cut']}
obstacles:
  - {type: box, center: [28.5, 24.7, 1], size: [5.5, 0.1, 2]}
  - {type: box, center: [28.5, 25.3, 1], size: [5.5, 0.1, 2]}";
    let names = ["lemniscate_obstacle", "moving", "cloud", "gap", "setpoints"];
    names
        .iter()
        .map(|name| shipped(name, &[ONBOARD]))
        .chain([written(corridor, &[ONBOARD])])
        .collect()
}

#[test]
fn the_law_decides_alike_in_both_precisions() {
    let mut errors = Vec::new();
    for scenario in flights() {
        errors = witnessed(&scenario, 0, errors, |errors, call| {
            if let LawCall::Problem(problem) = call {
                errors.push(error(problem));
            }
        });
    }
    errors.sort_by(|a, b| a.0.total_cmp(&b.0));
    let filtered = errors.iter().filter(|it| it.1).count();
    let [median, rare, worst] =
        [0.5, 0.999, 1.0].map(|share| errors[((errors.len() - 1) as f64 * share) as usize].0);
    println!(
        "{} steps, {filtered} filtered: {median:.1e}, {rare:.1e} and at worst {worst:.1e} rad/s²",
        errors.len()
    );
    // The filter's own tolerance is worth 0.07 rad/s², and the limit is 25.
    assert!(filtered > 500 && median < 1e-3 && worst < 0.1);
}

/// The estimator of one precision, after each of the `readings`: its position and its disturbance.
macro_rules! estimates {
    ($precision:ident, $readings:expr) => {{
        let craft = $precision::Craft {
            mass: 0.0319,
            inertia: $precision::Vector::repeat(2e-5),
            drag: 0.4,
            rate_loop: $precision::RateLoop {
                proportional: 100.0,
                integral: 200.0,
                derivative: 1.0,
            },
            ..Default::default()
        };
        let (mut observer, mut before) = ($precision::Observer::new(craft, 0.05, 6.0), None);
        Vec::from_iter($readings.iter().map(
            |(reading, thrust): &(sidestep_onboard::Reading, f32)| {
                let measured = $precision::Measured {
                    position: single::Vector::from(reading.position).cast(),
                    velocity: single::Vector::from(reading.velocity).cast(),
                    attitude: single::Attitude::new_normalize(reading.attitude.into()).cast(),
                    body_rates: single::Vector::from(reading.rates).cast(),
                };
                match before.replace(measured.attitude) {
                    None => observer.start(&measured, 1.0),
                    Some(before) => {
                        let thrust = observer.advance(&before, &measured, (*thrust).into(), 0.012);
                        observer.correct(&measured, &thrust, 0.012, true);
                    }
                }
                [observer.position(), observer.mean().disturbance].map(|it| it.cast::<f64>())
            },
        ))
    }};
}

#[test]
fn the_estimator_does_not_drift_apart_over_a_batterys_flight() {
    let scenario = shipped(
        "circle",
        &[ONBOARD, "positioning=lighthouse", "duration=240", "simulation.wind=[1, 0, 0]"],
    );
    let readings = witnessed(&scenario, 0, Vec::new(), |readings, call| match call {
        LawCall::Step(reading, _, report) if report.margin > 0.0 => {
            readings.push((*reading, report.thrust * 0.48))
        }
        _ => {}
    });
    let readings = Vec::from_iter(readings.into_iter().step_by(3));
    let (exact, flown) = (estimates!(double, readings), estimates!(single, readings));
    let worst = |part: usize| {
        exact.iter().zip(&flown).map(|(a, b)| (a[part] - b[part]).norm()).fold(0.0, f64::max)
    };
    println!("{} readings: at worst {:.1e} m and {:.1e} m/s²", readings.len(), worst(0), worst(1));
    assert!(readings.len() > 15_000 && worst(0) < 1e-4 && worst(1) < 1e-2);
}
