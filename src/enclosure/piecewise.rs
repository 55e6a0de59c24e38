//! Functions with jumps and kinks, and the parts of a complex number.
//!
//! On real intervals a jump gives the hull of both sides, and only the derivative has a fault. Off the
//! real axis each function is continued from the real axis, and a box that touches a line through a
//! jump or a kink has a fault.

use rug::Float;

use super::{ComplexInterval, Fault, Interval};

/// A function that is constant between its jumps, and never falls.
#[derive(Clone, Copy)]
pub(super) enum Stair {
    Sign,
    Floor,
    Ceiling,
    /// 1 for `x > 0`, else 0.
    Above,
    /// 1 for `x ≥ 0`, else 0.
    NotBelow,
}

impl Stair {
    fn at(self, x: &Float) -> Float {
        let whole = |value: i32| Float::with_val(2, value);
        match self {
            Stair::Sign => whole(i32::from(*x > 0) - i32::from(*x < 0)),
            Stair::Floor => x.clone().floor() + 0,
            Stair::Ceiling => x.clone().ceil() + 0,
            Stair::Above => whole((*x > 0).into()),
            Stair::NotBelow => whole((*x >= 0).into()),
        }
    }
}

impl Interval {
    pub(super) fn stair(&self, stair: Stair) -> Self {
        match self.flaw {
            Some(_) => self.clone(),
            None => Self::between(stair.at(&self.low), stair.at(&self.high), self.bits),
        }
    }

    /// The derivative of a stair that has these values.
    pub(super) fn flat(&self) -> Self {
        if self.is_point() { self.int(0) } else { self.abrupt() }
    }

    /// The derivative across a jump or a kink.
    fn abrupt(&self) -> Self {
        Self::flawed(self.flaw.unwrap_or(Fault::BranchCut.possible()), self.bits)
    }

    /// Whether all numbers here count as true, or all as false, which is zero.
    pub(crate) fn truth(&self) -> Option<bool> {
        (self.is_zero() || !self.contains(&0)).then(|| !self.is_zero())
    }

    /// `yes` where this is not zero, and `no` where it is.
    pub(super) fn choose(&self, yes: &Self, no: &Self) -> Self {
        match self.truth() {
            _ if self.flaw.is_some() => self.clone(),
            Some(true) => yes.clone(),
            Some(false) => no.clone(),
            None => yes.hull(no),
        }
    }

    /// The derivative of a choice by its condition, or by the branch that is taken on this truth.
    pub(super) fn choice_slope(&self, branch: Option<bool>) -> Self {
        self.truth().map_or_else(|| self.abrupt(), |truth| self.int((Some(truth) == branch).into()))
    }

    pub(super) fn greater(&self, other: &Self) -> Self {
        let low = if self.low >= other.low { &self.low } else { &other.low };
        let hull = self.hull(other);
        if hull.flaw.is_some() { hull } else { Interval { low: low.clone(), ..hull } }
    }

    /// 1 where this is above `other` and 0 where it is below: the derivative of the greater by this.
    pub(super) fn leads(&self, other: &Self) -> Self {
        match self.low > other.high || self.high < other.low {
            true => self.int((self.low > other.high).into()),
            false => self.abrupt(),
        }
    }

    /// The angle of the point `(x, self)`, in (−π, π]. That of the origin is 0.
    pub(super) fn atan2(&self, x: &Self) -> Self {
        let point = ComplexInterval::new(x.clone(), self.clone());
        let pi = || Self::pi(point.bits());
        match point.arg() {
            angle if angle.flaw.is_none() || point.fault().is_some() => angle,
            _ if self.is_zero() => (-x).stair(Stair::Above) * pi(),
            _ if x.low >= 0 => pi().symmetric() / 2,
            _ if self.low >= 0 => pi().hull(&self.int(0)),
            _ => pi().symmetric(),
        }
    }

    /// `x² + y²` for `y = self`, which divides the derivatives of the angle. A fault at the jump.
    pub(super) fn angle_divisor(&self, x: &Self) -> Self {
        let may_jump = self.contains(&0) && !self.is_zero() && x.low <= 0;
        if may_jump { self.abrupt() } else { self.square() + x.square() }
    }

    pub(super) fn angle(&self) -> Self {
        self.int(0).atan2(self)
    }

    pub(super) fn conjugate(&self) -> Self {
        self.clone()
    }

    pub(super) fn phase(&self) -> Self {
        self.stair(Stair::Sign)
    }

    pub(super) fn only_real(&self) -> Self {
        self.clone()
    }
}

impl ComplexInterval {
    pub(super) fn stair(&self, stair: Stair) -> Self {
        let mut closed = self.re.clone();
        if !self.is_real() {
            closed.low.next_down();
            closed.high.next_up();
        }
        match closed.stair(stair) {
            value if self.is_real() || value.is_point() => value.into(),
            _ => self.failing(Fault::BranchCut.possible()),
        }
    }

    pub(super) fn flat(&self) -> Self {
        self.re.flat().into()
    }

    pub(crate) fn truth(&self) -> Option<bool> {
        if self.is_real() { self.re.truth() } else { (!self.least().is_zero()).then_some(true) }
    }

    pub(super) fn choose(&self, yes: &Self, no: &Self) -> Self {
        match self.truth() {
            Some(true) => yes.clone(),
            Some(false) => no.clone(),
            None if self.is_real() => yes.hull(no),
            None => self.failing(Fault::BranchCut.possible()),
        }
    }

    pub(super) fn choice_slope(&self, branch: Option<bool>) -> Self {
        match self.truth() {
            Some(truth) => self.int((Some(truth) == branch).into()),
            None => self.re.abrupt().into(),
        }
    }

    /// The one with the greater real part.
    pub(super) fn greater(&self, other: &Self) -> Self {
        if self.is_real() && other.is_real() {
            return self.re.greater(&other.re).into();
        }
        match self.re.flaw.or(other.re.flaw) {
            Some(flaw) => self.failing(flaw),
            None => self.leads(other).choose(self, other),
        }
    }

    pub(super) fn leads(&self, other: &Self) -> Self {
        self.re.leads(&other.re).into()
    }

    /// `(log(x + iy) − log(x − iy))/2i` for `y = self`, which continues the angle of a real point.
    pub(super) fn atan2(&self, x: &Self) -> Self {
        if self.is_real() && x.is_real() {
            return self.re.atan2(&x.re).into();
        }
        if self.is_real() && self.re.is_zero() {
            return (-x).stair(Stair::Above).times_real(&Interval::pi(x.bits()));
        }
        ((x + self.times_i()).ln() - (x - self.times_i()).ln()).over_i() / 2
    }

    pub(super) fn angle_divisor(&self, x: &Self) -> Self {
        match self.is_real() && x.is_real() {
            true => self.re.angle_divisor(&x.re).into(),
            false => self.square() + x.square(),
        }
    }

    /// The principal argument, which is 0 at 0.
    pub(super) fn angle(&self) -> Self {
        if self.is_real() { self.re.angle() } else { self.arg() }.into()
    }

    pub(super) fn conjugate(&self) -> Self {
        Self::new(self.re.clone(), -&self.im)
    }

    /// `z/|z|`, which is 0 at 0.
    pub(super) fn phase(&self) -> Self {
        self.real_or(Interval::phase, |z| z / Self::from(z.modulus()))
    }

    /// The same number, which must be real.
    pub(super) fn only_real(&self) -> Self {
        if self.is_real() {
            return self.clone();
        }
        self.failing(Fault::Domain.certain_if(!self.im.contains(&0)))
    }
}
