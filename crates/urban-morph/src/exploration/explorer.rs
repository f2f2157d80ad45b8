use std::collections::{BTreeSet, HashMap};
use std::fmt;

use rand::RngExt;
use rand_distr::StandardNormal;
use urban_core::support::{check, parallel};
use urban_core::{Observer, Progress, Result, Seed, Stream, Table, Unobserved};

use super::hypercube::Hypercube;
use super::pattern_space::Spot;
use super::{Experiment, PatternSpace};

/// Runs are made this many at a time, however many threads there are.
const RUNS_A_GENERATION: usize = 128;
/// This share of the runs comes first, from a hypercube, and as large a share of the rest is drawn
/// afresh, so that no region of the parameters is given up.
const FRESH_SHARE: f64 = 0.1;
const CROSSED_SHARE: f64 = 0.3;
/// A parent is the rarest of this many patterns.
const TOURNAMENT: usize = 8;
/// A step is from 10^−2.5 to 10^−0.5 of a parameter's range, so both narrow and wide ways are tried.
const STEP_POWERS: std::ops::Range<f64> = -2.5..-0.5;

/// One cell of a [`PatternSpace`] that was reached, with the first run that fell in it.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Pattern {
    /// Where that run lies along the axes.
    pub coordinates: Vec<f64>,
    /// Its parameter values.
    pub values: Vec<f64>,
    /// Its seed. With the values, [`Experiment::run`] makes the same run again.
    pub seed: Seed,
    /// The number of runs that fell in the cell.
    pub hits: usize,
}

/// What an [`Explorer`] reached.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Exploration {
    /// The patterns, in the order in which they were found.
    pub patterns: Vec<Pattern>,
    /// Their share of all the cells. Much of a space is out of any map's reach, so compare shares
    /// with each other, and not with 1.
    pub share: f64,
    /// The number of runs that fell in no cell.
    pub stray_runs: usize,
}

impl Exploration {
    /// The share of the rows of `real` that lie in a cell which was reached, or `None` if it has no
    /// rows. `space` is the one that was explored.
    ///
    /// # Errors
    /// If `real` lacks one of the [outputs](PatternSpace::outputs) of the space.
    pub fn coverage(&self, space: &PatternSpace, real: &Table) -> Result<Option<f64>> {
        let cells = self.patterns.iter().filter_map(|it| space.cell_at(&it.coordinates));
        let (reached, locate) = (BTreeSet::from_iter(cells), space.locator(real.columns())?);
        let covered = real.rows().filter_map(locate).filter(|it| reached.contains(&it.cell));
        Ok(crate::statistics::ratio(covered.count(), real.row_count()))
    }
}

/// Maps all the forms that an [`Experiment`] can make, within a budget of runs.
///
/// The method is a *pattern-space exploration*, after Chérel, Cottineau and Reuillon (2015). A sweep
/// spreads its runs evenly over the parameters, and most of them then look alike. This search counts
/// the runs that have fallen in each cell of a [`PatternSpace`]. It makes new parameter values by
/// crossing and shifting those of the patterns that have been seen least, so its runs go to the rim
/// of what is known.
///
/// Each run has its own seed. A pattern is therefore a form that the experiment can make, which may
/// not be the usual one at its values. To aim at one form reliably, use an
/// [`Optimiser`](crate::Optimiser).
///
/// ```
/// use urban_morph::{Blocks, Experiment, Explorer, PatternSpace, Seed, Shape};
///
/// let blocks = Experiment::districts("blocks", Blocks::default(), Shape::square(50)?)?;
/// let (explorer, space) = (Explorer::new(3_000)?, PatternSpace::default());
/// let found = explorer.explore(&blocks, &space, Seed::new(1))?;
/// assert!(found.share > explorer.hypercube(&blocks, &space, Seed::new(1))?.share);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Copy)]
#[doc(alias = "PSE")]
pub struct Explorer<'a> {
    budget: usize,
    observer: &'a dyn Observer,
}

impl<'a> Explorer<'a> {
    /// A search of `runs` runs.
    ///
    /// # Errors
    /// If `runs` is not from 1 to 100 million.
    pub fn new(runs: usize) -> Result<Self> {
        let budget = check::count("the number of runs", runs, 1..=100_000_000)?;
        Ok(Self { budget, observer: &Unobserved })
    }

    /// Reports finished runs to `observer`.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Reaches as many cells of `space` as it can.
    ///
    /// # Errors
    /// If the experiment lacks an output of the space, the model fails, or the observer cancels.
    pub fn explore(
        &self,
        experiment: &Experiment<'_>,
        space: &PatternSpace,
        seed: Seed,
    ) -> Result<Exploration> {
        let surveyed = (FRESH_SHARE * self.budget as f64).ceil() as usize;
        self.search(experiment, space, surveyed, seed)
    }

    /// Spends the same runs on a Latin hypercube, one at each point, to show what exploring gains.
    ///
    /// # Errors
    /// As for [`explore`](Self::explore).
    pub fn hypercube(
        &self,
        experiment: &Experiment<'_>,
        space: &PatternSpace,
        seed: Seed,
    ) -> Result<Exploration> {
        self.search(experiment, space, self.budget, seed)
    }

    /// The first `surveyed` runs are those of a hypercube.
    fn search(
        &self,
        experiment: &Experiment<'_>,
        space: &PatternSpace,
        surveyed: usize,
        seed: Seed,
    ) -> Result<Exploration> {
        let (axes, locate) = (experiment.parameters().len(), space.locator(experiment.outputs())?);
        let (hypercube, mut stream) = (Hypercube::new(surveyed, axes, seed), seed.stream());
        let (mut archive, mut stray_runs) = (Archive::default(), 0);
        for first in (0..self.budget).step_by(RUNS_A_GENERATION) {
            let end = self.budget.min(first + RUNS_A_GENERATION);
            let trials = Vec::from_iter((first..end).map(|run| Trial {
                point: match run < surveyed {
                    true => hypercube.point(run),
                    false => archive.offspring(axes, &mut stream),
                },
                // Short enough to stay exact in a table of real numbers.
                seed: Seed::new(seed.named("runs").child(run).number() >> 16),
            }));
            let outputs = parallel::try_map(&trials, |Trial { point, seed }| {
                experiment.run(&experiment.values_at(point), *seed)
            })?;
            for (trial, outputs) in trials.into_iter().zip(outputs) {
                match locate(&outputs) {
                    Some(spot) => archive.add(trial, spot),
                    None => stray_runs += 1,
                }
            }
            self.observer.report(Progress::new(end, self.budget))?;
        }
        let pattern = |Entry { trial, coordinates, hits }: Entry| Pattern {
            coordinates,
            values: experiment.values_at(&trial.point),
            seed: trial.seed,
            hits,
        };
        Ok(Exploration {
            share: archive.entries.len() as f64 / space.cell_count() as f64,
            patterns: archive.entries.into_iter().map(pattern).collect(),
            stray_runs,
        })
    }
}

impl fmt::Debug for Explorer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Explorer").field("budget", &self.budget).finish_non_exhaustive()
    }
}

struct Trial {
    /// In the unit cube.
    point: Vec<f64>,
    seed: Seed,
}

struct Entry {
    trial: Trial,
    coordinates: Vec<f64>,
    hits: usize,
}

#[derive(Default)]
struct Archive {
    entries: Vec<Entry>,
    /// Each reached cell's place in `entries`.
    places: HashMap<u64, usize>,
}

impl Archive {
    fn add(&mut self, trial: Trial, Spot { cell, coordinates }: Spot) {
        let place = *self.places.entry(cell).or_insert_with(|| {
            self.entries.push(Entry { trial, coordinates, hits: 0 });
            self.entries.len() - 1
        });
        self.entries[place].hits += 1;
    }

    /// There must be an entry.
    fn rare_point(&self, stream: &mut Stream) -> &[f64] {
        let drawn = [(); TOURNAMENT].map(|()| stream.random_range(0..self.entries.len()));
        let rarest = drawn.into_iter().min_by_key(|&place| self.entries[place].hits);
        &self.entries[rarest.unwrap_or(0)].trial.point
    }

    fn offspring(&self, axes: usize, stream: &mut Stream) -> Vec<f64> {
        if self.entries.is_empty() || stream.random_bool(FRESH_SHARE) {
            return (0..axes).map(|_| stream.random()).collect();
        }
        let first = self.rare_point(stream);
        let second =
            if stream.random_bool(CROSSED_SHARE) { self.rare_point(stream) } else { first };
        let step = 10f64.powf(stream.random_range(STEP_POWERS));
        let inherit = |(&first, &second): (&f64, &f64)| {
            let inherited = if stream.random() { first } else { second };
            (inherited + step * stream.sample::<f64, _>(StandardNormal)).clamp(0.0, 1.0)
        };
        first.iter().zip(second).map(inherit).collect()
    }
}
