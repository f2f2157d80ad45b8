//! The measures of section III.

mod all_pairs;
mod degrees;
mod extremes;
mod length_fit;
mod orientations;
mod street_graph;
mod summary;
mod texture;
mod topology;

pub use degrees::Degrees;
pub use length_fit::{LengthBin, LengthComponent, LengthFit};
pub use orientations::Orientations;
pub use summary::NetworkIndicators;
pub use texture::Texture;
pub use topology::{StreetCentrality, Topology};
