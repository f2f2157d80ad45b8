use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use urban_core::support::{check, parallel};
use urban_core::{Error, Observer, Progress, Result, Seed, Unobserved};

use super::grain::Grain;
use super::momentum::growth_follows_growth;
use super::record::Period;
use super::sample::Sample;
use super::{Candidate, FittedMember, FittedModel, Hazards, Pool, Record, member};

/// How much each fitted candidate counts in a forecast.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Weighting {
    /// Each counts in proportion to the square of its [skill](FittedMember::skill), which is how
    /// much better than chance it did. Models that are about as good count about as much, since the
    /// best on one period is often not the best on the next.
    #[default]
    BySkill,
    /// Only the most skilful counts.
    Best,
}

/// Finds the parameters with which growth models best explain a real town, and decides how much
/// each model should count in a forecast.
///
/// It takes a [`Record`] of the town's maps and some [`Candidate`] models. It returns a
/// [`FittedModel`], which has one [`FittedMember`] for each candidate.
///
/// The fit is by maximum likelihood: it chooses the values under which the growth that really
/// happened is the most probable. In each period, a vacant site is taken to be gained with
/// probability 1 − exp(−C·w). Here w is the model's weight for the site on the map at the period's
/// start, and C is fitted for each period, so that a model is judged on where the town grew and not
/// on how much. A parameter that multiplies a [term](urban_core::Terms) of ln w is found by
/// Newton's method and gets a standard error. The others are found by a search over their ranges.
/// On a large map, the fit uses a random sample of about 20,000 gained sites and 60,000 others.
///
/// Each model's [skill](FittedMember::skill) is then measured on land that it did not see. The map
/// is cut into square blocks, which are dealt into four groups. Each group in turn is hidden, the
/// coefficients are fitted again on the other three, and the model is scored on the hidden one. The
/// parameters that were found by search keep their values.
///
/// On land lots, the fit also decides whether forecasts [have momentum](FittedModel::has_momentum).
///
/// ```
/// use urban_core::{Demand, GrowthModel, Proximity};
/// use urban_morph::{BuiltMap, Candidate, DatedMap, Fitter, Record, Seed, Shape};
///
/// let town = Proximity::new(3.0)?.grow(&BuiltMap::central_cell(Shape::square(100)?), Demand::cells(1_500), Seed::new(1))?;
/// let record = Record::new((2000..).zip(town.maps()).skip(5).map(|(year, map)| DatedMap::new(year, map)))?;
///
/// let candidates = [Candidate::new("proximity", Proximity::default())];
/// let fitted = Fitter::new().fit(&record, &candidates, Seed::new(1))?;
/// assert!((fitted.members()[0].estimates[0].value - 3.0).abs() < 0.2);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Fitter<'a> {
    weighting: Weighting,
    observer: &'a dyn Observer,
}

impl Default for Fitter<'_> {
    fn default() -> Self {
        Self { weighting: Weighting::default(), observer: &Unobserved }
    }
}

impl<'a> Fitter<'a> {
    /// A fitter that weights the candidates [by skill](Weighting::BySkill).
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how much each candidate counts in a forecast.
    #[must_use]
    pub fn with_weighting(self, weighting: Weighting) -> Self {
        Self { weighting, ..self }
    }

    /// Reports finished candidates to `observer`.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Fits each of `candidates` to every period of `record` that starts with something built, and
    /// in which some but not all of the vacant sites are gained.
    ///
    /// # Errors
    /// If there is no such period, no candidate or two of one name, a parameter's range cannot be
    /// searched, a model fails, or the observer cancels.
    pub fn fit(
        &self,
        record: &Record,
        candidates: &[Candidate<'_>],
        seed: Seed,
    ) -> Result<FittedModel> {
        record.check_dates(2, "a fit")?;
        candidates
            .iter()
            .flat_map(Candidate::parameters)
            .try_for_each(urban_core::Parameter::check)?;
        let names: std::collections::BTreeSet<&str> =
            candidates.iter().map(Candidate::name).collect();
        check::at_least(
            "the number of distinct candidates' names",
            names.len(),
            candidates.len().max(1),
        )?;
        let periods: Vec<Period<'_>> = record.periods().filter(Period::is_informative).collect();
        let Some(last) = periods.last() else { return Err(uninformative(record)) };

        let (sample, finished) = (Sample::new(&periods, seed), AtomicUsize::new(0));
        let check_in =
            || self.observer.report(Progress::new(finished.load(Relaxed), candidates.len()));
        let mut members = parallel::try_map(candidates, |candidate| {
            let member = member::fit(candidate, &sample, &check_in)?;
            finished.fetch_add(1, Relaxed);
            check_in().map(|()| member)
        })?;
        weigh(&mut members, self.weighting);

        let hazards = Hazards::of_period(last, &Pool::new(&members, candidates)?)?;
        Ok(FittedModel {
            years: record.dates().iter().map(|date| date.year).collect(),
            sites_a_step: periods
                .iter()
                .map(|period| period.gains)
                .sum::<usize>()
                .div_ceil(periods.len()),
            has_momentum: record.lots().is_none() || growth_follows_growth(record, &periods)?,
            cell_size: last.start.cell_size(),
            grain: Grain::fit(last, &hazards, seed.named("grain"))?,
            members,
        })
    }
}

impl fmt::Debug for Fitter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fitter").field("weighting", &self.weighting).finish_non_exhaustive()
    }
}

fn uninformative(record: &Record) -> Error {
    let (first, last) = (record.dates()[0].year, record.last().year);
    let reason = match record.periods().find(|period| period.gains > 0) {
        None => format!("there is no growth from {first} to {last} to learn from"),
        Some(period) if period.start.built_count() == 0 => {
            "nothing is built at the start of the only period with growth".into()
        }
        Some(_) => "all the vacant land is built in one period, so no place is favoured".into(),
    };
    Error::BadRecord { reason }
}

fn weigh(members: &mut [FittedMember], weighting: Weighting) {
    let best = members.iter().map(|member| member.skill).fold(0.0, f64::max);
    let merit = |member: &FittedMember| match weighting {
        Weighting::Best if member.skill < best => 0.0,
        _ => member.skill.max(0.0).powi(2),
    };
    let total = members.iter().map(merit).sum::<f64>().max(f64::MIN_POSITIVE);
    members.iter_mut().for_each(|member| member.weight = merit(member) / total);
}
