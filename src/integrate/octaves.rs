//! The integral of a plain function at high precision, from DE nodes that need no series and almost
//! no exponentials.
//!
//! The sum is accepted only when its two halves agree to the full tolerance. The rule gives up on a
//! function that needs many more nodes than its ends account for.

use std::f64::consts::{LN_2, PI};

use super::Total;
use super::total::AGREEMENT;
use super::trapezoid::Trapezoid;
use crate::error::{Result, Side};
use crate::map::{Map, Site, de_octaves};
use crate::sample::{Sampler, Survey};
use crate::scalar::{Bits, Depth, Parts, Ratio, Real, RealExt, Size};

/// Guards correctness: with fewer nodes than this, the fit's checks off its grid would see more of the function.
const LEAST_NODES: f64 = 400.0;
/// The rounding of a sum, in last bits of the sum of the moduli for each step of an octave.
const ROUNDING: Bits = Bits(8.0);
/// Save samples: the pilot has this many times fewer steps than a plain function needs, and its
/// prediction gets a reserve. The rule gives up at so many times the plain steps, predicted and taken.
const PILOT: f64 = 12.0;
const RESERVE: f64 = 1.04;
const MOST_STEPS: [f64; 2] = [3.0, 4.0];

/// The steps to an octave that gain so many bits: in a strip of half-width π/2, each gains
/// `π²/(2 log² 2)`.
fn plain_steps(gain: Bits) -> f64 {
    gain.0 * 2.0 * LN_2 * LN_2 / (PI * PI)
}

fn octaves_between(depths: [Depth; 2]) -> f64 {
    depths.iter().map(|depth| Map::<f64>::de().reach_at_depth(&depth.0)).sum::<f64>() / LN_2
}

/// The nodes that gain so many bits, for a bounded function with no difficulty but at its ends.
pub(super) fn usual_nodes(gain: Bits) -> f64 {
    plain_steps(gain) * octaves_between([gain.depth(); 2])
}

/// The sum over the nodes `±(log(growth) + k·log 2)` between the cuts, without the factor `width`.
fn column<T: Real>(
    sampler: &Sampler<T>,
    growth: &T,
    depths: [Depth; 2],
) -> Result<(Option<Total<T>>, usize)> {
    let (mut sum, mut count) = (None::<Total<T>>, 0);
    for (octave, (distance, slope)) in de_octaves(growth).enumerate() {
        let sites = Side::BOTH.map(|side| Site { side, distance: distance.clone() });
        let (depth, far) = (sites[0].depth(), sites[0].far());
        if depth > depths[0].max(depths[1]) {
            break;
        }
        let is_middle = octave == 0 && *growth == growth.int(1);
        let finite = slope * &distance * &far;
        for site in sites
            .into_iter()
            .skip(usize::from(is_middle))
            .filter(|site| depth <= depths[site.side as usize])
        {
            let density = match sampler.domain.infinite_side() {
                None => finite.clone(),
                Some(side) if side == site.side => finite.clone() / &distance / &distance,
                Some(_) => finite.clone() / &far / &far,
            };
            let value = sampler.uncounted(site)?.map(|part| part * &density);
            let term = Total { mass: value.size(), value, error: Size::ZERO };
            sum = Some(sum.into_iter().fold(term, Total::plus));
            count += 1;
        }
    }
    Ok((sum, count))
}

/// The sums of the columns of one octave, which is cut into as many steps.
struct Columns<T>(Vec<Option<Total<T>>>);

impl<T: Real> Columns<T> {
    /// The rule with `steps` steps an octave, a multiple of those that it has.
    fn refined(
        self,
        sampler: &Sampler<T>,
        steps: usize,
        depths: [Depth; 2],
        octaves: f64,
    ) -> Result<Self> {
        let one = sampler.domain.width.int(1);
        let ratio = one.int(2).ln().over(steps as i64).exp();
        let growths: Vec<T> =
            std::iter::successors(Some(one), |g| Some(g.clone() * &ratio)).take(steps).collect();
        let is_known = |r: usize| !self.0.is_empty() && r.is_multiple_of(steps / self.0.len());
        let known: Vec<bool> = (0..steps).map(is_known).collect();
        let new: Vec<usize> = (0..steps).filter(|&r| !known[r]).collect();
        let sum = |k: usize| column(sampler, &growths[new[k]], depths);
        let fresh = sampler.in_batches(new.len(), octaves as usize + 2, sum)?;
        let mut columns = [fresh.into_iter(), self.0.into_iter()];
        Ok(Columns(
            known.into_iter().filter_map(|known| columns[usize::from(known)].next()).collect(),
        ))
    }

    /// The rule on every `stride`-th column, unless no node lies between the cuts.
    fn sum(&self, stride: usize, bits: u32) -> Option<Trapezoid<T>> {
        let zero = self.0.iter().flatten().next()?.value.as_ref().map(|part| part.int(0));
        let columns = || self.0.iter().step_by(stride);
        let terms = columns().map(|column| column.as_ref().map_or(&zero, |sum| &sum.value).clone());
        let mass = columns().flatten().fold(Size::ZERO, |mass, sum| mass.plus(sum.mass));
        Some(Trapezoid::new(&Parts::from_rows(terms), mass, bits))
    }

    /// To how many bits of the integral of the modulus its two halves agree.
    fn agreement(&self, stride: usize, bits: u32) -> Bits {
        self.sum(stride, bits).map_or(Bits(f64::NAN), |sum| sum.mass.above(sum.disagreement()))
    }
}

/// The cuts leave out what is below `level`.
pub(super) fn integrate<T: Real>(
    survey: &mut Survey<T>,
    tolerance: Ratio,
    level: Size,
) -> Result<Option<Total<T>>> {
    let mut depths = [Depth(0.0); 2];
    for (tail, depth) in survey.tails.iter_mut().zip(&mut depths) {
        *depth = tail.cut(&survey.sampler, level, survey.scale)?;
    }
    let (octaves, wanted) = (octaves_between(depths), AGREEMENT + tolerance.accuracy());
    let plain = plain_steps(wanted);
    let (sampler, bits) = (&survey.sampler, survey.bits());
    if plain * octaves < LEAST_NODES
        || MOST_STEPS[1] * plain * (octaves + 2.0) > sampler.budget.left() as f64
    {
        return Ok(None);
    }

    let pilot = ((plain / PILOT) as usize).max(8).next_multiple_of(4);
    let mut rule = Columns(Vec::new()).refined(sampler, pilot, depths, octaves)?;
    // The bits grow about as the steps do, and a little more slowly where f grows fast off the axis.
    let [gained, at_half] = [1, 2].map(|stride| rule.agreement(stride, bits));
    let slope = (gained - at_half).0 / (pilot / 2) as f64;
    let needed = (pilot as f64 + (wanted - gained).0 / slope).max(plain) * RESERVE;
    if !(slope > 0.0 && needed < MOST_STEPS[0] * plain) {
        return Ok(None);
    }
    let mut steps = (needed as usize).next_multiple_of(pilot);
    loop {
        rule = rule.refined(sampler, steps, depths, octaves)?;
        if rule.agreement(1, bits) >= wanted {
            break;
        } else if 2 * steps > (MOST_STEPS[1] * plain) as usize {
            return Ok(None);
        }
        steps *= 2;
    }

    let Some(sum) = rule.sum(1, bits) else { return Ok(None) };
    let width = &sampler.domain.width;
    let step = width.int(2).ln().over(steps as i64) * width;
    let rounding = sum.mass + Ratio::of(steps as f64) + ROUNDING - Bits::of(bits);
    let error = rounding.plus(sum.disagreement() + AGREEMENT - Bits(1.0));
    let mut total = sum.total(&step, error);
    total.error = total.error.plus(level + Ratio::of((depths[0] + depths[1]).0) + width.ratio());
    Ok((total.error <= total.mass + tolerance).then_some(total))
}
