//! Models that grow a town on a grid of cells, from a single cell or from a real map.
//!
//! A town is a [`BuiltMap`], in which each cell is built, vacant, excluded from building or outside
//! the study area. A model chooses which vacant cells are built next, and returns a [`History`] of
//! its choices. This example adds 2,000 cells around one built cell:
//!
//! ```
//! use urban_field::{BuiltMap, Demand, Gravitation, GrowthModel, Seed, Shape};
//!
//! let town = BuiltMap::central_cell(Shape::square(200)?);
//! let history = Gravitation::new(2.5)?.grow(&town, Demand::cells(2_000), Seed::new(7))?;
//! assert_eq!(history.last().built_count(), 2_001);
//! # Ok::<(), urban_field::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Grow around one or several centres | [`Gradient`] |
//! | Grow where it is already dense | [`Density`] |
//! | Grow where it is expected to become dense, or go back in time | [`Harmonious`] |
//! | Weigh a centre, a river, accessibility, slope and other layers together | [`MultiFactor`], [`Factor`] |
//! | Set the randomness of those four models | [`Noise`], [`Marginal`] |
//! | Draw a random surface with patches of every size | [`CorrelatedField`], [`FieldSampler`] |
//! | Estimate how patchy a real town's growth is | [`CorrelationEstimator`] |
//! | Build whole land lots in place of cells | `LandLots` and `LotGrowth`, with the `lots` feature |
//! | Grow by an attraction that weakens with distance | [`Gravitation`] |
//! | Grow branching towns with random walkers | [`DiffusionLimitedGravitation`], [`DiffusionLimitedAggregation`] |
//!
//! # How much is built
//!
//! Every model of cells is a [`GrowthModel`]: it builds only vacant cells, and measures distances
//! on the ground. A [`Demand`] tells it how much to build, in one of two ways. An *exact demand* is
//! a number of cells, and the model decides only where they go. At the model's *own pace* you give
//! a number of steps, and the rule of its paper also decides how many cells each step builds.
//!
//! # Percolation
//!
//! The first four models above work by *correlated percolation*, which gives each cell two numbers:
//!
//! - The *threshold*, written p, says how favourable the cell is. The four models differ only in
//!   how they work it out.
//! - The *noise*, written η, is a random number between 0 and 1. It stands for all that the model
//!   does not know about the cell. It is *correlated*: cells near each other have similar values,
//!   so the town grows in patches and not as a speckle.
//!
//! At its own pace, a step builds every vacant cell whose noise is below its threshold. For an
//! exact demand, a step builds the vacant cells with the smallest ratio η/p.
//!
//! # Gravitation
//!
//! In the other three models, built land draws new building towards itself. In [`Gravitation`],
//! every built cell pulls on every vacant one. In [`DiffusionLimitedAggregation`], a newcomer walks
//! at random until it touches the town. [`DiffusionLimitedGravitation`] combines the two.
//!
//! # Storing models and results
//!
//! With the `serde` feature, every model, [`Factor`], [`Noise`], [`CorrelationEstimate`] and type
//! of land lots implements `Serialize` and `Deserialize`, together with any layers that it holds.
//! Reading checks what the constructors check, and refuses unknown keys. A model that is read back
//! grows the same town from the same seed, if the format keeps numbers exactly; `serde_json` needs
//! its `float_roundtrip` feature for that.
//!
//! [`FieldSampler`] and [`CorrelationEstimator`] are working tools and are not stored. Store the
//! field that makes the first, and the estimate that the second gives.
//!
//! # Sources
//!
//! - Percolation: a study of the French town of Montargis, which extends Makse, Andrade, Batty,
//!   Havlin and Stanley (1998). The text that we worked from gives neither its title nor its
//!   authors, so these pages call it the Montargis study.
//! - Gravitation: Rybski, Li, Born and Kropp (2021).
//! - Aggregation: Witten and Sander (1981).
//!
//! The numbers of equations and sections on a model's page are those of its source.
//!
//! # Features
//!
//! - `rayon` (default) uses every core. Results do not depend on it.
//! - `lots` adds growth on land lots, whose outlines convert to and from `geo`'s polygons.
//! - `proptest` adds the `strategies` module, for property tests of your own code.
//! - `serde` adds `Serialize` and `Deserialize`, as described above.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod field;
mod gravitation;
#[cfg(feature = "lots")]
mod lots;
mod percolation;
#[cfg(feature = "proptest")]
pub mod strategies;

pub use field::{
    CorrelatedField, CorrelationEstimate, CorrelationEstimator, FieldSampler, Marginal, Noise,
};
#[cfg(feature = "lots")]
pub use geo;
pub use gravitation::{DiffusionLimitedAggregation, DiffusionLimitedGravitation, Gravitation};
#[cfg(feature = "lots")]
pub use lots::{DistinctLots, GrownLot, LandLots, Lot, LotGrowth, LotHistory};
pub use percolation::{Centre, Density, Factor, Gradient, Harmonious, MultiFactor};
pub use urban_core;
#[doc(no_inline)]
pub use urban_core::{
    BuiltMap, Calibrate, Cell, Demand, Ensemble, Error, Grid, GrowthModel, History, Land, Length,
    Result, Seed, Shape, Tunable,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
