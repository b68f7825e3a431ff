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
use crate::flights::{fly, shipped, written};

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

/// One step in single precision, beside the same in double.
struct Comparison {
    /// Of the angular acceleration, in rad/s².
    error: f64,
    flown: single::Decision,
}

fn compare(problem: &Problem) -> Comparison {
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
    Comparison { error: by_snap.max((flown.turning.cast() - exact.turning).norm()), flown }
}

fn comparisons(scenario: &Scenario, seed: u64) -> Vec<Comparison> {
    witnessed(scenario, seed, Vec::new(), |found, call| {
        if let LawCall::Problem(problem) = call {
            found.push(compare(problem));
        }
    })
}

/// A corridor of 0.5 m, far from the origin, where single precision is at its coarsest. A blow of
/// 0.5 m/s throws the vehicle at a wall, which makes the filter's constraints conflict.
fn corridor() -> Scenario {
    let yaml = "start: [25, 25, 0]
path: {type: waypoints, points: [[25, 25, 1], [26, 25, 1], [29, 25, 1]], speed: 1}
simulation: {wind: [0, 1, 0], gusts: 0.2, faults: ['5:kick=0,0.5,0']}
obstacles:
  - {type: box, center: [28.5, 24.7, 1], size: [5.5, 0.1, 2]}
  - {type: box, center: [28.5, 25.3, 1], size: [5.5, 0.1, 2]}";
    written(yaml, &[ONBOARD])
}

#[test]
fn the_law_decides_alike_in_both_precisions() {
    let names = ["lemniscate_obstacle", "moving", "cloud", "gap", "setpoints"];
    let calm = names.iter().flat_map(|name| comparisons(&shipped(name, &[ONBOARD]), 0));
    let calm = Vec::from_iter(calm);
    assert!(calm.iter().all(|it| !it.flown.is_cut_short));
    let knocked = (0..4).flat_map(|seed| comparisons(&corridor(), seed));
    let (cut_short, mut whole): (Vec<_>, Vec<_>) =
        calm.into_iter().chain(knocked).partition(|it| it.flown.is_cut_short);

    whole.sort_by(|a, b| a.error.total_cmp(&b.error));
    let filtered = whole.iter().filter(|it| it.flown.filtered).count();
    let [median, rare, worst] =
        [0.5, 0.999, 1.0].map(|share| whole[((whole.len() - 1) as f64 * share) as usize].error);
    println!(
        "{} steps, {filtered} filtered: {median:.1e}, {rare:.1e} and at worst {worst:.1e} rad/s²",
        whole.len()
    );
    // Rounding can tip a barrier over the filter's tolerance, as 10 µm more margin does in double
    // precision. That is worth under 1 rad/s² for one step, and the limit is 25.
    assert!(filtered > 500 && rare < 1e-3 && worst < 1.0);

    let worst = cut_short.iter().map(|it| it.error).fold(0.0, f64::max);
    println!("{} more ran out of work: at worst {worst:.1} rad/s²", cut_short.len());
    assert!(!cut_short.is_empty());
    // The limit gives way to a conflict by up to 5 % in whole steps too.
    assert!(cut_short.iter().all(|it| it.flown.turning.xy().amax() < 27.0));
}

#[test]
fn steps_that_run_out_of_work_still_keep_the_distance() {
    let flights = (0..8).map(|seed| fly(corridor(), seed).score.min_clearance.unwrap());
    let least = flights.fold(f64::INFINITY, f64::min);
    println!("knocked in a corridor: {least:.3} m from a wall");
    assert!(least >= 0.1);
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
