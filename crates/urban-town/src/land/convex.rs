//! Convex polygons, and cutting them with straight lines.

use geo::{Coord, LineString, Polygon, Rect};
use urban_streets::geometry::{cross, distance, dot};

/// An obstacle may reach this far into a polygon and count as outside it. It is far above the
/// rounding of projected coordinates.
const TOLERANCE: f64 = 1e-4;
/// A shorter edge would have no reliable direction.
const SHORTEST_EDGE: f64 = 0.01;

/// All that lies on one side of a straight line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    /// Of length 1, and pointing into the side.
    pub(crate) normal: Coord,
    offset: f64,
}

impl Side {
    pub(crate) fn facing(normal: Coord, through: Coord) -> Self {
        let normal = normal / dot(normal, normal).sqrt();
        Self { normal, offset: dot(normal, through) }
    }

    pub(crate) fn left_of(from: Coord, to: Coord) -> Self {
        Self::facing(Coord { x: from.y - to.y, y: to.x - from.x }, from)
    }

    pub(crate) fn above(y: f64) -> Self {
        Self { normal: Coord { x: 0.0, y: 1.0 }, offset: y }
    }

    pub(crate) fn right_of(x: f64) -> Self {
        Self { normal: Coord { x: 1.0, y: 0.0 }, offset: x }
    }

    /// The points that lie less deep in `self` than in `other`. They must not face the same way.
    pub(crate) fn nearer_than(self, other: Self) -> Self {
        let normal = other.normal - self.normal;
        let size = dot(normal, normal).sqrt();
        Self { normal: normal / size, offset: (other.offset - self.offset) / size }
    }

    pub(crate) fn flipped(self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// The side that starts `metres` further in.
    pub(crate) fn beyond(self, metres: f64) -> Self {
        Self { offset: self.offset + metres, ..self }
    }

    pub(crate) fn depth_of(self, point: Coord) -> f64 {
        dot(self.normal, point) - self.offset
    }
}

/// Its corners run anticlockwise. It has none if nothing is left of it, and two if it is a segment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Convex(pub(crate) Vec<Coord>);

impl Convex {
    pub(crate) fn rectangle(rectangle: Rect) -> Self {
        let (low, high) = (rectangle.min(), rectangle.max());
        Self(vec![low, Coord { x: high.x, y: low.y }, high, Coord { x: low.x, y: high.y }])
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = [Coord; 2]> + '_ {
        let next = self.0.iter().skip(1).chain(self.0.first());
        self.0.iter().zip(next).map(|(&from, &to)| [from, to])
    }

    pub(crate) fn sides(&self) -> impl Iterator<Item = Side> + '_ {
        self.edges().map(|[from, to]| Side::left_of(from, to))
    }

    pub(crate) fn area(&self) -> f64 {
        self.edges().map(|[from, to]| cross(from - self.0[0], to - self.0[0])).sum::<f64>() / 2.0
    }

    pub(crate) fn perimeter(&self) -> f64 {
        self.edges().map(|[from, to]| distance(from, to)).sum()
    }

    pub(crate) fn bounds(&self) -> Rect {
        let first = self.0.first().copied().unwrap_or_default();
        let (low, high) = self.0.iter().fold((first, first), |(low, high), it| {
            let low = Coord { x: low.x.min(it.x), y: low.y.min(it.y) };
            (low, Coord { x: high.x.max(it.x), y: high.y.max(it.y) })
        });
        Rect::new(low, high)
    }

    /// The least and the greatest x at this y, if it reaches there.
    pub(crate) fn span_at(&self, y: f64) -> Option<[f64; 2]> {
        let crossing = self.edges().filter(|[from, to]| (from.y <= y) != (to.y <= y));
        let xs =
            crossing.map(|[from, to]| from.x + (y - from.y) / (to.y - from.y) * (to.x - from.x));
        xs.map(|x| [x, x]).reduce(|[low, high], [x, _]| [low.min(x), high.max(x)])
    }

    /// The part within `side`, with every corner.
    fn part(&self, side: Side) -> Self {
        let mut corners = Vec::with_capacity(self.0.len() + 1);
        for [from, to] in self.edges() {
            let (here, there) = (side.depth_of(from), side.depth_of(to));
            corners.extend((here >= 0.0).then_some(from));
            if (here >= 0.0) != (there >= 0.0) {
                corners.push(from + (to - from) * (here / (here - there)));
            }
        }
        Self(corners)
    }

    /// Keeps the part within `side`.
    pub(crate) fn clip(&mut self, side: Side) {
        if self.0.iter().all(|&corner| side.depth_of(corner) >= 0.0) {
            return;
        }
        // Dropping a corner can only make a convex polygon smaller.
        let mut corners = self.part(side).0;
        corners.dedup_by(|next, last| distance(*next, *last) < SHORTEST_EDGE);
        while corners.len() > 1 && distance(corners[0], corners[corners.len() - 1]) < SHORTEST_EDGE
        {
            corners.pop();
        }
        self.0 = if corners.len() < 3 { Vec::new() } else { corners };
    }

    pub(crate) fn inset(&self, metres: f64) -> Self {
        let mut inner = self.clone();
        self.sides().for_each(|side| inner.clip(side.beyond(metres)));
        inner
    }

    /// Gets clear of `obstacle` by the one cut that leaves the most, and keeps `anchor` if there is
    /// one. The cut runs along an edge of the obstacle or along an axis. It is `None` if none was
    /// needed, or none leaves anything.
    pub(crate) fn avoid(&mut self, obstacle: &Self, anchor: Option<Coord>) -> Option<Side> {
        let parts = |side: Side| obstacle.0.iter().all(|&it| side.depth_of(it) < TOLERANCE);
        if self.is_empty() || self.sides().any(parts) {
            return None;
        }
        let inside =
            self.sides().fold(obstacle.clone(), |it, side| it.part(side.beyond(TOLERANCE)));
        if inside.is_empty() {
            return None;
        }
        let (low, high) = (inside.bounds().min(), inside.bounds().max());
        let [left, below] = [Side::right_of(low.x), Side::above(low.y)].map(Side::flipped);
        let axes = [left, below, Side::right_of(high.x), Side::above(high.y)];
        let cuts = obstacle.sides().map(Side::flipped).chain(axes);
        let cuts = cuts.filter(|cut| anchor.is_none_or(|it| cut.depth_of(it) > 0.0));
        let best = cuts.map(|it| (self.part(it).area(), it)).max_by(|a, b| a.0.total_cmp(&b.0));
        match best {
            Some((_, cut)) => self.clip(cut),
            None => self.0.clear(),
        }
        best.map(|(_, cut)| cut)
    }

    pub(crate) fn mapped(&self, place: impl Fn(Coord) -> Coord) -> Self {
        Self(self.0.iter().copied().map(place).collect())
    }

    pub(crate) fn to_ring(&self) -> LineString {
        self.0.iter().chain(self.0.first()).copied().collect()
    }

    pub(crate) fn to_polygon(&self) -> Polygon {
        Polygon::new(self.to_ring(), Vec::new())
    }
}

pub(crate) fn padded(bounds: Rect, metres: f64) -> Rect {
    let margin = Coord { x: metres, y: metres };
    Rect::new(bounds.min() - margin, bounds.max() + margin)
}
