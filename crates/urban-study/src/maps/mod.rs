//! Jobs on rasters as they are: preparing, measuring and comparing them.

mod align;
mod compare;
mod measure;
mod slope;
mod zone_table;

pub use align::{Aligned, Alignment};
pub use compare::{ComparisonReport, MapComparison};
pub(crate) use measure::size_chart;
pub use measure::{MapMeasure, MapReport};
pub use slope::{SlopeMap, SlopeReport};
