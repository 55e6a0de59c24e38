//! The functions of the paper's figures, at any precision.

use super::Study;
use crate::approximant::Point;
use crate::builder::Fit;
use crate::error::{Error, Result};
use crate::map::check_positive;
use crate::sample::Access;
use crate::scalar::{Parts, Real, RealExt, Size};

/// A function from the paper's figures, on `[0, 1]`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Example {
    /// `x^(1/3)`.
    CubeRoot,
    /// `exp(−2πiωx)`, with this `ω`.
    Wave(f64),
    /// `x^(1/5)·exp(−800πix)`.
    F1,
    /// `√x/(1 + 100²(x − ½)²)`.
    F2,
    /// `x^(1/2)·(1 − x)^(3/4)·sn(log(x⁵/(1 − x)³))`, with the modulus `1/√2`.
    F3,
}

impl<T: Real> Study<'static, T> {
    /// A study of one of the paper's functions. On another interval than `[0, 1]`, the function is
    /// stretched to each piece.
    ///
    /// # Errors
    /// A bad interval, or [`Error::Parameter`] unless it is finite and the `ω` of a wave is positive.
    pub fn example(fit: Fit<T>, example: Example) -> Result<Self> {
        if let Example::Wave(omega) = example {
            check_positive("omega", &omega)?;
        }
        if let Some(domain) =
            fit.0.domains()?.iter().find(|domain| domain.infinite_side().is_some())
        {
            let interval = format!("[{}, {}]", domain.ends[0].brief(), domain.ends[1].brief());
            return Err(Error::parameter("the interval", interval, "finite for this function"));
        }
        let call = move |point: &Point<T>| {
            let [left, right] = point.distances.clone();
            let width = left.clone() + &right;
            Ok((example.at(left / &width, right / width), Size::ZERO))
        };
        let access = if T::SLOW { Access::Exact } else { Access::Distances };
        Ok(Study::of_call(fit, Box::new(call), access))
    }
}

impl Example {
    /// The value at `x`, where `y = 1 − x`.
    fn at<T: Real>(self, x: T, y: T) -> Parts<T> {
        match self {
            Example::CubeRoot => Parts::real(root(x, 3)),
            Example::Wave(omega) => wave(x, omega),
            Example::F1 => {
                let size = root(x.clone(), 5);
                wave(x, 400.0).map(|part| part * &size)
            }
            Example::F2 => {
                let offset = (x.clone() - y).times(50);
                Parts::real(x.sqrt() / (offset.clone() * offset).plus(1))
            }
            Example::F3 if x.is_nil() || y.is_nil() => Parts::real(x.int(0)),
            Example::F3 => {
                let u = x.clone().ln().times(5) - y.clone().ln().times(3);
                let half = y.sqrt();
                Parts::real(x.sqrt() * half.clone().sqrt() * half * lemniscatic_sn(u))
            }
        }
    }
}

/// `x^(1/order)` by Newton's method, which at high precision is far quicker than a power.
fn root<T: Real>(x: T, order: i64) -> T {
    if x.is_nil() {
        return x;
    }
    let mut y = T::from_log2(x.log2_abs() / order as f64, x.bits());
    for _ in 0..(x.bits() / 15).max(2).ilog2() {
        let power = (2..order).fold(y.clone(), |power, _| power * &y);
        y += &(x.clone() / power - &y).over(order);
    }
    y
}

fn wave<T: Real>(x: T, omega: f64) -> Parts<T> {
    let bits = x.bits();
    let (sine, cosine) =
        (x * T::from_f64(omega, bits.max(53)) * T::pi(bits)).ldexp(1).sin_and_cos();
    Parts { re: cosine, im: Some(-sine) }
}

/// `sn(u)` for `m = ½`, where the nome is `q = e^−π`, as a quotient of theta series (DLMF 22.2.4):
/// `2^(1/4)·θ₁(z)/θ₄(z)` with `z = u/θ₃(0)²`. Term `k` has size `q^(k²)`.
fn lemniscatic_sn<T: Real>(u: T) -> T {
    let bits = u.bits();
    let terms = (f64::from(bits) / 4.5).sqrt() as usize + 1;
    // q^(j²/4) for j = 0, 1, …: even j serve θ₃ and θ₄, odd j serve θ₁.
    let mut ratio = (-T::pi(bits).ldexp(-2)).exp();
    let (growth, mut powers) = (ratio.clone() * &ratio, vec![u.int(1)]);
    for j in 0..2 * terms + 1 {
        powers.push(powers[j].clone() * &ratio);
        ratio *= &growth;
    }
    let theta3 = powers[2..].iter().step_by(2).fold(u.int(0), |sum, term| sum + term);
    let theta3 = theta3.ldexp(1).plus(1);
    let (sine, cosine) = (u / (theta3.clone() * theta3)).sin_and_cos();
    let turn = (cosine, sine);
    let (mut cosine, mut sine) = turn.clone();
    let (mut odd, mut even) = (sine.int(0), sine.int(1).ldexp(-1));
    for (j, power) in powers.iter().enumerate().skip(1) {
        let (sum, wave) = if j % 2 == 1 { (&mut odd, &sine) } else { (&mut even, &cosine) };
        let term = power.clone() * wave;
        *sum += &if j % 4 < 2 { term } else { -term };
        (cosine, sine) =
            (cosine.clone() * &turn.0 - sine.clone() * &turn.1, sine * &turn.0 + cosine * &turn.1);
    }
    odd.int(2).sqrt().sqrt() * odd / even
}
