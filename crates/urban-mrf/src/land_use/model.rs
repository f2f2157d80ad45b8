use std::collections::BTreeSet;
use std::sync::Arc;

use ndarray::Array2;
use urban_core::support::driver;
use urban_core::{
    BuiltMap, Demand, Grid, GrowthModel, Land, Observer, Process, Seed, Starter, Step, Unobserved,
};

use super::queue::Queue;
use super::{LandUse, LandUseHistory, Landscape, Role, Scenario};
use crate::energy::{Count, Field, NO_CLASS, Rule, decay, suitability};
use crate::sampler::Sampler;
use crate::{Error, Result};

/// The [mean-field model](crate#the-model) with several land uses: a [`Scenario`] that is set up on
/// a [`Landscape`], ready to grow.
///
/// When you ask for an exact number of cells, they are shared out among the growing classes in
/// proportion to the classes' own demands, and the classes take turns in random order. At the
/// model's own pace, when you give only a number of steps, each step is one cell, whose class is
/// drawn in those proportions.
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
    field: Arc<Field>,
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
        let map = BuiltMap::from_fn(codes.frame(), |cell| {
            match uses.get(usize::from(classes[[cell.row, cell.col]])).map(LandUse::role) {
                Some(Role::Open) => Land::Vacant,
                Some(Role::Growing) => Land::Built,
                Some(Role::Fixed) => Land::Excluded,
                None => Land::NoData,
            }
        })?;
        let map = landscape.excluded.iter().try_fold(map, BuiltMap::excluding)?;
        let field = Arc::new(field(scenario, landscape, &map)?);
        Ok(Self { scenario: scenario.clone(), codes: codes.clone(), map, classes, field })
    }

    /// The landscape as a town: growing classes are built, and static ones excluded.
    pub fn map(&self) -> &BuiltMap {
        &self.map
    }

    /// Grows the landscape until `demand` is met; [`Scenario::demand`] is the usual one.
    ///
    /// # Errors
    /// If the demand exceeds the open land.
    pub fn grow_classes(&self, demand: Demand, seed: Seed) -> Result<LandUseHistory> {
        self.grow_classes_observed(demand, seed, &Unobserved)
    }

    /// [`grow_classes`](Self::grow_classes), reporting to `observer`.
    ///
    /// # Errors
    /// If the demand exceeds the open land, or the observer cancels.
    pub fn grow_classes_observed(
        &self,
        demand: Demand,
        seed: Seed,
        observer: &dyn Observer,
    ) -> Result<LandUseHistory> {
        let queue = self.queue(demand.cell_count(), seed);
        let built = self.run(&self.map, demand, seed)?.observed_by(observer).complete()?;
        let code =
            |rule: usize| self.scenario.classes()[usize::from(self.field.rules[rule].class)].code();
        Ok(LandUseHistory {
            start: self.codes.clone(),
            codes: queue.take(built.added_count()).map(code).collect(),
            built,
        })
    }

    /// The energy of each vacant cell for the growing class called `class`; the others are nodata.
    ///
    /// # Errors
    /// If there is no such class, or it does not grow.
    pub fn energy(&self, class: &str) -> Result<Grid<f64>> {
        Ok(self.field.energy_grid(self.rule(class)?, &self.classes, &self.map)?)
    }

    /// Each cell's chance of being the next of that class (eq. 7); 0 where it is not vacant.
    ///
    /// # Errors
    /// If there is no such class, or it does not grow.
    pub fn probability(&self, class: &str) -> Result<Grid<f64>> {
        Ok(self.field.probability_grid(self.rule(class)?, &self.classes, &self.map)?)
    }

    fn rule(&self, class: &str) -> Result<&Rule> {
        let position = self.scenario.position(class)?;
        let rule = self.field.rules.iter().find(|rule| usize::from(rule.class) == position);
        rule.ok_or_else(|| {
            self.scenario.classes()[position].fault("does not grow, so it has no energy")
        })
    }

    fn queue(&self, total: Option<usize>, seed: Seed) -> Queue {
        let demands: Vec<usize> = self
            .field
            .rules
            .iter()
            .map(|rule| self.scenario.classes()[usize::from(rule.class)].demand())
            .collect();
        Queue::new(&demands, total, seed)
    }

    fn sampler(&self, map: &BuiltMap) -> urban_core::Result<Sampler> {
        (*map == self.map)
            .then(|| Sampler::new(self.field.clone(), self.classes.clone(), map))
            .ok_or_else(|| urban_core::Error::BadLayer {
                name: "map".into(),
                reason: "a land-use model grows only the map of its own landscape".into(),
            })
    }

    fn process(&self, mut sampler: Sampler, seed: Seed) -> Box<dyn Process + '_> {
        let (mut stream, mut queue) = (seed.stream(), None);
        Box::new(move |step: &mut Step<'_>| {
            let queue = queue.get_or_insert_with(|| self.queue(step.demand_left(), seed));
            queue
                .take(step.quota().unwrap_or(1))
                .try_for_each(|rule| sampler.add(rule, step, &mut stream))
        })
    }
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
        let missing = || Error::UnknownName {
            what: "layer",
            name: name.clone(),
            known: landscape.layers.keys().cloned().collect(),
        };
        Ok(driver::values(name, landscape.layer(name).ok_or_else(missing)?, map)? * coefficient)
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
