use crate::{BuiltMap, Cell, Error, Grid, Land, Result};

/// How a town grew: the map at the start, and the cells added in each step, in order.
///
/// It takes one byte for each cell of the map and four for each new cell, however many steps there
/// are.
///
/// ```
/// use urban_core::{BuiltMap, Cell, History, Shape};
///
/// let mut history = History::new(BuiltMap::central_cell(Shape::new(1, 4)?));
/// history.push_step([Cell::new(0, 1)])?;
/// history.push_step([Cell::new(0, 3)])?;
/// assert_eq!(history.at(1).map(|map| map.built_count()), Some(2));
/// assert_eq!(history.to_grid().values().as_slice(), Some(&[0, 2, 1, 3][..]));
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct History {
    last: BuiltMap,
    /// Row-major indices, in the order of building.
    added: Vec<u32>,
    /// How many cells had been added when each step ended.
    step_ends: Vec<u32>,
}

impl History {
    /// A history with no steps yet.
    pub fn new(start: BuiltMap) -> Self {
        Self { last: start, added: Vec::new(), step_ends: Vec::new() }
    }

    /// The history that real maps of a town show: `start`, and then one step for each later map.
    ///
    /// # Errors
    /// If the maps lie on different grids, a built cell is not built later, or a cell is built
    /// that was excluded or nodata at the start.
    pub fn from_maps<'a>(
        start: &BuiltMap,
        later: impl IntoIterator<Item = &'a BuiltMap>,
    ) -> Result<Self> {
        let mut history = Self::new(start.clone());
        for (earlier, map) in later.into_iter().enumerate() {
            start.frame().check_same(map.frame())?;
            let last = &history.last;
            if let Some(cell) = last.cells(Land::Built).find(|&cell| map.get(cell) != Land::Built) {
                return Err(Error::Reverted { cell, earlier });
            }
            let new: Vec<Cell> =
                map.cells(Land::Built).filter(|&cell| last.get(cell) != Land::Built).collect();
            history.push_step(new)?;
        }
        Ok(history)
    }

    /// Adds a step that builds `cells`.
    ///
    /// # Errors
    /// If one of them is not vacant. The history is then unchanged.
    pub fn push_step(&mut self, cells: impl IntoIterator<Item = Cell>) -> Result<()> {
        let before = self.added.len();
        if let Err(error) = cells.into_iter().try_for_each(|cell| self.build(cell)) {
            self.last = self.after_cells(before);
            self.added.truncate(before);
            return Err(error);
        }
        self.end_step();
        Ok(())
    }

    #[inline]
    pub(super) fn build(&mut self, cell: Cell) -> Result<()> {
        self.last.build(cell)?;
        self.added.push((cell.row * self.last.shape().cols() + cell.col) as u32);
        Ok(())
    }

    pub(super) fn end_step(&mut self) {
        self.step_ends.push(self.added.len() as u32);
    }

    /// The number of steps.
    pub fn step_count(&self) -> usize {
        self.step_ends.len()
    }

    /// The number of cells added since the start.
    #[inline]
    pub fn added_count(&self) -> usize {
        self.added.len()
    }

    /// The map at the start.
    pub fn start(&self) -> BuiltMap {
        self.after_cells(0)
    }

    /// The map after the last step.
    #[inline]
    pub fn last(&self) -> &BuiltMap {
        &self.last
    }

    /// The map after `step` steps, or `None` past the last. Step 0 is the start.
    pub fn at(&self, step: usize) -> Option<BuiltMap> {
        self.count_after(step).map(|count| self.after_cells(count))
    }

    /// The map when `count` cells had been added, or the last map if fewer ever were.
    pub fn after_cells(&self, count: usize) -> BuiltMap {
        let mut map = self.last.clone();
        for &index in self.added.get(count..).unwrap_or_default() {
            map.clear_built(index as usize);
        }
        map
    }

    /// The map at the start and after each step.
    pub fn maps(&self) -> impl Iterator<Item = BuiltMap> + '_ {
        (0..=self.step_count()).filter_map(|step| self.at(step))
    }

    /// All the new cells, in the order of building.
    pub fn added(&self) -> impl DoubleEndedIterator<Item = Cell> + ExactSizeIterator + '_ {
        self.cells(&self.added)
    }

    /// The cells built in `step`, counted from 1; none for any other number.
    pub fn added_in(
        &self,
        step: usize,
    ) -> impl DoubleEndedIterator<Item = Cell> + ExactSizeIterator + '_ {
        let from = step.checked_sub(1).and_then(|before| self.count_after(before));
        let span = from.zip(self.count_after(step)).map_or(0..0, |(from, to)| from..to);
        self.cells(&self.added[span])
    }

    /// The whole history as one layer: 0 for open land, 1 for built at the start, k + 1 for built
    /// in step k, and nodata where the map has it.
    pub fn to_grid(&self) -> Grid<u32> {
        let mut codes = self.last.land().mapv(|land| u32::from(land == Land::Built));
        for step in 1..=self.step_count() {
            for cell in self.added_in(step) {
                codes[[cell.row, cell.col]] = step as u32 + 1;
            }
        }
        self.last.layer(codes).expect("the codes have the map's shape")
    }

    fn count_after(&self, step: usize) -> Option<usize> {
        step.checked_sub(1)
            .map_or(Some(0), |index| self.step_ends.get(index).map(|&end| end as usize))
    }

    fn cells<'a>(
        &self,
        indices: &'a [u32],
    ) -> impl DoubleEndedIterator<Item = Cell> + ExactSizeIterator + use<'a> {
        let shape = self.last.shape();
        indices.iter().map(move |&index| shape.cell_at(index as usize))
    }
}
