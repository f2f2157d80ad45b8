//! Clusters of built cells, and the law of their sizes.

mod labels;
mod power_law;
mod primacy;
mod zeta;

pub use labels::{Clusters, Neighbours, SizeBin};
pub use power_law::PowerLaw;
pub use primacy::Primacy;
