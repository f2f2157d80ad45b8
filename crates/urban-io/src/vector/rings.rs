//! Outlines and holes from loose rings.

use std::cell::{Cell, OnceCell};

use geo::coordinate_position::CoordPos;
use geo::kernels::RobustKernel;
use geo::{
    Area, BoundingRect, Contains, Coord, Kernel, LineString, MultiPolygon, Orientation, Polygon,
    Rect,
};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

/// A long ring is indexed in runs of this many sides, once it has been asked about so many points.
const RUN: usize = 16;

/// Rectangles, each with the position of what it bounds.
type Index = RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>;

fn index(bounds: impl Iterator<Item = (usize, AABB<[f64; 2]>)>) -> Index {
    RTree::bulk_load(
        bounds.map(|(at, it)| GeomWithData::new(Rectangle::from_aabb(it), at)).collect(),
    )
}

struct Ring {
    line: LineString,
    bounds: Rect,
    area: f64,
    questions: Cell<usize>,
    runs: OnceCell<Index>,
}

impl Ring {
    fn new(line: LineString) -> Option<Self> {
        let polygon = Polygon::new(line, Vec::new());
        let (bounds, area) = (polygon.bounding_rect()?, polygon.unsigned_area());
        let line = polygon.into_inner().0;
        Some(Self { line, bounds, area, questions: Cell::new(0), runs: OnceCell::new() })
    }

    fn envelope(&self) -> AABB<[f64; 2]> {
        AABB::from_corners(self.bounds.min().into(), self.bounds.max().into())
    }

    /// Rings may touch, so the first side of `other` that is off this ring decides.
    fn holds(&self, other: &Self) -> bool {
        let middles = other.line.lines().map(|side| (side.start + side.end) / 2.0);
        let mut places = middles.map(|middle| self.place_of(middle));
        self.bounds.contains(&other.bounds)
            && places.find(|&place| place != CoordPos::OnBoundary) == Some(CoordPos::Inside)
    }

    fn place_of(&self, point: Coord) -> CoordPos {
        let corners = &self.line.0;
        self.questions.set(self.questions.get() + 1);
        if self.questions.get() <= RUN || corners.len() <= 4 * RUN {
            return place_among(point, corners.windows(2));
        }
        let run = |start: usize| &corners[start..corners.len().min(start + RUN + 1)];
        let runs = self.runs.get_or_init(|| {
            index((0..corners.len() - 1).step_by(RUN).map(|start| {
                let points: Vec<[f64; 2]> = run(start).iter().map(|&it| it.into()).collect();
                (start, AABB::from_points(&points))
            }))
        });
        let ray = AABB::from_corners(point.into(), [self.bounds.max().x.max(point.x), point.y]);
        let near = runs.locate_in_envelope_intersecting(ray);
        place_among(point, near.flat_map(|found| run(found.data).windows(2)))
    }
}

/// Where `point` lies in a ring, from all those of its sides that reach due east of the point.
fn place_among<'a>(point: Coord, sides: impl Iterator<Item = &'a [Coord]>) -> CoordPos {
    let mut winding = 0;
    for side in sides {
        let (start, end) = (side[0], side[1]);
        if point.y < start.y.min(end.y) || point.y > start.y.max(end.y) {
            continue;
        }
        match RobustKernel::orient2d(start, end, point) {
            Orientation::Collinear
                if start.x.min(end.x) <= point.x && point.x <= start.x.max(end.x) =>
            {
                return CoordPos::OnBoundary;
            }
            Orientation::CounterClockwise if start.y <= point.y && point.y < end.y => winding += 1,
            Orientation::Clockwise if end.y <= point.y && point.y < start.y => winding -= 1,
            _ => {}
        }
    }
    if winding == 0 { CoordPos::Outside } else { CoordPos::Inside }
}

/// For each ring, the last one before it that holds it.
fn parents(rings: &[Ring]) -> Vec<Option<usize>> {
    let all = OnceCell::new();
    let parent = |(position, ring): (usize, &Ring)| {
        let holds = |&larger: &usize| rings[larger].holds(ring);
        // Few rings need no index, and rings within rings would each find all the others in it.
        let recent = position.saturating_sub(4);
        (recent..position).rfind(holds).or_else(|| {
            (recent > 0).then_some(())?;
            let all = all.get_or_init(|| index(rings.iter().map(Ring::envelope).enumerate()));
            let around = all.locate_all_at_point(ring.line[0].into()).map(|found| found.data);
            let mut around: Vec<usize> = around.filter(|&larger| larger < recent).collect();
            around.sort_unstable();
            around.into_iter().rfind(holds)
        })
    };
    rings.iter().enumerate().map(parent).collect()
}

/// Sorts closed rings into outlines and holes by which lies in which, whatever their direction.
pub(super) fn nest(rings: impl IntoIterator<Item = LineString>) -> MultiPolygon {
    let mut rings: Vec<Ring> = rings.into_iter().filter_map(Ring::new).collect();
    // No index takes these, and the draft will refuse them.
    if rings.iter().flat_map(|ring| &ring.line).any(|at| !(at.x.abs() < 1e99 && at.y.abs() < 1e99))
    {
        return rings.into_iter().map(|ring| Polygon::new(ring.line, Vec::new())).collect();
    }
    rings.sort_by(|a, b| b.area.total_cmp(&a.area));
    let mut polygons: Vec<Polygon> = Vec::new();
    // For each ring so far, the polygon that it is the outline of.
    let mut outlined: Vec<Option<usize>> = Vec::new();
    for (parent, ring) in parents(&rings).into_iter().zip(rings) {
        match parent.and_then(|parent| outlined[parent]) {
            Some(polygon) => {
                polygons[polygon].interiors_push(ring.line);
                outlined.push(None);
            }
            None => {
                outlined.push(Some(polygons.len()));
                polygons.push(Polygon::new(ring.line, Vec::new()));
            }
        }
    }
    MultiPolygon(polygons)
}

#[cfg(test)]
mod tests {
    use geo::coordinate_position::coord_pos_relative_to_ring;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// A rectangle with a corner at every whole number, and a notch in its top.
    fn notched(x: i32, y: i32, width: i32, height: i32) -> LineString {
        let (east, north) = (x + width, y + height);
        let bottom = (x..east).map(|at| (at, y)).chain((y..north).map(|at| (east, at)));
        let rest = [(east, north), (x + width / 2, north - height / 3), (x, north), (x, y)];
        bottom.chain(rest).map(|(x, y)| (f64::from(x), f64::from(y))).collect()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 40, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn the_indexes_find_what_comparing_every_pair_finds(
            large in prop::collection::vec((0..20, 0..20, 40..90, 40..90), 1..5),
            small in prop::collection::vec((0..90, 0..90, 1..12, 1..12), 0..150),
        ) {
            let lines = large.into_iter().chain(small).map(|(x, y, w, h)| notched(x, y, w, h));
            let mut rings: Vec<Ring> = lines.filter_map(Ring::new).collect();
            rings.sort_by(|a, b| b.area.total_cmp(&a.area));
            let holds = |outer: &Ring, inner: &Ring| {
                let middles = inner.line.lines().map(|side| (side.start + side.end) / 2.0);
                let mut places = middles.map(|it| coord_pos_relative_to_ring(it, &outer.line));
                outer.bounds.contains(&inner.bounds)
                    && places.find(|&it| it != CoordPos::OnBoundary) == Some(CoordPos::Inside)
            };
            let literal = (0..rings.len()).map(|at| rings[..at].iter().rposition(|it| holds(it, &rings[at])));
            prop_assert_eq!(parents(&rings), literal.collect::<Vec<_>>());
        }
    }
}
