use std::collections::{BTreeMap, BTreeSet};

use geo::{Area, MultiPolygon};
use urban_core::support::check;
use urban_core::{BuiltMap, Calibrate, Cell, Error, Grid, Land, LotGrid, Result, Seed};

use super::cadastre::lay_out;
use super::division::divide;
use super::{GrownLot, LandLots, Lot, LotHistory};
use crate::field::NoiseSource;
use crate::{MultiFactor, Noise};

/// A [percolation model](crate#percolation) that builds whole land lots in place of cells.
///
/// It is steered by a model of cells, such as [`Density`](crate::Density). A lot's threshold p is
/// the geometric mean of that model's threshold over the lot's cells. Each step builds the vacant
/// lots of smallest η/p, where η is the noise.
///
/// The model does not decide how fast the town grows: you tell it how many lots are built by each
/// year. If you [ask for division](Self::with_division), a lot that would be built but is too large
/// is divided at once, and its pieces compete in its place.
///
/// [`new`](Self::new) takes any model, and uses only its threshold. [`of_factors`](Self::of_factors)
/// runs the study's whole model, with a centre, a river, accessibility and coefficients that change
/// over time.
///
/// A step works out the steering model's threshold once, and once more for each round of division.
///
/// Source: section 5 of the [Montargis study](crate#sources).
///
/// ```
/// use urban_field::{Density, LandLots, Lot, LotGrowth, Seed, geo::Rect};
///
/// let lots = (0..100).map(|i| {
///     let (x, y) = (f64::from(i % 10) * 20.0, f64::from(i / 10) * 20.0);
///     Lot::new(Rect::new((x, y), (x + 20.0, y + 20.0)).to_polygon(), (i == 55).then_some(1900))
/// });
/// let town = LandLots::new(lots.collect(), None)?;
/// let grown = LotGrowth::new(Density::default()).grow(&town, 1900, &[(1920, 10), (1940, 35)].into(), Seed::new(1))?;
/// assert_eq!(grown.built_count_at(1940), 35);
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LotGrowth<M> {
    model: M,
    noise: Noise,
    #[cfg_attr(feature = "serde", serde(rename = "division"))]
    most_area: Option<f64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    excluded: Vec<Grid<bool>>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    periods: Vec<Period>,
}

/// The values that the steering model's parameters have from `step` on.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Period {
    step: usize,
    values: Vec<f64>,
}

impl LotGrowth<MultiFactor> {
    /// Lots steered by all of `model`, as in the study's eq. 8.
    ///
    /// The run takes the model's noise, and its coefficients [change](crate::Factor::changing_at)
    /// at the steps that its factors name. A [`Centre::Centroid`](crate::Centre::Centroid) is fixed
    /// at that of `start`, which is the town [in the year](LandLots::map_at) that the run starts
    /// from. The model's layers must lie on the [grid of the lots](LandLots::grid).
    ///
    /// ```
    /// use urban_field::{Centre, Factor, Grid, LandLots, Length, Lot, LotGrowth, MultiFactor, Seed, geo::Rect};
    ///
    /// let lots = (0..100).map(|i| {
    ///     let (x, y) = (f64::from(i % 10) * 20.0, f64::from(i / 10) * 20.0);
    ///     Lot::new(Rect::new((x, y), (x + 20.0, y + 20.0)).to_polygon(), (i == 55).then_some(1900))
    /// });
    /// let town = LandLots::new(lots.collect(), None)?;
    /// let river = Grid::from_fn(town.grid().frame(), |cell| cell.col == 4);
    /// // The river draws the town in the first step, and no longer from the second on.
    /// let model = MultiFactor::new(Length::Metres(50.0))?
    ///     .with_factor(Factor::centres([Centre::Centroid], 5.0)?)
    ///     .with_factor(Factor::river(river.clone(), 100.0)?.changing_at(2, 0.0)?);
    /// let growth = LotGrowth::of_factors(model, &town.map_at(1900)).excluding(river);
    /// let grown = growth.grow(&town, 1900, &[(1920, 10), (1940, 35)].into(), Seed::new(1))?;
    /// assert_eq!(grown.built_count_at(1940), 35);
    /// # Ok::<(), urban_field::Error>(())
    /// ```
    pub fn of_factors(model: MultiFactor, start: &BuiltMap) -> Self {
        let factors = model.factors();
        let steps = BTreeSet::from_iter(factors.iter().flat_map(|factor| factor.steps_of_change()));
        let period = |step| Period {
            step,
            values: factors.iter().map(|factor| factor.coefficient_at(step)).collect(),
        };
        let (periods, noise) = (steps.into_iter().map(period).collect(), model.noise());
        Self { periods, noise, ..Self::new(model.with_centroid_of(start)) }
    }
}

impl<M: Calibrate> LotGrowth<M> {
    /// Lots steered by `model`, with the default [`Noise`] and no division.
    ///
    /// Each step asks the model afresh for its threshold on the town as it then stands. So the
    /// coefficients are always those of the first period, and a centre that is the town's centroid
    /// moves with the town.
    pub fn new(model: M) -> Self {
        let (excluded, periods) = (Vec::new(), Vec::new());
        Self { model, noise: Noise::default(), most_area: None, excluded, periods }
    }

    /// Keeps the land where `excluded` is true open, such as a river or a reserve. It adds to any
    /// land that is excluded already, and must lie on the [grid of the lots](LandLots::grid).
    ///
    /// A lot is built whole, so it stays vacant if more than half of its cells are excluded.
    /// Otherwise it can be built, and its threshold is the mean over its other cells.
    #[must_use]
    pub fn excluding(mut self, excluded: Grid<bool>) -> Self {
        self.excluded.push(excluded);
        self
    }

    #[cfg(feature = "serde")]
    pub(super) fn with_periods(self, periods: Vec<Period>) -> Result<Self> {
        let mut before = 1;
        for Period { step, values } in &periods {
            check::that(
                "the step of a period",
                *step as f64,
                *step > before,
                "above 1 and rising",
            )?;
            self.model.with_values(values)?;
            before = *step;
        }
        Ok(Self { periods, ..self })
    }

    /// Sets the randomness. A lot has the η of its own cell.
    #[must_use]
    pub fn with_noise(self, noise: Noise) -> Self {
        Self { noise, ..self }
    }

    /// Divides a lot that is about to be built into pieces of at most `square_metres`, by halving
    /// it across its length.
    ///
    /// # Errors
    /// If the area is not positive. A run needs it to be at least that of two cells.
    pub fn with_division(self, square_metres: f64) -> Result<Self> {
        Ok(Self {
            most_area: Some(check::positive("the largest undivided area", square_metres)?),
            ..self
        })
    }

    /// The model that steers.
    pub fn model(&self) -> &M {
        &self.model
    }

    /// The randomness.
    pub fn noise(&self) -> Noise {
        self.noise
    }

    /// The largest undivided area, in square metres, if lots are divided.
    pub fn division(&self) -> Option<f64> {
        self.most_area
    }

    /// Grows the town from its state in the year `start`, at its real pace: by each of `years`, as
    /// many lots are built as really were. Which lots they are is the model's choice.
    ///
    /// # Errors
    /// As for [`grow`](Self::grow).
    pub fn follow_record(
        &self,
        town: &LandLots,
        start: i32,
        years: impl IntoIterator<Item = i32>,
        seed: Seed,
    ) -> Result<LotHistory> {
        self.grow(
            town,
            start,
            &years.into_iter().map(|year| (year, town.built_count_at(year))).collect(),
            seed,
        )
    }

    /// Grows the town from its state in the year `start`. `built_by` gives, for each later year,
    /// the total number of lots that are built by then. Each of its years is one step.
    ///
    /// # Errors
    /// If a year is not after `start`, a number falls or exceeds the lots that can be built, a layer
    /// lies on another grid, or the model fails.
    pub fn grow(
        &self,
        town: &LandLots,
        start: i32,
        built_by: &BTreeMap<i32, usize>,
        seed: Seed,
    ) -> Result<LotHistory> {
        let frame = town.grid().frame();
        if let Some(area) = self.most_area {
            check::within(
                "the largest undivided area",
                area,
                2.0 * frame.cell_size()?.mean_side().powi(2)..=f64::INFINITY,
            )?;
        }
        let known = town.lots().iter().enumerate().map(|(source, lot)| GrownLot {
            lot: Lot::new(lot.outline.clone(), lot.year.filter(|&year| year <= start)),
            source,
            is_piece: false,
        });
        let mut run = LotRun { lots: known.collect(), grid: town.grid().clone() };
        let noise = NoiseSource::new(self.noise, &town.map_at(start))?;

        for (step, (&year, &total)) in (1..).zip(built_by) {
            check::within("a year", year.into(), f64::from(start) + 1.0..=f64::INFINITY)?;
            let built = run.lots.iter().filter(|grown| grown.lot.year.is_some()).count();
            let demand = check::at_least("the number of built lots", total, built)? - built;
            let period = self.periods.iter().rfind(|period| period.step <= step);
            let changed = period.map(|it| self.model.with_values(&it.values)).transpose()?;
            let model = changed.as_ref().unwrap_or(&self.model);
            let values = Vec::from_iter(model.parameters().iter().map(|parameter| parameter.value));
            let chosen = loop {
                let map = run.grid.to_map(|lot| run.lots[lot].lot.year.is_some());
                let map = self.excluded.iter().try_fold(map, BuiltMap::excluding)?;
                let (log_noise, log_threshold) =
                    (noise.log_noise(&map, seed, step), model.terms(&map)?.log_weights(&values)?);
                let chosen = run.lowest(demand, |cells| {
                    let open = || cells.iter().filter(|&&cell| map.get(cell) == Land::Vacant);
                    let count = open().count();
                    if 2 * count < cells.len() {
                        return f64::INFINITY;
                    }
                    let mean = open().map(|&cell| log_threshold[cell]).sum::<f64>() / count as f64;
                    f64::from(log_noise[[cells[0].row, cells[0].col]]) - mean
                });
                if !self.most_area.map_or(Ok(false), |area| run.divide(&chosen, area))? {
                    break chosen;
                }
            };
            if chosen.len() < demand {
                let is_all = built + chosen.len() == run.lots.len();
                let reason = if is_all { "" } else { ", as the other lots must stay open" };
                return Err(Error::OutOfRange {
                    name: "the number of built lots",
                    value: total as f64,
                    allowed: format!("at most {}{reason}", built + chosen.len()),
                });
            }
            chosen.into_iter().for_each(|lot| run.lots[lot].lot.year = Some(year));
        }
        Ok(LotHistory { lots: run.lots, start, crs: frame.crs().cloned() })
    }
}

struct LotRun {
    lots: Vec<GrownLot>,
    grid: LotGrid,
}

impl LotRun {
    /// Up to `count` vacant lots, of the smallest finite `log_ratio`.
    fn lowest(&self, count: usize, log_ratio: impl Fn(&[Cell]) -> f64) -> Vec<usize> {
        let ratios: Vec<f64> = self.grid.lots().iter().map(|cells| log_ratio(cells)).collect();
        let mut vacant: Vec<usize> = (0..ratios.len())
            .filter(|&lot| self.lots[lot].lot.year.is_none() && ratios[lot].is_finite())
            .collect();
        vacant.sort_by(|&a, &b| ratios[a].total_cmp(&ratios[b]));
        vacant.truncate(count);
        vacant
    }

    /// Divides those of `chosen` that are too large, and tells whether there were any.
    fn divide(&mut self, chosen: &[usize], most_area: f64) -> Result<bool> {
        let is_large =
            |grown: &GrownLot| !grown.is_piece && grown.lot.outline.unsigned_area() > most_area;
        let large: Vec<usize> =
            chosen.iter().copied().filter(|&lot| is_large(&self.lots[lot])).collect();
        for &lot in &large {
            let source = self.lots[lot].source;
            let piece = |outline: MultiPolygon| GrownLot {
                lot: Lot::new(outline, None),
                source,
                is_piece: true,
            };
            let mut pieces = divide(&self.lots[lot].lot.outline, most_area).into_iter().map(piece);
            self.lots[lot] =
                pieces.next().unwrap_or_else(|| piece(self.lots[lot].lot.outline.clone()));
            self.lots.extend(pieces);
        }
        if !large.is_empty() {
            self.grid =
                lay_out(self.lots.iter().map(|grown| &grown.lot.outline), self.grid.frame())?;
        }
        Ok(!large.is_empty())
    }
}
