//! Planned settlers: which junction of the plan they take, and what they build from it.

use std::collections::HashSet;

use geo::Coord;
use rand::RngExt;
use urban_core::{Seed, Stream};

use super::quarters::{Peg, Quarters};
use super::rays::{Ray, Start};
use super::town::{Target, Town};
use super::{GridPlan, Rules, StreetGrowth};
use crate::Origin;
use crate::geometry::{checked, distance, dot, length, point_along};

/// A junction keeps this share of a block's shorter side from the streets.
const CLEARING: f64 = 0.25;
/// A street bends to meet a vertex that lies within this share of that side.
const SNAP: f64 = 0.15;
/// A link may be this many times the side of a block, to close the gap to another fabric.
const STRETCH: f64 = 1.5;
/// A settler compares from 4 junctions, at no organization, to this many more.
const MORE_COMPARED: f64 = 28.0;
/// A street of the start offers junctions at up to this many points.
const MOST_PROBES: f64 = 64.0;

/// The state of one plan during a run.
pub(super) struct Planner<'a> {
    model: &'a StreetGrowth,
    plan: GridPlan,
    sides: [f64; 2],
    start: geo::Rect,
    quarters: Quarters,
    /// Junctions beside the town, some of which will turn out to be of no use.
    frontier: Vec<Peg>,
    /// Those, and the ones that can never be built.
    known: HashSet<Peg>,
}

impl<'a> Planner<'a> {
    /// `bearing` serves if the plan has none.
    pub(super) fn new(
        model: &'a StreetGrowth,
        rules: &Rules,
        town: &Town,
        start: geo::Rect,
        bearing: f64,
        seed: Seed,
    ) -> Self {
        let (plan, sides) = (rules.plan(), rules.plan().sides_at(rules.rejection_radius()));
        let bearing = plan.bearing().unwrap_or(bearing);
        let quarters = Quarters::new(plan, sides, bearing, start.center(), seed);
        let (frontier, known) = Default::default();
        let mut planner = Self { model, plan, sides, start, quarters, frontier, known };
        for line in town.graph.edge_indices().map(|edge| town.line(edge)) {
            let probes = (length(line) / planner.shorter_side()).ceil().min(MOST_PROBES);
            for probe in 0..=probes as u32 {
                planner.look_around(point_along(line, f64::from(probe) / probes), town);
            }
        }
        // A plan extends the town that it finds, and leaves the blocks of that town alone.
        let mut frontier = std::mem::take(&mut planner.frontier);
        frontier.retain(|&peg| {
            let place = planner.quarters.place(peg);
            let rays = planner.quarters.ways_from(peg).map(|way| planner.ray(town, place, way));
            rays.iter().filter(|ray| ray.meets_a_street(2.0)).count() < 4
        });
        Self { frontier, ..planner }
    }

    pub(super) fn serves(&self, rules: &Rules) -> bool {
        self.plan == rules.plan() && self.sides == self.plan.sides_at(rules.rejection_radius())
    }

    /// Notes the junctions that a street at `place` may have brought within reach.
    pub(super) fn look_around(&mut self, place: Coord, town: &Town) {
        for way in self.quarters.ways_at(place, town).into_iter().chain([Coord::zero()]) {
            let peg = self.quarters.peg_near(place + way, town);
            self.frontier.extend(peg.filter(|&peg| self.known.insert(peg)));
        }
    }

    pub(super) fn place(&self, peg: Peg) -> Coord {
        self.quarters.place(peg)
    }

    /// The most central of a few junctions that can be built, if there is any.
    pub(super) fn choose(
        &mut self,
        rules: &Rules,
        town: &Town,
        stream: &mut Stream,
    ) -> Option<Peg> {
        let compared = 4 + (MORE_COMPARED * rules.organization()) as usize;
        while !self.frontier.is_empty() {
            let remoteness =
                |it: usize| distance(self.place(self.frontier[it]), self.start.center());
            let drawn = (0..compared).map(|_| stream.random_range(0..self.frontier.len()));
            let best = drawn.min_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b)))?;
            let peg = self.frontier[best];
            if self.is_free(self.place(peg), town) {
                if self.shortest_link(peg, town).is_some() {
                    return Some(peg);
                }
                // The town may reach it later.
                self.known.remove(&peg);
            }
            self.frontier.swap_remove(best);
        }
        None
    }

    /// Builds every street that leads from a chosen junction to the town, and counts the segments.
    pub(super) fn build(&self, peg: Peg, rules: &Rules, town: &mut Town, origin: Origin) -> usize {
        let place = self.place(peg);
        let (first_way, first) = self.shortest_link(peg, town).expect("it was chosen for its link");
        let junction = town.settle(place, &[first], origin);
        let (mut links, longest) = (1, rules.max_length().unwrap_or(f64::INFINITY));
        for way in self.quarters.ways_from(peg) {
            let (mut from, mut reach) = (junction, STRETCH);
            if way == first_way {
                (from, reach) = (town.vertex_at(first.point), 0.0);
            }
            // The street carries on across those that it meets, as far as the next junction.
            loop {
                let here = town.graph[from];
                let left = reach.max(1.0 + SNAP - dot(here - place, way) / dot(way, way));
                let ray = Ray { start: Start::Vertex(from), ..self.ray(town, here, way) };
                let target = (left > 2.0 * SNAP).then(|| ray.target(left)).flatten();
                let Some(target) = target.filter(|it| distance(it.point, here) <= longest) else {
                    break;
                };
                (from, reach) = (town.link(from, target, origin), 0.0);
                links += 1;
            }
        }
        links
    }

    fn shortest_link(&self, peg: Peg, town: &Town) -> Option<(Coord, Target)> {
        let place = self.place(peg);
        let ways = self.quarters.ways_from(peg).into_iter();
        let links = ways.filter_map(|way| Some((way, self.ray(town, place, way).target(STRETCH)?)));
        links.min_by(|a, b| distance(a.1.point, place).total_cmp(&distance(b.1.point, place)))
    }

    fn ray<'r>(&'r self, town: &'r Town, from: Coord, way: Coord) -> Ray<'r> {
        let (barriers, snap) = (&self.model.barriers, SNAP * self.shorter_side());
        Ray { town, barriers, start: Start::Open(from), way, snap }
    }

    fn is_free(&self, place: Coord, town: &Town) -> bool {
        checked(place, 0).is_ok()
            && self.model.window.admits(self.start, place)
            && !town.has_street_within(place, CLEARING * self.shorter_side())
            && !self.model.excluded.contains(place, 0.0)
            && !self.model.barriers.contains(place, 0.0)
    }

    fn shorter_side(&self) -> f64 {
        self.sides[0].min(self.sides[1])
    }
}
