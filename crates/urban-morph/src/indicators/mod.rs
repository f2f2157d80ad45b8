//! The nine indicators of a district.

mod autocorrelation;
mod depth;
mod detour;
mod pairs;
mod paths;
mod summary;
mod zonal;

pub use summary::Indicators;
pub use zonal::ZoneForm;

/// Up to this many rows and columns, a row is one machine word and the map fits the stack.
const WORD_SIDE: usize = 64;

fn fits_words(shape: urban_core::Shape) -> bool {
    shape.rows() <= WORD_SIDE && shape.cols() <= WORD_SIDE
}
