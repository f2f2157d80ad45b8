//! The vocabulary shared by the urban-growth libraries: maps, seeds, histories, and the traits
//! that make a model, yours included, runnable and calibratable.
//!
//! ```
//! use urban_core::{BuiltMap, Demand, GrowthModel, Scatter, Seed, Shape};
//!
//! let town = BuiltMap::central_cell(Shape::square(32)?);
//! let history = Scatter.grow(&town, Demand::cells(100).in_steps(4), Seed::new(7))?;
//! assert_eq!(history.last().built_count(), 101);
//! assert_eq!(history.at(1).map(|map| map.built_count()), Some(26));
//! # Ok::<(), urban_core::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Place cells on the Earth | [`Frame`], [`Shape`], [`Transform`], [`Crs`], [`CellSize`] |
//! | Hold a layer with nodata | [`Grid`] |
//! | Hold a town | [`BuiltMap`], [`Land`], [`LotGrid`] |
//! | Grow it | [`GrowthModel::grow`], [`Demand`], [`Seed`], [`History`] |
//! | Step, watch or cancel a run | [`Run`], [`Observer`] |
//! | Get each cell's probability of being built | [`Ensemble`] |
//! | Have a baseline to beat | [`Scatter`], [`Proximity`] |
//! | Write a model of your own | [`GrowthModel`], [`Process`], [`Step`] |
//! | Open it to exploration and fitting | [`Tunable`], [`Calibrate`] |
//! | Write a generator of whole maps | [`Generator`] |
//! | Pass numbers between the libraries and files | [`Table`], [`SweepDesign`], [`SweepPoint`], [`Shard`] |
//! | Smooth a layer, or measure distances | [`Convolution`], [`distance_transform`] |
//!
//! # Features
//!
//! - `rayon` (default): use every core. Results do not depend on it; see [`Seed`].
//! - `proptest`: the `strategies` module, for property tests of your own code.
//! - `serde`: `Serialize` and `Deserialize` for parameters and small values.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod calibration;
mod error;
mod growth;
mod numeric;
mod observer;
mod records;
mod seed;
mod space;
#[cfg(feature = "proptest")]
pub mod strategies;
#[doc(hidden)]
pub mod support;

pub use calibration::{Calibrate, Parameter, Scale, Term, Terms, Tunable};
pub use error::{Error, Result};
pub use growth::{
    Demand, Ensemble, Generator, GrowthModel, History, Probabilities, Process, Proximity, Run,
    Scatter, Starter, Step,
};
pub use ndarray;
pub use numeric::{Convolution, distance_transform};
pub use observer::{Observer, Progress, Unobserved};
pub use rand;
#[cfg(feature = "serde")]
pub use records::Stored;
pub use records::{Colour, Shard, SweepDesign, SweepPoint, Table};
pub use seed::{Seed, Stream};
pub use space::{
    BuiltMap, Cell, CellSize, Crs, Difference, Frame, Grid, Land, Length, LotGrid, Position, Shape,
    Transform, Unit,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
