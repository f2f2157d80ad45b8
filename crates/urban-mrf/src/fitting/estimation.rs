//! Penalised maximum likelihood, in three nested stages.
//!
//! The first finds what all transitions have in common. The second finds how each new class departs
//! from that, and the third how each transition departs from its class. Each departure is drawn
//! towards 0, so whatever has few events behind it stays near the stage above.

use std::collections::BTreeMap;

use urban_core::support::parallel;
use urban_core::support::regression::{Column, Data, Observation, Regression, Validation};
use urban_core::{Observer, Progress, Result};

use super::sample::{Group, Patches};
use super::{LEVELS, LandUseRecord};

/// The precisions of the priors for each event: on what is common, and on a departure.
const COMMON_RIDGE: f64 = 1.0;
const OWN_RIDGE: f64 = 10.0;
/// The priors are on the effect of this much of a window.
const SHARE_A_UNIT: f64 = 1.0 / 3.0;
/// A transition of fewer cells gets no departure of its own.
const LEAST_OWN_CELLS: usize = 10;
/// A regression has a constant for each group, and takes no more groups than this: the largest.
const MOST_GROUPS: usize = 150;

/// Something about a site that its log weight may be linear in. Levels count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    /// Whether none of its neighbours has the new class.
    Apart,
    /// The share of a window that the new class holds.
    New {
        level: usize,
    },
    /// The same for the class that it has now.
    Old {
        level: usize,
    },
    /// The same for one class, whatever the transition is.
    Class {
        class: usize,
        level: usize,
    },
    Layer(usize),
}

/// What one unit of each term adds to the log weight.
#[derive(Clone, Default)]
pub(super) struct Slopes(BTreeMap<Term, f64>);

impl Slopes {
    pub(super) fn get(&self, term: Term) -> f64 {
        self.0.get(&term).copied().unwrap_or(0.0)
    }

    fn add_to(&self, group: &Group, scores: &mut [f64]) {
        for (&term, slope) in &self.0 {
            scores
                .iter_mut()
                .zip(values(group, term))
                .for_each(|(score, value)| *score += slope * value);
        }
    }
}

fn values(group: &Group, term: Term) -> impl Iterator<Item = f64> {
    let values = match term {
        Term::Apart => &group.shares[group.to][0],
        Term::New { level } => &group.shares[group.to][level],
        Term::Old { level } => &group.shares[group.from][level],
        Term::Class { class, level } => &group.shares[class][level],
        Term::Layer(layer) => &group.layers[layer],
    };
    values.iter().map(move |&it| if term == Term::Apart { f64::from(it == 0.0) } else { it.into() })
}

pub(super) struct Estimate {
    pub(super) common: Slopes,
    /// By the position of each class that gains land.
    pub(super) classes: BTreeMap<usize, Departure>,
    /// The held-out gain in log-likelihood over chance for each changed cell.
    pub(super) skill: f64,
    /// The factor on the common part that suits hidden land best, at most 1.
    pub(super) sharpness: f64,
}

/// How one new class departs from what is common.
pub(super) struct Departure {
    pub(super) slopes: Slopes,
    /// How far hidden land bears it out, from 0 to 1.
    pub(super) trust: f64,
    /// The standard error of each class's effect, against the average mix of land.
    pub(super) share_errors: Vec<[f64; LEVELS]>,
    pub(super) layer_errors: Vec<f64>,
    /// The further departure of the transition from each class.
    pub(super) by_source: BTreeMap<usize, Slopes>,
}

/// What the stages share.
struct Estimator<'a> {
    groups: &'a [Group],
    /// Each class's share of the land.
    mix: &'a [f64],
    /// For each layer, the amount on whose effect the prior is.
    layer_units: Vec<f64>,
}

/// One regression, with its columns in the units of their priors.
struct Stage {
    terms: Vec<Term>,
    units: Vec<f64>,
    data: Data,
}

pub(super) fn estimate(
    record: &LandUseRecord,
    groups: &[Group],
    mix: &[f64],
    observer: &dyn Observer,
) -> Result<Estimate> {
    let layer_units =
        (0..record.layer_names.len()).map(|layer| layer_unit(record, layer)).collect();
    let estimator = Estimator { groups, mix, layer_units };
    let mut gaining = Vec::from_iter(groups.iter().map(|group| group.to));
    gaining.sort_unstable();
    gaining.dedup();
    observer.report(Progress::new(0, gaining.len() + 1))?;

    let mut stage = estimator.stage(|_| true, plain_terms().collect(), &[], |_| COMMON_RIDGE);
    // A transition that came as one great patch must not outvote the others.
    let sizes =
        Vec::from_iter(estimator.largest(|_| true).iter().map(|it| it.patches.cells_an_event()));
    stage.data.observations.iter_mut().for_each(|it| it.weight /= sizes[it.period]);
    let (common, validation) = stage.validated();

    let classes = parallel::try_map(gaining.iter().enumerate(), |(done, &class)| {
        observer.report(Progress::new(done + 1, gaining.len() + 1))?;
        Ok::<_, urban_core::Error>((class, estimator.departure(class, &common)))
    })?;
    let (skill, sharpness) = (validation.skill, validation.slope_on_land.min(1.0));
    Ok(Estimate { common, classes: classes.into_iter().collect(), skill, sharpness })
}

fn plain_terms() -> impl Iterator<Item = Term> {
    (0..LEVELS).flat_map(|level| [Term::New { level }, Term::Old { level }]).chain([Term::Apart])
}

/// A layer's standard deviation; for one of 0 and 1, which may mark very little land, a half.
fn layer_unit(record: &LandUseRecord, layer: usize) -> f64 {
    let date = &record.dates[record.dates.len().saturating_sub(2)];
    let values = || date.sites().map(|(index, _)| f64::from(date.layers[layer][index]));
    let count = values().count().max(1) as f64;
    let mean = values().sum::<f64>() / count;
    let deviation = (values().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
    match values().all(|value| value == 0.0 || value == 1.0) {
        true => 0.5,
        false => Some(deviation)
            .filter(|&it| it > (1e-6 * mean.abs()).max(1e-9))
            .unwrap_or(mean.abs().max(1.0)),
    }
}

impl Estimator<'_> {
    fn largest(&self, is_wanted: impl Fn(&Group) -> bool) -> Vec<&Group> {
        let mut groups = Vec::from_iter(self.groups.iter().filter(|group| is_wanted(group)));
        groups.sort_by_key(|group| std::cmp::Reverse(group.patches.cells));
        groups.truncate(MOST_GROUPS);
        groups
    }

    /// `earlier` are the stages from which this one departs.
    fn stage(
        &self,
        is_wanted: impl Fn(&Group) -> bool,
        terms: Vec<Term>,
        earlier: &[&Slopes],
        ridge: impl Fn(Term) -> f64,
    ) -> Stage {
        let groups = self.largest(is_wanted);
        let mut data = Data { periods: groups.len(), ..Data::default() };
        for (period, group) in groups.iter().enumerate() {
            data.observations
                .extend(group.observations.iter().map(|&it| Observation { period, ..it }));
            let mut offsets = vec![0.0; group.observations.len()];
            earlier.iter().for_each(|slopes| slopes.add_to(group, &mut offsets));
            data.offsets.extend(offsets);
        }
        let units = Vec::from_iter(terms.iter().map(|&term| match term {
            Term::Apart => 1.0,
            Term::Layer(layer) => self.layer_units[layer],
            _ => SHARE_A_UNIT,
        }));
        let column = |(&term, unit): (&Term, &f64)| Column {
            values: groups
                .iter()
                .flat_map(|group| values(group, term))
                .map(|it| it / unit)
                .collect(),
            ridge: Some(ridge(term)),
        };
        data.columns = terms.iter().zip(&units).map(column).collect();
        Stage { terms, units, data }
    }

    fn departure(&self, to: usize, common: &Slopes) -> Departure {
        let own = || self.groups.iter().filter(move |group| group.to == to);
        let (patches, layers) =
            (Patches::of(own()), || (0..self.layer_units.len()).map(Term::Layer));
        let pairs = (0..self.mix.len())
            .flat_map(|class| (0..LEVELS).map(move |level| Term::Class { class, level }));
        let terms = plain_terms()
            .filter(|term| !matches!(term, Term::New { .. }))
            .chain(pairs)
            .chain(layers());
        // Classes differ more in how they draw their own kind than in anything else.
        let ridge = |term| match term {
            Term::Class { class, .. } if class == to => 0.5 * OWN_RIDGE * patches.cells_an_event(),
            _ => OWN_RIDGE * patches.cells_an_event(),
        };
        let stage = self.stage(|group| group.to == to, terms.collect(), &[common], ridge);
        let regression = Regression::new(&stage.data);
        let best = regression.best();
        let slopes = stage.slopes(regression.slopes(&best));
        let validation = stage.validation(&slopes, |index| regression.score(&best, index));

        let mut sources = vec![0.0; self.mix.len()];
        own().for_each(|it| sources[it.from] += it.patches.cells as f64 / patches.cells as f64);
        let old_in_mix: f64 = sources.iter().zip(self.mix).map(|(source, mix)| source * mix).sum();
        let contrast = |class: usize, at: usize| {
            stage.combination(|term| match term {
                Term::Class { class: other, level } if level == at => {
                    f64::from(other == class) - self.mix[other]
                }
                Term::Old { level } if level == at => sources[class] - old_in_mix,
                _ => 0.0,
            })
        };
        let contrasts =
            (0..self.mix.len()).flat_map(|class| (0..LEVELS).map(move |level| (class, level)));
        let combinations = contrasts
            .map(|(class, level)| contrast(class, level))
            .chain(layers().map(|layer| stage.combination(|term| f64::from(term == layer))));
        let errors =
            regression.errors_of(&best, &Vec::from_iter(combinations), patches.cells_an_event());
        let (share_errors, layer_errors) = errors.split_at(self.mix.len() * LEVELS);

        let by_source = (0..self.mix.len()).filter_map(|from| {
            let patches = Patches::of(own().filter(|group| group.from == from));
            (patches.cells >= LEAST_OWN_CELLS).then(|| {
                let (terms, ridge) =
                    (plain_terms().chain(layers()).collect(), OWN_RIDGE * patches.cells_an_event());
                let stage = self.stage(
                    |it| [it.from, it.to] == [from, to],
                    terms,
                    &[common, &slopes],
                    |_| ridge,
                );
                let regression = Regression::new(&stage.data);
                (from, stage.slopes(regression.slopes(&regression.best())))
            })
        });
        Departure {
            // A lead that could be luck is believed half as much.
            trust: validation.slope_on_land.min(1.0)
                * if validation.skill > 0.0 { 1.0 } else { 0.5 },
            share_errors: share_errors.as_chunks().0.to_vec(),
            layer_errors: layer_errors.to_vec(),
            by_source: by_source.collect(),
            slopes,
        }
    }
}

impl Stage {
    fn slopes(&self, by_column: Vec<f64>) -> Slopes {
        let slopes = by_column.into_iter().zip(&self.units).map(|(slope, unit)| slope / unit);
        Slopes(self.terms.iter().copied().zip(slopes).collect())
    }

    /// The weights on the columns' coefficients that give this weighted sum of the terms' slopes.
    fn combination(&self, weight: impl Fn(Term) -> f64) -> Vec<f64> {
        self.terms.iter().zip(&self.units).map(|(&term, unit)| weight(term) / unit).collect()
    }

    fn validated(&self) -> (Slopes, Validation) {
        let regression = Regression::new(&self.data);
        let best = regression.best();
        let slopes = self.slopes(regression.slopes(&best));
        let validation = self.validation(&slopes, |index| regression.score(&best, index));
        (slopes, validation)
    }

    /// How much `slopes`, which give these scores, add to the earlier stages on hidden land.
    ///
    /// The groups' constants are held as they were fitted. A rare transition may lie wholly in the
    /// hidden land, and a prediction is told its count in any case.
    fn validation(&self, slopes: &Slopes, score: impl Fn(usize) -> f64) -> Validation {
        let pooled = |offsets: Vec<f64>, columns: Vec<Column>| {
            let observations =
                self.data.observations.iter().map(|&it| Observation { period: 0, ..it });
            Data { periods: 1, observations: observations.collect(), offsets, columns }
        };
        let sites = || 0..self.data.observations.len();
        let mut offsets = Vec::from_iter(sites().map(score));
        let by_column = Vec::from_iter(
            self.terms.iter().zip(&self.units).map(|(&term, unit)| slopes.get(term) * unit),
        );
        for (column, slope) in self.data.columns.iter().zip(&by_column) {
            offsets
                .iter_mut()
                .zip(&column.values)
                .for_each(|(offset, value)| *offset -= slope * value);
        }
        let plain = Data { offsets: self.data.offsets.clone(), ..self.data.on([]) };
        let regression = Regression::new(&plain);
        let best = regression.best();
        let baseline =
            pooled(sites().map(|index| regression.score(&best, index)).collect(), Vec::new());
        let data = pooled(offsets, self.data.columns.clone());
        let regression = Regression::new(&data);
        Validation::beside(&baseline, &data, &regression, &regression.solution_with(&by_column))
    }
}
