//! Whether it is worth a brief trial to learn if the shortest fit is far shorter than a given one.

use super::{Preference, Settings};
use crate::approximant::{Approximant, Piece};
use crate::scalar::{Real, Value};
use crate::series::Spectrum;

/// The factor that makes a fit much shorter; one below this degree is short enough.
pub(crate) const MUCH_SHORTER: usize = 3;
const SHORT_ENOUGH: usize = 32;
/// Terms that have fallen only a quarter of the way after this share of the degree are those of waves,
/// which no chart shortens much.
const WAVE_SHARE: f64 = 0.5;
/// A trial may take this share of the samples of the fit, and so many more for each piece.
const SAMPLE_SHARE: usize = 3;
const SPARE_SAMPLES: usize = 400;
/// Beyond this degree for each bit of accuracy there is a narrow feature, and bisection may have so many samples for each bit.
const NARROW_DEGREE_PER_BIT: f64 = 12.0;
const BISECTION_SAMPLES_PER_BIT: f64 = 400.0;

fn has_waves<T: Real>(piece: &Piece<T>) -> bool {
    let spectrum = Spectrum::new(&piece.series);
    let (top, error) = (spectrum.level(1), piece.accuracy.error());
    spectrum.reach(top - top.above(error) * 0.25) > WAVE_SHARE * piece.degree() as f64
}

impl<T: Real> Settings<T> {
    /// The settings of the trial, unless it has no hope, or the caller has fixed the chart.
    pub(crate) fn for_trial_against<V: Value<Real = T>>(&self, p: &Approximant<V>) -> Option<Self> {
        let longest = p.pieces.iter().max_by_key(|piece| piece.degree())?;
        let is_open = self.preference == Preference::Paper && self.is_free();
        if !is_open
            || longest.degree() < SHORT_ENOUGH
            || longest.map().kind().has_regular_end()
            || has_waves(longest)
        {
            return None;
        }
        let gain = longest.accuracy.scale.above(longest.accuracy.error()).0;
        let is_narrow = longest.degree() as f64 > NARROW_DEGREE_PER_BIT * gain;
        let for_bisection = if is_narrow { (BISECTION_SAMPLES_PER_BIT * gain) as usize } else { 0 };
        let max_samples = p.samples / SAMPLE_SHARE + SPARE_SAMPLES * p.pieces.len() + for_bisection;
        Some(Settings {
            preference: Preference::Shortest,
            max_samples,
            watcher: None,
            ..self.clone()
        })
    }
}
