use crate::Network;

/// How many vertices have each degree, and the ratios that follow (section III A).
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
}

impl Degrees {
    /// Counts the vertices of `network`.
    pub fn of(network: &Network) -> Self {
        let mut histogram = Vec::new();
        for degree in network.graph.node_indices().map(|vertex| network.degree(vertex)) {
            histogram.resize(histogram.len().max(degree + 1), 0);
            histogram[degree] += 1;
        }
        Self {
            histogram,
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

    /// r_N (eq. 7): the share of nodes that are dead ends or three-way. Near 0 on a planned grid,
    /// near 1 in a town that grew by itself. `None` without nodes.
    pub fn organic_ratio(&self) -> Option<f64> {
        (self.node_count() > 0)
            .then(|| (self.count(1) + self.count(3)) as f64 / self.node_count() as f64)
    }

    /// M₃ (eq. 8): the independent cycles over 2n − 5, the most that n nodes allow in the plane.
    /// `None` with fewer than three nodes.
    #[doc(alias = "M3")]
    pub fn triangular_meshedness(&self) -> Option<f64> {
        (self.node_count() > 2).then(|| self.cycles as f64 / (2 * self.node_count() - 5) as f64)
    }

    /// M₄ = 2M₃: 0 for a tree, near 1 for a large square grid.
    #[doc(alias = "M4")]
    pub fn meshedness(&self) -> Option<f64> {
        self.triangular_meshedness().map(|meshedness| 2.0 * meshedness)
    }
}
