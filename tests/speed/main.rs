//! The transforms and the fast paths, each against a slow and obvious method.

mod batch;
mod dct;
#[cfg(feature = "rug")]
mod integrals;
mod waves;

/// Seeded numbers in `[0, 1)`.
fn uniform(seed: u64) -> impl Iterator<Item = f64> {
    let step = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(seed), step)
        .skip(3)
        .map(|state| (state >> 11) as f64 / 2_f64.powi(53))
}
