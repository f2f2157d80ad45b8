use ndarray::ArrayView2;
use rand::RngExt;

use crate::{BuiltMap, Calibrate, Cell, Error, Land, Process, Result, Seed, Step, Stream};

/// The observer may cancel after this many cells have been weighed.
const CELLS_BETWEEN_CHECKS: usize = 1 << 16;

/// How strongly a [`WeightedSampler`] favours each cell of a map.
///
/// A cell with twice the weight of another is twice as likely to be drawn next. Only the values on
/// vacant cells are read, so the others may hold anything.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Weights<'a> {
    /// The weights themselves, which must be finite and not negative. A cell with a weight of 0 is
    /// never drawn.
    Plain(ArrayView2<'a, f64>),
    /// The natural logarithms of the weights, which suit weights that are too large or too small
    /// for an `f64`. A cell with −∞ is never drawn. NaN and +∞ are refused.
    Log(ArrayView2<'a, f64>),
}

impl Weights<'_> {
    fn log_at(&self, cell: Cell) -> Result<f64> {
        let (value, log, allowed) = match self {
            Self::Plain(weights) => {
                (weights[cell], weights[cell].ln(), "a weight must be finite and at least 0")
            }
            Self::Log(logs) => (logs[cell], logs[cell], "a log weight must be finite or -inf"),
        };
        if log < f64::INFINITY {
            return Ok(log);
        }
        let reason = format!("{cell} has {value}, but {allowed}");
        Err(Error::BadLayer { name: "weights".into(), reason })
    }
}

/// A source of random cells, drawn in proportion to their [`Weights`], for a model of your own.
///
/// The first cell is drawn from all the vacant ones, the second from those that are left, and so
/// on. No cell is drawn twice. Drawing k of N cells takes O(N + k log k) time and O(N) space, so
/// draw a whole step's cells in one call. Each call uses one random number for each vacant cell,
/// whatever the weights, so a seed gives the same noise under different parameters.
///
/// If your model implements [`Calibrate`], [`WeightedSampler::process`] is all that it needs in
/// order to grow. Otherwise, keep a sampler in the run's closure and give it each step's weights:
///
/// ```
/// use urban_core::ndarray::Array2;
/// use urban_core::{
///     BuiltMap, Demand, GrowthModel, Process, Result, Seed, Shape, Step, WeightedSampler, Weights,
/// };
///
/// /// Favours the east, and never builds in the first column.
/// struct Eastward;
///
/// impl GrowthModel for Eastward {
///     fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
///         let weights = Array2::from_shape_fn(map.shape(), |(_, col)| col as f64);
///         let mut sampler = WeightedSampler::new(seed);
///         Ok(Box::new(move |step: &mut Step<'_>| {
///             sampler.build(step, Weights::Plain(weights.view()))
///         }))
///     }
/// }
///
/// let open_land = BuiltMap::empty(Shape::square(8)?);
/// let history = Eastward.grow(&open_land, Demand::cells(56), Seed::new(1))?;
/// assert!(history.added().all(|cell| cell.col > 0));
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WeightedSampler {
    stream: Stream,
}

/// A cell in the race. Each waits an exponential time at its own rate, and the first are drawn.
struct Runner {
    log_wait: f64,
    /// The random part of the wait. It settles the ties that rounding makes among huge log weights.
    luck: f64,
    index: usize,
}

impl WeightedSampler {
    /// A sampler whose random numbers are those of `seed`.
    pub fn new(seed: Seed) -> Self {
        Self { stream: seed.stream() }
    }

    /// A whole run of `model`, to return from [`GrowthModel::start`](crate::GrowthModel::start).
    ///
    /// Each step asks the model for its [`terms`](Calibrate::terms) on the map as it stands, and
    /// [builds](Self::build) with those log weights. The model then grows by the same weights that
    /// a fit assumes. As in a fit, a cell is never built if one of its terms is not finite.
    ///
    /// The [guide](crate::guide#write-your-own-model) has an example.
    pub fn process<M: Calibrate>(model: &M, seed: Seed) -> Box<dyn Process + '_> {
        let values: Vec<f64> = model.parameters().iter().map(|parameter| parameter.value).collect();
        let mut sampler = Self::new(seed);
        Box::new(move |step: &mut Step<'_>| {
            let mut logs = model.terms(step.map())?.log_weights(&values)?;
            logs.mapv_inplace(|log| if log.is_finite() { log } else { f64::NEG_INFINITY });
            sampler.build(step, Weights::Log(logs.view()))
        })
    }

    /// Draws and builds the cells that `step` still needs to meet its [quota](Step::quota).
    ///
    /// A step has no quota when the model sets its own pace. One cell is then built, if any has a
    /// chance.
    ///
    /// # Errors
    /// If the weights do not have the map's shape, a vacant cell's weight is not allowed, or the
    /// run is cancelled. If too few cells have a chance, those are built and the error is
    /// [`Error::Stalled`].
    pub fn build(&mut self, step: &mut Step<'_>, weights: Weights<'_>) -> Result<()> {
        let needed = step.quota().map(|quota| quota - step.added_count());
        let cells = self.race(step.map(), weights, needed.unwrap_or(1), || step.check_in())?;
        cells.iter().try_for_each(|&cell| step.build(cell))?;
        check_enough(cells.len(), needed.unwrap_or(0))
    }

    /// Draws `count` vacant cells of `map` without building them, and returns them in the order in
    /// which they were drawn.
    ///
    /// # Errors
    /// If the weights do not have the map's shape, a vacant cell's weight is not allowed, or fewer
    /// than `count` vacant cells have a chance.
    pub fn draw(
        &mut self,
        map: &BuiltMap,
        weights: Weights<'_>,
        count: usize,
    ) -> Result<Vec<Cell>> {
        if count > map.vacant_count() {
            return Err(Error::DemandExceedsVacant { demand: count, vacant: map.vacant_count() });
        }
        let cells = self.race(map, weights, count, || Ok(()))?;
        check_enough(cells.len(), count).map(|()| cells)
    }

    /// The first `count` cells to finish, or all that ever do.
    fn race(
        &mut self,
        map: &BuiltMap,
        weights: Weights<'_>,
        count: usize,
        check_in: impl Fn() -> Result<()>,
    ) -> Result<Vec<Cell>> {
        let (Weights::Plain(layer) | Weights::Log(layer)) = &weights;
        let shape = map.shape();
        shape.check_array(layer)?;
        let mut runners = Vec::with_capacity(map.vacant_count());
        for (weighed, cell) in (1usize..).zip(map.cells(Land::Vacant)) {
            let luck = (-(1.0 - self.stream.random::<f64>()).ln()).ln();
            let log_weight = weights.log_at(cell)?;
            if log_weight.is_finite() {
                let index = cell.row * shape.cols() + cell.col;
                runners.push(Runner { log_wait: luck - log_weight, luck, index });
            }
            if weighed.is_multiple_of(CELLS_BETWEEN_CHECKS) {
                check_in()?;
            }
        }
        let sooner = |a: &Runner, b: &Runner| {
            let by_luck = || a.luck.total_cmp(&b.luck).then(a.index.cmp(&b.index));
            a.log_wait.total_cmp(&b.log_wait).then_with(by_luck)
        };
        if count < runners.len() {
            runners.select_nth_unstable_by(count, sooner);
            runners.truncate(count);
        }
        runners.sort_unstable_by(sooner);
        Ok(runners.iter().map(|runner| shape.cell_at(runner.index)).collect())
    }
}

fn check_enough(drawn: usize, needed: usize) -> Result<()> {
    if drawn >= needed {
        return Ok(());
    }
    let reason = "every vacant cell that is left has a weight of 0".into();
    Err(Error::Stalled { missing: needed - drawn, reason })
}
