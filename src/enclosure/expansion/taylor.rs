//! Taylor coefficients of functions, exact at a constant or enclosed on a box.

use rug::{Float, Integer, Rational};

use crate::enclosure::{ComplexInterval, Function, Interval, Number};

/// The radii of the discs on which Cauchy's estimate is tried, as powers of 1/2.
const CAUCHY_RADII: [i32; 4] = [2, 6, 14, 30];

/// `a₀, …, aₙ`, where `next(k, a)` is `aₖ`.
fn sequence<N>(first: N, n: usize, next: impl Fn(i64, &[N]) -> N) -> Vec<N> {
    (1..=n as i64).fold(vec![first], |mut known, k| {
        known.push(next(k, &known));
        known
    })
}

/// `(z + v)^γ = Σ aₖvᵏ` up to `k = n`, where `first` is `z^γ`.
pub(super) fn of_power<N: Number>(z: &N, exponent: &N, first: N, n: usize, bits: u32) -> Vec<N> {
    let int = |value: i64| N::from_rational(&value.into(), bits);
    let inverse = z.power_ratio(-1, 1);
    sequence(first, n, |k, a| {
        a[a.len() - 1].times(&exponent.minus(&int(k - 1)).over(&int(k))).times(&inverse)
    })
}

/// The same for a whole exponent that is not negative, where `z` may be zero.
pub(super) fn of_whole_power<N: Number>(z: &N, exponent: i32, n: usize, bits: u32) -> Vec<N> {
    let coefficient = |k: i32| {
        let binomial = Integer::from(exponent).binomial(k as u32).into();
        z.power_ratio((exponent - k).max(0), 1).times(&N::from_rational(&binomial, bits))
    };
    (0..=n as i32).map(coefficient).collect()
}

/// `g(z + v) = Σ aₖvᵏ` up to `k = n`, as a function of the last argument, if a recurrence is known.
/// The coefficients are those of the principal branch where `g` is analytic at `z`.
pub(super) fn of_function<N: Number>(
    function: Function,
    arguments: &[&N],
    n: usize,
    bits: u32,
) -> Option<Vec<N>> {
    use Function::*;
    let z = arguments[arguments.len() - 1];
    let int = |value: i64| N::from_rational(&value.into(), bits);
    let value = || N::call(function, arguments);
    let integral = |slope: Vec<N>| {
        let terms = slope.into_iter().take(n).zip(1..).map(|(b, k)| b.over(&int(k)));
        std::iter::once(value()).chain(terms).collect()
    };
    // g″ = sign·g.
    let wave = |slope: N, sign: i64| {
        sequence(value(), n, |k, a| match k {
            1 => slope.clone(),
            _ => a[a.len() - 2].over(&int(sign * k * (k - 1))),
        })
    };
    // g′ = 1 + sign·g².
    let riccati = |sign: i64| {
        sequence(value(), n, |k, a| {
            let products = a.iter().zip(a.iter().rev()).map(|(p, q)| p.times(q));
            let square = products.fold(int(0), |sum, product| sum.plus(&product));
            square.times(&int(sign)).plus(&int((k == 1).into())).over(&int(k))
        })
    };
    // g′ = b₀·(q(z + v)/q(z))^(halves/2) with q = constant + sign·z², so 2qg″ = halves·q′g′.
    let inverse = |constant: i64, sign: i64, halves: i64, first: &dyn Fn(&N) -> N| {
        let q = z.power_ratio(2, 1).times(&int(sign)).plus(&int(constant));
        integral(sequence(first(&q), n, |k, b| {
            let near = b[b.len() - 1].times(z).times(&int(halves + 2 - 2 * k));
            let far = b.len().checked_sub(2).map(|j| b[j].times(&int(halves + 2 - k)));
            near.plus(&far.unwrap_or(int(0))).over(&q.times(&int(sign * k)))
        }))
    };
    let logarithm = |z: &N, base: N| {
        let first = z.times(&base).power_ratio(-1, 1);
        integral(of_power(z, &int(-1), first, n, bits))
    };
    let over_root = |q: &N| q.power_ratio(-1, 2);
    Some(match function {
        Exp => sequence(value(), n, |k, a| a[a.len() - 1].over(&int(k))),
        ExpM1 => integral(of_function(Exp, arguments, n, bits)?),
        Ln => logarithm(z, int(1)),
        Ln1p => logarithm(&z.plus(&int(1)), int(1)),
        Log2 => logarithm(z, int(2).apply(Ln)),
        Log10 => logarithm(z, int(10).apply(Ln)),
        Sin => wave(z.apply(Cos), -1),
        Cos => wave(z.apply(Sin).negative(), -1),
        Sinh => wave(z.apply(Cosh), 1),
        Cosh => wave(z.apply(Sinh), 1),
        Tan => riccati(1),
        Tanh => riccati(-1),
        Atan => inverse(1, 1, -2, &|q| q.power_ratio(-1, 1)),
        Atanh => inverse(1, -1, -2, &|q| q.power_ratio(-1, 1)),
        Asin => inverse(1, -1, -1, &over_root),
        Acos => inverse(1, -1, -1, &|q| over_root(q).negative()),
        Asinh => inverse(1, 1, -1, &over_root),
        Acosh => inverse(-1, 1, -1, &|_| {
            over_root(&z.minus(&int(1))).times(&over_root(&z.plus(&int(1))))
        }),
        Erfc => {
            let rest = of_function(Erf, arguments, n, bits)?.into_iter().skip(1).map(N::negative);
            std::iter::once(value()).chain(rest).collect()
        }
        Erf => {
            // g″ = −2z·g′.
            let bell = z.power_ratio(2, 1).negative().apply(Exp);
            integral(sequence(bell.times(&int(2)).times(&over_root(&N::pi(bits))), n, |k, b| {
                let far = b.len().checked_sub(2).map_or(int(0), |j| b[j].clone());
                b[b.len() - 1].times(z).plus(&far).times(&int(-2)).over(&int(k))
            }))
        }
        BesselJ => {
            // Jₘ′ = (Jₘ₋₁ − Jₘ₊₁)/2.
            let at = |shift| N::call(function, &[&arguments[0].plus(&int(shift)), z]);
            let mut row: Vec<N> = (-(n as i64)..=n as i64).map(at).collect();
            let mut coefficients = vec![row[n].clone()];
            for k in 1..=n {
                let half = N::from_rational(&Rational::from((1, 2 * k)), bits);
                row = row.windows(3).map(|j| j[0].minus(&j[2]).times(&half)).collect();
                coefficients.push(row[n - k].clone());
            }
            coefficients
        }
        _ => return None,
    })
}

/// `aₙ` from the coefficients on a box. It has a fault unless the function is analytic there.
pub(super) fn mean(
    z: &ComplexInterval,
    mut coefficients: Vec<ComplexInterval>,
    n: usize,
) -> ComplexInterval {
    match &coefficients[0] {
        value if value.fault().is_some() => value.clone(),
        // Along a cut the recurrences may belong to the other side.
        value if z.is_real() && !value.is_real() => z.unknown(),
        _ => coefficients.swap_remove(n),
    }
}

/// The function with one argument replaced.
fn call_with(
    function: Function,
    arguments: &[&ComplexInterval],
    index: usize,
    z: &ComplexInterval,
) -> ComplexInterval {
    let mut arguments = arguments.to_vec();
    arguments[index] = z;
    ComplexInterval::call(function, &arguments)
}

/// A box a little off the real axis too. A function without a fault on it is analytic on `z`.
fn thickened(z: &ComplexInterval) -> ComplexInterval {
    let size = z.least().max(&(Float::with_val(2, 1) >> z.bits())).min(&Float::with_val(2, 1));
    z.widened(&Interval::exactly(&(size >> z.bits()), z.bits()), false)
}

/// The derivative by one argument. It has a fault unless the function is analytic in that one.
pub(super) fn slope(
    function: Function,
    arguments: &[&ComplexInterval],
    index: usize,
) -> ComplexInterval {
    let z = arguments[index];
    let at = |z: &ComplexInterval| call_with(function, arguments, index, z);
    if index + 1 == arguments.len()
        && let Some(known) = of_function(function, arguments, 1, z.bits())
    {
        return mean(z, known, 1);
    }
    let value = at(z);
    let checked =
        if z.is_real() && value.fault().is_none() { at(&thickened(z)) } else { value.clone() };
    if checked.fault().is_some() {
        return checked;
    }
    let known = ComplexInterval::derivative(function, index, arguments, &value);
    if known.fault().is_none() || !z.is_finite() {
        return known;
    }
    // A difference quotient over [m, m + h] is within (r + h)·max|g″| of g′ at r from m, and by
    // Cauchy's estimate |g″| ≤ 2·max|g − g(m)|/R² with that maximum taken within R.
    let point = |number: &Float| Interval::exactly(number, z.bits());
    let centre = ComplexInterval::new(point(&z.re.midpoint()), point(&z.im.midpoint()));
    let step = z.re.int(1).scaled(-(z.bits() as i32) / 2);
    let (middle, reach) = (at(&centre), point(&(z - &centre).largest()) + &step);
    let quotient =
        (at(&(&centre + ComplexInterval::from(step.clone()))) - &middle).times_real(&step.recip());
    let estimate = |halvings: i32| {
        let radius = z.re.int(1).scaled(-halvings);
        let swing = (at(&z.widened(&(&radius + &step), false)) - &middle).modulus();
        let error = swing * &reach * 2 / radius.square();
        error.is_finite().then(|| quotient.widened(&error, z.is_real() && value.is_real()))
    };
    CAUCHY_RADII.into_iter().find_map(estimate).unwrap_or(known)
}
