use std::fmt;
use std::sync::Arc;

use super::transform::Transform;
use crate::{Cell, CellSize, Crs, Error, Position, Result, Shape, Unit};

/// Two grids are one if no corner of theirs is further apart than this, in cells.
const ALIGNMENT_TOLERANCE: f64 = 1e-3;
/// The largest cosine between a cell's sides that still counts as a right angle.
const SKEW_TOLERANCE: f64 = 1e-3;

/// A grid without its values: the shape, where it lies, and how large its cells are on the ground.
///
/// ```
/// use urban_core::{Cell, Crs, Frame, Position, Shape, Transform, Unit};
///
/// let corner = Position::new(683_200.0, 1_166_800.0);
/// let utm = Crs::from_epsg(32618, Unit::Metres(1.0));
/// let frame = Frame::new(Shape::new(185, 156)?, Transform::north_up(corner, 100.0, 100.0)?, Some(utm));
/// assert_eq!(frame.cell_size()?.width(), 100.0);
/// assert_eq!(frame.cell_at(Position::new(683_450.0, 1_166_750.0)), Some(Cell::new(0, 2)));
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    shape: Shape,
    transform: Transform,
    crs: Option<Crs>,
    ground: Result<CellSize, Arc<str>>,
}

impl Frame {
    /// A georeferenced grid. Without a `crs`, coordinates are taken as metres.
    ///
    /// The cell size on the ground follows from the transform and the system's unit. A grid in
    /// degrees or with skewed cells has none until it is [given one](Self::with_cell_size).
    pub fn new(shape: Shape, transform: Transform, crs: Option<Crs>) -> Self {
        let ground =
            nominal_cell_size(transform, crs.as_ref().map_or(Unit::Metres(1.0), Crs::unit));
        Self { shape, transform, crs, ground }
    }

    /// A north-up grid in local metres, with its south-west corner at the origin.
    pub fn local(shape: Shape, cell_size: CellSize) -> Self {
        let (width, height) = (cell_size.width(), cell_size.height());
        let transform = Transform([width, 0.0, 0.0, 0.0, -height, shape.rows() as f64 * height]);
        Self { shape, transform, crs: None, ground: Ok(cell_size) }
    }

    /// States the true size of a cell, where the coordinates do not give it.
    #[must_use]
    pub fn with_cell_size(self, cell_size: CellSize) -> Self {
        Self { ground: Ok(cell_size), ..self }
    }

    /// States that no one cell size is true over the whole grid, and why.
    #[must_use]
    pub fn without_cell_size(self, reason: &str) -> Self {
        Self { ground: Err(reason.into()), ..self }
    }

    /// The rows and columns.
    #[inline]
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The map from columns and rows to coordinates.
    pub fn transform(&self) -> Transform {
        self.transform
    }

    /// The coordinate system, if it is known.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// The size of a cell on the ground.
    ///
    /// # Errors
    /// [`Error::NoGroundDistances`] if the cells are not equal rectangles of a known size.
    pub fn cell_size(&self) -> Result<CellSize> {
        self.ground
            .clone()
            .map_err(|reason| Error::NoGroundDistances { reason: reason.to_string() })
    }

    #[cfg(feature = "serde")]
    pub(crate) fn ground(&self) -> &Result<CellSize, Arc<str>> {
        &self.ground
    }

    /// The cell that holds `position`, or `None` beyond the grid.
    pub fn cell_at(&self, position: Position) -> Option<Cell> {
        let Position { x, y } = self.transform.locate(position);
        let cell = Cell::new(y as usize, x as usize);
        (x >= 0.0 && y >= 0.0 && self.shape.contains(cell)).then_some(cell)
    }

    /// Every way in which `other` is another grid. Offsets under a thousandth of a cell are none.
    pub fn differences(&self, other: &Self) -> Vec<Difference> {
        let (ours, theirs) = (self.transform, other.transform);
        let (cols, rows) = (self.shape.cols() as f64, self.shape.rows() as f64);
        let offset = |cols: f64, rows: f64| {
            let found = ours.locate(theirs.position(cols, rows));
            Position::new(found.x - cols, found.y - rows)
        };
        let apart = |a: Position, b: Position| (a.x - b.x).hypot(a.y - b.y) > ALIGNMENT_TOLERANCE;
        let origin = offset(0.0, 0.0);

        let mut differences = Vec::new();
        if self.crs != other.crs {
            differences.push(Difference::Crs(self.crs.clone(), other.crs.clone()));
        }
        if apart(offset(cols, 0.0), origin) || apart(offset(0.0, rows), origin) {
            differences.push(Difference::CellSize(ours, theirs));
        }
        if apart(origin, Position::new(0.0, 0.0)) {
            differences
                .push(Difference::Origin(ours.position(0.0, 0.0), theirs.position(0.0, 0.0)));
        }
        if self.shape != other.shape {
            differences.push(Difference::Shape(self.shape, other.shape));
        }
        differences
    }

    /// Makes sure that `other` is the same grid.
    ///
    /// # Errors
    /// [`Error::GridMismatch`], with all the [`differences`](Self::differences).
    pub fn check_same(&self, other: &Self) -> Result<()> {
        let differences = self.differences(other);
        if differences.is_empty() { Ok(()) } else { Err(Error::GridMismatch { differences }) }
    }
}

impl From<Shape> for Frame {
    /// A local grid of one-metre cells.
    fn from(shape: Shape) -> Self {
        Self::local(shape, CellSize::UNIT)
    }
}

impl From<&Frame> for Frame {
    fn from(frame: &Frame) -> Self {
        frame.clone()
    }
}

fn nominal_cell_size(transform: Transform, unit: Unit) -> Result<CellSize, Arc<str>> {
    let Unit::Metres(metres) = unit else {
        return Err("its coordinates are degrees".into());
    };
    let [a, b, _, d, e, _] = transform.coefficients();
    let (width, height) = (a.hypot(d), b.hypot(e));
    if (a * b + d * e).abs() > SKEW_TOLERANCE * width * height {
        return Err("its rotated cells are skewed, not rectangular".into());
    }
    CellSize::new(width * metres, height * metres).map_err(|error| error.to_string().into())
}

/// One way in which two [`Frame`]s differ, with the value of each.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Difference {
    /// The coordinate systems.
    Crs(Option<Crs>, Option<Crs>),
    /// The size or the direction of the cells.
    CellSize(Transform, Transform),
    /// The first corner.
    Origin(Position, Position),
    /// The rows and columns.
    Shape(Shape, Shape),
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |crs: &Option<Crs>| crs.as_ref().map_or("none".to_owned(), Crs::to_string);
        let steps = |transform: &Transform| match transform.coefficients() {
            [a, b, _, d, e, _] if transform.is_rotated() => format!("({a}, {d}) × ({b}, {e})"),
            [a, _, _, _, e, _] if e > 0.0 => format!("{a} × {e} south-up"),
            [a, _, _, _, e, _] => format!("{a} × {}", -e),
        };
        match self {
            Self::Crs(a, b) => write!(f, "CRS {} against {}", name(a), name(b)),
            Self::CellSize(a, b) => write!(f, "cell size {} against {}", steps(a), steps(b)),
            Self::Origin(a, b) => write!(f, "origin ({}, {}) against ({}, {})", a.x, a.y, b.x, b.y),
            Self::Shape(a, b) => write!(f, "shape {a} against {b}"),
        }
    }
}
