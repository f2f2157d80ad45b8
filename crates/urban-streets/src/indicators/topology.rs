use urban_core::support::check;
use urban_core::{Observer, Seed, Unobserved};

use super::extremes::Extremes;
use super::street_graph::{LENGTH_UNITS, StreetGraph, Sums};
use super::{Sampling, all_pairs, sampling};
use crate::{Result, StreetId, Streets};

/// How central one street is. Every distance here is a number of turns from street to street.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct StreetCentrality {
    /// The mean distance to all streets, itself included (eq. 10).
    pub mean_distance: f64,
    /// The same, weighting each street by its length (eq. 11).
    pub weighted_mean_distance: f64,
    /// One over the weighted mean distance, or `None` for a street that is alone.
    pub efficiency: Option<f64>,
    /// The distance to the furthest street.
    pub eccentricity: usize,
    /// The distance to the [centre](Topology::centre).
    pub distance_to_centre: usize,
}

/// How many turns it takes to get from each street to the others, and which street is the most
/// central.
///
/// The *topological distance* between two [streets](Streets) is the least number of times that a
/// traveller must change street to get from one to the other (eq. 9). Metres play no part in it.
/// Only the network's [largest component](crate::Network::largest_component) is measured.
///
/// For n streets it takes time of order n²/256, and memory linear in n. For the radius and the
/// diameter alone, [`NetworkIndicators`](crate::NetworkIndicators) is quicker. For a whole
/// metropolis, use [`sampled`](Self::sampled).
///
/// ```
/// use urban_streets::{Joining, Network, Streets, Topology, geo::wkt};
///
/// let comb = wkt!(MULTILINESTRING((0. 0., 30. 0., 60. 0., 90. 0.), (30. 0., 30. 9.), (60. 0., 60. 9.)));
/// let network = Network::from_lines(&comb)?;
/// let streets = Streets::of(&network, Joining::default());
/// let topology = Topology::of(&streets);
/// assert_eq!((topology.radius(), topology.diameter()), (Some(1), Some(2)));
/// assert_eq!(topology.centre().map(|centre| streets.length(centre)), Some(90.0));
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(
        into = "super::topology_form::TopologyForm",
        try_from = "super::topology_form::TopologyForm"
    )
)]
pub struct Topology {
    /// The streets of the component, in order. The other fields follow it.
    pub(super) members: Vec<StreetId>,
    pub(super) graph: StreetGraph,
    pub(super) centralities: Vec<StreetCentrality>,
    pub(super) centre: Option<StreetId>,
    pub(super) diameter: Option<usize>,
    pub(super) sampling: Option<Sampling>,
}

impl Topology {
    /// Measures the distances between all pairs.
    pub fn of(streets: &Streets<'_>) -> Self {
        Self::of_observed(streets, &Unobserved).expect("only an observer can stop it")
    }

    /// [`of`](Self::of), reporting finished streets to `observer`.
    ///
    /// # Errors
    /// If the observer cancels.
    pub fn of_observed(streets: &Streets<'_>, observer: &dyn Observer) -> Result<Self> {
        let (graph, members) = StreetGraph::of(streets);
        Self::exact(graph, members, observer)
    }

    fn exact(graph: StreetGraph, members: Vec<StreetId>, observer: &dyn Observer) -> Result<Self> {
        let sums = all_pairs::sums(&graph, observer)?;
        let Some(extremes) = Extremes::among(&sums) else { return Ok(Self::default()) };
        Ok(Self::from_sums(graph, members, &sums, extremes))
    }

    /// Estimates each street's mean distances from a sample of `sources` streets, which `seed`
    /// spreads evenly over the network. It reports its progress to `observer`, in several stages.
    ///
    /// The centre, the distances to it, the radius and the diameter are still exact. An eccentricity
    /// is never too large, and seldom too small. [`sampling`](Self::sampling) gives the error of the
    /// means, which is at worst 1 or 2% with 1,000 sources. For a town of n streets it takes
    /// time of order n × (`sources` + √n). A network with no more streets than `sources` is measured
    /// exactly.
    ///
    /// # Errors
    /// If `sources` is 0, or the observer cancels.
    ///
    /// ```
    /// use urban_core::Unobserved;
    /// use urban_streets::{Joining, Network, Seed, StreetGrowth, Streets, Topology};
    ///
    /// let town = StreetGrowth::default().grow(&Network::single_street(20.0)?, 600, Seed::new(1))?;
    /// let streets = Streets::of(town.last(), Joining::default());
    /// let topology = Topology::sampled(&streets, 200, Seed::new(1), &Unobserved)?;
    /// assert_eq!(topology.centre(), Topology::of(&streets).centre());
    /// assert!(topology.sampling().is_some_and(|sampling| sampling.largest_error < 0.1));
    /// # Ok::<(), urban_streets::Error>(())
    /// ```
    pub fn sampled(
        streets: &Streets<'_>,
        sources: usize,
        seed: Seed,
        observer: &dyn Observer,
    ) -> Result<Self> {
        check::at_least("the number of sources", sources, 1)?;
        let (graph, members) = StreetGraph::of(streets);
        let extremes = (members.len() > sources).then(|| Extremes::of(&graph, observer));
        let Some(extremes) = extremes.transpose()?.flatten() else {
            return Self::exact(graph, members, observer);
        };
        let estimate = sampling::estimate(&graph, sources, seed, observer)?;
        let mut sums = Vec::from_iter(graph.by_place(&estimate.sums));
        sums[extremes.centre].largest = extremes.radius as u32;
        Ok(Self {
            sampling: Some(estimate.sampling),
            ..Self::from_sums(graph, members, &sums, extremes)
        })
    }

    fn from_sums(
        graph: StreetGraph,
        members: Vec<StreetId>,
        sums: &[Sums],
        Extremes { centre, diameter, .. }: Extremes,
    ) -> Self {
        let centralities =
            sums.iter().zip(distances(&graph, centre)).map(|(sums, distance_to_centre)| {
                let weighted_mean_distance = sums.weighted as f64 / LENGTH_UNITS;
                StreetCentrality {
                    mean_distance: sums.plain as f64 / members.len() as f64,
                    weighted_mean_distance,
                    efficiency: (sums.weighted > 0).then(|| 1.0 / weighted_mean_distance),
                    eccentricity: distance_to_centre.max(sums.largest as usize),
                    distance_to_centre,
                }
            });
        Self {
            centralities: centralities.collect(),
            centre: Some(members[centre]),
            diameter: Some(diameter),
            sampling: None,
            members,
            graph,
        }
    }

    /// How the centralities were estimated, or `None` if they are exact.
    pub fn sampling(&self) -> Option<Sampling> {
        self.sampling
    }

    /// The streets of the largest component, in order.
    pub fn streets(&self) -> &[StreetId] {
        &self.members
    }

    /// How central `street` is; `None` outside the largest component.
    pub fn centrality(&self, street: StreetId) -> Option<StreetCentrality> {
        self.members.binary_search(&street).ok().map(|place| self.centralities[place])
    }

    /// The street of least length-weighted mean distance (eq. 11); of several, the one of least
    /// eccentricity. `None` for an empty network.
    pub fn centre(&self) -> Option<StreetId> {
        self.centre
    }

    /// All the streets of least plain mean distance (eq. 10).
    pub fn plain_centres(&self) -> Vec<StreetId> {
        let least = self
            .centralities
            .iter()
            .map(|street| street.mean_distance)
            .fold(f64::INFINITY, f64::min);
        let streets = self.members.iter().zip(&self.centralities);
        streets
            .filter(|(_, centrality)| centrality.mean_distance == least)
            .map(|(&street, _)| street)
            .collect()
    }

    /// The distance from the [centre](Self::centre) to the furthest street.
    pub fn radius(&self) -> Option<usize> {
        Some(self.centrality(self.centre?)?.eccentricity)
    }

    /// The largest distance between two streets (eq. 12).
    pub fn diameter(&self) -> Option<usize> {
        self.diameter
    }

    /// The distance from `street` to each of [`streets`](Self::streets); `None` outside the
    /// largest component.
    pub fn distances_from(&self, street: StreetId) -> Option<Vec<usize>> {
        self.members.binary_search(&street).ok().map(|place| distances(&self.graph, place))
    }
}

pub(super) fn distances(graph: &StreetGraph, place: usize) -> Vec<usize> {
    graph.by_place(&graph.distances(graph.vertices[place])).map(|turns| turns as usize).collect()
}
