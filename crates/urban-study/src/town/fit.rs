//! Fitting the model of a town to a real district.

use urban_core::support::parallel;
use urban_core::{Observer, Progress, Seed, Tunable};
use urban_morph::{Experiment, Optimiser};
use urban_town::Error::{Cramped, NoRoom};
use urban_town::{Site, Town, TownGrowth};

use super::TownForm;
use super::district::RealDistrict;
use super::guess::Guess;
use crate::{Error, Outputs, Result, StreetFit, rounded};

/// The towns that the searches for the streets and for the fabric may grow.
const STREET_RUNS: usize = 120;
const FABRIC_RUNS: usize = 200;
/// The most buildings in the towns that size the footprints, that are searched, and that are steered.
const SIZING: usize = 150;
const SEARCHING: usize = 1_200;
const STEERING: usize = 25_000;
const STEERING_ROUNDS: usize = 8;
/// A round of steering grows about this many buildings, and the choice of the likeness this many.
const BUILDINGS_A_ROUND: usize = 8_000;
const BUILDINGS_TO_CHOOSE: usize = 60_000;
const MOST_TOWNS: usize = 64;

/// How a gap in one measure counts.
#[derive(Clone, Copy)]
enum Gap {
    /// This difference adds 1 to the loss.
    Difference(f64),
    /// This logarithm of a ratio does, once the `floor` is added to both values.
    Ratio { log: f64, floor: f64 },
}

const fn ratio(log: f64, floor: f64) -> Gap {
    Gap::Ratio { log, floor }
}

/// One for each of [`TownForm::measures`].
const GAPS: [Gap; 15] = [
    Gap::Difference(0.03),
    Gap::Difference(0.1),
    ratio(0.3, 1.0),
    ratio(0.07, 0.0),
    ratio(0.1, 0.0),
    Gap::Difference(0.3),
    ratio(0.2, 0.01),
    ratio(0.5, 1.0),
    ratio(0.5, 1.0),
    ratio(0.5, 0.02),
    ratio(0.2, 0.0),
    ratio(0.2, 0.0),
    ratio(1.0, 1.0),
    ratio(0.5, 1.0),
    ratio(0.5, 1.0),
];

/// A measure that the real district has and a town lacks counts as this many gaps.
const LACKING: f64 = 3.0;

impl Gap {
    fn between(self, real: f64, ours: f64) -> f64 {
        match self {
            Self::Difference(unit) => (ours - real) / unit,
            Self::Ratio { log, floor } => {
                ((ours.max(0.0) + floor) / (real.max(0.0) + floor)).ln() / log
            }
        }
    }
}

fn loss(real: &TownForm, ours: impl Iterator<Item = Option<f64>>) -> f64 {
    let gaps = real.measures().zip(ours).zip(GAPS).filter_map(|(((_, real), ours), gap)| {
        real.map(|real| ours.map_or(LACKING, |ours| gap.between(real, ours)))
    });
    gaps.map(|gap| gap * gap).sum::<f64>().sqrt()
}

fn loss_of(real: &TownForm, ours: &TownForm) -> f64 {
    loss(real, ours.measures().map(|(_, value)| value))
}

/// The streets are fitted first, and the fabric is then searched for on small towns. Last, towns of as
/// many `buildings` as are wanted steer the measures that matter most.
pub(super) fn fit(
    real: &RealDistrict,
    buildings: usize,
    observer: &dyn Observer,
    seed: Seed,
) -> Result<TownGrowth> {
    let (outputs, form) = (Outputs::none().observed_by(observer), &real.form);
    let streets = StreetFit::new().with_runs(STREET_RUNS).run(
        &real.survey,
        &outputs,
        seed.named("streets"),
    )?;
    let first = Guess::new(streets.model.rules_at(1), form);

    let sized =
        |guess: &Guess, seed: Seed| guess.resized(form, trial(guess, SIZING, seed).as_slice());
    let names = form.measures().map(|(name, _)| name);
    let experiment = Experiment::of_model("town", first, names, |guess, seed| {
        let town = trial(&sized(guess, seed), form.buildings.min(SEARCHING), seed);
        Ok(town
            .map_or(vec![None; GAPS.len()], |it| it.measures().map(|(_, value)| value).collect()))
    })?;
    let optimiser = Optimiser::new(FABRIC_RUNS)?.with_scoring_runs(2)?.observed_by(observer);
    let lost = |ours: &[Option<f64>]| {
        ours.iter().any(Option::is_some).then(|| loss(form, ours.iter().copied()))
    };
    let found = optimiser.minimise(&experiment, lost, seed.named("fabric"))?;

    let mut guess = sized(&first.with_values(&found.values)?, seed);
    let (mut best, mut least, buildings) = (guess, f64::INFINITY, buildings.min(STEERING));
    for round in 0..STEERING_ROUNDS {
        let seeds = (0..(BUILDINGS_A_ROUND / buildings).clamp(2, MOST_TOWNS))
            .map(|it| seed.child(round).child(it));
        let towns = Vec::from_iter(
            parallel::map(seeds, |seed| trial(&guess, buildings, seed)).into_iter().flatten(),
        );
        let mean = towns.iter().map(|town| loss_of(form, town)).sum::<f64>() / towns.len() as f64;
        if mean < least {
            (best, least) = (guess, mean);
        }
        guess = guess.steered(form, &towns);
        observer.report(Progress::new(round + 1, STEERING_ROUNDS))?;
    }
    Ok(best.model()?)
}

/// `None` if the guess leaves no room for its buildings.
fn trial(guess: &Guess, buildings: usize, seed: Seed) -> Option<TownForm> {
    TownForm::of(&guess.model().ok()?.grow(&Site::open(), buildings, seed).ok()?).ok()
}

/// The seed, of some that follow `first`, whose town is most like the real district.
pub(super) fn likeliest_seed(
    real: &TownForm,
    buildings: usize,
    first: Seed,
    grow: impl Fn(Seed) -> Result<Town> + Sync + Send,
) -> Result<Seed> {
    let count = (BUILDINGS_TO_CHOOSE / buildings).min(MOST_TOWNS) as u64;
    let seeds = Vec::from_iter((0..count).map(|it| Seed::new(first.number().wrapping_add(it))));
    let losses = parallel::try_map(&seeds, |&seed| match grow(seed) {
        // Another seed may fit the site.
        Err(Error::Town(NoRoom { .. } | Cramped { .. })) => Ok(f64::INFINITY),
        town => TownForm::of(&town?).map(|it| loss_of(real, &it)),
    })?;
    let best = (0..seeds.len()).min_by(|&a, &b| losses[a].total_cmp(&losses[b]));
    Ok(best.map_or(first, |it| seeds[it]))
}

/// A sentence about the chief measures that `ours` misses, if there are any.
pub(super) fn shortfall(real: &TownForm, ours: &TownForm) -> Option<String> {
    let miss =
        |name: &str, measure: fn(&TownForm) -> Option<f64>, is_near: fn(f64, f64) -> bool| {
            let (real, ours) = (measure(real)?, measure(ours));
            let sentence = || {
                format!(
                    "{name} is {} against the real {}",
                    ours.map_or("undefined".into(), rounded),
                    rounded(real)
                )
            };
            (!ours.is_some_and(|ours| is_near(real, ours))).then(sentence)
        };
    let missed = [
        miss("the organic ratio", |it| it.organic_ratio, |real, ours| (ours - real).abs() <= 0.08),
        miss("the built share", |it| it.built_share, |real, ours| (ours / real - 1.0).abs() <= 0.2),
        miss(
            "the median footprint",
            |it| it.median_footprint_m2,
            |real, ours| (ours / real).max(real / ours) <= 1.3,
        ),
    ];
    let missed = Vec::from_iter(missed.into_iter().flatten()).join("; ");
    (!missed.is_empty()).then(|| format!("the likeness misses the real district: {missed}"))
}
