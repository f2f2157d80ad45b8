use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use ndarray::Array2;
use urban_core::support::{check, parallel};
use urban_core::{
    BuiltMap, Error, Grid, Land, Observer, Progress, Result, Seed, Unobserved, ZoneCode, Zones,
};

use super::growth::{Chances, Growth, schedule};
use super::market::{Allotment, Market};
use super::texture::textured;
use crate::fitting::{Contacts, Hazards, Pool, carried_over, highest};
use crate::{Candidate, FittedModel, Record};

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
    /// The starting map with the demand built in patches, which lie on the likeliest land and have
    /// the sizes that the record's patches have. It aims nearly as well as the consensus and looks
    /// like real growth. It is not a random draw, so it says nothing of the uncertainty.
    pub textured: BuiltMap,
    /// For each new cell of the consensus, the share of the demand that has been met once it is
    /// built, which is above 0 and at most 1. It is 0 on all other cells. The sites come in the
    /// order of the moments at which they are expected to be built, within each zone if there are
    /// zones.
    pub timing: Grid<f64>,
    /// Single possible futures, each from one random run. They are as patchy as a real town, but
    /// they get fewer sites right than the consensus does.
    pub samples: Vec<BuiltMap>,
}

/// Grows a town forward from the last date of a [`Record`] with a [`FittedModel`].
///
/// Each vacant site gets a log weight. It is the weighted sum of the log weights that the fitted
/// models give it, tempered, plus a *momentum*. Momentum carries on what the models missed: it
/// favours places that lately grew more than the models expected, and holds back those that grew
/// less. It is the logarithm of the ratio of real to expected gains around the site in the latest
/// periods, averaged over ranges of 2, 6 and 18 cells. The fit's [`Blend`](crate::Blend) says how
/// strongly each part counts, and lists three smaller ones.
///
/// Sites are then drawn at random by those weights. The random numbers of nearby sites are
/// correlated, so that new sites come in patches as they did in the record. A term of a model that
/// changes as the town grows, such as a density, is held within the range that the fit saw.
///
/// The *demand* is the number of sites to add. It is met in at most ten steps, each about as large
/// as the growth of one fitted period, and each step sees the sites that the earlier ones built.
/// To save time, members with under a quarter of the weight see only the first map if a
/// [`Landscape`](crate::Landscape) has more. A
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
    weights: Vec<&'a Grid<f64>>,
    scenario: Option<&'a [Candidate<'a>]>,
    year: Option<i32>,
    observer: &'a dyn Observer,
}

impl Default for Forecaster<'_> {
    fn default() -> Self {
        Self {
            runs: 16,
            samples: 4,
            has_momentum: true,
            excluded: Vec::new(),
            weights: Vec::new(),
            scenario: None,
            year: None,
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

    /// Sets whether the recent past carries on: places that grew more than the models expected,
    /// land that reverted and land that changed its cover are then favoured. It has no effect
    /// with a fit that [has no momentum](FittedModel::has_momentum).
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

    /// Multiplies each site's odds of being built, p / (1 − p), by its value in `weights`, as a plan
    /// that encourages or discourages building would. The demand stays the same, so only the ratios
    /// of the weights count. A weight of 0 bars the land, and nodata counts as 1.
    #[must_use]
    pub fn weighted_by(mut self, weights: &'a Grid<f64>) -> Self {
        self.weights.push(weights);
        self
    }

    /// Sets the year in which the forecast ends. It matters only to candidates whose drivers
    /// [change](Candidate::changing_in) before then: the demand is spread evenly over the years, and
    /// each part of it is placed with the drivers of its time. Without a year, the drivers of the
    /// last date serve throughout.
    #[must_use]
    pub fn until(self, year: i32) -> Self {
        Self { year: Some(year), ..self }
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
    /// were fitted, a layer lies on another grid, a weight is negative or not finite, or the observer cancels.
    pub fn forecast(
        &self,
        fitted: &FittedModel,
        record: &Record,
        candidates: &[Candidate<'_>],
        demand: usize,
        seed: Seed,
    ) -> Result<Forecast> {
        self.meet(fitted, record, candidates, Allotment::Whole(demand), seed)
    }

    /// Adds to each zone the number of sites that `demands` gives it. The consensus, the textured
    /// map and every sample meet each demand exactly. Nothing is built in a zone without a demand,
    /// or outside the zones. A lot is in the zone of its first cell.
    ///
    /// # Errors
    /// As for [`forecast`](Self::forecast), or if a demand is for a zone that does not exist or has
    /// too few vacant sites.
    ///
    /// ```
    /// # use urban_core::{Demand, Grid, GrowthModel, Proximity, Zones};
    /// # use urban_morph::{BuiltMap, Candidate, DatedMap, Fitter, Forecaster, Land, Record, Seed, Shape};
    /// # let town = Proximity::new(3.0)?.grow(&BuiltMap::central_cell(Shape::square(60)?), Demand::schedule([300, 200]), Seed::new(1))?;
    /// # let record = Record::new([2010, 2020].into_iter().zip(town.maps().skip(1)).map(|(year, map)| DatedMap::new(year, map)))?;
    /// # let candidates = [Candidate::new("proximity", Proximity::default())];
    /// # let fitted = Fitter::new().fit(&record, &candidates, Seed::new(1))?;
    /// let wards = Zones::from_grid(&Grid::from_fn(town.last().frame(), |cell| if cell.col < 30 { "west" } else { "east" }))?;
    /// let demands = [("west".into(), 20), ("east".into(), 180)].into();
    /// let forecast = Forecaster::new().forecast_by_zone(&fitted, &record, &candidates, &wards, &demands, Seed::new(1))?;
    ///
    /// let in_the_west = |map: &BuiltMap| map.cells(Land::Built).filter(|cell| cell.col < 30).count();
    /// assert_eq!(in_the_west(&forecast.textured), in_the_west(&forecast.start) + 20);
    /// # Ok::<(), urban_morph::Error>(())
    /// ```
    pub fn forecast_by_zone(
        &self,
        fitted: &FittedModel,
        record: &Record,
        candidates: &[Candidate<'_>],
        zones: &Zones,
        demands: &BTreeMap<ZoneCode, usize>,
        seed: Seed,
    ) -> Result<Forecast> {
        self.meet(fitted, record, candidates, Allotment::ByZone(zones, demands), seed)
    }

    /// Finds, before a fit is spent on it, a demand that there is no room for.
    ///
    /// # Errors
    /// If there is none.
    #[doc(hidden)]
    pub fn check(&self, record: &Record, demand: Allotment<'_>) -> Result<()> {
        Market::new(record, &self.start_from(&record.last().map)?, demand).map(drop)
    }

    /// Either kind of forecast.
    ///
    /// # Errors
    /// As for that kind.
    #[doc(hidden)]
    pub fn meet(
        &self,
        fitted: &FittedModel,
        record: &Record,
        candidates: &[Candidate<'_>],
        demand: Allotment<'_>,
        seed: Seed,
    ) -> Result<Forecast> {
        self.meet_knowing(None, fitted, record, candidates, demand, seed)
    }

    /// `latest` is what the fit expects of the record's last period, if that is known already.
    pub(super) fn meet_knowing(
        &self,
        latest: Option<Hazards>,
        fitted: &FittedModel,
        record: &Record,
        candidates: &[Candidate<'_>],
        demand: Allotment<'_>,
        seed: Seed,
    ) -> Result<Forecast> {
        let map = &record.last().map;
        let (weights, start) = (self.weights_on(map)?, self.start_from(map)?);
        if (start.cell_size().mean_side() / fitted.cell_size.mean_side() - 1.0).abs() > 0.01 {
            return Err(Error::DoesNotApply {
                reason: format!(
                    "it was fitted on cells of {}, and these are {}",
                    fitted.cell_size,
                    start.cell_size()
                ),
            });
        }
        let market = &Market::new(record, &start, demand)?;
        let (past, future) =
            (Pool::new(fitted.members(), candidates)?, self.scenario.unwrap_or(candidates));
        let mut growth = Growth {
            fitted,
            record,
            pool: Pool::new(fitted.members(), future)?.tempered(fitted.blend().tempering),
            held: BTreeMap::new(),
            carried: None,
            weights,
            market,
            steps: schedule(market, &self.stretches(record, future), fitted.sites_a_step),
        };
        growth.hold_minor_members()?;
        if self.has_momentum && fitted.has_momentum() && record.dates().len() > 1 {
            let carried = carried_over(record, &past, fitted.blend(), market.demand(), latest)?;
            growth.carried = Some(carried);
        }
        let first = growth.first_hazards()?;
        let mut recent = Vec::new();
        record.latest_periods(market.demand()).for_each(|it| recent.extend(it.gained_sites()));
        if recent.is_empty() {
            recent = growth.draw(market, &first, 0, seed.named("patches"))?;
        }
        let (chances, samples) = self.runs(&growth, &first, &start, seed)?;

        // Chances round to 0 and 1 at the extremes, where the first step's rates still differ.
        let ranks: Vec<f64> = match growth.steps.len() {
            1 => first.0,
            _ => market.sites.iter().map(|&site| chances.of_building[site]).collect(),
        };
        let (likeliest, timing) = likeliest(market, ranks, &chances, seed.named("ties"));
        let chances = at_most_certain(market, chances)?;
        let contacts = Contacts::of(record);
        let sizes = contacts.patch_sizes(recent);
        let patches = textured(map, &contacts, market, &chances, sizes, seed.named("texture"));
        Ok(Forecast {
            probability: on_cells(record, &start, chances, 1.0)?,
            consensus: record.with_built(&start, likeliest)?,
            textured: record.with_built(&start, patches)?,
            timing: on_cells(record, &start, timing, 0.0)?,
            samples,
            start,
            demand: market.demand(),
            steps: growth.steps.len(),
        })
    }

    /// `map` with the land that is excluded, or has a weight of 0, barred.
    ///
    /// # Errors
    /// If a layer lies on another grid.
    #[doc(hidden)]
    pub fn start_from(&self, map: &BuiltMap) -> Result<BuiltMap> {
        let start = self.excluded.iter().try_fold(map.clone(), |map, it| map.excluding(it))?;
        self.weights.iter().try_fold(start, |map, it| map.excluding(&it.map(|&it| it == 0.0)))
    }

    /// The product of the weights for each cell, if there are any.
    fn weights_on(&self, map: &BuiltMap) -> Result<Option<Vec<f64>>> {
        let mut product = None;
        for weights in &self.weights {
            map.frame().check_same(weights.frame())?;
            let product = product.get_or_insert_with(|| vec![1.0; map.shape().cell_count()]);
            for (product, weight) in product.iter_mut().zip(weights.iter()) {
                let weight = check::non_negative("a weight", weight.copied().unwrap_or(1.0))?;
                *product = (*product * weight).clamp(f64::MIN_POSITIVE, f64::MAX);
            }
        }
        Ok(product)
    }

    /// The last date, each later year in which a driver changes, and the end.
    fn stretches(&self, record: &Record, candidates: &[Candidate<'_>]) -> Vec<i32> {
        let first = record.last().year;
        let end = self.year.unwrap_or(first).max(first);
        let changes = candidates.iter().flat_map(Candidate::changes);
        let changes = BTreeSet::from_iter(changes.filter(|&year| first < year && year < end));
        [first].into_iter().chain(changes).chain([end]).collect()
    }

    /// The chances averaged over the runs, and the maps of the first few.
    fn runs(
        &self,
        growth: &Growth<'_>,
        first: &Hazards,
        start: &BuiltMap,
        seed: Seed,
    ) -> Result<(Chances, Vec<BuiltMap>)> {
        let runs = if growth.steps.len() == 1 { self.samples } else { self.runs.max(self.samples) };
        let (mut chances, mut samples) = (Chances::none(start.shape().cell_count()), Vec::new());
        // A few runs at a time, added in order, so that memory stays flat and sums do not vary.
        let at_once = parallel::threads().min(parallel::at_once(start.shape().cell_count()));
        for batch in (0..runs).collect::<Vec<usize>>().chunks(at_once) {
            for run in parallel::try_map(batch, |&run| growth.run(first, seed.child(run)))? {
                run.later.into_iter().for_each(|later| chances.add_one_of(runs, later));
                if samples.len() < self.samples {
                    samples.push(growth.record.with_built(start, run.sites)?);
                }
            }
            self.observer.report(Progress::new(batch[batch.len() - 1] + 1, runs))?;
        }
        chances.add_step(0, &growth.market.sites, first);
        Ok((chances, samples))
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

/// The sites of the consensus, and the [timing](Forecast::timing) of each cell. `ranks` has one item
/// for each site of the market.
fn likeliest(
    market: &Market,
    ranks: Vec<f64>,
    chances: &Chances,
    lot: Seed,
) -> (Vec<usize>, Vec<f64>) {
    let (mut all, mut timing) = (Vec::new(), vec![0.0; chances.of_building.len()]);
    for (group, &demand) in market.groups.iter().zip(&market.demands) {
        let (ranks, sites) = (&ranks[group.clone()], &market.sites[group.clone()]);
        let tie = |place: usize| lot.child(group.start + place).number();
        let moment =
            |place: usize| chances.by_moment[sites[place]] / chances.of_building[sites[place]];
        let likeliest = highest(ranks, demand, tie).into_iter();
        let mut order = Vec::from_iter(likeliest.map(|place| (moment(place), tie(place), place)));
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for (built, (_, _, place)) in (1..).zip(order) {
            timing[sites[place]] = f64::from(built) / demand as f64;
            all.push(sites[place]);
        }
    }
    (all, timing)
}

/// Sums of chances can pass 1; what is cut off there goes to the other sites.
fn at_most_certain(market: &Market, chances: Chances) -> Result<Vec<f64>> {
    let mut chances = chances.of_building;
    if market.sites.iter().any(|&site| chances[site] > 1.0) {
        let log_rate = |&site: &usize| (-(-chances[site].min(1.0 - 1e-9)).ln_1p()).ln();
        let log_rates = Vec::from_iter(market.sites.iter().map(log_rate));
        let hazards = market.hazards(log_rates, &market.demands)?;
        market.sites.iter().zip(hazards.chances()).for_each(|(&site, it)| chances[site] = it);
    }
    Ok(chances)
}

/// The sites' values as a layer, with a lot's on all its cells, and `if_built` on built land.
fn on_cells(
    record: &Record,
    start: &BuiltMap,
    values: Vec<f64>,
    if_built: f64,
) -> Result<Grid<f64>> {
    let mut layer =
        Array2::from_shape_vec(start.shape().dim(), values).expect("there is one value a cell");
    for cells in record.lots().iter().flat_map(|lots| lots.lots()) {
        let value = layer[[cells[0].row, cells[0].col]];
        cells.iter().for_each(|cell| layer[[cell.row, cell.col]] = value);
    }
    layer.zip_mut_with(&start.land(), |value, &land| {
        *value = match land {
            Land::Built => if_built,
            Land::Vacant => *value,
            _ => 0.0,
        }
    });
    start.layer(layer)
}
