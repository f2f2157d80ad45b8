//! Jobs on street networks.

mod access;
mod catchments;
mod driving;
mod fabric;
mod fit;
mod fitted;
mod grow;
mod islands;
mod measure;
pub(crate) mod pictures;
mod search;

pub(crate) use access::mean_minutes;
pub use access::{AccessReport, StreetAccess};
pub use fit::{MatchedMeasure, StreetFit, StreetFitReport};
pub use fitted::FittedStreets;
pub use grow::StreetGrowthReport;
pub use measure::{StreetMeasure, StreetReport};
pub use pictures::Colouring;
