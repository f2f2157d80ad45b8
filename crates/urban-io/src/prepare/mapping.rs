//! Where each cell of a new grid lies on an old one.
//!
//! A projection is slow and smooth, so only a lattice of points is projected, and the places
//! between them are interpolated. A place is projected exactly wherever that could matter.

use urban_core::ndarray::Array2;
use urban_core::support::parallel;
use urban_core::{Frame, Position};

use crate::crs::ground::middle;
use crate::raster::extent::{Extent, Window};
use crate::{DatumCaveat, Error, Projection, Result};

/// The lattice has a point at least this often, in new cells.
const SPACING: f64 = 16.0;
/// Interpolation may be this far off, in old cells.
const TOLERANCE: f64 = 2e-3;
const NOWHERE: Position = Position::new(f64::NAN, f64::NAN);

/// Places on the old grid are columns as `x` and rows as `y`, and NaN where there is no such place.
pub(crate) struct Mapping<'a> {
    pub(super) target: &'a Frame,
    source: &'a Extent,
    projection: Projection,
    /// From one point of the lattice to the next, in new columns and rows.
    step: Position,
    /// It has an odd number of rows and of columns, and spans the new grid from corner to corner.
    lattice: Array2<Position>,
    /// How far off interpolation can be in each square of three by three points.
    errors: Array2<f64>,
}

impl<'a> Mapping<'a> {
    pub(crate) fn new(target: &'a Frame, source: &'a Extent) -> Result<Self> {
        let projection = match (target.crs(), &source.crs) {
            (Some(from), Some(to)) => Projection::new(from, to)?.near(middle(target)),
            (None, None) => Projection::IDENTITY,
            (None, _) => return Err(Error::NoCrs { which: "the target grid" }),
            (_, None) => return Err(Error::NoCrs { which: "the layer" }),
        };
        let sides = target.shape().dim().map(|cells| cells as f64);
        let squares = sides.map(|cells| (cells / (2.0 * SPACING)).ceil() as usize);
        let [down, across] = [0, 1].map(|axis| sides[axis] / (2 * squares[axis]) as f64);
        let (lattice, errors) = (Array2::from_elem([0, 0], NOWHERE), Array2::zeros([0, 0]));
        let bare =
            Self { target, source, projection, step: Position::new(across, down), lattice, errors };

        let mut lattice = Array2::from_elem(squares.map(|count| 2 * count + 1), NOWHERE);
        parallel::map(lattice.rows_mut().into_iter().enumerate(), |(row, mut points)| {
            for (col, point) in points.iter_mut().enumerate() {
                *point = bare.exact(col as f64 * across, row as f64 * down);
            }
        });
        let errors = Array2::from_shape_fn(squares, |(row, col)| {
            error_in(|down, across| lattice[[2 * row + down, 2 * col + across]])
        });
        Ok(Self { lattice, errors, ..bare })
    }

    /// The place of the point that is `cols` and `rows` from the new grid's first corner.
    #[inline]
    pub(super) fn exact(&self, cols: f64, rows: f64) -> Position {
        let place = self.projection.apply(self.target.transform().position(cols, rows));
        place.map_or(NOWHERE, |place| self.source.locate(place))
    }

    pub(crate) fn caveat(&self) -> Option<DatumCaveat> {
        self.projection.datum_caveat(middle(self.target))
    }

    /// The old cells that the new grid needs, or `None` if it lies elsewhere.
    pub(crate) fn window(&self) -> Option<Window> {
        // Where the projection fails, nothing says how far its neighbours reach.
        if self.errors.iter().any(|error| error.is_nan()) {
            return Some(self.source.whole());
        }
        let worst = self.errors.fold(0.0, |worst: f64, &error| worst.max(error));
        self.source.window_around(self.lattice.iter().copied(), 1.0 + 2.0 * worst)
    }

    /// How many old cells a new one is wide, in the middle of the new grid.
    pub(crate) fn coarsening(&self) -> f64 {
        let [rows, cols] = self.target.shape().dim();
        let reach = self.reach(rows / 2, cols / 2);
        2.0 * (reach.x * reach.y).sqrt()
    }

    /// Half the width and the height of a new cell, in old cells.
    pub(super) fn reach(&self, row: usize, col: usize) -> Position {
        let (down, across) = self.square_of(row, col);
        let (right, below) = if self.errors[[down / 2, across / 2]] <= TOLERANCE {
            let at = |rows: usize, cols: usize| self.lattice[[down + rows, across + cols]];
            (slope(at(0, 0), at(0, 1), self.step.x), slope(at(0, 0), at(1, 0), self.step.y))
        } else {
            let at = |cols: f64, rows: f64| self.exact(col as f64 + cols, row as f64 + rows);
            // Across the date line, one side of the centre is a world away.
            let shorter = |one: Position, other: Position| {
                let [one, other] = [one, other].map(|end| slope(at(0.5, 0.5), end, 0.5));
                if other.x.hypot(other.y) < one.x.hypot(one.y) || one.x.is_nan() {
                    other
                } else {
                    one
                }
            };
            (shorter(at(1.0, 0.5), at(0.0, 0.5)), shorter(at(0.5, 1.0), at(0.5, 0.0)))
        };
        let half = |one: f64, other: f64| 0.5 * (one * one + other * other).sqrt();
        Position::new(half(right.x, below.x), half(right.y, below.y))
    }

    /// The point of the lattice above and to the left of a cell's centre.
    fn square_of(&self, row: usize, col: usize) -> (usize, usize) {
        let before = |cell: usize, step: f64| ((cell as f64 + 0.5) / step) as usize;
        let (rows, cols) = self.lattice.dim();
        (before(row, self.step.y).min(rows - 2), before(col, self.step.x).min(cols - 2))
    }

    /// Fills `places` with those of the centres of a row. Each lies in the same old cell as the
    /// exact place does, and is exact if the two grids share their coordinate system and `is_blended`.
    pub(super) fn row(&self, row: usize, is_blended: bool, places: &mut [Position]) {
        let exact = |col: usize| self.exact(col as f64 + 0.5, row as f64 + 0.5);
        let is_cheap = is_blended && self.target.crs() == self.source.crs.as_ref();
        let (down, _) = self.square_of(row, 0);
        let share = (row as f64 + 0.5) / self.step.y - down as f64;
        let on_row = |across: usize| {
            let (above, below) = (self.lattice[[down, across]], self.lattice[[down + 1, across]]);
            along(above, slope(above, below, 1.0), share)
        };
        let first_col = |across: usize| (across as f64 * self.step.x + 0.5) as usize;
        for across in 0..self.lattice.ncols() - 1 {
            let (error, left) = (self.errors[[down / 2, across / 2]], on_row(across));
            let (is_smooth, margin) = (error <= TOLERANCE && !is_cheap, 2.0 * error + 1e-6);
            let rate = slope(left, on_row(across + 1), self.step.x);
            let (from, start) = (first_col(across), across as f64 * self.step.x - 0.5);
            for (col, place) in (from..).zip(&mut places[from..first_col(across + 1)]) {
                let near = along(left, rate, col as i64 as f64 - start);
                let is_safe = is_smooth && is_inside(near.x, margin) && is_inside(near.y, margin);
                *place = if is_safe { near } else { exact(col) };
            }
        }
    }
}

/// Whether `at` is further than `margin` from a whole number.
#[inline]
fn is_inside(at: f64, margin: f64) -> bool {
    // Adding this leaves no bits for a fraction, which rounds far quicker than `round` does.
    const NO_FRACTION: f64 = (3u64 << 51) as f64;
    (at - ((at + NO_FRACTION) - NO_FRACTION)).abs() > margin
}

#[inline]
fn slope(from: Position, to: Position, length: f64) -> Position {
    Position::new((to.x - from.x) / length, (to.y - from.y) / length)
}

#[inline]
fn along(from: Position, rate: Position, length: f64) -> Position {
    Position::new(from.x + rate.x * length, from.y + rate.y * length)
}

/// Linear interpolation is off by at most an eighth of the second difference, along each axis. It
/// is NaN if a point is missing.
fn error_in(point: impl Fn(usize, usize) -> Position) -> f64 {
    let bend = |[a, b, c]: [Position; 3]| (a.x - 2.0 * b.x + c.x).hypot(a.y - 2.0 * b.y + c.y);
    let worst = |bends: [f64; 3]| bends.into_iter().max_by(|a, b| a.abs().total_cmp(&b.abs()));
    let across = worst([0, 1, 2].map(|row| bend([0, 1, 2].map(|col| point(row, col)))));
    let down = worst([0, 1, 2].map(|col| bend([0, 1, 2].map(|row| point(row, col)))));
    across.zip(down).map_or(f64::NAN, |(across, down)| (across + down) / 8.0)
}
