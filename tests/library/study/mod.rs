//! The paper's claims, asserted from measurement.

#[cfg(feature = "rug")]
mod cancellation;

mod comparison;
#[cfg(feature = "rug")]
mod convergence;
mod measurement;
mod resolution;
mod theory;

use endfun::study::{Example, Study};
use endfun::{Fit, Real};

fn unit<T: Real>() -> Fit<T> {
    Fit::on(T::from_int(0, 64), T::from_int(1, 64))
}

fn example<T: Real>(example: Example) -> Study<'static, T> {
    Study::example(unit(), example).unwrap()
}

#[track_caller]
fn assert_within(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not within {share} of {expected}");
}
