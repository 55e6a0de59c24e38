//! One code path for every scalar type.

use endfun::num_complex::Complex;
use endfun::{Adapter, Approximant, Fit, Real};
use xprec::Df64;

use crate::support::{Exact, Known, Pair, Random, Wide, constant, true_error};

fn check_fit<V: Pair>(f: Known, digits: u32) {
    let fit = Fit::on(V::Real::from_int(0, 64), V::Real::from_int(1, 64)).digits(digits);
    let p = fit.run_at(|p| V::of(f.at(&p.from_left(), &p.from_right()))).unwrap();
    assert!(true_error(&p, &f, 100) < 0.1_f64.powi(digits as i32));
}

#[test]
fn every_type_meets_its_tolerance() {
    check_fit::<f32>(Known::Mixed, 5);
    check_fit::<Complex<f32>>(Known::Spiral, 2);
    check_fit::<f64>(Known::Mixed, 14);
    check_fit::<Wide>(Known::Mixed, 27);
}

#[test]
fn a_double_double_gives_28_digits() {
    let number = |value: f64| Adapter(Df64::from(value));
    let p = Fit::on(number(0.0), number(4.0)).digits(28).run(|x| x.sqrt() * x).unwrap();
    assert!((p.eval(number(2.25)).unwrap() - number(3.375)).abs() < number(8e-28));
    assert!(p.eval(number(0.0)).unwrap().abs() < number(8e-28));
    assert!((p.integral().unwrap() - number(64.0) / number(5.0)).abs() < number(4e-27));
    assert_eq!(Approximant::from_json(&p.to_json()).unwrap(), p);
}

#[test]
fn decimals_lose_no_bit() {
    fn check<T: Real>(number: T) {
        assert_eq!(T::from_decimal(&number.to_decimal(), number.bits()), Some(number));
    }
    let random = &mut Random(3);
    for _ in 0..200 {
        let (value, size) = (random.between(-1.0, 1.0), random.log_between(1e-250, 1e250));
        check((value * size) as f32);
        check(value * size);
        check(Adapter(Df64::from(value) / 3.0 * size));
        // The two halves of a double-double need not be adjacent.
        check(Adapter(Df64::from(value) + value * size.min(1.0)));
        let wide = Wide::from_f64(value, 70 + random.below(400));
        check(constant(&wide, size).sqrt() * wide);
    }
    for text in ["", "nan", "1,5", "1e", "0x10", " 1"] {
        assert!(
            Wide::from_decimal(text, 64).is_none()
                && Adapter::<Df64>::from_decimal(text, 64).is_none()
        );
    }
}

#[test]
fn approximants_cross_threads() {
    fn check<T: Clone + std::fmt::Debug + Send + Sync>(value: &T) -> T {
        std::thread::scope(|scope| scope.spawn(|| value.clone()).join().unwrap())
    }
    let p = Fit::on(0.0, 1.0).run(f64::sqrt).unwrap();
    assert_eq!(check(&p), p);
}

#[cfg(feature = "rug")]
mod mpfr {
    use endfun::Side;
    use endfun::rug::{self, Float};

    use super::*;

    fn unit(digits: u32) -> Fit<Float> {
        Fit::on(Float::with_val(53, 0), Float::with_val(53, 1)).digits(digits)
    }

    #[test]
    fn a_plain_closure_works_at_an_end_that_is_not_zero() {
        let p = unit(60).run(|x: &Float| (1_u32 - x.clone()).root(10)).unwrap();
        for exponent in [1, 30, 200, 700] {
            let distance = Float::from_decimal(&format!("1e-{exponent}"), 300).unwrap();
            assert!(
                (p.eval_near(Side::Right, &distance).unwrap() - distance.root(10)).abs() < 1e-60
            );
        }
    }

    #[test]
    fn a_plain_closure_may_cancel() {
        let p = unit(40).run(|x: &Float| (1_u32 - x.clone().cos()) / x.clone().square()).unwrap();
        for x in [1e-300, 1e-30, 1e-12, 0.7] {
            let half = Float::with_val(300, x) / 2_u32;
            let truth = (half.clone().sin() / half).square() / 2_u32;
            assert!((truth - p.eval(Float::with_val(53, x)).unwrap()).abs() < 0.5e-40);
        }
    }

    #[test]
    fn rug_complex_values_work() {
        let p = unit(30).run(|x: &Float| rug::Complex::with_val(x.prec(), (0, x)).sqrt()).unwrap();
        let value = p.eval(Float::with_val(53, 0.5)).unwrap();
        assert!((value - rug::Complex::with_val(53, (0.5, 0.5))).abs().real() < &1e-30);
    }

    #[test]
    fn the_thread_count_does_not_show() {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                let p = unit(120)
                    .run(|x: &Float| (x.clone() * 30_u32).sin() * x.clone().cbrt())
                    .unwrap();
                let xs: Vec<_> = (0..500).map(|k| Float::with_val(53, k) / 499_u32).collect();
                (p.to_json(), p.eval_many(&xs).unwrap(), p.integral().unwrap(), p.roots().unwrap())
            })
        };
        assert!(on(1) == on(3));
    }
}
