//! The cells whose pull has so far been added only to the tiles around them.

use std::ops::Range;

use ndarray::Array2;
use urban_core::Cell;

use super::attraction::{LANES, Weights};

/// The side of a tile, in cells.
pub(super) const TILE: usize = LANES;
/// A new cell's pull is added at once to the tiles that are at most this many from its own.
pub(super) const NEAR: usize = 1;

#[inline]
pub(super) fn tile_of(cell: Cell) -> Cell {
    Cell::new(cell.row / TILE, cell.col / TILE)
}

/// The least distance along one axis between the cells of tiles that are so many `apart`.
#[inline]
pub(super) fn least_gap(apart: usize) -> usize {
    (apart * TILE).saturating_sub(TILE - 1)
}

/// The places within `reach` of `place`, on an axis that has `count`.
#[inline]
pub(super) fn around(place: usize, reach: usize, count: usize) -> Range<usize> {
    place.saturating_sub(reach)..count.min(place + reach + 1)
}

/// A number that is known to lie from `low` to `high`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Interval {
    pub(super) low: f64,
    pub(super) high: f64,
}

/// The pull of some of the recent cells on one cell.
#[derive(Default)]
pub(super) struct Pull {
    pub(super) exact: f64,
    /// What was allowed for it when only their tiles were looked at.
    pub(super) allowed: f64,
}

#[derive(Clone)]
pub(super) struct Recent {
    by_tile: Array2<Vec<Cell>>,
    /// The tiles that have any.
    occupied: Vec<Cell>,
    /// The terms that have been summed.
    work: usize,
}

impl Recent {
    pub(super) fn new(tiles: [usize; 2]) -> Self {
        Self { by_tile: Array2::default(tiles), occupied: Vec::new(), work: 0 }
    }

    pub(super) fn push(&mut self, cell: Cell) {
        let cells = &mut self.by_tile[tile_of(cell)];
        if cells.is_empty() {
            self.occupied.push(tile_of(cell));
        }
        cells.push(cell);
    }

    pub(super) fn clear(&mut self) {
        self.occupied.drain(..).for_each(|tile| self.by_tile[tile].clear());
        self.work = 0;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.occupied.is_empty()
    }

    pub(super) fn work(&self) -> usize {
        self.work
    }

    /// The pull that `cell` has yet to be given. It is summed cell by cell up to `reach` tiles away,
    /// and beyond that bounded tile by tile, with the greatest weights between `tiles`.
    pub(super) fn pull_on(
        &mut self,
        cell: Cell,
        reach: usize,
        cells: &Weights,
        tiles: &Weights,
    ) -> Interval {
        let (home, mut exact, mut far) = (tile_of(cell), 0.0, Interval::default());
        for &tile in &self.occupied {
            let sources = &self.by_tile[tile];
            let (down, across) = (tile.row.abs_diff(home.row), tile.col.abs_diff(home.col));
            if down.max(across) > reach {
                // No two of their cells are as far apart as those of tiles two further on.
                far.low += sources.len() as f64 * f64::from(tiles.apart(down + 2, across + 2));
                far.high += sources.len() as f64 * f64::from(tiles.apart(down, across));
            } else if down.max(across) > NEAR {
                exact += pull_of(sources, cell, cells);
                self.work += sources.len();
            }
        }
        self.work += self.occupied.len();
        Interval { low: exact + far.low, high: exact + far.high }
    }

    /// The part of that pull which comes from up to `reach` tiles away.
    pub(super) fn pull_from_around(
        &mut self,
        cell: Cell,
        reach: usize,
        cells: &Weights,
        tiles: &Weights,
    ) -> Pull {
        let (home, mut pull) = (tile_of(cell), Pull::default());
        for row in around(home.row, reach, self.by_tile.nrows()) {
            for col in around(home.col, reach, self.by_tile.ncols()) {
                let (down, across) = (row.abs_diff(home.row), col.abs_diff(home.col));
                if down.max(across) > NEAR {
                    let sources = &self.by_tile[[row, col]];
                    pull.exact += pull_of(sources, cell, cells);
                    pull.allowed += sources.len() as f64 * f64::from(tiles.apart(down, across));
                    self.work += 1 + sources.len();
                }
            }
        }
        pull
    }
}

#[inline]
fn pull_of(sources: &[Cell], cell: Cell, weights: &Weights) -> f64 {
    sources.iter().map(|&source| f64::from(weights.between(cell, source))).sum()
}
