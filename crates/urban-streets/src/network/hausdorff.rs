use geo::{Coord, Line};

use super::Network;
use super::noding::TOLERANCE;
use crate::geometry::{distance, distance_to_line, line_of};

/// A point of one network, with the nearest segment of the other.
#[derive(Clone, Copy)]
struct Probe {
    point: Coord,
    nearest: Line,
}

impl Network {
    /// The Hausdorff distance in metres: the furthest that any point of either network is from the
    /// other. `None` if one is empty.
    ///
    /// ```
    /// use urban_streets::Network;
    ///
    /// let (short, long) = (Network::single_street(20.0)?, Network::single_street(100.0)?);
    /// assert_eq!(short.hausdorff_distance(&long), Some(40.0));
    /// assert_eq!(short.directed_hausdorff_distance(&long), Some(0.0));
    /// # Ok::<(), urban_streets::Error>(())
    /// ```
    pub fn hausdorff_distance(&self, other: &Self) -> Option<f64> {
        Some(self.directed_hausdorff_distance(other)?.max(other.directed_hausdorff_distance(self)?))
    }

    /// The furthest that any point of this network, not only a vertex, is from `other` (eq. 2), to
    /// a micrometre. `None` if one is empty.
    pub fn directed_hausdorff_distance(&self, other: &Self) -> Option<f64> {
        let index = other.index();
        let probe = |point: Coord| {
            index.nearest_neighbor(point.into()).map(|item| Probe { point, nearest: line_of(item) })
        };
        let gap = |probe: &Probe| distance_to_line(probe.point, probe.nearest);
        let probes: Vec<Probe> =
            self.graph.node_weights().map(|&point| probe(point)).collect::<Option<_>>()?;
        let mut furthest = probes.iter().map(gap).reduce(f64::max)?;

        let mut open: Vec<[Probe; 2]> = self
            .graph
            .edge_indices()
            .map(|edge| self.ends(edge).map(|end| probes[end.index()]))
            .collect();
        while let Some([from, to]) = open.pop() {
            // The distance to one segment is convex, so it peaks at an end of the stretch.
            let peak = |line: Line| {
                distance_to_line(from.point, line).max(distance_to_line(to.point, line))
            };
            if peak(from.nearest).min(peak(to.nearest)) > furthest + TOLERANCE
                && distance(from.point, to.point) > TOLERANCE
            {
                let middle = probe((from.point + to.point) / 2.0)?;
                furthest = furthest.max(gap(&middle));
                open.extend([[from, middle], [middle, to]]);
            }
        }
        Some(furthest)
    }
}
