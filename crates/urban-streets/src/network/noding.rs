//! Turning every crossing, touch and overlap into shared vertices.

use std::collections::HashMap;

use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Coord, Line};
use petgraph::graph::EdgeIndex;
use urban_core::support::parallel;

use super::{Draft, Network};
use crate::geometry::{along, distance, distance_to_line, fraction_along, line_of};

/// Points this close, in metres, are one: far above rounding, and far below any survey.
pub(super) const TOLERANCE: f64 = 1e-6;
/// Rounding a crossing bends its segments, which can make another. Two passes are the rule.
const MOST_PASSES: usize = 16;
pub(super) const SEGMENTS_A_TASK: usize = 4096;

/// A point at which a segment is to be split.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub(super) edge: EdgeIndex,
    pub(super) point: Coord,
}

impl Network {
    /// The planar graph: segments are split wherever they cross, touch or overlap. Crossings are
    /// found with exact predicates, and points within a micrometre of each other are merged.
    #[must_use]
    pub fn noded(&self) -> Self {
        let mut network = self.clone();
        for _ in 0..if self.is_noded { 0 } else { MOST_PASSES } {
            let mut places = Places::default();
            let moved: Vec<Coord> =
                network.graph.node_weights().map(|&point| places.nearest(point)).collect();
            let mut cuts = network.cuts();
            cuts.iter_mut().for_each(|cut| cut.point = places.nearest(cut.point));
            cuts.retain(|cut| {
                network.ends(cut.edge).iter().all(|end| moved[end.index()] != cut.point)
            });
            if cuts.is_empty() && moved.iter().eq(network.graph.node_weights()) {
                break;
            }
            let mut points: Vec<[u64; 2]> =
                cuts.iter().map(|cut| [cut.point.x.to_bits(), cut.point.y.to_bits()]).collect();
            points.sort_unstable();
            network.repairs.noded_crossings += points.chunk_by(|a, b| a == b).count();
            network = network.redrawn(&moved, cuts);
        }
        Self { is_noded: true, ..network }
    }

    fn cuts(&self) -> Vec<Cut> {
        let (index, count) = (self.index(), self.segment_count());
        let parts = parallel::map((0..count).step_by(SEGMENTS_A_TASK), |first| {
            let mut cuts = Vec::new();
            for edge in (first..count.min(first + SEGMENTS_A_TASK)).map(EdgeIndex::new) {
                let line = self.segment(edge).line;
                for other in along(&index, line, TOLERANCE).filter(|other| other.data > edge) {
                    cut_pair([edge, other.data], [line, line_of(other)], &mut cuts);
                }
            }
            cuts
        });
        parts.concat()
    }

    /// The network with each vertex at its `moved` place, and each segment led through its `cuts`.
    pub(super) fn redrawn(&self, moved: &[Coord], mut cuts: Vec<Cut>) -> Self {
        let place = |cut: &Cut| fraction_along(self.segment(cut.edge).line, cut.point);
        cuts.sort_by(|a, b| a.edge.cmp(&b.edge).then_with(|| place(a).total_cmp(&place(b))));
        let (mut draft, mut repairs, mut cuts) =
            (Draft::default(), self.repairs, cuts.into_iter().peekable());
        for edge in self.graph.edge_indices() {
            let [mut from, end] = self.ends(edge).map(|end| moved[end.index()]);
            while let Some(Cut { point, .. }) = cuts.next_if(|cut| cut.edge == edge) {
                if point != from && point != end {
                    repairs.count(draft.add(Line::new(from, point), self.graph[edge]));
                    from = point;
                }
            }
            repairs.count(draft.add(Line::new(from, end), self.graph[edge]));
        }
        Self { repairs, ..self.derived(draft) }
    }
}

fn cut_pair(edges: [EdgeIndex; 2], lines: [Line; 2], cuts: &mut Vec<Cut>) {
    let mut touches = false;
    for (edge, line, other) in [(edges[0], lines[0], lines[1]), (edges[1], lines[1], lines[0])] {
        for point in [other.start, other.end]
            .into_iter()
            .filter(|&end| distance_to_line(end, line) <= TOLERANCE)
        {
            touches = true;
            cuts.extend((point != line.start && point != line.end).then_some(Cut { edge, point }));
        }
    }
    if !touches
        && let Some(LineIntersection::SinglePoint { intersection, .. }) =
            line_intersection(lines[0], lines[1])
    {
        cuts.extend(edges.map(|edge| Cut { edge, point: intersection }));
    }
}

/// The first point seen in each neighbourhood of the tolerance's size.
#[derive(Default)]
struct Places(HashMap<[i64; 2], Vec<Coord>>);

impl Places {
    /// Large beside the tolerance, so that most points need to look in one square only.
    const SQUARE: f64 = 1000.0 * TOLERANCE;

    /// An earlier point within the tolerance, or else `point`, which is remembered.
    fn nearest(&mut self, point: Coord) -> Coord {
        let square = |value: f64| (value / Self::SQUARE).round() as i64;
        let span = |value: f64| square(value - TOLERANCE)..=square(value + TOLERANCE);
        let squares = span(point.x).flat_map(|x| span(point.y).map(move |y| [x, y]));
        let earlier = squares
            .filter_map(|key| self.0.get(&key))
            .flatten()
            .find(|&&other| distance(other, point) <= TOLERANCE)
            .copied();
        earlier.unwrap_or_else(|| {
            self.0.entry([square(point.x), square(point.y)]).or_default().push(point);
            point
        })
    }
}
