//! How much a town will build: at the pace of its record, or for the people that it expects.

mod course;
mod gains;
mod pace;
mod population;
mod projection;
mod sightings;

pub(crate) use pace::at_recent_pace;
pub use population::Headcount;
pub use projection::Amount;
