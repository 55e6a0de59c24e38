//! A piece's ends, weight, map and cuts at one precision, and the function `F = f/w*` on them.

use std::cell::LazyCell;

use super::arm::Lines;
use super::chart::{Chart, Spot};
use super::subject::{Subject, checked, values};
use crate::enclosure::{ComplexInterval, Expansion, Frame, Interval};
use crate::error::Side;

#[derive(Clone, Debug)]
pub(super) struct Geometry {
    /// The piece from each of its ends.
    pub(super) lines: [Lines; 2],
    /// The exact terms that expansions keep at each end.
    pub(super) terms: [usize; 2],
    /// The exponents of `1/w*`.
    pub(super) inverse_weight: [Expansion; 2],
    pub(super) chart: Chart,
    pub(super) lengths: [Interval; 2],
    pub(super) bits: u32,
}

impl Geometry {
    /// `L₀ + L₁`.
    pub(super) fn span(&self) -> Interval {
        &self.lengths[0] + &self.lengths[1]
    }

    /// `value` over the weight, at the distance `d` from an end.
    fn unweighted<N>(
        &self,
        side: Side,
        value: N,
        distances: [&dyn Fn() -> N; 2],
        times_power: impl Fn(N, N, &Expansion) -> N,
    ) -> N {
        let factors = [side, side.other()].map(|side| &self.inverse_weight[side as usize]);
        let present = factors.into_iter().zip(distances).filter(|pair| !pair.0.is_zero());
        present.fold(value, |value, (exponent, d)| times_power(value, d(), exponent))
    }

    /// `F` by plain arithmetic, at real distances or on a box where it is then analytic.
    pub(super) fn plain(
        &self,
        subject: &dyn Subject,
        side: Side,
        d: &ComplexInterval,
    ) -> Result<ComplexInterval, String> {
        let lines = &self.lines[side as usize];
        let value = match d.is_real() {
            true => subject.enclose(&lines.real.x(d.re())),
            false => subject.enclose_box(&lines.boxes.x(d)),
        };
        let times_power =
            |value, d, exponent: &Expansion| value * &*Expansion::plain(d).pow(exponent).value();
        checked(self.unweighted(side, value?, [&|| d.clone(), &|| 1 - d], times_power))
    }

    /// `F` by an expansion about an end.
    pub(super) fn expanded(
        &self,
        subject: &dyn Subject,
        side: Side,
        frame: impl FnOnce(usize) -> Frame,
    ) -> Result<ComplexInterval, String> {
        let lines = &self.lines[side as usize];
        let [variable, x] = lines.expand(frame(self.terms[side as usize]));
        let (value, both) = (subject.expand(&x)?, LazyCell::new(|| lines.distances(&variable)));
        let times_power = |value, d: Expansion, exponent: &Expansion| value * d.pow(exponent);
        values(&self.unweighted(
            side,
            value,
            [&|| both[0].clone(), &|| both[1].clone()],
            times_power,
        ))
    }

    /// The same at a spot: through the logarithm of the distance if it has one.
    pub(super) fn expanded_at(
        &self,
        subject: &dyn Subject,
        Spot { anchor, distance, log, .. }: &Spot,
    ) -> Result<ComplexInterval, String> {
        self.expanded(subject, *anchor, |terms| match log {
            Some(log) => Frame::from_log(log.clone(), terms),
            None if !distance.is_real() => Frame::from_distance(distance.clone(), terms),
            None if distance.re().low() > &0 => Frame::from_log(distance.ln(), terms),
            // At a regular end itself F is the analytic continuation, whatever value f has there.
            None => {
                let margin = distance.re().int(1).scaled(-2 * self.bits as i32);
                Frame::from_distance(distance.widened(&margin, false), terms)
            }
        })
    }
}
