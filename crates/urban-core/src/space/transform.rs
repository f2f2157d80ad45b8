use crate::support::check;
use crate::{Cell, Result};

/// A point in a map's coordinate system. It converts to and from `(x, y)`, as `geo`'s points do.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub struct Position {
    /// Easting or longitude.
    pub x: f64,
    /// Northing or latitude.
    pub y: f64,
}

impl Position {
    /// The point at `x` and `y`.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }
}

impl From<(f64, f64)> for Position {
    fn from((x, y): (f64, f64)) -> Self {
        Self { x, y }
    }
}

impl From<Position> for (f64, f64) {
    fn from(Position { x, y }: Position) -> Self {
        (x, y)
    }
}

/// The invertible affine map from columns and rows to map coordinates:
/// `x = a·col + b·row + c` and `y = d·col + e·row + f`, at a cell's outer corner.
///
/// ```
/// use urban_core::{Cell, Position, Transform};
///
/// let transform = Transform::north_up(Position::new(1000.0, 5000.0), 100.0, 100.0)?;
/// assert_eq!(transform.centre_of(Cell::new(0, 1)), Position::new(1150.0, 4950.0));
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform(pub(super) [f64; 6]);

impl Transform {
    /// From `[a, b, c, d, e, f]`, the order of rasterio's `Affine`.
    ///
    /// # Errors
    /// If a coefficient is not finite, or the cells have no area.
    pub fn new(coefficients: [f64; 6]) -> Result<Self> {
        for coefficient in coefficients {
            check::finite("a coefficient of the transform", coefficient)?;
        }
        let transform = Self(coefficients);
        check::positive("the area of a cell", transform.determinant().abs())?;
        Ok(transform)
    }

    /// Rows running south from `north_west`, with cell sides in map units.
    ///
    /// # Errors
    /// If a side is not positive, or the corner is not finite.
    pub fn north_up(north_west: Position, width: f64, height: f64) -> Result<Self> {
        check::positive("the cell width", width)?;
        check::positive("the cell height", height)?;
        Self::new([width, 0.0, north_west.x, 0.0, -height, north_west.y])
    }

    /// `[a, b, c, d, e, f]`.
    pub const fn coefficients(self) -> [f64; 6] {
        self.0
    }

    /// The point `cols` columns and `rows` rows from the grid's first corner.
    #[inline]
    pub fn position(self, cols: f64, rows: f64) -> Position {
        let [a, b, c, d, e, f] = self.0;
        Position::new(a * cols + b * rows + c, d * cols + e * rows + f)
    }

    /// The centre of `cell`.
    #[inline]
    pub fn centre_of(self, cell: Cell) -> Position {
        self.position(cell.col as f64 + 0.5, cell.row as f64 + 0.5)
    }

    /// The inverse of [`position`](Self::position): columns as `x` and rows as `y`.
    #[inline]
    pub fn locate(self, position: Position) -> Position {
        let [a, b, c, d, e, f] = self.0;
        let (x, y, determinant) = (position.x - c, position.y - f, self.determinant());
        Position::new((e * x - b * y) / determinant, (a * y - d * x) / determinant)
    }

    /// Whether rows and columns are turned away from the map's axes.
    pub fn is_rotated(self) -> bool {
        self.0[1] != 0.0 || self.0[3] != 0.0
    }

    fn determinant(self) -> f64 {
        let [a, b, _, d, e, _] = self.0;
        a * e - b * d
    }
}
