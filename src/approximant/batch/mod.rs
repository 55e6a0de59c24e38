//! Evaluation at many points.
//!
//! In `f64` two tables of polynomials stand in for the map and for the series. The map's panels are
//! quarters of the octaves of the distance `d` to the nearer end, so the leading bits of `d` are the
//! index. Every singularity of the four maps lies at least about `d` from such a panel, whatever α
//! is, and degree 15 then leaves only rounding errors.

use std::any::Any;

use pulp::Arch;

use super::{Approximant, Chart, Piece};
use crate::error::{Result, Side};
use crate::map::Site;
use crate::scalar::{Parts, Real, Value};
use crate::series::Batch;
use crate::series::panel::{BASIS, BLOCK, Lookup, Panel, TERMS, prefetch, vectorised};

impl<V: Value> Approximant<V> {
    /// The values at many points, in any order: the same as from [`eval`](Approximant::eval), to
    /// within rounding errors.
    ///
    /// With enough points, the cost of each does not depend on the degree. In `f64` the work runs
    /// on vector instructions, and with `rug::Float` on rayon's threads.
    ///
    /// ```
    /// let p = endfun::Fit::on(0.0, 1.0).digits(12).run(f64::sqrt)?;
    /// let values = p.eval_many(&[0.25, 1.0, 0.0])?;
    /// assert!((values[0] - 0.5).abs() < 1e-12 && values.len() == 3);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`eval`](Approximant::eval), for a point that fails.
    pub fn eval_many(&self, xs: &[V::Real]) -> Result<Vec<V>> {
        self.eval_many_on(Arch::new(), xs)
    }

    fn eval_many_on(&self, arch: Arch, xs: &[V::Real]) -> Result<Vec<V>> {
        let Some(pieces) = (&self.pieces as &dyn Any).downcast_ref::<Vec<Piece<f64>>>() else {
            let places = xs.iter().map(|x| self.locate(x)).collect::<Result<Vec<_>>>()?;
            return Ok(self.values_at(&places)?.into_iter().map(V::from_parts).collect());
        };
        if let [piece] = &pieces[..] {
            return self.on_piece(piece, arch, xs);
        }
        let breakpoints: Vec<f64> = pieces[1..].iter().map(|piece| *piece.interval()[0]).collect();
        let home = |x: &V::Real| breakpoints.partition_point(|&start| start <= x.to_f64());
        let mut groups = vec![Vec::new(); pieces.len()];
        for x in xs {
            groups[home(x)].push(x.clone());
        }
        let batch = |(piece, xs): (_, Vec<_>)| self.on_piece(piece, arch, &xs).map(Vec::into_iter);
        let mut batches = pieces.iter().zip(groups).map(batch).collect::<Result<Vec<_>>>()?;
        let mut values = Vec::with_capacity(xs.len());
        values.extend(xs.iter().filter_map(|x| batches[home(x)].next()));
        Ok(values)
    }

    /// The values on one piece. `V::Real` is `f64`, so the conversions do nothing.
    fn on_piece(&self, piece: &Piece<f64>, arch: Arch, xs: &[V::Real]) -> Result<Vec<V>> {
        let real = |value: f64| V::Real::from_f64(value, f64::MANTISSA_DIGITS);
        let mut values = Vec::with_capacity(xs.len());
        if xs.is_empty() {
            return Ok(values);
        }
        let mut evaluator = Evaluator::new(piece, xs.len(), arch);
        for (xs, next) in xs.chunks(BLOCK).zip(xs.chunks(BLOCK).skip(1).chain([&[][..]])) {
            if !evaluator.locate(xs) {
                xs.iter().try_for_each(|x| self.locate(x).map(drop))?;
            }
            // Memory is read and written while the panels keep the processor busy.
            prefetch(next);
            evaluator.position(xs.len());
            prefetch(&values.spare_capacity_mut()[..xs.len()]);
            let [re, im] = evaluator.eval(xs.len())?;
            let parts = |(&re, &im)| Parts { re: real(re), im: V::COMPLEX.then(|| real(im)) };
            values.extend(re.iter().zip(im).map(parts).map(V::from_parts));
        }
        Ok(values)
    }
}

/// One piece, made ready for a known number of points, which come a block at a time.
struct Evaluator<'a> {
    piece: &'a Piece<f64>,
    arch: Arch,
    map: MapPanels,
    series: Parts<Batch<'a>>,
    lookup: Lookup,
    /// The sites of the block: the distance to the nearer end, with a minus sign for the left one.
    sites: [f64; BLOCK],
    us: [f64; BLOCK],
    values: [[f64; BLOCK]; 2],
}

fn site(signed: f64) -> Site<f64> {
    let side = if signed.is_sign_negative() { Side::Left } else { Side::Right };
    Site { side, distance: signed.abs() }
}

impl<'a> Evaluator<'a> {
    fn new(piece: &'a Piece<f64>, count: usize, arch: Arch) -> Self {
        Evaluator {
            piece,
            arch,
            map: MapPanels::new(count),
            // The map leaves u uncertain by at least half a unit.
            series: piece.series.as_ref().map(|series| Batch::new(series, count, 0.5, arch)),
            lookup: Lookup::new(),
            sites: [0.0; BLOCK],
            us: [0.0; BLOCK],
            values: [[0.0; BLOCK]; 2],
        }
    }

    /// Finds the sites of a block, and says whether all its points are on the piece.
    fn locate<T: Real>(&mut self, xs: &[T]) -> bool {
        let mut xs = xs.iter().map(T::to_f64);
        let (domain, sites) = (&self.piece.domain, &mut self.sites);
        let ([&left, &right], width) = (self.piece.interval(), domain.width);
        if domain.infinite_side().is_some() {
            for (signed, x) in sites.iter_mut().zip(xs.clone()) {
                let Site { side, distance } = domain.site(domain.distances_of(&x));
                *signed = if side == Side::Left { -distance } else { distance };
            }
            return xs.all(|x| (left..=right).contains(&x));
        }
        vectorised(
            self.arch,
            #[inline(always)]
            move || {
                let mut inside = true;
                for (signed, x) in sites.iter_mut().zip(xs) {
                    inside &= (left <= x) & (x <= right);
                    let (from_left, from_right) = ((x - left).abs(), (right - x).abs());
                    *signed = if from_left <= from_right { -from_left } else { from_right } / width;
                }
                inside
            },
        )
    }

    /// Finds `u` at the first `count` sites.
    fn position(&mut self, count: usize) {
        let Evaluator { piece, arch, map, lookup, sites, us, .. } = self;
        map.positions(&piece.chart, &sites[..count], &mut us[..count], lookup, *arch);
    }

    /// The real and imaginary parts at the first `count` sites.
    fn eval(&mut self, count: usize) -> Result<[&[f64]; 2]> {
        let Evaluator { piece, series, lookup, sites, us, values, .. } = self;
        let (sites, us) = (&sites[..count], &us[..count]);
        for (part, values) in series.iter().zip(values.iter_mut()) {
            part.eval(us, &mut values[..count], lookup);
        }
        let [re, im] = values.each_mut().map(|part| &mut part[..count]);
        if !piece.weight.is_one() {
            for ((re, im), &signed) in re.iter_mut().zip(im.iter_mut()).zip(sites) {
                let bounded = Parts { re: *re, im: series.im.as_ref().map(|_| *im) };
                let value = piece.weighted(&site(signed), bounded)?;
                (*re, *im) = (value.re, value.im.unwrap_or(0.0));
            }
        }
        Ok([re, im])
    }
}

/// The bits of an `f64` below those that name its quarter octave.
const WITHIN_PANEL: u32 = 50;
/// The leading bits of the distances just below ½, which is panel 0.
const FIRST_KEY: u64 = (0.5_f64.to_bits() >> WITHIN_PANEL) - 1;
/// The panels down to 2⁻¹⁰⁰⁰, well clear of subnormal numbers.
const MOST_PANELS: usize = 4 * 999;

/// `|ψ|` as a function of the distance, on panels that are made as the points call for them.
struct MapPanels {
    panels: Vec<Panel>,
    /// No more are made than the points can repay; points beyond them go through the map itself.
    limit: usize,
}

impl MapPanels {
    fn new(count: usize) -> Self {
        MapPanels { panels: Vec::new(), limit: (count / (2 * TERMS)).min(MOST_PANELS) }
    }

    fn extend(&mut self, chart: &Chart<f64>, count: usize) {
        for index in self.panels.len()..count {
            let edge =
                |step: u64| f64::from_bits((FIRST_KEY - index as u64 + step) << WITHIN_PANEL);
            let (centre, radius) = (edge(0).midpoint(edge(1)), (edge(1) - edge(0)) / 2.0);
            let reach = |tau: f64| chart.map.position(&site(centre + radius * tau));
            self.panels.push(BASIS.interpolate(&BASIS.nodes.map(reach)));
        }
    }

    /// [`Chart::u`] at each site.
    fn positions(
        &mut self,
        chart: &Chart<f64>,
        sites: &[f64],
        us: &mut [f64],
        lookup: &mut Lookup,
        arch: Arch,
    ) {
        let deepest = vectorised(
            arch,
            #[inline(always)]
            || find_panels(sites, lookup),
        );
        if deepest >= self.panels.len() as u64 {
            let covered = lookup.indices[..sites.len()].iter().filter(|&&i| i < self.limit as u64);
            self.extend(chart, covered.max().map_or(0, |&index| index as usize + 1));
        }
        let (panels, left, span) = (&self.panels[..], chart.lengths[0], chart.span());
        vectorised(
            arch,
            #[inline(always)]
            || {
                lookup.eval(panels, us);
                reaches_to_positions(us, sites, left, span);
            },
        );
        if deepest >= panels.len() as u64 {
            for ((u, &signed), &index) in us.iter_mut().zip(sites).zip(&lookup.indices) {
                if index >= panels.len() as u64 {
                    *u = chart.u(&site(signed));
                }
            }
        }
    }
}

/// Fills in the panel of each site and the place within it, and returns the highest index. That is
/// past every panel for a distance of 0, and for one that rounding has left above ½.
#[inline(always)]
fn find_panels(sites: &[f64], lookup: &mut Lookup) -> u64 {
    let mut deepest = 0;
    for ((index, tau), signed) in lookup.indices.iter_mut().zip(&mut lookup.taus).zip(sites) {
        let bits = signed.abs().to_bits();
        // A panel holds its upper edge, so that ½ is in the first.
        let key = bits.wrapping_sub(1) >> WITHIN_PANEL;
        *index = FIRST_KEY.wrapping_sub(key) & u64::from(u32::MAX);
        deepest = deepest.max(index.cast_signed());
        // The distance, scaled to lie between 8 and 10.
        let scaled = bits.wrapping_sub(key << WITHIN_PANEL).wrapping_add(8.0_f64.to_bits());
        *tau = f64::from_bits(scaled) - 9.0;
    }
    deepest.cast_unsigned()
}

#[inline(always)]
fn reaches_to_positions(us: &mut [f64], sites: &[f64], left: f64, span: f64) {
    for (u, signed) in us.iter_mut().zip(sites) {
        *u = ((u.copysign(*signed) + left) / span).clamp(0.0, 1.0);
    }
}

#[cfg(test)]
mod tests;
