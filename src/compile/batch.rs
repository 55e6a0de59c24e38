//! Many points from the tables, through the kernel that `eval_many` uses.

use super::tables::Tables;
use crate::error::Result;
use crate::scalar::{Parts, Real, Value};
use crate::series::panel::{Lookup, vectorised};

/// The points of a block in a short batch, for which clearing a long one would cost too much.
const SHORT_BLOCK: usize = 16;
const LONG_BLOCK: usize = 128;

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
                let all_usual = find_spots(tables, xs, &mut lookup);
                let [re, im] = &mut parts;
                lookup.eval(&tables.panels.re, &mut re[..xs.len()]);
                if let Some(panels) = tables.panels.im.as_ref().filter(|_| V::COMPLEX) {
                    lookup.eval(panels, &mut im[..xs.len()]);
                }
                for (value, (&re, &im)) in values.iter_mut().zip(re.iter().zip(&*im)) {
                    *value = narrow(Parts { re, im: V::COMPLEX.then_some(im) });
                }
                if !all_usual {
                    for ((value, x), &index) in values.iter_mut().zip(xs).zip(&lookup.indices) {
                        if index == UNUSUAL {
                            *value = narrow(tables.eval(x.to_f64())?);
                        }
                    }
                }
            }
            Ok(())
        },
    )
}

/// The index of a point that needs special care.
const UNUSUAL: u64 = u64::MAX;

/// Fills in the spot of each point, and says whether all of them are usual.
#[inline(always)]
fn find_spots<T: Real, const POINTS: usize>(
    tables: &Tables,
    xs: &[T],
    lookup: &mut Lookup<POINTS>,
) -> bool {
    let mut all_usual = true;
    for ((index, tau), x) in lookup.indices.iter_mut().zip(&mut lookup.taus).zip(xs) {
        match tables.find(x.to_f64()) {
            Some(spot) => (*index, *tau) = (spot.index as u64, spot.tau),
            None => (*index, all_usual) = (UNUSUAL, false),
        }
    }
    all_usual
}
