use std::ops::ControlFlow;

use crate::{Error, Result};

/// How far a long computation has come, in its own units: cells, steps or runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Progress {
    /// Units finished.
    pub done: usize,
    /// Units in all.
    pub total: usize,
}

impl Progress {
    /// `done` units out of `total`.
    pub fn new(done: usize, total: usize) -> Self {
        Self { done, total }
    }
}

/// Watches a long computation, and may cancel it. Any suitable closure is one.
///
/// Parallel work reports from several threads, so reports may arrive out of order.
///
/// ```
/// use std::ops::ControlFlow;
/// use urban_core::{BuiltMap, Demand, Error, GrowthModel, Progress, Scatter, Seed, Shape};
///
/// let town = BuiltMap::central_cell(Shape::square(32)?);
/// let halfway = |progress: Progress| match progress.done < 50 {
///     true => ControlFlow::Continue(()),
///     false => ControlFlow::Break(()),
/// };
/// let mut run = Scatter.run(&town, Demand::cells(100), Seed::new(1))?.observed_by(&halfway);
/// assert!(matches!(run.run_to_end(), Err(Error::Cancelled)));
/// assert_eq!(run.history().added_count(), 50);
/// # Ok::<(), Error>(())
/// ```
pub trait Observer: Sync {
    /// Hears of progress. `Break` ends the work with [`Error::Cancelled`].
    fn observe(&self, progress: Progress) -> ControlFlow<()>;

    /// Passes progress on, for use with `?` inside a computation.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if the observer asks to stop.
    fn report(&self, progress: Progress) -> Result<()> {
        match self.observe(progress) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Cancelled),
        }
    }
}

impl<F: Fn(Progress) -> ControlFlow<()> + Sync> Observer for F {
    fn observe(&self, progress: Progress) -> ControlFlow<()> {
        self(progress)
    }
}

/// The observer that ignores everything and never cancels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unobserved;

impl Observer for Unobserved {
    fn observe(&self, _: Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}
