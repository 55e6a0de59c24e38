//! A progress bar on standard error, for work that is long, on a terminal.

use std::io::{IsTerminal, stderr};
use std::ops::ControlFlow;
use std::time::Duration;

use endfun::{Fit, Real};
use indicatif::{ProgressBar, ProgressStyle};

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// The bar goes when this is dropped. There is none without a terminal.
pub struct Bar(Option<ProgressBar>);

impl Bar {
    fn styled(template: &str) -> Option<ProgressBar> {
        let style = stderr().is_terminal().then(|| ProgressStyle::with_template(template))?;
        Some(ProgressBar::no_length().with_style(style.ok()?))
    }

    /// A bar that counts `unit`s.
    pub fn new(unit: &'static str) -> Self {
        let bar = Self::styled("{elapsed:>4} {wide_bar} {human_pos}/{human_len} {prefix}");
        Bar(bar.map(|bar| bar.with_prefix(unit)))
    }

    /// A clock with a message, for work whose length is not known.
    pub fn busy() -> Self {
        let bar = Self::styled("{elapsed:>4} {spinner} {msg}{prefix}");
        Bar(bar.inspect(|bar| bar.enable_steady_tick(PATIENCE)))
    }

    pub fn say(&self, message: String) {
        if let Some(bar) = &self.0 {
            bar.set_message(message);
        }
    }

    /// The fit, with its samples counted after the message of a [`busy`](Bar::busy) bar.
    pub fn count<T: Real>(&self, fit: Fit<T>) -> Fit<T> {
        let bar = self.0.clone();
        fit.on_progress(move |progress| {
            if let Some(bar) = bar.as_ref().filter(|bar| bar.elapsed() > PATIENCE) {
                bar.set_prefix(format!(": {}/{} samples", progress.samples, progress.planned));
            }
            ControlFlow::Continue(())
        })
    }

    /// A callback that moves the bar to `done` of `planned`.
    pub fn mover(&self) -> impl Fn(usize, usize) + Send + Sync + 'static {
        let bar = self.0.clone();
        move |done, planned| {
            if let Some(bar) = bar.as_ref().filter(|bar| bar.elapsed() > PATIENCE) {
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
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
