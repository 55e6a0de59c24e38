//! Evaluation at many points.
//!
//! In `f64` the points are sorted into their pieces and taken a block at a time. Tables of
//! polynomials stand in for the map, the weight and the series, as far as the points repay them.

mod distance;
mod evaluator;

use std::any::Any;

use pulp::Arch;

use super::{Approximant, Piece};
use crate::error::Result;
use crate::scalar::{Parts, Real, Value};
use crate::series::panel::{BLOCK, prefetch};

pub(crate) use evaluator::Evaluator;

impl<V: Value> Approximant<V> {
    /// The values at many points, in any order: the same as from [`eval`](Approximant::eval), to
    /// within rounding errors.
    ///
    /// With enough points, the cost of each does not depend on the degree. In `f64` the work runs
    /// on vector instructions, and with `rug::Float` on rayon's threads. For many calls,
    /// [`compile`](Approximant::compile) builds tables once.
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
        let Some(pieces) = self.machine_pieces() else {
            let places = xs.iter().map(|x| self.locate(x)).collect::<Result<Vec<_>>>()?;
            return Ok(self.values_at(&places)?.into_iter().map(V::from_parts).collect());
        };
        let on_piece = |index: usize, xs: &[V::Real]| {
            in_blocks(&pieces[index], arch, xs, |evaluator, xs| match evaluator.locate(xs) {
                true => Ok(()),
                false => xs.iter().try_for_each(|x| self.locate(x).map(drop)),
            })
        };
        if pieces.len() == 1 {
            return on_piece(0, xs);
        }
        let breakpoints: Vec<f64> = pieces[1..].iter().map(|piece| *piece.interval()[0]).collect();
        let home = |x: &V::Real| breakpoints.partition_point(|&start| start <= x.to_f64());
        by_piece(pieces.len(), xs.iter().map(|x| (home(x), x.clone())), on_piece)
    }

    /// The values at places of [`Self::machine_pieces`].
    #[cfg(feature = "rug")]
    pub(crate) fn values_in_blocks(
        pieces: &[Piece<f64>],
        places: impl Iterator<Item = super::Place<f64>>,
    ) -> Result<Vec<V>> {
        by_piece(pieces.len(), places, |index, sites| {
            in_blocks(&pieces[index], Arch::new(), sites, |evaluator, sites| {
                evaluator.load(sites);
                Ok(())
            })
        })
    }

    /// The pieces, if their scalar is `f64`.
    pub(crate) fn machine_pieces(&self) -> Option<&[Piece<f64>]> {
        (&self.pieces as &dyn Any).downcast_ref::<Vec<Piece<f64>>>().map(Vec::as_slice)
    }
}

/// The values at points that come with the indices of their pieces, by one batch for each piece.
fn by_piece<X, V>(
    pieces: usize,
    points: impl Iterator<Item = (usize, X)>,
    on_piece: impl Fn(usize, &[X]) -> Result<Vec<V>>,
) -> Result<Vec<V>> {
    let mut groups: Vec<Vec<X>> = (0..pieces).map(|_| Vec::new()).collect();
    let sort = |(index, point): (usize, X)| {
        groups[index].push(point);
        index as u32
    };
    let homes: Vec<u32> = points.map(sort).collect();
    let batch = |(index, group): (usize, Vec<X>)| on_piece(index, &group).map(Vec::into_iter);
    let mut batches = groups.into_iter().enumerate().map(batch).collect::<Result<Vec<_>>>()?;
    let mut values = Vec::with_capacity(homes.len());
    values.extend(homes.iter().filter_map(|&index| batches[index as usize].next()));
    Ok(values)
}

/// The values on one piece, at points of which `load` gives the evaluator the sites. `V::Real` is
/// `f64`, so the conversions do nothing.
fn in_blocks<X, V: Value>(
    piece: &Piece<f64>,
    arch: Arch,
    points: &[X],
    load: impl Fn(&mut Evaluator, &[X]) -> Result<()>,
) -> Result<Vec<V>> {
    let real = |value: f64| V::Real::from_f64(value, f64::MANTISSA_DIGITS);
    let mut values = Vec::with_capacity(points.len());
    if points.is_empty() {
        return Ok(values);
    }
    // The map leaves u uncertain by at least half a unit.
    let mut evaluator = Evaluator::new(piece, points.len(), 0.5, arch);
    evaluator.tabulate_for(points.len());
    for (block, next) in points.chunks(BLOCK).zip(points.chunks(BLOCK).skip(1).chain([&[][..]])) {
        load(&mut evaluator, block)?;
        // Memory is read and written while the panels keep the processor busy.
        prefetch(next);
        evaluator.find_positions();
        prefetch(&values.spare_capacity_mut()[..block.len()]);
        evaluator.sum_series();
        evaluator.apply_weights()?;
        let [re, im] = evaluator.values();
        let parts = |(&re, &im)| Parts { re: real(re), im: V::COMPLEX.then(|| real(im)) };
        values.extend(re.iter().zip(im).map(parts).map(V::from_parts));
    }
    Ok(values)
}

#[cfg(test)]
mod tests;
