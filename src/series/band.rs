//! The size of a run of a series' terms, as a function of `u`.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Series, SineSeries};
use crate::dct::fast_degree;
use crate::scalar::{Parts, Size};

/// Beyond this degree, a band is measured by its envelope.
const LONG: usize = 1 << 12;
/// A square counts as large down to this share of the largest.
const LARGE: f64 = 1.0 / 64.0;
/// The error at a singularity is large on fewer cells than about this.
const WIDE_CELLS: usize = 24;

pub(crate) struct Band {
    /// Its largest modulus.
    pub(crate) sup: Size,
    /// The `u` of the sup.
    pub(crate) peak: f64,
    /// Whether it is large over many cells, as noise is and a singularity is not.
    pub(crate) widespread: bool,
}

impl Band {
    /// `Σ terms[j] cos((first + j)πu)`, for terms from a series of this degree.
    pub(crate) fn of(terms: Parts<Vec<f64>>, first: usize, degree: usize) -> Self {
        if degree > LONG { by_envelope(terms, degree) } else { by_values(terms, first, degree) }
    }

    /// How many cells of a grid lie between the peak and the nearer cut.
    pub(crate) fn cells_from_cut(&self, degree: usize) -> f64 {
        self.peak.min(1.0 - self.peak) * degree as f64
    }
}

/// The index and the value of the largest.
fn largest(squares: impl Iterator<Item = f64>) -> (usize, f64) {
    squares.enumerate().fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best })
}

/// From the values on a grid twice as fine as the nodes.
fn by_values(terms: Parts<Vec<f64>>, first: usize, degree: usize) -> Band {
    let count = fast_degree::<f64>(2 * degree);
    let mut squares = vec![0.0; count + 1];
    for terms in terms.iter() {
        let mut padded = vec![0.0; degree + 1];
        padded[first..first + terms.len()].copy_from_slice(terms);
        let values = Series::new(padded).values(count);
        squares.iter_mut().zip(values).for_each(|(square, value)| *square += value * value);
    }
    let (peak, most) = largest(squares.iter().copied());
    let large = squares.iter().filter(|&&square| square > LARGE * most).count();
    Band {
        sup: Size(most.log2() / 2.0),
        peak: peak as f64 / count as f64,
        widespread: large > (count / 8).clamp(WIDE_CELLS * 5 / 6, 2 * WIDE_CELLS),
    }
}

/// Each part is `Re(e^(i·first·πu) Z)` with `Z = Σ terms[j] e^(ijπu)`, so a grid as long as the band
/// is twice as fine as `Z` needs. As the first factor turns, the square of the band swings by
/// `|ΣZ²|/2` about `Σ|Z|²/2`.
fn by_envelope(terms: Parts<Vec<f64>>, degree: usize) -> Band {
    // Few different lengths mean few plans.
    let width = (terms.re.len() - 1).max(64);
    let halvings = (degree / width).ilog2();
    let count = fast_degree::<f64>(if halvings > 0 { degree >> halvings } else { width });
    let sums = terms.map(|mut terms| {
        terms.resize(terms.len().max(2), 0.0);
        let cosines = Series::new(terms);
        (cosines.values(count), SineSeries::new(cosines.into_coefficients()).values(count))
    });
    let mean_and_swing = |j: usize| {
        let at = |(cosines, sines): &(Vec<f64>, Vec<f64>)| Complex64::new(cosines[j], sines[j]);
        match (at(&sums.re), sums.im.as_ref().map(at)) {
            (z, None) => (z.norm_sqr() / 2.0, z.norm_sqr() / 2.0),
            (z, Some(w)) => {
                ((z.norm_sqr() + w.norm_sqr()) / 2.0, (z * z + w * w).norm_sqr().sqrt() / 2.0)
            }
        }
    };
    let crest = |j: usize| {
        let (mean, swing) = mean_and_swing(j);
        mean + swing
    };
    let (peak, most) = largest((0..=count).map(crest));

    // A parabola places the peak within a cell. The envelope is even about both ends.
    let [before, after] = [peak.abs_diff(1), count - count.abs_diff(peak + 1)].map(crest);
    let offset = (after - before) / (2.0 * (2.0 * most - before - after)).max(f64::MIN_POSITIVE);
    let share_large = |j: usize| {
        let (mean, swing) = mean_and_swing(j);
        match LARGE * most - mean {
            gap if gap >= swing => 0.0,
            gap => (gap / swing).max(-1.0).acos() / PI,
        }
    };
    let mut cells = 0.0;
    let widespread = (0..=count).any(|j| {
        cells += share_large(j) * degree as f64 / count as f64;
        cells > WIDE_CELLS as f64
    });
    Band { sup: Size(most.log2() / 2.0), peak: (peak as f64 + offset) / count as f64, widespread }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_envelope_agrees_with_the_values() {
        let degree = 6144;
        let spike = |k: f64| (k * PI * 1234.0 / 6144.0).cos();
        let kink_at_a_cut = |k: f64| 1e7 / (k * k);
        let chirp = |k: f64| (k * k * 1e-4).sin();
        let terms: [&dyn Fn(f64) -> f64; 3] = [&spike, &kink_at_a_cut, &chirp];
        for (term, cell) in terms.into_iter().zip([Some(1234.0), Some(0.0), None]) {
            for (first, is_complex) in [(3072, false), (3072, true), (4608, false)] {
                let run = |shift: f64| {
                    (first..=degree).map(|k| term(k as f64 + shift) * (k - first) as f64).collect()
                };
                let terms = Parts { re: run(0.0), im: is_complex.then(|| run(2.0)) };
                let (plain, quick) =
                    (by_values(terms.clone(), first, degree), by_envelope(terms, degree));
                assert!((plain.sup - quick.sup).0.abs() < 0.35, "{} {}", plain.sup, quick.sup);
                assert!(cell.is_none_or(|cell| (quick.peak * degree as f64 - cell).abs() < 0.25));
                assert_eq!(plain.widespread, quick.widespread);
                assert!(first > degree / 2 || quick.widespread == cell.is_none());
            }
        }
    }
}
