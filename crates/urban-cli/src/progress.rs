use std::ops::ControlFlow;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use urban_growth::{Observer, Progress};

/// A progress bar on standard error. It shows only on a terminal, and goes when dropped.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    /// A bar that counts `units`, such as cells.
    pub(crate) fn new(units: &'static str) -> Self {
        let style =
            ProgressStyle::with_template("{elapsed:>4} {wide_bar} {human_pos}/{human_len} {msg}");
        let bar = ProgressBar::no_length()
            .with_style(style.expect("the template is valid"))
            .with_message(units)
            .with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self(bar)
    }
}

impl Observer for Bar {
    fn observe(&self, progress: Progress) -> ControlFlow<()> {
        // Another total marks the next stage of a job.
        if self.0.length() != Some(progress.total as u64) {
            self.0.set_length(progress.total as u64);
            self.0.set_position(0);
        }
        self.0.set_position(self.0.position().max(progress.done as u64));
        ControlFlow::Continue(())
    }
}
