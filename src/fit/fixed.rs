//! Fits whose degree, cuts or schedule the caller chose.

use super::automatic::{self, Attempt, Goal};
use super::grid::{Grid, sample};
use super::survey::Survey;
use crate::approximant::{Chart, NodeRange, Piece};
use crate::dct::fast_degree;
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::scalar::{Real, magnitude};
use crate::series::Series;

/// The interpolant of this degree, with its error measured halfway between all nodes, closely
/// round the worst of those, and towards both ends. The site is where it is largest inside.
fn interpolate<T: Real>(
    survey: &mut Survey<T>,
    chart: Chart<T>,
    degree: usize,
) -> Result<(Piece<T>, Site<T>)> {
    let depths = Survey::cut_depths(&chart);
    let series = Grid::new(survey, chart.clone(), depths, degree)?.series();
    let fitted = series.as_ref().map(Series::values_halfway);
    let halfway = sample(survey, &chart, NodeRange::between(degree, 1, 2))?;
    let errors =
        halfway.into_rows().zip(fitted.into_rows()).map(|(f, p)| f.log2_distance(&p)).enumerate();
    let (cell, error) = errors
        .fold((0, f64::NEG_INFINITY), |worst, next| if next.1 > worst.1 { next } else { worst });

    let at = |eighths: i64| chart.map.site(&chart.s(8 * cell as i64 + eighths, 8 * degree));
    survey.check_at(&[2, 3, 5, 6].map(at))?;
    for (tail, depth) in survey.tails.iter_mut().zip(depths) {
        tail.look_beyond(&survey.sampler, depth, survey.scale - error)?;
    }
    let (mut piece, worst) = survey.measure(chart.clone(), series, depths);
    let worst = if piece.accuracy.interior > error { worst } else { at(4) };
    let last_bit = survey.scale + 1.0 - f64::from(survey.bits());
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
    let reached = magnitude(survey.relative(accuracy.error()));
    // The kink at a short cut spoils the interior too, by a like amount.
    let short =
        Side::BOTH.into_iter().find(|&side| accuracy.ends[side as usize] >= accuracy.error());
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

/// The interpolant of this degree on the best chart for it: that of an automatic fit whose
/// tolerance is adjusted until it needs about this degree.
pub(super) fn best_at_degree<T: Real>(
    survey: &mut Survey<T>,
    goal: &Goal<T>,
    degree: usize,
) -> Result<Attempt<T>> {
    let max_degree = (4 * degree).max(1024).min(goal.max_degree.max(degree));
    let most = -goal.tolerance;
    let (mut digits, mut last) = (most.min(10.0), (0.0, 0.0));
    let mut fit_to = |digits: f64| {
        automatic::fit(
            survey,
            &Goal { tolerance: -digits, max_degree, utmost: false, ..goal.clone() },
        )
    };
    let mut chosen = fit_to(digits)?;
    for _ in 0..7 {
        let needed = chosen.piece.degree() as f64;
        let slope = ((digits - last.0) / (needed - last.1)).abs();
        let next = (digits + slope * (degree as f64 - needed))
            .clamp(digits / 2.0, 8.0 * digits)
            .clamp(3.0_f64.min(most), most);
        if !chosen.converged || !next.is_finite() || (next - digits).abs() < 0.02 * digits {
            break;
        }
        let attempt = fit_to(next)?;
        if !attempt.converged {
            break;
        }
        (chosen, last, digits) = (attempt, (digits, needed), next);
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
    if !free.converged || (reached > asked && !goal.utmost) {
        return Ok(free);
    }
    // Interpolation sees the noise that the automatic fit chops, so it is allowed a little more.
    let target = if goal.utmost { reached.max(asked) + 1.0 } else { asked - 0.3 };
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
            let change = magnitude(survey.relative(accuracy.ends[side as usize]));
            return Ok(Attempt {
                obstacle: Some(Error::ShortCut { side, change }),
                converged: goal.utmost,
                ..attempt
            });
        } else if next <= degree {
            return Ok(Attempt { converged: false, ..attempt });
        }
        degree = next;
    }
}
