//! The law on the vehicle, through its packets and its readings alone.

mod bench;
mod garbage;
mod knowledge;
mod protocol;
mod stages;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::with_cases(cases) }
}
