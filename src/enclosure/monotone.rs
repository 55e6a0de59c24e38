//! Functions of a real interval that are monotone, or monotone in `|x|`.
//!
//! A wide interval costs one call of MPFR at each bound. A thin one of high precision costs one call
//! in all: the upper bound follows from the mean value theorem, with a coarse bound on the slope.

use std::cmp::Ordering;

use rug::Float;
use rug::float::Round;
use rug::ops::{AddAssignRound, AssignRound};

use super::real::{COARSE, up};
use super::{Fault, Interval};

/// Up to this precision a second call costs no more than a bound on the slope.
const CHEAP_BITS: u32 = 128;
const INFINITY: f64 = f64::INFINITY;

macro_rules! mpfr {
    ($function:ident $(, $argument:expr)?) => {
        |y: &mut Float, x: &Float, round| y.assign_round(x.$function($($argument)?), round)
    };
}

impl Interval {
    /// The image under an increasing `function`. Given a thin `x` and the value `y` at its lower
    /// bound, `slope(x, y)` must bound the derivative on `x`, to within a factor of `1 + 2^-18`.
    fn increasing(
        &self,
        function: impl Fn(&mut Float, &Float, Round) -> Ordering,
        slope: impl FnOnce(Self, Self) -> Self,
    ) -> Self {
        if self.flaw.is_some() {
            return self.clone();
        }
        let mut low = Float::new(self.bits);
        let ordering = function(&mut low, &self.low, Round::Down);
        let mut image = Self::above(low, ordering);
        if self.is_point() {
            return image;
        }
        if self.bits > CHEAP_BITS && self.is_thin() {
            let slope = slope(self.clone().aimed(COARSE), image.clone().aimed(COARSE)).largest();
            let rise = up(COARSE, &up(COARSE, &slope * (1.0 + 0.5_f64.powi(18))) * &self.width());
            if rise.is_finite() {
                image.high.add_assign_round(&rise, Round::Up);
                return image;
            }
        }
        function(&mut image.high, &self.high, Round::Up);
        image
    }

    /// `function(self)` if the interval lies in `[low, high]`, and a fault if not.
    fn inside(&self, low: f64, high: f64, function: impl FnOnce(&Self) -> Self) -> Self {
        if self.flaw.is_some() {
            self.clone()
        } else if self.low < low || self.high > high {
            Self::flawed(Fault::Domain.certain_if(self.high < low || self.low > high), self.bits)
        } else {
            function(self)
        }
    }

    /// Like [`inside`](Self::inside), for a function that is infinite at each finite limit.
    fn strictly_inside(&self, low: f64, high: f64, function: impl FnOnce(&Self) -> Self) -> Self {
        let touches = |limit: f64| limit.is_finite() && self.contains(&limit);
        if self.flaw.is_none() && (touches(low) || touches(high)) {
            return Self::flawed(Fault::Pole.certain_if(self.is_point()), self.bits);
        }
        self.inside(low, high, function)
    }

    /// The root of this order, for `x ≥ 0`.
    pub(super) fn root(&self, order: u32) -> Self {
        self.inside(0.0, INFINITY, |x| {
            let slope = |x: Self, y: Self| y / (x.int(order.into()) * &x);
            // MPFR's roots work through every bit of their argument.
            let shorter = (x.stored_bits() > x.bits).then(|| x.with_bits(x.bits));
            let x = shorter.as_ref().unwrap_or(x);
            match order {
                2 => x.increasing(mpfr!(sqrt_ref), slope),
                _ => x.increasing(mpfr!(root_ref, order), slope),
            }
        })
    }

    /// `√x`.
    pub fn sqrt(&self) -> Self {
        self.root(2)
    }

    /// The real cube root, of either sign.
    pub fn cbrt(&self) -> Self {
        // At the lower bound |y| is within a factor of 1 + 2^-20 of its largest.
        self.increasing(mpfr!(cbrt_ref), |x, y| y / (x * 3))
    }

    /// `eˣ`.
    pub fn exp(&self) -> Self {
        self.increasing(mpfr!(exp_ref), |_, y| y)
    }

    /// `eˣ − 1`, accurate near 0.
    pub fn exp_m1(&self) -> Self {
        self.increasing(mpfr!(exp_m1_ref), |_, y| y + 1)
    }

    /// The natural logarithm.
    pub fn ln(&self) -> Self {
        self.strictly_inside(0.0, INFINITY, |x| x.increasing(mpfr!(ln_ref), |x, _| x.recip()))
    }

    /// `log(1 + x)`, accurate near 0.
    pub fn ln_1p(&self) -> Self {
        let slope = |x: Self, _| (x + 1).recip();
        self.strictly_inside(-1.0, INFINITY, |x| x.increasing(mpfr!(ln_1p_ref), slope))
    }

    /// The logarithm to base 2.
    pub fn log2(&self) -> Self {
        let slope = |x: Self, _| 1443 / (x * 1000);
        self.strictly_inside(0.0, INFINITY, |x| x.increasing(mpfr!(log2_ref), slope))
    }

    /// The logarithm to base 10.
    pub fn log10(&self) -> Self {
        let slope = |x: Self, _| 435 / (x * 1000);
        self.strictly_inside(0.0, INFINITY, |x| x.increasing(mpfr!(log10_ref), slope))
    }

    /// `1 − x²`, accurate near ±1.
    fn one_less_square(&self) -> Self {
        (1 - self) * (self + 1)
    }

    /// The inverse sine.
    pub fn asin(&self) -> Self {
        let slope = |x: Self, _| x.one_less_square().sqrt().recip();
        self.inside(-1.0, 1.0, |x| x.increasing(mpfr!(asin_ref), slope))
    }

    /// The inverse cosine.
    pub fn acos(&self) -> Self {
        let mirrored =
            |y: &mut Float, x: &Float, round| y.assign_round(x.as_neg().acos_ref(), round);
        let slope = |x: Self, _| x.one_less_square().sqrt().recip();
        (-self).inside(-1.0, 1.0, |x| x.increasing(mirrored, slope))
    }

    /// The inverse tangent.
    pub fn atan(&self) -> Self {
        self.increasing(mpfr!(atan_ref), |x, _| (x.square() + 1).recip())
    }

    /// The hyperbolic sine.
    pub fn sinh(&self) -> Self {
        self.increasing(mpfr!(sinh_ref), |_, y| (y.square() + 1).sqrt())
    }

    /// The hyperbolic cosine.
    pub fn cosh(&self) -> Self {
        self.abs().increasing(mpfr!(cosh_ref), |x, y| y * x.tanh())
    }

    /// The hyperbolic tangent.
    pub fn tanh(&self) -> Self {
        self.increasing(mpfr!(tanh_ref), |x, _| x.cosh().powi(-2)).within(-1.0, 1.0)
    }

    /// The inverse hyperbolic sine.
    pub fn asinh(&self) -> Self {
        self.increasing(mpfr!(asinh_ref), |x, _| (x.square() + 1).sqrt().recip())
    }

    /// The inverse hyperbolic cosine.
    pub fn acosh(&self) -> Self {
        let slope = |x: Self, _| (-x.one_less_square()).sqrt().recip();
        self.inside(1.0, INFINITY, |x| x.increasing(mpfr!(acosh_ref), slope))
    }

    /// The inverse hyperbolic tangent.
    pub fn atanh(&self) -> Self {
        let slope = |x: Self, _| x.one_less_square().recip();
        self.strictly_inside(-1.0, 1.0, |x| x.increasing(mpfr!(atanh_ref), slope))
    }

    /// `1 − erf x`, accurate for large x.
    pub(super) fn erfc(&self) -> Self {
        let mirrored =
            |y: &mut Float, x: &Float, round| y.assign_round(x.as_neg().erfc_ref(), round);
        let slope = |x: Self, _| (-x.square()).exp() * 1129 / 1000;
        (-self).increasing(mirrored, slope).within(0.0, 2.0)
    }

    /// The error function.
    pub fn erf(&self) -> Self {
        let slope = |x: Self, _| (-x.square()).exp() * 1129 / 1000;
        self.increasing(mpfr!(erf_ref), slope).within(-1.0, 1.0)
    }
}
