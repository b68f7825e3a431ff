use nalgebra::Matrix3;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Attitude, Dynamics, Envelope, Motion, Vector};

const ENVELOPE: Envelope = Envelope {
    speed: 2.4,
    sink: 0.9,
    tilt_slope: 0.47,
    body_rate: 3.5,
    angular_acceleration: 25.0,
    thrust: [0.16, 0.48],
    motor_lag: 0.07,
};

fn vector(size: f64) -> impl Strategy<Value = Vector> {
    proptest::array::uniform3(-size..size).prop_map(Vector::from)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn it_admits_just_what_meets_every_limit(
        (velocity, turn, body_rates) in (vector(1.5), vector(0.3), vector(3.0)),
        (thrust, thrust_rate) in (0.2..0.45, -1.5..1.5),
        snap in vector(300.0),
    ) {
        let mut dynamics = Dynamics::new(0.032, Matrix3::identity() * 2e-5);
        dynamics.drag = 0.4;
        let (position, attitude) = (Vector::zeros(), Attitude::from_scaled_axis(turn));
        let motion = Motion { position, velocity, attitude, body_rates, thrust, thrust_rate };
        let position = dynamics.position_jet(&motion);
        let mut limits = (ENVELOPE.input_limits(&dynamics, &motion).into_iter())
            .chain(ENVELOPE.tilt_limits(&dynamics, &motion))
            .chain(ENVELOPE.speed_limits(position, 6.0));
        let is_met = limits.all(|limit| limit.is_met(&snap));
        prop_assert_eq!(ENVELOPE.admits(&dynamics, &motion, position, 6.0, &snap), is_met);
    }
}
