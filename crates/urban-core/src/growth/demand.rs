use crate::support::check;
use crate::{BuiltMap, Error, Result};

/// How much a run builds, and in how many steps.
///
/// A demand is usually an exact number of new cells, of which each step must build its share,
/// called its *quota*. The alternative is to let the model go at its [own pace](Self::own_pace) for
/// some steps.
///
/// ```
/// use urban_core::Demand;
///
/// assert_eq!(Demand::cells(1_400).step_count(), 10);
/// assert_eq!(Demand::cells(10).in_steps(4).quota(4), Some(3));
/// assert_eq!(Demand::schedule([120, 0, 75]).cell_count(), Some(195));
/// assert_eq!(Demand::own_pace(5).cell_count(), None);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Demand(Plan);

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case", deny_unknown_fields)
)]
enum Plan {
    Even { cells: usize, steps: usize },
    Schedule(Vec<usize>),
    OwnPace { steps: usize },
}

impl Demand {
    /// The steps over which [`Demand::cells`] spreads its cells.
    pub const DEFAULT_STEPS: usize = 10;
    /// The most steps that a run may have.
    pub const MAX_STEPS: usize = 100_000_000;

    /// Exactly `cells` new cells, in ten equal steps, or one by one if they are fewer.
    pub fn cells(cells: usize) -> Self {
        Self(Plan::Even { cells, steps: cells.min(Self::DEFAULT_STEPS) })
    }

    /// Exactly this many new cells in each step, such as the growth of a real town between its
    /// maps.
    pub fn schedule(cells_by_step: impl IntoIterator<Item = usize>) -> Self {
        Self(Plan::Schedule(cells_by_step.into_iter().collect()))
    }

    /// `steps` steps of the model's own rule, as in its paper, however many cells that builds.
    pub fn own_pace(steps: usize) -> Self {
        Self(Plan::OwnPace { steps })
    }

    /// The same number of cells spread evenly over `steps` steps, or `steps` at the model's pace.
    #[must_use]
    pub fn in_steps(self, steps: usize) -> Self {
        Self(self.cell_count().map_or(Plan::OwnPace { steps }, |cells| Plan::Even { cells, steps }))
    }

    /// The number of steps.
    pub fn step_count(&self) -> usize {
        match &self.0 {
            Plan::Even { steps, .. } | Plan::OwnPace { steps } => *steps,
            Plan::Schedule(cells) => cells.len(),
        }
    }

    /// The number of new cells in all, or `None` at the model's own pace.
    pub fn cell_count(&self) -> Option<usize> {
        match &self.0 {
            Plan::Even { cells, .. } => Some(*cells),
            Plan::Schedule(cells) => Some(cells.iter().fold(0, |sum, &n| n.saturating_add(sum))),
            Plan::OwnPace { .. } => None,
        }
    }

    /// The new cells of `step`, counted from 1, or `None` at the model's own pace.
    pub fn quota(&self, step: usize) -> Option<usize> {
        match &self.0 {
            Plan::OwnPace { .. } => None,
            _ if step == 0 || step > self.step_count() => Some(0),
            Plan::Schedule(cells) => Some(cells[step - 1]),
            &Plan::Even { cells, steps } => {
                let until = |step: usize| (cells as u128 * step as u128 / steps as u128) as usize;
                Some(until(step) - until(step - 1))
            }
        }
    }

    pub(crate) fn check(&self, map: &BuiltMap) -> Result<()> {
        let (demand, vacant) = (self.cell_count().unwrap_or(0), map.vacant_count());
        if demand > vacant {
            return Err(Error::DemandExceedsVacant { demand, vacant });
        }
        check::count("the number of steps", self.step_count(), demand.min(1)..=Self::MAX_STEPS)?;
        Ok(())
    }
}
