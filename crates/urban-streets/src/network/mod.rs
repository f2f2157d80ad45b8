//! The geometric graph: making it, cleaning it, and cutting it up.

mod blocks;
mod builder;
mod carriageways;
mod chains;
mod clip;
mod consolidation;
mod convert;
mod cut_arms;
mod draft;
#[cfg(feature = "serde")]
mod form;
mod graph;
mod hausdorff;
mod noding;
mod overlaps;
mod snapping;

pub use builder::{Crossings, NetworkBuilder, Repairs};
use cut_arms::CutArms;
pub(crate) use draft::Draft;
#[cfg(feature = "serde")]
pub(crate) use graph::check_metres;
pub use graph::{Network, Origin, Segment};
