use std::sync::Arc;

use crate::{BuiltMap, Demand, History, Result, Run, Seed, Step};

/// Starts runs of one model on one map, sharing the set-up that does not depend on the seed.
pub type Starter<'a> = Box<dyn Fn(Seed) -> Result<Box<dyn Process + 'a>> + Send + Sync + 'a>;

/// A rule by which a town grows. The model holds parameters; a [`Process`] holds one run's state.
///
/// Implement [`start`](Self::start), and your model can be grown, stepped, observed, cancelled and
/// run as an [`Ensemble`](crate::Ensemble) like the ones shipped. A closure is a `Process`:
///
/// ```
/// use urban_core::{BuiltMap, Cell, Demand, GrowthModel, Land, Process, Result, Seed, Shape, Step};
///
/// /// Fills the map from the first row on.
/// struct Ribbon;
///
/// impl GrowthModel for Ribbon {
///     fn start(&self, map: &BuiltMap, _: Seed) -> Result<Box<dyn Process + '_>> {
///         let mut queue = map.cells(Land::Vacant).collect::<Vec<_>>().into_iter();
///         Ok(Box::new(move |step: &mut Step<'_>| {
///             queue.by_ref().take(step.quota().unwrap_or(1)).try_for_each(|cell| step.build(cell))
///         }))
///     }
/// }
///
/// let history = Ribbon.grow(&BuiltMap::empty(Shape::square(8)?), Demand::cells(12), Seed::new(0))?;
/// assert_eq!(history.added().last(), Some(Cell::new(1, 3)));
/// # Ok::<(), urban_core::Error>(())
/// ```
pub trait GrowthModel: Send + Sync {
    /// Sets up one run from `map`. All its randomness must come from `seed`.
    ///
    /// # Errors
    /// If the model cannot run on this map.
    fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>>;

    /// Sets up many runs from `map`. Override it where they can share costly work; each must
    /// equal the run that [`start`](Self::start) gives for its seed.
    ///
    /// # Errors
    /// If the model cannot run on this map.
    fn prepare<'a>(&'a self, map: &'a BuiltMap) -> Result<Starter<'a>> {
        Ok(Box::new(move |seed| self.start(map, seed)))
    }

    /// A run that has not yet taken a step.
    ///
    /// # Errors
    /// If the demand exceeds the vacant land, or the model cannot run on this map.
    fn run(&self, map: &BuiltMap, demand: Demand, seed: Seed) -> Result<Run<'_>> {
        demand.check(map)?;
        Ok(Run::new(self.start(map, seed)?, map, demand))
    }

    /// Grows `map` until the demand is met.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if the model finds nowhere left to build.
    fn grow(&self, map: &BuiltMap, demand: Demand, seed: Seed) -> Result<History> {
        self.run(map, demand, seed)?.complete()
    }
}

macro_rules! forward {
    ($($pointer:ty),+) => {$(
        impl<M: GrowthModel + ?Sized> GrowthModel for $pointer {
            fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
                M::start(self, map, seed)
            }

            fn prepare<'a>(&'a self, map: &'a BuiltMap) -> Result<Starter<'a>> {
                M::prepare(self, map)
            }

            fn run(&self, map: &BuiltMap, demand: Demand, seed: Seed) -> Result<Run<'_>> {
                M::run(self, map, demand, seed)
            }

            fn grow(&self, map: &BuiltMap, demand: Demand, seed: Seed) -> Result<History> {
                M::grow(self, map, demand, seed)
            }
        }
    )+};
}

forward!(&M, Box<M>, Arc<M>);

/// The state of one run of a [`GrowthModel`].
pub trait Process: Send {
    /// Builds one step's cells through [`Step::build`]: exactly the [quota](Step::quota) if there
    /// is one, and otherwise what one step of the model's own rule gives.
    ///
    /// # Errors
    /// Whatever `build` returns, or [`Error::Stalled`](crate::Error::Stalled) if the quota cannot
    /// be met.
    fn advance(&mut self, step: &mut Step<'_>) -> Result<()>;
}

impl<F: FnMut(&mut Step<'_>) -> Result<()> + Send> Process for F {
    fn advance(&mut self, step: &mut Step<'_>) -> Result<()> {
        self(step)
    }
}
