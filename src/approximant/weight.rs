//! The powers of the distances to the ends that multiply a series.

use crate::error::Side;
use crate::map::Site;
use crate::scalar::{Ratio, Real, RealExt};

/// The weight `t^left · (1 − t)^right`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Weight<T> {
    pub(crate) exponents: [T; 2],
    present: [bool; 2],
}

impl<T: Real> Weight<T> {
    pub(crate) fn new(exponents: [T; 2]) -> Self {
        Weight { present: [!exponents[0].is_nil(), !exponents[1].is_nil()], exponents }
    }

    pub(crate) fn one(bits: u32) -> Self {
        Weight::new([T::from_int(0, bits), T::from_int(0, bits)])
    }

    pub(crate) fn is_one(&self) -> bool {
        self.present == [false; 2]
    }

    /// The weight at a site, or `None` where it is 1 throughout.
    pub(crate) fn at(&self, site: &Site<T>) -> Option<T> {
        let sides = Side::BOTH.into_iter().filter(|&side| self.present[side as usize]);
        let factor = |side| site.distance_to(side).power(&self.exponents[side as usize]);
        sides.map(factor).reduce(|a, b| a * b)
    }

    /// The product of the factors whose exponents pass a test.
    fn factors(&self, site: &Site<T>, test: fn(f64) -> bool) -> Ratio {
        let sides = Side::BOTH.into_iter().filter(|&side| self.present[side as usize]);
        sides.fold(Ratio::ONE, |product, side| match self.exponents[side as usize].to_f64() {
            exponent if test(exponent) => {
                product + Ratio(exponent * site.distance_to(side).log2_abs())
            }
            _ => product,
        })
    }

    /// The factors that blow up.
    pub(crate) fn growth(&self, site: &Site<T>) -> Ratio {
        self.factors(site, |exponent| exponent < 0.0)
    }

    /// The factors that fall to zero.
    pub(crate) fn decay(&self, site: &Site<T>) -> Ratio {
        self.factors(site, |exponent| exponent >= 0.0)
    }

    pub(crate) fn ratio_at(&self, site: &Site<T>) -> Ratio {
        self.growth(site) + self.decay(site)
    }
}
