//! Sine, cosine and tangent of a real interval.

use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::AssignRound;

use super::real::COARSE;
use super::{Fault, Interval};

/// Arguments beyond two to this power are not reduced: every sample would need as many bits.
const REDUCIBLE_EXPONENT: i32 = 1 << 14;

impl Interval {
    pub(super) fn is_reducible(&self) -> bool {
        self.is_finite() && self.largest().get_exp().is_none_or(|size| size <= REDUCIBLE_EXPONENT)
    }

    /// The sine.
    pub fn sin(&self) -> Self {
        self.sin_cos().0
    }

    /// The cosine.
    pub fn cos(&self) -> Self {
        self.sin_cos().1
    }

    /// The tangent.
    pub fn tan(&self) -> Self {
        let (sine, cosine) = self.sin_cos();
        if cosine.contains(&0) {
            return Self::flawed(self.flaw.unwrap_or(Fault::Pole.possible()), self.bits);
        }
        if self.is_thin() {
            return sine / cosine;
        }
        let at = |bound| Self::exactly(bound, self.bits).tan();
        at(&self.low).hull(&at(&self.high))
    }

    /// The sine and the cosine, for the price of one.
    pub fn sin_cos(&self) -> (Self, Self) {
        if self.flaw.is_some() {
            return (self.clone(), self.clone());
        }
        let width = self.width();
        if width > 6.3 || !self.is_reducible() {
            (self.int(1).symmetric(), self.int(1).symmetric())
        } else if width.is_zero() {
            sin_cos_at(&self.low, self.bits)
        } else if self.bits > 64 && width < 0.5_f64.powi(20) {
            self.narrow_sin_cos()
        } else {
            self.wide_sin_cos()
        }
    }

    /// Takes out the nearest multiple of π/2, near which MPFR is slow, and expands about one bound.
    fn narrow_sin_cos(&self) -> (Self, Self) {
        let whole_bits = self.low.get_exp().unwrap_or(0).max(0).unsigned_abs() + COARSE;
        let half_pi = Float::with_val(whole_bits, Constant::Pi) >> 1;
        let turns = Float::with_val(whole_bits, &self.low / &half_pi).round();
        let reduced = if turns.is_zero() {
            self.clone()
        } else {
            let bits = self.stored_bits().max(self.bits) + whole_bits;
            self - Self::pi(bits) * Self::exactly(&Float::with_val(whole_bits, &turns >> 1), bits)
        };
        let (sine, cosine) = sin_cos_at(&reduced.low, self.bits);
        // Taylor's theorem, with second derivatives of at most 1.
        let step = Self::between(Float::new(COARSE), reduced.width(), COARSE);
        let bend = step.symmetric() / 2;
        let rise = |slope: &Self| (slope.with_bits(COARSE) + &bend) * &step;
        let (sine, cosine) = (&sine + rise(&cosine), &cosine - rise(&sine));
        let (sine, cosine) = (sine.within(-1.0, 1.0), cosine.within(-1.0, 1.0));
        match turns.to_integer().map_or(0, |turns| turns.mod_u(4)) {
            0 => (sine, cosine),
            1 => (cosine, -sine),
            2 => (-sine, -cosine),
            _ => (-cosine, sine),
        }
    }

    /// Within less than π, each function has an extremum just where the other changes sign.
    fn wide_sin_cos(&self) -> (Self, Self) {
        if self.width() > 3 {
            let middle = self.with_bits(self.stored_bits() + 8).midpoint();
            let half = |low: &Float, high: &Float| {
                Self::between(low.clone(), high.clone(), self.bits).wide_sin_cos()
            };
            let (left, right) = (half(&self.low, &middle), half(&middle, &self.high));
            return (left.0.hull(&right.0), left.1.hull(&right.1));
        }
        let (first, last) = (sin_cos_at(&self.low, self.bits), sin_cos_at(&self.high, self.bits));
        let (mut sine, mut cosine) = (first.0.hull(&last.0), first.1.hull(&last.1));
        let falls = |from: &Self, to: &Self| from.high > 0 && to.low < 0;
        if falls(&first.1, &last.1) {
            sine = sine.hull(&self.int(1));
        }
        if falls(&last.1, &first.1) {
            sine = sine.hull(&self.int(-1));
        }
        if falls(&last.0, &first.0) {
            cosine = cosine.hull(&self.int(1));
        }
        if falls(&first.0, &last.0) {
            cosine = cosine.hull(&self.int(-1));
        }
        (sine, cosine)
    }
}

fn sin_cos_at(x: &Float, bits: u32) -> (Interval, Interval) {
    let (mut sine, mut cosine) = (Float::new(bits), Float::new(bits));
    let (first, second) = (&mut sine, &mut cosine).assign_round(x.sin_cos_ref(), Round::Down);
    (Interval::above(sine, first), Interval::above(cosine, second))
}
