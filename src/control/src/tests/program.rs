use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::Vector;
use crate::double::maths::constraint::Constraint;
use crate::double::maths::program::Program;

fn vector(size: f64) -> impl Strategy<Value = Vector> {
    proptest::array::uniform3(-size..size).prop_map(Vector::from)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn conflicting_constraints_still_give_the_minimum(
        nominal in vector(500.0),
        rows in proptest::collection::vec((vector(1.0), -300.0..100.0, 2..6_i32), 1..30),
    ) {
        let mut program = Program::new(nominal);
        for (normal, least, power) in rows {
            let weight = libm::pow(10.0, power.into());
            program.add(Constraint { normal: normal.normalize(), least, weight }, &nominal);
        }
        let x = program.solve(nominal);
        let pull: Vector =
            program.constraints().map(|c| c.normal * c.weight * c.shortfall(&x)).sum();
        prop_assert!((x - nominal - pull).norm() < 1e-2, "the gradient is not zero at {x}");
    }
}
