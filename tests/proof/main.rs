//! Intervals, formulas and certificates.
#![cfg(feature = "rug")]

mod certificates;
#[cfg(feature = "cli")]
mod command;
mod formulas;
mod intervals;

use proptest::test_runner::{Config, RngSeed};

/// A fixed seed and few cases, unless `PROPTEST_RNG_SEED` and `PROPTEST_CASES` ask for others.
fn seeded(cases: u32) -> Config {
    let config = Config { failure_persistence: None, ..Config::default() };
    match config.rng_seed {
        RngSeed::Fixed(_) => config,
        _ => Config { cases, rng_seed: RngSeed::Fixed(1), ..config },
    }
}
