//! The automatic fit of one piece: sample, judge, and choose the next grid. `docs/automatic.md`
//! explains the steps. Sizes are `log₂` of absolute values unless they are called relative.

use super::grid::Grid;
use super::model::{Model, Shape};
use super::spectrum::{Band, Spectrum};
use super::survey::Survey;
use super::zoom::{Levels, zoom};
use crate::approximant::Piece;
use crate::dct::fast_degree;
use crate::error::{Error, Result, Side};
use crate::limits::{DEGREE_TIMES_BITS, highest_degree};
use crate::map::{MapKind, Site};
use crate::scalar::{Parts, Real, log2_sum, magnitude};
use crate::series::Series;

/// The cuts leave out at most the target over 2⁴.
const CUT_BITS: f64 = 4.0;
/// A target must be this many bits above the floor of each end.
const FLOOR_BITS: f64 = 3.5;
/// A grid is this much finer than the degree predicted for it. Empirical, as are the next two.
const HEADROOM: f64 = 1.25;
/// Another shape is tried if it promises at most this share of the best degree so far.
const WORTHWHILE: f64 = 0.95;
/// Samples spent on shortening stay within this multiple of the degree.
const SAMPLES_PER_DEGREE: f64 = 7.5;

/// What is asked of a piece.
#[derive(Clone)]
pub(super) struct Goal<T> {
    /// Relative.
    pub(super) tolerance: f64,
    /// Whether to stop as near to the rounding error as is useful, not just within the tolerance.
    pub(super) utmost: bool,
    /// Whether to go on to other shapes after a success.
    pub(super) shorten: bool,
    pub(super) kind: Option<MapKind>,
    pub(super) alpha: Option<T>,
    pub(super) max_degree: usize,
}

/// A piece, and what kept it from the tolerance if it missed.
pub(super) struct Attempt<T> {
    pub(super) piece: Piece<T>,
    pub(super) obstacle: Option<Error>,
    /// Whether the series converged, if only to a higher level than was asked.
    pub(super) converged: bool,
}

struct Search<'s, 'a, T> {
    survey: &'s mut Survey<'a, T>,
    goal: &'s Goal<T>,
    model: Model,
    /// The least error that can be reached, and why.
    floor: f64,
    obstacle: Option<Error>,
    /// By how many bits each cut has been moved beyond its usual level.
    deeper: [f64; 2],
    /// A rounding error that was measured and exceeds the modelled one.
    extra_rounding: f64,
    is_noisy: bool,
}

/// How one grid did.
enum Verdict<T> {
    Converged(Box<Piece<T>>),
    /// The coefficients decay steadily, and the model has taken note.
    Promising,
    /// The kink at a cut is the largest error.
    Kink(Side),
    /// The target has been raised, so the grid deserves another look.
    Relaxed,
    /// The error that is left, and its `u`.
    Unresolved(Band),
}

pub(super) fn fit<T: Real>(survey: &mut Survey<T>, goal: &Goal<T>) -> Result<Attempt<T>> {
    let nothing = f64::NEG_INFINITY;
    let model = Model::new(goal.kind, goal.alpha.as_ref().map(T::to_f64));
    let mut search = Search {
        survey,
        goal,
        model,
        floor: nothing,
        obstacle: None,
        deeper: [0.0; 2],
        extra_rounding: nothing,
        is_noisy: false,
    };
    search.admit_ends()?;
    search.run()
}

impl<T: Real> Search<'_, '_, T> {
    fn asked(&self) -> f64 {
        (self.survey.scale + self.goal.tolerance).max(self.survey.doubt)
    }

    fn target(&self) -> f64 {
        self.asked().max(self.floor)
    }

    /// The bits that the series must gain.
    fn digits(&self) -> f64 {
        (self.survey.scale - self.target()).max(1.0)
    }

    /// Raises the floor to what the ends allow.
    fn admit_ends(&mut self) -> Result<()> {
        for side in Side::BOTH {
            if self.survey.tails[side as usize].floor + FLOOR_BITS > self.asked() {
                let fault = self.survey.fault(side, self.goal.tolerance)?;
                let floor = self.survey.tails[side as usize].floor + FLOOR_BITS;
                if floor > self.floor {
                    (self.floor, self.obstacle) = (floor, Some(fault));
                }
            }
        }
        Ok(())
    }

    fn noise(&mut self, level: f64, floor: f64, x: String) {
        if floor > self.floor {
            let (level, tolerance) =
                (magnitude(self.survey.relative(level)), magnitude(self.goal.tolerance));
            // An end that is to blame shows up as noise too, and its remedy is the better one.
            if self.obstacle.is_none() || floor > self.floor + 4.0 {
                self.obstacle = Some(Error::Noise { level, x, tolerance });
            }
            self.floor = floor;
        }
    }

    /// What may be left out beyond a cut.
    fn cut_level(&self, side: Side) -> f64 {
        let tail = &self.survey.tails[side as usize];
        let rounding = tail.limit.log2_abs() + 2.0 - f64::from(self.survey.bits());
        (self.target().min(self.survey.scale - 3.0) - CUT_BITS - self.deeper[side as usize])
            .max(tail.floor + 1.0)
            .max(rounding)
    }

    fn depths(&mut self) -> Result<[f64; 2]> {
        let mut depths = [0.0; 2];
        for side in Side::BOTH {
            let (level, survey) = (self.cut_level(side), &mut *self.survey);
            depths[side as usize] =
                survey.tails[side as usize].cut(&survey.sampler, level, survey.scale)?;
        }
        Ok(depths)
    }

    fn grid(&mut self, shape: &Shape, degree: usize) -> Result<Grid<T>> {
        let depths = self.depths()?;
        let chart = shape.chart(depths, self.goal.alpha.as_ref(), self.survey.bits())?;
        Grid::new(self.survey, chart, depths, degree)
    }

    /// A quick degree that should hold a series predicted to need `predicted`.
    fn degree_for(&self, predicted: f64) -> usize {
        let limit = self.goal.max_degree;
        fast_degree::<T>((predicted * HEADROOM + 8.0).min(limit as f64) as usize).min(limit)
    }

    fn site_at(&self, grid: &Grid<T>, u: f64) -> Site<T> {
        grid.chart.site_at(&T::from_f64(u, self.survey.bits()))
    }

    fn run(mut self) -> Result<Attempt<T>> {
        let start = self.survey.sampler.budget.used();
        let (mut shape, depths) = (self.model.plain(), self.depths()?);
        let own = shape.own_degree(depths, self.digits());
        let bits = self.survey.bits();
        if 0.8 * own > highest_degree(bits) as f64 {
            return Err(Error::limit(
                "n times the precision",
                format!("about {own:.0} × {bits}"),
                DEGREE_TIMES_BITS,
            ));
        }
        // Where samples are dear, a coarse grid first tells how fine the real one must be.
        let pilot = (T::SLOW && own > 256.0)
            .then(|| (own as usize / 3).next_power_of_two().min(self.goal.max_degree));
        let degree =
            pilot.unwrap_or(self.degree_for(own)).min(self.survey.sampler.budget.left() / 2).max(1);
        let mut grid = self.grid(&shape, degree)?;
        let mut best: Option<Box<Piece<T>>> = None;
        // Changes of shape on the model's advice. After a few, only doubling is left, which must end.
        let mut changes = 0;
        loop {
            let series = grid.series();
            let mut verdict = self.judge(&shape, &grid, &series)?;
            for _ in 0..8 {
                let Verdict::Relaxed = verdict else { break };
                verdict = self.judge(&shape, &grid, &series)?;
            }
            let (degree, left) = (grid.degree(), self.survey.sampler.budget.left());
            let mut next = (shape.clone(), 2 * degree);
            let mut recut = false;
            match verdict {
                Verdict::Converged(piece)
                    if best.as_ref().is_none_or(|b| piece.degree() < b.degree()) =>
                {
                    best = Some(piece)
                }
                Verdict::Converged(_) | Verdict::Relaxed => {}
                Verdict::Kink(side) => {
                    self.deeper[side as usize] += 3.0;
                    (next.1, recut) = (degree, true);
                }
                Verdict::Promising if changes < 4 => {
                    next = self.advice(&shape, &grid);
                    changes += 1;
                }
                Verdict::Promising => {}
                Verdict::Unresolved(_) if best.is_some() => changes = usize::MAX / 2,
                Verdict::Unresolved(band) => {
                    let floor = self.floor;
                    if let Some(error) = self.hopeless(&grid, &series, &band, false)? {
                        return self.give_up(&grid, series, Some(error));
                    } else if self.floor > floor {
                        continue;
                    }
                    let all_round = self.model.all_round(grid.depths);
                    if shape != all_round && changes == 0 && degree as f64 > own {
                        let degree = self
                            .degree_for(all_round.own_degree(grid.depths, self.digits()))
                            .max(degree);
                        next = (all_round, degree);
                    }
                }
            }
            if let Some(piece) = best.take() {
                let to_beat = WORTHWHILE * piece.degree() as f64 - 2.0;
                let spent = self.survey.sampler.budget.used() - start;
                // No shape beats the plain one on a plain function.
                let open = self.goal.shorten && changes < 6 && to_beat > 1.1 * own;
                let advice = open
                    .then(|| self.model.best(grid.depths, self.digits()))
                    .filter(|advice| advice.1 < to_beat);
                let affordable = |(_, predicted): &(Shape, f64)| {
                    let cost = self.degree_for(*predicted);
                    (spent + cost) as f64 <= SAMPLES_PER_DEGREE * predicted + 40.0
                        && 2 * cost < left
                };
                let Some((other, predicted)) = advice.filter(affordable) else {
                    return Ok(Attempt { piece: *piece, obstacle: self.obstacle, converged: true });
                };
                (best, next, changes) =
                    (Some(piece), (other, self.degree_for(predicted)), changes + 1);
            }
            next.1 = next.1.min(self.goal.max_degree);
            let same_chart = next.0 == shape && !recut;
            let reuse = same_chart && next.1 % degree == 0;
            if best.is_none()
                && (same_chart && next.1 <= degree
                    || next.1 - usize::from(reuse) * degree + 64 > left)
            {
                return self.give_up(&grid, series, None);
            }
            drop(series);
            grid = if reuse {
                grid.refined(self.survey, next.1 / degree)?
            } else {
                self.grid(&next.0, next.1)?
            };
            shape = next.0;
        }
    }

    /// The next grid after one that came near: the same made finer, unless another is much shorter.
    fn advice(&self, shape: &Shape, grid: &Grid<T>) -> (Shape, usize) {
        let (other, predicted) = self.model.best(grid.depths, self.digits());
        let own = self.model.tried(shape).unwrap_or(f64::INFINITY);
        let finer = self.degree_for(own).max(grid.degree() * 5 / 4 + 1);
        let multiple = finer.div_ceil(grid.degree()) * grid.degree();
        let reuses = multiple - grid.degree() <= finer && fast_degree::<T>(multiple) == multiple;
        let (finer, cost) = if reuses {
            (multiple, multiple - grid.degree())
        } else {
            (fast_degree::<T>(finer), finer)
        };
        let fresh = self.degree_for(predicted);
        let switch =
            if self.goal.shorten { predicted < WORTHWHILE * own - 2.0 } else { fresh < cost };
        if switch && other != *shape { (other, fresh) } else { (shape.clone(), finer) }
    }

    fn judge(
        &mut self,
        shape: &Shape,
        grid: &Grid<T>,
        series: &Parts<Series<T>>,
    ) -> Result<Verdict<T>> {
        let (degree, spectrum) = (grid.degree(), Spectrum::new(series));
        let (rounding, steepest) = grid.rounding();
        let rounding = rounding.max(self.extra_rounding);
        if self.goal.utmost || rounding > self.asked() - 1.0 {
            let x = self.survey.sampler.domain.describe(&self.site_at(grid, steepest));
            self.noise(rounding, rounding + 2.5, x);
        }
        let (target, scale) = (self.target(), self.survey.scale);
        let share =
            |size: f64| if size == f64::NEG_INFINITY { 0.0 } else { (size - target).exp2() };
        let beyond_cuts = self.cut_level(Side::Left).max(self.cut_level(Side::Right));
        let room = (0.97 - 2.5 * share(beyond_cuts)).clamp(0.4, 0.8) - share(rounding);
        let unseen = spectrum.unseen(target + (0.4 * room).max(0.0).log2());
        let hopeless_end = target > scale - 4.0 && self.obstacle.is_some();

        let mut suspect = None;
        if share(unseen) <= 0.6 * room || hopeless_end {
            let certain = log2_sum(unseen, rounding);
            let allowed = target + (room - share(unseen)).max(0.1).log2();
            let (chopped, dropped) = spectrum.chop(if self.goal.utmost {
                allowed.min(certain.max(self.asked() - 1.0))
            } else {
                allowed
            });
            let error_band = spectrum.band((chopped + 1).min(degree * 7 / 8), false);
            // The error of a grid peaks halfway between its nodes.
            let cell = (error_band.peak * degree as f64).round();
            let halfway = [-1.5, -0.5, 0.5, 1.5]
                .map(|offset| ((cell + offset) / degree as f64).clamp(0.0, 1.0));
            let sites = halfway.map(|u| self.site_at(grid, u));
            self.survey.check_at(&sites)?;

            let short = spectrum.truncated(chopped);
            let (mut piece, worst) = self.survey.measure(grid.chart.clone(), short, grid.depths);
            let measured = piece.accuracy.interior;
            piece.accuracy.interior = log2_sum(dropped, certain).max(measured + 0.15);
            piece.accuracy.ends = piece
                .accuracy
                .ends
                .map(|end| log2_sum(log2_sum(end, beyond_cuts.min(end) - 1.0), rounding));
            if piece.accuracy.error() <= target || hopeless_end {
                let plateau =
                    spectrum.decay(chopped, scale, target).map_or(0.0, |decay| decay.plateau);
                self.model.observe(
                    shape,
                    grid.depths,
                    self.digits(),
                    sites[1].depth(),
                    chopped as f64,
                    plateau,
                );
                return Ok(Verdict::Converged(Box::new(piece)));
            } else if measured < rounding + 2.0 && measured > rounding {
                self.extra_rounding = measured + 0.5;
                return Ok(Verdict::Relaxed);
            } else if let Some(side) = Side::BOTH.into_iter().find(|&side| {
                piece.accuracy.ends[side as usize] > target.max(piece.accuracy.interior + 0.3)
                    && self.deeper[side as usize] < 12.0
            }) {
                return Ok(Verdict::Kink(side));
            }
            suspect = Some(Band {
                sup: piece.accuracy.error(),
                peak: grid.chart.u(&worst).to_f64(),
                widespread: false,
            });
        }

        let band = spectrum.band(degree / 2, true);
        if spectrum.plateau().is_some()
            && (self.is_noisy && band.sup < self.floor + 2.0 || band.sup < rounding + 1.5)
        {
            let x = self.survey.sampler.domain.describe(&self.site_at(grid, band.peak));
            self.noise(
                band.sup + 1.0,
                (band.sup + 4.0).max(target + 0.5).min(band.sup.max(rounding) + 8.0),
                x,
            );
            if self.target() > target {
                return Ok(Verdict::Relaxed);
            }
        }
        if let Some(suspect) = suspect {
            return Ok(Verdict::Unresolved(suspect));
        }
        let top = spectrum.band(degree * 3 / 4, true);
        let side = if top.peak < 0.5 { Side::Left } else { Side::Right };
        let movable = self.cut_level(side) <= self.target() - CUT_BITS - self.deeper[side as usize]
            && self.deeper[side as usize] < 12.0;
        let at_cut = top.peak.min(1.0 - top.peak) * degree as f64 <= 1.0 && top.sup < target + 3.0;
        if at_cut && movable && !top.widespread && spectrum.plateau().is_some() {
            return Ok(Verdict::Kink(side));
        }
        let Some(decay) = spectrum.decay(degree * 7 / 8, scale, target) else {
            return Ok(Verdict::Unresolved(band));
        };
        let depth = self.site_at(grid, top.peak).depth();
        self.model.observe(shape, grid.depths, self.digits(), depth, decay.degree, decay.plateau);
        Ok(Verdict::Promising)
    }

    /// Looks closely at an error that does not go away. The result is an error if no allowed grid
    /// can help; noise instead raises the floor. At the `last` grid, any singularity is to blame.
    fn hopeless(
        &mut self,
        grid: &Grid<T>,
        series: &Parts<Series<T>>,
        band: &Band,
        last: bool,
    ) -> Result<Option<Error>> {
        let (scale, sampler) = (self.survey.scale, &self.survey.sampler);
        let faint = band.sup < scale - 10.0;
        let due =
            last || grid.degree() >= 1024 || faint && Spectrum::new(series).plateau().is_some();
        if !due || sampler.budget.left() < 1024 {
            return Ok(None);
        }
        let levels =
            Levels { residual: band.sup, negligible: (self.target() - 4.0).max(grid.rounding().0) };
        let found = zoom(
            sampler,
            &grid.chart,
            T::from_f64(band.peak, sampler.bits()),
            grid.degree(),
            levels,
        )?;
        let out_of_reach = found.degree > self.goal.max_degree as f64;
        let cancels = sampler.may_cancel() && !found.smooth && found.site.depth() > 9.0;
        if out_of_reach && (faint && band.widespread || cancels) {
            self.is_noisy = true;
            self.noise(band.sup + 1.0, band.sup + 4.0, found.x);
            return Ok(None);
        }
        let narrow =
            out_of_reach && !band.widespread && found.degree > 16.0 * self.goal.max_degree as f64;
        Ok(if (!found.smooth && (out_of_reach || last)) || narrow {
            Some(Error::NotSmooth { x: found.x })
        } else {
            out_of_reach.then(|| self.unresolved(band.sup + 2.0, found.x, false))
        })
    }

    fn unresolved(&self, error: f64, x: String, out_of_samples: bool) -> Error {
        let (name, limit) = match out_of_samples {
            true => ("the samples", self.survey.sampler.budget.limit),
            false => ("the degree", self.goal.max_degree),
        };
        Error::Unresolved {
            name,
            limit,
            reached: magnitude(self.survey.relative(error).min(0.0)),
            x,
        }
    }

    /// The last grid as the best attempt, with the cause if it is known already.
    fn give_up(
        mut self,
        grid: &Grid<T>,
        series: Parts<Series<T>>,
        cause: Option<Error>,
    ) -> Result<Attempt<T>> {
        let spectrum = Spectrum::new(&series);
        let (band, unseen) =
            (spectrum.band(grid.degree() / 2, true), spectrum.unseen(f64::NEG_INFINITY));
        let estimate = unseen.min(spectrum.band(grid.degree() / 2, false).sup + 2.0) + 1.0;
        let out_of_samples = grid.degree() < self.goal.max_degree;
        let cause = match cause {
            None if !out_of_samples && grid.degree() >= 1024 => {
                self.hopeless(grid, &series, &band, true)?
            }
            known => known,
        };
        let (mut piece, _) = self.survey.measure(grid.chart.clone(), series, grid.depths);
        piece.accuracy.interior = estimate.max(piece.accuracy.interior + 1.0);
        let cause = cause.unwrap_or_else(|| {
            let x = self.survey.sampler.domain.describe(&self.site_at(grid, band.peak));
            self.unresolved(piece.accuracy.error(), x, out_of_samples)
        });
        // An end that does not settle explains whatever else goes wrong near it.
        let end = self.obstacle.filter(|obstacle| matches!(obstacle, Error::Unsettled { .. }));
        Ok(Attempt { piece, obstacle: end.or(Some(cause)), converged: false })
    }
}
