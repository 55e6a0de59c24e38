//! Every way to sum a series, against the sum of its terms one by one.

use super::*;
use crate::dct::fast_degree;

/// Seeded numbers in (−1, 1), times `2^(−decay·k/count)`.
fn noise<T: Real>(count: usize, decay: u32, bits: u32) -> Vec<T> {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64 ^ count as u64;
    let mut next = |k: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let fall = (decay as usize * k / count) as i64;
        T::from_int((state as i64) >> 11, bits).over(3).ldexp(-51 - fall)
    };
    (0..count).map(&mut next).collect()
}

/// `Σ c[k] cos(kπj/m)` or the sines, with each angle reduced exactly.
fn term_by_term<T: Real>(terms: &Terms<T>, j: u64, m: u64) -> T {
    let bits = terms.bits() + 32;
    let term = |(k, c): (usize, &T)| {
        let turn = (k as u64 * j + m) % (2 * m);
        let angle = T::pi(bits).times(turn as i64 - m as i64).over(m as i64);
        (if terms.parity == Parity::Even { angle.cos() } else { angle.sin() }) * c
    };
    terms
        .coefficients
        .iter()
        .enumerate()
        .rev()
        .map(term)
        .fold(T::from_int(0, bits), |sum, term| sum + term)
}

/// Asserts an error within `units` of rounding of `Σ |c[k]| (1 + k·spread)`.
fn assert_close<T: Real>(terms: &Terms<T>, found: &T, exact: T, spread: f64, units: f64) {
    let size = |(k, c): (usize, &T)| c.to_f64().abs() * (1.0 + k as f64 * spread);
    let scale: f64 = terms.coefficients.iter().enumerate().map(size).sum();
    let error = ((exact - found).log2_abs() - scale.log2() + f64::from(terms.bits()) - 1.0).exp2();
    assert!(error <= units, "{:?}, degree {}: {error} units", terms.parity, terms.degree());
}

/// Positions `j/2²²`, which every type holds exactly.
const FINE: u64 = 1 << 22;
const PLACES: [u64; 11] =
    [0, 1, 37, 5001, 777_777, FINE / 2, FINE / 2 + 1, 3_000_001, FINE - 999, FINE - 1, FINE];

fn position<T: Real>(j: u64, bits: u32) -> T {
    T::from_int(j as i64, bits).over(FINE as i64)
}

fn every_way_agrees<T: Real>(bits: u32, degrees: &[usize]) {
    for (&degree, parity) in degrees.iter().flat_map(|n| [(n, Parity::Even), (n, Parity::Odd)]) {
        for decay in [0, bits] {
            let terms = Terms::new(noise::<T>(degree + 1, decay, bits), parity);
            let (steps, reach) = table::Content::new(&terms).grid_shape::<T>();
            let grid = table::Oversampled::new(&terms, steps, reach);
            let steps = degree + degree / 4 + 1;
            let coarse =
                table::Oversampled::new(&terms, steps, table::Content::new(&terms).reach(steps));
            let angles = PLACES.map(|j| Angle::new(&position::<T>(j, bits), bits));
            for (j, sum) in PLACES.into_iter().zip(terms.cosine_sums(angles.into())) {
                let (u, exact) = (position::<T>(j, bits), term_by_term(&terms, j, FINE));
                let from_end = j.min(FINE - j) as f64 / FINE as f64;
                assert_close(&terms, &terms.eval(&u), exact.clone(), from_end, 6.0);
                if parity == Parity::Even {
                    assert_close(&terms, &sum, exact.clone(), from_end, 6.0);
                }
                assert_close(&terms, &coarse.eval(&u), exact.clone(), u.to_f64(), 6.0);
                assert_close(&terms, &grid.eval(&u), exact, u.to_f64(), 6.0);
            }
            for m in [1, 2, 3, 12, degree, degree + 1, 3 * degree + 1] {
                let values = terms.values(m);
                assert_eq!(values.len(), m + 1);
                for j in [0, 1, m / 3, m / 2, m - 1, m] {
                    let exact = term_by_term(&terms, j as u64, m as u64);
                    assert_close(&terms, &values[j], exact, 0.0, 6.0);
                }
            }
        }
    }
}

#[test]
fn every_way_agrees_in_machine_floats() {
    every_way_agrees::<f64>(53, &[1, 2, 3, 7, 50, 256, 1201, 20_000]);
    every_way_agrees::<f32>(24, &[1, 5, 300]);
    every_way_agrees::<crate::Adapter<f64>>(53, &[1, 2, 3, 4, 6, 20, 67, 256, 268]);
}

#[cfg(feature = "rug")]
#[test]
fn every_way_agrees_at_high_precision() {
    every_way_agrees::<rug::Float>(200, &[1, 2, 9, 134]);
    // Both sides of each width of fixed point, and beyond the last.
    for bits in [64, 160, 161, 288, 289, 416, 417, 608, 609, 1056, 1057] {
        every_way_agrees::<rug::Float>(bits, &[40]);
    }
}

#[test]
fn vector_sums_and_panels_agree_with_and_without_avx() {
    for (degree, decay) in [(1, 0), (2, 0), (9, 53), (50, 0), (1201, 0), (1201, 53), (1201, 400)] {
        let terms = Terms::new(noise::<f64>(degree + 1, decay, 53), Parity::Even);
        let exact = PLACES.map(|j| term_by_term(&terms, j, FINE));
        for arch in crate::scalar::every_arch() {
            let panels = batch::Method::panels(&terms, &table::Content::new(&terms), arch);
            for method in [batch::Method::Direct, panels] {
                let batch = Batch::with_method(&terms, method, arch);
                for count in [1, 11, 17, 300] {
                    let us: Vec<f64> = (0..count).map(|i| position(PLACES[i % 11], 53)).collect();
                    let mut values = vec![f64::NAN; count];
                    batch.eval(&us, &mut values, &mut panel::Lookup::new());
                    for (i, value) in values.iter().enumerate() {
                        assert_close(&terms, value, exact[i % 11], us[i], 6.0);
                    }
                }
            }
        }
    }
}

fn batches_and_tables_agree<T: Real>(bits: u32) {
    for (degree, count) in [(3, 0), (3, 500), (900, 5), (900, 200), (900, 1500)] {
        let series = Series::new(noise::<T>(degree + 1, bits, bits));
        let sines = SineSeries::new(series.coefficients().to_vec());
        let (table, sine_table) = (Table::new(&series), Table::of_sines(&sines));
        let us: Vec<T> = noise::<T>(count, 0, bits).into_iter().map(T::abs).collect();
        let values = series.eval_many(&us);
        assert_eq!(values.len(), count);
        for (u, value) in us.iter().zip(&values) {
            assert_close(&series.0, value, series.eval(u), 1.0, 4.0);
            assert_close(&series.0, &table.eval(u), series.eval(u), 1.0, 4.0);
            assert_close(&sines.0, &sine_table.eval(u), sines.0.eval(u), 1.0, 4.0);
        }
    }
}

#[test]
fn batches_and_tables_agree_with_single_sums() {
    batches_and_tables_agree::<f64>(53);
    batches_and_tables_agree::<f32>(24);
    #[cfg(feature = "rug")]
    batches_and_tables_agree::<rug::Float>(256);
}

#[test]
fn interpolation_returns_the_values_at_any_scale() {
    for scale in [1.0, 1e-300, 1e300, 1e307] {
        let values: Vec<f64> =
            noise::<f64>(1001, 0, 53).iter().map(|v| (v + 2.0) * scale).collect();
        let series = Series::interpolate(&values);
        let table = Table::new(&series);
        let batch = series
            .eval_many(&(0..10_000).map(|j| f64::from(j % 1001) / 1000.0).collect::<Vec<_>>());
        for (j, (found, value)) in series.values(1000).iter().zip(&values).enumerate() {
            let u = j as f64 / 1000.0;
            assert!((found - value).abs() < 5e-15 * scale);
            assert!((series.eval(&u) - value).abs() < 2e-12 * scale);
            assert!((batch[j] - value).abs() < 2e-12 * scale);
            assert!((table.eval(&u) - value).abs() < 2e-12 * scale);
        }
    }
}

#[test]
fn a_zero_series_is_zero() {
    let series = Series::interpolate(&[0.0; 301]);
    assert_eq!(series.eval_many(&[0.3; 400]), [0.0; 400]);
    assert_eq!(Table::new(&series).eval(&0.3), 0.0);
}

#[test]
fn fast_degrees_are_close_and_smooth() {
    for wanted in 1..5000 {
        let degree = fast_degree::<f64>(wanted);
        assert!(wanted <= degree && 6 * degree <= 7 * wanted);
        assert!(degree >> degree.trailing_zeros() < 16);
        assert_eq!(fast_degree::<f64>(2 * degree), 2 * degree);
    }
}
