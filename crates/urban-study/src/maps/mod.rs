//! Jobs on rasters as they are: aligning, measuring and comparing them.

mod align;
mod compare;
mod measure;

pub use align::{Aligned, Alignment};
pub use compare::{ComparisonReport, MapComparison};
pub(crate) use measure::size_chart;
pub use measure::{MapMeasure, MapReport};
