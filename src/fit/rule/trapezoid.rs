//! The integral of a plain function at high precision, by the trapezoidal rule under DE.
//!
//! The even and the odd nodes each make a rule of their own, and the sum is accepted only when those
//! two agree to the full tolerance. The rule gives up on a function that needs many more nodes than
//! its ends account for.

use std::f64::consts::{LN_2, PI};

use super::{AGREEMENT_BITS, Total};
use crate::error::{Result, Side};
use crate::fit::sampler::Sampler;
use crate::fit::survey::Survey;
use crate::map::{Map, Site, de_octaves};
use crate::scalar::{Parts, Real, RealExt, log2_sum};

/// With fewer nodes than this, the fit's checks off its grid would see more of the function.
const LEAST_NODES: f64 = 400.0;

/// The steps to an octave that gain so many bits: in a strip of half-width π/2, each gains
/// `π²/(2 log² 2)`.
fn plain_steps(bits: f64) -> f64 {
    bits * 2.0 * LN_2 * LN_2 / (PI * PI)
}

fn octaves_between(depths: [f64; 2]) -> f64 {
    depths.iter().map(|depth| Map::<f64>::de().reach_at_depth(depth)).sum::<f64>() / LN_2
}

/// The nodes that gain so many bits, for a bounded function with no difficulty but at its ends.
pub(super) fn usual_nodes(bits: f64) -> f64 {
    plain_steps(bits) * octaves_between([bits * LN_2; 2])
}

/// The sum over the nodes `±(log(growth) + k·log 2)` between the cuts, without the factor `width`.
fn column<T: Real>(
    sampler: &Sampler<T>,
    growth: &T,
    depths: [f64; 2],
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
            let term = Total { mass: value.log2_abs(), value, error: f64::NEG_INFINITY };
            sum = Some(sum.into_iter().fold(term, Total::plus));
            count += 1;
        }
    }
    Ok((sum, count))
}

/// The sums of the columns of one octave, which is cut into as many steps.
struct Rule<T>(Vec<Option<Total<T>>>);

impl<T: Real> Rule<T> {
    /// The rule with `steps` steps an octave, a multiple of those that it has.
    fn refined(
        self,
        sampler: &Sampler<T>,
        steps: usize,
        depths: [f64; 2],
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
        Ok(Rule(known.into_iter().filter_map(|known| columns[usize::from(known)].next()).collect()))
    }

    /// `log₂` of how far the two halves of the rule on every `stride`-th node disagree, relative to
    /// the integral of the modulus.
    fn disagreement(&self, stride: usize) -> f64 {
        let (mut difference, mut mass) = (None::<Parts<T>>, f64::NEG_INFINITY);
        for (r, sum) in self.0.iter().step_by(stride).enumerate() {
            let Some(sum) = sum else { continue };
            let signed = sum.value.clone().map(|part| if r % 2 == 0 { part } else { -part });
            difference =
                Some(difference.into_iter().fold(signed, |a, b| a.zip(b).map(|(a, b)| a + b)));
            mass = log2_sum(mass, sum.mass);
        }
        difference.map_or(f64::NAN, |difference| difference.log2_abs() - mass)
    }
}

/// The cuts leave out what is below `level`.
pub(super) fn integrate<T: Real>(
    survey: &mut Survey<T>,
    tolerance: f64,
    level: f64,
) -> Result<Option<Total<T>>> {
    let mut depths = [0.0; 2];
    for (tail, depth) in survey.tails.iter_mut().zip(&mut depths) {
        *depth = tail.cut(&survey.sampler, level, survey.scale)?;
    }
    let (octaves, wanted) = (octaves_between(depths), AGREEMENT_BITS - tolerance);
    let plain = plain_steps(wanted);
    let sampler = &survey.sampler;
    if plain * octaves < LEAST_NODES || 4.0 * plain * (octaves + 2.0) > sampler.budget.left() as f64
    {
        return Ok(None);
    }

    let pilot = ((plain / 12.0) as usize).max(8).next_multiple_of(4);
    let mut rule = Rule(Vec::new()).refined(sampler, pilot, depths, octaves)?;
    // The bits grow about as the steps do, and a little more slowly where f grows fast off the axis.
    let [gained, at_half] = [1, 2].map(|stride| -rule.disagreement(stride));
    let slope = (gained - at_half) / (pilot / 2) as f64;
    let needed = (pilot as f64 + (wanted - gained) / slope).max(plain) * 1.04;
    if !(slope > 0.0 && needed < 3.0 * plain) {
        return Ok(None);
    }
    let mut steps = (needed as usize).next_multiple_of(pilot);
    loop {
        rule = rule.refined(sampler, steps, depths, octaves)?;
        if rule.disagreement(1) <= -wanted {
            break;
        } else if 2 * steps > (4.0 * plain) as usize {
            return Ok(None);
        }
        steps *= 2;
    }

    let disagreement = rule.disagreement(1);
    let Some(sum) = rule.0.into_iter().flatten().reduce(Total::plus) else { return Ok(None) };
    let width = &sampler.domain.width;
    let step = width.int(2).ln().over(steps as i64) * width;
    let mass = sum.mass + step.log2_abs();
    let tails = level + (depths[0] + depths[1]).log2() + width.log2_abs();
    let rounding = mass + (steps as f64).log2() + 8.0 - f64::from(sampler.bits());
    let error = log2_sum(log2_sum(tails, rounding), mass + disagreement + AGREEMENT_BITS - 1.0);
    Ok((error <= mass + tolerance).then(|| Total {
        value: sum.value.map(|part| part * &step),
        error,
        mass,
    }))
}
