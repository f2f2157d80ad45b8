use std::fmt;

use ndarray::{ArrayBase, Ix2, RawData};

use crate::{Error, Result};

/// One cell of a grid, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub struct Cell {
    /// The row; on a north-up map, rows run southwards.
    pub row: usize,
    /// The column.
    pub col: usize,
}

impl Cell {
    /// The cell at `row` and `col`.
    #[inline]
    pub const fn new(row: usize, col: usize) -> Self {
        Self { row, col }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the cell at row {}, column {}", self.row, self.col)
    }
}

/// The rows and columns of a grid: never empty, and never more cells than a `u32` can number.
///
/// ```
/// use urban_core::{Cell, Shape};
///
/// let shape = Shape::new(3, 5)?;
/// assert_eq!(shape.centre(), Cell::new(1, 2));
/// assert!(Shape::square(1_000_000).is_err());
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Shape {
    rows: usize,
    cols: usize,
}

crate::checked_deserialize!(Shape { rows: usize, cols: usize });

impl Shape {
    /// The most cells that [`Shape::new`] allows, so that a slip is refused before it allocates.
    pub const DEFAULT_CELL_LIMIT: u64 = 500_000_000;

    /// `rows × cols` cells.
    ///
    /// # Errors
    /// If there would be no cells, or more than [`DEFAULT_CELL_LIMIT`](Self::DEFAULT_CELL_LIMIT).
    pub fn new(rows: usize, cols: usize) -> Result<Self> {
        Self::with_limit(rows, cols, Self::DEFAULT_CELL_LIMIT)
    }

    /// `side × side` cells.
    ///
    /// # Errors
    /// As for [`Shape::new`].
    pub fn square(side: usize) -> Result<Self> {
        Self::new(side, side)
    }

    /// `rows × cols` cells, under a limit of your own, which counts up to `u32::MAX`.
    ///
    /// # Errors
    /// If there would be no cells, or more than `limit`.
    pub fn with_limit(rows: usize, cols: usize, limit: u64) -> Result<Self> {
        let limit = limit.min(u32::MAX.into());
        match (rows as u64).saturating_mul(cols as u64) {
            0 => Err(Error::EmptyShape { rows, cols }),
            cells if cells > limit => Err(Error::TooManyCells { rows, cols, limit }),
            _ => Ok(Self { rows, cols }),
        }
    }

    /// The shape of an array.
    ///
    /// # Errors
    /// If it has no cells, or more than `u32::MAX`.
    pub fn of<S: RawData>(array: &ArrayBase<S, Ix2>) -> Result<Self> {
        Self { rows: array.nrows(), cols: array.ncols() }.checked()
    }

    fn checked(self) -> Result<Self> {
        Self::with_limit(self.rows, self.cols, u64::MAX)
    }

    /// The number of rows.
    #[inline]
    pub const fn rows(self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub const fn cols(self) -> usize {
        self.cols
    }

    /// Rows and columns, as `ndarray` takes them.
    #[inline]
    pub const fn dim(self) -> [usize; 2] {
        [self.rows, self.cols]
    }

    /// The number of cells.
    #[inline]
    pub const fn cell_count(self) -> usize {
        self.rows * self.cols
    }

    /// The middle cell; the later one where two share the middle.
    pub const fn centre(self) -> Cell {
        Cell::new(self.rows / 2, self.cols / 2)
    }

    /// Whether `cell` lies on the grid.
    #[inline]
    pub const fn contains(self, cell: Cell) -> bool {
        cell.row < self.rows && cell.col < self.cols
    }

    /// The position of `cell` in row-major order, or `None` beyond the grid.
    #[inline]
    pub const fn index_of(self, cell: Cell) -> Option<usize> {
        if self.contains(cell) { Some(cell.row * self.cols + cell.col) } else { None }
    }

    /// The cell at `index` in row-major order. Past the end, its row lies beyond the grid.
    #[inline]
    pub const fn cell_at(self, index: usize) -> Cell {
        Cell::new(index / self.cols, index % self.cols)
    }

    /// Every cell, row by row.
    pub fn cells(self) -> impl Iterator<Item = Cell> {
        (0..self.rows).flat_map(move |row| (0..self.cols).map(move |col| Cell::new(row, col)))
    }

    pub(crate) fn check_array<S: RawData>(self, array: &ArrayBase<S, Ix2>) -> Result<()> {
        let (rows, cols) = array.dim();
        match [rows, cols] == self.dim() {
            true => Ok(()),
            false => Err(Error::WrongShape { expected: self, rows, cols }),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} × {}", self.rows, self.cols)
    }
}
