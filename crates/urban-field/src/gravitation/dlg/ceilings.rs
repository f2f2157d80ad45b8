use ndarray::Array2;
use urban_core::Cell;

use super::recent::around;

/// Upper bounds on q around each tile, and around each square block of 2, 4, 8 and so on tiles.
/// A block's bound holds on the block and on its eight neighbours.
#[derive(Clone)]
pub(super) struct Ceilings {
    levels: Vec<Array2<f32>>,
}

impl Ceilings {
    pub(super) fn new(tiles: [usize; 2], levels: usize) -> Self {
        let zeros =
            |level: usize| Array2::zeros(tiles.map(|count| count.div_ceil(1usize << level)));
        Self { levels: (0..levels).map(zeros).collect() }
    }

    pub(super) fn clear(&mut self) {
        self.levels.iter_mut().for_each(|level| level.fill(0.0));
    }

    /// Makes room for a q of `height` in `tile`.
    pub(super) fn raise(&mut self, tile: Cell, height: f32) {
        for (level, ceilings) in self.levels.iter_mut().enumerate() {
            for row in around(tile.row >> level, 1, ceilings.nrows()) {
                for col in around(tile.col >> level, 1, ceilings.ncols()) {
                    ceilings[[row, col]] = height.max(ceilings[[row, col]]);
                }
            }
        }
    }

    /// The bounds around `tile`, from that of the smallest block to that of the largest.
    #[inline]
    pub(super) fn around(&self, tile: Cell) -> impl Iterator<Item = f64> {
        (self.levels.iter().enumerate())
            .map(move |(level, ceilings)| ceilings[[tile.row >> level, tile.col >> level]].into())
    }
}
