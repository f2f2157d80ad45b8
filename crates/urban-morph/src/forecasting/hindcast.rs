use urban_core::support::parallel;
use urban_core::{Error, Length, Result, Seed, distance_transform};

use super::scores::Ranking;
use super::{BackwardForward, Forecast, Forecaster, Form};
use crate::{Candidate, Comparison, DensityError, FittedModel, Fitter, Record};

/// Under this many gained sites, a figure of merit is mostly luck.
const FEW_SITES: usize = 200;
/// A difference in hits counts from this many of its standard deviations.
const CLEAR_LEAD: f64 = 2.0;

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
    /// with the real map. Cells that were built at the start are not scored. It counts cells, even
    /// for a record of lots.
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
        let (real, hidden) =
            (&record.last().map, record.periods().next_back().filter(|period| period.gains > 0));
        let (Some(hidden), Some(known)) = (hidden, record.without_last()) else {
            return Err(Error::BadRecord {
                reason: format!(
                    "there is no growth in the last period, up to {}, to predict",
                    record.last().year
                ),
            });
        };
        let fitted = self.fitter.fit(&known, candidates, seed)?;
        let forecast = self.forecaster.forecast(&fitted, &known, candidates, hidden.gains, seed)?;

        let [start_sites, real_sites, chosen_sites] =
            [hidden.start, real, &forecast.consensus].map(|map| record.one_cell_a_site(map));
        let start_sites = start_sites?;
        let rank_by = |layer: Option<&[f64]>, sign: f64| {
            Ranking::new(
                hidden.sites.iter().map(|&site| layer.map_or(0.0, |layer| sign * layer[site])),
                &hidden.is_gained,
            )
        };
        let distances = distance_transform(start_sites.built().view(), real.cell_size());
        let mut forms = parallel::map(forecast.samples.iter().chain([real]), Form::of);

        let by_sites = Comparison::of_gains(&start_sites, &real_sites?, &chosen_sites?)?;
        // Growth on excluded land is missed by every ranking alike.
        let unreachable = (by_sites.hits + by_sites.misses).saturating_sub(hidden.gains);
        let merit = |ranking: &Ranking| ranking.figure_of_merit(unreachable).unwrap_or(0.0);
        let by_probability = rank_by(forecast.probability.values().as_slice(), 1.0);
        let is_all_seen = hidden.sites.len() == known.vacant_sites(hidden.start).len();
        Ok(Hindcast {
            comparison: Comparison::of_gains(hidden.start, real, &forecast.consensus)?,
            figure_of_merit: if is_all_seen {
                by_sites.figure_of_merit.unwrap_or(0.0)
            } else {
                merit(&by_probability)
            },
            random_figure_of_merit: merit(&rank_by(None, 1.0)),
            nearest_figure_of_merit: merit(&rank_by(
                distances.as_ref().and_then(|layer| layer.as_slice()),
                -1.0,
            )),
            roc_area: by_probability.roc_area(),
            density_error: DensityError::of(real, &forecast.consensus, Length::Cells(1.0))?,
            real_form: forms.swap_remove(forecast.samples.len()),
            sample_forms: forms,
            backward_forward: backward_forward(&known, &fitted, candidates, seed)?,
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
    reversible
        .map(|(candidate, member)| {
            BackwardForward::of(candidate.model(&member.values())?.as_ref(), map, cells, seed)
        })
        .transpose()
}

impl Hindcast {
    /// How far to trust the model, in a few plain sentences.
    ///
    /// They quote the share of the predicted sites that were really built, which is 2F / (1 + F) for
    /// a figure of merit F. A lead over a baseline counts as clear once the difference in hits is
    /// twice the square root of their sum. A figure of merit says little by itself, since it is
    /// higher wherever more of the open land is built: compare it with the baselines'.
    pub fn verdict(&self) -> Vec<String> {
        let right = |merit: f64| (200.0 * merit / (1.0 + merit)).round();
        let (ours, nearest) = (self.figure_of_merit, self.nearest_figure_of_merit);
        let hits = |merit: f64| self.forecast.demand as f64 * 2.0 * merit / (1.0 + merit);
        let lead_over =
            |other: f64| (hits(ours) - hits(other)) / (hits(ours) + hits(other)).sqrt().max(1.0);
        let mut sentences = vec![format!(
            "Of every 100 new sites in the consensus map, {} were really built, against {} for building next to the town and {} by chance.",
            right(ours),
            right(nearest),
            right(self.random_figure_of_merit),
        )];
        sentences.push(String::from(match lead_over(nearest) {
            _ if lead_over(self.random_figure_of_merit) < CLEAR_LEAD => "The model did no better than chance; do not rely on it here.",
            lead if lead > CLEAR_LEAD => "The model knows clearly more than that the town grows at its edge.",
            lead if lead < -CLEAR_LEAD => "The model did worse than building next to the town; do not rely on it here.",
            _ => "The model is too close to building next to the town to be sure that it does better or worse.",
        }));
        if right(ours) < 50.0 {
            sentences.push(
                "Most single sites are wrong: read the probability map by district, not by cell."
                    .into(),
            );
        }
        if self.forecast.demand < FEW_SITES {
            sentences.push(format!(
                "Only {} sites were gained, so these scores owe much to luck.",
                self.forecast.demand
            ));
        }
        sentences.push("In this test the amount of growth was given, and it covers one period. A forecast must also guess the amount, and supposes that the town goes on as it has.".into());
        sentences
    }
}
