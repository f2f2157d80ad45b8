//! The measures of section III.

mod all_pairs;
mod betweenness;
mod blocks;
mod degrees;
mod extremes;
#[cfg(feature = "serde")]
mod form;
mod length_fit;
mod orientations;
mod sampling;
mod street_graph;
mod summary;
mod texture;
mod topology;
#[cfg(feature = "serde")]
mod topology_form;

pub use blocks::{Block, Blocks};
pub use degrees::Degrees;
pub use length_fit::{LengthBin, LengthComponent, LengthFit};
pub use orientations::Orientations;
pub use sampling::Sampling;
pub use summary::NetworkIndicators;
pub use texture::Texture;
pub use topology::{StreetCentrality, Topology};
