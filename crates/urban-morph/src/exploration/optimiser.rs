use std::fmt;

use urban_core::support::{check, parallel};
use urban_core::{Error, Observer, Progress, Result, Seed, Unobserved};

use super::hypercube::Hypercube;
use super::search::Search;
use super::{Experiment, reliable};
use crate::Spread;

/// Tenths of the runs for the survey, and for the final race. The searches have the rest.
const SURVEY_TENTHS: usize = 2;
const RACE_TENTHS: usize = 2;
const GENERATIONS: usize = 12;
/// One more search is started for each this many runs, up to four.
const RUNS_A_SEARCH: usize = 1500;
/// Points that are tried this often are all tried on the same seeds.
const SHARED_FROM: usize = 16;
const FIRST_DEVIATION: f64 = 0.12;

/// The result of [`Optimiser::minimise`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Optimum {
    /// The winning parameter values.
    pub values: Vec<f64>,
    /// Their loss on seeds that took no part in choosing them, so it is not flattered.
    pub loss: Spread,
    /// The runs spent on the search, the final scoring apart.
    pub runs: usize,
}

/// Searches for the parameter values at which an [`Experiment`] does best, within a budget of runs.
///
/// You supply a *loss*, which is a number that says how bad one run's outputs are. Runs are random,
/// so the optimiser looks for the least loss on average.
///
/// It first tries points that are spread evenly over the ranges. From the best of them it starts up
/// to four evolution strategies, each of which draws points from a normal distribution and moves
/// the distribution towards the better ones. They use only the ranks of the losses and keep no best
/// point, so one lucky run cannot mislead them. Their last positions and some of the first points
/// then enter a race, in which the half with the worse mean loss is dropped in each round. The
/// winner is scored again on fresh seeds.
///
/// Ranks follow the typical run. A loss that is rare but huge counts only in the race, and needs a
/// large budget to be seen.
///
/// ```
/// use urban_morph::{Experiment, Optimiser, RandomCells, Seed, Shape};
///
/// let experiment = Experiment::districts("random", RandomCells::default(), Shape::square(20)?)?;
/// let gap_in_density = |outputs: &[Option<f64>]| Some((outputs[0]? - 0.3).abs());
/// let best = Optimiser::new(600)?.minimise(&experiment, gap_in_density, Seed::new(1))?;
/// assert!((best.values[0] - 0.3).abs() < 0.03);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Optimiser<'a> {
    budget: usize,
    scoring_runs: usize,
    observer: &'a dyn Observer,
}

impl<'a> Optimiser<'a> {
    /// A search of at most `runs` runs, and 100 more to score the winner.
    ///
    /// # Errors
    /// If `runs` is not from 100 to 100 million.
    pub fn new(runs: usize) -> Result<Self> {
        Ok(Self {
            budget: check::count("the number of runs", runs, 100..=100_000_000)?,
            scoring_runs: 100,
            observer: &Unobserved,
        })
    }

    /// Sets the number of fresh runs that score the winner.
    ///
    /// # Errors
    /// If it is not from 2 to a million.
    pub fn with_scoring_runs(self, runs: usize) -> Result<Self> {
        Ok(Self {
            scoring_runs: check::count("the number of scoring runs", runs, 2..=1_000_000)?,
            ..self
        })
    }

    /// Reports finished runs to `observer`.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Finds the values of least expected `loss`, a function of one run's outputs. A run whose loss
    /// is `None` ranks last.
    ///
    /// # Errors
    /// If the model fails, the observer cancels, or the winner has no loss in over a tenth of its
    /// fresh runs.
    pub fn minimise(
        &self,
        experiment: &Experiment<'_>,
        loss: impl Fn(&[Option<f64>]) -> Option<f64> + Sync,
        seed: Seed,
    ) -> Result<Optimum> {
        let axes = check::at_least("the number of parameters", experiment.parameters().len(), 1)?;
        let mut trials = Trials {
            optimiser: self,
            experiment,
            loss: &loss,
            seed: seed.named("trials"),
            spent: 0,
        };

        let survey_runs = self.budget * SURVEY_TENTHS / 10;
        let hypercube = Hypercube::new(survey_runs, axes, seed);
        let survey =
            trials.ranked((0..survey_runs).map(|index| hypercube.point(index)).collect(), 1)?;
        let mut starts: Vec<&Vec<f64>> = Vec::new();
        for point in survey.iter().take(survey_runs.div_ceil(4)) {
            let is_apart = starts.iter().all(|start| {
                crate::statistics::squared_distance(start, point).sqrt() > 2.0 * FIRST_DEVIATION
            });
            starts.extend(
                (is_apart && starts.len() < self.budget.div_ceil(RUNS_A_SEARCH).min(4))
                    .then_some(point),
            );
        }

        let (mut finalists, mut stream) = (Vec::new(), seed.named("search").stream());
        let runs_a_generation = self.budget * (10 - SURVEY_TENTHS - RACE_TENTHS)
            / 10
            / starts.len().max(1)
            / GENERATIONS;
        // With runs to spare, each point is tried several times, which steadies the ranks.
        let repetitions = (runs_a_generation / (20 * axes)).max(1);
        let population = runs_a_generation / repetitions;
        for start in starts {
            let mut search = Search::around(start, FIRST_DEVIATION);
            for generation in 0..GENERATIONS {
                let ranked = trials.ranked(search.draw(population, &mut stream), repetitions)?;
                search.learn(&ranked[..ranked.len().min(population.div_ceil(3))]);
                if generation + 2 >= GENERATIONS {
                    finalists.extend([search.mean()].into_iter().chain(ranked.into_iter().take(1)));
                }
            }
        }

        // Points from all through the survey's ranks, in case the searches have followed luck.
        let extra = (self.budget / 250).min(16);
        finalists.extend(
            (0..extra).filter_map(|place| survey.get(place * survey.len() / extra).cloned()),
        );
        while finalists.len() > 1 {
            let (count, rounds) =
                (finalists.len(), finalists.len().next_power_of_two().ilog2() as usize);
            finalists =
                trials.ranked(finalists, ((self.budget - trials.spent) / rounds / count).max(1))?;
            finalists.truncate(count.div_ceil(2));
        }
        let hopeless = || Error::TooLittleData {
            reason: "no parameter values were found at which the loss reliably exists".into(),
        };
        let values = experiment.values_at(finalists.first().ok_or_else(hopeless)?);
        let loss = self.score(experiment, &values, &loss, seed)?.ok_or_else(hopeless)?;
        Ok(Optimum { values, loss, runs: trials.spent })
    }

    /// The loss at `values`, on the fresh seeds that [`minimise`](Self::minimise) scores its winner
    /// with; `None` if over a tenth of the runs have none.
    ///
    /// # Errors
    /// If the model fails.
    pub fn score(
        &self,
        experiment: &Experiment<'_>,
        values: &[f64],
        loss: impl Fn(&[Option<f64>]) -> Option<f64> + Sync,
        seed: Seed,
    ) -> Result<Option<Spread>> {
        let seed = seed.named("scoring");
        let losses = parallel::try_map(0..self.scoring_runs, |run| {
            experiment.run(values, seed.child(run)).map(|outputs| loss(&outputs))
        })?;
        Ok(reliable(losses.into_iter()))
    }
}

impl fmt::Debug for Optimiser<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Optimiser").field("budget", &self.budget).finish_non_exhaustive()
    }
}

/// The runs of one search, counted.
struct Trials<'a, L> {
    optimiser: &'a Optimiser<'a>,
    experiment: &'a Experiment<'a>,
    loss: &'a L,
    seed: Seed,
    spent: usize,
}

impl<L: Fn(&[Option<f64>]) -> Option<f64> + Sync> Trials<'_, L> {
    /// The `points` that have a loss, best first, tried on new seeds.
    fn ranked(&mut self, points: Vec<Vec<f64>>, repetitions: usize) -> Result<Vec<Vec<f64>>> {
        // Shared seeds sharpen a comparison, but too few of them would hide the rare bad runs.
        let shared = repetitions >= SHARED_FROM;
        let seed = self.seed.child(self.spent);
        let losses = parallel::try_map(0..points.len() * repetitions, |run| {
            let values = self.experiment.values_at(&points[run / repetitions]);
            self.experiment
                .run(&values, seed.child(if shared { run % repetitions } else { run }))
                .map(|outputs| (self.loss)(&outputs))
        })?;
        self.spent += losses.len();
        self.optimiser.observer.report(Progress::new(self.spent, self.optimiser.budget))?;
        let means = losses.chunks(repetitions).map(|losses| reliable(losses.iter().copied()));
        let mut scored: Vec<(Spread, Vec<f64>)> =
            means.zip(points).filter_map(|(loss, point)| Some((loss?, point))).collect();
        scored.sort_by(|a, b| a.0.mean.total_cmp(&b.0.mean));
        Ok(scored.into_iter().map(|(_, point)| point).collect())
    }
}
