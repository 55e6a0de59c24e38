//! One piece in `f64`, evaluated a block of sites at a time.

use pulp::Arch;

use super::distance::{DistancePanels, signed, site};
use crate::approximant::Piece;
use crate::error::{Result, Side};
use crate::map::Site;
use crate::scalar::{Parts, Ratio, Real};
use crate::series::Batch;
use crate::series::panel::{BLOCK, Lookup, TERMS, vectorised};

/// So many points repay a panel for every stretch of depth, even if each holds few of them.
const MANY_POINTS: usize = 4096;

/// A piece made ready for a known number of points. A block goes through these steps in order:
/// `locate` or `load`, `find_positions`, `sum_series`, and `apply_weights`.
pub(crate) struct Evaluator<'a> {
    piece: &'a Piece<f64>,
    arch: Arch,
    panels: DistancePanels<'a>,
    series: Parts<Batch<'a>>,
    /// Further than this from both ends, a finite value has a known digit.
    doubtful: f64,
    lookup: Lookup,
    count: usize,
    /// In the form of [`signed`].
    sites: [f64; BLOCK],
    us: [f64; BLOCK],
    weights: [f64; BLOCK],
    values: [[f64; BLOCK]; 2],
}

impl<T: Real> Piece<T> {
    /// The distance from an end, as a share of the piece, within which a blow-up may lift the error
    /// above the scale.
    pub(crate) fn doubtful_within(&self, side: Side) -> Ratio {
        let growth = self.weight.exponents.each_ref().map(|power| (-power.to_f64()).max(0.0));
        let (near, far) = (growth[side as usize], growth[1 - side as usize]);
        match self.accuracy.error().relative_to(self.accuracy.scale).0 + far {
            excess if excess < 0.0 => Ratio(excess / near.abs()),
            _ => Ratio::ONE,
        }
    }
}

impl<'a> Evaluator<'a> {
    /// For `count` sites. The series may err as if `u` were uncertain by `blur` units of rounding.
    pub(crate) fn new(piece: &'a Piece<f64>, count: usize, blur: f64, arch: Arch) -> Self {
        Evaluator {
            piece,
            arch,
            panels: DistancePanels::new(&piece.chart, &piece.weight),
            series: piece.series.as_ref().map(|series| Batch::new(series, count, blur, arch)),
            doubtful: piece
                .doubtful_within(Side::Left)
                .max(piece.doubtful_within(Side::Right))
                .factor(),
            lookup: Lookup::new(),
            count: 0,
            sites: [0.0; BLOCK],
            us: [0.0; BLOCK],
            weights: [1.0; BLOCK],
            values: [[0.0; BLOCK]; 2],
        }
    }

    /// Allows as many panels for the map as so many points can repay.
    pub(crate) fn tabulate_for(&mut self, count: usize) {
        self.panels.allow(count / (2 * TERMS));
        if count >= MANY_POINTS {
            self.tabulate_depths();
        }
    }

    /// Allows panels for the map in the logarithm of the distance.
    pub(crate) fn tabulate_depths(&mut self) {
        self.panels.allow_stretches();
    }

    /// Allows panels for the map down to a distance from the ends.
    pub(crate) fn tabulate_down_to(&mut self, distance: f64) {
        self.panels.allow_down_to(distance);
    }

    /// Starts a block with these sites.
    pub(crate) fn load(&mut self, sites: &[Site<f64>]) {
        self.count = sites.len();
        self.sites.iter_mut().zip(sites).for_each(|(slot, site)| *slot = signed(site));
    }

    /// Starts a block with these points, and says whether all of them are on the piece.
    pub(super) fn locate<T: Real>(&mut self, xs: &[T]) -> bool {
        self.count = xs.len();
        let (xs, sites) = (xs.iter().map(T::to_f64), &mut self.sites);
        let ([&left, &right], width) = (self.piece.interval(), self.piece.domain.width);
        let infinite = self.piece.domain.infinite_side();
        vectorised(
            self.arch,
            #[inline(always)]
            move || {
                let mut inside = true;
                let Some(infinite) = infinite else {
                    for (signed, x) in sites.iter_mut().zip(xs) {
                        inside &= (left <= x) & (x <= right);
                        let (from_left, from_right) = ((x - left).abs(), (right - x).abs());
                        let nearer = if from_left <= from_right { -from_left } else { from_right };
                        *signed = nearer / width;
                    }
                    return inside;
                };
                let (end, sign) = if infinite == Side::Left { (right, 1.0) } else { (left, -1.0) };
                for (signed, x) in sites.iter_mut().zip(xs) {
                    inside &= (left <= x) & (x <= right);
                    let r = (x - end).abs();
                    *signed = sign * if r <= width { r } else { -width } / (r + width);
                }
                inside
            },
        )
    }

    /// Finds `u` and the weight at each site.
    pub(crate) fn find_positions(&mut self) {
        let Evaluator { piece, arch, panels, lookup, count, sites, us, weights, .. } = self;
        panels.positions(&sites[..*count], &mut us[..*count], lookup, *arch);
        if !piece.weight.is_one() {
            panels.weights(&sites[..*count], &mut weights[..*count], lookup, *arch);
        }
    }

    pub(crate) fn sum_series(&mut self) {
        for (part, values) in self.series.iter().zip(&mut self.values) {
            part.eval(&self.us[..self.count], &mut values[..self.count], &mut self.lookup);
        }
    }

    /// Turns the sums into values, unless one of them has no known digit.
    pub(super) fn apply_weights(&mut self) -> Result<()> {
        if self.piece.weight.is_one() {
            return Ok(());
        }
        let [re, im] = self.values.each_mut().map(|part| &mut part[..self.count]);
        for ((re, im), (weight, &signed)) in
            re.iter_mut().zip(im).zip(self.weights.iter().zip(&self.sites))
        {
            let products = (*re * weight, *im * weight);
            if signed.abs() > self.doubtful && (products.0 + products.1).is_finite() {
                (*re, *im) = products;
            } else {
                let bounded = Parts { re: *re, im: self.series.im.as_ref().map(|_| *im) };
                let value = self.piece.weighted(&site(signed), bounded)?;
                (*re, *im) = (value.re, value.im.unwrap_or(0.0));
            }
        }
        Ok(())
    }

    pub(crate) fn us(&self) -> &[f64] {
        &self.us[..self.count]
    }

    pub(crate) fn weights(&self) -> &[f64] {
        &self.weights[..self.count]
    }

    /// The real and imaginary parts of the sums, or of the values once the weights are applied.
    pub(crate) fn values(&self) -> [&[f64]; 2] {
        self.values.each_ref().map(|part| &part[..self.count])
    }
}
