//! The caller's callback for progress. An operator takes no settings, so it finds that on its thread.

use std::cell::RefCell;
use std::sync::Arc;

use crate::sample::Watcher;

thread_local! {
    static WATCHER: RefCell<Option<Arc<Watcher>>> = const { RefCell::new(None) };
}

/// Runs `work`, in which operators report to `watcher`.
pub(super) fn watched<Y>(watcher: Option<Arc<Watcher>>, work: impl FnOnce() -> Y) -> Y {
    struct Restore(Option<Arc<Watcher>>);
    impl Drop for Restore {
        fn drop(&mut self) {
            WATCHER.set(self.0.take());
        }
    }
    let _even_on_panic = Restore(WATCHER.replace(watcher));
    work()
}

pub(super) fn watcher() -> Option<Arc<Watcher>> {
    WATCHER.with_borrow(Clone::clone)
}
