//! The fourth-order law alone, from a state to its safe input: field, yaw, backstepping and filter.

use std::hint::black_box;
use std::time::Instant;

use nalgebra::Matrix3;
use sidestep_control::{
    BacksteppingGains, Dynamics, Envelope, FieldGains, Guide, HardenedFilter, Input, Jet, Motion,
    PublishedFilter, Sharpness, Vector, VectorJet, backstepping, guided_field, published_field,
    yaw_law,
};
use sidestep_geometry::{CourseShape, Path, Placed};
use sidestep_pilot::{Law, Settings, State};
use sidestep_scenario::Scenario;

/// The envelope of a `cf21`, about as the pilot sets it.
const ENVELOPE: Envelope = Envelope {
    speed: 2.4,
    sink: 0.9,
    tilt_slope: 0.47,
    body_rate: 3.5,
    angular_acceleration: 25.0,
    thrust: [0.16, 0.48],
    motor_lag: 0.07,
};

/// The time of the scenario's law at each of `states`, in µs.
pub fn times(scenario: &Scenario, states: &[State]) -> Vec<f64> {
    let flight = &scenario.flights[0];
    let CourseShape::Curve(path) = &flight.course.shape else { unreachable!("it is a lemniscate") };
    let Settings { airframe, gains, .. } = &flight.settings;
    let step = Step {
        settings: &flight.settings,
        path,
        obstacle: scenario.obstacles[0].body.after(0.0),
        dynamics: Dynamics::new(airframe.mass, Matrix3::from_diagonal(&airframe.inertia)),
        field: FieldGains { speed: flight.course.speed, convergence: 10.0 },
        gains: BacksteppingGains {
            k_p: gains.position,
            k_v: gains.velocity,
            k_o: gains.attitude,
            k_pv: 1.0,
            k_pvo: 0.1 * airframe.inertia.x,
            k_omega: airframe.inertia * gains.rate,
            k_t: gains.rate,
        },
    };
    let timed = |&State { position, velocity, attitude, body_rates, .. }: &State| {
        let thrust = airframe.weight();
        let motion = Motion { position, velocity, attitude, body_rates, thrust, thrust_rate: 0.0 };
        // The hardened law keeps this as a state. The published one must search for it.
        let guide = path.closest(&position, 0.0);
        let start = Instant::now();
        let input = black_box(match flight.settings.law {
            Law::Hardened => step.hardened(black_box(&motion), guide),
            Law::Published => step.published(black_box(&motion)),
        });
        let took = start.elapsed();
        assert!((input.torque.sum() + input.thrust_acceleration).is_finite());
        took.as_secs_f64() * 1e6
    };
    states.iter().map(timed).collect()
}

struct Step<'a> {
    settings: &'a Settings,
    path: &'a Path,
    obstacle: Placed<'a>,
    dynamics: Dynamics,
    field: FieldGains,
    gains: BacksteppingGains,
}

impl Step<'_> {
    fn nominal(&self, motion: &Motion, field: &sidestep_control::Field) -> Input {
        let yaw_rate = yaw_law(motion, Jet::default(), self.settings.gains.yaw);
        backstepping(&self.dynamics, motion, field, yaw_rate, &self.gains).input
    }

    fn hardened(&self, motion: &Motion, parameter: f64) -> Input {
        let guide = Guide {
            parameter,
            pace: Jet::constant(1.0),
            catch_up: 6.0,
            range: [f64::NEG_INFINITY, f64::INFINITY],
            resting_tangent: 0.1,
        };
        let position = self.dynamics.position_jet(motion);
        let (field, _) = guided_field(self.path, &guide, Jet::variable(0.0), position, &self.field);
        let nominal = self.nominal(motion, &field.faded(0.05));
        let filter = HardenedFilter {
            distance: self.settings.distance,
            margin: 0.02,
            alpha: self.settings.gains.barrier,
            bounds: [Vector::new(-2.0, -2.0, 0.0), Vector::repeat(2.0)],
            envelope: Some(ENVELOPE),
        };
        filter.apply(&self.dynamics, motion, &nominal, std::iter::once(self.obstacle)).input
    }

    fn published(&self, motion: &Motion) -> Input {
        let position = self.dynamics.position_jet(motion);
        let closest = self.path.closest(&motion.position, 0.0);
        let field = published_field(self.path, closest, 1.0, 0.0, position, &self.field);
        let nominal = self.nominal(motion, &field);
        let [position, velocity, acceleration, jerk] = position.derivatives();
        let snap = self.dynamics.snap(motion, &nominal);
        let position = VectorJet::from_derivatives([position, velocity, acceleration, jerk, snap]);
        let sum = self.obstacle.smooth_sum(position, Sharpness::from_h(0.1));
        let smooth = sum.expect("the cloud has points").distance();
        let filter = PublishedFilter {
            distance: self.settings.distance,
            alpha: [self.settings.gains.barrier; 4],
            beta: [self.settings.gains.barrier; 3],
            b_1: 0.01,
            axis: Vector::z(),
        };
        filter.apply(&self.dynamics, motion, &nominal, smooth.value, smooth.gradient).input
    }
}
