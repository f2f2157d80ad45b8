use std::ops::Range;

use urban_core::{Cell, Shape};

use super::tree::Span;
use crate::energy::SummedArea;

/// The cells in a block along each axis, whose counts fill one vector.
const BLOCK: usize = 16;
/// A window that reaches no further than this has a count that fits 16 bits.
pub(super) const MOST_REACH: usize = 127;

/// For every cell, the count of one class in the window about it, ready to be read.
///
/// Each axis has a place for each cell, and after those one for each block of cells. A new cell is
/// added to the whole blocks of its window, and to the single cells at the window's ends. A count is
/// then the sum of four entries, and a change touches a few dozen vectors.
#[derive(Clone)]
pub(super) struct Tally {
    shape: Shape,
    reach: usize,
    /// Where the blocks start, along each axis.
    blocks: Cell,
    /// The places down the first axis.
    height: usize,
    /// Strips of one block's width, each from top to bottom, so that a change reads memory in order.
    strips: Vec<[u16; BLOCK]>,
}

impl Tally {
    pub(super) fn new(shape: Shape, reach: usize, SummedArea(sums): &SummedArea) -> Self {
        let ([rows, cols], across) = (shape.dim(), shape.cols().div_ceil(BLOCK));
        let height = rows + rows.div_ceil(BLOCK);
        let mut strips = vec![[0; BLOCK]; height * (across + across.div_ceil(BLOCK))];
        for row in 0..rows {
            let [above, below] =
                [row.saturating_sub(reach), rows.min(row + reach + 1)].map(|it| sums.row(it));
            let before = |col: usize| below[col.min(cols)] - above[col.min(cols)];
            let count = |col: usize| before(col + reach + 1) - before(col.saturating_sub(reach));
            let is_empty =
                |first: usize| before(first + BLOCK + reach) == before(first.saturating_sub(reach));
            for first in (0..cols).step_by(BLOCK).filter(|&first| !is_empty(first)) {
                strips[first / BLOCK * height + row] =
                    std::array::from_fn(|lane| count(first + lane) as u16);
            }
        }
        Self { shape, reach, blocks: Cell::new(rows, across * BLOCK), height, strips }
    }

    #[inline(always)]
    pub(super) fn count(&self, Cell { row, col }: Cell) -> u16 {
        let at = |row: usize, col: usize| self.strips[col / BLOCK * self.height + row][col % BLOCK];
        if 2 * self.reach < BLOCK {
            return at(row, col);
        }
        let (band, block) = (self.blocks.row + row / BLOCK, self.blocks.col + col / BLOCK);
        [at(row, col), at(row, block), at(band, col), at(band, block)]
            .into_iter()
            .fold(0, u16::wrapping_add)
    }

    pub(super) fn add(&mut self, cell: Cell, change: i16) {
        let Span { first, last } = Span::around(cell, self.reach, self.shape);
        let down = pieces(first.row..last.row + 1, self.blocks.row);
        let across = pieces(first.col..last.col + 1, self.blocks.col);
        for cols in across.into_iter().filter(|cols| !cols.is_empty()) {
            for strip in cols.start / BLOCK..cols.end.div_ceil(BLOCK) {
                let [from, to] =
                    [cols.start, cols.end].map(|it| it.saturating_sub(strip * BLOCK) as i16);
                let changes: [i16; BLOCK] = std::array::from_fn(|lane| {
                    change * i16::from((from <= lane as i16) & ((lane as i16) < to))
                });
                let strip = &mut self.strips[strip * self.height..][..self.height];
                for rows in &down {
                    for counts in &mut strip[rows.clone()] {
                        *counts =
                            std::array::from_fn(|it| counts[it].wrapping_add_signed(changes[it]));
                    }
                }
            }
        }
    }
}

/// The places that make up `cells`, on an axis whose blocks start at `blocks`.
#[inline]
fn pieces(cells: Range<usize>, blocks: usize) -> [Range<usize>; 3] {
    let (first, end) = (cells.start.div_ceil(BLOCK), cells.end / BLOCK);
    match first < end {
        true => [cells.start..first * BLOCK, end * BLOCK..cells.end, blocks + first..blocks + end],
        false => [cells, 0..0, 0..0],
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::Index;

    use super::*;

    proptest! {
        #![proptest_config(urban_core::support::testing::seeded(48))]

        #[test]
        fn it_equals_counting_each_window(
            rows in 1..300usize,
            cols in 1..300usize,
            reach in prop_oneof![0..10usize, 10..=MOST_REACH],
            flips in vec(any::<Index>(), 0..40),
        ) {
            let shape = Shape::new(rows, cols).unwrap();
            let mut classes = Array2::from_shape_fn([rows, cols], |(row, col)| u8::from(row * col % 97 > 3 && row > col));
            let mut tally = Tally::new(shape, reach, &SummedArea::new(&classes, |it| it == 1));
            let cells = Vec::from_iter(flips.iter().map(|it| shape.cell_at(it.index(rows * cols))));
            for &cell in &cells {
                classes[cell] ^= 1;
                tally.add(cell, 2 * i16::from(classes[cell]) - 1);
            }
            for cell in cells.into_iter().chain([Cell::new(0, 0), Cell::new(rows - 1, cols - 1)]) {
                let mut literal = 0;
                Span::around(cell, reach, shape).for_each(|it| literal += u16::from(classes[it]));
                prop_assert_eq!(tally.count(cell), literal);
            }
        }
    }
}
