use crate::Network;

/// A count of a network's dead ends and of its junctions of each size, with the ratios that follow
/// from it (section III A).
///
/// The *degree* of a vertex is the number of segments that meet there. In a
/// [clipped](Network::clip) network that includes the segments that were cut away, so a street
/// that leaves the area ends in a vertex of degree 2, which is no node.
///
/// ```
/// use urban_streets::{Degrees, Network, geo::wkt};
///
/// let cross = wkt!(MULTILINESTRING((-9. 0., 0. 0., 9. 0.), (0. -9., 0. 0., 0. 9.)));
/// let degrees = Degrees::of(&Network::from_lines(&cross)?);
/// assert_eq!((degrees.count(1), degrees.count(4)), (4, 1));
/// assert_eq!((degrees.organic_ratio(), degrees.meshedness()), (Some(0.8), Some(0.0)));
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Degrees {
    pub(super) histogram: Vec<usize>,
    pub(super) cycles: usize,
    /// How much of the sum of the degrees is segments that were cut away.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "crate::form::is_default"))]
    pub(super) cut_arms: usize,
}

impl Degrees {
    /// Counts the vertices of `network`.
    pub fn of(network: &Network) -> Self {
        let mut histogram = Vec::new();
        for degree in network.graph.node_indices().map(|vertex| network.whole_degree(vertex)) {
            histogram.resize(histogram.len().max(degree + 1), 0);
            histogram[degree] += 1;
        }
        Self {
            histogram,
            cut_arms: network.graph.node_weights().map(|&place| network.cut_arms.at(place)).sum(),
            cycles: network.segment_count() + network.component_count() - network.vertex_count(),
        }
    }

    /// The number of vertices of each degree, from degree 0 up.
    pub fn histogram(&self) -> &[usize] {
        &self.histogram
    }

    /// The number of vertices of one degree.
    pub fn count(&self, degree: usize) -> usize {
        self.histogram.get(degree).copied().unwrap_or(0)
    }

    /// The number of dead ends and junctions: all vertices but those of degree 2.
    pub fn node_count(&self) -> usize {
        self.histogram.iter().sum::<usize>() - self.count(2)
    }

    /// The organic ratio r_N (eq. 7), which is the share of nodes that are dead ends or three-way
    /// junctions. It is near 0 on a planned grid, and near 1 in a town that grew by itself. It is
    /// `None` if there are no nodes.
    pub fn organic_ratio(&self) -> Option<f64> {
        (self.node_count() > 0)
            .then(|| (self.count(1) + self.count(3)) as f64 / self.node_count() as f64)
    }

    /// The meshedness M₃ (eq. 8), which tells how rich in loops the network is. It is the number of
    /// independent loops divided by 2n − 5, the most that n nodes allow in the plane, when every
    /// block is a triangle. It is `None` with fewer than three nodes.
    #[doc(alias = "M3")]
    pub fn triangular_meshedness(&self) -> Option<f64> {
        (self.node_count() > 2).then(|| self.cycles as f64 / (2 * self.node_count() - 5) as f64)
    }

    /// The meshedness M₄, which is twice [M₃](Self::triangular_meshedness). It is 0 for a network
    /// with no loops, and near 1 for a large square grid.
    #[doc(alias = "M4")]
    pub fn meshedness(&self) -> Option<f64> {
        self.triangular_meshedness().map(|meshedness| 2.0 * meshedness)
    }
}
