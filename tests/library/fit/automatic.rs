//! Automatic fits: short, cheap and honest.

use endfun::num_complex::Complex;
use endfun::{Fit, Real};

use crate::support::{Exact, Known, Pair, true_error};

/// A function, its digits, and the least degree that an exhaustive search with equal cuts finds.
const BASELINE: [(Known, u32, usize); 15] = [
    (Known::Root(2), 13, 46),
    (Known::Root(3), 13, 49),
    (Known::Root(10), 13, 61),
    (Known::XLogX, 13, 46),
    (Known::Arch, 13, 52),
    (Known::Mixed, 13, 54),
    (Known::Wave(100), 12, 139),
    (Known::Spiral, 10, 1187),
    (Known::Runge, 13, 1054),
    (Known::Wave(10_000), 10, 3965),
    (Known::Root(2), 100, 534),
    (Known::LogAndRoot, 50, 223),
    (Known::Spiral, 50, 2001),
    (Known::Spiral, 100, 2792),
    (Known::Runge, 50, 4077),
];

fn check_against_baseline<V: Pair>((f, digits, shortest): (Known, u32, usize)) {
    let fit = Fit::on(V::Real::from_int(0, 64), V::Real::from_int(1, 64)).digits(digits);
    let p = fit.run_at(|p| V::of(f.at(&p.from_left(), &p.from_right()))).unwrap();
    let (error, report) = (true_error(&p, &f, 400), p.report());
    println!(
        "{f:?} at {digits}: {:?}, n/baseline {:.2}, samples/baseline {:.1}, estimate {:.1e}, true {error:.1e}",
        p.pieces()[0],
        p.degree() as f64 / shortest as f64,
        report.samples() as f64 / shortest as f64,
        report.error().to_f64(),
    );
    assert!(
        error <= report.error().to_f64() && report.error().to_f64() <= 0.1_f64.powi(digits as i32)
    );
    assert!(p.degree() as f64 <= 1.15 * shortest as f64 + 4.0);
    assert!(report.samples() <= 8 * shortest.min(p.degree()) + 200);
}

#[test]
fn as_short_as_an_exhaustive_search_in_f64() {
    for row in BASELINE.into_iter().filter(|row| row.1 < 16) {
        match row.0 {
            Known::Spiral => check_against_baseline::<Complex<f64>>(row),
            _ => check_against_baseline::<f64>(row),
        }
    }
}

#[cfg(feature = "rug")]
#[test]
fn as_short_as_an_exhaustive_search_at_high_precision() {
    use endfun::rug::Float;
    for row in BASELINE.into_iter().filter(|row| row.1 > 16) {
        match row.0 {
            Known::Spiral => check_against_baseline::<Complex<Float>>(row),
            _ => check_against_baseline::<Float>(row),
        }
    }
}
