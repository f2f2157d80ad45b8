use geo::{Coord, Rect};
use urban_core::support::check;

use crate::Result;
use crate::geometry::MOST_METRES;

/// The rectangle W in which settlers look for a place.
///
/// By default it follows the town, at a margin of two rejection radii; the paper gives none.
///
/// ```
/// use urban_streets::{Rules, StreetGrowth, Window};
///
/// // The paper's figure 9.
/// let model = StreetGrowth::new(Rules::new(0.5, 0.6)?).with_window(Window::square(400.0)?);
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window(Kind);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Following { margin: f64 },
    Square { side: f64 },
    Fixed(Rect),
}

impl Window {
    /// The town's bounds at each step, widened by `margin` times the settler's rejection radius.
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

    pub(super) fn rectangle(self, start: Rect, town: Rect, rejection_radius: f64) -> Rect {
        let both = |metres: f64| Coord { x: metres, y: metres };
        match self.0 {
            Kind::Following { margin } => Rect::new(
                town.min() - both(margin * rejection_radius),
                town.max() + both(margin * rejection_radius),
            ),
            Kind::Square { side } => {
                Rect::new(start.center() - both(side / 2.0), start.center() + both(side / 2.0))
            }
            Kind::Fixed(rectangle) => rectangle,
        }
    }
}

impl Default for Window {
    fn default() -> Self {
        Self(Kind::Following { margin: 2.0 })
    }
}
