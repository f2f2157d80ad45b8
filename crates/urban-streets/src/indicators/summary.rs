use crate::{Degrees, Joining, LengthFit, Network, Orientations, Streets, Topology};

/// The indicators of the paper's Table I, and a few more. What does not exist is `None`.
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
    /// See [`Orientations::entropy`].
    pub orientation_entropy: Option<f64>,
    /// M₃ of the largest component; see [`Degrees::triangular_meshedness`].
    pub triangular_meshedness: Option<f64>,
    /// M₄ of the largest component; see [`Degrees::meshedness`].
    pub meshedness: Option<f64>,
    /// The number of streets in the largest component.
    pub streets: usize,
    /// See [`Topology::radius`].
    pub topological_radius: Option<usize>,
    /// See [`Topology::diameter`].
    pub topological_diameter: Option<usize>,
    /// The fit to the lengths of the streets in the largest component.
    pub length_fit: Option<LengthFit>,
}

impl NetworkIndicators {
    /// Measures `network`, with the paper's streets.
    pub fn of(network: &Network) -> Self {
        let streets = Streets::of(network, Joining::default());
        Self::from_parts(&streets, &Topology::of(&streets), &Orientations::of(network))
    }

    /// Gathers the indicators from parts that you have made with options, or also need.
    pub fn from_parts(
        streets: &Streets<'_>,
        topology: &Topology,
        orientations: &Orientations,
    ) -> Self {
        let network = streets.network();
        let largest = Degrees::of(&network.largest_component());
        Self {
            length_m: network.length(),
            components: network.component_count(),
            organic_ratio: Degrees::of(network).organic_ratio(),
            anisotropy: orientations.anisotropy(),
            orientation_entropy: orientations.entropy(),
            triangular_meshedness: largest.triangular_meshedness(),
            meshedness: largest.meshedness(),
            streets: topology.streets().len(),
            topological_radius: topology.radius(),
            topological_diameter: topology.diameter(),
            length_fit: LengthFit::of_lengths(
                topology.streets().iter().map(|&street| streets.length(street)),
            ),
        }
    }
}
