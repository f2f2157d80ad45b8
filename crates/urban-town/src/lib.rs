//! Grow a whole town as real geometry: streets, blocks, lots and buildings together.
//!
//! A [`TownGrowth`] says what kind of town to grow, and a [`Site`] says where. The result is a
//! [`Town`], whose shapes are `geo` types in metres. This example grows a suburb of 100 houses, and
//! adds up their floor space:
//!
//! ```
//! use urban_town::geo::Area;
//! use urban_town::{Preset, Seed, Site, TownGrowth};
//!
//! let town = TownGrowth::preset(Preset::Suburb).grow(&Site::open(), 100, Seed::new(7))?;
//! let floors = town.buildings().iter().map(|it| it.footprint.unsigned_area() * f64::from(it.storeys));
//! assert!(floors.sum::<f64>() > 5_000.0);
//! # Ok::<(), urban_town::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Grow a medieval core, a planned grid, a suburb, or each in turn | [`TownGrowth::preset`], [`Preset`] |
//! | Describe a town of your own | [`TownGrowth::new`], [`Era`], [`Fabric`], [`Rules`] |
//! | Make it compact or scattered | [`Siting`] |
//! | Start from real streets, or keep off water | [`Site`] |
//! | Watch it grow, or cancel it | [`TownGrowth::run`], [`TownRun`] |
//! | Read the result | [`Town`], [`Street`], [`Block`], [`Lot`], [`Building`] |
//! | Draw square districts of cells, to compare with other generators | [`TownDistrict`] |
//!
//! To write a town to a file, draw it, or fit the model to a real district, use `TownBuild` in the
//! `urban-study` crate.
//!
//! # Sources
//!
//! The streets are those of Courtat, Gloaguen and Douady (2011), as `urban-streets` grows them. Lots are
//! built by eq. 8 of the study of Montargis by correlated percolation. Raimbault and Perret (2019) name
//! the joining of the two as an open step. The way in which they are joined here is this library's.
//!
//! # Features
//!
//! - `rayon` (default) uses every core. Results do not depend on it.
//! - `proptest` adds the `strategies` module, for property tests of your own code.
//! - `serde` adds `Serialize` and `Deserialize` to the parameters and to [`Town`]. Reading checks what
//!   the constructors check. A [`Site`] is not stored, since it is quick to make again from its parts.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod district;
mod era;
mod error;
mod fabric;
mod land;
mod model;
mod presets;
mod process;
mod site;
mod siting;
#[cfg(feature = "proptest")]
pub mod strategies;
mod town;

pub use district::TownDistrict;
pub use era::Era;
pub use error::{Error, Result};
pub use fabric::Fabric;
pub use model::TownGrowth;
pub use presets::Preset;
pub use process::TownRun;
pub use site::Site;
pub use siting::Siting;
pub use town::{Block, Building, BuildingForm, Lot, Street, Town};
#[doc(no_inline)]
pub use urban_core::Seed;
#[doc(no_inline)]
pub use urban_streets::{GridPlan, Network, Rules};
pub use {geo, urban_core, urban_field, urban_streets};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
