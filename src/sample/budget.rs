//! The count of samples, with the caller's limit and callback.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::error::{Error, Result, SAMPLES};

/// How far a fit has come, as told to [`Fit::on_progress`](crate::Fit::on_progress).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The samples taken so far.
    pub samples: usize,
    /// The count at which the current grid will be complete. A finer grid may follow.
    pub planned: usize,
}

pub(crate) type Watcher = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// The count of samples over all pieces, with the caller's limit and callback.
pub(crate) struct Budget<'a> {
    used: AtomicUsize,
    pub(crate) limit: usize,
    watcher: Option<&'a Watcher>,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(limit: usize, watcher: Option<&'a Watcher>) -> Self {
        Budget { used: 0.into(), limit, watcher }
    }

    pub(crate) fn used(&self) -> usize {
        self.used.load(Relaxed)
    }

    pub(crate) fn left(&self) -> usize {
        self.limit.saturating_sub(self.used())
    }

    fn afford(&self, count: usize) -> Result<()> {
        if count > self.left() {
            let (reached, x) = ("all".into(), "anywhere".into());
            return Err(Error::Unresolved { name: SAMPLES, limit: self.limit, reached, x });
        }
        Ok(())
    }

    /// Accounts for one sample, too small a step to tell the caller of.
    pub(super) fn spend_quietly(&self) -> Result<()> {
        self.afford(1).map(|()| self.record(1))
    }

    /// Tells the caller that `count` more samples are to come, and fails if they may not.
    pub(super) fn announce(&self, count: usize) -> Result<()> {
        self.afford(count)?;
        let progress = Progress { samples: self.used(), planned: self.used() + count };
        if self.watcher.is_some_and(|watcher| watcher(progress).is_break()) {
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    pub(super) fn record(&self, count: usize) {
        self.used.fetch_add(count, Relaxed);
    }

    /// Accounts for `count` samples, after which `later` more are to come.
    pub(crate) fn spend(&self, count: usize, later: usize) -> Result<()> {
        self.announce(count + later).map(|()| self.record(count))
    }
}
