//! Work over a range of indices, on threads where that pays.

use rayon::prelude::*;

/// `work(0), …, work(count − 1)`, collected in order, so that the thread count cannot show.
pub(crate) fn map_indices<Y: Send>(
    count: usize,
    threaded: bool,
    work: impl Fn(usize) -> Y + Sync + Send,
) -> Vec<Y> {
    if threaded && count > 1 {
        (0..count).into_par_iter().map(work).collect()
    } else {
        (0..count).map(work).collect()
    }
}
