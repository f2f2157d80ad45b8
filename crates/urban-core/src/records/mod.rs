//! Results that pass between the libraries that compute them and the one that stores them.

#[cfg(feature = "serde")]
mod stored;
mod sweep;
mod table;

#[cfg(feature = "serde")]
pub use stored::Stored;
pub use sweep::{Shard, SweepDesign, SweepPoint};
pub use table::Table;
