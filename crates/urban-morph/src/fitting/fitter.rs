use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use urban_core::support::{check, parallel};
use urban_core::{Error, Observer, Progress, Result, Seed, Unobserved};

use super::blend::{Prior, steadiness};
use super::grain::Grain;
use super::member::Fit;
use super::momentum::{earned_strength, growth_follows_growth};
use super::record::Period;
use super::sample::Sample;
use super::window::Window;
use super::{
    Blend, Candidate, Contacts, FittedMember, FittedModel, Hazards, Pool, Record, ResponseKind,
    member,
};

/// A landscape's share falls as this power of its skill, when another member has more.
const POWER_OF_LAG: i32 = 4;
/// What a hidden last period says of the tempering counts this much, against what other towns say.
const VOICE_OF_A_PERIOD: f64 = 0.5;
/// A window shows how patchy growth is if it holds this many of the last gains, or half of them.
const LEAST_GAINS_FOR_GRAIN: usize = 1_000;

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
    ///
    /// A [`Landscape`](crate::Landscape) takes its share first: from 48% where the maps were
    /// redrawn between dates to 80% where they were not, and less if another member has more skill.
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
///
/// On a large map, the fit uses a random sample of about 20,000 gained sites and 60,000 others. On
/// one of over 207,000 cells, the search for a [portable](Candidate::portable) model's parameters is
/// made in a *window*, and so is the choice of the range of the realisations' noise. The window is the square of
/// 288 × 288 cells that gained the most. It is enlarged until it holds 5,000 gained sites or half of
/// them all, and is given up if it then covers over two fifths of the map. The models also see 24
/// cells around it. All else uses the whole map.
///
/// A model's terms that change as the town grows are used in forecasts only if the record gives some
/// sign of them, by Schwarz's criterion. Otherwise it keeps the first of them, or none.
///
/// Each model's [skill](FittedMember::skill) is then measured on land that it did not see. The map
/// is cut into square blocks, which are dealt into four groups. Each group in turn is hidden, the
/// coefficients are fitted again on the other three, and the model is scored on the hidden one. The
/// parameters that were found by search keep their values.
///
/// Last, the fit sets the [`Blend`]: how far a forecast trusts the members, and how much momentum
/// it adds. If the record has several periods, the last is hidden to test the one, and each is
/// foretold from the period before it to test the other.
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

/// A fit, with what its pool expects of the last period. A forecast needs that again.
pub(crate) struct Fitted {
    pub(crate) model: FittedModel,
    pub(crate) latest: Hazards,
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
        Ok(self.fit_with_hazards(record, candidates, seed)?.model)
    }

    pub(crate) fn fit_with_hazards(
        &self,
        record: &Record,
        candidates: &[Candidate<'_>],
        seed: Seed,
    ) -> Result<Fitted> {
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

        let window = Window::busiest(record, &periods)?;
        let mut fits = self.fit_each(record, &periods, window.as_ref(), candidates, seed)?;
        let is_searched_in_window = fits.iter().any(|fit| fit.is_of_window);
        let prior = Prior::at(steadiness(record));
        weigh(&mut fits, candidates, self.weighting, prior.landscape_share);
        let tempering = tempering(&fits, prior.blend.tempering);
        let (members, offsets): (Vec<_>, Vec<_>) =
            fits.into_iter().map(|fit| (fit.member, fit.latest_offsets)).unzip();

        let pool = Pool::new(&members, candidates)?;
        let known = members.iter().zip(offsets).filter(|(member, _)| member.weight > 0.0);
        let scores = pool.scores_knowing(last.scene(), &last.sites, known.map(|it| it.1))?;
        let latest = Hazards::given_gains(last, scores)?;
        let mut responses =
            members.iter().filter(|it| it.weight > 0.0).flat_map(|it| &it.responses);
        let follows_town = responses.any(|it| it.kind == ResponseKind::Shape && it.strength > 0.0);
        let blend = Blend {
            tempering,
            nearness: if follows_town { prior.blend.nearness } else { 0.0 },
            momentum: earned_strength(
                record,
                &periods,
                &pool,
                &latest,
                prior.blend.momentum,
                seed,
            )?,
            ..prior.blend
        };
        let model = FittedModel {
            years: record.dates().iter().map(|date| date.year).collect(),
            sites_a_step: periods
                .iter()
                .map(|period| period.gains)
                .sum::<usize>()
                .div_ceil(periods.len()),
            has_momentum: record.lots().is_none() || growth_follows_growth(record, &periods)?,
            cell_size: last.start.cell_size(),
            grain: grain(record, last, window.as_ref(), &latest, tempering, seed.named("grain"))?,
            window: window.filter(|_| is_searched_in_window).map(|it| it.corners),
            blend,
            driver_ranges: Vec::new(),
            members,
        };
        Ok(Fitted { model, latest })
    }

    fn fit_each(
        &self,
        record: &Record,
        periods: &[Period<'_>],
        window: Option<&Window>,
        candidates: &[Candidate<'_>],
        seed: Seed,
    ) -> Result<Vec<Fit>> {
        let (sample, finished) = (Sample::new(record, periods, seed), AtomicUsize::new(0));
        let window = window.and_then(|window| {
            let periods = Vec::from_iter(window.periods());
            (!periods.is_empty()).then(|| Sample::for_search(&window.record, &periods, seed))
        });
        let latest_sites = periods.last().map_or(&[][..], |period| &period.sites);
        let check_in =
            || self.observer.report(Progress::new(finished.load(Relaxed), candidates.len()));
        parallel::try_map_layers(record.last().map.shape().cell_count(), candidates, |candidate| {
            let fit = member::fit(candidate, &sample, window.as_ref(), latest_sites, &check_in)?;
            finished.fetch_add(1, Relaxed);
            check_in().map(|()| fit)
        })
    }
}

/// The grain of the `last` period. The window chooses its range, if it shows enough of that period.
/// It cannot choose the rest, since the busiest land grows in the largest patches.
fn grain(
    record: &Record,
    last: &Period<'_>,
    window: Option<&Window>,
    Hazards(log_rates): &Hazards,
    tempering: f64,
    seed: Seed,
) -> Result<Grain> {
    let fit = |record: &Record, period: &Period<'_>, log_rates: &[f64], known| {
        let scores = log_rates.iter().map(|log_rate| tempering * log_rate).collect();
        Grain::fit(
            period,
            &Hazards::given_gains(period, scores)?,
            &Contacts::of(record),
            known,
            seed,
        )
    };
    let part = window.and_then(|it| Some((&it.record, it.part_of(last, log_rates)?)));
    let part =
        part.filter(|(_, (part, _))| part.gains >= LEAST_GAINS_FOR_GRAIN.min(last.gains / 2));
    let known = part.map(|(record, (part, log_rates))| fit(record, &part, &log_rates, None));
    fit(record, last, log_rates, known.transpose()?)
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

fn weigh(
    fits: &mut [Fit],
    candidates: &[Candidate<'_>],
    weighting: Weighting,
    landscape_share: f64,
) {
    let (mut landscapes, mut others): (Vec<&mut FittedMember>, Vec<_>) = Default::default();
    for (Fit { member, .. }, candidate) in fits.iter_mut().zip(candidates) {
        let stands_apart = candidate.is_landscape() && weighting == Weighting::BySkill;
        if stands_apart { &mut landscapes } else { &mut others }.push(member);
    }
    let share = match [best_skill(&landscapes), best_skill(&others)] {
        [_, 0.0] => 1.0,
        [own, rival] => landscape_share * (own / rival).min(1.0).powi(POWER_OF_LAG),
    };
    divide(share, landscapes, weighting);
    divide(1.0 - share, others, weighting);
}

fn best_skill(members: &[&mut FittedMember]) -> f64 {
    members.iter().map(|member| member.skill).fold(0.0, f64::max)
}

/// Divides `share` of the pool among `members`.
fn divide(share: f64, members: Vec<&mut FittedMember>, weighting: Weighting) {
    let best = best_skill(&members);
    let merit = |member: &FittedMember| match weighting {
        Weighting::Best if member.skill < best => 0.0,
        _ => member.skill.max(0.0).powi(2),
    };
    let total = members.iter().map(|it| merit(it)).sum::<f64>().max(f64::MIN_POSITIVE);
    members.into_iter().for_each(|member| member.weight = share * (merit(member) / total));
}

/// `prior`, corrected by how bold the members were about a last period that they had not seen.
fn tempering(fits: &[Fit], prior: f64) -> f64 {
    let correction =
        |fit: &Fit| Some(fit.member.weight * (fit.slope_on_last_period?.clamp(0.25, 1.25) - prior));
    prior + VOICE_OF_A_PERIOD * fits.iter().filter_map(correction).sum::<f64>()
}
