//! The streets as they were drawn, and the straight lines along which lots are laid out.

use geo::{Coord, Line, Rect, Simplify};
use rstar::{AABB, RTree};
use urban_streets::geometry::{Indexed, indexed, length, line_of, point_along};
use urban_streets::{Joining, Network, Streets};

/// Longer lines are laid out in parts, so that the work on each stays small.
const LONGEST_FRONTAGE: f64 = 300.0;
/// A real street curves in short segments. Lots follow straight lines that stray this far from it.
const STRAY: f64 = 1.0;

/// What a line of street is like.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Road {
    pub(crate) half_width: f64,
    pub(crate) era: usize,
    pub(crate) built_at: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FrontageId(pub(crate) usize);

/// One side of a street. Its lots lie to the left of the line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frontage {
    pub(crate) line: Line,
    pub(crate) road: Road,
    /// How far the true centre line may be from the line.
    pub(crate) stray: f64,
}

pub(crate) struct Roads {
    index: RTree<Indexed<Road>>,
    frontages: Vec<Frontage>,
}

impl Roads {
    pub(crate) fn of(start: &Network, road: Road) -> Self {
        let index = RTree::bulk_load(start.segments().map(|it| indexed(it.line, road)).collect());
        let mut roads = Self { index, frontages: Vec::new() };
        let streets = Streets::of(start, Joining::default());
        for course in streets.ids().flat_map(|street| streets.geometry(street)) {
            course.simplify(STRAY).lines().for_each(|line| roads.open(line, road, STRAY));
        }
        roads
    }

    pub(crate) fn add(&mut self, line: Line, road: Road) {
        self.index.insert(indexed(line, road));
        self.open(line, road, 0.0);
    }

    fn open(&mut self, line: Line, road: Road, stray: f64) {
        let parts = (length(line) / LONGEST_FRONTAGE).ceil() as usize;
        for part in 0..parts {
            let [from, to] = [part, part + 1].map(|it| point_along(line, it as f64 / parts as f64));
            let both_sides = [Line::new(from, to), Line::new(to, from)];
            self.frontages.extend(both_sides.map(|line| Frontage { line, road, stray }));
        }
    }

    /// Hands the streets that the town started from to a later era, and lists their sides.
    pub(crate) fn pass_start_to(&mut self, era: usize) -> Vec<FrontageId> {
        let count = self.frontages.partition_point(|it| it.road.built_at == 0);
        self.frontages[..count].iter_mut().for_each(|it| it.road.era = era);
        (0..count).map(FrontageId).collect()
    }

    pub(crate) fn frontage(&self, id: FrontageId) -> Frontage {
        self.frontages[id.0]
    }

    pub(crate) fn frontage_count(&self) -> usize {
        self.frontages.len()
    }

    pub(crate) fn near(&self, bounds: Rect) -> impl Iterator<Item = (Line, Road)> + '_ {
        let bounds = AABB::from_corners(bounds.min().into(), bounds.max().into());
        self.index.locate_in_envelope_intersecting(bounds).map(|it| (line_of(it), it.data))
    }

    /// The road that runs through `place`. Where several do, it is the oldest.
    pub(crate) fn through(&self, place: Coord) -> Road {
        let there = self.index.locate_within_distance(place.into(), 1e-8);
        let nearest = || self.index.nearest_neighbor(place.into());
        let found = there.min_by_key(|it| it.data.built_at).or_else(nearest);
        found.expect("a town has a street").data
    }
}
