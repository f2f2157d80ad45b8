//! Jobs on street networks.

mod access;
mod catchments;
mod driving;
mod fit;
mod grow;
mod islands;
mod measure;
pub(crate) mod pictures;

pub(crate) use access::mean_minutes;
pub use access::{AccessReport, StreetAccess};
pub use fit::{StreetFit, StreetFitReport};
pub use grow::StreetGrowthReport;
pub use measure::{StreetMeasure, StreetReport};
pub use pictures::Colouring;
