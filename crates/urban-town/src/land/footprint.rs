//! The shape of a building on its lot. The street runs along the x axis, and the lot lies above it.

use geo::{Area, BooleanOps, Coord, Polygon, Rect};
use rand::RngExt;
use urban_core::Stream;
use urban_streets::geometry::distance;

use super::convex::{Convex, Side, padded};
use crate::BuildingForm;

/// No building is narrower, in metres.
const NARROWEST: f64 = 3.0;
const SMALLEST_COURT: f64 = 20.0;
/// The thickness of a wing, as a share of the building's depth.
const WING: f64 = 0.45;
/// How far back the wings reach, in depths of the building.
const WINGS_REACH: f64 = 2.6;
/// The share of detached buildings that are shaped like an L.
const NOTCHED: f64 = 0.5;

/// A convex body, less a convex yard.
#[derive(Debug)]
pub(crate) struct Footprint {
    pub(crate) body: Convex,
    yard: Convex,
    pub(crate) form: BuildingForm,
    /// From −1 to 1: how far its storeys stray from those of its neighbours.
    pub(crate) stature: f64,
}

/// The part of a lot that may be built on.
pub(super) struct Ground {
    pub(super) area: Convex,
    /// The edges that face a street. The first is that of the lot's own.
    pub(super) fronts: Vec<Side>,
}

impl Footprint {
    /// A rectangle near the front, of up to this width and depth, perhaps with a corner cut out.
    pub(super) fn detached(
        ground: &Ground,
        width: f64,
        depth: f64,
        draw: &mut Stream,
    ) -> Option<Self> {
        let front = ground.area.bounds().min().y + 0.01;
        let fitted = |[back, shrunk]: [f64; 2]| {
            let [near, far] = [front + back * depth, front + (back + shrunk) * depth];
            let (first, last) = (ground.area.span_at(near)?, ground.area.span_at(far)?);
            let (left, right) = (first[0].max(last[0]), first[1].min(last[1]));
            let is_roomy = right - left >= NARROWEST.max(0.55 * width) && far - near >= NARROWEST;
            is_roomy.then(|| Rect::new([left, near], [right, far]))
        };
        let tries = [[0.0, 1.0], [0.3, 1.0], [0.0, 0.75], [0.6, 0.8], [0.0, 0.55]];
        let room = tries.into_iter().find_map(fitted)?;
        let spare = (room.width() - (width * draw.random_range(0.85..1.0)).max(NARROWEST)).max(0.0);
        let shift = spare * draw.random_range(0.2..0.8);
        let (low, high) = (room.min(), room.max());
        let house = Rect::new([low.x + shift, low.y], [high.x + shift - spare, high.y]);

        let mut yard = Convex::default();
        if draw.random_bool(NOTCHED) && house.width().min(house.height()) > 2.0 * NARROWEST {
            let mut pick = |size: f64| {
                let sign = if draw.random() { 1.0 } else { -1.0 };
                [sign * size * draw.random_range(0.05..0.25), sign * size]
            };
            let (x, y) = (pick(house.width()), pick(house.height()));
            let [inner, outer] = [0, 1].map(|it| house.center() + Coord { x: x[it], y: y[it] });
            yard = Convex::rectangle(Rect::new(inner, outer));
        }
        Self::new(Convex::rectangle(house), yard, BuildingForm::Detached, draw)
    }

    /// A range of this depth along each street of the lot, and wings behind it if they are wanted.
    pub(super) fn terraced(
        ground: Ground,
        depth: f64,
        has_wings: bool,
        draw: &mut Stream,
    ) -> Option<Self> {
        let Ground { area: mut body, fronts } = ground;
        if !has_wings && fronts.len() == 1 {
            body.clip(fronts[0].beyond(depth).flipped());
            return Self::new(body, Convex::default(), BuildingForm::Terrace, draw);
        }
        if fronts.len() == 1 {
            body.clip(fronts[0].beyond(WINGS_REACH * depth).flipped());
        }
        let behind = |mut land: Convex| {
            fronts.iter().for_each(|front| land.clip(front.beyond(depth)));
            land
        };
        let wing = (WING * depth).max(NARROWEST);
        let court = behind(body.inset(wing));
        if has_wings && court.area() >= SMALLEST_COURT && thickness(&court) >= NARROWEST / 2.0 {
            return Self::new(body, court, BuildingForm::Courtyard, draw);
        }
        let mut yard = behind(Convex::rectangle(padded(body.bounds(), 1.0)));
        if has_wings && fronts.len() == 1 {
            let hand = if draw.random() { 1.0 } else { -1.0 };
            let flanks =
                body.edges().filter(|&[from, to]| hand * Side::left_of(from, to).normal.x > 0.7);
            let longest =
                flanks.max_by(|a, b| distance(a[0], a[1]).total_cmp(&distance(b[0], b[1])));
            longest
                .into_iter()
                .for_each(|[from, to]| yard.clip(Side::left_of(from, to).beyond(wing)));
        }
        Self::new(body, yard, BuildingForm::Terrace, draw)
    }

    fn new(body: Convex, yard: Convex, form: BuildingForm, draw: &mut Stream) -> Option<Self> {
        let is_sound =
            body.area() >= 1.5 * NARROWEST * NARROWEST && thickness(&body) >= NARROWEST / 1.5;
        is_sound.then(|| Self { body, yard, form, stature: draw.random_range(-1.0..1.0) })
    }

    pub(super) fn mapped(self, place: impl Fn(Coord) -> Coord) -> Self {
        Self { body: self.body.mapped(&place), yard: self.yard.mapped(&place), ..self }
    }

    pub(crate) fn to_polygon(&self) -> Polygon {
        if self.yard.is_empty() {
            return self.body.to_polygon();
        }
        if self.form == BuildingForm::Courtyard {
            let court = self.yard.to_ring().0.into_iter().rev().collect();
            return Polygon::new(self.body.to_ring(), vec![court]);
        }
        let parts = self.body.to_polygon().difference(&self.yard.to_polygon()).into_iter();
        let largest = parts.max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()));
        largest.unwrap_or_else(|| self.body.to_polygon())
    }
}

/// The width of a long strip, and half of that of a square.
fn thickness(shape: &Convex) -> f64 {
    2.0 * shape.area() / shape.perimeter()
}
