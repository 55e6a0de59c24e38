//! Compiled values beyond machine precision: the map, and then interpolation on a fine grid.
//!
//! Polynomials in the distance would need about as many octaves as there are bits, each with about
//! as many terms, and building them would cost far more than the fit.

use crate::approximant::{Approximant, Place, Report};
use crate::error::{Result, Side};
use crate::limits::check_table_bytes;
use crate::scalar::{Bits, Kernel, Parts, Value, map_indices};
use crate::series::Table;

/// Interpolation on the grid errs by a few units of rounding, which cost so many bits.
const BITS_LOST: u32 = 3;

pub(super) struct Grids<V: Value> {
    source: Approximant<V>,
    /// One for each piece.
    tables: Vec<Parts<Table<V::Real>>>,
}

/// The bytes of an approximant's grids. Each has about four values for each degree.
fn bytes<V: Value>(source: &Approximant<V>) -> usize {
    let limbs = if V::Real::fixed_bits().is_some() { 0 } else { source.bits().div_ceil(64) };
    let number = size_of::<V::Real>() + 8 * limbs as usize;
    Table::<V::Real>::length(source.degree()) * number * (1 + usize::from(V::COMPLEX))
}

impl<V: Value> Grids<V> {
    pub(super) fn new(source: &Approximant<V>) -> Result<Self> {
        check_table_bytes(bytes(source))?;
        let tables = source.pieces.iter().map(|piece| piece.series.as_ref().map(Table::new));
        Ok(Grids { tables: tables.collect(), source: source.clone() })
    }

    pub(super) fn bytes(&self) -> usize {
        bytes(&self.source)
    }

    pub(super) fn report(&self) -> Report<V::Real> {
        let (source, bits) = (&self.source, self.source.bits());
        let accuracies = source.pieces.iter().map(|piece| piece.accuracy);
        let widened = accuracies.map(|own| own.widened(own.scale - Bits::of(bits - BITS_LOST)));
        Report::new(widened, bits, source.samples, source.limited_by.clone(), source.slivers())
    }

    pub(super) fn value_at(&self, (index, site): &Place<V::Real>) -> Result<Parts<V::Real>> {
        let piece = &self.source.pieces[*index];
        let u = piece.chart.u(site);
        piece.weighted(site, self.tables[*index].as_ref().map(|table| table.eval(&u)))
    }

    /// Not inlined, so that a loop over values in `f64` stays small.
    #[inline(never)]
    pub(super) fn eval(&self, x: &V::Real) -> Result<Parts<V::Real>> {
        self.value_at(&self.source.locate(x)?)
    }

    pub(super) fn eval_near(&self, side: Side, distance: &V::Real) -> Result<Parts<V::Real>> {
        self.value_at(&self.source.locate_near(side, distance)?)
    }

    pub(super) fn eval_into(&self, xs: &[V::Real], values: &mut [V]) -> Result<()> {
        let found = map_indices(xs.len(), V::Real::SLOW, |k| self.eval(&xs[k]));
        for (value, parts) in values.iter_mut().zip(found) {
            *value = V::from_parts(parts?);
        }
        Ok(())
    }
}
