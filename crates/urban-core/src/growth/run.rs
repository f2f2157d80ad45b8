use std::fmt;

use crate::{BuiltMap, Demand, Error, History, Observer, Process, Result, Step, Unobserved};

/// A run in progress, made by [`GrowthModel::run`](crate::GrowthModel::run).
///
/// An error or a cancellation ends the run. What was built until then stays in its history, a
/// part-built step counting as the last.
///
/// ```
/// use urban_core::{BuiltMap, Demand, GrowthModel, Scatter, Seed, Shape};
///
/// let town = BuiltMap::empty(Shape::square(20)?);
/// let mut run = Scatter.run(&town, Demand::cells(200), Seed::new(1))?;
/// while run.history().added_count() < 50 && run.step()? {}
/// assert_eq!(run.into_history().step_count(), 3);
/// # Ok::<(), urban_core::Error>(())
/// ```
pub struct Run<'a> {
    /// Absent once the run has failed.
    process: Option<Box<dyn Process + 'a>>,
    observer: &'a dyn Observer,
    demand: Demand,
    cell_count: Option<usize>,
    history: History,
}

impl<'a> Run<'a> {
    pub(super) fn new(process: Box<dyn Process + 'a>, map: &BuiltMap, demand: Demand) -> Self {
        let (cell_count, history) = (demand.cell_count(), History::new(map.clone()));
        Self { process: Some(process), observer: &Unobserved, demand, cell_count, history }
    }

    /// Reports to `observer`: in cells for an exact demand, and otherwise in steps.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Takes the next step. Returns `false`, having done nothing, if the run has ended.
    ///
    /// # Errors
    /// If the model fails or misses its quota, or the observer cancels.
    pub fn step(&mut self) -> Result<bool> {
        let (number, step_count) = (self.history.step_count() + 1, self.demand.step_count());
        let Some(mut process) = self.process.take().filter(|_| number <= step_count) else {
            return Ok(false);
        };
        let quota = self.demand.quota(number);
        let (history, observer, cell_count) = (&mut self.history, self.observer, self.cell_count);
        let mut step = Step { history, observer, quota, step_count, cell_count, built: 0 };

        let has_work = quota != Some(0) && step.map().vacant_count() > 0;
        let outcome = if has_work { process.advance(&mut step) } else { Ok(()) };
        let built = step.built;
        if outcome.is_ok() || built > 0 {
            step.history.end_step();
        }
        outcome?;
        if let Some(quota) = quota.filter(|&quota| quota != built) {
            return Err(Error::QuotaMissed { step: number, quota, built });
        }
        step.check_in()?;
        self.process = Some(process);
        Ok(true)
    }

    /// Takes all the steps that are left.
    ///
    /// # Errors
    /// As for [`step`](Self::step).
    pub fn run_to_end(&mut self) -> Result<()> {
        while self.step()? {}
        Ok(())
    }

    /// Takes all the steps that are left, and gives up the history.
    ///
    /// # Errors
    /// As for [`step`](Self::step).
    pub fn complete(mut self) -> Result<History> {
        self.run_to_end()?;
        Ok(self.history)
    }

    /// The history so far.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// Ends the run where it stands.
    pub fn into_history(self) -> History {
        self.history
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps_taken = self.history.step_count();
        f.debug_struct("Run")
            .field("demand", &self.demand)
            .field("steps_taken", &steps_taken)
            .finish_non_exhaustive()
    }
}
