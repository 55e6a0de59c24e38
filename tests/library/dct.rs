use endfun::dct::Dct;
use endfun::{Adapter, Error, Real};
use xprec::Df64;

use crate::support::uniform;

/// The transform of random values in `T`, against the O(n²) sum in the wider type `W`.
fn check<T: Real, W: Real>(degree: usize, bits: u32, wide: u32, widen: impl Fn(&T) -> W) {
    let third = T::from_int(1, bits) / T::from_int(3, bits);
    let random = uniform(degree as u64).take(degree + 1);
    let mut values: Vec<T> = random.map(|x| T::from_f64(x - 0.4, bits) * &third).collect();
    let inputs: Vec<W> = values.iter().map(&widen).collect();
    Dct::new(degree, bits).unwrap().transform(&mut values).unwrap();

    let step = W::pi(wide) / W::from_int(degree as i64, wide);
    let cosine = |j| (W::from_int(j as i64, wide) * &step).cos();
    let cosines: Vec<W> = (0..=degree).map(cosine).collect();
    let (mut error, mut size, mut count) = (0.0, 0.0, 0);
    // Long transforms are checked at a spread of their outputs.
    for k in (0..=degree).step_by(if degree > 300 { (degree / 40) | 1 } else { 1 }) {
        let mut exact = W::from_int(0, wide);
        for (j, x) in inputs.iter().enumerate() {
            let turn = j * k % (2 * degree);
            let term = cosines[turn.min(2 * degree - turn)].clone() * x;
            exact += &term;
            if 0 < j && j < degree {
                exact += &term;
            }
        }
        size += exact.to_f64().powi(2);
        error += (2.0 * ((exact - widen(&values[k])).log2_abs() + f64::from(bits) - 1.0)).exp2();
        count += 1;
    }
    let units = (error / size).sqrt();
    let allowed = 1.0 + 0.5 * (degree as f64).log2();
    assert!(units <= allowed, "degree {degree}: {units} units over {count} outputs");
}

fn double_double(x: f64) -> Adapter<Df64> {
    Adapter(Df64::from(x))
}

const LONG: [usize; 9] = [512, 1000, 1024, 1031, 1536, 2062, 3840, 4096, 4288];

#[test]
fn f64_agrees_with_the_direct_sum() {
    for degree in (1..=300).chain(LONG).chain([1 << 14, 7 << 12, 15 << 11]) {
        check::<f64, _>(degree, 53, 106, |&x| double_double(x));
    }
}

#[test]
fn f32_agrees_with_the_direct_sum() {
    for degree in (1..=300).chain(LONG) {
        check::<f32, f64>(degree, 24, 53, |&x| x.into());
    }
}

#[test]
fn an_adapted_type_agrees_with_the_direct_sum() {
    for degree in (1..=300).chain(LONG) {
        check::<Adapter<f32>, f64>(degree, 24, 53, |x| x.0.into());
    }
}

#[test]
fn bad_input_is_refused() {
    assert!(matches!(Dct::<f64>::new(0, 53), Err(Error::Parameter { .. })));
    assert!(matches!(Dct::<f64>::new(usize::MAX, 53), Err(Error::Limit { .. })));
    let error = Dct::<f64>::new(4, 53).unwrap().transform(&mut [0.0; 4]).unwrap_err();
    assert!(error.to_string().contains("is 4, but must be 5"), "{error}");
}

#[cfg(feature = "rug")]
mod high_precision {
    use endfun::rug::Float;

    use super::*;

    #[test]
    fn agrees_with_the_direct_sum() {
        for degree in (1..=300).chain(LONG) {
            check::<Float, Float>(degree, 256, 320, |x| x.with_bits(320));
        }
    }

    #[test]
    fn agrees_with_the_direct_sum_at_every_width() {
        for bits in (16..1200).step_by(23).chain([3400]) {
            for degree in [1, 40, 67] {
                check::<Float, Float>(degree, bits, bits + 64, |x| x.with_bits(bits + 64));
            }
        }
    }

    /// One cosine makes the sums as large as they can be, and its transform is known.
    #[test]
    fn a_single_frequency_comes_out_alone_at_any_scale() {
        // At 278 bits, the limbs have no guard bit to spare.
        for (degree, bits, scale) in [
            (4096, 256, 0),
            (4096, 278, 0),
            (1920, 256, 900_000),
            (1031, 256, -900_000),
            (268, 256, 5),
        ] {
            let plan = Dct::new(degree, bits).unwrap();
            for frequency in [0, 1, 2, degree / 3, degree / 2, degree] {
                let step = Float::pi(400) * frequency / degree;
                let wave = |j: usize| ((step.clone() * j).cos() * 0.999_f64) << scale;
                let mut values: Vec<Float> = (0..=degree).map(wave).collect();
                plan.transform(&mut values).unwrap();
                let height = if frequency % degree == 0 { 2 * degree } else { degree };
                values[frequency] -= wave(0) * height;
                let worst = values.iter().map(Real::log2_abs).fold(f64::MIN, f64::max);
                assert!(worst - f64::from(scale) < (degree as f64).log2() + 2.0 - f64::from(bits));
            }
        }
    }

    #[test]
    fn a_value_that_is_not_finite_spreads() {
        for bits in [100, 2000] {
            let mut values = [1.0, f64::INFINITY, 2.0, 0.0].map(|x| Float::with_val(bits, x));
            Dct::new(3, bits).unwrap().transform(&mut values).unwrap();
            assert!(!values.iter().any(Float::is_finite));
        }
    }

    #[test]
    fn results_do_not_depend_on_the_thread_count() {
        for (degree, bits) in [(2048, 700), (1920, 1500), (1031, 700)] {
            let on_threads = |threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let random = uniform(7).take(degree + 1);
                let mut values: Vec<_> = random.map(|x| Float::with_val(bits, x)).collect();
                pool.install(|| Dct::new(degree, bits)?.transform(&mut values)).unwrap();
                values
            };
            assert_eq!(on_threads(1), on_threads(3));
        }
    }

    #[test]
    fn results_take_the_precision_of_the_plan() {
        let mut values = [20, 300, 64].map(|bits| Float::with_val(bits, 1));
        Dct::new(2, 128).unwrap().transform(&mut values).unwrap();
        assert_eq!(values, [4, 0, 0]);
        assert!(values.iter().all(|value| value.prec() == 128));
        assert!(Dct::<Float>::new(2, 0).is_err());
    }
}
