use urban_core::{Cell, Shape};

use super::tree::Span;
use crate::energy::SummedArea;

/// A table of counts, any rectangle of which can be changed.
#[derive(Clone)]
struct Table {
    cols: usize,
    counts: Vec<u32>,
}

impl Table {
    fn new(rows: usize, cols: usize, count: impl Fn(usize, usize) -> u32) -> Self {
        let mut counts = Vec::with_capacity(rows * cols);
        (0..rows).for_each(|row| counts.extend((0..cols).map(|col| count(row, col))));
        Self { cols, counts }
    }

    #[inline]
    fn between(&self, row: usize, from: usize, to: usize) -> u32 {
        self.counts[row * self.cols + to].wrapping_sub(self.counts[row * self.cols + from])
    }

    /// Ranges may end beyond the table.
    #[inline]
    fn add(&mut self, rows: std::ops::Range<usize>, cols: std::ops::Range<usize>, change: i32) {
        let cols = cols.start..cols.end.min(self.cols);
        for row in self.counts.chunks_exact_mut(self.cols).take(rows.end).skip(rows.start) {
            row[cols.clone()]
                .iter_mut()
                .for_each(|count| *count = count.wrapping_add_signed(change));
        }
    }
}

/// The mean-field levels of one class: its count in any window, kept up to date.
///
/// A summed-area table is split along blocks of about √side cells into four parts, so that a query
/// takes constant time, and a change takes time of the order of the map's side.
#[derive(Clone)]
pub(super) struct Windows {
    /// Blocks are 2 to this power a side.
    shift: u32,
    /// The cells in whole blocks above and to the left.
    blocks: Table,
    /// Those in the rows of the corner's own block, in whole blocks to the left.
    left: Table,
    /// Those in its columns, in whole blocks above.
    above: Table,
    /// Those in its own block.
    within: Table,
}

impl Windows {
    pub(super) fn new(shape: Shape, SummedArea(sums): &SummedArea) -> Self {
        let shift = shape.cell_count().isqrt().isqrt().max(2).ilog2();
        let (rows, cols) = sums.dim();
        let (bands, strips) = (rows.div_ceil(1 << shift), cols.div_ceil(1 << shift));
        let start = |place: usize| place >> shift << shift;
        let in_band = |row: usize, col: usize| sums[[row, col]] - sums[[start(row), col]];
        Self {
            shift,
            blocks: Table::new(bands, strips, |band, strip| sums[[band << shift, strip << shift]]),
            left: Table::new(rows, strips, |row, strip| in_band(row, strip << shift)),
            above: Table::new(bands, cols, |band, col| {
                sums[[band << shift, col]] - sums[[band << shift, start(col)]]
            }),
            within: Table::new(rows, cols, |row, col| in_band(row, col) - in_band(row, start(col))),
        }
    }

    pub(super) fn add(&mut self, cell: Cell, change: i32) {
        let later_blocks = |place: usize| (place >> self.shift) + 1..usize::MAX;
        let later_in_block = |place: usize| place + 1..((place >> self.shift) + 1) << self.shift;
        self.blocks.add(later_blocks(cell.row), later_blocks(cell.col), change);
        self.left.add(later_in_block(cell.row), later_blocks(cell.col), change);
        self.above.add(later_blocks(cell.row), later_in_block(cell.col), change);
        self.within.add(later_in_block(cell.row), later_in_block(cell.col), change);
    }

    #[inline]
    pub(super) fn count(&self, Span { first, last }: Span) -> u32 {
        self.above_row(last.row + 1, first.col, last.col + 1)
            - self.above_row(first.row, first.col, last.col + 1)
    }

    /// The count above `row`, in the columns from `from` to before `to`.
    #[inline(always)]
    fn above_row(&self, row: usize, from: usize, to: usize) -> u32 {
        let (band, [from_strip, to_strip]) =
            (row >> self.shift, [from >> self.shift, to >> self.shift]);
        let parts = [
            self.blocks.between(band, from_strip, to_strip),
            self.left.between(row, from_strip, to_strip),
            self.above.between(band, from, to),
            self.within.between(row, from, to),
        ];
        parts.into_iter().fold(0, u32::wrapping_add)
    }
}
