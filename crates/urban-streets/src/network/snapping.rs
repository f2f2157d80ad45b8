//! Closing the small gaps that digitising leaves at the ends of lines.

use std::collections::HashMap;
use std::f64::consts::FRAC_PI_4;

use geo::Coord;
use petgraph::graph::{EdgeIndex, NodeIndex};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Network;
use super::noding::{Cut, TOLERANCE};
use crate::geometry::{deflection, distance, fraction_along, point_along};

/// An end is paired with this many of the nearest, which bounds the work in a heap of them.
const MOST_PARTNERS: usize = 16;

/// A dead end, and the vertices that it reaches by its own street, with their distances.
struct LooseEnd {
    vertex: NodeIndex,
    own: HashMap<NodeIndex, f64>,
}

impl Network {
    pub(super) fn snapped(&self, reach: f64) -> Self {
        let index = self.index();
        let mut moved: Vec<Coord> = self.graph.node_weights().copied().collect();
        let (mut cuts, mut snapped_ends) = (Vec::new(), 0);
        let ends = self.graph.node_indices().filter(|&vertex| self.degree(vertex) == 1);
        let ends: Vec<LooseEnd> = ends
            .map(|vertex| LooseEnd { vertex, own: self.within_walk(vertex, 2.0 * reach) })
            .collect();
        for group in self.groups(&ends, reach) {
            let points = || group.iter().map(|end| self.graph[end.vertex]);
            let gap = |to: Coord| points().map(|it| distance(it, to)).fold(f64::MAX, f64::min);
            let is_foreign =
                |vertex: &NodeIndex| group.iter().all(|end| !end.own.contains_key(vertex));
            let near = |point: Coord| {
                let found = index.locate_within_distance(point.into(), reach * reach);
                let mut edges: Vec<EdgeIndex> = found.map(|item| item.data).collect();
                edges.sort_unstable();
                edges
            };

            let nearest = |is_wanted: &dyn Fn(NodeIndex) -> bool| {
                let vertices = points().flat_map(near).flat_map(|edge| self.ends(edge));
                vertices
                    .filter(|vertex| is_wanted(*vertex) && is_foreign(vertex))
                    .map(|vertex| self.graph[vertex])
                    .filter(|&point| gap(point) <= reach)
                    .min_by(|&a, &b| gap(a).total_cmp(&gap(b)))
            };
            let junction = nearest(&|vertex| self.degree(vertex) > 2)
                .or_else(|| nearest(&|vertex| self.is_sharp_bend(vertex)));
            let feet = points().flat_map(|point| {
                let edges = near(point).into_iter();
                let edges = edges.filter(|&edge| self.ends(edge).iter().all(is_foreign));
                edges.map(move |edge| self.foot(edge, point))
            });
            let cut = feet.min_by(|a, b| gap(a.point).total_cmp(&gap(b.point)));
            let cut = cut.filter(|_| junction.is_none());
            let spread = |to: Coord| points().map(|point| distance(point, to)).sum::<f64>();
            let middle = || points().rev().min_by(|&a, &b| spread(a).total_cmp(&spread(b)));
            let Some(target) = junction.or(cut.map(|cut| cut.point)).or_else(middle) else {
                continue;
            };

            cuts.extend(cut);
            for LooseEnd { vertex: loose, own } in &group {
                // Vertices that the end passes on its way go with it, or the line would fold back.
                let way = distance(self.graph[*loose], target);
                let passed = own.iter().filter(|&(vertex, &walked)| {
                    vertex == loose || (self.degree(*vertex) == 2 && walked <= way)
                });
                passed.for_each(|(vertex, _)| moved[vertex.index()] = target);
                snapped_ends += usize::from(way > 0.0 || cut.is_some());
            }
        }
        let mut network = self.redrawn(&moved, cuts);
        network.repairs.snapped_ends += snapped_ends;
        network
    }

    /// Whether two streets end here, as at a crossroads whose other arms fall short.
    fn is_sharp_bend(&self, vertex: NodeIndex) -> bool {
        let arms = self.graph.neighbors(vertex).map(|next| self.graph[next] - self.graph[vertex]);
        matches!(Vec::from_iter(arms)[..], [a, b] if deflection(a, b) > FRAC_PI_4)
    }

    /// The ends that belong together, found by joining the nearest pairs first.
    fn groups<'a>(&self, ends: &'a [LooseEnd], reach: f64) -> Vec<Vec<&'a LooseEnd>> {
        let point = |end: usize| self.graph[ends[end].vertex];
        let gap = |[a, b]: [usize; 2]| distance(point(a), point(b));
        let tips = (0..ends.len()).map(|end| GeomWithData::new(<[f64; 2]>::from(point(end)), end));
        let tips = RTree::bulk_load(tips.collect());
        let mut pairs = Vec::new();
        for end in 0..ends.len() {
            let near = tips.nearest_neighbor_iter(point(end).into()).take(MOST_PARTNERS);
            pairs
                .extend(near.map(|other| [end, other.data]).take_while(|&pair| gap(pair) <= reach));
        }
        pairs.sort_by(|&a, &b| gap(a).total_cmp(&gap(b)).then(a.cmp(&b)));

        let mut labels: Vec<usize> = (0..ends.len()).collect();
        let mut groups: Vec<Vec<usize>> = labels.iter().map(|&end| vec![end]).collect();
        let agree = |a: usize, b: usize| {
            gap([a, b]) <= 2.0 * reach && !ends[a].own.contains_key(&ends[b].vertex)
        };
        for pair in pairs {
            let [a, b] = pair.map(|end| labels[end]);
            if a != b && groups[a].iter().all(|&x| groups[b].iter().all(|&y| agree(x, y))) {
                let joining = std::mem::take(&mut groups[b]);
                joining.iter().for_each(|&end| labels[end] = a);
                groups[a].extend(joining);
            }
        }
        groups.iter().map(|group| group.iter().map(|&end| &ends[end]).collect()).collect()
    }

    fn foot(&self, edge: EdgeIndex, point: Coord) -> Cut {
        let line = self.segment(edge).line;
        let foot = point_along(line, fraction_along(line, point).clamp(0.0, 1.0));
        let end = [line.start, line.end].into_iter().find(|&end| distance(end, foot) <= TOLERANCE);
        Cut { edge, point: end.unwrap_or(foot) }
    }

    /// The vertices within `metres` of `start` along the streets, with their distances.
    fn within_walk(&self, start: NodeIndex, metres: f64) -> HashMap<NodeIndex, f64> {
        let mut reached = HashMap::from([(start, 0.0)]);
        let mut open = std::collections::VecDeque::from([start]);
        while let Some(vertex) = open.pop_front() {
            for next in self.graph.neighbors(vertex) {
                let walked = reached[&vertex] + distance(self.graph[vertex], self.graph[next]);
                if walked <= metres && reached.get(&next).is_none_or(|&known| walked < known) {
                    reached.insert(next, walked);
                    open.push_back(next);
                }
            }
        }
        reached
    }
}
