use geo::Coord;

use crate::{Network, Origin, Segment};

/// The place that one settler chose, and what was built from it. Each step of growth adds one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Settlement {
    /// Where it was placed.
    #[cfg_attr(feature = "serde", serde(with = "crate::form::point"))]
    pub place: Coord,
    /// Whether it kept the wider distance of [sprawl](crate::Rules::with_sprawl).
    pub sprawls: bool,
    /// The number of segments that were built from it.
    pub links: usize,
    /// Whether it took a junction of the [plan](crate::Rules::with_planning).
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "crate::form::is_default"))]
    pub is_planned: bool,
    /// The position of its population among the [history's](StreetHistory::populations), if any.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "crate::form::is_default"))]
    pub population: Option<usize>,
}

/// How a street network grew. Each segment [records its step](crate::Segment::built_at).
///
/// ```
/// use urban_streets::{Network, Seed, StreetGrowth};
///
/// let history = StreetGrowth::default().grow(&Network::single_street(20.0)?, 50, Seed::new(1))?;
/// let halfway = history.at(25).ok_or("no such step")?;
/// assert!(halfway.directed_hausdorff_distance(history.last()) < Some(1e-5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct StreetHistory {
    pub(super) network: Network,
    pub(super) settlements: Vec<Settlement>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "crate::form::is_default"))]
    pub(super) populations: Vec<String>,
}

impl StreetHistory {
    /// The number of steps, one for each settlement.
    pub fn step_count(&self) -> usize {
        self.settlements.len()
    }

    /// The network after the last step, noded at every junction.
    pub fn last(&self) -> &Network {
        &self.network
    }

    /// The network after `step` steps, or `None` past the last. Step 0 is the start. Where later
    /// streets join it, it has vertices of degree 2.
    pub fn at(&self, step: usize) -> Option<Network> {
        (step <= self.step_count())
            .then(|| self.network.filter(|segment| segment.built_at() <= step))
    }

    /// The settlements, in order.
    pub fn settlements(&self) -> &[Settlement] {
        &self.settlements
    }

    /// The names of the model's [populations](crate::Population), if it had any.
    pub fn populations(&self) -> &[String] {
        &self.populations
    }

    /// The name of the population that built `segment`. It is `None` for a street of the start, a
    /// boulevard or a ring road, and if the model had no populations.
    pub fn population_of(&self, segment: &Segment) -> Option<&str> {
        let Origin::Step(step) = segment.origin else { return None };
        Some(&self.populations[self.settlements.get(step.checked_sub(1)?)?.population?])
    }
}
