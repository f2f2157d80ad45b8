//! Finding the stretches of street that two lines both hold.

use geo::{Coord, Line};
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::unionfind::UnionFind;
use urban_core::support::parallel;

use super::Network;
use super::noding::{Cut, SEGMENTS_A_TASK, TOLERANCE};
use crate::geometry::{along, distance, distance_to_line};

/// Two copies of a street lie this near, in metres, even after rounding to 10⁻⁷ degrees.
const WIDEST_GAP: f64 = 0.02;
/// They run together for this many times the gap, which a sharp corner does not.
const SLENDERNESS: f64 = 50.0;

/// An end of one segment that lies on another.
struct Touch {
    vertex: NodeIndex,
    edge: EdgeIndex,
}

impl Network {
    /// The network in which a stretch that several lines hold counts once, as where two map sheets
    /// overlap. The lines need not share a vertex, and may lie up to 2 cm apart. Lines that only
    /// cross stay as they are. [`Repairs::overlaps`](crate::Repairs::overlaps) counts what went.
    ///
    /// ```
    /// use urban_streets::{Network, geo::wkt};
    ///
    /// let sheets = Network::from_lines(&wkt!(MULTILINESTRING((0. 0., 100. 0.), (60. 0., 160. 0.))))?;
    /// assert_eq!(sheets.without_overlaps().length(), 160.0);
    /// # Ok::<(), urban_streets::Error>(())
    /// ```
    #[must_use]
    pub fn without_overlaps(&self) -> Self {
        let (index, count) = (self.index(), self.segment_count());
        let parts = parallel::map((0..count).step_by(SEGMENTS_A_TASK), |first| {
            let mut touches = Vec::new();
            for edge in (first..count.min(first + SEGMENTS_A_TASK)).map(EdgeIndex::new) {
                let near = along(&index, self.segment(edge).line, WIDEST_GAP);
                for other in near.filter(|other| other.data > edge) {
                    self.find_overlap(edge, other.data, &mut touches);
                }
            }
            touches
        });
        let (mut same, mut inner) = (UnionFind::new(self.vertex_count()), Vec::new());
        if parts.iter().all(Vec::is_empty) {
            return self.clone();
        }
        for touch in parts.iter().flatten() {
            let is_near = |end: &NodeIndex| {
                distance(self.graph[*end], self.graph[touch.vertex]) <= WIDEST_GAP
            };
            match self.ends(touch.edge).into_iter().find(is_near) {
                Some(end) => _ = same.union(end.index(), touch.vertex.index()),
                None => inner.push(touch),
            }
        }
        let moved: Vec<Coord> =
            same.into_labeling().into_iter().map(|it| self.graph[NodeIndex::new(it)]).collect();
        let cuts = inner.iter().map(|it| Cut { edge: it.edge, point: moved[it.vertex.index()] });
        let mut merged = Self { is_noded: false, ..self.redrawn(&moved, cuts.collect()) };
        let dropped = merged.repairs.duplicate_segments - self.repairs.duplicate_segments;
        merged.repairs = self.repairs;
        merged.repairs.overlaps += dropped;
        if self.is_noded { merged.noded() } else { merged }
    }

    /// Adds the ends of the stretch that two segments share, if there is one.
    fn find_overlap(&self, a: EdgeIndex, b: EdgeIndex, touches: &mut Vec<Touch>) {
        let (known, mut widest) = (touches.len(), 0.0_f64);
        for (edge, other) in [(a, b), (b, a)] {
            let line: Line = self.segment(edge).line;
            for vertex in self.ends(other) {
                let gap = distance_to_line(self.graph[vertex], line);
                if gap <= WIDEST_GAP {
                    widest = widest.max(gap);
                    touches.push(Touch { vertex, edge });
                }
            }
        }
        let points = || touches[known..].iter().map(|touch| self.graph[touch.vertex]);
        let least = (SLENDERNESS * widest).max(TOLERANCE);
        if !points().any(|one| points().any(|other| distance(one, other) > least)) {
            touches.truncate(known);
        }
    }
}
