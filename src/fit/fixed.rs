//! Fits whose degree, cuts or schedule the caller chose.

use super::goal::{Attempt, Goal};
use super::grid::Grid;
use super::{automatic, regular};
use crate::approximant::{Chart, NodeRange, Piece};
use crate::dct::fast_degree;
use crate::error::{Error, Result, Side};
use crate::map::{Map, Site};
use crate::sample::Survey;
use crate::scalar::{Bits, Real, Size};
use crate::series::Series;

/// The search for the tolerance that needs a given degree starts at so many bits, goes no lower than
/// the second, and ends when a step is below this share. All three only save samples.
const FIRST_GAIN: f64 = 10.0;
const LEAST_GAIN: f64 = 3.0;
const LEAST_STEP: f64 = 0.02;
/// Guards correctness: a measured error must be this far within the tolerance, as it is larger between the samples.
const MEASURED_MARGIN: Bits = Bits(0.3);

/// The interpolant of this degree, with its error measured halfway between all nodes, closely
/// round the worst of those, and towards both ends. The site is where it is largest inside.
fn interpolate<T: Real>(
    survey: &mut Survey<T>,
    chart: Chart<T>,
    degree: usize,
) -> Result<(Piece<T>, Site<T>)> {
    let depths = chart.depths();
    let series = Grid::new(survey, chart.clone(), depths, degree)?.series();
    let fitted = series.as_ref().map(Series::values_halfway);
    let halfway = survey.sample(&chart, NodeRange::between(degree, 1, 2))?;
    let errors =
        halfway.into_rows().zip(fitted.into_rows()).map(|(f, p)| f.distance(&p)).enumerate();
    let (cell, error) = Size::worst(0, errors);

    let at = |eighths: i64| chart.map.site(&chart.s(8 * cell as i64 + eighths, 8 * degree));
    survey.check_at(&[2, 3, 5, 6].map(at))?;
    for (tail, depth) in survey.tails.iter_mut().zip(depths).filter(|(_, depth)| depth.is_finite())
    {
        tail.look_beyond(&survey.sampler, depth, survey.scale.above(error))?;
    }
    let (mut piece, worst) = survey.measure(chart.clone(), series, depths);
    let worst = if piece.accuracy.interior > error { worst } else { at(4) };
    let last_bit = survey.scale + Bits(1.0) - Bits::of(survey.bits());
    piece.accuracy.interior = piece.accuracy.interior.max(error).max(last_bit);
    Ok((piece, worst))
}

/// The interpolant on the caller's chart, with what is to blame should it miss the tolerance.
pub(super) fn at_degree<T: Real>(
    survey: &mut Survey<T>,
    chart: Chart<T>,
    degree: usize,
) -> Result<Attempt<T>> {
    let (piece, worst) = interpolate(survey, chart, degree)?;
    let accuracy = piece.accuracy;
    let reached = accuracy.error().relative_to(survey.scale).to_string();
    // The kink at a short cut spoils the interior too, by a like amount.
    let short = Side::BOTH.into_iter().find(|&side| {
        !piece.chart.is_regular_at(side) && accuracy.ends[side as usize] >= accuracy.error()
    });
    log::debug!(
        "grid of {degree} on {}: {}; the error is {reached}",
        piece.domain.brief(),
        piece.chart
    );
    let obstacle = match short {
        Some(side) => Error::ShortCut { side, change: reached },
        None => Error::Unresolved {
            name: "the degree",
            limit: degree,
            reached,
            x: piece.domain.describe(&worst),
        },
    };
    Ok(Attempt { piece, obstacle: Some(obstacle), converged: true })
}

/// The shortest series that meets a goal, on the kind of map that it names or else on one of the paper's.
pub(super) fn on_any_chart<T: Real>(survey: &mut Survey<T>, goal: &Goal<T>) -> Result<Attempt<T>> {
    let Some(kind) = goal.kind.filter(|kind| kind.has_regular_end()) else {
        return automatic::fit(survey, goal);
    };
    let alpha =
        goal.alpha.as_ref().map_or(T::from_f64(regular::FOLDS[0], survey.bits()), |alpha| {
            alpha.with_bits(survey.bits())
        });
    let map = Map::new(kind, kind.takes_alpha().then_some(alpha))?;
    let miss = match regular::on_map(survey, goal, map, goal.max_degree)? {
        Ok(piece) => return Ok(Attempt { piece, obstacle: None, converged: true }),
        Err(miss) => miss,
    };
    // An automatic fit tells whether any map can do it, and names the cause if not.
    let free = automatic::fit(
        &mut survey.clone(),
        &Goal { kind: None, alpha: None, shorten: false, ..goal.clone() },
    )?;
    let attempt = at_degree(survey, miss.chart, miss.degree)?;
    let end = |side: Side| Error::SingularEnd {
        side,
        end: attempt.piece.domain.ends[side as usize].brief(),
        map: kind.to_string(),
    };
    let obstacle = free.obstacle.or(miss.end.map(end)).or(attempt.obstacle);
    Ok(Attempt { piece: attempt.piece, obstacle, converged: false })
}

/// The interpolant of this degree on the best chart for it: that of an automatic fit whose
/// tolerance is adjusted until it needs about this degree.
pub(super) fn best_at_degree<T: Real>(
    survey: &mut Survey<T>,
    goal: &Goal<T>,
    degree: usize,
) -> Result<Attempt<T>> {
    let max_degree = (4 * degree).max(1024).min(goal.max_degree.max(degree));
    let most = goal.tolerance.accuracy().0;
    let (mut gain, mut last) = (most.min(FIRST_GAIN), (0.0, 0.0));
    let mut fit_to = |gain: f64| {
        on_any_chart(
            survey,
            &Goal {
                tolerance: Bits(gain).tolerance(),
                max_degree,
                to_precision: false,
                ..goal.clone()
            },
        )
    };
    let mut chosen = fit_to(gain)?;
    for _ in 0..7 {
        let needed = chosen.piece.degree() as f64;
        let slope = ((gain - last.0) / (needed - last.1)).abs();
        let next = (gain + slope * (degree as f64 - needed))
            .clamp(gain / 2.0, 8.0 * gain)
            .clamp(LEAST_GAIN.min(most), most);
        if !chosen.converged || !next.is_finite() || (next - gain).abs() < LEAST_STEP * gain {
            break;
        }
        let attempt = fit_to(next)?;
        if !attempt.converged {
            break;
        }
        (chosen, last, gain) = (attempt, (gain, needed), next);
    }
    at_degree(survey, chosen.piece.chart, degree)
}

/// Raises the degree until the caller's charts meet the tolerance. An automatic fit first finds out
/// whether anything can, and names the cause if not.
pub(super) fn grow<T: Real>(
    survey: &mut Survey<T>,
    goal: &Goal<T>,
    chart_at: &dyn Fn(usize) -> Result<Chart<T>>,
) -> Result<Attempt<T>> {
    let free = automatic::fit(survey, &Goal { kind: None, alpha: None, ..goal.clone() })?;
    let (asked, reached) = (survey.scale + goal.tolerance, free.piece.accuracy.error());
    if !free.converged || (reached > asked && !goal.to_precision) {
        return Ok(free);
    }
    // Interpolation sees the noise that the automatic fit chops, so it is allowed a little more.
    let target =
        if goal.to_precision { reached.max(asked) + Bits(1.0) } else { asked - MEASURED_MARGIN };
    let mut degree = (free.piece.degree() * 7 / 8).max(4).min(goal.max_degree);
    loop {
        let chart = chart_at(degree)?;
        let attempt = at_degree(survey, chart.clone(), degree)?;
        let next = fast_degree::<T>(degree + degree / 4).min(goal.max_degree);
        let accuracy = attempt.piece.accuracy;
        if accuracy.error() <= target {
            return Ok(Attempt { obstacle: free.obstacle, ..attempt });
        }
        let short = Side::BOTH.into_iter().find(|&side| accuracy.ends[side as usize] > target);
        if let Some(side) = short.filter(|_| chart_at(next).is_ok_and(|later| later == chart)) {
            let change = accuracy.ends[side as usize].relative_to(survey.scale).to_string();
            return Ok(Attempt {
                obstacle: Some(Error::ShortCut { side, change }),
                converged: goal.to_precision,
                ..attempt
            });
        } else if next <= degree {
            return Ok(Attempt { converged: false, ..attempt });
        }
        degree = next;
    }
}
