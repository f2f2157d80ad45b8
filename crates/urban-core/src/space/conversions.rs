//! Conversions to and from the types of `ndarray` and `geo-types`.

use std::ops::{Index, IndexMut};

use ndarray::{Array2, ArrayBase, ArrayRef2, Data, DataMut, IntoDimension, Ix2};

use crate::{BuiltMap, Cell, Error, Grid, Shape};

impl From<Cell> for [usize; 2] {
    /// The row, and then the column.
    fn from(cell: Cell) -> Self {
        [cell.row, cell.col]
    }
}

impl From<[usize; 2]> for Cell {
    /// From the row, and then the column.
    fn from([row, col]: [usize; 2]) -> Self {
        Self::new(row, col)
    }
}

impl From<(usize, usize)> for Cell {
    /// From the row and the column, as `ndarray`'s `indexed_iter` gives them.
    fn from((row, col): (usize, usize)) -> Self {
        Self::new(row, col)
    }
}

impl<T> Index<Cell> for ArrayRef2<T> {
    type Output = T;

    #[inline]
    fn index(&self, cell: Cell) -> &T {
        &self[[cell.row, cell.col]]
    }
}

impl<T> IndexMut<Cell> for ArrayRef2<T> {
    #[inline]
    fn index_mut(&mut self, cell: Cell) -> &mut T {
        &mut self[[cell.row, cell.col]]
    }
}

impl<T, S: Data<Elem = T>> Index<Cell> for ArrayBase<S, Ix2, T> {
    type Output = T;

    #[inline]
    fn index(&self, cell: Cell) -> &T {
        &self[[cell.row, cell.col]]
    }
}

impl<T, S: DataMut<Elem = T>> IndexMut<Cell> for ArrayBase<S, Ix2, T> {
    #[inline]
    fn index_mut(&mut self, cell: Cell) -> &mut T {
        &mut self[[cell.row, cell.col]]
    }
}

impl IntoDimension for Shape {
    type Dim = Ix2;

    fn into_dimension(self) -> Ix2 {
        self.dim().into_dimension()
    }
}

impl TryFrom<[usize; 2]> for Shape {
    type Error = Error;

    /// From the rows and the columns, as [`Shape::new`] takes them.
    fn try_from([rows, cols]: [usize; 2]) -> Result<Self, Error> {
        Self::new(rows, cols)
    }
}

impl<T> TryFrom<Array2<T>> for Grid<T> {
    type Error = Error;

    /// The same as [`Grid::from_array`].
    fn try_from(values: Array2<T>) -> Result<Self, Error> {
        Self::from_array(values)
    }
}

impl TryFrom<Array2<bool>> for BuiltMap {
    type Error = Error;

    /// A town of one-metre cells that is built where the array is true, and vacant elsewhere.
    fn try_from(built: Array2<bool>) -> Result<Self, Error> {
        Self::from_grid(&Grid::from_array(built)?)
    }
}

#[cfg(feature = "geo")]
mod geo {
    use geo_types::{Coord, Point};

    use crate::Position;

    impl From<Coord> for Position {
        fn from(Coord { x, y }: Coord) -> Self {
            Self::new(x, y)
        }
    }

    impl From<Point> for Position {
        fn from(point: Point) -> Self {
            point.0.into()
        }
    }

    impl From<Position> for Coord {
        fn from(Position { x, y }: Position) -> Self {
            Self { x, y }
        }
    }

    impl From<Position> for Point {
        fn from(position: Position) -> Self {
            Self(position.into())
        }
    }
}
