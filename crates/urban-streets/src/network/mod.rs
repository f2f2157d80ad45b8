//! The geometric graph: making it, cleaning it, and cutting it up.

mod blocks;
mod builder;
mod clip;
mod draft;
mod graph;
mod hausdorff;
mod noding;
mod snapping;

pub use builder::{Crossings, NetworkBuilder, Repairs};
pub(crate) use draft::Draft;
pub use graph::{Network, Origin, Segment};
