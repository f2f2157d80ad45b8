//! Where a street that runs straight ahead meets the town.

use geo::{Coord, Line};
use petgraph::stable_graph::NodeIndex;

use super::links::{CLEARANCE, is_barred};
use super::town::{Anchor, Target, Town};
use crate::geometry::{
    Area, along, cross, distance, distance_to_line, dot, length, line_of, lines_meet, point_along,
};

/// The cosine of the sharpest angle, 35°, that a planned street makes with another.
const SHARPEST: f64 = 0.82;

#[derive(Clone, Copy)]
pub(super) enum Start {
    /// A place that is clear of all streets.
    Open(Coord),
    Vertex(NodeIndex),
}

pub(super) struct Ray<'a> {
    pub(super) town: &'a Town,
    pub(super) barriers: &'a Area,
    pub(super) start: Start,
    /// The direction, and the unit in which reaches are given.
    pub(super) way: Coord,
    /// A ray that passes or ends this near to a corner goes to it.
    pub(super) snap: f64,
}

impl Ray<'_> {
    pub(super) fn meets_a_street(&self, reach: f64) -> bool {
        self.first_met(reach).is_some()
    }

    /// Where the first street within `reach` is met, if a good link leads there.
    pub(super) fn target(&self, reach: f64) -> Option<Target> {
        self.first_met(reach).filter(|&target| self.is_open(target) && self.is_clear(target))
    }

    fn from(&self) -> Coord {
        match self.start {
            Start::Open(place) => place,
            Start::Vertex(vertex) => self.town.graph[vertex],
        }
    }

    fn first_met(&self, reach: f64) -> Option<Target> {
        let (from, graph) = (self.from(), &self.town.graph);
        let ray = Line::new(from, from + self.way * reach);
        let unit = ray.delta() / length(ray);
        let (ahead, aside) = (|it: Coord| dot(it - from, unit), |it: Coord| cross(unit, it - from));
        let (mut crossings, mut vertices) = (Vec::new(), Vec::new());
        for segment in along(&self.town.index, ray, self.snap) {
            let line = line_of(segment);
            vertices.extend(self.town.ends(segment.data).into_iter().filter(|&end| {
                let is_near = |metres: f64| distance_to_line(graph[end], ray) <= metres;
                ahead(graph[end]) > 2.0 * self.snap
                    && (is_near(2.0 * CLEARANCE)
                        || (is_near(self.snap) && self.town.is_corner(end)))
            }));
            let [first, last] = [line.start, line.end].map(aside);
            if first * last < 0.0 && line.start != from && line.end != from {
                let point = point_along(line, first / (first - last));
                let is_met = (0.0..=length(ray)).contains(&ahead(point));
                crossings
                    .extend(is_met.then_some(Target { point, anchor: Anchor::Edge(segment.data) }));
            }
        }
        let crossing =
            crossings.into_iter().min_by(|a, b| ahead(a.point).total_cmp(&ahead(b.point)));
        let limit = crossing.map_or(f64::INFINITY, |it| ahead(it.point) + self.snap);
        // Of two vertices abreast, the one that is more nearly in line comes first.
        let rank = |it: NodeIndex| ahead(graph[it]) + 4.0 * aside(graph[it]).abs();
        let vertices = vertices.into_iter().filter(|&it| ahead(graph[it]) <= limit);
        let vertex = vertices.min_by(|&a, &b| rank(a).total_cmp(&rank(b)));
        vertex.map(|it| Target { point: graph[it], anchor: Anchor::Vertex(it) }).or(crossing)
    }

    /// Whether the link is no stub, and makes no sliver with the streets at its ends or beside it.
    fn is_open(&self, target: Target) -> bool {
        let (from, graph) = (self.from(), &self.town.graph);
        let is_wide = |at: Coord, to: Coord, other: NodeIndex| {
            dot(to - at, graph[other] - at)
                < SHARPEST * distance(to, at) * distance(graph[other], at)
        };
        let fans_out = |vertex: NodeIndex, to: Coord| {
            graph.neighbors(vertex).all(|next| is_wide(graph[vertex], to, next))
        };
        let leaves = match self.start {
            Start::Open(_) => true,
            Start::Vertex(vertex) => fans_out(vertex, target.point),
        };
        let arrives = match target.anchor {
            Anchor::Vertex(vertex) => fans_out(vertex, from),
            Anchor::Edge(edge) => self.town.ends(edge).into_iter().all(|end| {
                distance(graph[end], target.point) > 2.0 * CLEARANCE
                    && is_wide(target.point, from, end)
            }),
        };
        let (middle, metres) = ((from + target.point) / 2.0, distance(from, target.point));
        leaves
            && arrives
            && metres > self.snap
            && !self.town.has_street_within(middle, self.snap.min(metres / 4.0))
    }

    /// Whether the link meets nothing but at its ends.
    fn is_clear(&self, target: Target) -> bool {
        let link = Line::new(self.from(), target.point);
        let is_end = |point: Coord| point == link.start || point == link.end;
        let is_blocked = along(&self.town.index, link, CLEARANCE).any(|segment| {
            let line = line_of(segment);
            match [line.start, line.end].map(is_end) {
                _ if target.anchor == Anchor::Edge(segment.data) => false,
                [true, true] => true,
                [true, false] => distance_to_line(line.end, link) <= CLEARANCE,
                [false, true] => distance_to_line(line.start, link) <= CLEARANCE,
                [false, false] => lines_meet(line, link, CLEARANCE),
            }
        });
        !is_blocked && !is_barred(link, self.barriers)
    }
}
