//! A stretch with peaks or waves inside, as Chebyshev panels between two parts at its ends.
//!
//! 1. The first cuts are round the spots where a single rule was rough.
//! 2. A panel that is not good enough has its degree doubled if its coefficients fall quickly or it is
//!    rough all over, and is else split round its rough spots.
//! 3. The part at each end goes to the rules for singular ends, and shrinks until one holds.

use super::clenshaw_curtis::{Grid, haversines};
use super::crests::{degree_of_wave, radians};
use super::double_exponential::Place;
use super::ends::Ends;
use super::rough::{Roughness, roughness};
use super::stretch::{Precision, Stretch};
use super::total::{Goal, Outcome, Stop, Total};
use super::whole::whole;
use crate::dct::fast_degree;
use crate::error::Side;
use crate::scalar::{Bits, Ratio, Real, RealExt, Size};

/// A first panel reaches at most this many times as far from the end as it starts.
const GRADING: i64 = 4;
/// The part at an end starts no wider than this share of its half, and each failure shrinks it by this.
const END_OCTAVES: i64 = 2;
const MOST_SHRINKINGS: usize = 16;
/// Save samples: a panel starts with this degree, or with one for so many bits if that is more.
const FIRST_DEGREE: usize = 32;
const BITS_PER_NODE: f64 = 6.0;
/// A panel of a higher degree than this is halved.
const HIGHEST_DEGREE: usize = 1 << 15;
/// Save samples: a panel for waves has at most so many radians in its half, and a degree for a few more.
const PANEL_RADIANS: f64 = 3500.0;
const WAVE_RESERVE: f64 = 1.05;
/// Coefficients this far below the values are faint. A closure's noise looks like that all over, so
/// such a panel is not doubled beyond this degree.
const FAINT: Bits = Bits(20.0);
const HIGHEST_NOISY_DEGREE: usize = 1 << 11;
/// A panel narrower than this beside its position holds a singularity, which is for the splitter.
const NARROWEST: Bits = Bits(46.0);
/// A rough spot reaches at least so many nodes to each side.
const SPOT_CELLS: usize = 3;
/// The panels together get this share of the tolerance, and each end the same.
const SHARE: Bits = Bits(2.0);
/// An end looks regular if the function has settled this far below its size by the first depth.
const SETTLED: [Bits; 2] = [Bits(40.0), Bits(25.0)];

struct Panel<T> {
    grid: Grid<T>,
    total: Total<T>,
}

struct Cover<'a, T: Real> {
    stretch: &'a Stretch<'a, T>,
    ends: &'a Ends<T>,
    goal: &'a Goal,
    panels: Vec<Panel<T>>,
    /// The distance from each end that the panels leave open.
    open: [Option<T>; 2],
    /// The parts at the ends, once they are done.
    done: Total<T>,
}

impl<T: Real> Cover<'_, T> {
    fn judged(&self, grid: Grid<T>) -> Outcome<Panel<T>> {
        let bits = self.stretch.bits();
        let mut total = grid.total(bits);
        if total.error.0.is_nan() {
            return Err(Stop::Undecided);
        }
        if grid.from.is_nil() {
            // The nodes leave a gap at the end, in which only the rungs see the function.
            let gap = grid.to.size() - Bits(6.0);
            let rungs = self.ends.rungs(grid.end).iter().filter(|rung| rung.place < gap);
            for rung in rungs.take_while(|rung| rung.density > self.ends.level) {
                let miss = rung.value.distance(&grid.interpolated(&rung.distance, bits));
                total.error = total.error.max(miss + Ratio(rung.place.0) + Bits(4.0));
            }
        }
        Ok(Panel { grid, total })
    }

    fn add(&mut self, end: Side, from: T, to: T) -> Outcome<()> {
        self.add_of_degree(end, from, to, FIRST_DEGREE)
    }

    fn add_of_degree(&mut self, end: Side, from: T, to: T, degree: usize) -> Outcome<()> {
        let (stretch, width) = (self.stretch, (to.clone() - &from).size());
        if width < to.size() - NARROWEST.min(Bits::of(stretch.bits()) - Bits(7.0)) {
            return Err(Stop::Undecided);
        }
        let share =
            if stretch.is_half_line { 0.0 } else { (width - stretch.width.size()).factor() };
        let least = (1.5 * stretch.least_gaps * share).max(self.goal.wanted().0 / BITS_PER_NODE);
        let degree = fast_degree::<T>((least as usize).max(degree)).next_multiple_of(4);
        let deepest = self.ends.rungs(end).last().filter(|_| from.is_nil());
        let first = deepest.map(|rung| &rung.distance);
        let grid = Grid::new(stretch, (end, from, to), first, degree, Precision::Full)?;
        self.panels.push(self.judged(grid)?);
        Ok(())
    }

    /// Panels between increasing cuts, with more cuts where those are far apart.
    fn add_graded(&mut self, end: Side, cuts: &[T]) -> Outcome<()> {
        for [from, to] in cuts.array_windows() {
            let mut from = from.clone();
            while from.clone().times(2 * GRADING) < *to {
                let next = from.clone().times(GRADING);
                self.add(end, std::mem::replace(&mut from, next.clone()), next)?;
            }
            self.add(end, from, to.clone())?;
        }
        Ok(())
    }

    /// Equal panels in place of one, each with the degree for its share of a wave.
    fn add_for_waves(&mut self, grid: Grid<T>, radians: f64) -> Outcome<()> {
        let count = (radians / PANEL_RADIANS).ceil();
        let degree = degree_of_wave(WAVE_RESERVE * radians / count, self.goal.wanted()) as usize;
        let cut = |k: i64| match k == count as i64 {
            true => grid.to.clone(),
            false => grid.width().times(k).over(count as i64) + &grid.from,
        };
        (0..count as i64).try_for_each(|k| self.add_of_degree(grid.end, cut(k), cut(k + 1), degree))
    }

    /// Replaces a panel by better ones. `level` is the error that it may have.
    fn improve(&mut self, Panel { grid, total }: Panel<T>, level: Size) -> Outcome<()> {
        let (stretch, degree, bits) = (self.stretch, grid.degree(), self.stretch.bits());
        let width = grid.width().ratio();
        let (last, level) = (total.error - width, level - width);
        let fall = grid.last_terms(2, bits).above(last) + Bits(1.0);
        // The degree at which the coefficients reach the level, if they fall as they did.
        let needed = degree as f64 * (1.0 + 0.5 * last.above(level).0 / fall.0.max(0.0));
        let worthwhile =
            (2.0 * degree as f64).max(if T::SLOW { self.goal.wanted().0 } else { 0.0 });
        let is_faint = total.error < total.mass - FAINT;
        let is_far = |&radians: &f64| {
            radians > 2.0 * degree as f64 && stretch.context.highest_degree >= HIGHEST_DEGREE
        };
        if let Some(radians) = radians(&grid.values).filter(is_far) {
            return self.add_for_waves(grid, radians);
        }
        let spots = match needed <= worthwhile {
            true => Roughness::Widespread,
            false => roughness(&grid.values, level, is_faint),
        };
        let mut cuts = vec![grid.from.clone(), grid.to.clone()];
        match spots {
            Roughness::Widespread => {
                let is_noise =
                    is_faint && !(T::SLOW && stretch.context.is_exact) && needed > worthwhile;
                if is_noise && degree >= HIGHEST_NOISY_DEGREE {
                    return Err(Stop::Undecided);
                } else if 2 * degree <= HIGHEST_DEGREE.min(stretch.context.highest_degree) {
                    self.panels.push(self.judged(grid.doubled(stretch, Precision::Full)?)?);
                    return Ok(());
                }
            }
            Roughness::Spots(spots) => {
                let shares = haversines::<T>(degree, bits);
                for spot in spots {
                    let [from, to] = spot.widened(SPOT_CELLS, degree);
                    let [low, centre, high] =
                        [from, spot.centre, to].map(|j| grid.node(&shares, j));
                    if from > 0 && to < degree {
                        cuts.extend(spot.cuts(low, centre, high));
                    } else if from == 0 && grid.from.is_nil() {
                        return self.reopen(grid.end, grid.to);
                    } else {
                        // Beside an end, the roughest node stays a node by being a cut.
                        let eighth = grid.width().ldexp(-3);
                        cuts.push(centre);
                        cuts.push(match from {
                            0 => high.larger(eighth + &grid.from),
                            _ => low.smaller(-eighth + &grid.to),
                        });
                    }
                }
            }
        }
        let mut cuts = ordered(cuts);
        if cuts.len() == 2 {
            cuts.insert(1, grid.width().ldexp(-1) + &grid.from);
        }
        cuts.array_windows().try_for_each(|[from, to]| self.add(grid.end, from.clone(), to.clone()))
    }

    /// Leaves an end to the rules for singular ones, since a panel up to it has failed there.
    fn reopen(&mut self, end: Side, width: T) -> Outcome<()> {
        self.open[end as usize] = Some(width);
        Ok(())
    }

    fn mass(&self) -> Size {
        let masses = self.panels.iter().map(|panel| panel.total.mass);
        Size::sum(&Vec::from_iter(masses.chain([self.done.mass])))
    }

    /// Improves panels until each is within its share: half goes by mass, and half to all alike.
    fn converge(&mut self) -> Outcome<()> {
        loop {
            let mass = self.mass();
            let even = self.goal.allowed(mass) - Ratio::of(self.panels.len() as f64);
            let tolerance = self.goal.tolerance;
            let level =
                |panel: &Panel<T>| even.max(panel.total.mass + tolerance) - SHARE - Bits(1.0);
            let poor: Vec<_> = self.panels.extract_if(.., |p| p.total.error > level(p)).collect();
            if poor.is_empty() {
                return Ok(());
            }
            for panel in poor {
                let level = level(&panel);
                self.improve(panel, level)?;
            }
        }
    }

    /// Integrates the open part at an end, or moves some of it to the panels.
    fn close(&mut self, end: Side, distance: T) -> Outcome<()> {
        let (stretch, is_infinite) = (self.stretch, self.stretch.is_infinite(end));
        let mass = self.mass().max(self.goal.mass) - SHARE;
        let goal = Goal { mass, tolerance: self.goal.tolerance - Bits(1.0), ..*self.goal };
        let part = stretch.near(end, &distance);
        let places = match whole(&part, &Ends::new(&part, &goal)?, &goal)? {
            Ok(total) => {
                self.done = std::mem::replace(&mut self.done, Total::zero(2)).plus(total);
                return Ok(());
            }
            Err(places) => places,
        };
        let from_end = |(side, place): Place<T>| match side {
            _ if is_infinite => place + &distance,
            Side::Left => place,
            Side::Right => distance.clone() - place,
        };
        let further = distance.clone().ldexp(if is_infinite { END_OCTAVES } else { -END_OCTAVES });
        let cuts =
            ordered(places.into_iter().map(from_end).chain([further, distance.clone()]).collect());
        self.open[end as usize] = if is_infinite { cuts.last() } else { cuts.first() }.cloned();
        self.add_graded(if is_infinite { Side::Left } else { end }, &cuts)
    }

    /// Whether a quick function seems to tend to a limit as a smooth one would.
    fn looks_regular(&self, end: Side) -> bool {
        let rungs = self.ends.rungs(end);
        let deep = rungs.iter().find(|rung| rung.place < self.ends.unit.size() - SETTLED[0]);
        let size = self.ends.peak - self.ends.unit.ratio();
        !T::SLOW
            && !self.stretch.is_half_line
            && deep.zip(rungs.last()).is_some_and(|(deep, last)| {
                deep.place > last.place && deep.value.distance(&last.value) <= size - SETTLED[1]
            })
    }
}

/// Cuts in increasing order, without those that are all but equal to the one before.
fn ordered<T: Real>(mut cuts: Vec<T>) -> Vec<T> {
    cuts.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    let last = cuts.last().cloned();
    cuts.dedup_by(|next, kept| next.clone() - &*kept <= next.clone().ldexp(-44));
    cuts.pop();
    cuts.extend(last);
    cuts
}

/// The cuts of each half of an interval, as distances from its end. They meet at a cut near the middle.
fn halved<T: Real>(width: &T, places: Vec<Place<T>>) -> [Vec<T>; 2] {
    let from_left = |(side, place): &Place<T>| match side {
        Side::Left => place.clone(),
        Side::Right => width.clone() - place,
    };
    let off_centre = |place: &T| ((place.clone() / width).to_f64() - 0.5).abs();
    let nearest =
        places.iter().map(from_left).min_by(|a, b| off_centre(a).total_cmp(&off_centre(b)));
    let middle =
        nearest.filter(|place| off_centre(place) < 0.25).unwrap_or(width.clone().ldexp(-1));
    let mut halves = [vec![middle.clone()], vec![width.clone() - &middle]];
    for place in places {
        let side = if from_left(&place) < middle { Side::Left } else { Side::Right };
        let distance = if side == place.0 { place.1 } else { width.clone() - place.1 };
        if distance < halves[side as usize][0] {
            halves[side as usize].push(distance);
        }
    }
    halves.map(ordered)
}

pub(super) fn integrate<T: Real>(
    stretch: &Stretch<T>,
    ends: &Ends<T>,
    mut places: Vec<Place<T>>,
    goal: &Goal,
) -> Outcome<Total<T>> {
    if Goal::is_beyond(goal.tolerance, stretch.bits()) {
        return Err(Stop::Undecided);
    }
    places.retain(|place| place.1.is_above_zero());
    let (panels, done) = (Vec::with_capacity(16), Total::zero(stretch.bits()));
    let mut cover = Cover { stretch, ends, goal, panels, open: [None, None], done };
    if stretch.is_half_line {
        let round_peak =
            [-END_OCTAVES, 0, END_OCTAVES].map(|octaves| ends.unit.clone().ldexp(octaves));
        let cuts = ordered(places.into_iter().map(|place| place.1).chain(round_peak).collect());
        cover.open = [cuts.first().cloned(), cuts.last().cloned()];
        cover.add_graded(Side::Left, &cuts)?;
    } else {
        for (end, mut cuts) in Side::BOTH.into_iter().zip(halved(&stretch.width, places)) {
            let small = cuts[cuts.len() - 1].clone().ldexp(-END_OCTAVES);
            if cover.looks_regular(end) {
                cover.add(end, small.int(0), cuts[0].clone())?;
            } else {
                if small.clone().ldexp(1) < cuts[0] {
                    cuts.insert(0, small);
                }
                cover.open[end as usize] = Some(cuts[0].clone());
            }
            cover.add_graded(end, &cuts)?;
        }
    }
    for _ in 0..=2 * MOST_SHRINKINGS {
        cover.converge()?;
        let open = |end: Side| Some((end, cover.open[end as usize].take()?));
        let Some((end, distance)) = Side::BOTH.into_iter().find_map(open) else {
            log::debug!("{} panels", cover.panels.len());
            return Ok(cover
                .panels
                .into_iter()
                .fold(cover.done, |sum, panel| sum.plus(panel.total)));
        };
        cover.close(end, distance)?;
    }
    Err(Stop::Undecided)
}
