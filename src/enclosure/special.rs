//! Γ, Bessel's J, Jacobi's sn and the complex error function.
//!
//! The formulas are from the NIST Digital Library of Mathematical Functions (DLMF).

use rug::Float;

use super::real::{COARSE, down, up};
use super::{ComplexInterval, Fault, Interval};

/// The highest order of a Bessel function.
pub(super) const HIGHEST_BESSEL_ORDER: u32 = 200;
/// Beyond this, Γ overflows or underflows MPFR's range.
const GAMMA_RANGE: f64 = 1e8;
/// The largest modulus of a complex argument for which a power series is summed.
const SERIES_RANGE: f64 = 2500.0;

impl Interval {
    /// The gamma function.
    pub fn gamma(&self) -> Self {
        let bits = self.bits;
        if self.flaw.is_some() {
            return self.clone();
        }
        if self.may_be_pole_of_gamma() {
            return Self::flawed(Fault::Pole.certain_if(self.is_point()), bits);
        }
        if self.low < -GAMMA_RANGE {
            return Self::flawed(Fault::Unsupported.certain_if(true), bits);
        }
        let at = |x: &Float| Self::new(x.gamma_ref(), bits);
        if self.low > GAMMA_RANGE {
            return at(&Float::with_val(53, GAMMA_RANGE));
        }
        if self.is_point() {
            return at(&self.low);
        }
        if self.high > GAMMA_RANGE {
            return Self::entire(bits).within(0.0, f64::INFINITY);
        }
        // Between poles log|Γ| is convex: its slope ψ increases, and it lies above its tangents.
        let slopes = self.digamma();
        let step = Self::between(Float::new(COARSE), self.width(), bits);
        let first = at(&self.low);
        if self.is_thin() && (&slopes * &step).largest() < 1e-5 {
            return ((slopes * step).aimed(COARSE).exp_m1() * &first) + &first;
        }
        let ends = first.hull(&at(&self.high));
        if !slopes.contains(&0) {
            ends
        } else if self.low > 0 && self.width() > 0.01 {
            // The least value on the positive axis is 0.88560319….
            ends.hull(&(self.int(8_856_031) / 10_000_000))
        } else {
            ends.hull(&(first * (Self::exactly(&slopes.low, bits) * step).exp()))
        }
    }

    /// `ψ = Γ′/Γ`, which increases between the poles of Γ, to a few digits.
    pub(super) fn digamma(&self) -> Self {
        if self.flaw.is_some() || self.may_be_pole_of_gamma() || self.low < -GAMMA_RANGE {
            return self.unknown();
        }
        let (low, high) = (self.low.digamma_ref(), self.high.digamma_ref());
        Self::between(down(COARSE, low), up(COARSE, high), self.bits)
    }

    fn may_be_pole_of_gamma(&self) -> bool {
        self.low <= 0 && up(self.stored_bits(), self.low.ceil_ref()) <= self.high
    }

    pub(super) fn bessel_j_of_order(&self, order: &Self) -> Self {
        order.to_i32().map_or_else(|| order.unknown(), |order| self.bessel_j(order))
    }

    pub(super) fn sn_of_parameter(&self, parameter: &Self) -> Self {
        self.sn(parameter)
    }

    pub(super) fn sn_slope(&self, parameter: &Self) -> Option<Self> {
        Some(ComplexInterval::from(self.clone()).sn_slope(&parameter.clone().into())?.re)
    }

    /// The Bessel function `Jₙ(x)` of the first kind, for an order up to 200 in size.
    pub fn bessel_j(&self, order: i32) -> Self {
        let size = order.unsigned_abs();
        if self.flaw.is_some() || size > HIGHEST_BESSEL_ORDER {
            let flaw = self.flaw.unwrap_or(Fault::Unsupported.certain_if(true));
            return Self::flawed(flaw, self.bits);
        }
        if order < 0 {
            // J₋ₙ(x) = Jₙ(−x). MPFR aborts on a negative order with a large argument.
            return (-self).bessel_j(-order);
        }
        if !self.is_reducible() || self.width() > 4 {
            // |Jₙ(x)| ≤ 0.7858 |x|^(-1/3): Landau, "Bessel functions: monotonicity and bounds".
            let decay = Self::exactly(&self.least().max(&Float::with_val(2, 1)), self.bits).cbrt();
            return decay.recip().symmetric();
        }
        // Jₙ′ = (Jₙ₋₁ − Jₙ₊₁)/2, and |Jₖ(x)| ≤ min(1, |x/2|ᵏ/k!) (DLMF 10.14.1 and 10.14.4).
        let half = Self::exactly(&self.largest(), COARSE) / 2;
        let bound = |k: u32| {
            let power = half.powi(k as i32) / Self::new(Float::factorial(k), COARSE);
            if power.high < 1 { power } else { half.int(1) }
        };
        let slope = (bound(size.abs_diff(1)) + bound(size + 1)) / 2;
        let centre = self.midpoint();
        let step = (self - Self::exactly(&centre, self.bits)).with_bits(COARSE);
        (bessel_j_at(order, &centre, self.bits) + slope.symmetric() * step).within(-1.0, 1.0)
    }

    /// Jacobi's elliptic function `sn(x, m)`, with the parameter `m = k²`.
    pub fn sn(&self, parameter: &Self) -> Self {
        ComplexInterval::from(self.clone()).sn(parameter).re.within(-1.0, 1.0)
    }
}

/// `Jₙ(x)` for `n ≥ 0`. Where x is large beside both the order and the precision, MPFR is slow for all
/// but the first two orders. `Jₖ₊₁ = (2k/x)·Jₖ − Jₖ₋₁` then widens an interval by less than 1.3 bits a step.
fn bessel_j_at(order: i32, x: &Float, bits: u32) -> Interval {
    if order < 2 || *x.as_abs() < 4 * order {
        return Interval::new(x.jn_ref(order), bits);
    }
    let guarded = bits + order.unsigned_abs() * 4 / 3 + 16;
    let rate = 2 / Interval::exactly(x, guarded);
    let first = [0, 1].map(|k| Interval::new(x.jn_ref(k), guarded));
    let [_, last] =
        (1..order).fold(first, |[before, last], k| [last.clone(), &rate * k * last - before]);
    last.with_bits(bits)
}

impl ComplexInterval {
    /// `Σ tₖ`, with `t₀ = 1` and `tₖ = tₖ₋₁ · self / divisor(k)`. From `k = settled` on,
    /// `|divisor(k)|` must not decrease.
    fn series(&self, settled: i64, divisor: impl Fn(i64) -> Self) -> Self {
        let (mut sum, mut term) = (self.int(1), self.int(1));
        let mut peak = sum.largest();
        for k in 1.. {
            let ratio = self / divisor(k);
            // Once the ratio stays below ½, the last term bounds all that follow.
            let small = term.largest() << self.bits() <= peak;
            if !term.is_finite() || (k >= settled && small && ratio.largest() <= 0.5) {
                break;
            }
            term = term * ratio;
            sum = sum + &term;
            peak.max_mut(&term.largest());
        }
        sum.widened(&term.modulus(), false)
    }

    fn within_series_range(&self, size: &Self, function: impl FnOnce(&Self) -> Self) -> Self {
        if size.largest() > SERIES_RANGE {
            let certain = size.modulus().low > SERIES_RANGE;
            return self.failing(Fault::Unsupported.certain_if(certain));
        }
        function(self)
    }

    /// The error function. Off the real axis, `|z|` must be at most 50.
    pub fn erf(&self) -> Self {
        self.real_or(Interval::erf, |z| {
            if let Some(value) = z.wide_erf() {
                return value;
            }
            let square = z.square();
            // DLMF 7.6.2.
            z.within_series_range(&square, |z| {
                let sum = (&square * 2).series(1, |k| z.int(2 * k + 1));
                let scale = 2 / Interval::pi(z.bits()).sqrt();
                (sum * z * (-&square).exp()).times_real(&scale)
            })
        })
    }

    /// The gamma function. Off the real axis, `|z|` must be at most 2500.
    pub fn gamma(&self) -> Self {
        let split = |z: &Self| {
            // Γ(z) = γ(z, N) + Γ(z, N), the first by DLMF 8.5.1. For N ≥ 2|z| the second is at most
            // 2 |N^z| e^(-N) / N in size.
            let (size, bits) = (z.largest().to_f64().ceil() as i64, z.bits());
            // |Γ| falls like exp(−π|Im z|/2), and the series cancels by as much.
            let cancelled = (z.im.least().to_f64()
                * std::f64::consts::FRAC_PI_2
                * std::f64::consts::LOG2_E) as u32;
            let at = |z: &Self, bits: u32| Self::new(z.re.with_bits(bits), z.im.with_bits(bits));
            let z = &at(z, bits + cancelled);
            let cut = z.int(i64::from(z.bits()) + 6 * size);
            let sum = cut.series(size + 1, |k| z + z.int(k)) / z;
            at(&(sum.widened(&(2 / &cut.re), false) * (cut.ln() * z - &cut).exp()), bits)
        };
        self.real_or(Interval::gamma, |z| {
            z.wide_gamma().unwrap_or_else(|| z.within_series_range(z, split))
        })
    }

    /// `ψ = Γ′/Γ`, on the real axis only.
    pub(super) fn digamma(&self) -> Self {
        self.real_or(Interval::digamma, Self::unknown)
    }

    pub(super) fn bessel_j_of_order(&self, order: &Self) -> Self {
        let whole = order.re.to_i32().filter(|_| order.is_real());
        whole.map_or_else(|| order.unknown(), |order| self.bessel_j(order))
    }

    pub(super) fn sn_of_parameter(&self, parameter: &Self) -> Self {
        if parameter.is_real() {
            return self.sn(&parameter.re);
        }
        let certain = !parameter.im.contains(&0);
        self.failing(parameter.re.flaw.unwrap_or(Fault::Unsupported.certain_if(certain)))
    }

    /// The Bessel function `Jₙ(z)` of the first kind, for an order up to 200 in size. Off the real
    /// axis, `|z|` must be at most 2500.
    pub fn bessel_j(&self, order: i32) -> Self {
        let size = order.unsigned_abs();
        if size > HIGHEST_BESSEL_ORDER {
            return self.failing(Fault::Unsupported.certain_if(true));
        }
        // DLMF 10.2.2, and J₋ₙ(z) = Jₙ(−z).
        let sum = |z: &Self| {
            let half = z / if order < 0 { -2 } else { 2 };
            let sum = (-half.square()).series(1, |k| z.int(k * (k + i64::from(size))));
            sum * half.powi(size as i32)
                / Self::from(Interval::new(Float::factorial(size), z.bits()))
        };
        self.real_or(
            |x| x.bessel_j(order),
            |z| z.wide_bessel_j(order).unwrap_or_else(|| z.within_series_range(z, sum)),
        )
    }

    /// Jacobi's elliptic function `sn(z, m)`, with a real parameter `m = k²`.
    pub fn sn(&self, parameter: &Interval) -> Self {
        self.by_landen(parameter, false)
    }

    /// The derivative of sn by its first argument, if the parameter is real and there is no fault.
    pub(super) fn sn_slope(&self, parameter: &Self) -> Option<Self> {
        let slope = parameter.is_real().then(|| self.by_landen(&parameter.re, true));
        slope.filter(|slope| slope.fault().is_none())
    }

    /// `sn(z, m)`, or its derivative by the chain rule.
    fn by_landen(&self, parameter: &Interval, wants_slope: bool) -> Self {
        let bits = self.bits().max(parameter.bits);
        let mut m = parameter.clone().aimed(bits);
        if let Some(flaw) = self.re.flaw.or(m.flaw) {
            return Self::flawed(flaw, bits);
        }
        if m.to_i32() == Some(1) {
            return if wants_slope { self.cosh().powi(-2) } else { self.tanh() };
        }
        if m.contains(&1) || !m.is_finite() {
            return self.failing(Fault::Unsupported.possible());
        }
        if m.low > 1 {
            // DLMF 22.17.2.
            let k = m.sqrt();
            let found = self.times_real(&k).by_landen(&m.recip(), wants_slope);
            return if wants_slope { found } else { found.times_real(&k.recip()) };
        }
        // The descending Landen transformation (DLMF 22.7.1 and 22.7.2) squares m at each step.
        let (mut v, mut moduli) = (self.clone(), Vec::new());
        while m.largest() << bits > 1 && m.is_finite() && moduli.len() < 64 {
            let k = &m / ((1 - &m).sqrt() + 1).square();
            v = v.times_real(&(&k + 1).recip());
            m = k.square();
            moduli.push(k);
        }
        let mut s = v.sn_near_sine(&m, false);
        let mut slope = wants_slope.then(|| v.sn_near_sine(&m, true));
        for k in moduli.iter().rev() {
            let square = s.square().times_real(k);
            slope = slope.map(|slope| slope * (1 - &square) / (&square + 1).square());
            s = s.times_real(&(k + 1)) / (square + 1);
        }
        slope.unwrap_or(s)
    }

    /// `sn(v, m)` for a tiny `m`. It is `sin φ`, where `φ′ = √(1 − m sin²φ)`. While `φ` is within 1
    /// of `v`, `C = cosh(|Im v| + 1)` bounds its sine and cosine, so `|φ − v| ≤ |m| C² |v|`. The derivative is
    /// `φ′·cos φ`, with `|φ′ − 1| ≤ |m| C²`.
    fn sn_near_sine(&self, m: &Interval, wants_slope: bool) -> Self {
        let bound = (self.im.with_bits(COARSE).abs() + 1).cosh();
        let rate = m.with_bits(COARSE).abs() * bound.square();
        let drift = &rate * self.modulus().with_bits(COARSE);
        if rate.high < 0.5 && drift.high < 1 {
            let (wave, drift) =
                if wants_slope { (self.cos(), drift + rate) } else { (self.sin(), drift) };
            wave.widened(&(drift * bound), self.is_real())
        } else if rate.high < 0.5 && self.is_real() {
            self.re.int(1 + i64::from(wants_slope)).symmetric().into()
        } else {
            self.failing(Fault::Unsupported.possible())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slope_of_sn_holds_a_central_difference_at_far_higher_precision() {
        let step = ComplexInterval::from(Interval::new(1, 600).scaled(-200));
        for m in [-30.0, 0.0, 0.5, 0.999, 1.0, 7.0] {
            for [re, im] in [[0.0, 0.0], [2.9, 0.0], [-11.0, 0.0], [0.4, 0.25]] {
                let at =
                    |bits| ComplexInterval::new(Interval::new(re, bits), Interval::new(im, bits));
                let sn = |z: ComplexInterval| z.sn(&Interval::new(m, 600));
                let quotient = (sn(at(600) + &step) - sn(at(600) - &step)) / (&step * 2);
                let gap = at(100).sn_slope(&Interval::new(m, 100).into()).unwrap() - quotient;
                assert!(gap.least() < 1e-100 && gap.largest() < 1e-20, "{m}, {re}, {im}: {gap}");
            }
        }
    }
}
