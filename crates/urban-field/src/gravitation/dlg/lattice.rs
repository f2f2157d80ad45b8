//! The moves of a walker.

use rand::{Rng, RngExt};
use urban_core::{BuiltMap, Cell, Shape, Stream};

use super::attraction::Attraction;
use crate::gravitation::walk::{Move, moves};

/// The steps that one 64-bit draw gives.
const STRIDE: usize = 8;
const INDEX_BITS: u32 = 48;

/// The chance with which a walker is halted on each cell.
pub(super) struct Halting<'a> {
    attraction: &'a Attraction,
    margin: f64,
    per_unit: f64,
}

impl<'a> Halting<'a> {
    /// The chance is (q + `margin`) / `highest`.
    #[inline]
    pub(super) fn new(attraction: &'a Attraction, margin: f64, highest: f64) -> Self {
        Self { attraction, margin, per_unit: 1.0 / highest }
    }

    /// It may be above 1, which is as good as 1.
    #[inline]
    pub(super) fn on(&self, cell: Cell) -> f64 {
        (f64::from(self.attraction.value(cell)) + self.margin) * self.per_unit
    }
}

/// The grid that a walker moves on. A move that would leave it is not made.
#[derive(Clone)]
pub(super) struct Lattice {
    shape: Shape,
    /// The move that each random byte stands for.
    moves: [Move; 256],
    /// The moves, as a change of row above a change of index, so that one addition makes both.
    shifts: [i64; 256],
}

impl Lattice {
    /// `pitch` is that of the attraction which the walker is to read.
    pub(super) fn new(map: &BuiltMap, pitch: usize) -> Self {
        let moves = moves(map.cell_size());
        let shifts = moves
            .map(|step| step.down as i64 * ((1 << INDEX_BITS) + pitch as i64) + step.across as i64);
        Self { shape: map.shape(), moves, shifts }
    }

    /// Walks on from `at` for so many `strides`, and tells whether the walker was halted on the way.
    ///
    /// The sum of the chances over a stride bounds that of a halt in it. One number picks the next
    /// stride at those rates, and only that stride is looked at step by step.
    #[inline]
    pub(super) fn walk(
        &self,
        at: &mut Cell,
        strides: usize,
        halting: &Halting<'_>,
        stream: &mut Stream,
    ) -> bool {
        let (mut fate, mut survival) = (1.0 - stream.random::<f64>(), 1.0);
        for _ in 0..strides {
            let (from, bytes) = (*at, stream.next_u64().to_le_bytes());
            let sum = f64::from(self.stride(halting.attraction, at, bytes));
            let bound = (sum + STRIDE as f64 * halting.margin) * halting.per_unit;
            survival *= 1.0 - bound;
            if survival < fate {
                let (point, mut cell, mut going) =
                    (stream.random::<f64>() * bound.min(1.0), from, 1.0);
                for byte in bytes {
                    going *= 1.0 - halting.on(cell);
                    if 1.0 - going > point {
                        *at = cell;
                        return true;
                    }
                    cell = self.moved(cell, byte);
                }
                (fate, survival) = (1.0 - stream.random::<f64>(), 1.0);
            }
        }
        false
    }

    /// Takes one step for each byte, and returns the sum of q over the cells left behind.
    #[inline]
    fn stride(&self, attraction: &Attraction, at: &mut Cell, bytes: [u8; STRIDE]) -> f32 {
        let Attraction { shape, pitch, ref values, .. } = *attraction;
        let is_inside = |place: usize, cells: usize| place >= STRIDE && place + STRIDE < cells;
        let mut sum = 0.0;
        if is_inside(at.row, shape.rows()) && is_inside(at.col, shape.cols()) {
            let index = |place: i64| (place & ((1 << INDEX_BITS) - 1)) as usize;
            let mut place = (at.row * pitch + at.col) as i64;
            for byte in bytes {
                sum += values[index(place)];
                place += self.shifts[usize::from(byte)];
            }
            let row = at.row.wrapping_add_signed((place >> INDEX_BITS) as isize);
            *at = Cell::new(row, index(place) - row * pitch);
        } else {
            for byte in bytes {
                sum += attraction.value(*at);
                *at = self.moved(*at, byte);
            }
        }
        sum
    }

    /// The chance that a move is along a row.
    pub(super) fn sideways_share(&self) -> f64 {
        self.moves.iter().filter(|step| step.down == 0).count() as f64 / self.moves.len() as f64
    }

    #[inline]
    pub(super) fn moved(&self, from: Cell, byte: u8) -> Cell {
        let Move { down, across } = self.moves[usize::from(byte)];
        let along = |place: usize, by: isize, cells: usize| {
            let next = place.wrapping_add_signed(by);
            std::hint::select_unpredictable(next < cells, next, place)
        };
        Cell::new(
            along(from.row, down, self.shape.rows()),
            along(from.col, across, self.shape.cols()),
        )
    }

    /// Where a walk ends that would have gone `by` on an endless grid. Staying put at an edge is
    /// the same as stepping into the grid's mirror image.
    #[inline]
    pub(super) fn reflected(&self, from: Cell, by: Move) -> Cell {
        let along = |place: usize, by: isize, cells: usize| match place.wrapping_add_signed(by) {
            next if next < cells => next,
            next => {
                let next = (next as isize).rem_euclid(2 * cells as isize) as usize;
                next.min(2 * cells - 1 - next)
            }
        };
        Cell::new(
            along(from.row, by.down, self.shape.rows()),
            along(from.col, by.across, self.shape.cols()),
        )
    }
}
