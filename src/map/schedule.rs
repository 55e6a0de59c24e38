//! The paper's rules for `L` and α as functions of the degree.

use super::{Map, MapKind, check_positive, lambert_w};
use crate::error::Result;
use crate::limits::check_degree;
use crate::scalar::{Real, RealExt};

/// A rule that gives the map and the cut `L` for each degree `n`, from Adcock, Martín-Vaquero
/// and Richardson.
///
/// ```
/// use endfun::Schedule;
///
/// let (map, length) = Schedule::se(0.75, 0.8)?.at(64)?;
/// assert_eq!((map.alpha(), length), (Some(&0.1), 1.25));
/// # Ok::<(), endfun::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule<T> {
    pub(crate) rule: Rule<T>,
    pub(crate) unshifted: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule<T> {
    E { c: T },
    Se { l0: T, alpha0: T },
    De { c: T },
    Sde { l0: T, c: T },
}

fn positive<T: Real>(name: &'static str, value: T) -> Result<T> {
    check_positive(name, &value).map(|()| value)
}

impl<T: Real> Schedule<T> {
    fn new(rule: Rule<T>) -> Self {
        Schedule { rule, unshifted: false }
    }

    /// E with `L = c√n`.
    ///
    /// # Errors
    /// [`Error::Parameter`](crate::Error::Parameter) unless `c` is positive and finite.
    pub fn e(c: T) -> Result<Self> {
        Ok(Self::new(Rule::E { c: positive("c", c)? }))
    }

    /// SE with `L = L₀ + ½` and `α = α₀/√n`.
    ///
    /// # Errors
    /// [`Error::Parameter`](crate::Error::Parameter) unless both are positive and finite.
    pub fn se(l0: T, alpha0: T) -> Result<Self> {
        Ok(Self::new(Rule::Se { l0: positive("l0", l0)?, alpha0: positive("alpha0", alpha0)? }))
    }

    /// DE with `L = 1 + W(cn)`.
    ///
    /// # Errors
    /// [`Error::Parameter`](crate::Error::Parameter) unless `c` is positive and finite.
    pub fn de(c: T) -> Result<Self> {
        Ok(Self::new(Rule::De { c: positive("c", c)? }))
    }

    /// SDE with `L = L₀ + ½` and `α = L₀π/(π/2 + W(cn))`.
    ///
    /// # Errors
    /// [`Error::Parameter`](crate::Error::Parameter) unless both are positive and finite.
    pub fn sde(l0: T, c: T) -> Result<Self> {
        Ok(Self::new(Rule::Sde { l0: positive("l0", l0)?, c: positive("c", c)? }))
    }

    /// The variant in the captions of the paper's figures, which adds nothing to `W`:
    /// `L = W(cn)` for DE and `α = L₀π/W(cn)` for SDE. E and SE have no variant.
    #[must_use]
    pub fn unshifted(self) -> Self {
        Schedule { unshifted: true, ..self }
    }

    /// The family of the maps that this schedule gives.
    pub fn kind(&self) -> MapKind {
        match self.rule {
            Rule::E { .. } => MapKind::E,
            Rule::Se { .. } => MapKind::Se,
            Rule::De { .. } => MapKind::De,
            Rule::Sde { .. } => MapKind::Sde,
        }
    }

    /// The map and the cut `L` at a degree, at the precision of the constants.
    ///
    /// # Errors
    /// [`Error::Parameter`](crate::Error::Parameter) if the degree is 0 or α comes out absurd,
    /// [`Error::Limit`](crate::Error::Limit) if the degree is too high.
    pub fn at(&self, degree: usize) -> Result<(Map<T>, T)> {
        let (Rule::E { c: first }
        | Rule::De { c: first }
        | Rule::Se { l0: first, .. }
        | Rule::Sde { l0: first, .. }) = &self.rule;
        self.at_precision(degree, first.bits())
    }

    pub(crate) fn at_precision(&self, degree: usize, bits: u32) -> Result<(Map<T>, T)> {
        check_degree(degree, bits)?;
        let n = T::from_int(degree as i64, bits);
        let shift = n.int(i64::from(!self.unshifted));
        let half = n.int(1).ldexp(-1);
        let (map, length) = match &self.rule {
            Rule::E { c } => (Map::e(), n.sqrt() * c),
            Rule::Se { l0, alpha0 } => (Map::se(alpha0.with_bits(bits) / n.sqrt())?, half + l0),
            Rule::De { c } => (Map::de(), shift + lambert_w::<T>(n * c)?),
            Rule::Sde { l0, c } => {
                let pi = T::pi(bits);
                let below = shift * &half * &pi + lambert_w::<T>(n * c)?;
                (Map::sde(pi * l0 / below)?, half + l0)
            }
        };
        Ok((map, positive("the length L", length)?))
    }
}
