//! One sample.

use crate::approximant::Weight;
use crate::map::Site;
use crate::scalar::{Parts, Real, RealExt, Size};

/// A sample, before or after division by the weight.
#[derive(Clone, Debug)]
pub(crate) struct Probe<T> {
    pub(crate) site: Site<T>,
    pub(crate) value: Parts<T>,
    /// The error that the value came with.
    pub(crate) inherited: Size,
}

impl<T: Real> Probe<T> {
    pub(crate) fn over(mut self, weight: &Weight<T>) -> Self {
        if let Some(factor) = weight.at(&self.site) {
            self.inherited = self.inherited - factor.ratio();
            self.value = self.value.map(|part| part / &factor);
        }
        self
    }

    /// This value over another, in the part that is larger here.
    pub(crate) fn ratio_to(&self, other: &Self) -> T {
        match (&self.value.im, &other.value.im) {
            (Some(im), Some(below)) if im.log2_abs() >= self.value.re.log2_abs() => {
                im.clone() / below
            }
            _ => self.value.re.clone() / &other.value.re,
        }
    }

    /// This weighted sample's share in the scale: decay factors count as part of `f`.
    pub(crate) fn size(&self, weight: &Weight<T>) -> Size {
        self.value.size() + weight.decay(&self.site)
    }
}

/// The differences of an order, halved at each, so that they never outgrow the values.
pub(crate) fn differences<T: Real>(values: Vec<Parts<T>>, order: usize) -> Vec<Parts<T>> {
    let halved = |pair: &[Parts<T>]| {
        pair[1].clone().zip(pair[0].as_ref()).map(|(a, b)| a.ldexp(-1) - b.clone().ldexp(-1))
    };
    (0..order).fold(values, |values, _| values.windows(2).map(halved).collect())
}
