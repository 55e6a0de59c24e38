//! Work on other threads, where that pays, is allowed and is possible.
//!
//! Whether work moves depends on its amount alone, and results are collected in order, so neither
//! the clock nor the number of threads can show in a result.

use std::cell::Cell;
use std::error::Error;
use std::sync::OnceLock;

use rayon::prelude::*;

thread_local! {
static IS_CONFINED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work`, in which this crate uses no other thread: every call to a closure of yours is made
/// on this one. Results are the same as with threads.
///
/// ```
/// let home = std::thread::current().id();
/// let p = endfun::without_threads(|| {
///     endfun::Fit::on(0.0, 1.0).run(|x: f64| {
///         assert_eq!(std::thread::current().id(), home);
///         x.sqrt()
///     })
/// })?;
/// # Ok::<(), endfun::Error>(())
/// ```
pub fn without_threads<Y>(work: impl FnOnce() -> Y) -> Y {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_CONFINED.set(self.0);
        }
    }
    let _even_on_panic = Restore(IS_CONFINED.replace(true));
    work()
}

/// Starts rayon's pool unless it runs already, or would have one thread.
/// Left to itself, rayon panics if no thread can start.
fn has_pool() -> bool {
    static STARTED: OnceLock<bool> = OnceLock::new();
    // Only a failure to spawn has a source; the other one says that the pool exists.
    let start = || {
        let is_one = std::env::var_os("RAYON_NUM_THREADS").is_some_and(|count| count == "1");
        !is_one
            && rayon::ThreadPoolBuilder::new()
                .build_global()
                .err()
                .is_none_or(|error| error.source().is_none())
    };
    rayon::current_thread_index().is_some() || *STARTED.get_or_init(start)
}

fn may_move() -> bool {
    #[cfg(feature = "rug")]
    if !super::mpfr::has_default_range() {
        return false;
    }
    !IS_CONFINED.get() && has_pool() && rayon::current_num_threads() > 1
}

/// `work`, on a thread that may have come from anywhere.
fn as_guest<Y>(work: impl FnOnce() -> Y) -> Y {
    #[cfg(feature = "rug")]
    super::mpfr::free_caches_at_thread_exit();
    work()
}

/// Rayon's code is large, so here and below there is one copy of it for each type of result.
fn map_on_threads<Y: Send>(count: usize, work: &(dyn Fn(usize) -> Y + Sync)) -> Vec<Y> {
    (0..count).into_par_iter().map(|k| as_guest(|| work(k))).collect()
}

fn join_on_threads<A: Send, B: Send>(
    first: Box<dyn FnOnce() -> A + Send + '_>,
    second: Box<dyn FnOnce() -> B + Send + '_>,
) -> (A, B) {
    rayon::join(|| as_guest(first), || as_guest(second))
}

/// `work(0), …, work(count − 1)`.
pub(crate) fn map_indices<Y: Send>(
    count: usize,
    threaded: bool,
    work: impl Fn(usize) -> Y + Sync + Send,
) -> Vec<Y> {
    if threaded && count > 1 && may_move() {
        map_on_threads(count, &work)
    } else {
        (0..count).map(work).collect()
    }
}

/// The results of two jobs.
pub(crate) fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if may_move() {
        join_on_threads(Box::new(first), Box::new(second))
    } else {
        (first(), second())
    }
}

/// The results of a job for each of so many parts of a problem, or the first failure. Parts that
/// `may_move` go to other threads a batch at a time, so that a failure stops the rest soon.
pub(crate) fn try_each<Y: Send, E: Send>(
    count: usize,
    may_move: bool,
    job: impl Fn(usize) -> Result<Y, E> + Sync,
) -> Result<Vec<Y>, E> {
    const BATCH: usize = 32;
    let batch = if may_move && count >= BATCH / 4 { BATCH } else { 1 };
    let mut results = Vec::with_capacity(count);
    for start in (0..count).step_by(batch) {
        for result in map_indices(batch.min(count - start), may_move, |k| job(start + k)) {
            results.push(result?);
        }
    }
    Ok(results)
}
