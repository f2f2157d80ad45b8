//! The geometric graph: making it, cleaning it, and cutting it up.

mod blocks;
mod builder;
mod clip;
mod convert;
mod draft;
#[cfg(feature = "serde")]
mod form;
mod graph;
mod hausdorff;
mod noding;
mod snapping;

pub use builder::{Crossings, NetworkBuilder, Repairs};
pub(crate) use draft::Draft;
#[cfg(feature = "serde")]
pub(crate) use graph::check_metres;
pub use graph::{Network, Origin, Segment};
