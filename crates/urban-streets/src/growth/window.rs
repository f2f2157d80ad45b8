use std::f64::consts::PI;

use geo::{Area, BoundingRect, Coord, Intersects, Polygon, Rect};
use rand::RngExt;
use urban_core::Stream;
use urban_core::support::check;

use crate::Result;
use crate::geometry::{MOST_METRES, checked, cross, distance_to_line, length};

/// The area in which the settlers of [`StreetGrowth`](crate::StreetGrowth) look for a place (W in
/// the paper).
///
/// By default it grows with the town: it is the town's convex hull, the shortest loop that encloses
/// it, widened by two [rejection radii](crate::Rules::with_rejection_radius). The paper gives no
/// shape, and an upright rectangle would print its own directions on the streets.
///
/// ```
/// use urban_streets::{Rules, StreetGrowth, Window};
///
/// // The paper's figure 9.
/// let model = StreetGrowth::new(Rules::new(0.5, 0.6)?).with_window(Window::square(400.0)?);
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "super::form::WindowForm", try_from = "super::form::WindowForm")
)]
pub struct Window(pub(super) Kind);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Following { margin: f64 },
    Square { side: f64 },
    Fixed(Rect),
}

impl Window {
    /// The town's convex hull at each step, widened by `margin` times the settler's rejection radius.
    ///
    /// # Errors
    /// If `margin` is not from 1.1 to 100.
    pub fn following(margin: f64) -> Result<Self> {
        Ok(Self(Kind::Following {
            margin: check::within("the window's margin", margin, 1.1..=100.0)?,
        }))
    }

    /// A fixed square of `side` metres, centred on the starting network.
    ///
    /// # Errors
    /// If `side` is not from 0.1 to 10⁷.
    pub fn square(side: f64) -> Result<Self> {
        Ok(Self(Kind::Square { side: check::within("the window's side", side, 0.1..=1e7)? }))
    }

    /// A fixed rectangle.
    ///
    /// # Errors
    /// If a side is not from 0.1 to 10⁷ metres, or a corner is not within ±10⁹.
    pub fn fixed(rectangle: Rect) -> Result<Self> {
        for side in [rectangle.width(), rectangle.height()] {
            check::within("the window's side", side, 0.1..=1e7)?;
        }
        for value in [rectangle.min().x, rectangle.min().y, rectangle.max().x, rectangle.max().y] {
            check::within("a coordinate of the window", value, -MOST_METRES..=MOST_METRES)?;
        }
        Ok(Self(Kind::Fixed(rectangle)))
    }

    pub(super) fn is_fixed(self) -> bool {
        !matches!(self.0, Kind::Following { .. })
    }

    /// Whether a place beside the town lies in it, given the start's bounds.
    pub(super) fn admits(self, start: Rect, place: Coord) -> bool {
        let offset = place - start.center();
        match self.0 {
            Kind::Following { .. } => true,
            Kind::Square { side } => offset.x.abs().max(offset.y.abs()) <= side / 2.0,
            Kind::Fixed(rectangle) => rectangle.intersects(&place),
        }
    }

    /// Where a settler with this radius looks, given the start's bounds and the town's hull.
    pub(super) fn region(self, start: Rect, hull: &Polygon, rejection_radius: f64) -> Region<'_> {
        let both = |metres: f64| Coord { x: metres, y: metres };
        let whole = |bounds: Rect| Region {
            bounds,
            area: bounds.width() * bounds.height(),
            hull,
            margin: f64::INFINITY,
        };
        match self.0 {
            Kind::Following { margin } => {
                let (margin, town) =
                    (margin * rejection_radius, hull.bounding_rect().unwrap_or(start));
                let area = hull.unsigned_area()
                    + margin * (hull.exterior().lines().map(length).sum::<f64>() + PI * margin);
                Region {
                    bounds: Rect::new(town.min() - both(margin), town.max() + both(margin)),
                    area,
                    hull,
                    margin,
                }
            }
            Kind::Square { side } => whole(Rect::new(
                start.center() - both(side / 2.0),
                start.center() + both(side / 2.0),
            )),
            Kind::Fixed(rectangle) => whole(rectangle),
        }
    }
}

/// The points of a rectangle that lie within a margin of the town's convex hull.
#[derive(Clone, Copy)]
pub(super) struct Region<'a> {
    bounds: Rect,
    pub(super) area: f64,
    hull: &'a Polygon,
    margin: f64,
}

impl Region<'_> {
    /// A point drawn evenly from the rectangle, if it belongs to the region.
    pub(super) fn draw(&self, stream: &mut Stream) -> Option<Coord> {
        let offset = Coord {
            x: stream.random::<f64>() * self.bounds.width(),
            y: stream.random::<f64>() * self.bounds.height(),
        };
        let place = checked(self.bounds.min() + offset, 0).ok()?;
        let sides = || self.hull.exterior().lines();
        let is_inside = self.margin.is_infinite()
            || sides().all(|side| cross(side.delta(), place - side.start) > 0.0)
            || sides().any(|side| distance_to_line(place, side) <= self.margin);
        is_inside.then_some(place)
    }

    /// The number of draws that give one point, on average.
    pub(super) fn draws_a_point(&self) -> f64 {
        self.bounds.width() * self.bounds.height() / self.area
    }

    /// The part that lies in the rectangle of `other`, if there is any.
    pub(super) fn within(self, other: &Self) -> Option<Self> {
        let (a, b) = (self.bounds, other.bounds);
        let low = Coord { x: a.min().x.max(b.min().x), y: a.min().y.max(b.min().y) };
        let high = Coord { x: a.max().x.min(b.max().x), y: a.max().y.min(b.max().y) };
        (low.x < high.x && low.y < high.y).then(|| Self { bounds: Rect::new(low, high), ..self })
    }
}

impl Default for Window {
    fn default() -> Self {
        Self(Kind::Following { margin: 2.0 })
    }
}
