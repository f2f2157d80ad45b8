//! Closing the small gaps that digitising leaves at the ends of lines.

use std::collections::HashMap;

use geo::Coord;
use petgraph::graph::{EdgeIndex, NodeIndex};

use super::Network;
use super::noding::{Cut, TOLERANCE};
use crate::geometry::{distance, fraction_along, point_along};

impl Network {
    pub(super) fn snapped(&self, reach: f64) -> Self {
        let index = self.index();
        let mut moved: Vec<Coord> = self.graph.node_weights().copied().collect();
        // An end that another has been moved to must stay.
        let mut is_settled = vec![false; moved.len()];
        let (mut cuts, mut snapped_ends) = (Vec::new(), 0);
        for end in self.graph.node_indices().filter(|&vertex| self.degree(vertex) == 1) {
            if is_settled[end.index()] {
                continue;
            }
            let (point, own) = (self.graph[end], self.within_walk(end, 2.0 * reach));
            let mut edges: Vec<EdgeIndex> = index
                .locate_within_distance(point.into(), reach * reach)
                .map(|item| item.data)
                .collect();
            edges.sort_unstable();
            let nearer = |a: Coord, b: Coord| distance(a, point).total_cmp(&distance(b, point));

            let nodes = edges.iter().flat_map(|&edge| self.ends(edge)).filter(|node| {
                self.degree(*node) != 2
                    && !own.contains_key(node)
                    && distance(moved[node.index()], point) <= reach
            });
            let node = nodes.min_by(|a, b| nearer(moved[a.index()], moved[b.index()]));
            // Two loose ends on either side of a street meet on it.
            let partner = node.filter(|&node| self.degree(node) == 1 && !is_settled[node.index()]);
            let partners =
                partner.map(|node| self.within_walk(node, 2.0 * reach)).unwrap_or_default();
            // The tip of another loose end is about to move, so it is nothing to land on.
            let is_loose = |node: NodeIndex| {
                self.degree(node) == 1 && distance(self.graph[node], point) <= reach
            };
            let is_foreign = |edge: &&EdgeIndex| {
                self.ends(**edge).iter().all(|node| {
                    !own.contains_key(node) && !partners.contains_key(node) && !is_loose(*node)
                })
            };
            let feet = edges.iter().filter(is_foreign).map(|&edge| self.foot(edge, point));
            let cut = feet
                .min_by(|a, b| nearer(a.point, b.point))
                .filter(|_| node.is_none() || partner.is_some());
            let Some(target) = cut.map(|cut| cut.point).or(node.map(|node| moved[node.index()]))
            else {
                continue;
            };

            cuts.extend(cut);
            node.into_iter().chain([end]).for_each(|node| is_settled[node.index()] = true);
            for (loose, tail) in [(Some(end), &own), (partner.filter(|_| cut.is_some()), &partners)]
            {
                let Some(loose) = loose else { continue };
                // Vertices that the end passes on its way go with it, or the line would fold back.
                let way = distance(self.graph[loose], target);
                let passed = tail.iter().filter(|&(&vertex, &walked)| {
                    vertex == loose || (self.degree(vertex) == 2 && walked <= way)
                });
                passed.for_each(|(vertex, _)| moved[vertex.index()] = target);
                snapped_ends += 1;
            }
        }
        let mut network = self.redrawn(&moved, cuts);
        network.repairs.snapped_ends += snapped_ends;
        network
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
