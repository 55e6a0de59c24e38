//! The weight `t^a (1 − t)^b` that makes an integrand analytic, and its Chebyshev moments.

use super::stretch::{Precision, Stretch};
use super::total::Outcome;
use crate::dct::repays_threads;
use crate::error::Side;
use crate::map::Site;
use crate::scalar::{Parts, Ratio, Real, RealExt, map_indices, simple_fraction};

/// The samples that measure an exponent are this many octaves apart.
const OCTAVES: i64 = 16;
/// Up to this order, a root costs less than a general power.
const QUICK_ROOTS: i64 = 12;

/// A sample so near to an end that it stands for the limit.
pub(super) type Limit<T> = (Site<T>, Parts<T>);

/// A power of the distance to one end, with an exponent between −1 and 1.
pub(super) struct Power<T> {
    exponent: T,
    /// The exponent in `f64`, for sizes.
    rough: f64,
    /// The exponent as `above/below`, where it is that.
    fraction: Option<(i64, i64)>,
}

impl<T: Real> Power<T> {
    fn new(exponent: T, fraction: Option<(i64, i64)>) -> Self {
        Power { rough: exponent.to_f64(), exponent, fraction }
    }

    /// The power that `f` follows at an end to within a tolerance, less any whole power.
    pub(super) fn of_end(
        stretch: &Stretch<T>,
        side: Side,
        tolerance: Ratio,
    ) -> Outcome<Option<(Self, Limit<T>)>> {
        let (one, bits) = (stretch.number(1.0), i64::from(stretch.bits()));
        let depth = |k: i64| -bits - k * OCTAVES;
        let distances = (0..3).map(|k| stretch.width.clone().ldexp(depth(k))).collect();
        let values = stretch.values(side, distances, Precision::Full)?;
        let part = match &values.im {
            Some(im) if im[0].size() >= values.re[0].size() => im,
            _ => &values.re,
        };
        // A function that has vanished is as good as any whole power.
        let has_vanished = part.iter().all(T::is_nil);
        let part = if has_vanished { &vec![one.clone(); 3] } else { part };
        let ratio = part[0].clone() / &part[1];
        let drift = (part[1].clone() / &part[2] / &ratio).plus(-1).ratio();
        let last = values.as_ref().map(|part| part[2].clone());
        let last = (Site { side, distance: one.clone().ldexp(depth(2)) }, last);
        // The smaller part of a complex value must follow the same power.
        let follows = |other: &Vec<T>| {
            (other[1].clone() * &ratio - &other[0]).size() <= part[0].size() + tolerance
        };
        let is_power = ratio.is_above_zero() && drift < tolerance && values.iter().all(follows);
        if !(last.1.is_finite() && is_power) {
            return Ok(None);
        }
        let rough = ratio.log2_abs() / OCTAVES as f64;
        let is_exact = |&(above, below): &(i64, i64)| {
            let residual = raised(&ratio, below).ldexp(-above * OCTAVES).plus(-1);
            residual.ratio() < tolerance + Ratio::of(below as f64)
        };
        let power = match simple_fraction(rough).filter(is_exact) {
            _ if !(-1.0 + 1e-6..1e3).contains(&rough) => return Ok(None),
            Some((above, below)) => {
                let above = above % below;
                Power::new(one.int(above).over(below), Some((above, below)))
            }
            None => {
                let exponent = (ratio.ln() / one.int(2).ln()).over(OCTAVES);
                Power::new(exponent.plus(-(rough as i64)), None)
            }
        };
        Ok(Some((power, last)))
    }

    /// `distance^exponent`, unless that is 1.
    fn at(&self, distance: &T) -> Option<T> {
        Some(match self.fraction {
            Some((0, _)) => return None,
            Some((above, below @ ..=QUICK_ROOTS)) => {
                let power = raised(&distance.clone().nth_root(below as u32), above.abs());
                if above > 0 { power } else { power.int(1) / power }
            }
            _ => distance.clone().power(&self.exponent),
        })
    }
}

/// The powers at the left and the right end.
pub(super) struct Powers<T>(pub(super) [Power<T>; 2]);

impl<T: Real> Powers<T> {
    /// The weight, unless it is 1.
    pub(super) fn at(&self, site: &Site<T>) -> Option<T> {
        let (near, far) = (&self.0[site.side as usize], &self.0[1 - site.side as usize]);
        let far = (!far.exponent.is_nil()).then(|| far.at(&site.far())).flatten();
        near.at(&site.distance).into_iter().chain(far).reduce(|a, b| a * b)
    }

    pub(super) fn at_all(&self, sites: &[Site<T>], threaded: bool) -> Vec<Option<T>> {
        let is_one = self.0.iter().all(|power| power.exponent.is_nil());
        map_indices(sites.len(), threaded && !is_one, |k| self.at(&sites[k]))
    }

    /// About the weight at a share of the width from an end, up to the middle.
    pub(super) fn size(&self, side: Side, distance: Ratio) -> Ratio {
        Ratio(distance.0 * self.0[side as usize].rough)
    }

    /// The weight times `√(t(1 − t))`, which is `dt/dθ` for `t = sin²(θ/2)`.
    pub(super) fn density(&self, site: &Site<T>) -> Ratio {
        let near = site.distance.rough_log2();
        let far = (1.0 - near.exp2()).log2();
        let power = |side: usize| self.0[side].rough + 0.5;
        Ratio(near * power(site.side as usize) + far * power(1 - site.side as usize))
    }

    /// A bound on the integral of the weight, which is at most 6 times too high.
    pub(super) fn integral_bound(&self) -> Ratio {
        Ratio::of(self.0.iter().map(|power| (power.rough + 1.0).recip()).sum())
    }

    /// The integral of the weight, which is Euler's `B(a + 1, b + 1)`.
    pub(super) fn integral(&self) -> T {
        let [p, q] = self.0.each_ref().map(|power| power.exponent.clone().plus(1));
        if self.0.iter().any(|power| power.exponent.is_nil()) {
            return p.int(1) / (p * q);
        }
        if self.0.iter().all(|power| power.fraction.is_some_and(|(_, below)| below == 2)) {
            // B(½, ½) = π, and each exponent of ½ takes a factor off it.
            let roots = self.0.iter().filter(|power| power.exponent.is_above_zero()).count();
            return T::pi(p.bits()).over([1, 2, 8][roots]);
        }
        // The part up to ½ is 2^−(p+q) Σ (p + q)ₖ/(2ᵏ (p)ₖ₊₁), whose terms are positive.
        let both = p.clone() + &q;
        let half = |start: &T| {
            let mut term = start.int(1) / start;
            let mut sum = term.clone();
            for k in 0..i64::from(start.bits()) + 48 {
                term = (term * both.clone().plus(k) / start.clone().plus(k + 1)).ldexp(-1);
                sum += &term;
            }
            sum
        };
        let halves = map_indices(2, repays_threads::<T>(8 * p.bits() as usize, p.bits()), |side| {
            half([&p, &q][side])
        });
        (halves[0].clone() + &halves[1]) / p.int(2).power(&both)
    }

    /// `Σ c[k]·M[k]`, where `M[k]` is the mean of `cos kθ` under the weight. With `s = a + b + 2`,
    /// `(s + k) M[k+1] = 2(b − a) M[k] − (s − k) M[k−1]`, and no solution of that grows (Piessens and
    /// Branders).
    pub(super) fn mean(&self, coefficients: &[T]) -> T {
        let [a, b] = self.0.each_ref().map(|power| &power.exponent);
        if a.is_nil() && b.is_nil() {
            let even = coefficients.iter().zip(0_i64..).step_by(2);
            return even.fold(a.int(0), |sum, (c, k)| sum + c.clone().over(1 - k * k));
        }
        let (s, skew) = ((a.clone() + b).plus(2), b.clone() - a);
        let (mut previous, mut moment) = (s.int(1), skew.clone() / &s);
        let mut sum = coefficients[0].clone();
        for (k, c) in (1..).zip(&coefficients[1..]) {
            sum += &(moment.clone() * c);
            let next = (moment.clone() * &skew).ldexp(1) - previous * s.clone().plus(-k);
            (previous, moment) = (moment, next / s.clone().plus(k));
        }
        sum
    }
}

/// `base^count` for `count ≥ 1`, by squaring.
pub(super) fn raised<T: Real>(base: &T, count: i64) -> T {
    (0..count.ilog2()).rev().fold(base.clone(), |power, bit| {
        let mut square = power.clone();
        square.set_product(&power, &power);
        if count >> bit & 1 == 1 { square * base } else { square }
    })
}
