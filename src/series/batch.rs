//! A cosine series in `f64` made ready for a known number of positions.

use std::array::from_fn;
use std::f64::consts::FRAC_PI_4;

use pulp::Arch;

use super::panel::{BASIS, BLOCK, Column, Lookup, Panel, TERMS, vectorised};
use super::table::{Content, Oversampled, padded_values, pair_weights};
use super::{Series, Terms, shifted, vector};
use crate::dct::fast_degree;

/// Oversampled steps in one panel.
const STEPS: usize = 4;

/// The quickest way to a given number of values.
pub(crate) struct Batch<'a> {
    arch: Arch,
    terms: &'a Terms<f64>,
    method: Method,
}

pub(super) enum Method {
    Direct,
    Oversampled(Oversampled<f64>),
    /// Panel `j` of `m + 1` covers `(j ± ½)/m`.
    Panels(Vec<Panel>),
}

impl<'a> Batch<'a> {
    /// For `count` positions that are each uncertain by `blur` units of rounding of 1.
    pub(crate) fn new(series: &'a Series<f64>, count: usize, blur: f64, arch: Arch) -> Self {
        Self::with_method(&series.0, Method::quickest(&series.0, count, blur, arch), arch)
    }

    pub(super) fn with_method(terms: &'a Terms<f64>, method: Method, arch: Arch) -> Self {
        Batch { arch, terms, method }
    }

    /// `values[i] ← P(us[i])`.
    pub(crate) fn eval(&self, us: &[f64], values: &mut [f64], lookup: &mut Lookup) {
        match &self.method {
            Method::Direct => vector::eval(self.arch, self.terms, us, values),
            Method::Oversampled(grid) => {
                values.iter_mut().zip(us).for_each(|(v, u)| *v = grid.eval(u))
            }
            Method::Panels(panels) => {
                for (us, values) in us.chunks(BLOCK).zip(values.chunks_mut(BLOCK)) {
                    vectorised(
                        self.arch,
                        #[inline(always)]
                        || on_panels(panels, us, values, lookup),
                    );
                }
                if self.terms.shift != 0 {
                    values.iter_mut().for_each(|value| *value = shifted(*value, self.terms.shift));
                }
            }
        }
    }
}

#[inline(always)]
fn on_panels(panels: &[Panel], us: &[f64], values: &mut [f64], lookup: &mut Lookup) {
    // Adding 2⁵² rounds to an integer, which the low bits then hold.
    const ROUNDER: f64 = (1_u64 << 52) as f64;
    let m = (panels.len() - 1) as f64;
    for ((index, tau), u) in lookup.indices.iter_mut().zip(&mut lookup.taus).zip(us) {
        let rounded = u * m + ROUNDER;
        *index = rounded.to_bits().wrapping_sub(ROUNDER.to_bits());
        *tau = 2.0 * (u * m - (rounded - ROUNDER));
    }
    lookup.eval(panels, values);
}

impl Method {
    /// The costs are empirical, in nanoseconds; only their ratios matter.
    fn quickest(terms: &Terms<f64>, count: usize, blur: f64, arch: Arch) -> Self {
        let (degree, points) = (terms.degree() as f64, count as f64);
        let direct = points * (12.0 + 0.12 * degree);
        if direct < 3000.0 + 30.0 * degree {
            return Method::Direct;
        }
        let spectrum = Content::new(terms).blurred(blur);
        let (steps, reach) = spectrum.grid_shape::<f64>();
        let grid = 6.0 * steps as f64 + points * (8.0 + 2.0 * reach as f64);
        let panels = 5000.0 + 90.0 * panel_count(&spectrum) as f64 + 2.0 * points;
        if panels < direct.min(grid) {
            Self::panels(terms, &spectrum, arch)
        } else if grid < direct {
            Method::Oversampled(Oversampled::new(terms, steps, reach))
        } else {
            Method::Direct
        }
    }

    /// Each panel interpolates the series at its nodes, where the values come from a fine grid.
    /// The nodes lie alike in every panel, so one matrix leads from the grid to the coefficients.
    pub(super) fn panels(terms: &Terms<f64>, spectrum: &Content, arch: Arch) -> Self {
        let m = panel_count(spectrum);
        let reach = spectrum.reach(STEPS * m);
        let (basis, margin) = (&*BASIS, reach - 1 + STEPS / 2);
        let pairs = pair_weights::<f64>(reach, f64::MANTISSA_DIGITS);
        let stencils = basis.nodes.map(|tau| stencil(&pairs, tau * (STEPS / 2) as f64, margin));
        let matrix: Vec<Column> =
            (0..margin).map(|j| basis.chebyshev(&from_fn(|node| stencils[node][j]))).collect();

        let values = padded_values(terms, STEPS * m, margin);
        let mut panels = Vec::with_capacity(m + 1);
        vectorised(
            arch,
            #[inline(always)]
            || {
                for window in values.windows(2 * margin + 1).step_by(STEPS) {
                    panels.push(basis.panel(window[margin], &filter(&matrix, window)));
                }
            },
        );
        Method::Panels(panels)
    }
}

/// The Chebyshev coefficients from a window of grid values less the central one. `matrix` has the
/// columns left of the centre; those on the right are the same, with the odd entries negated.
#[inline(always)]
fn filter(matrix: &[Column], window: &[f64]) -> Column {
    let centre = window[matrix.len()];
    let mut sum = [0.0; TERMS];
    for (column, (left, right)) in matrix.iter().zip(window.iter().zip(window.iter().rev())) {
        let (left, right) = (left - centre, right - centre);
        let factors = [left + right, left - right];
        for (k, (sum, entry)) in sum.iter_mut().zip(column).enumerate() {
            *sum += factors[k % 2] * entry;
        }
    }
    sum
}

/// The least `m` that leaves only rounding errors: on panels of width `1/m`, interpolation errs in
/// term `k` by at most `2|c[k]| (kπ/4m)¹⁶/16!`.
fn panel_count(spectrum: &Content) -> usize {
    let factorial: f64 = (1..=TERMS).map(|k| k as f64).product();
    let moment = |&(degree, log2_share): &(usize, f64)| {
        log2_share.exp2() * (FRAC_PI_4 * degree as f64).powi(TERMS as i32)
    };
    let error_at_one = 2.0 * spectrum.bands.iter().map(moment).sum::<f64>() / factorial;
    let least = (error_at_one / f64::EPSILON).powf(1.0 / TERMS as f64).ceil() as usize;
    // The grid must keep two steps for each degree.
    fast_degree::<f64>(least.max(spectrum.degree().div_ceil(STEPS / 2)))
}

/// The weights of the grid values `−margin..=margin` in the interpolant at `position`, which is not
/// a whole number.
fn stencil(pairs: &[f64], position: f64, margin: usize) -> Vec<f64> {
    let (left, t) = ((margin as f64 + position.floor()) as usize, position - position.floor());
    let (mut weights, mut total) = (vec![0.0; 2 * margin + 1], 0.0);
    for (j, pair) in pairs.iter().enumerate().rev() {
        weights[left - j] = pair / (j as f64 + t);
        weights[left + 1 + j] = pair / ((j + 1) as f64 - t);
        total += weights[left - j] + weights[left + 1 + j];
    }
    weights.into_iter().map(|weight| weight / total).collect()
}
