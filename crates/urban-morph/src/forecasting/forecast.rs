use std::fmt;

use ndarray::Array2;
use urban_core::support::{check, parallel};
use urban_core::{
    BuiltMap, Demand, Error, Grid, Land, Observer, Progress, Result, Seed, Unobserved,
};

use crate::fitting::{Hazards, Pool, highest, momentum};
use crate::{Candidate, FittedModel, Record};

const MOST_STEPS: usize = 10;

/// Where a town is likely to grow. See [`Forecaster`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Forecast {
    /// The map that the forecast starts from: the last real one, with any land that the forecaster
    /// was told to [exclude](Forecaster::excluding).
    pub start: BuiltMap,
    /// The number of sites added.
    pub demand: usize,
    /// The number of steps in which they were added.
    pub steps: usize,
    /// Each cell's probability of being built at the end; 1 where it is at the start.
    pub probability: Grid<f64>,
    /// The starting map with its likeliest sites built, as many as the demand. It is the best
    /// single guess at where the town grows, but it is smoother than a real town.
    pub consensus: BuiltMap,
    /// Single possible futures, each from one random run. They are as patchy as a real town, but
    /// they get fewer sites right than the consensus does.
    pub samples: Vec<BuiltMap>,
}

/// Grows a town forward from the last date of a [`Record`] with a [`FittedModel`].
///
/// Each vacant site gets a log weight, which is the weighted sum of the log weights that the fitted
/// models give it, plus a *momentum*. Momentum carries on what the models missed: it favours places
/// that lately grew more than the models expected, and holds back those that grew less. It is the
/// logarithm of the ratio of real to expected gains around the site in the latest periods, averaged
/// over ranges of 2, 6 and 18 cells. It is left out if the fit
/// [found against it](FittedModel::has_momentum).
///
/// Sites are then drawn at random by those weights. The random numbers of nearby sites are
/// correlated, so that new sites come in patches as they did in the record. A term of a model that
/// changes as the town grows, such as a density, is held within the range that the fit saw.
///
/// The *demand* is the number of sites to add. It is met in at most ten steps, each about as large
/// as the growth of one fitted period, and each step sees the sites that the earlier ones built. A
/// cell's probability comes from its chance in each step, averaged over several runs. That is far
/// steadier than counting the runs that built it, and it is exact if there is only one step.
///
/// ```
/// use urban_core::{Demand, Grid, GrowthModel, Proximity};
/// use urban_morph::{BuiltMap, Candidate, DatedMap, Fitter, Forecaster, Record, Seed, Shape};
///
/// let town = Proximity::new(3.0)?.grow(&BuiltMap::central_cell(Shape::square(80)?), Demand::schedule([500, 300]), Seed::new(1))?;
/// let record = Record::new([2010, 2020].into_iter().zip(town.maps().skip(1)).map(|(year, map)| DatedMap::new(year, map)))?;
/// let candidates = [Candidate::new("proximity", Proximity::default())];
/// let fitted = Fitter::new().fit(&record, &candidates, Seed::new(1))?;
///
/// let green_belt = Grid::from_fn(town.last().frame(), |cell| cell.col > 50);
/// let forecaster = Forecaster::new().excluding(&green_belt);
/// let forecast = forecaster.forecast(&fitted, &record, &candidates, record.extrapolate(2040)?, Seed::new(1))?;
/// assert_eq!(forecast.consensus.built_count(), 801 + 600);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone)]
pub struct Forecaster<'a> {
    runs: usize,
    samples: usize,
    has_momentum: bool,
    excluded: Vec<&'a Grid<bool>>,
    scenario: Option<&'a [Candidate<'a>]>,
    observer: &'a dyn Observer,
}

impl Default for Forecaster<'_> {
    fn default() -> Self {
        Self {
            runs: 16,
            samples: 4,
            has_momentum: true,
            excluded: Vec::new(),
            scenario: None,
            observer: &Unobserved,
        }
    }
}

impl<'a> Forecaster<'a> {
    /// A forecaster that makes 16 runs, keeps four of them as samples, and uses momentum.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of runs that the probability averages over, if there are several steps.
    ///
    /// # Errors
    /// If it is not from 1 to 100,000.
    pub fn with_runs(self, runs: usize) -> Result<Self> {
        Ok(Self { runs: check::count("the number of runs", runs, 1..=100_000)?, ..self })
    }

    /// Sets how many runs are kept as the [samples](Forecast::samples) of the forecast.
    ///
    /// # Errors
    /// If it is over 1,000.
    pub fn with_samples(self, samples: usize) -> Result<Self> {
        Ok(Self { samples: check::count("the number of samples", samples, 0..=1000)?, ..self })
    }

    /// Sets whether places that lately grew more than the models expected go on doing so. It has
    /// no effect with a fit that [has no momentum](FittedModel::has_momentum).
    #[must_use]
    pub fn with_momentum(self, has_momentum: bool) -> Self {
        Self { has_momentum, ..self }
    }

    /// Bars the cells where `excluded` is true from now on.
    #[must_use]
    pub fn excluding(mut self, excluded: &'a Grid<bool>) -> Self {
        self.excluded.push(excluded);
        self
    }

    /// Asks what would happen if the drivers changed, as they would with a new road. `candidates`
    /// must be the fitted ones with the changed layers, and the future is grown with them. Momentum
    /// is still worked out with the drivers that the past had.
    #[must_use]
    pub fn with_scenario(self, candidates: &'a [Candidate<'a>]) -> Self {
        Self { scenario: Some(candidates), ..self }
    }

    /// Reports finished runs to `observer`.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Adds `demand` sites to the last date of `record`. With one date there is no momentum.
    ///
    /// # Errors
    /// If the demand exceeds the vacant sites, the candidates or the cell size are not those that
    /// were fitted, a layer lies on another grid, or the observer cancels.
    pub fn forecast(
        &self,
        fitted: &FittedModel,
        record: &Record,
        candidates: &[Candidate<'_>],
        demand: usize,
        seed: Seed,
    ) -> Result<Forecast> {
        let start = self
            .excluded
            .iter()
            .try_fold(record.last().map.clone(), |map, excluded| map.excluding(excluded))?;
        if (start.cell_size().mean_side() / fitted.cell_size.mean_side() - 1.0).abs() > 0.01 {
            return Err(Error::DoesNotApply {
                reason: format!(
                    "it was fitted on cells of {}, and these are {}",
                    fitted.cell_size,
                    start.cell_size()
                ),
            });
        }
        let sites = record.vacant_sites(&start);
        if demand > sites.len() {
            return Err(Error::DemandExceedsVacant { demand, vacant: sites.len() });
        }
        let past = Pool::new(fitted.members(), candidates)?;
        let growth = Growth {
            fitted,
            record,
            pool: Pool::new(fitted.members(), self.scenario.unwrap_or(candidates))?,
            momentum: if self.has_momentum && fitted.has_momentum() {
                momentum(record, &past, demand)?
            } else {
                vec![0.0; start.shape().cell_count()]
            },
            demand: Demand::cells(demand)
                .in_steps((demand / fitted.sites_a_step).clamp(1, MOST_STEPS)),
        };
        let first = growth.hazards(&start, &sites, 1)?;

        let steps = growth.demand.step_count();
        let runs = if steps == 1 { self.samples } else { self.runs.max(self.samples) };
        let (mut chances, mut samples) = (vec![0.0; start.shape().cell_count()], Vec::new());
        sites.iter().zip(first.chances()).for_each(|(&site, chance)| chances[site] = chance);
        // A few runs at a time, added in order, so that memory stays flat and sums do not vary.
        for batch in (0..runs).collect::<Vec<usize>>().chunks(parallel::threads()) {
            for run in parallel::try_map(batch, |&run| {
                growth.run(&start, &sites, &first, seed.child(run))
            })? {
                chances
                    .iter_mut()
                    .zip(run.later_chances)
                    .for_each(|(sum, chance)| *sum += chance / runs as f64);
                samples.extend((samples.len() < self.samples).then_some(run.map));
            }
            self.observer.report(Progress::new(batch[batch.len() - 1] + 1, runs))?;
        }

        // Chances round to 0 and 1 at the extremes, where the first step's rates still differ.
        let ranks: Vec<f64> =
            if steps == 1 { first.0 } else { sites.iter().map(|&site| chances[site]).collect() };
        let lot = seed.named("ties");
        let likeliest = highest(&ranks, demand, |place| lot.child(place).number())
            .into_iter()
            .map(|place| sites[place]);
        let consensus = record.with_built(&start, likeliest)?;
        if sites.iter().any(|&site| chances[site] > 1.0) {
            // Sums of chances can pass 1; what is cut off there goes to the other sites.
            let log_rates = sites
                .iter()
                .map(|&site| (-(-chances[site].min(1.0 - 1e-9)).ln_1p()).ln())
                .collect();
            sites
                .iter()
                .zip(Hazards::new(log_rates, demand)?.chances())
                .for_each(|(&site, chance)| chances[site] = chance);
        }
        Ok(Forecast {
            probability: probability(record, &start, chances)?,
            consensus,
            samples,
            start,
            demand,
            steps,
        })
    }
}

impl fmt::Debug for Forecaster<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Forecaster")
            .field("runs", &self.runs)
            .field("samples", &self.samples)
            .finish_non_exhaustive()
    }
}

/// What all the runs of one forecast share.
struct Growth<'a> {
    fitted: &'a FittedModel,
    record: &'a Record,
    pool: Pool<'a>,
    momentum: Vec<f64>,
    demand: Demand,
}

struct Realisation {
    map: BuiltMap,
    /// Each cell's summed chances in the steps after the first.
    later_chances: Vec<f64>,
}

impl Growth<'_> {
    fn hazards(&self, map: &BuiltMap, sites: &[usize], step: usize) -> Result<Hazards> {
        let mut scores = self.pool.scores(map, sites)?;
        scores.iter_mut().zip(sites).for_each(|(score, &site)| *score += self.momentum[site]);
        Hazards::new(scores, self.demand.quota(step).unwrap_or(0))
    }

    fn run(
        &self,
        start: &BuiltMap,
        sites: &[usize],
        first: &Hazards,
        seed: Seed,
    ) -> Result<Realisation> {
        let grain = self.fitted.grain;
        let advance = |map: &BuiltMap, sites: &[usize], hazards: &Hazards, step: usize| {
            let chosen = grain.choose(
                &grain.fields(map, seed.child(step))?,
                sites,
                hazards,
                self.demand.quota(step).unwrap_or(0),
            );
            self.record.with_built(map, chosen)
        };
        let (mut map, mut later_chances) =
            (advance(start, sites, first, 1)?, vec![0.0; self.momentum.len()]);
        for step in 2..=self.demand.step_count() {
            let sites = self.record.vacant_sites(&map);
            let hazards = self.hazards(&map, &sites, step)?;
            sites
                .iter()
                .zip(hazards.chances())
                .for_each(|(&site, chance)| later_chances[site] += chance);
            map = advance(&map, &sites, &hazards, step)?;
        }
        Ok(Realisation { map, later_chances })
    }
}

/// The sites' chances as a layer, with a lot's on all its cells.
fn probability(record: &Record, start: &BuiltMap, chances: Vec<f64>) -> Result<Grid<f64>> {
    let mut layer =
        Array2::from_shape_vec(start.shape().dim(), chances).expect("there is one chance a cell");
    for cells in record.lots().iter().flat_map(|lots| lots.lots()) {
        let chance = layer[[cells[0].row, cells[0].col]];
        cells.iter().for_each(|cell| layer[[cell.row, cell.col]] = chance);
    }
    layer.zip_mut_with(&start.land(), |chance, &land| {
        *chance = match land {
            Land::Built => 1.0,
            Land::Vacant => *chance,
            _ => 0.0,
        }
    });
    start.layer(layer)
}
