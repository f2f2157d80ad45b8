//! A model that grows a town cell by cell, with one land use or with many that attract and repel
//! each other.
//!
//! Each new cell is placed by what lies around the possible sites, both next door and across the
//! town. In the simplest rule, the *unwilling neighbour*, a newcomer wants to be on the town's
//! edge, but with as little built land around as possible. That gives a town of thin branches:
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
//! | Give them a map, excluded land and layers such as slope, from grids or `ndarray` arrays | [`Landscape`] |
//! | Grow them | [`LandUseModel`], [`LandUseHistory`] |
//! | Turn any class into any other, or take built land away | [`Transition`] |
//! | Learn all of that from a place's dated maps | [`LandUseRecord`], [`LandUseFit`], [`Interaction`] |
//! | Predict the place's next map, and score the prediction | [`LandUsePrediction`], [`TransitionCounts`], [`ChangeScore`] |
//! | See why a cell is chosen | [`MeanField::energy`], [`LandUseModel::probability`] |
//! | Try a ready-made city | [`Scenario::city`], [`Landscape::valley`] |
//! | Compare with the classical model, in which cells see only their neighbours | [`LocalField`] |
//!
//! # The model
//!
//! A *Markov random field* is a map in which the chances of each cell's state depend on the cells
//! around it. This one is called *mean-field* because far cells count only through their totals
//! over large squares. A *class* is one land use, such as housing or forest.
//!
//! For each new cell, the model first picks the class that is to grow, by the classes' demands. It
//! then gives every vacant cell an *energy* E, which is a cost: the lower it is, the better the
//! site. The site is drawn with a probability proportional to exp(−βE) (eqs. 5 to 8). The
//! *selectivity* β says how choosy builders are. At 0 any site will do, and at a high value they
//! nearly always take the best.
//!
//! The energy is the sum of three parts:
//!
//! - The *isolation* ε sets how readily a cell is built away from the town. A site adds −ln ε if
//!   none of its eight neighbours is built, and −ln(1 − ε) otherwise. A tiny ε keeps growth on the
//!   town's edge.
//! - The *inhibition* ξ says how much one class repels another at each *level*, or scale. Level l
//!   counts the cells in a square *window* of 3ˡ × 3ˡ cells around the site: 3 × 3, then 9 × 9, and
//!   so on. A positive ξ repels, and a negative one attracts.
//! - *Suitability* layers, such as slope, each add their value times a coefficient θ. A positive θ
//!   repels.
//!
//! In full, the energy of site x for class a is
//!
//! E = −ln(1 − ε or ε) + Σ_b ξ_ab¹ c_b¹(x) + Σ_b Σ_(l ≥ 2) 3^(−2l) ξ_abˡ c_bˡ(x) + Σ_k θ_ak s_k(x),
//!
//! where c_bˡ counts class b in the window of level l (eqs. 9 and 10), and the s_k are the layers.
//! Windows are cut at the map's border, and are measured in cells, whatever their shape. The
//! printed eq. 11 has −ξ at level 1, against the paper's text and its eq. 13. That sign gives solid
//! blobs, and the one used here gives the paper's branches.
//!
//! Sites are drawn exactly from that distribution, for either sign of ξ, and small weights cannot
//! underflow. A run takes about 45 bytes a cell for each growing class, and a few microseconds for
//! each new cell. The time rises with |βξ|, at worst to a few microseconds for every site that
//! competes.
//!
//! The paper builds only on open land. A [`Transition`] takes its sites from the cells of any one
//! class, by the same rule and just as exactly. A run with transitions takes about 5 bytes a cell for
//! each class and 2 for each transition, and the time for a new cell rises with their number.
//!
//! # Storing models and results
//!
//! With the `serde` feature, [`MeanField`], [`Scenario`], [`LandUse`], [`Role`], [`Transition`],
//! [`Landscape`], [`LandUseHistory`] and [`LandUseFit`] implement `Serialize` and `Deserialize`. Reading checks what the constructors
//! check, and refuses unknown keys. A model that is read back grows the same town from the same
//! seed, if the format keeps numbers exactly; `serde_json` needs its `float_roundtrip` feature for
//! that.
//!
//! To keep a [`LandUseModel`], store the scenario and the landscape that it was made from. A
//! [`LocalField`] holds a function, so it cannot be stored.
//!
//! # Source
//!
//! Andersson, Lindgren, Rasmussen and White (2002), *Urban growth simulation from "first
//! principles"*, Physical Review E 66, 026204. Equation numbers are that paper's.
//!
//! # Features
//!
//! - `rayon` (default) runs ensembles, which are many runs of one model, on every core. Results do
//!   not depend on it.
//! - `proptest` adds the `strategies` module, for property tests of your own code.
//! - `serde` adds `Serialize` and `Deserialize`, as described above.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod classes;
mod energy;
mod error;
mod fitting;
mod land_use;
mod local_field;
mod mean_field;
mod sampler;
#[cfg(feature = "proptest")]
pub mod strategies;

pub use error::{Error, Result};
pub use fitting::{
    ChangeScore, Interaction, LandUseFit, LandUsePrediction, LandUseRecord, LayerResponse,
    TransitionCount, TransitionCounts,
};
pub use land_use::{LandUse, LandUseHistory, LandUseModel, Landscape, Role, Scenario, Transition};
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
