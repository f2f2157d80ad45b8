//! The types that all the urban-growth libraries share, and the traits with which you can write a
//! growth model of your own.
//!
//! A town is a [`BuiltMap`]: a grid in which each cell is built, vacant, excluded from building, or
//! outside the study area. A [`GrowthModel`] is a rule that chooses which vacant cells are built
//! next. You give it a town, a [`Demand`] that says how many cells to add, and a [`Seed`] for its
//! random choices. It returns a [`History`], which holds the town after each step.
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
//! | Hold a layer of values, some of them missing | [`Grid`] |
//! | Hold a town | [`BuiltMap`], [`Land`], [`LotGrid`] |
//! | Divide it into wards | [`Zones`], [`ZoneCode`] |
//! | Grow it | [`GrowthModel::grow`], [`Demand`], [`Seed`], [`History`] |
//! | Step, watch or cancel a run | [`Run`], [`Observer`] |
//! | Get each cell's probability of being built | [`Ensemble`] |
//! | Have a baseline to beat | [`Scatter`], [`Proximity`] |
//! | [Write a model of your own](guide#write-your-own-model) | [`GrowthModel`], [`Step`], [`WeightedSampler`], [`check`], [`driver`] |
//! | Let it be swept and fitted | [`Tunable`], [`Calibrate`] |
//! | Write a generator of whole maps | [`Generator`] |
//! | Pass numbers between the libraries and files | [`Table`], [`SweepDesign`], [`SweepPoint`], [`Shard`] |
//! | Smooth a layer, or measure distances | [`Convolution`], [`distance_transform`] |
//!
//! The [`guide`] shows how to write a model, how to convert to and from `ndarray` and `geo`, and
//! what the serialised forms are.
//!
//! # Features
//!
//! - `rayon` (default): use every core. Results do not depend on it; see [`Seed`].
//! - `geo`: conversions between [`Position`] and the `Coord` and `Point` of `geo`.
//! - `proptest`: the `strategies` module, for property tests of your own code.
//! - `serde`: see [Serialising](guide#serialising).

#![cfg_attr(docsrs, feature(doc_cfg))]

mod calibration;
pub mod check;
pub mod driver;
mod error;
mod growth;
pub mod guide;
mod numeric;
mod observer;
mod records;
mod seed;
#[cfg(feature = "serde")]
mod serial;
mod space;
#[cfg(feature = "proptest")]
pub mod strategies;
#[doc(hidden)]
pub mod support;

#[doc(hidden)]
pub use calibration::TermVisitor;
pub use calibration::{Calibrate, Parameter, Scale, Term, Terms, Tunable};
pub use error::{Error, Result};
pub use growth::{
    Demand, Ensemble, Generator, GrowthModel, History, Probabilities, Process, Proximity, Run,
    Scatter, Starter, Step, WeightedSampler, Weights,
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
    Transform, Unit, ZoneCode, Zones,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
