//! A progress bar on standard error, for work that is long, on a terminal.

use std::ops::ControlFlow;
use std::time::Duration;

use endfun::{Fit, Real};
use indicatif::{ProgressBar, ProgressStyle};

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// The bar goes when this is dropped.
pub struct Bar(ProgressBar);

impl Bar {
    /// A bar that counts `unit`s.
    pub fn new(unit: &'static str) -> Self {
        let style = ProgressStyle::with_template(
            "{elapsed:>4} {wide_bar} {human_pos}/{human_len} {prefix}",
        );
        Bar(ProgressBar::no_length()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_prefix(unit))
    }

    /// A clock with a message, for work whose length is not known.
    pub fn busy() -> Self {
        let style = ProgressStyle::with_template("{elapsed:>4} {spinner} {msg}{prefix}");
        let bar = ProgressBar::new_spinner()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        if !bar.is_hidden() {
            bar.enable_steady_tick(PATIENCE);
        }
        Bar(bar)
    }

    pub fn say(&self, message: String) {
        self.0.set_message(message);
    }

    /// The fit, with its samples counted after the message of a [`busy`](Bar::busy) bar.
    pub fn count<T: Real>(&self, fit: Fit<T>) -> Fit<T> {
        let bar = self.0.clone();
        fit.on_progress(move |progress| {
            if !bar.is_hidden() && bar.elapsed() > PATIENCE {
                bar.set_prefix(format!(": {}/{} samples", progress.samples, progress.planned));
            }
            ControlFlow::Continue(())
        })
    }

    /// A callback that moves the bar to `done` of `planned`.
    pub fn mover(&self) -> impl Fn(usize, usize) + Send + Sync + 'static {
        let bar = self.0.clone();
        move |done, planned| {
            if bar.elapsed() > PATIENCE {
                bar.set_length(planned as u64);
                bar.set_position(done as u64);
            }
        }
    }

    /// The fit, with its samples counted on this bar.
    pub fn watch<T: Real>(&self, fit: Fit<T>) -> Fit<T> {
        let move_to = self.mover();
        fit.on_progress(move |progress| {
            move_to(progress.samples, progress.planned);
            ControlFlow::Continue(())
        })
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
