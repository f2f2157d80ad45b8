//! The nine indicators of a district.

mod autocorrelation;
mod depth;
mod detour;
mod pairs;
mod paths;
mod summary;
mod zonal;

pub(crate) use pairs::PairSums;
pub use summary::Indicators;
pub use zonal::ZoneForm;

/// Up to this many rows and columns, a row is one machine word and the map fits the stack.
const WORD_SIDE: usize = 64;
const LANES: usize = 8;

/// Words that are worked on side by side. A vector that lies across two cache lines is slow to load.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([u64; LANES]);

fn fits_words(shape: urban_core::Shape) -> bool {
    shape.rows() <= WORD_SIDE && shape.cols() <= WORD_SIDE
}
