//! Which points of the town a settlement may link to (eqs. 17 to 19).

use std::cell::Cell;

use geo::{Coord, Line};
use petgraph::stable_graph::{EdgeIndex, NodeIndex};
use rstar::AABB;

use super::shadow::Shadow;
use super::town::{Anchor, Target, Town};
use crate::geometry::{
    Area, Boxes, Indexed, along, corners, distance, distance_to_line, dot, fraction_along, length,
    line_of, lines_meet, point_along,
};

/// A link keeps this far, in metres, from all that it does not end on, so that rounding can never
/// make it cross.
pub(super) const CLEARANCE: f64 = 1e-4;

/// The town as seen from a new settlement.
pub(super) struct View<'a> {
    pub(super) town: &'a Town,
    pub(super) barriers: &'a Area,
    pub(super) place: Coord,
    /// A foot this near to a visible vertex moves to it.
    pub(super) snap: f64,
}

impl View<'_> {
    /// The relative neighbourhood, nearest first. Only the first may lie beyond `max_length`.
    ///
    /// The search widens in rings, and skips what lies behind a target or a street found already.
    pub(super) fn targets(&self, max_length: f64) -> Vec<Target> {
        let (mut found, mut shadow) = (Vec::<Target>::new(), Shadow::new(self.place));
        let (mut inner, mut outer) =
            (0.0, 2.0 * self.town.distance_to_streets(self.place) + self.snap);
        loop {
            let is_open = |bounds: &AABB<[f64; 2]>| {
                !found.iter().any(|target| self.hides(target.point, bounds))
                    && !shadow.covers(bounds)
            };
            let is_unfinished = Cell::new(false);
            let is_near = |reach: f64| {
                is_unfinished.set(is_unfinished.get() || reach >= outer);
                reach < outer
            };
            let within = |bounds: &AABB<[f64; 2]>| {
                let reach = bounds.distance_2(&self.place.into()).sqrt() - self.snap;
                // One open box beyond the ring is enough to know that there must be another ring.
                (reach < outer || !is_unfinished.get()) && is_open(bounds) && is_near(reach)
            };
            let is_wanted = |point: Coord| {
                self.reach(point) >= inner
                    && !found.iter().any(|target| self.is_in_lune(target.point, point))
                    && is_near(self.reach(point))
            };
            let segments: Vec<_> =
                self.town.index.locate_with_selection_function(Boxes(within)).collect();
            let mut ring: Vec<Target> =
                self.candidates(segments.iter().copied(), is_wanted).collect();
            ring.sort_by(|a, b| self.reach(a.point).total_cmp(&self.reach(b.point)));
            ring.dedup();
            found.extend(ring);
            let lines = segments.into_iter().map(line_of);
            shadow.add(
                lines.filter(|line| self.reach(line.start).max(self.reach(line.end)) <= outer),
                outer,
            );
            if !is_unfinished.get() || (outer > max_length && !found.is_empty()) {
                break;
            }
            (inner, outer) = (outer, 2.0 * outer);
        }
        let mut kept: Vec<Target> = Vec::new();
        for &target in &found {
            let is_allowed = kept.is_empty() || self.reach(target.point) <= max_length;
            let is_shadowed = found.iter().any(|other| self.is_in_lune(other.point, target.point));
            if is_allowed
                && !is_shadowed
                && !kept.contains(&target)
                && self.lune_is_empty(target.point)
            {
                kept.push(target);
            }
        }
        kept
    }

    fn reach(&self, point: Coord) -> f64 {
        distance(self.place, point)
    }

    /// Eq. 19: whether `other` is nearer than `point` is to the settlement, and nearer to `point`.
    fn is_in_lune(&self, other: Coord, point: Coord) -> bool {
        other != point && self.reach(other).max(distance(other, point)) < self.reach(point)
    }

    /// Whether `target` is in the lune of every candidate that the segments in a box could give.
    fn hides(&self, target: Coord, bounds: &AABB<[f64; 2]>) -> bool {
        bounds.distance_2(&self.place.into()) > (self.reach(target) + self.snap).powi(2)
            && corners(bounds, self.snap)
                .iter()
                .all(|&corner| distance(corner, target) < self.reach(corner))
    }

    /// The rings skip candidates that cannot be kept, but one of them may still shadow another.
    fn lune_is_empty(&self, point: Coord) -> bool {
        let squared = (self.reach(point) + self.snap).powi(2);
        let meets = |bounds: &AABB<[f64; 2]>| {
            [self.place, point].iter().all(|&end| bounds.distance_2(&end.into()) <= squared)
        };
        let segments = self.town.index.locate_with_selection_function(Boxes(meets));
        self.candidates(segments, |other| self.is_in_lune(other, point)).next().is_none()
    }

    /// The visible local minima of `segments`, after snapping, that are wanted.
    fn candidates<'s>(
        &self,
        segments: impl Iterator<Item = &'s Indexed<EdgeIndex>>,
        is_wanted: impl Fn(Coord) -> bool,
    ) -> impl Iterator<Item = Target> {
        segments.filter_map(move |segment| {
            let minimum = self.local_minimum(segment.data, line_of(segment))?;
            let is_foot = match minimum.anchor {
                Anchor::Edge(_) => true,
                Anchor::Vertex(vertex) => !self.town.is_corner(vertex),
            };
            let corners = if is_foot { self.corners_near(minimum.point) } else { Vec::new() };
            // Seeing is the costly part, so it comes last.
            if !corners.iter().chain([&minimum]).any(|target| is_wanted(target.point))
                || !self.sees(minimum)
            {
                return None;
            }
            let target = corners.into_iter().find(|&corner| self.sees(corner)).unwrap_or(minimum);
            is_wanted(target.point).then_some(target)
        })
    }

    /// The segment's nearest point, if no street leads from there to a nearer one.
    fn local_minimum(&self, edge: EdgeIndex, line: Line) -> Option<Target> {
        let point = point_along(line, fraction_along(line, self.place).clamp(0.0, 1.0));
        let graph = &self.town.graph;
        let Some(vertex) = self
            .town
            .ends(edge)
            .into_iter()
            .find(|&end| distance(graph[end], point) <= 2.0 * CLEARANCE)
        else {
            return Some(Target { point, anchor: Anchor::Edge(edge) });
        };
        let leads_nearer = |next: NodeIndex| {
            let arm = graph[next] - graph[vertex];
            dot(arm, self.place - graph[vertex]) > 2.0 * CLEARANCE * dot(arm, arm).sqrt()
        };
        (!graph.neighbors(vertex).any(leads_nearer)).then(|| self.vertex(vertex))
    }

    fn vertex(&self, vertex: NodeIndex) -> Target {
        Target { point: self.town.graph[vertex], anchor: Anchor::Vertex(vertex) }
    }

    /// The corners within snapping distance of `foot`, nearest first.
    fn corners_near(&self, foot: Coord) -> Vec<Target> {
        let segments = self.town.index.locate_within_distance(foot.into(), self.snap * self.snap);
        let ends = segments.flat_map(|segment| self.town.ends(segment.data));
        let near = ends.filter(|&end| {
            distance(self.town.graph[end], foot) <= self.snap && self.town.is_corner(end)
        });
        let mut corners: Vec<Target> = near.map(|end| self.vertex(end)).collect();
        corners.sort_by(|a, b| distance(a.point, foot).total_cmp(&distance(b.point, foot)));
        corners.dedup();
        corners
    }

    /// Eq. 17: whether the straight way to `target` meets nothing else.
    fn sees(&self, target: Target) -> bool {
        let link = Line::new(self.place, target.point);
        let is_blocked = along(&self.town.index, link, CLEARANCE).any(|segment| {
            let line = line_of(segment);
            match target.anchor {
                Anchor::Edge(edge) if edge == segment.data => false,
                // A street that ends there is in the way only if it runs along the link.
                _ if line.start == target.point => distance_to_line(line.end, link) <= CLEARANCE,
                _ if line.end == target.point => distance_to_line(line.start, link) <= CLEARANCE,
                _ => lines_meet(line, link, CLEARANCE),
            }
        });
        // A quay lies on a barrier's outline, and may be linked to from the dry side.
        let short =
            Line::new(self.place, point_along(link, 1.0 - CLEARANCE / self.reach(target.point)));
        !is_blocked && self.barriers.outline_at(short, 0.0).next().is_none()
    }
}

/// Whether a new street would cross a barrier. Its ends may lie on a quay, which is part of the outline.
pub(super) fn is_barred(line: Line, barriers: &Area) -> bool {
    let margin = CLEARANCE / length(line);
    let short = Line::new(point_along(line, margin), point_along(line, 1.0 - margin));
    barriers.outline_at(short, 0.0).next().is_some()
        || barriers.contains(point_along(line, 0.5), 0.0)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::{Network, Rules, Seed, StreetGrowth};

    /// Eqs. 17 to 19 with no index and no pruning, and plain intersection tests.
    fn literal(network: &Network, place: Coord, snap: f64, max_length: f64) -> Vec<Coord> {
        use geo::Intersects;
        let (graph, lines): (_, Vec<Line>) =
            (network.graph(), network.segments().map(|segment| segment.line).collect());
        let sees = |point: Coord| {
            let link = Line::new(place, point_along(Line::new(place, point), 1.0 - 1e-9));
            lines.iter().all(|line| !line.intersects(&link))
        };
        let is_minimum = |&vertex: &NodeIndex| {
            graph
                .neighbors(vertex)
                .all(|next| dot(graph[next] - graph[vertex], place - graph[vertex]) <= 0.0)
        };
        let vertices = graph
            .node_indices()
            .filter(is_minimum)
            .map(|vertex| graph[vertex])
            .filter(|&point| sees(point));
        let feet = lines.iter().filter(|&&line| (0.0..1.0).contains(&fraction_along(line, place)));
        let feet = feet
            .map(|&line| point_along(line, fraction_along(line, place)))
            .filter(|&foot| sees(foot))
            .map(|foot| {
                let near = graph
                    .node_weights()
                    .copied()
                    .filter(|&vertex| distance(vertex, foot) <= snap && sees(vertex));
                near.min_by(|&a, &b| distance(a, foot).total_cmp(&distance(b, foot)))
                    .unwrap_or(foot)
            });
        let all: Vec<Coord> = vertices.chain(feet).collect();
        let is_neighbour = |&s: &Coord| {
            all.iter().all(|&u| distance(place, s) <= distance(u, place).max(distance(u, s)))
        };
        let mut kept: Vec<Coord> = all.iter().copied().filter(is_neighbour).collect();
        kept.sort_by(|&a, &b| distance(a, place).total_cmp(&distance(b, place)));
        kept.dedup();
        kept.truncate(
            kept.iter().filter(|&&point| distance(point, place) <= max_length).count().max(1),
        );
        kept
    }

    #[test]
    fn the_pruned_search_finds_the_literal_neighbourhood() {
        for (seed, construction, max_length) in
            [(1, 0.0, f64::INFINITY), (2, 0.3, 60.0), (3, 0.9, f64::INFINITY)]
        {
            let rules = Rules::new(0.8, construction).unwrap().with_sprawl(0.1, 6.0).unwrap();
            let history = StreetGrowth::new(rules)
                .grow(&Network::single_street(20.0).unwrap(), 120, Seed::new(seed))
                .unwrap();
            let (town, mut stream) = (Town::new(history.last()), Seed::new(seed).stream());
            let bounds = history.last().bounds().unwrap();
            for _ in 0..400 {
                let mut offset = |side: f64| stream.random_range(-0.7..0.7) * side;
                let place = bounds.center()
                    + Coord { x: offset(bounds.width()), y: offset(bounds.height()) };
                let view = View { town: &town, barriers: &Area::default(), place, snap: 3.0 };
                let found: Vec<Coord> =
                    view.targets(max_length).iter().map(|target| target.point).collect();
                assert_eq!(
                    found,
                    literal(history.last(), place, 3.0, max_length),
                    "from {place:?}"
                );
            }
        }
    }
}
