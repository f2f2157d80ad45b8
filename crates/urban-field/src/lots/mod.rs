//! Percolation on land lots (section 5): each lot is built whole.

mod cadastre;
mod division;
mod growth;

pub use cadastre::{LandLots, Lot};
pub use growth::{GrownLot, LotGrowth};
