//! What each function makes of `c + dᵖ·u`.

use rug::Rational;

use super::{Constant, Expansion, Series, Shape, Term};
use crate::enclosure::function::Rule::*;
use crate::enclosure::{ComplexInterval, Fault, Function, Interval, Number};

impl Expansion {
    /// A function of one argument, by the rule in its row.
    pub(super) fn by_rule(&self, function: Function) -> Self {
        match (&self.0, function.row().rule) {
            (Shape::Constant(_) | Shape::Series(_), Quotient(above, below)) => {
                self.apply(above) / self.apply(below)
            }
            (Shape::Constant(constant), _) => Self::constant(constant.apply(function)),
            (_, NotAnalytic) => Self::plain(self.value().unknown()),
            (Shape::Plain(value), _) => Self::plain(value.apply(function)),
            (Shape::Series(series), _) => self.call_on_series(series, function),
        }
    }

    /// A function with a branch point at `c` is rewritten, so that the root or the logarithm shows.
    fn call_on_series(&self, series: &Series, function: Function) -> Self {
        let (lead, Term { order, factor }) = (&series.lead, &series.term);
        let pi = || Self::pi(self.bits());
        match function.row().rule {
            SquareRoot => self.pow_ratio(1, 2),
            LogarithmToBase(base) => self.ln() / self.int(base).ln(),
            Logarithm if lead.is(0) => series.logarithm(),
            Homogeneous { order: root } if lead.is(0) => {
                let order = order.clone() / root;
                series.pure(Term { order, factor: factor.apply(function) }, |z| z.apply(function))
            }
            LogarithmOfOnePlus if lead.is(-1) => (self + 1).ln(),
            InverseCosine if lead.is(1) => ((1 - self) / 2).sqrt().asin() * 2,
            InverseCosine if lead.is(-1) => pi() - (-self).acos(),
            InverseSine if lead.is(1) || lead.is(-1) => pi() / 2 - self.acos(),
            InverseCosh if lead.is(1) => ((self - 1) / 2).sqrt().asinh() * 2,
            InverseTanh if lead.is(1) || lead.is(-1) => ((self + 1).ln() - (1 - self).ln()) / 2,
            _ if *order < 0 => Self::plain(series.value.apply(function)),
            Stationary { slope, sign } if lead.apply(slope).is(0) => {
                series.stationary(function, sign)
            }
            Plain => Self::plain(series.value.apply(function)),
            _ => series.smooth(
                lead.apply(function),
                |z| z.apply(function),
                |z, image| ComplexInterval::derivative(function, 0, &[z], &image),
            ),
        }
    }
}

impl Series {
    /// The result `term` of a function with a branch point at `c = 0`. Its `principal` value is the
    /// same function for real `ℓ` only.
    fn pure(
        &self,
        term: Term,
        principal: impl FnOnce(&ComplexInterval) -> ComplexInterval,
    ) -> Expansion {
        let value = if self.frame.log.is_real() {
            principal(&self.value)
        } else {
            self.value.failing(Fault::BranchCut.possible())
        };
        self.frame.expansion(self.lead.clone(), term, value)
    }

    pub(super) fn power(&self, exponent: &Constant) -> Expansion {
        let (bits, Term { order, factor }) = (self.value.bits(), &self.term);
        if exponent.value.fault().is_some() {
            return Expansion::plain(exponent.value.clone());
        }
        let whole = exponent.small_ratio().filter(|ratio| ratio.1 == 1).map(|ratio| ratio.0);
        if !self.lead.is(0) {
            let slope = |z: &ComplexInterval, image: ComplexInterval| match whole {
                Some(whole @ 1..) => z.powi(whole - 1) * whole,
                _ => image / z * &exponent.value,
            };
            return self.smooth(self.lead.power(exponent), |z| exponent.raise(z), slope);
        }
        let factor = exponent.raise(factor);
        let term = match exponent.rational() {
            Some(ratio) => Term { order: (order * ratio).into(), factor },
            None => {
                // The order is rounded down, and the factor takes the rest of the power.
                let total = exponent.value.times_real(&Interval::new(order, bits));
                let sixteenths = (total.re.low().to_f64() * 16.0).clamp(-1e9, 1e9).floor();
                let order = Rational::from((sixteenths as i64, 16));
                let rest = total - ComplexInterval::from_rational(&order, bits);
                Term { order, factor: factor * (rest * &self.frame.log).exp() }
            }
        };
        match whole {
            Some(whole) => self.frame.expansion(self.lead.clone(), term, self.value.powi(whole)),
            None => self.pure(term, |z| exponent.raise(z)),
        }
    }

    /// `log(dᵖu) = pℓ + log u`.
    fn logarithm(&self) -> Expansion {
        let (log, bits) = (&self.frame.log, self.value.bits());
        let order = Interval::new(&self.term.order, bits);
        let rest = self.term.factor.ln();
        let value = log.times_real(&order) + &rest;
        if log.re.is_finite() || !log.is_real() || log.re.high > 0 {
            return Expansion::plain(value);
        }
        // As ℓ → −∞ this is d^−ε times something bounded: ℓ·e^(εℓ) ∈ [−1/(eε), 0] for any ε > 0.
        let depth = (-log.re.high.to_f64()).clamp(64.0, 1e9) as i64;
        let epsilon = Rational::from((1, depth));
        let damped = (order.int(-depth) / order.int(1).exp()).hull(&order.int(0));
        let factor = ComplexInterval::from(damped * order) + rest * self.frame.power(&epsilon);
        self.frame.expansion(self.lead.clone(), Term { order: -epsilon, factor }, value)
    }

    /// `g(c + v) = g(c) + v·(the mean of g′ from c to c + v)`, where `g` is analytic on a box round
    /// that segment. The mean lies in the enclosure of `g′` on the box, which is convex.
    fn smooth(
        &self,
        lead: Constant,
        function: impl Fn(&ComplexInterval) -> ComplexInterval,
        derivative: impl FnOnce(&ComplexInterval, ComplexInterval) -> ComplexInterval,
    ) -> Expansion {
        let segment = self.value.hull(&self.lead.value);
        let image = function(&segment);
        let slope = if image.fault().is_some() { image } else { derivative(&segment, image) };
        let term = Term { order: self.term.order.clone(), factor: slope * &self.term.factor };
        self.sharpened(lead, term, function(&self.value))
    }

    /// `g(c + v) = g(c) + ½v²·(a mean of g″)`, for an entire `g` with `g′(c) = 0` and `g″ = sign·g`.
    fn stationary(&self, function: Function, sign: i32) -> Expansion {
        let bend = self.value.hull(&self.lead.value).apply(function) * sign / 2;
        let order = self.term.order.clone() * 2;
        let term = Term { order, factor: bend * self.term.factor.square() };
        self.sharpened(self.lead.apply(function), term, self.value.apply(function))
    }

    /// A mean value does not narrow with the box, but the factor's definition does.
    fn sharpened(&self, lead: Constant, term: Term, value: ComplexInterval) -> Expansion {
        let factor = term.factor.meet(self.frame.factor(&value, &lead, &term.order));
        self.frame.expansion(lead, Term { factor, ..term }, value)
    }
}
