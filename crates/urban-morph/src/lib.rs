//! Measure the form of a town, compare and classify maps, explore a model's parameters, and fit
//! growth models to a real town in order to forecast it.
//!
//! A town is a [`BuiltMap`], which is a grid of built and open cells. This example makes up a
//! *district*, a small square piece of a town, and measures its form.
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
//! | Compare a simulated map with a real one | [`Comparison`], [`DensityError`], [`Kappa`] |
//! | Measure or compare each ward of a town | [`ZoneForm`], [`ZoneComparison`] |
//! | Generate districts | [`RandomCells`], [`Blocks`], [`KernelMixture`], [`NetworkPercolation`], [`Grown`] |
//! | Cut real districts from a city | [`DistrictWindows`], [`filter_districts`], [`published_districts`], [`comparable_districts`] |
//! | Classify districts | [`Typology`], [`diversity`] |
//! | Sweep a model's parameters, and score the result | [`Experiment`], [`Sweep`], [`Scoreboard`] |
//! | Find the parameters that best meet a target | [`Optimiser`] |
//! | Map all the forms that a model can make | [`Explorer`], [`PatternSpace`] |
//! | Fit growth models to a town's dated maps | [`Record`], [`Candidate`], [`Landscape`], [`Fitter`] |
//! | Check how well they predict a date that they did not see | [`Hindcaster`], [`BackwardForward`] |
//! | Estimate how much will be built, from the record or from population | [`Amount`], [`Headcount`] |
//! | Forecast | [`Forecaster`] |
//!
//! Cells that are nodata lie outside the study area, and are never counted. Land that is excluded
//! from building counts as open land. A result that does not exist, such as the mean size of no
//! clusters, is `None`.
//!
//! # Fitting and forecasting
//!
//! 1. A [`Record`] is a real town's maps at several dates. The time between two successive dates is
//!    a *period*. A *site* is the unit that gets built: a cell, or a land lot in a record of lots.
//!    A site is *gained* in a period if it is vacant at the start and built at the end.
//! 2. A [`Candidate`] is a growth model that you offer for fitting. It gives each vacant site a
//!    *weight*, and a site with a greater weight is likelier to be built.
//! 3. A [`Fitter`] finds the parameter values under which each candidate best explains which sites
//!    were gained. A fitted candidate is called a *member* of the resulting [`FittedModel`]. A
//!    member's *skill* says how much better than chance it does on parts of the map that were
//!    hidden from it. Its *sharpness* is a correction for favouring its best sites too strongly or
//!    too weakly. The members are *pooled*: their log weights are averaged, and the more skilful
//!    members count for more.
//! 4. A [`Forecaster`] grows the last map forward with the pooled members. It adds *momentum*,
//!    which lets places that lately grew faster than the members expected go on doing so. The
//!    [`Forecast`] has each cell's probability of being built, a few *samples* that are single
//!    possible futures, the *consensus*, which is the map with the likeliest sites built, and a
//!    *textured* map that aims nearly as well and has lifelike patches.
//! 5. A [`Hindcaster`] tells you how far to trust such a forecast. It hides the last date,
//!    forecasts it from the others, and scores the result. The main score is the *figure of merit*:
//!    the sites that were both predicted and gained, as a share of those that were predicted or
//!    gained.
//!
//! # Pool your own model with ours
//!
//! Any type that implements [`Calibrate`](urban_core::Calibrate) can be a candidate. The
//! [guide](urban_core::guide) explains how to write one. Here a model of growth along a road is pooled with
//! [`Proximity`](urban_core::Proximity), on a town that grew along the road.
//!
//! ```
//! use urban_core::ndarray::Array2;
//! use urban_core::{
//!     Calibrate, Demand, GrowthModel, Parameter, Process, Proximity, Terms, Tunable,
//!     WeightedSampler, check,
//! };
//! use urban_morph::{BuiltMap, Candidate, DatedMap, Hindcaster, Record, Result, Seed, Shape};
//!
//! /// A cell's weight is exp(−decay × its distance from a road along the first row).
//! struct Ribbon {
//!     decay: f64,
//! }
//!
//! impl Tunable for Ribbon {
//!     fn parameters(&self) -> Vec<Parameter> {
//!         vec![Parameter::linear("decay", self.decay, 0.0..=2.0)]
//!     }
//!
//!     fn with_values(&self, values: &[f64]) -> Result<Self> {
//!         let [decay] = check::values(values)?;
//!         Ok(Self { decay: check::finite("decay", decay)? })
//!     }
//! }
//!
//! impl Calibrate for Ribbon {
//!     fn terms(&self, map: &BuiltMap) -> Result<Terms> {
//!         let nearness = Array2::from_shape_fn(map.shape(), |(row, _)| -(row as f64));
//!         Terms::new(Array2::zeros(map.shape())).with_term(0, nearness)
//!     }
//! }
//!
//! impl GrowthModel for Ribbon {
//!     fn start(&self, _: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
//!         Ok(WeightedSampler::process(self, seed))
//!     }
//! }
//!
//! // A made-up town stands in for three real maps.
//! let open_land = BuiltMap::empty(Shape::square(60)?);
//! let town = Ribbon { decay: 0.2 }.grow(&open_land, Demand::schedule([300; 3]), Seed::new(1))?;
//! let dates = [2000, 2010, 2020].into_iter().zip(town.maps().skip(1));
//! let record = Record::new(dates.map(|(year, map)| DatedMap::new(year, map)))?;
//!
//! let candidates = [
//!     Candidate::new("ribbon", Ribbon { decay: 1.0 }),
//!     Candidate::new("proximity", Proximity::default()),
//! ];
//! let hindcast = Hindcaster::new().hindcast(&record, &candidates, Seed::new(1))?;
//! let members = hindcast.fitted.members();
//! assert!((members[0].estimates[0].value - 0.2).abs() < 0.04);
//! assert!(members[0].weight > members[1].weight);
//! # Ok::<(), urban_morph::Error>(())
//! ```
//!
//! To sweep or optimise the same model, give it to [`Experiment::of_model`], or wrap it in
//! [`Grown`] and give it to [`Experiment::districts`].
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
//! - `serde`: `Serialize` and `Deserialize` for generators, records and results. Reading checks
//!   ranges and refuses unknown keys. [`Comparison`], [`DensityError`] and [`BackwardForward`]
//!   serialise without their maps, so wrap them in `WithMaps` to store them whole and read them
//!   back. Types that borrow a map, a model or an observer, such as [`Clusters`] and [`Fitter`],
//!   are not serialised.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod amount;
mod bitmap;
mod clusters;
mod comparison;
mod districts;
mod exploration;
mod fitting;
mod forecasting;
mod indicators;
mod scaling;
#[cfg(feature = "serde")]
mod serial;
mod statistics;
#[cfg(feature = "proptest")]
pub mod strategies;
mod typology;

pub use amount::{Amount, Headcount};
pub use clusters::{Clusters, Neighbours, PowerLaw, Primacy, SizeBin};
pub use comparison::{Comparison, DensityError, Kappa, Outcome, ZoneComparison};
pub use districts::{
    Blocks, DistrictWindows, Grown, KernelMixture, NetworkPercolation, RandomCells,
    comparable_districts, filter_districts, published_districts,
};
pub use exploration::{
    Experiment, Exploration, Explorer, Optimiser, Optimum, Pattern, PatternSpace, Scoreboard,
    SharpeRatio, Sweep, TargetFit,
};
pub use fitting::{
    Blend, Candidate, DatedMap, Estimate, FittedMember, FittedModel, Fitter, Landscape, Record,
    Response, ResponseKind, Weighting,
};
#[doc(hidden)]
pub use forecasting::Allotment;
pub use forecasting::{
    BackwardForward, Forecast, Forecaster, Form, Hindcast, Hindcaster, ReliabilityBin,
};
pub use indicators::{Indicators, ZoneForm};
pub use scaling::{RadialProfile, Scaling, area_perimeter_exponent, box_dimension};
#[cfg(feature = "serde")]
pub use serial::WithMaps;
pub use statistics::Spread;
pub use typology::{Placement, Typology, TypologyBuilder, diversity};
pub use urban_core;
#[doc(no_inline)]
pub use urban_core::{BuiltMap, Cell, Error, Generator, Land, Length, Result, Seed, Shape, Table};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
