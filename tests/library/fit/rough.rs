//! A seeded family of functions with kinks, jumps, poles, logarithms, cusps and peaks.

use endfun::{Approximant, Real};

use crate::support::Random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Kink,
    Jump,
    Pole,
    Logarithm,
    Cusp,
    /// A peak of this width.
    Peak(f64),
}

#[derive(Clone, Copy, Debug)]
pub enum Base {
    Wave(f64),
    /// `exp(x) + 1e-9·√x` and `x^(1/2 + 1e-9)`, whose left ends only seem regular.
    FaintRoot,
    NearRoot,
}

/// A base on `[0, 1]`, plus features, each with its place and its size.
#[derive(Debug)]
pub struct Member {
    pub base: Base,
    pub features: Vec<(Kind, f64, f64)>,
}

impl Member {
    /// No peak is narrower than `narrowest`.
    pub fn new(seed: u64, narrowest: f64) -> Self {
        let mut random = Random(seed);
        let base = [Base::Wave(random.between(0.0, 30.0)), Base::FaintRoot, Base::NearRoot]
            [random.below(3) as usize];
        let count = if random.below(4) == 0 { random.below(21) } else { random.below(5) };
        let mut features: Vec<(Kind, f64, f64)> = Vec::new();
        for _ in 0..count {
            let peak = Kind::Peak(random.log_between(1e-7, 1e-2).max(narrowest));
            let kind = [Kind::Kink, Kind::Jump, Kind::Pole, Kind::Logarithm, Kind::Cusp, peak]
                [random.below(6) as usize];
            let gap = random.log_between(1e-12, 1e-9).min(random.log_between(1e-12, 1e-9));
            let place = match (random.below(16), features.last()) {
                (0, _) => gap,
                (1, _) => 1.0 - gap,
                (2 | 3, Some(last)) if last.1 < 0.99 => last.1 + gap,
                _ => random.between(0.01, 0.99),
            };
            features.push((
                kind,
                place,
                random.log_between(0.01, 2.0) * [-1.0, 1.0][random.below(2) as usize],
            ));
        }
        Member { base, features }
    }

    /// The value at `x`, where each place is `shift` times what it says.
    pub fn at<T: Real>(&self, x: &T, shift: &T) -> T {
        let number = |value: f64| T::from_f64(value, x.bits());

        let base = match self.base {
            Base::Wave(frequency) => (number(frequency) * x).cos(),
            Base::FaintRoot => x.clone().exp() + number(1e-9) * x.clone().sqrt(),
            Base::NearRoot => x.clone().power(&number(0.5 + 1e-9)),
        };
        self.features.iter().fold(base, |sum, &(kind, place, size)| {
            let offset = x.clone() - number(place) * shift;
            let term = match kind {
                Kind::Kink => offset.abs(),
                Kind::Jump => number(if offset < number(0.0) { -1.0 } else { 1.0 }),
                Kind::Pole => number(1.0) / offset,
                Kind::Logarithm => offset.abs().ln(),
                Kind::Cusp => offset.abs().sqrt(),
                Kind::Peak(width) => {
                    number(1.0)
                        / (number(1.0)
                            + (offset.clone() / number(width)) * (offset / number(width)))
                }
            };
            sum + term * number(size)
        })
    }

    /// The largest error over what is claimed: at random points, and at every scale round each feature and end.
    pub fn worst<T: Real>(
        &self,
        p: &Approximant<T>,
        shift: &T,
        nearest: f64,
        truth: impl Fn(&T) -> T,
    ) -> f64 {
        let (mut random, report, bits) = (Random(1), p.report(), p.bits());
        let places = self
            .features
            .iter()
            .map(|feature| T::from_f64(feature.1, bits) * shift)
            .chain([0, 1].map(|end| T::from_int(end, bits)));
        let mut xs: Vec<T> = (0..100).map(|_| T::from_f64(random.unit(), bits)).collect();
        for place in places {
            let offset = |k: usize| random.log_between(nearest, 0.1) * [-1.0, 1.0][k % 2];
            xs.extend((0..40).map(offset).map(|offset| T::from_f64(offset, bits) + &place));
        }
        let is_claimed = |x: &T| {
            (0.0..=1.0).contains(&x.to_f64())
                && *x <= T::from_int(1, bits)
                && !report.slivers().iter().any(|[from, to]| (from..=to).contains(&x))
        };
        let excess = |x: &T| {
            let (estimate, truth) = (p.eval_estimate(x).ok()?, truth(x));
            Some(((estimate.value - &truth).log2_abs() - estimate.error.log2_abs()).exp2())
                .filter(|_| truth.is_finite())
        };
        xs.iter().filter(|x| is_claimed(x)).filter_map(excess).fold(0.0, f64::max)
    }
}
