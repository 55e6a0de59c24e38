//! A close look at the place where a fit is worst, to learn whether a finer grid would help.
//!
//! Eighth differences of the error on a short stencil shrink by 2¹⁶ when its step is quartered if `f` is smooth
//! at that scale, by `4^p` at a singularity like `|x|^p`, and not at all on noise or a jump.

use crate::error::Result;
use crate::fit::grid::Grid;
use crate::map::Site;
use crate::sample::{Sampler, differences};
use crate::scalar::{Bits, Depth, Parts, Real, RealExt, Size};
use crate::series::Series;

pub(super) const ORDER: usize = 8;
const REACH: i64 = 12;
/// A fall by this many bits at one quartering counts as smooth.
const SMOOTH_FALL: Bits = Bits(12.0);
/// A smooth error is explained once its differences are this far below it.
const EXPLAINED: Bits = Bits(8.0);
/// A feature that the grid has missed is steeper than it knew, and feels so many last bits of `x`.
const POSITION_ROUNDING: Bits = Bits(3.0);
/// An error persists if after so many quarterings it has fallen by less than this.
const PERSISTENT_STEPS: usize = 4;
const PERSISTENT_FALL: Bits = Bits(3.0);
/// A series resolves a feature with about this many times fewer nodes than a stencil needs.
const STENCIL_EXCESS: f64 = 16.0;
/// Beyond this depth, `x` is no `f64`.
const DEEPEST_DECIMAL: Depth = Depth(700.0);

pub(super) struct Zoom<T> {
    /// Whether the function turned out smooth, as opposed to singular or noisy.
    pub(super) smooth: bool,
    /// Whether the error stayed as large through several magnifications, as noise and jumps do.
    pub(super) persistent: bool,
    /// Roughly the degree that would resolve the feature, or hide it below the target.
    pub(super) degree: f64,
    pub(super) site: Site<T>,
    /// Its position, to the digits that are known.
    pub(super) x: String,
}

/// The sizes that decide when to stop.
pub(super) struct Levels {
    /// The error to be explained.
    pub(super) residual: Size,
    /// What is too small to matter.
    pub(super) negligible: Size,
}

/// Looks at `f` less a series, or at `f` alone, from the position `start` on a grid.
pub(super) fn zoom<T: Real>(
    sampler: &Sampler<T>,
    grid: &Grid<T>,
    series: Option<&Parts<Series<T>>>,
    start: T,
    mut levels: Levels,
) -> Result<Zoom<T>> {
    let (chart, mut u) = (&grid.chart, start);
    // At the spacing of the nodes, the stencil might see no error at all.
    let mut step = u.int(2).over(5 * grid.degree().max(16) as i64);
    let finest = -f64::from(sampler.bits().min(66) - 4);
    let (mut last, mut smooth_from, mut seen) = (Size::ZERO, None, Vec::new());
    loop {
        let centre = u;
        let at = |k: i64| step.clone().times(k) + &centre;
        let us: Vec<T> = (-REACH..=REACH).map(at).collect();
        let sites: Vec<_> = us.iter().map(|u| chart.site_at(u)).collect();
        let mut values: Vec<_> =
            sampler.probes(&sites)?.into_iter().map(|probe| probe.value).collect();
        if let Some(series) = series {
            // The stencil may reach beyond a cut, about which the series is even.
            let mirror = |u: &T| (-(-u.clone().abs()).plus(1).abs()).plus(1).abs();
            let us: Vec<T> = us.iter().map(mirror).collect();
            let fitted = series.as_ref().map(|part| part.eval_many(&us)).into_rows();
            values =
                values.into_iter().zip(fitted).map(|(f, p)| f.zip(p).map(|(f, p)| f - p)).collect();
        }
        let steps = differences(values, 1);
        let slope = Size::largest(steps.iter().map(Parts::size)) + Bits(1.0) - step.ratio();
        let differences = differences(steps, ORDER - 1);
        let (index, level) = Size::worst(0, differences.iter().map(Parts::size).enumerate());
        u = at(index as i64 + ORDER as i64 / 2 - REACH);

        seen.push(level);
        let resolution = 1.0 / step.to_f64();
        let fell = level <= last - SMOOTH_FALL;
        if fell {
            levels.negligible =
                levels.negligible.max(slope + POSITION_ROUNDING - Bits::of(sampler.bits()));
        }
        let faint = level <= levels.negligible;
        smooth_from = if fell {
            smooth_from.or(Some(resolution / 4.0))
        } else {
            smooth_from.filter(|_| faint)
        };
        let explained = fell && level < levels.residual - EXPLAINED;
        if explained || faint || step.log2_abs() < finest {
            // At high precision, the finest step comes before a smooth function has fallen far enough.
            let degree = if fell || faint {
                smooth_from.unwrap_or(resolution) / STENCIL_EXCESS
            } else {
                f64::INFINITY
            };
            let site = chart.site_at(&u);
            let x = shortest_between(
                sampler,
                &chart.site_at(&(u.clone() - step.clone().times(2))),
                &chart.site_at(&(step.times(2) + &u)),
            );
            let x = x.unwrap_or_else(|| sampler.domain.describe(&site));
            let smooth = degree.is_finite() && (smooth_from.is_some() || last == Size::ZERO);
            let highest = |skip: usize| Size::largest(seen.iter().skip(skip).copied());
            return Ok(Zoom {
                smooth,
                persistent: highest(PERSISTENT_STEPS) > highest(0) - PERSISTENT_FALL,
                degree,
                site,
                x,
            });
        }
        (last, step) = (level, step.ldexp(-2));
    }
}

/// The decimal with the fewest digits between two sites, unless they are very near an end.
fn shortest_between<T: Real>(
    sampler: &Sampler<T>,
    low: &Site<T>,
    high: &Site<T>,
) -> Option<String> {
    let domain = &sampler.domain;
    let [from, to] = [low, high].map(|site| domain.point(site, 0, 0).x.to_f64());
    if domain.bits_lost(low) > 30 || !(to - from).is_finite() || low.depth() > DEEPEST_DECIMAL {
        return None;
    }
    let middle = from + (to - from) / 2.0;
    let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse::<f64>().ok());
    [0.0].into_iter().chain(rounded).find(|x| (from..=to).contains(x)).map(|x| x.brief())
}
