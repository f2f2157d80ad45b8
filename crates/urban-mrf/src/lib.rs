//! Urban growth by a mean-field Markov random field, for one land use or many.
//!
//! ```
//! use urban_mrf::{BuiltMap, Demand, GrowthModel, MeanField, Seed, Shape};
//!
//! let town = BuiltMap::central_cell(Shape::square(315)?);
//! let history = MeanField::unwilling_neighbour(12.0)?.grow(&town, Demand::cells(8_000), Seed::new(7))?;
//! assert_eq!(history.added_count(), 8_000);
//! # Ok::<(), urban_mrf::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Grow built land by the unwilling-neighbour rule, or your own variant | [`MeanField`] |
//! | Describe several land uses and how they act on each other | [`Scenario`], [`LandUse`] |
//! | Give them a map, excluded land and layers such as slope | [`Landscape`] |
//! | Grow them | [`LandUseModel`], [`LandUseHistory`] |
//! | See why a cell is chosen | [`MeanField::energy`], [`LandUseModel::probability`] |
//! | Try a ready-made city | [`Scenario::city`], [`Landscape::valley`] |
//! | Compare with the classical local field | [`LocalField`] |
//!
//! # The model
//!
//! Demand picks the class a of the next cell. Its site x is drawn from all the vacant cells with
//! probability ∝ exp(−βE) (eqs. 5 to 8), where
//!
//! E = −ln(1 − ε or ε) + Σ_b ξ_ab¹ c_b¹(x) + Σ_b Σ_(l ≥ 2) 3^(−2l) ξ_abˡ c_bˡ(x) + Σ_k θ_ak s_k(x).
//!
//! The first term is −ln ε if none of the eight neighbours is built. c_bˡ counts class b in the
//! window of 3ˡ × 3ˡ cells centred on x and cut at the border (eqs. 9 and 10); windows are in cells,
//! whatever their shape. The s_k are suitability layers. A positive ξ or θ repels. The printed
//! eq. 11 has −ξ at level 1, against its text and eq. 13; that sign gives solid blobs, and the one
//! here gives the paper's dendrites.
//!
//! Draws are exact for either sign of ξ, and weights cannot underflow. A run takes about 45 bytes
//! a cell for each growing class, and a few microseconds for each new cell. That rises with |βξ|,
//! at worst to a few for every site that competes.
//!
//! # Source
//!
//! Andersson, Lindgren, Rasmussen and White (2002), *Urban growth simulation from "first
//! principles"*. Equation numbers are that paper's.
//!
//! # Features
//!
//! - `rayon` (default): run ensembles on every core. Results do not depend on it.
//! - `proptest`: the `strategies` module, for property tests of your own code.
//! - `serde`: `Serialize` and `Deserialize` for scenarios.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod classes;
mod energy;
mod error;
mod land_use;
mod local_field;
mod mean_field;
mod sampler;
#[cfg(feature = "proptest")]
pub mod strategies;

pub use error::{Error, Result};
pub use land_use::{LandUse, LandUseHistory, LandUseModel, Landscape, Role, Scenario};
pub use local_field::LocalField;
pub use mean_field::MeanField;
pub use urban_core;
#[doc(no_inline)]
pub use urban_core::{
    BuiltMap, Calibrate, Cell, Colour, Demand, Ensemble, Grid, GrowthModel, History, Land, Length,
    Seed, Shape, Tunable,
};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
