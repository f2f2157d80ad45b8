//! Measure real street networks, and grow new ones.
//!
//! A [`Network`] is a graph of straight street segments. You can make one from any lines in metres,
//! or let [`StreetGrowth`] grow one, as settlers arrive and link their homes to the streets around
//! them. This example grows a town of 100 settlements and measures it:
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
//! | Make a network from lines in metres, and see what was repaired | [`Network`], [`NetworkBuilder`], [`Repairs`] |
//! | Convert to and from `petgraph` and `geo` | [`Network::from_graph`], [`Network::to_length_graph`], [`Streets::to_graph`], and [more](Network#conversions) |
//! | Get the blocks, the connected parts, or the part within an outline | [`Network::blocks`], [`Network::components`], [`Network::clip`] |
//! | Measure the blocks | [`Blocks`] |
//! | Merge overlapping lines, roundabouts and dual carriageways | [`Network::without_overlaps`], [`Network::consolidated`] |
//! | Tell how far two networks are apart | [`Network::hausdorff_distance`] |
//! | Get all the indicators at once | [`NetworkIndicators`] |
//! | Join segments into whole streets | [`Streets`], [`Joining`] |
//! | Count the turns between streets, and find the most central one | [`Topology`], [`Streets::betweenness`] |
//! | Describe junctions, directions and lengths | [`Degrees`], [`Orientations`], [`LengthFit`] |
//! | Make a layer of travel times for a growth model | [`Accessibility`], [`Traffic`] |
//! | Grow a network | [`StreetGrowth`], [`Rules`], [`Window`] |
//! | Grow a planned town, cut a boulevard, or let several groups build at once | [`Rules::with_planning`], [`GridPlan`], [`Boulevard`], [`Population`] |
//! | Compare a grown network with a real one, to fit the model | [`Texture`] |
//!
//! # Terms
//!
//! - A *segment* is a straight piece of street, and a *vertex* is a point at which segments end.
//! - The *degree* of a vertex is the number of segments that meet there: 1 at a dead end, and 3 or
//!   more at a junction.
//! - A *node* is a dead end or a junction. A vertex of degree 2 only shapes a street, so adding one
//!   in the middle of a segment changes no result.
//! - A *street* is a set of segments that continue each other through junctions, turning only a
//!   little.
//! - A *component* is a part of the network that is connected in itself, and to nothing else.
//! - A network is *planar*, or *noded*, if its segments meet only at their ends, so that it has no
//!   bridges.
//!
//! Lengths are in metres, and angles in radians.
//!
//! # Storing networks, models and results
//!
//! With the `serde` feature, networks, parameters, histories and indicators implement `Serialize`
//! and `Deserialize`. A point is stored as `[x, y]`. Reading checks what the constructors check,
//! and refuses unknown keys and results that cannot be. A network that is read back has the same
//! indicators and grows in the same way, if the format keeps numbers exactly; `serde_json` needs
//! its `float_roundtrip` feature for that.
//!
//! Some types are not stored. [`Streets`], [`Blocks`] and [`Potential`] are quick to make again from
//! their network. [`Accessibility`] holds functions, so store its [`TravelTimes`]. [`StreetRun`] is work
//! in progress, so store its [`StreetHistory`].
//!
//! # Source
//!
//! Courtat, Gloaguen and Douady (2011), *Mathematics and morphogenesis of cities: a geometrical
//! approach*, Physical Review E 83, 036106. The numbers of equations, sections and figures are
//! those of its preprint.
//!
//! # Features
//!
//! - `rayon` (default) uses every core. Results do not depend on it.
//! - `proptest` adds the `strategies` module, for property tests of your own code.
//! - `serde` adds `Serialize` and `Deserialize`, as described above.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod accessibility;
mod error;
#[cfg(feature = "serde")]
#[doc(hidden)]
pub mod form;
#[doc(hidden)]
pub mod geometry;
mod growth;
mod indicators;
mod network;
#[cfg(feature = "proptest")]
pub mod strategies;
mod streets;
mod traffic;

pub use accessibility::{Accessibility, NodeTime, TravelTimes};
pub use error::{Error, Result};
pub use growth::{
    Boulevard, GridPlan, Population, Potential, Rules, Settlement, StreetGrowth, StreetHistory,
    StreetRun, Window,
};
pub use indicators::{
    Block, Blocks, Degrees, LengthBin, LengthComponent, LengthFit, NetworkIndicators, Orientations,
    Sampling, StreetCentrality, Texture, Topology,
};
pub use network::{Crossings, Network, NetworkBuilder, Origin, Repairs, Segment};
pub use streets::{Joining, StreetId, Streets};
pub use traffic::Traffic;
#[doc(no_inline)]
pub use urban_core::Seed;
pub use {geo, petgraph, urban_core};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
