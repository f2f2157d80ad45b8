//! Points, straight segments, and an index of them. What is public here serves `urban-town` alone.
#![allow(clippy::missing_errors_doc, reason = "it is hidden from the documentation")]

use geo::{Coord, Intersects, Line, LinesIter, MultiPolygon, Polygon};
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree, SelectionFunction};

/// A segment in an R-tree, with what it stands for.
pub type Indexed<T> = GeomWithData<rstar::primitives::Line<[f64; 2]>, T>;

pub fn indexed<T>(line: Line, data: T) -> Indexed<T> {
    GeomWithData::new(rstar::primitives::Line::new(line.start.into(), line.end.into()), data)
}

pub fn line_of<T>(item: &Indexed<T>) -> Line {
    Line::new(item.geom().from, item.geom().to)
}

/// What equal points have in common. Adding 0 turns −0 into 0.
pub(crate) fn key(point: Coord) -> [u64; 2] {
    [point.x, point.y].map(|value| (value + 0.0).to_bits())
}

#[inline]
pub fn dot(a: Coord, b: Coord) -> f64 {
    a.x * b.x + a.y * b.y
}

#[inline]
pub fn cross(a: Coord, b: Coord) -> f64 {
    a.x * b.y - a.y * b.x
}

#[inline]
pub fn distance(a: Coord, b: Coord) -> f64 {
    dot(a - b, a - b).sqrt()
}

#[inline]
pub fn length(line: Line) -> f64 {
    distance(line.start, line.end)
}

/// Where the perpendicular from `point` meets the line: 0 at its start and 1 at its end.
#[inline]
pub fn fraction_along(line: Line, point: Coord) -> f64 {
    dot(point - line.start, line.delta()) / dot(line.delta(), line.delta())
}

#[inline]
pub fn point_along(line: Line, fraction: f64) -> Coord {
    line.start + line.delta() * fraction
}

#[inline]
pub fn distance_to_line(point: Coord, line: Line) -> f64 {
    // Measured from the start, so that large coordinates cost no precision.
    distance(point - line.start, line.delta() * fraction_along(line, point).clamp(0.0, 1.0))
}

/// Whether two segments come within `clearance` of each other.
pub fn lines_meet(a: Line, b: Line, clearance: f64) -> bool {
    let touches = |ends: Line, other: Line| {
        [ends.start, ends.end].into_iter().any(|end| distance_to_line(end, other) <= clearance)
    };
    a.intersects(&b) || touches(a, b) || touches(b, a)
}

/// The angle by which a path turns when it comes in along `-a` and leaves along `b`.
pub(crate) fn deflection(a: Coord, b: Coord) -> f64 {
    cross(a, b).abs().atan2(-dot(a, b))
}

pub(crate) fn corners(bounds: &AABB<[f64; 2]>, margin: f64) -> [Coord; 4] {
    let ([left, bottom], [right, top]) = (bounds.lower(), bounds.upper());
    let (left, bottom, right, top) = (left - margin, bottom - margin, right + margin, top + margin);
    [[left, bottom], [right, bottom], [right, top], [left, top]].map(Coord::from)
}

/// Selects the items of an R-tree whose boxes, and those of all their parents, pass a test.
pub(crate) struct Boxes<F>(pub(crate) F);

impl<T, F: Fn(&AABB<[f64; 2]>) -> bool> SelectionFunction<Indexed<T>> for Boxes<F> {
    fn should_unpack_parent(&self, bounds: &AABB<[f64; 2]>) -> bool {
        self.0(bounds)
    }

    fn should_unpack_leaf(&self, leaf: &Indexed<T>) -> bool {
        self.0(&rstar::RTreeObject::envelope(leaf))
    }
}

/// The items whose boxes `line` passes within `margin` of.
pub(crate) fn along<T>(
    tree: &RTree<Indexed<T>>,
    line: Line,
    margin: f64,
) -> impl Iterator<Item = &Indexed<T>> {
    let span = AABB::<[f64; 2]>::from_corners(line.start.into(), line.end.into());
    tree.locate_with_selection_function(Boxes(move |bounds: &AABB<[f64; 2]>| {
        let overlaps = |axis: usize| {
            bounds.lower()[axis] - margin <= span.upper()[axis]
                && span.lower()[axis] <= bounds.upper()[axis] + margin
        };
        overlaps(0) && overlaps(1) && {
            let sides =
                corners(bounds, margin).map(|corner| cross(line.delta(), corner - line.start));
            sides.iter().any(|&side| side <= 0.0) && sides.iter().any(|&side| side >= 0.0)
        }
    }))
}

/// The union of some polygons, indexed for point and segment queries.
#[derive(Clone, Debug, Default)]
pub struct Area {
    pub(crate) polygons: Vec<Polygon>,
    /// Every ring's segments, with the number of their polygon.
    edges: RTree<Indexed<usize>>,
}

impl PartialEq for Area {
    fn eq(&self, other: &Self) -> bool {
        self.polygons == other.polygons
    }
}

impl Area {
    pub fn new(polygons: &MultiPolygon) -> crate::Result<Self> {
        let mut edges = Vec::new();
        for (number, polygon) in polygons.iter().enumerate() {
            for line in polygon.lines_iter() {
                let line = Line::new(checked(line.start, number)?, checked(line.end, number)?);
                edges.extend((line.start != line.end).then(|| indexed(line, number)));
            }
        }
        Ok(Self { polygons: polygons.0.clone(), edges: RTree::bulk_load(edges) })
    }

    /// Whether `point` lies inside a polygon, or within `margin` of an outline.
    pub fn contains(&self, point: Coord, margin: f64) -> bool {
        let ray = Line::new(point, Coord { x: 2.0 * MOST_METRES, y: point.y });
        let mut crossed = Vec::new();
        for edge in along(&self.edges, ray, margin) {
            let line = line_of(edge);
            if distance_to_line(point, line) <= margin {
                return true;
            }
            let rises = line.end.y > point.y;
            if rises != (line.start.y > point.y)
                && rises == (cross(line.delta(), point - line.start) > 0.0)
            {
                crossed.push(edge.data);
            }
        }
        crossed.sort_unstable();
        crossed.chunk_by(usize::eq).any(|crossings| crossings.len() % 2 == 1)
    }

    /// The outline's segments that come within `margin` of `line`.
    pub fn outline_at(&self, line: Line, margin: f64) -> impl Iterator<Item = Line> {
        along(&self.edges, line, margin)
            .map(line_of)
            .filter(move |&edge| lines_meet(edge, line, margin))
    }
}

pub(crate) const MOST_METRES: f64 = 1e9;

/// `point` with −0 and values whose squares would underflow made 0, if it can be a place.
pub fn checked(point: Coord, line: usize) -> crate::Result<Coord> {
    let Coord { x, y } = point;
    let flushed = |value: f64| if value.abs() < 1e-60 { 0.0 } else { value };
    match x.abs() <= MOST_METRES && y.abs() <= MOST_METRES {
        true => Ok(Coord { x: flushed(x), y: flushed(y) }),
        false => Err(crate::Error::BadCoordinate { line, x, y }),
    }
}
