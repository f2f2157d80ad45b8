//! A scenario with transitions, in the form that the sampler takes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use ndarray::Array2;
use urban_core::support::{driver, memory};
use urban_core::{BuiltMap, Cell, Grid, Land};

use super::{LandUse, Landscape, Role, Scenario, Transition};
use crate::energy::{Count, decay, suitability};
use crate::sampler::{BlockSampler, Change, Changes};
use crate::{Error, Result};

/// All that makes up the energy of one growing class or one transition.
pub(crate) struct Terms {
    pub(crate) isolation: f64,
    /// ξ, where it is not 0.
    pub(crate) inhibition: BTreeMap<Count, f64>,
    /// For each of the scenario's layers.
    pub(crate) suitability: Vec<f64>,
}

impl Terms {
    /// Those of `class` when it grows, or when `transition` leads to it.
    pub(crate) fn new(
        scenario: &Scenario,
        class: &LandUse,
        transition: Option<&Transition>,
    ) -> Result<Self> {
        let own = transition.into_iter().flat_map(|transition| &transition.inhibition);
        let named = class.inhibition.iter().chain(own).map(|(name, xi)| (name.as_str(), &xi[..]));
        let mut inhibition = BTreeMap::new();
        for (source, by_level) in named.chain(transition.map(|it| (it.from(), class.resistance())))
        {
            let class = scenario.position(source)? as u8;
            for (level, xi) in (1..).zip(by_level).filter(|&(_, &xi)| xi != 0.0) {
                *inhibition.entry(Count { class, level }).or_default() += xi;
            }
        }
        let usual = if class.role() == Role::Open { 0.5 } else { class.isolation() };
        let coefficient =
            |name| class.suitability(name) + transition.map_or(0.0, |it| it.suitability(name));
        Ok(Self {
            isolation: transition.and_then(Transition::isolation).unwrap_or(usual),
            inhibition,
            suitability: scenario.layer_names().into_iter().map(coefficient).collect(),
        })
    }
}

/// A rule for each growing class, and then one for each transition.
#[derive(Clone, Debug)]
pub(super) struct ChangeRules {
    pub(super) changes: Arc<Changes>,
    pub(super) demands: Vec<usize>,
    /// For each class, its cells that may change.
    free: Vec<usize>,
}

impl ChangeRules {
    pub(super) fn new(
        scenario: &Scenario,
        landscape: &Landscape,
        classes: &Array2<u8>,
        map: &BuiltMap,
    ) -> Result<Self> {
        let uses = scenario.classes();
        let growing = uses.iter().filter(|class| class.role() == Role::Growing);
        let mut wanted = Vec::from_iter(growing.map(|class| (class, None)));
        for transition in scenario.transitions() {
            wanted.push((&uses[scenario.position(transition.to())?], Some(transition)));
        }
        memory::check(classes.len(), 2 * wanted.len() + 5 * uses.len())?;
        let terms = wanted.iter().map(|&(class, it)| Terms::new(scenario, class, it));
        let terms = terms.collect::<Result<Vec<_>>>()?;
        let counts = BTreeSet::from_iter(terms.iter().flat_map(|it| it.inhibition.keys().copied()));

        let mut layers = Vec::new();
        for (index, name) in scenario.layer_names().into_iter().enumerate() {
            let layer = driver::values(name, landscape.needed_layer(name)?, map)?;
            let largest = terms.iter().map(|it| it.suitability[index].abs()).fold(0.0, f64::max);
            suitability(vec![&layer * largest], scenario.selectivity())?;
            layers.push(layer);
        }

        let which = |test: &dyn Fn(&LandUse) -> bool| Vec::from_iter(uses.iter().map(test));
        let rules = wanted.iter().zip(terms).map(|(&(class, transition), terms)| {
            let weight =
                |it: &Count| terms.inhibition.get(it).map_or(0.0, |xi| xi * decay(it.level));
            Ok(Change {
                to: scenario.position(class.name())? as u8,
                takes: which(&|other| {
                    transition.map_or(other.role() == Role::Open, |it| it.from() == other.name())
                }),
                is_edge: which(&|other| {
                    transition.map_or(other.makes_an_edge(), |it| it.to() == other.name())
                }),
                apart: -terms.isolation.ln(),
                attached: -(-terms.isolation).ln_1p(),
                weights: counts.iter().map(weight).collect(),
                coefficients: terms.suitability,
            })
        });
        let rules = rules.collect::<Result<_>>()?;
        let mut free = vec![0; uses.len()];
        map.cells(Land::Vacant).for_each(|it| free[usize::from(classes[[it.row, it.col]])] += 1);
        let demand =
            |(class, it): (&LandUse, Option<_>)| it.map_or(class.demand(), Transition::demand);
        let changes = Changes {
            beta: scenario.selectivity(),
            names: uses.iter().map(|class| class.name().to_owned()).collect(),
            counts: counts.into_iter().collect(),
            layers,
            rules,
        };
        Ok(Self {
            changes: Arc::new(changes),
            demands: wanted.into_iter().map(demand).collect(),
            free,
        })
    }

    /// Makes sure that each class has the cells that the transitions are to take from it.
    pub(super) fn check_supply(&self, scenario: &Scenario, quotas: &[usize]) -> Result<()> {
        let transitions = || scenario.transitions().iter().rev().zip(quotas.iter().rev());
        for (class, &free) in scenario.classes().iter().zip(&self.free) {
            let leaving = transitions().filter(|(it, _)| it.from() == class.name());
            let demand = leaving.map(|(_, quota)| quota).sum();
            if demand > free {
                return Err(Error::TooFewCells { name: class.name().into(), demand, free });
            }
        }
        Ok(())
    }

    /// The energies of the sites of each rule that leads to `class`, with the rule's demand.
    fn sites(
        &self,
        class: u8,
        classes: &Array2<u8>,
        map: &BuiltMap,
    ) -> Vec<(usize, Vec<(Cell, f64)>)> {
        let mut sampler = BlockSampler::without_bounds(self.changes.clone(), classes.clone(), map);
        let rules = self.changes.rules.iter().zip(&self.demands).enumerate();
        let sites = rules.filter(|(_, (rule, _))| rule.to == class).map(|(rule, (_, &demand))| {
            let energy = |cell| Some((cell, sampler.energy_at(rule, cell)?));
            (demand, map.cells(Land::Vacant).filter_map(energy).collect())
        });
        sites.collect()
    }

    pub(super) fn energy(&self, class: u8, classes: &Array2<u8>, map: &BuiltMap) -> Grid<f64> {
        let mut energies = Grid::from_fn(map.frame(), |_| f64::NAN);
        for (cell, energy) in self.sites(class, classes, map).into_iter().flat_map(|it| it.1) {
            energies.values_mut()[[cell.row, cell.col]] = energy;
        }
        energies.masked(|energy| energy.is_nan())
    }

    /// The rules that lead to `class` count by their demands, or alike if none has any.
    pub(super) fn probability(
        &self,
        class: u8,
        classes: &Array2<u8>,
        map: &BuiltMap,
    ) -> Array2<f64> {
        let (rules, mut chances) = (self.sites(class, classes, map), Array2::zeros(classes.dim()));
        let total: usize = rules.iter().map(|(demand, _)| demand).sum();
        for (demand, sites) in &rules {
            let share =
                if total > 0 { *demand as f64 / total as f64 } else { 1.0 / rules.len() as f64 };
            let least = sites.iter().map(|&(_, energy)| energy).fold(f64::MAX, f64::min);
            let weight = |energy: f64| (self.changes.beta * (least - energy)).exp();
            let sum: f64 = sites.iter().map(|&(_, energy)| weight(energy)).sum();
            for &(cell, energy) in sites {
                chances[[cell.row, cell.col]] += share * weight(energy) / sum;
            }
        }
        chances
    }
}
