//! Urban growth by correlated percolation and by gravitation, from one cell or from a real map.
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
//! | Draw a long-range correlated Gaussian field | [`CorrelatedField`], [`FieldSampler`] |
//! | Grow around one or several centres | [`Gradient`] |
//! | Grow where it is already dense | [`Density`] |
//! | Grow in step with the expected density, or go back in time | [`Harmonious`] |
//! | Weigh centre, river, accessibility and other drivers | [`MultiFactor`], [`Factor`] |
//! | Set the randomness of those four | [`Noise`], [`Marginal`] |
//! | Estimate α from a map or a history | [`CorrelationEstimator`] |
//! | Grow on land lots | `LandLots` and `LotGrowth`, with the `lots` feature |
//! | Grow by attraction that falls as a power of distance | [`Gravitation`] |
//! | Grow dendrites with random walkers | [`DiffusionLimitedGravitation`], [`DiffusionLimitedAggregation`] |
//!
//! Every model is a [`GrowthModel`]: it builds only vacant cells, measures distance on the ground,
//! and grows to an exact [`Demand`] or at its paper's own pace.
//!
//! # Sources
//!
//! - Percolation: the study of Montargis by correlated gradient percolation, which extends Makse,
//!   Andrade, Batty, Havlin and Stanley (1998). Equation numbers are that study's. The text that we
//!   worked from gives neither its title nor its authors.
//! - Gravitation: Rybski, Li, Born and Kropp (2021).
//! - Aggregation: Witten and Sander (1981).
//!
//! # Features
//!
//! - `rayon` (default): use every core. Results do not depend on it.
//! - `lots`: growth on land lots, with `geo` polygons.
//! - `proptest`: the `strategies` module, for property tests of your own code.
//! - `serde`: `Serialize` and `Deserialize` for the parameters that hold no layers.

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
pub use lots::{GrownLot, LandLots, Lot, LotGrowth, LotHistory};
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
