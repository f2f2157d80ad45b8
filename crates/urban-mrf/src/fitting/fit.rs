use std::collections::BTreeMap;

use urban_core::{Observer, Seed, Unobserved};

use super::estimation::{Estimate, Slopes, Term, estimate};
use super::interaction::energy_of_a_window;
use super::record::unusable;
use super::sample::{self, Patches};
use super::weighing::Blend;
use super::{Interaction, LEVELS, LandUseRecord, LayerResponse, TransitionCounts, ease, rounded};
use crate::energy::Count;
use crate::land_use::Terms;
use crate::{LandUse, Result, Role, Scenario, Transition};

/// The random field as it was learnt from a place's dated maps of land use.
///
/// Its core is a [`Scenario`] with a selectivity of 1, which you can read, edit and grow. That holds
/// the inhibition for each pair of classes in windows of 3, 9, 27 and 81 cells a side, each class's
/// isolation and response to the layers, and what each transition adds to these.
///
/// The fit is by penalised maximum likelihood. In each period, a cell takes a transition at a rate
/// that is proportional to exp(−E), where E is its energy on the map at the period's start. So the
/// estimates are truest where a period is short enough for its changes not to steer each other. A
/// transition is drawn towards the rules of its new class, and those towards what all classes have
/// in common. Rare classes thus borrow from common ones, and a transition that never occurs still
/// has rules.
///
/// A [prediction](Self::predict) does not trust the core fully, since the next period is never quite
/// like the fitted ones. It tempers the energies, by more where they failed on blocks of land that
/// were hidden from the fit. It then favours cells that lie near their new class, that have changed
/// lately, or that lie among recent change.
///
/// Time and memory grow in proportion to the cells times the classes.
///
/// ```
/// use urban_mrf::*;
///
/// // A town that keeps to its own edge, at two dates.
/// let classes = [LandUse::changing("field", 0), LandUse::changing("town", 1).with_isolation(0.02)?];
/// let truth = Scenario::of_transitions(1.0, classes.clone(), [Transition::new("field", "town", 300)])?;
/// let before = Landscape::new(Grid::from_fn(Shape::square(90)?, |it| u8::from(it.row % 15 + it.col % 15 < 4)));
/// let after = LandUseModel::new(&truth, &before)?.grow_classes(truth.demand(), Seed::new(1))?.last();
/// let record = LandUseRecord::new(classes, [(2000, before), (2010, after.into())])?;
///
/// let fit = LandUseFit::of(&record, Seed::new(1))?;
/// assert!(fit.skill() > 0.0);
/// let next = fit.predict(&record, &record.projected(10)?, Seed::new(1))?;
/// let chance_of_town = next.probability(1);
/// # Ok::<(), urban_mrf::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LandUseFit {
    years: Vec<i32>,
    /// The side of a cell, in metres.
    pub(super) cell_side: f64,
    skill: f64,
    /// The cells in a typical patch of change.
    pub(super) patch_size: f64,
    pub(super) blend: Blend,
    pub(super) common: Common,
    pub(super) scenario: Scenario,
    /// By the name of each class.
    pub(super) evidence: BTreeMap<String, Evidence>,
    #[cfg_attr(feature = "serde", serde(rename = "observed"))]
    transitions: TransitionCounts,
}

urban_core::checked_deserialize!(LandUseFit {
    years: Vec<i32>,
    cell_side: f64,
    skill: f64,
    patch_size: f64,
    blend: Blend,
    common: Common,
    scenario: Scenario,
    evidence: BTreeMap<String, Evidence>,
    #[serde(rename = "observed")]
    transitions: TransitionCounts,
});

#[cfg(feature = "serde")]
impl urban_core::Stored for LandUseFit {
    const FORMAT: &'static str = "urban-land-use-fit";
    const VERSION: u32 = 1;
}

/// The rules that all transitions share. The scenario's include them.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Common {
    pub(super) isolation: f64,
    /// That of the new class on itself.
    pub(super) inhibition: [f64; LEVELS],
    pub(super) resistance: [f64; LEVELS],
}

/// What the record showed of one class.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Evidence {
    /// Its share of the land.
    cover: f64,
    /// How far hidden land bore out its own rules, from 0 to 1.
    pub(super) trust: f64,
    /// By the class that is replaced.
    ease: BTreeMap<String, f64>,
    inhibition_errors: BTreeMap<String, [f64; LEVELS]>,
    suitability_errors: BTreeMap<String, f64>,
}

impl LandUseFit {
    /// Fits the model to every period of `record`. The seed picks the cells that are looked at, if
    /// there are many.
    ///
    /// # Errors
    /// If the record has one date, or no cell that may change does so.
    pub fn of(record: &LandUseRecord, seed: Seed) -> Result<Self> {
        Self::of_observed(record, &Unobserved, seed)
    }

    /// [`of`](Self::of), reporting to `observer`.
    ///
    /// # Errors
    /// As for [`of`](Self::of), or if the observer cancels.
    pub fn of_observed(
        record: &LandUseRecord,
        observer: &dyn Observer,
        seed: Seed,
    ) -> Result<Self> {
        let years = record.years();
        let [.., before, last] = years[..] else {
            return Err(unusable("it has one date, and a fit needs two or more".into()));
        };
        let periods = record.transitions();
        let transitions = periods.iter().flat_map(TransitionCounts::iter).fold(
            TransitionCounts::new(),
            |sum, it| {
                let cells = sum.get(it.from, it.to) + it.cells;
                sum.with(it.from, it.to, cells)
            },
        );
        if transitions.total() == 0 {
            return Err(unusable(format!(
                "no cell changes from {} to {last}, outside any excluded land and fixed classes, so there is nothing to learn from",
                years[0]
            )));
        }
        let (groups, mix) = (sample::groups(record, seed), mix(record));
        let found = estimate(record, &groups, &mix, observer)?;
        let next = record
            .projected((last.abs_diff(before) as usize).min(super::projection::MOST_YEARS))?;
        let demands = if next.total() > 0 { &next } else { &transitions };
        Ok(Self {
            years,
            cell_side: rounded(record.frame.cell_size()?.mean_side()),
            skill: rounded(found.skill),
            patch_size: rounded(Patches::of(&groups).cells_an_event()),
            blend: Blend::tempered(found.sharpness),
            common: Common {
                isolation: isolation(&[&found.common]),
                inhibition: by_level(|level| found.common.get(Term::New { level })),
                resistance: by_level(|level| found.common.get(Term::Old { level })),
            },
            scenario: scenario(record, &found, &transitions, demands)?,
            evidence: evidence(record, &found, &mix),
            transitions,
        })
    }

    /// The core of the model. Its demands are those [projected](LandUseRecord::projected) for one
    /// more period as long as the last.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The years that were fitted.
    pub fn years(&self) -> &[i32] {
        &self.years
    }

    /// The changes in all the fitted periods together.
    pub fn transitions(&self) -> &TransitionCounts {
        &self.transitions
    }

    /// How much better than chance the rules that all transitions share did on hidden blocks of
    /// land, as a gain in log-likelihood for each patch of change. It is 0 if the gain could be luck.
    pub fn skill(&self) -> f64 {
        self.skill
    }

    /// The yearly rate at which an average cell with the code `from` passes to the class with the
    /// code `to`. It is above 0 even if the record never shows that transition, and is `None` only
    /// if there can be no such transition.
    pub fn ease(&self, from: u8, to: u8) -> Option<f64> {
        self.evidence.get(self.name(to)?)?.ease.get(self.name(from)?).copied()
    }

    /// How each class acts at each level on each class that gained land.
    pub fn interactions(&self) -> Vec<Interaction> {
        let (mut found, classes) = (Vec::new(), self.scenario.classes());
        for (class, evidence, ways) in self.gains() {
            let xi = |class: u8, level: usize| -> f64 {
                let own = |terms: &Terms| terms.inhibition.get(&Count { class, level }).copied();
                ways.iter().map(|(share, terms)| share * own(terms).unwrap_or(0.0)).sum()
            };
            let cover =
                |class: &LandUse| self.evidence.get(class.name()).map_or(0.0, |it| it.cover);
            let usual: [f64; LEVELS] = std::array::from_fn(|at| {
                (0..).zip(classes).map(|(position, it)| cover(it) * xi(position, at + 1)).sum()
            });
            for (position, source) in (0..).zip(classes) {
                let errors = evidence.inhibition_errors.get(source.name()).into_iter().flatten();
                found.extend((1..).zip(errors).map(|(level, &standard_error)| Interaction {
                    class: class.name().into(),
                    source: source.name().into(),
                    level,
                    inhibition: rounded(xi(position, level) - usual[level - 1]),
                    standard_error,
                }));
            }
        }
        found
    }

    /// How each layer steers each class that gained land.
    pub fn responses(&self) -> Vec<LayerResponse> {
        let mut found = Vec::new();
        for (class, evidence, ways) in self.gains() {
            found.extend(self.scenario.layer_names().into_iter().enumerate().filter_map(
                |(index, layer)| {
                    Some(LayerResponse {
                        class: class.name().into(),
                        layer: layer.into(),
                        per_unit: rounded(
                            ways.iter().map(|(share, it)| share * it.suitability[index]).sum(),
                        ),
                        standard_error: *evidence.suitability_errors.get(layer)?,
                    })
                },
            ));
        }
        found
    }

    /// Each class, with the terms of the transitions to it and their shares of its gains.
    fn gains(&self) -> impl Iterator<Item = (&LandUse, &Evidence, Vec<(f64, Terms)>)> {
        self.scenario.classes().iter().filter_map(|class| {
            let own = || self.transitions.iter().filter(|it| it.to == class.code());
            let total: f64 = own().map(|it| it.cells as f64).sum();
            let ways = own().filter_map(|it| {
                Some((it.cells as f64 / total, self.terms(self.name(it.from)?, class).ok()?))
            });
            Some((class, self.evidence.get(class.name())?, ways.collect()))
        })
    }

    /// Those of a transition, which the scenario need not list.
    pub(super) fn terms(&self, from: &str, to: &LandUse) -> Result<Terms> {
        let listed =
            self.scenario.transitions().iter().find(|it| it.from() == from && it.to() == to.name());
        Terms::new(&self.scenario, to, Some(listed.unwrap_or(&Transition::new(from, to.name(), 0))))
    }

    fn name(&self, code: u8) -> Option<&str> {
        self.scenario.classes().iter().find(|class| class.code() == code).map(LandUse::name)
    }

    #[cfg(feature = "serde")]
    fn checked(self) -> Result<Self> {
        use urban_core::support::check;

        use crate::energy::{check_by_level, check_isolation};

        check::positive("the side of a cell", self.cell_side)?;
        check::non_negative("the skill", self.skill)?;
        check::within("the size of a patch", self.patch_size, 1.0..=1e9)?;
        self.blend.check()?;
        check_isolation(self.common.isolation)?;
        [self.common.inhibition, self.common.resistance]
            .iter()
            .try_for_each(|it| check_by_level(it))?;
        for (name, Evidence { cover, trust, ease, inhibition_errors, suitability_errors }) in
            &self.evidence
        {
            let mut names = [name].into_iter().chain(ease.keys()).chain(inhibition_errors.keys());
            names.try_for_each(|name| self.scenario.position(name).map(drop))?;
            check::within("a class's cover", *cover, 0.0..=1.0)?;
            check::within("the trust in a class", *trust, 0.0..=1.0)?;
            let mut rest = ease
                .values()
                .chain(inhibition_errors.values().flatten())
                .chain(suitability_errors.values());
            rest.try_for_each(|&it| check::non_negative("an ease or an error", it).map(drop))?;
        }
        Ok(self)
    }
}

/// Each class's share of the land, over the starts of the periods.
fn mix(record: &LandUseRecord) -> Vec<f64> {
    let mut cells = [0usize; 256];
    for date in &record.dates[..record.dates.len() - 1] {
        date.cells().iter().for_each(|&class| cells[usize::from(class)] += 1);
    }
    let cells = &cells[..record.classes.len()];
    cells.iter().map(|&own| own as f64 / cells.iter().sum::<usize>() as f64).collect()
}

/// ξ at each level, from what a whole window adds to the log weight.
fn by_level(slope: impl Fn(usize) -> f64) -> [f64; LEVELS] {
    std::array::from_fn(|level| rounded(-slope(level) / energy_of_a_window(level + 1)))
}

/// The ε of these stages together. The limits keep it from rounding to 0 or 1.
fn isolation(stages: &[&Slopes]) -> f64 {
    let log_odds: f64 = stages.iter().map(|slopes| slopes.get(Term::Apart)).sum();
    rounded(1.0 / (1.0 + (-log_odds.clamp(-20.0, 8.0)).exp()))
}

fn scenario(
    record: &LandUseRecord,
    found: &Estimate,
    seen: &TransitionCounts,
    demands: &TransitionCounts,
) -> Result<Scenario> {
    let (common, none) = (&found.common, Slopes::default());
    let layers = || record.layer_names.iter().enumerate();
    let (mut classes, mut transitions) = (record.classes.clone(), Vec::new());
    for (to, class) in classes.iter_mut().enumerate().filter(|(_, it)| it.role() != Role::Fixed) {
        let departure = found.classes.get(&to);
        let own = departure.map_or(&none, |it| &it.slopes);
        let resistance =
            by_level(|level| common.get(Term::Old { level }) + own.get(Term::Old { level }));
        let mut rules =
            class.clone().with_isolation(isolation(&[common, own]))?.with_resistance(resistance)?;
        for (layer, name) in layers() {
            rules = rules.with_suitability(name, rounded(-own.get(Term::Layer(layer))))?;
        }
        for (from, source) in record.classes.iter().enumerate() {
            let shared = |level| if from == to { common.get(Term::New { level }) } else { 0.0 };
            let xi = by_level(|level| shared(level) + own.get(Term::Class { class: from, level }));
            if xi != [0.0; LEVELS] {
                rules = rules.with_inhibition(source.name(), xi)?;
            }
            let demand = demands.get(source.code(), class.code());
            if demand + seen.get(source.code(), class.code()) == 0 {
                continue;
            }
            let mut transition = Transition::new(source.name(), class.name(), demand);
            if let Some(further) = departure.and_then(|it| it.by_source.get(&from)) {
                transition = transition
                    .with_isolation(isolation(&[common, own, further]))?
                    .with_inhibition(
                        class.name(),
                        by_level(|level| further.get(Term::New { level })),
                    )?
                    .with_inhibition(
                        source.name(),
                        by_level(|level| further.get(Term::Old { level })),
                    )?;
                for (layer, name) in layers() {
                    transition = transition
                        .with_suitability(name, rounded(-further.get(Term::Layer(layer))))?;
                }
            }
            transitions.push(transition);
        }
        *class = rules;
    }
    Scenario::of_transitions(1.0, classes, transitions)
}

fn evidence(record: &LandUseRecord, found: &Estimate, mix: &[f64]) -> BTreeMap<String, Evidence> {
    let (rates, names) =
        (ease::rates(record), || record.classes.iter().map(|it| it.name().to_owned()));
    let of_class = |to: usize| {
        let ease = names().zip(rates.column(to)).filter(|(_, rate)| **rate > 0.0);
        let ease = ease.map(|(name, &rate)| (name, rounded(rate))).collect();
        let plain = Evidence { cover: rounded(mix[to]), ease, ..Evidence::default() };
        let Some(own) = found.classes.get(&to) else { return plain };
        let errors = own.share_errors.iter().map(|errors| by_level(|level| -errors[level]));
        let layer_errors = own.layer_errors.iter().copied().map(rounded);
        Evidence {
            trust: rounded(own.trust),
            inhibition_errors: names().zip(errors).collect(),
            suitability_errors: record.layer_names.iter().cloned().zip(layer_errors).collect(),
            ..plain
        }
    };
    names().enumerate().map(|(to, name)| (name, of_class(to))).collect()
}
