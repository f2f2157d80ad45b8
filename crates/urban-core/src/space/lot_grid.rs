use crate::{BuiltMap, Cell, Error, Frame, Land, Result};

/// Land lots, each as a group of cells.
///
/// A lot is a parcel of land that is built all at once. With a `LotGrid`, a model that weighs cells
/// can choose among lots: the weight of a lot is that of its first cell. Every lot has at least one
/// cell, and no cell is in two.
///
/// ```
/// use urban_core::{Cell, LotGrid, Shape};
///
/// let lots = LotGrid::new(Shape::new(1, 4)?, vec![vec![Cell::new(0, 0), Cell::new(0, 1)], vec![Cell::new(0, 3)]])?;
/// let map = lots.to_map(|lot| lot == 0);
/// assert_eq!((map.built_count(), map.vacant_count()), (2, 1));
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LotGrid {
    /// Vacant on the lots, and excluded between them.
    unbuilt: BuiltMap,
    lots: Vec<Vec<Cell>>,
}

impl LotGrid {
    /// The lots with these cells. Cells in no lot, such as streets, are never built.
    ///
    /// # Errors
    /// If a lot is empty, a cell is in two lots or beyond the grid, or the frame has no
    /// [cell size on the ground](Frame::cell_size).
    pub fn new(frame: impl Into<Frame>, lots: Vec<Vec<Cell>>) -> Result<Self> {
        if let Some(lot) = lots.iter().position(Vec::is_empty) {
            return Err(Error::TooLittleData { reason: format!("lot {lot} has no cell") });
        }
        let mut taken = BuiltMap::from_fn(frame, |_| Land::Vacant)?;
        lots.iter().flatten().try_for_each(|&cell| taken.build(cell))?;
        Ok(Self {
            unbuilt: taken
                .map(|land| if land == Land::Built { Land::Vacant } else { Land::Excluded }),
            lots,
        })
    }

    /// Where the cells lie.
    pub fn frame(&self) -> &Frame {
        self.unbuilt.frame()
    }

    /// Each lot's cells.
    pub fn lots(&self) -> &[Vec<Cell>] {
        &self.lots
    }

    /// The town in which the lots at the positions that `is_built` accepts are built.
    pub fn to_map(&self, mut is_built: impl FnMut(usize) -> bool) -> BuiltMap {
        let mut map = self.unbuilt.clone();
        for (_, cells) in self.lots.iter().enumerate().filter(|&(lot, _)| is_built(lot)) {
            cells.iter().for_each(|&cell| map.build(cell).expect("the lots do not overlap"));
        }
        map
    }
}
