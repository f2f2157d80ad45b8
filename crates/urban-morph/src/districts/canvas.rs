use std::ops::Range;

use rand::RngExt;
use urban_core::support::check;
use urban_core::{BuiltMap, Cell, Land, Result, Shape, Stream};

/// A map on which a generator paints rectangles.
pub(super) struct Canvas {
    shape: Shape,
    land: Vec<Land>,
}

impl Canvas {
    pub(super) fn new(shape: Shape, land: Land) -> Self {
        Self { shape, land: vec![land; shape.cell_count()] }
    }

    /// The part beyond the grid is ignored.
    pub(super) fn paint(&mut self, rows: Range<usize>, cols: Range<usize>, land: Land) {
        let width = self.shape.cols();
        for row in self.land.chunks_exact_mut(width).take(rows.end).skip(rows.start) {
            row[cols.start.min(width)..cols.end.min(width)].fill(land);
        }
    }

    pub(super) fn into_map(self) -> Result<BuiltMap> {
        BuiltMap::from_fn(self.shape, |cell| self.land[cell.row * self.shape.cols() + cell.col])
    }
}

pub(super) fn built_if(built: bool) -> Land {
    if built { Land::Built } else { Land::Vacant }
}

pub(super) fn random_cell(shape: Shape, stream: &mut Stream) -> Cell {
    shape.cell_at(stream.random_range(0..shape.cell_count()))
}

/// A value from a search, as a count.
pub(super) fn whole(name: &'static str, value: f64) -> Result<usize> {
    Ok(check::non_negative(name, value)?.round() as usize)
}
