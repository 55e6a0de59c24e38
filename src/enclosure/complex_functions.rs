//! Elementary functions of a complex interval.
//!
//! Poles are met in division and cuts in `ln` and `sqrt`; every other function is composed of these
//! so that its own cuts are theirs.

use super::{ComplexInterval, Fault, Interval};

impl ComplexInterval {
    /// The real function where it applies, which is faster and keeps the result real.
    pub(super) fn real_or(
        &self,
        real: impl FnOnce(&Interval) -> Interval,
        complex: impl FnOnce(&Self) -> Self,
    ) -> Self {
        if self.re.flaw.is_some() {
            return self.clone();
        }
        if self.is_real() {
            let value = real(&self.re);
            if value.fault() != Some(Fault::Domain) {
                return value.into();
            }
        }
        complex(self)
    }

    /// The principal argument.
    pub(super) fn arg(&self) -> Interval {
        let (re, im) = (&self.re, &self.im);
        let pi = || Interval::pi(self.bits());
        if re.low > 0 {
            (im / re).atan()
        } else if im.low > 0 {
            pi() / 2 - (re / im).atan()
        } else if im.high < 0 {
            pi() / -2 - (re / im).atan()
        } else if re.high < 0 && self.is_real() {
            pi()
        } else {
            Interval::flawed(Fault::BranchCut.possible(), self.bits())
        }
    }

    /// `z` right of the imaginary axis and `−z` left of it: the continuation of the real `|x|`.
    /// For `|z|` see [`modulus`](Self::modulus).
    pub fn abs(&self) -> Self {
        self.real_or(Interval::abs, |z| match () {
            () if z.re.low > 0 => z.clone(),
            () if z.re.high < 0 => -z,
            () => z.failing(Fault::BranchCut.possible()),
        })
    }

    /// The principal square root.
    pub fn sqrt(&self) -> Self {
        self.real_or(Interval::sqrt, |z| {
            let larger_part = |re: &Interval| ((z.modulus() + re) / 2).sqrt();
            let other_part = |larger: &Interval| &z.im / (larger * 2);
            if z.is_real() {
                let part = |x: Interval| x.hull(&x.int(0)).within(0.0, f64::INFINITY).sqrt();
                let im = if z.re.high < 0 { (-&z.re).sqrt() } else { part(-&z.re) };
                Self::new(part(z.re.clone()), im)
            } else if z.re.low > 0 {
                let re = larger_part(&z.re);
                Self::new(re.clone(), other_part(&re))
            } else if z.im.contains(&0) {
                z.failing(Fault::BranchCut.possible())
            } else if z.re.high < 0 {
                let im = larger_part(&-&z.re);
                let im = if z.im.low > 0 { im } else { -im };
                Self::new(other_part(&im), im)
            } else {
                z.ln().times_real(&z.re.int(1).scaled(-1)).exp()
            }
        })
    }

    /// The continuation of the real cube root: the principal root for `Re z ≥ 0`, and odd.
    pub fn cbrt(&self) -> Self {
        self.real_or(Interval::cbrt, |z| match () {
            () if z.re.low > 0 || z.re.is_zero() => z.pow_ratio(1, 3),
            () if z.re.high < 0 => -(-z).pow_ratio(1, 3),
            () => z.failing(Fault::BranchCut.possible()),
        })
    }

    /// The principal value of `z^(numerator/denominator)`.
    pub fn pow_ratio(&self, numerator: i32, denominator: u32) -> Self {
        match denominator {
            1 => self.powi(numerator),
            2 => self.sqrt().powi(numerator),
            _ => self.real_or(
                |x| x.pow_ratio(numerator, denominator),
                |z| z.pow(&(z.int(numerator.into()) / z.int(denominator.into()))),
            ),
        }
    }

    /// The principal value of `z^exponent`.
    pub fn pow(&self, exponent: &Self) -> Self {
        let general = |z: &Self| (exponent * z.ln()).exp();
        match exponent.re.to_i32() {
            Some(whole) if exponent.is_real() => self.powi(whole),
            _ if exponent.is_real() => self.real_or(|x| x.pow(&exponent.re), general),
            _ if self.is_real() && self.re.is_zero() && exponent.re.low > 0 => self.clone(),
            _ => general(self),
        }
    }

    /// `e^z`.
    pub fn exp(&self) -> Self {
        self.real_or(Interval::exp, |z| {
            let (sine, cosine) = z.im.sin_cos();
            Self::new(cosine, sine).times_real(&z.re.exp())
        })
    }

    /// `e^z − 1`, accurate near 0.
    pub fn exp_m1(&self) -> Self {
        self.real_or(Interval::exp_m1, |z| {
            if z.largest() > 0.5 {
                return z.exp() - 1;
            }
            let (growth, (sine, cosine)) = (z.re.exp_m1(), z.im.sin_cos());
            // 1 − cos b = sin²b / (1 + cos b).
            let re = &growth * &cosine - sine.square() / (cosine + 1);
            Self::new(re, (growth + 1) * sine)
        })
    }

    /// The principal logarithm.
    pub fn ln(&self) -> Self {
        self.real_or(Interval::ln, |z| Self::new(z.modulus().ln(), z.arg()))
    }

    /// `log(1 + z)`, accurate near 0.
    pub fn ln_1p(&self) -> Self {
        self.real_or(Interval::ln_1p, |z| {
            if z.largest() > 0.25 {
                return (z + 1).ln();
            }
            let excess = &z.re * (&z.re + 2) + z.im.square();
            Self::new(excess.ln_1p() / 2, (z + 1).arg())
        })
    }

    /// The principal logarithm to base 2.
    pub fn log2(&self) -> Self {
        self.real_or(Interval::log2, |z| z.ln() / z.int(2).ln())
    }

    /// The principal logarithm to base 10.
    pub fn log10(&self) -> Self {
        self.real_or(Interval::log10, |z| z.ln() / z.int(10).ln())
    }

    /// The sine.
    pub fn sin(&self) -> Self {
        self.real_or(Interval::sin, |z| z.times_i().sinh().over_i())
    }

    /// The cosine.
    pub fn cos(&self) -> Self {
        self.real_or(Interval::cos, |z| z.times_i().cosh())
    }

    /// The tangent.
    pub fn tan(&self) -> Self {
        self.real_or(Interval::tan, |z| z.times_i().tanh().over_i())
    }

    /// The hyperbolic sine.
    pub fn sinh(&self) -> Self {
        let (sine, cosine) = self.im.sin_cos();
        Self::new(self.re.sinh() * cosine, self.re.cosh() * sine)
    }

    /// The hyperbolic cosine.
    pub fn cosh(&self) -> Self {
        let (sine, cosine) = self.im.sin_cos();
        Self::new(self.re.cosh() * cosine, self.re.sinh() * sine)
    }

    /// The hyperbolic tangent.
    pub fn tanh(&self) -> Self {
        // Away from the imaginary axis this form holds z once, and cannot overflow.
        let right = |z: &Self| 2 / ((z * -2).exp() + 1) - 1;
        self.real_or(Interval::tanh, |z| match () {
            () if z.re.low > 0.5 => right(z),
            () if z.re.high < -0.5 => -right(&-z),
            () => z.sinh() / z.cosh(),
        })
    }

    /// The principal inverse sine.
    pub fn asin(&self) -> Self {
        self.real_or(Interval::asin, |z| z.times_i().asinh().over_i())
    }

    /// The principal inverse cosine.
    pub fn acos(&self) -> Self {
        self.real_or(Interval::acos, |z| Self::from(Interval::pi(z.bits()) / 2) - z.asin())
    }

    /// The principal inverse tangent.
    pub fn atan(&self) -> Self {
        self.real_or(Interval::atan, |z| z.times_i().atanh().over_i())
    }

    /// The principal inverse hyperbolic sine.
    pub fn asinh(&self) -> Self {
        let right = |z: &Self| {
            let root = (z.square() + 1).sqrt();
            if z.largest() > 0.25 { (root + z).ln() } else { (z.square() / (root + 1) + z).ln_1p() }
        };
        self.real_or(Interval::asinh, |z| if z.re.high < 0 { -right(&-z) } else { right(z) })
    }

    /// The principal inverse hyperbolic cosine.
    pub fn acosh(&self) -> Self {
        self.real_or(Interval::acosh, |z| ((z - 1).sqrt() * (z + 1).sqrt() + z).ln())
    }

    /// The principal inverse hyperbolic tangent.
    pub fn atanh(&self) -> Self {
        self.real_or(Interval::atanh, |z| (z.ln_1p() - (-z).ln_1p()) / 2)
    }
}
