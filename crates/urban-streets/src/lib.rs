//! Measure street networks, and grow new ones by division and extension.
//!
//! ```
//! use urban_streets::{Network, NetworkIndicators, Rules, Seed, StreetGrowth};
//!
//! let model = StreetGrowth::new(Rules::new(0.8, 0.7)?);
//! let town = model.grow(&Network::single_street(20.0)?, 100, Seed::new(7))?;
//! let form = NetworkIndicators::of(town.last());
//! assert!(form.organic_ratio > Some(0.7));
//! # Ok::<(), urban_streets::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Make a graph from polylines in metres, and see what was repaired | [`Network`], [`NetworkBuilder`], [`Repairs`] |
//! | Get blocks, components or a city's centre | [`Network::blocks`], [`Network::components`], [`Network::clip`] |
//! | Compare two networks | [`Network::hausdorff_distance`] |
//! | Get all the indicators at once | [`NetworkIndicators`] |
//! | Join segments into streets | [`Streets`], [`Joining`] |
//! | Find the topological centre and each street's efficiency | [`Topology`] |
//! | Describe degrees, directions and lengths | [`Degrees`], [`Orientations`], [`LengthFit`] |
//! | Make an accessibility layer for a growth model | [`Accessibility`] |
//! | Grow a network | [`StreetGrowth`], [`Rules`], [`Window`] |
//! | Give an optimiser a target for that growth | [`Texture`] |
//!
//! Lengths are metres and angles radians. A vertex of degree 2 only shapes a street: adding one
//! in the middle of a segment changes no result.
//!
//! # Source
//!
//! Courtat, Gloaguen and Douady (2011), *Mathematics and morphogenesis of the city: a geometrical
//! approach*. Equation numbers are that paper's.
//!
//! # Features
//!
//! - `rayon` (default): use every core. Results do not depend on it.
//! - `proptest`: the `strategies` module, for property tests of your own code.
//! - `serde`: `Serialize` for results, and `Deserialize` too for parameters.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod accessibility;
mod error;
#[cfg(feature = "serde")]
mod form;
mod geometry;
mod growth;
mod indicators;
mod network;
#[cfg(feature = "proptest")]
pub mod strategies;
mod streets;

pub use accessibility::{Accessibility, NodeTime, TravelTimes};
pub use error::{Error, Result};
pub use growth::{Potential, Rules, Settlement, StreetGrowth, StreetHistory, StreetRun, Window};
pub use indicators::{
    Degrees, LengthBin, LengthComponent, LengthFit, NetworkIndicators, Orientations,
    StreetCentrality, Texture, Topology,
};
pub use network::{Crossings, Network, NetworkBuilder, Origin, Repairs, Segment};
pub use streets::{Joining, StreetId, Streets};
#[doc(no_inline)]
pub use urban_core::Seed;
pub use {geo, petgraph, urban_core};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
