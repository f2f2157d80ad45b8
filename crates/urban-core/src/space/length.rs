use std::fmt;

use crate::support::check;
use crate::{Cell, Result};

/// The sides of a cell on the ground, in metres.
///
/// ```
/// use urban_core::{Cell, CellSize};
///
/// let size = CellSize::new(30.0, 40.0)?;
/// assert_eq!(size.distance(Cell::new(0, 0), Cell::new(1, 1)), 50.0);
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CellSize {
    width: f64,
    height: f64,
}

crate::checked_deserialize!(CellSize { width: f64, height: f64 });

impl CellSize {
    /// One metre a side, so that metres and cells are the same.
    pub const UNIT: Self = Self { width: 1.0, height: 1.0 };

    /// Cells `width` metres from column to column and `height` from row to row.
    ///
    /// # Errors
    /// If a side is not from 10⁻⁶ to 10⁸ metres, or is over 1,000 times the other.
    pub fn new(width: f64, height: f64) -> Result<Self> {
        Self { width, height }.checked()
    }

    /// Square cells.
    ///
    /// # Errors
    /// As for [`CellSize::new`].
    pub fn square(side: f64) -> Result<Self> {
        Self::new(side, side)
    }

    fn checked(self) -> Result<Self> {
        check::within("the cell width in metres", self.width, 1e-6..=1e8)?;
        check::within("the cell height in metres", self.height, 1e-6..=1e8)?;
        check::within("the cell's width over its height", self.width / self.height, 1e-3..=1e3)?;
        Ok(self)
    }

    /// Metres from one column to the next.
    #[inline]
    pub const fn width(self) -> f64 {
        self.width
    }

    /// Metres from one row to the next.
    #[inline]
    pub const fn height(self) -> f64 {
        self.height
    }

    /// The side of the square with the same area: what "one cell" means as a length.
    pub fn mean_side(self) -> f64 {
        (self.width * self.height).sqrt()
    }

    /// The same proportions with an area of 1, for measuring distances in cells.
    #[must_use]
    pub fn normalised(self) -> Self {
        let side = self.mean_side();
        Self { width: self.width / side, height: self.height / side }
    }

    /// Metres between the centres of two cells.
    #[inline]
    pub fn distance(self, from: Cell, to: Cell) -> f64 {
        let down = from.row.abs_diff(to.row) as f64 * self.height;
        let across = from.col.abs_diff(to.col) as f64 * self.width;
        (down * down + across * across).sqrt()
    }
}

impl fmt::Display for CellSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} × {} m", self.width, self.height)
    }
}

/// A distance on the ground, in metres or in cells of whichever map it is used on.
///
/// ```
/// use urban_core::{CellSize, Length};
///
/// let size = CellSize::square(30.0)?;
/// assert_eq!(Length::Cells(2.0).in_metres(size), Length::Metres(60.0).in_metres(size));
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Length {
    /// Metres.
    Metres(f64),
    /// Multiples of [`CellSize::mean_side`].
    Cells(f64),
}

impl Length {
    /// The length in metres, on a map with these cells.
    pub fn in_metres(self, cell_size: CellSize) -> f64 {
        match self {
            Self::Metres(metres) => metres,
            Self::Cells(cells) => cells * cell_size.mean_side(),
        }
    }

    /// The number, in the length's own unit.
    pub const fn value(self) -> f64 {
        let (Self::Metres(value) | Self::Cells(value)) = self;
        value
    }

    /// The unit's name: `"m"` or `"cells"`.
    pub const fn unit(self) -> &'static str {
        match self {
            Self::Metres(_) => "m",
            Self::Cells(_) => "cells",
        }
    }

    /// Another length in the same unit.
    #[must_use]
    pub const fn with_value(self, value: f64) -> Self {
        match self {
            Self::Metres(_) => Self::Metres(value),
            Self::Cells(_) => Self::Cells(value),
        }
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self == Self::Cells(1.0) {
            true => f.write_str("1 cell"),
            false => write!(f, "{} {}", self.value(), self.unit()),
        }
    }
}
