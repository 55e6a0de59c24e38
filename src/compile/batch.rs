//! Many points from the tables, through the kernel that `eval_many` uses.

use super::tables::{Spot, Tables};
use crate::error::Result;
use crate::scalar::{Parts, Real, Value};
use crate::series::panel::{Lookup, Panel, vectorised};

/// The points of a block in a short batch, for which clearing a long one would cost too much.
const SHORT_BLOCK: usize = 16;
const LONG_BLOCK: usize = 128;
/// So many values are searched for NaN at once.
const GROUP: usize = 16;

/// `values[i] ← narrow(p(xs[i]))`.
pub(super) fn eval<V: Value>(
    tables: &Tables,
    xs: &[V::Real],
    values: &mut [V],
    narrow: impl Fn(Parts<f64>) -> V,
) -> Result<()> {
    match xs.len() < LONG_BLOCK {
        true => in_blocks::<V, SHORT_BLOCK>(tables, xs, values, narrow),
        false => in_blocks::<V, LONG_BLOCK>(tables, xs, values, narrow),
    }
}

fn in_blocks<V: Value, const POINTS: usize>(
    tables: &Tables,
    xs: &[V::Real],
    values: &mut [V],
    narrow: impl Fn(Parts<f64>) -> V,
) -> Result<()> {
    vectorised(
        tables.arch,
        #[inline(always)]
        || {
            let (mut lookup, mut parts) = (Lookup::<POINTS>::new(), [[0.0; POINTS]; 2]);
            for (xs, values) in xs.chunks(POINTS).zip(values.chunks_mut(POINTS)) {
                let panels = find_spots(tables, xs, &mut lookup);
                let [re, im] = &mut parts;
                lookup.eval(&panels.re, &mut re[..xs.len()]);
                if let Some(panels) = panels.im.as_ref().filter(|_| V::COMPLEX) {
                    lookup.eval(panels, &mut im[..xs.len()]);
                }
                for (value, (&re, &im)) in values.iter_mut().zip(re.iter().zip(&*im)) {
                    *value = narrow(Parts { re, im: V::COMPLEX.then_some(im) });
                }
                for (first, group) in (0..xs.len()).step_by(GROUP).zip(re.as_chunks().0) {
                    for at in missing(group).map(|k| first + k).filter(|&at| at < xs.len()) {
                        values[at] = narrow(tables.eval(xs[at].to_f64())?);
                    }
                }
            }
            Ok(())
        },
    )
}

/// The places of the NaNs, at the cost of one branch if there are none.
#[inline(always)]
fn missing(values: &[f64; GROUP]) -> impl Iterator<Item = usize> {
    let mut mask = 0_u32;
    if values.iter().fold(false, |any, value| any | value.is_nan()) {
        mask = (0..GROUP).fold(0, |mask, k| mask | (u32::from(values[k].is_nan()) << k));
    }
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize)?;
        mask &= mask - 1;
        Some(lowest)
    })
}

/// Fills in the spot of each point, and returns the panels that they refer to. A point that needs more
/// than that gets the value NaN.
#[inline(always)]
fn find_spots<'a, T: Real, const POINTS: usize>(
    tables: &'a Tables,
    xs: &[T],
    lookup: &mut Lookup<POINTS>,
) -> &'a Parts<Vec<Panel>> {
    let slots = lookup.indices.iter_mut().zip(&mut lookup.taus).zip(xs.iter().map(T::to_f64));
    if tables.cells.panels.re.is_empty() {
        for ((index, tau), x) in slots {
            Spot { index: *index, tau: *tau } =
                tables.find(x).unwrap_or(Spot { index: 0, tau: f64::NAN });
        }
        return &tables.panels;
    }
    for ((index, tau), x) in slots {
        Spot { index: *index, tau: *tau } = tables.cells.spot(x);
    }
    &tables.cells.panels
}
