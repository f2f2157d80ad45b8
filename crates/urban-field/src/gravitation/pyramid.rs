use std::ops::RangeInclusive;

use ndarray::Array2;
use urban_core::{Cell, Shape};

/// Marked cells, counted in square blocks of side 1, 2, 4 and so on, to tell quickly that a large
/// window holds none.
#[derive(Clone)]
pub(super) struct Pyramid {
    shape: Shape,
    levels: Vec<Array2<u32>>,
}

impl Pyramid {
    pub(super) fn new(shape: Shape, is_marked: impl Fn(Cell) -> bool) -> Self {
        let mut level = Array2::from_shape_fn(shape.dim(), |(row, col)| {
            u32::from(is_marked(Cell::new(row, col)))
        });
        let mut levels = Vec::new();
        while level.len() > 1 {
            let mut coarser = Array2::zeros([level.nrows().div_ceil(2), level.ncols().div_ceil(2)]);
            for (row, counts) in level.outer_iter().enumerate() {
                counts
                    .iter()
                    .enumerate()
                    .for_each(|(col, count)| coarser[[row / 2, col / 2]] += count);
            }
            levels.push(std::mem::replace(&mut level, coarser));
        }
        levels.push(level);
        Self { shape, levels }
    }

    pub(super) fn depth(&self) -> usize {
        self.levels.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.levels[self.depth() - 1][[0, 0]] == 0
    }

    #[inline]
    pub(super) fn is_marked(&self, cell: Cell) -> bool {
        self.levels[0].get([cell.row, cell.col]).is_some_and(|&count| count > 0)
    }

    pub(super) fn set(&mut self, cell: Cell, marked: bool) {
        if self.is_marked(cell) != marked {
            for (depth, level) in self.levels.iter_mut().enumerate() {
                let count = &mut level[[cell.row >> depth, cell.col >> depth]];
                *count = if marked { *count + 1 } else { *count - 1 };
            }
        }
    }

    /// Whether no block of side 2^`depth` that meets the window holds a mark. The window may
    /// reach beyond the grid.
    #[inline]
    pub(super) fn is_clear(
        &self,
        rows: RangeInclusive<i64>,
        cols: RangeInclusive<i64>,
        depth: usize,
    ) -> bool {
        let depth = depth.min(self.depth() - 1);
        let blocks = |span: RangeInclusive<i64>, cells: usize| {
            let (first, last) = (*span.start().max(&0), *span.end().min(&(cells as i64 - 1)));
            if first > last {
                0..0
            } else {
                (first as usize >> depth)..(last as usize >> depth) + 1
            }
        };
        let (mut rows, cols) = (blocks(rows, self.shape.rows()), blocks(cols, self.shape.cols()));
        let level = &self.levels[depth];
        rows.all(|row| cols.clone().all(|col| level[[row, col]] == 0))
    }
}
