use std::ops::RangeInclusive;

use urban_core::support::parallel;
use urban_core::{Error, Length, Result, Seed};

use super::accuracy::Accuracy;
use super::{Allotment, BackwardForward, Forecast, Forecaster, Form, ReliabilityBin};
use crate::fitting::Fitted;
use crate::{Candidate, Comparison, DensityError, FittedModel, Fitter, Record};

/// How well a fit predicted a date that it did not see. See [`Hindcaster`].
///
/// With the `serde` feature it serialises with all its maps, and reads back whole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hindcast {
    /// The fit to all dates but the last.
    pub fitted: FittedModel,
    /// Its forecast of the last.
    pub forecast: Forecast,
    /// The forecast's [consensus](Forecast::consensus), its map of the likeliest sites, compared
    /// with the real map. Cells that were built or excluded at the start are not scored. It counts
    /// cells, even for a record of lots.
    pub comparison: Comparison,
    /// The sites that were both predicted by the consensus and really gained, as a share of those
    /// that were predicted or gained. It is 1 for a perfect prediction.
    ///
    /// If the last map has nodata of its own, the likeliest of the sites that it shows are scored,
    /// as they are for the two baselines below.
    pub figure_of_merit: f64,
    /// The figure of merit of a baseline that builds sites at random.
    pub random_figure_of_merit: f64,
    /// The figure of merit of a baseline that builds the sites nearest to a built one.
    pub nearest_figure_of_merit: f64,
    /// The 90% interval of the figure of merit less that of building at random. The model has shown
    /// skill if all of it is above 0.
    ///
    /// A patch of new sites is hit or missed as a whole, so the interval rests on how the hits vary
    /// between blocks of land that are wider than a patch, or as wide as leaves about eight of them.
    pub skill_interval: RangeInclusive<f64>,
    /// The same for the figure of merit less that of building nearest to a built site.
    pub lead_interval: RangeInclusive<f64>,
    /// The mean probability of the consensus's new sites, over the share of them that was really
    /// built. Above 1 the probabilities were too bold. It is `None` if none was built.
    pub calibration: Option<f64>,
    /// The same comparison for sites of each level of probability, from the least likely up.
    pub reliability: Vec<ReliabilityBin>,
    /// The area under the ROC curve: how often a gained site was given a higher probability than a
    /// site that stayed vacant. Guessing scores 0.5. It is `None` if every vacant site was gained.
    pub roc_area: Option<f64>,
    /// How far the consensus's local densities are from the real ones, at a range of one cell.
    pub density_error: DensityError,
    /// The form of the real map.
    pub real_form: Form,
    /// The form of each of the [samples](Forecast::samples) of the forecast.
    pub sample_forms: Vec<Form>,
    /// A check that the first [reversible](Candidate::reversible) candidate agrees with itself, or
    /// `None` if there is no such candidate. It is made on the last map that was fitted, with as
    /// many cells as the last fitted period added, or half of the town if that is fewer.
    pub backward_forward: Option<BackwardForward>,
}

/// Tests models on a town's past. It fits them on all the dates of a [`Record`] but the last,
/// predicts the last, and scores the prediction against the real map. Such a test is called a
/// *hindcast*.
///
/// The prediction is told how many sites were gained in the last period, and nothing else about the
/// last map.
///
/// ```
/// use urban_core::{Demand, GrowthModel, Proximity};
/// use urban_morph::{BuiltMap, Candidate, DatedMap, Hindcaster, Record, Seed, Shape};
///
/// let town = Proximity::new(3.0)?.grow(&BuiltMap::central_cell(Shape::square(80)?), Demand::schedule([500, 300, 300]), Seed::new(1))?;
/// let record = Record::new([2000, 2010, 2020].into_iter().zip(town.maps().skip(1)).map(|(year, map)| DatedMap::new(year, map)))?;
///
/// let candidates = [Candidate::new("proximity", Proximity::default())];
/// let hindcast = Hindcaster::new().hindcast(&record, &candidates, Seed::new(1))?;
/// assert!(hindcast.figure_of_merit > 2.0 * hindcast.random_figure_of_merit);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Hindcaster<'a> {
    fitter: Fitter<'a>,
    forecaster: Forecaster<'a>,
}

impl<'a> Hindcaster<'a> {
    /// With the default [`Fitter`] and [`Forecaster`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how the earlier dates are fitted.
    #[must_use]
    pub fn with_fitter(self, fitter: Fitter<'a>) -> Self {
        Self { fitter, ..self }
    }

    /// Sets how the last is predicted.
    #[must_use]
    pub fn with_forecaster(self, forecaster: Forecaster<'a>) -> Self {
        Self { forecaster, ..self }
    }

    /// Fits, predicts and scores.
    ///
    /// # Errors
    /// If there are under three dates or no growth in the last period, or as for [`Fitter::fit`]
    /// and [`Forecaster::forecast`].
    pub fn hindcast(
        &self,
        record: &Record,
        candidates: &[Candidate<'_>],
        seed: Seed,
    ) -> Result<Hindcast> {
        record.check_dates(3, "a hindcast")?;
        let (real, gains) = (&record.last().map, record.periods().next_back().map(|it| it.gains));
        let (Some(gains @ 1..), Some(known)) = (gains, record.without_last()) else {
            return Err(Error::BadRecord {
                reason: format!(
                    "there is no growth in the last period, up to {}, to predict",
                    record.last().year
                ),
            });
        };
        // The stages are in the order that holds the least in memory at one time.
        let Fitted { model: fitted, latest } =
            self.fitter.fit_with_hazards(&known, candidates, seed)?;
        let forecaster = self.forecaster.clone().until(record.last().year);
        let (cells, demand) = (real.shape().cell_count(), Allotment::Whole(gains));
        let (backward_forward, forecast) = parallel::join_layers(
            cells,
            || backward_forward(&known, &fitted, candidates, seed),
            || forecaster.meet_knowing(Some(latest), &fitted, &known, candidates, demand, seed),
        );
        let (forecast, backward_forward) = (forecast?, backward_forward?);
        drop(known);
        let (mut forms, accuracy) = parallel::join_layers(
            cells,
            || Form::of_each(&Vec::from_iter(forecast.samples.iter().chain([real]))),
            || Accuracy::of(record, &forecast),
        );
        let accuracy = accuracy?;
        Ok(Hindcast {
            skill_interval: accuracy.skill_interval,
            lead_interval: accuracy.lead_interval,
            calibration: accuracy.calibration,
            reliability: accuracy.reliability,
            comparison: accuracy.comparison,
            figure_of_merit: accuracy.figure_of_merit,
            random_figure_of_merit: accuracy.of_random,
            nearest_figure_of_merit: accuracy.of_nearest,
            roc_area: accuracy.roc_area,
            density_error: DensityError::of(real, &forecast.consensus, Length::Cells(1.0))?,
            real_form: forms.swap_remove(forecast.samples.len()),
            sample_forms: forms,
            backward_forward,
            fitted,
            forecast,
        })
    }
}

fn backward_forward(
    known: &Record,
    fitted: &FittedModel,
    candidates: &[Candidate<'_>],
    seed: Seed,
) -> Result<Option<BackwardForward>> {
    let (map, before) = (&known.last().map, &known.dates()[known.dates().len() - 2].map);
    let cells = map.built_count().saturating_sub(before.built_count()).min(map.built_count() / 2);
    let reversible =
        candidates.iter().zip(fitted.members()).find(|(candidate, _)| candidate.is_reversible);
    let model = reversible.map(|(it, member)| it.model(&member.values(), known.last().year));
    let model = model.transpose()?.flatten();
    model.map(|model| BackwardForward::of(model.as_ref(), map, cells, seed)).transpose()
}
