use std::collections::BTreeSet;
use std::sync::Arc;

use ndarray::Array2;
use urban_core::support::driver;
use urban_core::{
    BuiltMap, Demand, Grid, GrowthModel, Land, Observer, Process, Seed, Starter, Step, Unobserved,
};

use super::changes::ChangeRules;
use super::queue::Queue;
use super::{LandUse, LandUseHistory, Landscape, Role, Scenario};
use crate::Result;
use crate::energy::{Count, Field, NO_CLASS, Rule, decay, suitability};
use crate::sampler::{BlockSampler, Sampler};

/// The [mean-field model](crate#the-model) with several land uses: a [`Scenario`] that is set up on
/// a [`Landscape`], ready to grow.
///
/// When you ask for an exact number of cells, they are shared out among the growing classes in
/// proportion to the classes' own demands, and the classes take turns in random order. At the
/// model's own pace, when you give only a number of steps, each step is one cell, whose class is
/// drawn in those proportions.
///
/// [`Transition`](crate::Transition)s take their turns in the same way. A cell changes at most once
/// in a run, so each transition ends with exactly its share of the cells.
///
/// [`grow_classes`](Self::grow_classes) keeps the class of each new cell. The model is also a
/// [`GrowthModel`] for its own [`map`](Self::map), so a run can be stepped, observed or repeated in
/// an ensemble. Those runs tell only what is built, and not its class.
///
/// ```
/// use urban_mrf::{Demand, LandUseModel, Landscape, Scenario, Seed, Shape};
///
/// let valley = Landscape::valley(Shape::square(120)?, Seed::new(1));
/// let model = LandUseModel::new(&Scenario::city(), &valley)?;
/// let history = model.grow_classes(Demand::cells(2_000), Seed::new(1))?;
/// assert!(history.last().iter().flatten().filter(|&&code| code == 1).count() > 1_000);
/// let why = model.probability("commerce")?;
/// # Ok::<(), urban_mrf::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LandUseModel {
    scenario: Scenario,
    codes: Grid<u8>,
    map: BuiltMap,
    /// Each cell's position among the scenario's classes.
    classes: Array2<u8>,
    rules: Rules,
}

#[derive(Clone, Debug)]
enum Rules {
    /// Open land is built over, and nothing else changes.
    Growth(Arc<Field>),
    Changes(ChangeRules),
}

impl LandUseModel {
    /// Sets `scenario` up on `landscape`.
    ///
    /// # Errors
    /// If the map holds a code that is no class, a layer is missing or unusable, or distances on
    /// the grid are not true.
    pub fn new(scenario: &Scenario, landscape: &Landscape) -> Result<Self> {
        let (uses, codes) = (scenario.classes(), landscape.codes());
        let known: Vec<u8> = uses.iter().map(LandUse::code).collect();
        let classes = crate::classes::positions(codes, &known)?;
        let lands = Vec::from_iter(uses.iter().map(|class| match class.role() {
            _ if scenario.transitions().iter().any(|it| it.from() == class.name()) => Land::Vacant,
            Role::Open => Land::Vacant,
            Role::Growing => Land::Built,
            Role::Fixed | Role::Changing => Land::Excluded,
        }));
        let map = BuiltMap::from_fn(codes.frame(), |cell| {
            lands.get(usize::from(classes[[cell.row, cell.col]])).copied().unwrap_or(Land::NoData)
        })?;
        let map = landscape.excluded.iter().try_fold(map, BuiltMap::excluding)?;
        let rules = match scenario.transitions() {
            [] => Rules::Growth(Arc::new(field(scenario, landscape, &map)?)),
            _ => Rules::Changes(ChangeRules::new(scenario, landscape, &classes, &map)?),
        };
        Ok(Self { scenario: scenario.clone(), codes: codes.clone(), map, classes, rules })
    }

    /// The landscape as a town: growing classes are built, and static ones excluded. Land that a
    /// transition may take is vacant, whatever its class.
    pub fn map(&self) -> &BuiltMap {
        &self.map
    }

    /// Grows the landscape until `demand` is met; [`Scenario::demand`] is the usual one.
    ///
    /// # Errors
    /// If the demand exceeds the open land, or more cells are to leave a class than it has.
    pub fn grow_classes(&self, demand: Demand, seed: Seed) -> Result<LandUseHistory> {
        self.grow_classes_observed(demand, seed, &Unobserved)
    }

    /// [`grow_classes`](Self::grow_classes), reporting to `observer`.
    ///
    /// # Errors
    /// As for [`grow_classes`](Self::grow_classes), or if the observer cancels.
    pub fn grow_classes_observed(
        &self,
        demand: Demand,
        seed: Seed,
        observer: &dyn Observer,
    ) -> Result<LandUseHistory> {
        let queue = self.queue(demand.cell_count(), seed);
        self.check_supply(&queue)?;
        let built = self.run(&self.map, demand, seed)?.observed_by(observer).complete()?;
        let code = |rule: usize| {
            let class = match &self.rules {
                Rules::Growth(field) => field.rules[rule].class,
                Rules::Changes(rules) => rules.changes.rules[rule].to,
            };
            self.scenario.classes()[usize::from(class)].code()
        };
        Ok(LandUseHistory {
            start: self.codes.clone(),
            codes: queue.take(built.added_count()).map(code).collect(),
            built,
            has_transitions: matches!(self.rules, Rules::Changes(_)),
        })
    }

    /// The energy of each vacant cell for the growing class called `class`; the others are nodata.
    /// With transitions, it is each cell's energy in the one that would take it to that class.
    ///
    /// # Errors
    /// If there is no such class, or it does not grow.
    pub fn energy(&self, class: &str) -> Result<Grid<f64>> {
        let (position, Self { classes, map, .. }) = (self.gaining(class)?, self);
        Ok(match &self.rules {
            Rules::Growth(field) => field.energy_grid(rule(field, position), classes, map)?,
            Rules::Changes(rules) => rules.energy(position, classes, map),
        })
    }

    /// Each cell's chance of being the next of that class (eq. 7); 0 where it is not vacant.
    ///
    /// # Errors
    /// If there is no such class, or it does not grow.
    pub fn probability(&self, class: &str) -> Result<Grid<f64>> {
        let (position, Self { classes, map, .. }) = (self.gaining(class)?, self);
        Ok(match &self.rules {
            Rules::Growth(field) => field.probability_grid(rule(field, position), classes, map)?,
            Rules::Changes(rules) => map.layer(rules.probability(position, classes, map))?,
        })
    }

    /// The position of the class called `name`, if it can gain land.
    fn gaining(&self, name: &str) -> Result<u8> {
        let position = self.scenario.position(name)?;
        let class = &self.scenario.classes()[position];
        let gains = class.role() == Role::Growing
            || self.scenario.transitions().iter().any(|transition| transition.to() == name);
        gains
            .then_some(position as u8)
            .ok_or_else(|| class.fault("does not grow, so it has no energy"))
    }

    fn queue(&self, total: Option<usize>, seed: Seed) -> Queue {
        let demand = |rule: &Rule| self.scenario.classes()[usize::from(rule.class)].demand();
        let demands = match &self.rules {
            Rules::Growth(field) => field.rules.iter().map(demand).collect(),
            Rules::Changes(rules) => rules.demands.clone(),
        };
        Queue::new(&demands, total, seed)
    }

    fn check_supply(&self, queue: &Queue) -> Result<()> {
        match (&self.rules, queue.quotas()) {
            (Rules::Changes(rules), Some(quotas)) => rules.check_supply(&self.scenario, quotas),
            _ => Ok(()),
        }
    }

    fn sampler(&self, map: &BuiltMap) -> urban_core::Result<AnySampler> {
        if *map != self.map {
            return Err(urban_core::Error::BadLayer {
                name: "map".into(),
                reason: "a land-use model grows only the map of its own landscape".into(),
            });
        }
        let classes = self.classes.clone();
        Ok(match &self.rules {
            Rules::Growth(field) => AnySampler::Cells(Sampler::new(field.clone(), classes, map)),
            Rules::Changes(rules) => {
                AnySampler::Blocks(BlockSampler::new(rules.changes.clone(), classes, map))
            }
        })
    }

    fn process(&self, mut sampler: AnySampler, seed: Seed) -> Box<dyn Process + '_> {
        let (mut stream, mut queue) = (seed.stream(), None);
        Box::new(move |step: &mut Step<'_>| {
            let is_first = queue.is_none();
            let queue = queue.get_or_insert_with(|| self.queue(step.demand_left(), seed));
            if is_first {
                self.check_supply(queue)?;
            }
            queue.take(step.quota().unwrap_or(1)).try_for_each(|rule| match &mut sampler {
                AnySampler::Cells(sampler) => sampler.add(rule, step, &mut stream),
                AnySampler::Blocks(sampler) => sampler.add(rule, step, &mut stream),
            })
        })
    }
}

#[derive(Clone)]
enum AnySampler {
    Cells(Sampler),
    Blocks(BlockSampler),
}

impl GrowthModel for LandUseModel {
    fn start(&self, map: &BuiltMap, seed: Seed) -> urban_core::Result<Box<dyn Process + '_>> {
        Ok(self.process(self.sampler(map)?, seed))
    }

    fn prepare<'a>(&'a self, map: &'a BuiltMap) -> urban_core::Result<Starter<'a>> {
        let sampler = self.sampler(map)?;
        Ok(Box::new(move |seed| Ok(self.process(sampler.clone(), seed))))
    }
}

fn rule(field: &Field, class: u8) -> &Rule {
    field.rules.iter().find(|rule| rule.class == class).expect("each growing class has a rule")
}

fn field(scenario: &Scenario, landscape: &Landscape, map: &BuiltMap) -> Result<Field> {
    let uses = scenario.classes();
    let growing = || (0..NO_CLASS).zip(uses).filter(|(_, class)| class.role() == Role::Growing);
    let mut counts = BTreeSet::new();
    for (source, by_level) in growing().flat_map(|(_, class)| &class.inhibition) {
        let class = scenario.position(source)? as u8;
        counts.extend(
            (1..)
                .zip(by_level)
                .filter(|&(_, &xi)| xi != 0.0)
                .map(|(level, _)| Count { class, level }),
        );
    }
    let counts: Vec<Count> = counts.into_iter().collect();

    let layer = |(name, &coefficient): (&String, &f64)| {
        Ok(driver::values(name, landscape.needed_layer(name)?, map)? * coefficient)
    };
    let rules = growing().map(|(position, class)| {
        let xi = |count: &Count| {
            class
                .inhibition(uses[usize::from(count.class)].name())
                .get(count.level - 1)
                .copied()
                .unwrap_or(0.0)
        };
        Ok(Rule {
            class: position,
            apart: -class.isolation().ln(),
            attached: -(-class.isolation()).ln_1p(),
            weights: counts.iter().map(|count| xi(count) * decay(count.level)).collect(),
            suitability: suitability(
                class.suitability.iter().map(layer).collect::<Result<_>>()?,
                scenario.selectivity(),
            )?,
        })
    });
    let rules = rules.collect::<Result<_>>()?;
    Ok(Field {
        beta: scenario.selectivity(),
        is_edge: uses.iter().map(LandUse::makes_an_edge).collect(),
        counts,
        rules,
    })
}
