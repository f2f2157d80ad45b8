use ndarray::{Array2, ArrayView2};

use crate::{Cell, Frame, Result, Shape};

/// A layer of values, such as heights, with one value for each cell of a [`Frame`].
///
/// A cell that has no value is *nodata*, and the others are *valid*. A mask says which are which.
///
/// ```
/// use urban_core::{Cell, Grid, ndarray::array};
///
/// let slope = Grid::from_array(array![[2.0, -9999.0], [4.0, 6.0]])?.masked(|&value| value < 0.0);
/// assert_eq!(slope.get(Cell::new(0, 1)), None);
/// assert_eq!(slope.iter().flatten().sum::<f64>(), 12.0);
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grid<T> {
    frame: Frame,
    /// Row-major.
    values: Array2<T>,
    /// Row-major; absent while every cell is valid.
    valid: Option<Array2<bool>>,
}

impl<T> Grid<T> {
    /// A grid in which every cell is valid.
    ///
    /// # Errors
    /// If `values` does not have the frame's shape.
    pub fn new(frame: impl Into<Frame>, values: Array2<T>) -> Result<Self> {
        let frame = frame.into();
        frame.shape().check_array(&values)?;
        Ok(Self { frame, values: row_major(values), valid: None })
    }

    /// A grid of one-metre cells with no place on the Earth.
    ///
    /// # Errors
    /// If `values` is empty.
    pub fn from_array(values: Array2<T>) -> Result<Self> {
        Self::new(Shape::of(&values)?, values)
    }

    /// A grid with `value(cell)` in each cell.
    pub fn from_fn(frame: impl Into<Frame>, mut value: impl FnMut(Cell) -> T) -> Self {
        let frame = frame.into();
        let values =
            Array2::from_shape_fn(frame.shape().dim(), |(row, col)| value(Cell::new(row, col)));
        Self { frame, values, valid: None }
    }

    /// Replaces the mask: cells where `valid` is false are nodata.
    ///
    /// # Errors
    /// If `valid` does not have the grid's shape.
    pub fn with_mask(self, valid: Array2<bool>) -> Result<Self> {
        self.shape().check_array(&valid)?;
        Ok(self.with_fitting_mask(valid))
    }

    pub(crate) fn with_fitting_mask(self, valid: Array2<bool>) -> Self {
        let valid = valid.iter().any(|valid| !valid).then(|| row_major(valid));
        Self { valid, ..self }
    }

    /// Turns the cells whose value `is_nodata` into nodata too.
    #[must_use]
    pub fn masked(self, mut is_nodata: impl FnMut(&T) -> bool) -> Self {
        let mut valid = self.values.map(|value| !is_nodata(value));
        if let Some(before) = &self.valid {
            valid &= before;
        }
        self.with_fitting_mask(valid)
    }

    /// Where the grid lies.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The rows and columns.
    pub fn shape(&self) -> Shape {
        self.frame.shape()
    }

    /// The value of `cell`, or `None` on nodata and beyond the grid.
    #[inline]
    pub fn get(&self, cell: Cell) -> Option<&T> {
        let at = [cell.row, cell.col];
        self.values.get(at).filter(|_| self.valid.as_ref().is_none_or(|valid| valid[at]))
    }

    /// Every cell's value, row by row, with `None` for nodata.
    pub fn iter(&self) -> impl Iterator<Item = Option<&T>> {
        let valid = self.valid.as_ref().and_then(|valid| valid.as_slice());
        let values = self.values.as_slice().unwrap_or_default().iter().enumerate();
        values.map(move |(index, value)| valid.is_none_or(|valid| valid[index]).then_some(value))
    }

    /// The values in row-major layout. Those under nodata mean nothing.
    pub fn values(&self) -> ArrayView2<'_, T> {
        self.values.view()
    }

    /// The values, to change in place.
    pub fn values_mut(&mut self) -> ndarray::ArrayViewMut2<'_, T> {
        self.values.view_mut()
    }

    /// Gives up the values without copying them.
    pub fn into_values(self) -> Array2<T> {
        self.values
    }

    /// A copy of the values, with `nodata` in the cells that have none.
    ///
    /// ```
    /// use urban_core::{Grid, ndarray::array};
    ///
    /// let slope = Grid::from_array(array![[2, -9999]])?.masked(|&value| value < 0);
    /// assert_eq!(slope.to_array(0), array![[2, 0]]);
    /// # Ok::<(), urban_core::Error>(())
    /// ```
    pub fn to_array(&self, nodata: T) -> Array2<T>
    where
        T: Clone,
    {
        Array2::from_shape_fn(self.shape(), |at| self.get(at.into()).unwrap_or(&nodata).clone())
    }

    /// Which cells are valid, or `None` if all are.
    pub fn mask(&self) -> Option<ArrayView2<'_, bool>> {
        self.valid.as_ref().map(|valid| valid.view())
    }

    /// The number of cells that are not nodata.
    pub fn valid_count(&self) -> usize {
        self.iter().flatten().count()
    }

    /// A grid with the same frame and mask, and `convert` applied to every value.
    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Grid<U> {
        Grid {
            frame: self.frame.clone(),
            values: self.values.map(convert),
            valid: self.valid.clone(),
        }
    }
}

impl<T: PartialEq> PartialEq for Grid<T> {
    /// Values under nodata are not compared.
    fn eq(&self, other: &Self) -> bool {
        self.frame == other.frame && self.iter().eq(other.iter())
    }
}

fn row_major<T>(array: Array2<T>) -> Array2<T> {
    if array.is_standard_layout() {
        return array;
    }
    let dim = array.dim();
    Array2::from_shape_vec(dim, array.into_iter().collect()).expect("the count is unchanged")
}
