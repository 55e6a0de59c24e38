//! Global extrema, inner products and norms.

use super::derivative::derivative;
use super::roots::{position, zeros};
use crate::approximant::Approximant;
use crate::error::{Error, Result, Side};
use crate::map::Site;
use crate::scalar::{Kernel, Parts, Ratio, Real, RealExt, Value};

impl<T: Real> Approximant<T> {
    /// Where the function is largest, and its value there: `(x, p(x))`.
    ///
    /// ```
    /// let p = endfun::Fit::on(0.0, 1.0).run(|x: f64| -x * x.ln())?;
    /// let (x, value) = p.maximum()?;
    /// assert!((x - (-1.0_f64).exp()).abs() < 1e-12 && (value - x).abs() < 1e-12);
    /// # Ok::<(), endfun::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Unbounded`] if it rises towards an end at which its weight blows up.
    pub fn maximum(&self) -> Result<(T, T)> {
        let mut best: Option<(T, T)> = None;
        for piece in &self.pieces {
            let slope = derivative(piece)?;
            let mut sites: Vec<_> =
                zeros(&slope, &slope.series.re).roots.into_iter().map(|root| root.site).collect();
            // A function that is flat to tolerance has no turning point.
            sites.push(Site { side: Side::Left, distance: piece.domain.width.int(1).ldexp(-1) });
            for side in Side::BOTH {
                if !piece.blows_up(side) {
                    sites.push(Site { side, distance: piece.domain.width.int(0) });
                } else if zeros(piece, &piece.series.re)
                    .negative_towards
                    .is_some_and(|negative| !negative[side as usize])
                {
                    return Err(Error::Unbounded { x: piece.domain.ends[side as usize].brief() });
                }
            }
            for (site, bounded) in sites.iter().zip(piece.bounded_at(&sites)) {
                if let Ok(Parts { re: value, .. }) = piece.weighted(site, bounded)
                    && best.as_ref().is_none_or(|best| value > best.1)
                {
                    best = Some((position(piece, site), value));
                }
            }
        }
        best.ok_or_else(|| Error::Unbounded { x: self.end(Side::Left).brief() })
    }

    /// Where the function is smallest, and its value there: `(x, p(x))`.
    ///
    /// # Errors
    /// [`Error::Unbounded`] if it falls towards an end at which its weight blows up.
    pub fn minimum(&self) -> Result<(T, T)> {
        (-self).maximum().map(|(x, value)| (x, -value))
    }
}

impl<V: Value> Approximant<V> {
    /// `∫ conj(p)·q dx`, where `p` is this approximant.
    ///
    /// # Errors
    /// [`Error::DomainMismatch`], or [`Error::Divergent`].
    pub fn inner(&self, other: &Self) -> Result<V> {
        (&self.conjugate() * other)?.integral()
    }

    /// `√∫|p|² dx`.
    ///
    /// # Errors
    /// [`Error::Divergent`] if `|p|²` is not integrable.
    pub fn l2_norm(&self) -> Result<V::Real> {
        self.norm_from_square(Approximant::integral)
    }

    /// `max|p|`.
    ///
    /// # Errors
    /// [`Error::Unbounded`] at a blow-up.
    pub fn max_norm(&self) -> Result<V::Real> {
        self.norm_from_square(|square| square.maximum().map(|(_, value)| value))
    }

    /// The square root of a measure of `|p|²`, scaled on the way so that the square stays in range.
    fn norm_from_square(
        &self,
        measure: impl Fn(&Approximant<V::Real>) -> Result<V::Real>,
    ) -> Result<V::Real> {
        let scale = self.report().scale();
        if scale.is_nil() {
            return Ok(scale);
        }
        let shift = scale.log2_abs().round() as i64;
        let unit = self.transformed(Ratio(-shift as f64), |c| c.map(|part| part.ldexp(-shift)));
        let mut square = (&unit.conjugate() * &unit)?;
        square.pieces.iter_mut().for_each(|piece| piece.series.im = None);
        let size = measure(&Approximant::new(square.pieces, square.samples))?;
        Ok(size.larger(scale.int(0)).sqrt().ldexp(shift))
    }

    fn conjugate(&self) -> Self {
        self.transformed(Ratio::ONE, |c| Parts { re: c.re, im: c.im.map(|im| -im) })
    }
}
