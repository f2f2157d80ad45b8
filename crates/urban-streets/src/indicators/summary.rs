use urban_core::{Observer, Unobserved};

use super::extremes::Extremes;
use super::street_graph::StreetGraph;
use crate::{
    Degrees, Joining, LengthFit, Network, Orientations, Result, StreetId, Streets, Topology,
};

/// The main measures of a street network's form, in one value.
///
/// They are those of the paper's Table I, and a few more. A measure that does not exist for the
/// network is `None`. For a town of n streets, measuring takes time of order n^1.5, and memory
/// linear in the segments.
///
/// See the [crate's front page](crate) for an example.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct NetworkIndicators {
    /// The total length in metres.
    pub length_m: f64,
    /// The number of connected parts.
    pub components: usize,
    /// See [`Degrees::organic_ratio`].
    pub organic_ratio: Option<f64>,
    /// See [`Orientations::anisotropy`].
    pub anisotropy: Option<f64>,
    /// See [`Orientations::histogram_anisotropy`].
    pub histogram_anisotropy: Option<f64>,
    /// See [`Orientations::order`].
    pub orientation_order: Option<f64>,
    /// See [`Orientations::entropy`].
    pub orientation_entropy: Option<f64>,
    /// M₃ of the largest component; see [`Degrees::triangular_meshedness`].
    pub triangular_meshedness: Option<f64>,
    /// M₄ of the largest component; see [`Degrees::meshedness`].
    pub meshedness: Option<f64>,
    /// The number of streets in the largest component.
    pub streets: usize,
    /// See [`Topology::radius`](crate::Topology::radius).
    pub topological_radius: Option<usize>,
    /// See [`Topology::diameter`](crate::Topology::diameter).
    pub topological_diameter: Option<usize>,
    /// The fit to the lengths of the streets in the largest component.
    pub length_fit: Option<LengthFit>,
}

impl NetworkIndicators {
    /// Measures `network`, with the paper's streets.
    pub fn of(network: &Network) -> Self {
        let streets = Streets::of(network, Joining::default());
        Self::from_parts(&streets, &Orientations::of(network))
    }

    /// Gathers the indicators from parts that you have made with options, or also need.
    pub fn from_parts(streets: &Streets<'_>, orientations: &Orientations) -> Self {
        Self::from_parts_observed(streets, orientations, &Unobserved)
            .expect("only an observer can stop it")
    }

    /// [`from_parts`](Self::from_parts), reporting finished streets to `observer`.
    ///
    /// # Errors
    /// If the observer cancels.
    pub fn from_parts_observed(
        streets: &Streets<'_>,
        orientations: &Orientations,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let (graph, members) = StreetGraph::of(streets);
        let extremes = Extremes::of(&graph, observer)?;
        Ok(Self {
            topological_radius: extremes.map(|it| it.radius),
            topological_diameter: extremes.map(|it| it.diameter),
            ..Self::without_topology(streets, orientations, &members)
        })
    }

    /// [`from_parts`](Self::from_parts), when you have the `topology` of the same `streets`. That
    /// saves the search for the radius and the diameter, which is most of the work on a large town.
    pub fn from_topology(
        streets: &Streets<'_>,
        orientations: &Orientations,
        topology: &Topology,
    ) -> Self {
        let known = topology.streets().partition_point(|street| street.index() < streets.count());
        Self {
            topological_radius: topology.radius(),
            topological_diameter: topology.diameter(),
            ..Self::without_topology(streets, orientations, &topology.streets()[..known])
        }
    }

    fn without_topology(
        streets: &Streets<'_>,
        orientations: &Orientations,
        members: &[StreetId],
    ) -> Self {
        let network = streets.network();
        let largest = Degrees::of(&network.largest_component());
        Self {
            length_m: network.length(),
            components: network.component_count(),
            organic_ratio: Degrees::of(network).organic_ratio(),
            anisotropy: orientations.anisotropy(),
            histogram_anisotropy: orientations.histogram_anisotropy(),
            orientation_order: orientations.order(),
            orientation_entropy: orientations.entropy(),
            triangular_meshedness: largest.triangular_meshedness(),
            meshedness: largest.meshedness(),
            streets: members.len(),
            topological_radius: None,
            topological_diameter: None,
            length_fit: LengthFit::of_lengths(members.iter().map(|&street| streets.length(street))),
        }
    }
}
