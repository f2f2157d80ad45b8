use std::collections::BTreeMap;

use geo::Coord;
use rand::RngExt;
use rstar::RTree;
use urban_core::Stream;
use urban_core::support::check;

use super::Rules;
use crate::geometry::distance;
use crate::{Error, Result};

/// A settler who cares about neighbours chooses among this many sites.
const SITES_COMPARED: usize = 12;

/// One of several groups of settlers that build a town at the same time, each by its own [`Rules`].
///
/// Each step's settler belongs to one population, which is drawn in proportion to the shares. A
/// population may be attracted to others or to itself, or repelled by them. Its settler then finds
/// twelve sites by its rules, and takes one with a chance in proportion to the product of
/// (1 + d/λ₀)^(−a). There a is the strength of an attraction, d the distance to the nearest
/// settlement of that population, and λ₀ the rejection radius. The paper names this extension, and
/// the rule is this library's.
///
/// ```
/// use urban_streets::{Network, Population, Rules, Seed, StreetGrowth};
///
/// let homes = Population::new("homes", 4.0, Rules::new(0.8, 0.3)?)?.with_attraction("works", -3.0)?;
/// let large_plots = Rules::new(0.8, 1.0)?.with_rejection_radius(30.0)?;
/// let works = Population::new("works", 1.0, large_plots)?.with_attraction("works", 5.0)?;
/// let model = StreetGrowth::default().with_populations([homes, works])?;
/// let town = model.grow(&Network::single_street(20.0)?, 60, Seed::new(1))?;
/// assert!(town.last().segments().any(|segment| town.population_of(&segment) == Some("works")));
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "super::form::PopulationForm", try_from = "super::form::PopulationForm")
)]
pub struct Population {
    pub(super) name: String,
    pub(super) share: f64,
    pub(super) rules: Rules,
    pub(super) changes: BTreeMap<usize, Rules>,
    pub(super) attractions: BTreeMap<String, f64>,
}

impl Population {
    /// A population that is indifferent to all. Its `share` of the settlers is relative to the
    /// shares of the others, so they need not add up to 1.
    ///
    /// # Errors
    /// If the name is blank, or the share is not from 10⁻⁹ to 10⁹.
    pub fn new(name: impl Into<String>, share: f64, rules: Rules) -> Result<Self> {
        let name = name.into();
        if name.trim().is_empty() {
            return Err(Error::BadPopulation { name, problem: "needs a name" });
        }
        let share = check::within("a population's share", share, 1e-9..=1e9)?;
        Ok(Self { name, share, rules, changes: BTreeMap::new(), attractions: BTreeMap::new() })
    }

    /// Makes it settle near the population called `other`, or away from it if `strength` is
    /// negative. A strength of 1 is mild, and 5 is strong.
    ///
    /// # Errors
    /// If `strength` is not from −20 to 20.
    #[doc(alias = "repulsion")]
    pub fn with_attraction(mut self, other: impl Into<String>, strength: f64) -> Result<Self> {
        self.attractions
            .insert(other.into(), check::within("an attraction", strength, -20.0..=20.0)?);
        Ok(self)
    }

    /// Starts a new period for this population: from `step` on, `rules` hold.
    ///
    /// # Errors
    /// If `step` is below 2.
    pub fn changing_at(mut self, step: usize, rules: Rules) -> Result<Self> {
        self.changes.insert(check::at_least("the step of a change", step, 2)?, rules);
        Ok(self)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its rules in `step`, counted from 1.
    pub fn rules_at(&self, step: usize) -> Rules {
        self.changes.range(..=step).next_back().map_or(self.rules, |(_, &later)| later)
    }
}

/// Where each population has settled so far.
pub(super) struct Census<'a> {
    populations: &'a [Population],
    homes: Vec<RTree<[f64; 2]>>,
}

impl<'a> Census<'a> {
    pub(super) fn new(populations: &'a [Population]) -> Self {
        Self { populations, homes: vec![RTree::new(); populations.len()] }
    }

    /// The population of the next settler, if there are any.
    pub(super) fn draw(&self, stream: &mut Stream) -> Option<usize> {
        pick(&Vec::from_iter(self.populations.iter().map(|it| it.share)), stream)
    }

    pub(super) fn add(&mut self, population: usize, place: Coord) {
        self.homes[population].insert(place.into());
    }

    /// How many sites a settler wants to choose among.
    pub(super) fn sites_wanted(&self, population: Option<usize>) -> usize {
        let attractions =
            population.iter().flat_map(|&it| self.populations[it].attractions.values());
        if attractions.into_iter().any(|&it| it != 0.0) { SITES_COMPARED } else { 1 }
    }

    /// Which of `places` a settler takes.
    pub(super) fn choose(
        &self,
        population: usize,
        places: impl Iterator<Item = Coord>,
        rejection_radius: f64,
        stream: &mut Stream,
    ) -> Option<usize> {
        let attractions = &self.populations[population].attractions;
        let liking = |place: Coord| -> f64 {
            let terms = self.populations.iter().zip(&self.homes).filter_map(|(other, homes)| {
                let strength = attractions.get(&other.name)?;
                let gap = distance(place, (*homes.nearest_neighbor(place.into())?).into());
                Some(-strength * (gap / rejection_radius).ln_1p())
            });
            terms.sum()
        };
        let likings: Vec<f64> = places.map(liking).collect();
        let best = likings.iter().copied().reduce(f64::max)?;
        pick(&Vec::from_iter(likings.iter().map(|it| (it - best).exp())), stream)
    }
}

fn pick(weights: &[f64], stream: &mut Stream) -> Option<usize> {
    let mut left = stream.random::<f64>() * weights.iter().sum::<f64>();
    let reaches = |weight: &f64| {
        left -= weight;
        left < 0.0
    };
    weights.iter().position(reaches).or(weights.len().checked_sub(1))
}
