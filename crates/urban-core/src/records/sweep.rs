use std::fmt;
use std::ops::Range;

use crate::support::check;
use crate::{Parameter, Result, Seed};

/// The plan of a sweep: everything that decides its results.
///
/// A *sweep* runs a model several times at each of many *points*, and a point is one value for each
/// parameter. Two sweeps of one design agree run for run.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SweepDesign {
    experiment: String,
    parameters: Vec<Parameter>,
    outputs: Vec<String>,
    points: usize,
    repetitions: usize,
    seed: Seed,
}

crate::checked_deserialize!(SweepDesign {
    experiment: String,
    parameters: Vec<Parameter>,
    outputs: Vec<String>,
    points: usize,
    repetitions: usize,
    seed: Seed,
});

impl SweepDesign {
    /// One run at one point, with seed 0. `experiment` names the model and its fixed settings.
    pub fn new(
        experiment: impl Into<String>,
        parameters: Vec<Parameter>,
        outputs: Vec<String>,
    ) -> Self {
        Self {
            experiment: experiment.into(),
            parameters,
            outputs,
            points: 1,
            repetitions: 1,
            seed: Seed::new(0),
        }
    }

    /// Sets the number of parameter points, and of runs at each.
    ///
    /// # Errors
    /// If the points are not from 1 to 100 million, or the repetitions not from 1 to 100,000.
    pub fn with_size(self, points: usize, repetitions: usize) -> Result<Self> {
        Self { points, repetitions, ..self }.checked()
    }

    /// Sets the seed of the points and of the runs.
    #[must_use]
    pub fn with_seed(self, seed: Seed) -> Self {
        Self { seed, ..self }
    }

    fn checked(self) -> Result<Self> {
        check::count("the number of points", self.points, 1..=100_000_000)?;
        check::count("the number of repetitions", self.repetitions, 1..=100_000).map(|_| self)
    }

    /// The model and its fixed settings.
    pub fn experiment(&self) -> &str {
        &self.experiment
    }

    /// What is varied, and over which ranges.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The names of what each run gives.
    pub fn outputs(&self) -> &[String] {
        &self.outputs
    }

    /// The number of parameter points.
    pub fn point_count(&self) -> usize {
        self.points
    }

    /// The number of runs at each.
    pub fn repetitions(&self) -> usize {
        self.repetitions
    }

    /// The seed.
    pub fn seed(&self) -> Seed {
        self.seed
    }
}

/// The runs at one point of a sweep.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The point's number, counted from 0.
    pub index: usize,
    /// One value for each parameter.
    pub values: Vec<f64>,
    /// For each repetition, one value for each output, or `None` where it does not exist.
    pub runs: Vec<Vec<Option<f64>>>,
}

impl SweepPoint {
    /// A point with its runs.
    pub fn new(index: usize, values: Vec<f64>, runs: Vec<Vec<Option<f64>>>) -> Self {
        Self { index, values, runs }
    }
}

/// One of several consecutive parts of a sweep or an [`Ensemble`](crate::Ensemble), for running on
/// separate machines.
///
/// ```
/// use urban_core::Shard;
///
/// assert_eq!(Shard::new(2, 4)?.points_of(100), 25..50);
/// assert_eq!(Shard::WHOLE.to_string(), "1/1");
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Shard {
    number: usize,
    count: usize,
}

crate::checked_deserialize!(Shard { number: usize, count: usize });

impl Shard {
    /// All of the work.
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Part `number`, counted from 1, of `count`.
    ///
    /// # Errors
    /// If `count` is not from 1 to a million, or `number` is not from 1 to `count`.
    pub fn new(number: usize, count: usize) -> Result<Self> {
        Self { number, count }.checked()
    }

    fn checked(self) -> Result<Self> {
        check::count("the number of shards", self.count, 1..=1_000_000)?;
        check::count("the shard's number", self.number, 1..=self.count).map(|_| self)
    }

    /// Which part it is, counted from 1.
    pub fn number(self) -> usize {
        self.number
    }

    /// How many parts there are.
    pub fn count(self) -> usize {
        self.count
    }

    /// Its share of a sweep of `points` points, or of an ensemble of so many runs.
    pub fn points_of(self, points: usize) -> Range<usize> {
        let until = |number: usize| (points as u128 * number as u128 / self.count as u128) as usize;
        until(self.number - 1)..until(self.number)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
