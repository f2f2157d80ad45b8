//! Results that pass between the libraries that compute them and the one that stores them.

mod colour;
#[cfg(feature = "serde")]
mod stored;
mod sweep;
mod table;

pub use colour::Colour;
#[cfg(feature = "serde")]
pub use stored::Stored;
pub use sweep::{Shard, SweepDesign, SweepPoint};
pub use table::Table;
