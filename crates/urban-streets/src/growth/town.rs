//! The network while it grows: a graph and its indexes, kept in step.

use geo::{ConvexHull, Coord, Intersects, Line, MultiPoint, Polygon};
use petgraph::stable_graph::{EdgeIndex, NodeIndex, StableUnGraph};
use rstar::RTree;

use super::potential::Mass;
use crate::geometry::{Indexed, deflection, distance, distance_to_line, indexed, line_of};
use crate::network::Draft;
use crate::{Network, Origin};

/// A vertex of degree 2 that turns by less than this, in radians, is no corner.
const STRAIGHT: f64 = 1e-6;

/// Where a new link meets the town.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Anchor {
    Vertex(NodeIndex),
    /// Between the ends of this segment.
    Edge(EdgeIndex),
}

/// A point of the town that a settlement could link to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Target {
    pub(super) point: Coord,
    pub(super) anchor: Anchor,
}

#[derive(Clone, Debug)]
pub(super) struct Town {
    pub(super) graph: StableUnGraph<Coord, Origin>,
    pub(super) index: RTree<Indexed<EdgeIndex>>,
    /// Boxes made while the town was small come to overlap, so the index is made anew at this size.
    reindex_at: usize,
    pub(super) mass: Mass,
    /// Convex, and anticlockwise.
    pub(super) hull: Polygon,
    /// The vertices whose degree is not 2.
    pub(super) node_count: usize,
    /// The links that the latest settler built.
    pub(super) fresh: Vec<Line>,
}

impl Town {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            hull: hull(network.graph.node_weights().copied()),
            graph: network.graph.clone().into(),
            index: network.index(),
            reindex_at: 2 * network.segment_count(),
            mass: Mass::new(network.segments().map(|segment| segment.line).collect()),
            node_count: network.graph.node_indices().filter(|&it| network.degree(it) != 2).count(),
            fresh: Vec::new(),
        }
    }

    pub(super) fn draft(&self) -> Draft {
        let mut draft = Draft::default();
        for edge in self.graph.edge_indices() {
            draft.add(self.line(edge), self.graph[edge]);
        }
        draft
    }

    pub(super) fn ends(&self, edge: EdgeIndex) -> [NodeIndex; 2] {
        self.graph.edge_endpoints(edge).expect("the index holds only live edges").into()
    }

    pub(super) fn line(&self, edge: EdgeIndex) -> Line {
        let [from, to] = self.ends(edge);
        Line::new(self.graph[from], self.graph[to])
    }

    pub(super) fn distance_to_streets(&self, place: Coord) -> f64 {
        self.index
            .nearest_neighbor(place.into())
            .map_or(f64::INFINITY, |nearest| distance_to_line(place, line_of(nearest)))
    }

    /// The nearer end of the nearest segment.
    pub(super) fn vertex_at(&self, place: Coord) -> NodeIndex {
        let nearest = self.index.nearest_neighbor(place.into()).expect("a town has a street");
        let [a, b] = self.ends(nearest.data);
        if distance(self.graph[a], place) <= distance(self.graph[b], place) { a } else { b }
    }

    pub(super) fn vertex_near(&self, place: Coord) -> Coord {
        self.graph[self.vertex_at(place)]
    }

    /// Far cheaper than the distance itself, since any street will do.
    pub(super) fn has_street_within(&self, place: Coord, metres: f64) -> bool {
        self.index.locate_within_distance(place.into(), metres * metres).next().is_some()
    }

    /// Whether the vertex is anything more than a point in the middle of a straight street.
    pub(super) fn is_corner(&self, vertex: NodeIndex) -> bool {
        let mut arms =
            self.graph.neighbors(vertex).map(|next| self.graph[next] - self.graph[vertex]);
        match [arms.next(), arms.next(), arms.next()] {
            [Some(a), Some(b), None] => deflection(a, b) > STRAIGHT,
            _ => true,
        }
    }

    pub(super) fn settle(&mut self, place: Coord, targets: &[Target], origin: Origin) -> NodeIndex {
        let settlement = self.graph.add_node(place);
        self.node_count += 1;
        for &target in targets {
            self.link(settlement, target, origin);
        }
        if self.index.size() >= self.reindex_at {
            self.index = RTree::bulk_load(self.index.iter().copied().collect());
            self.reindex_at = self.index.size() + self.index.size() / 4 + 64;
        }
        if !self.hull.intersects(&place) {
            self.hull = hull(self.hull.exterior().coords().copied().chain([place]));
        }
        settlement
    }

    /// Builds a segment from a vertex to `target`, and gives the vertex at its far end.
    pub(super) fn link(&mut self, from: NodeIndex, target: Target, origin: Origin) -> NodeIndex {
        let to = match target.anchor {
            Anchor::Vertex(vertex) => vertex,
            Anchor::Edge(edge) => self.split(edge, target.point),
        };
        for degree in [from, to].map(|end| self.graph.edges(end).count()) {
            self.node_count = self.node_count + usize::from(degree == 2) - usize::from(degree == 1);
        }
        self.join(from, to, origin);
        let line = Line::new(self.graph[from], target.point);
        self.mass.add(line);
        self.fresh.push(line);
        to
    }

    fn split(&mut self, edge: EdgeIndex, point: Coord) -> NodeIndex {
        let ([from, to], origin) = (self.ends(edge), self.graph[edge]);
        self.index.remove(&indexed(self.line(edge), edge));
        self.graph.remove_edge(edge);
        let middle = self.graph.add_node(point);
        self.join(from, middle, origin);
        self.join(middle, to, origin);
        middle
    }

    fn join(&mut self, from: NodeIndex, to: NodeIndex, origin: Origin) {
        let edge = self.graph.add_edge(from, to, origin);
        self.index.insert(indexed(self.line(edge), edge));
    }
}

fn hull(points: impl Iterator<Item = Coord>) -> Polygon {
    points.collect::<MultiPoint>().convex_hull()
}
