use ndarray::{Array2, ArrayView2};

use crate::{Cell, CellSize, Error, Frame, Grid, Result, Shape};

/// The state of one cell of a [`BuiltMap`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Land {
    /// Open, and may be built.
    #[default]
    Vacant,
    /// Built.
    Built,
    /// Open, part of the study area, and never to be built: a park, a lake.
    Excluded,
    /// Outside the study area: never vacant, never built, not counted.
    NoData,
}

/// A town at one date: the state of the [`Land`] in each cell of a grid.
///
/// The cells that are not nodata make up the *study area*. The size of a cell on the ground is
/// always known, so models can measure distances in metres.
///
/// ```
/// use urban_core::{BuiltMap, Grid, ndarray::array};
///
/// let built = Grid::from_array(array![[true, false], [false, false]])?;
/// let park = Grid::from_array(array![[false, true], [false, false]])?;
/// let town = BuiltMap::from_grid(&built)?.excluding(&park)?;
/// assert_eq!((town.built_count(), town.vacant_count(), town.valid_count()), (1, 2, 4));
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct BuiltMap {
    frame: Frame,
    cell_size: CellSize,
    land: Vec<Land>,
    built: usize,
    vacant: usize,
    valid: usize,
}

impl BuiltMap {
    /// A map with `land(cell)` in each cell.
    ///
    /// # Errors
    /// If the frame has no [cell size on the ground](Frame::cell_size).
    pub fn from_fn(frame: impl Into<Frame>, land: impl FnMut(Cell) -> Land) -> Result<Self> {
        let frame = frame.into();
        let (cell_size, shape) = (frame.cell_size()?, frame.shape());
        let mut cells = Vec::with_capacity(shape.cell_count());
        shape.cells().map(land).for_each(|land| cells.push(land));
        Ok(Self::counted(frame, cell_size, cells))
    }

    /// A map that is built where `built` is true, and nodata where it is.
    ///
    /// # Errors
    /// If the grid has no [cell size on the ground](Frame::cell_size).
    pub fn from_grid(built: &Grid<bool>) -> Result<Self> {
        let cell_size = built.frame().cell_size()?;
        let land = built.iter().map(|built| match built {
            Some(true) => Land::Built,
            Some(false) => Land::Vacant,
            None => Land::NoData,
        });
        Ok(Self::counted(built.frame().clone(), cell_size, land.collect()))
    }

    /// A map with the states in an array, such as the one that [`land`](Self::land) returns.
    ///
    /// # Errors
    /// If `land` does not have the frame's shape, or the frame has no
    /// [cell size on the ground](Frame::cell_size).
    pub fn from_land(frame: impl Into<Frame>, land: ArrayView2<'_, Land>) -> Result<Self> {
        let frame = frame.into();
        frame.shape().check_array(&land)?;
        Self::from_fn(frame, |cell| land[cell])
    }

    /// Vacant one-metre cells.
    pub fn empty(shape: Shape) -> Self {
        Self::counted(shape.into(), CellSize::UNIT, vec![Land::Vacant; shape.cell_count()])
    }

    /// Vacant one-metre cells around one built cell in the middle: the papers' usual start.
    pub fn central_cell(shape: Shape) -> Self {
        let mut map = Self::empty(shape);
        map.build_vacant(shape.centre().row * shape.cols() + shape.centre().col);
        map
    }

    fn counted(frame: Frame, cell_size: CellSize, land: Vec<Land>) -> Self {
        let count = |wanted: Land| land.iter().filter(|&&land| land == wanted).count();
        let (built, vacant) = (count(Land::Built), count(Land::Vacant));
        let valid = land.len() - count(Land::NoData);
        Self { frame, cell_size, land, built, vacant, valid }
    }

    /// The same cells on another frame, such as one with a real cell size.
    ///
    /// # Errors
    /// If the frame has another shape, or no [cell size on the ground](Frame::cell_size).
    pub fn with_frame(self, frame: Frame) -> Result<Self> {
        frame.shape().check_array(&self.land())?;
        Ok(Self { cell_size: frame.cell_size()?, frame, ..self })
    }

    /// Bars the vacant cells where `excluded` is true from being built. Cells that are built
    /// already stay so, and nodata in `excluded` bars nothing.
    ///
    /// # Errors
    /// If `excluded` lies on another grid.
    pub fn excluding(mut self, excluded: &Grid<bool>) -> Result<Self> {
        self.frame.check_same(excluded.frame())?;
        for (land, excluded) in self.land.iter_mut().zip(excluded.iter()) {
            if *land == Land::Vacant && excluded == Some(&true) {
                *land = Land::Excluded;
                self.vacant -= 1;
            }
        }
        Ok(self)
    }

    /// The same frame with `convert` applied to every cell.
    #[must_use]
    pub fn map(&self, convert: impl FnMut(Land) -> Land) -> Self {
        Self::counted(
            self.frame.clone(),
            self.cell_size,
            self.land.iter().copied().map(convert).collect(),
        )
    }

    /// Builds one vacant cell.
    ///
    /// # Errors
    /// If the cell is not vacant, or lies beyond the grid.
    #[inline]
    pub fn build(&mut self, cell: Cell) -> Result<()> {
        let shape = self.shape();
        match shape.index_of(cell) {
            None => Err(Error::OutsideGrid { cell, shape }),
            Some(index) if self.land[index] != Land::Vacant => Err(Error::NotVacant { cell }),
            Some(index) => {
                self.build_vacant(index);
                Ok(())
            }
        }
    }

    #[inline]
    fn build_vacant(&mut self, index: usize) {
        self.land[index] = Land::Built;
        self.built += 1;
        self.vacant -= 1;
    }

    pub(crate) fn clear_built(&mut self, index: usize) {
        self.land[index] = Land::Vacant;
        self.built -= 1;
        self.vacant += 1;
    }

    /// Where the map lies.
    #[inline]
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The rows and columns.
    #[inline]
    pub fn shape(&self) -> Shape {
        self.frame.shape()
    }

    /// The size of a cell on the ground.
    #[inline]
    pub fn cell_size(&self) -> CellSize {
        self.cell_size
    }

    /// The state of `cell`; beyond the grid, [`Land::NoData`].
    #[inline]
    pub fn get(&self, cell: Cell) -> Land {
        self.shape().index_of(cell).map_or(Land::NoData, |index| self.land[index])
    }

    /// Every cell's state, row by row.
    #[inline]
    pub fn as_slice(&self) -> &[Land] {
        &self.land
    }

    /// Every cell's state, as an array.
    pub fn land(&self) -> ArrayView2<'_, Land> {
        ArrayView2::from_shape(self.shape().dim(), &self.land).expect("there is one state a cell")
    }

    /// The cells in one state, row by row.
    pub fn cells(&self, land: Land) -> impl Iterator<Item = Cell> + '_ {
        self.land.chunks_exact(self.shape().cols()).enumerate().flat_map(move |(row, line)| {
            let cols = line.iter().enumerate().filter(move |&(_, &found)| found == land);
            cols.map(move |(col, _)| Cell::new(row, col))
        })
    }

    /// Which cells are built.
    pub fn built(&self) -> Array2<bool> {
        self.land().mapv(|land| land == Land::Built)
    }

    /// Gives `values` this map's frame and nodata.
    ///
    /// # Errors
    /// If `values` does not have the map's shape.
    pub fn layer<T>(&self, values: Array2<T>) -> Result<Grid<T>> {
        Ok(self.mask(Grid::new(&self.frame, values)?))
    }

    /// Which cells are built, with the map's frame and nodata.
    pub fn to_grid(&self) -> Grid<bool> {
        self.mask(Grid::from_fn(&self.frame, |cell| self.get(cell) == Land::Built))
    }

    /// Which cells are excluded, with the map's frame and nodata.
    ///
    /// [`to_grid`](Self::to_grid) does not tell excluded land from vacant land. The two grids
    /// together hold the whole map:
    ///
    /// ```
    /// use urban_core::{BuiltMap, Land, Shape, ndarray::array};
    ///
    /// let land = array![[Land::Built, Land::Vacant, Land::Excluded, Land::NoData]];
    /// let town = BuiltMap::from_land(Shape::of(&land)?, land.view())?;
    /// assert_eq!(BuiltMap::from_grid(&town.to_grid())?.excluding(&town.excluded())?, town);
    /// # Ok::<(), urban_core::Error>(())
    /// ```
    pub fn excluded(&self) -> Grid<bool> {
        self.mask(Grid::from_fn(&self.frame, |cell| self.get(cell) == Land::Excluded))
    }

    fn mask<T>(&self, grid: Grid<T>) -> Grid<T> {
        match self.valid == self.land.len() {
            true => grid,
            false => grid.with_fitting_mask(self.land().mapv(|land| land != Land::NoData)),
        }
    }

    /// The cell nearest to the mean of the built ones, or `None` if nothing is built.
    pub fn centroid(&self) -> Option<Cell> {
        let mean = |along: fn(Cell) -> usize| {
            let sum: u64 = self.cells(Land::Built).map(|cell| along(cell) as u64).sum();
            (sum as f64 / self.built as f64).round() as usize
        };
        (self.built > 0).then(|| Cell::new(mean(|cell| cell.row), mean(|cell| cell.col)))
    }

    /// The number of built cells.
    #[inline]
    pub fn built_count(&self) -> usize {
        self.built
    }

    /// The number of cells that may still be built.
    #[inline]
    pub fn vacant_count(&self) -> usize {
        self.vacant
    }

    /// The number of open cells that may never be built.
    pub fn excluded_count(&self) -> usize {
        self.valid - self.built - self.vacant
    }

    /// The number of cells in the study area: built, vacant or excluded.
    pub fn valid_count(&self) -> usize {
        self.valid
    }
}
