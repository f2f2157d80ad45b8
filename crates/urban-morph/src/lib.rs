//! Measure the form of a town on a raster, compare and classify maps, explore any model, and
//! fit models to a real history.
//!
//! ```
//! use urban_morph::{Blocks, Generator, Indicators, Seed, Shape};
//!
//! let district = Blocks::new(12, 5..=12)?.generate(Shape::square(50)?, Seed::new(7))?;
//! let form = Indicators::of(&district);
//! assert!(form.components <= 12 && form.moran > Some(0.0));
//! # Ok::<(), urban_morph::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Get the nine district indicators | [`Indicators`] |
//! | Label clusters, and fit Zipf's law to their sizes | [`Clusters`], [`PowerLaw`], [`Primacy`] |
//! | Get fractal dimensions and the density gradient | [`RadialProfile`], [`box_dimension`], [`area_perimeter_exponent`] |
//! | Compare a simulated map with a real one | [`Comparison`], [`DensityError`] |
//! | Generate districts | [`RandomCells`], [`Blocks`], [`KernelMixture`], [`NetworkPercolation`], [`Grown`] |
//! | Cut real districts from a city | [`DistrictWindows`], [`filter_districts`], [`published_districts`], [`comparable_districts`] |
//! | Classify districts | [`Typology`], [`diversity`] |
//! | Sweep a model's parameters, and score the result | [`Experiment`], [`Sweep`], [`Scoreboard`] |
//! | Find the parameters that best meet a target | [`Optimiser`] |
//! | Fit growth models to a town's dated maps | [`Record`], [`Candidate`], [`Fitter`] |
//! | Check how well they predict a date that they did not see | [`Hindcaster`], [`BackwardForward`] |
//! | Forecast | [`Forecaster`] |
//!
//! Nodata is outside the study area, and excluded land is open land. A result that does not exist
//! is `None`.
//!
//! # Sources
//!
//! - Districts: Raimbault and Perret (2019), *Generating urban morphologies at large scales*.
//! - Cluster sizes: Rybski, Li, Born and Kropp (2021), after Clauset, Shalizi and Newman (2009).
//! - Scaling: Andersson, Lindgren, Rasmussen and White (2002).
//! - The density error: the study of Montargis by correlated gradient percolation.
//!
//! # Features
//!
//! - `rayon` (default): use every core. Results do not depend on it.
//! - `proptest`: the `strategies` module, for property tests of your own code.
//! - `serde`: `Serialize` for results, and `Deserialize` too for parameters and what is stored.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod bitmap;
mod clusters;
mod comparison;
mod districts;
mod exploration;
mod fitting;
mod forecasting;
mod indicators;
mod scaling;
mod statistics;
#[cfg(feature = "proptest")]
pub mod strategies;
mod typology;

pub use clusters::{Clusters, Neighbours, PowerLaw, Primacy, SizeBin};
pub use comparison::{Comparison, DensityError, Outcome};
pub use districts::{
    Blocks, DistrictWindows, Grown, KernelMixture, NetworkPercolation, RandomCells,
    comparable_districts, filter_districts, published_districts,
};
pub use exploration::{Experiment, Optimiser, Optimum, Scoreboard, SharpeRatio, Sweep, TargetFit};
pub use fitting::{
    Candidate, DatedMap, Estimate, FittedMember, FittedModel, Fitter, Record, Weighting,
};
pub use forecasting::{BackwardForward, Forecast, Forecaster, Form, Hindcast, Hindcaster};
pub use indicators::Indicators;
pub use scaling::{RadialProfile, Scaling, area_perimeter_exponent, box_dimension};
pub use statistics::Spread;
pub use typology::{Placement, Typology, TypologyBuilder, diversity};
pub use urban_core;
#[doc(no_inline)]
pub use urban_core::{BuiltMap, Cell, Error, Generator, Land, Length, Result, Seed, Shape, Table};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
