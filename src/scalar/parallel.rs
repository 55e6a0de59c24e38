//! Work over a range of indices, on threads where that pays.

use std::time::{Duration, Instant};

use rayon::prelude::*;

/// Work of unknown cost is timed for this long.
const TRIAL: Duration = Duration::from_micros(200);
/// Less work than this does not repay starting threads, each of which computes its own constants.
const BRIEF: Duration = Duration::from_millis(1);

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

/// The same for work of unknown cost. It starts on this thread, and stays there if it proves brief.
pub(crate) fn map_indices_unless_brief<Y: Send>(
    count: usize,
    threaded: bool,
    work: impl Fn(usize) -> Y + Sync + Send,
) -> Vec<Y> {
    if !threaded {
        return map_indices(count, false, work);
    }
    let (start, mut results) = (Instant::now(), Vec::with_capacity(count));
    while results.len() < count && start.elapsed() < TRIAL {
        results.push(work(results.len()));
    }
    let done = results.len();
    let threaded = start.elapsed().mul_f64((count - done) as f64 / done.max(1) as f64) > BRIEF;
    results.extend(map_indices(count - done, threaded, |k| work(done + k)));
    results
}
