//! Making one street of the two carriageways of a divided road.

use std::f64::consts::FRAC_PI_4;

use geo::{Coord, Intersects, Line};
use petgraph::graph::{EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::chains::Chain;
use super::{Draft, Network};
use crate::geometry::{deflection, distance, fraction_along, length, point_along};

/// A carriageway turns by no more than this at a junction.
const MOST_TURN: f64 = FRAC_PI_4;
/// Two carriageways are followed through this many junctions, to see whether they meet.
const MOST_JUNCTIONS: usize = 64;

/// A point of a chain.
struct Foot {
    point: Coord,
    /// Metres from the chain's start.
    walked: f64,
}

/// A vertex of a centre line.
struct Station {
    vertex: NodeIndex,
    walked: f64,
}

impl Network {
    /// `None` if there is no dual carriageway.
    pub(super) fn with_carriageways_merged(&self, metres: f64) -> Option<Self> {
        let mut moved: Vec<Coord> = self.graph.node_weights().copied().collect();
        let (mut is_dropped, mut centre_lines) = (vec![false; self.segment_count()], Vec::new());
        for fork in self.graph.node_indices().filter(|&vertex| self.degree(vertex) > 2) {
            let arms: Vec<Chain> =
                self.graph.edges(fork).map(|edge| Chain::leaving(self, fork, edge.id())).collect();
            for (a, b) in (0..arms.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let Some(sides) = self.carriageways([&arms[a], &arms[b]], metres) else { continue };
                let edges = || sides.iter().flat_map(|side| &side.edges);
                if !edges().any(|edge| is_dropped[edge.index()]) {
                    edges().for_each(|edge| is_dropped[edge.index()] = true);
                    centre_lines
                        .push((self.centre_line(&sides, metres, &mut moved), sides[0].edges[0]));
                }
            }
        }
        let mut draft = Draft::default();
        for (vertices, edge) in &centre_lines {
            for ends in vertices.windows(2) {
                let line = Line::new(moved[ends[0].index()], moved[ends[1].index()]);
                draft.add(line, self.graph[*edge]);
            }
        }
        (!centre_lines.is_empty()).then(|| self.rebuilt(&moved, &is_dropped, draft))
    }

    /// The two ways that start with `arms`, if they are the carriageways of one road.
    fn carriageways(&self, arms: [&Chain; 2], metres: f64) -> Option<[Chain; 2]> {
        let tip = |side: &Chain| self.graph[side.last()];
        let keep_together = |[a, b]: [&Chain; 2]| {
            let (short, long) = if a.length < b.length { (a, b) } else { (b, a) };
            a.last() != a.first() && b.last() != b.first() && long.passes(self, tip(short), metres)
        };
        let mut sides = keep_together(arms).then(|| arms.map(Chain::clone))?;
        for _ in 0..MOST_JUNCTIONS {
            let [a, b] = &sides;
            let are_cut_off = sides.iter().all(|it| self.degree(it.last()) == 1)
                && a.length.min(b.length) > 2.0 * metres;
            if a.last() == b.last() || (are_cut_off && distance(tip(a), tip(b)) <= metres) {
                let are_one = self.is_beside(a, b, metres) && self.is_beside(b, a, metres);
                return are_one.then_some(sides);
            }
            if are_cut_off {
                // The edge of a map seldom cuts a road squarely.
                sides.sort_by(|a, b| b.length.total_cmp(&a.length));
                let [long, short] = &sides;
                let are_one =
                    long.length < 2.0 * short.length && self.is_beside(short, long, metres);
                return are_one.then_some(sides);
            }
            let behind = usize::from(b.length < a.length);
            let onward = self.straight_on(&sides[behind])?;
            sides[behind].extend(self, onward);
            if !keep_together(sides.each_ref()) {
                return None;
            }
        }
        None
    }

    fn straight_on(&self, side: &Chain) -> Option<EdgeIndex> {
        let here = self.graph[side.last()];
        let back = self.graph[side.vertices[side.edges.len() - 1]] - here;
        let turn = |next: NodeIndex| deflection(back, self.graph[next] - here);
        let arms = self.graph.edges(side.last()).filter(|arm| turn(arm.target()) <= MOST_TURN);
        arms.min_by(|a, b| turn(a.target()).total_cmp(&turn(b.target()))).map(|arm| arm.id())
    }

    /// Whether `side` stays near `other`, with no side street that passes over it.
    fn is_beside(&self, side: &Chain, other: &Chain, metres: f64) -> bool {
        let is_bridge = |junction: NodeIndex, edge: EdgeIndex| {
            let street = Chain::leaving(self, junction, edge);
            let mut near = street
                .lines(self)
                .take_while(|line| distance(line.start, self.graph[junction]) <= metres);
            !other.vertices.contains(&street.last())
                && near.any(|line| other.lines(self).any(|below| below.intersects(&line)))
        };
        let has_bridge = |vertex: NodeIndex| {
            let mut arms = self.graph.edges(vertex).map(|arm| arm.id());
            arms.any(|arm| !side.edges.contains(&arm) && is_bridge(vertex, arm))
        };
        side.lines(self).all(|line| other.passes(self, point_along(line, 0.5), metres))
            && side.vertices[1..side.edges.len()].iter().all(|&vertex| {
                other.passes(self, self.graph[vertex], metres)
                    && !other.vertices.contains(&vertex)
                    && !has_bridge(vertex)
            })
    }

    /// Moves the vertices of both sides halfway to the other side, and gives them in order. The
    /// first side may run on alone.
    fn centre_line(&self, sides: &[Chain; 2], metres: f64, moved: &mut [Coord]) -> Vec<NodeIndex> {
        let [a, b] = sides.each_ref().map(Chain::last);
        let runs_on = distance(self.graph[a], self.graph[b]) > metres;
        let mut stations = Vec::new();
        for (side, other) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
            let count = side.edges.len() + usize::from(runs_on && side.last() == b);
            for &vertex in &side.vertices[1..count] {
                let point = self.graph[vertex];
                let foot = self.foot_on(other, point).point;
                if !(runs_on && distance(foot, self.graph[b]) < 1e-6) {
                    moved[vertex.index()] = (point + foot) / 2.0;
                }
                let walked = sides.iter().map(|it| self.foot_on(it, point).walked).sum();
                stations.push(Station { vertex, walked });
            }
        }
        stations.sort_by(|a, b| a.walked.total_cmp(&b.walked));
        if !runs_on {
            let end = (moved[a.index()] + moved[b.index()]) / 2.0;
            (moved[a.index()], moved[b.index()]) = (end, end);
        }
        // Bends that lie abreast would leave a tiny segment of any direction.
        stations.dedup_by(|next, kept| {
            let is_abreast = distance(moved[next.vertex.index()], moved[kept.vertex.index()]) < 1.0;
            if is_abreast {
                moved[next.vertex.index()] = moved[kept.vertex.index()];
            }
            is_abreast
        });
        let between = stations.into_iter().map(|station| station.vertex);
        [sides[0].first()].into_iter().chain(between).chain([a]).collect()
    }

    fn foot_on(&self, chain: &Chain, place: Coord) -> Foot {
        let (mut nearest, mut walked) =
            (Foot { point: self.graph[chain.first()], walked: 0.0 }, 0.0);
        for line in chain.lines(self) {
            let fraction = fraction_along(line, place).clamp(0.0, 1.0);
            let point = point_along(line, fraction);
            if distance(point, place) < distance(nearest.point, place) {
                nearest = Foot { point, walked: walked + fraction * length(line) };
            }
            walked += length(line);
        }
        nearest
    }
}
