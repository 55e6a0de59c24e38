//! Test functions that are generic over the scalar, and their error measured independently.

use endfun::num_complex::Complex;
use endfun::{Approximant, Fit, Real, Side, Value};

/// A seeded stream of numbers (SplitMix64).
pub struct Random(pub u64);

impl Random {
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut z = self.0;
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ (z >> 31)) >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    pub fn log_between(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    pub fn below(&mut self, count: u32) -> u32 {
        (self.unit() * f64::from(count)) as u32
    }
}

/// A function on `[0, 1]` of the distances `x` and `y` to its ends, in any precision.
pub trait Exact: Sync {
    fn at<T: Real>(&self, x: &T, y: &T) -> Complex<T>;
}

pub fn constant<T: Real>(like: &T, value: f64) -> T {
    T::from_f64(value, like.bits())
}

pub fn ratio<T: Real>(like: &T, above: i64, below: i64) -> T {
    T::from_int(above, like.bits()) / T::from_int(below, like.bits())
}

/// The functions of the paper's comparison and their like, whose best parameters are known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Known {
    Root(i64),
    XLogX,
    Arch,
    Mixed,
    Wave(i64),
    Spiral,
    Runge,
    LogAndRoot,
}

impl Exact for Known {
    fn at<T: Real>(&self, x: &T, y: &T) -> Complex<T> {
        let (x, y, int) = (x.clone(), y.clone(), |k| T::from_int(k, x.bits()));
        let power = |base: &T, above, below| base.clone().power(&ratio(base, above, below));
        let re = match *self {
            Known::Root(order) => power(&x, 1, order),
            Known::XLogX => x.clone().ln() * x,
            Known::Arch => x.sqrt() * y.sqrt(),
            Known::Mixed => power(&x, 1, 3) * power(&y, 3, 4) + x.sqrt() + int(1),
            Known::Wave(frequency) => (int(frequency) * &x).cos() * x.sqrt(),
            Known::Spiral => {
                let (sin, cos) = (int(-800) * T::pi(x.bits()) * &x).sin_and_cos();
                let size = power(&x, 1, 5);
                return Complex::new(cos * &size, sin * size);
            }
            Known::Runge => {
                let offset = (x.clone() - y) * int(50);
                x.sqrt() / (offset.clone() * offset + int(1))
            }
            Known::LogAndRoot => power(&y, 1, 3) * x.clone().ln() * x,
        };
        Complex::new(re, int(0))
    }
}

/// The image of a function under `x → 1 − x`.
pub struct Mirrored<'a, F>(pub &'a F);

impl<F: Exact> Exact for Mirrored<'_, F> {
    fn at<T: Real>(&self, x: &T, y: &T) -> Complex<T> {
        self.0.at(y, x)
    }
}

/// The type in which true values are computed: wider than any that is tested.
#[cfg(feature = "rug")]
pub type Wide = endfun::rug::Float;
#[cfg(not(feature = "rug"))]
pub type Wide = endfun::Adapter<xprec::Df64>;

// `Wide` is `Copy` under one feature and not under the other; generic code suits both.
fn difference<T: Real>(a: T, b: &T) -> T {
    a - b
}

fn quotient<T: Real>(a: T, b: &T) -> T {
    a / b
}

pub fn widen<T: Real>(value: &T, bits: u32) -> Wide {
    let any: &dyn std::any::Any = value;
    match any.downcast_ref::<Wide>() {
        Some(wide) => wide.with_bits(bits),
        None => Wide::from_f64(value.to_f64(), bits),
    }
}

/// Real and complex values alike, as a pair.
pub trait Pair: Value {
    fn pair(self) -> Complex<Self::Real>;
    fn of(pair: Complex<Self::Real>) -> Self;
}

impl<T: Real> Pair for Complex<T> {
    fn pair(self) -> Self {
        self
    }
    fn of(pair: Self) -> Self {
        pair
    }
}

macro_rules! real_pair {
    ($type:ty) => {
        impl Pair for $type {
            fn pair(self) -> Complex<Self> {
                let zero = constant(&self, 0.0);
                Complex::new(self, zero)
            }
            fn of(pair: Complex<Self>) -> Self {
                pair.re
            }
        }
    };
}
real_pair!(f32);
real_pair!(f64);
real_pair!(Wide);

/// `max|f − p| / max|f|` on a finite interval, against `f` at a far higher precision: at `count`
/// points of the interior, and as many at every scale of distance from the ends down to 1e-300.
pub fn true_error<V: Pair>(p: &Approximant<V>, f: &impl Exact, count: usize) -> f64 {
    let (bits, wide) = (p.bits(), p.bits() + 64);
    let [left, right] = p.interval();
    let width = widen(right, wide) - widen(left, wide);
    let mut random = Random(7);
    let (mut error, mut size) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
    let deepest: f64 = if bits < 53 {
        80.0
    } else if cfg!(feature = "rug") {
        690.8
    } else {
        600.0
    };
    for k in 0..2 * count {
        let side = if k % 4 < 2 { Side::Left } else { Side::Right };
        let share = match k {
            0..4 => (-deepest).exp(),
            _ if k % 2 == 0 => random.between(0.0, 0.5),
            _ => (-random.log_between(1.0, deepest)).exp(),
        };
        let distance = V::Real::from_f64(share * width.to_f64(), bits);
        let near = quotient(widen(&distance, wide), &width);
        let far = difference(constant(&near, 1.0), &near);
        let truth = if side == Side::Left { f.at(&near, &far) } else { f.at(&far, &near) };
        let value = p.eval_near(side, distance).unwrap().pair();
        let modulus = |re: Wide, im: Wide| {
            let (re, im) = (re.log2_abs(), im.log2_abs());
            let top = re.max(im);
            if top.is_finite() {
                top + (re - top).exp2().hypot((im - top).exp2()).log2()
            } else {
                top
            }
        };
        error = error.max(modulus(
            difference(widen(&value.re, wide), &truth.re),
            difference(widen(&value.im, wide), &truth.im),
        ));
        size = size.max(modulus(truth.re, truth.im));
    }
    // Random points may miss a narrow peak that the fit has seen.
    (error - size.max(p.report().scale().log2_abs())).exp2()
}

/// Seeded numbers in `[0, 1)`.
pub fn uniform(seed: u64) -> impl Iterator<Item = f64> {
    let step = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(seed), step)
        .skip(3)
        .map(|state| (state >> 11) as f64 / 2_f64.powi(53))
}

/// A fixed seed and few cases, unless `PROPTEST_RNG_SEED` and `PROPTEST_CASES` ask for others.
#[cfg(feature = "rug")]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    let config = Config { failure_persistence: None, ..Config::default() };
    match config.rng_seed {
        RngSeed::Fixed(_) => config,
        _ => Config { cases, rng_seed: RngSeed::Fixed(1), ..config },
    }
}

pub const INF: f64 = f64::INFINITY;

pub type Function = fn(f64) -> f64;

pub fn fit(left: f64, right: f64, f: impl Fn(f64) -> f64 + Sync) -> Approximant<f64> {
    Fit::on(left, right).run(f).unwrap()
}
