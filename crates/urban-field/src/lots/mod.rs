//! Percolation on land lots (section 5): each lot is built whole.

mod cadastre;
mod convert;
mod distinct;
mod division;
#[cfg(feature = "serde")]
mod form;
mod growth;
mod history;

pub use cadastre::{LandLots, Lot};
pub use distinct::DistinctLots;
pub use growth::LotGrowth;
pub use history::{GrownLot, LotHistory};
