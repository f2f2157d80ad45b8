use std::fmt;

use crate::{BuiltMap, Cell, Error, History, Observer, Progress, Result};

/// The observer hears of every cell with a multiple of this number.
const CELLS_BETWEEN_REPORTS: usize = 256;

/// One step in progress: what a [`Process`](crate::Process) sees, and how it builds.
pub struct Step<'a> {
    pub(super) history: &'a mut History,
    pub(super) observer: &'a dyn Observer,
    pub(super) quota: Option<usize>,
    pub(super) step_count: usize,
    pub(super) cell_count: Option<usize>,
    pub(super) built: usize,
}

impl Step<'_> {
    /// The map as it stands, with every cell built so far.
    #[inline]
    pub fn map(&self) -> &BuiltMap {
        self.history.last()
    }

    /// This step's number, counted from 1.
    pub fn number(&self) -> usize {
        self.history.step_count() + 1
    }

    /// The number of steps in the run.
    pub fn step_count(&self) -> usize {
        self.step_count
    }

    /// How many cells this step must build, or `None` if the model sets its own pace.
    #[inline]
    pub fn quota(&self) -> Option<usize> {
        self.quota
    }

    /// How many cells the whole run has yet to build, or `None` if the model sets its own pace.
    pub fn demand_left(&self) -> Option<usize> {
        self.cell_count.map(|cells| cells - self.history.added_count())
    }

    /// How many cells this step has built so far.
    #[inline]
    pub fn added_count(&self) -> usize {
        self.built
    }

    /// Builds `cell`.
    ///
    /// # Errors
    /// If the cell is not vacant, the quota is met already, or the run is cancelled.
    #[inline]
    pub fn build(&mut self, cell: Cell) -> Result<()> {
        if self.quota == Some(self.built) {
            return Err(Error::QuotaMissed {
                step: self.number(),
                quota: self.built,
                built: self.built + 1,
            });
        }
        self.history.build(cell)?;
        self.built += 1;
        match self.history.added_count().is_multiple_of(CELLS_BETWEEN_REPORTS) {
            true => self.check_in(),
            false => Ok(()),
        }
    }

    /// Gives the observer a chance to cancel. Call it now and then in long work between cells.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if it does.
    pub fn check_in(&self) -> Result<()> {
        self.observer.report(match self.cell_count {
            Some(cells) => Progress::new(self.history.added_count(), cells),
            None => Progress::new(self.history.step_count(), self.step_count),
        })
    }
}

impl fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Step")
            .field("number", &self.number())
            .field("quota", &self.quota)
            .finish_non_exhaustive()
    }
}
