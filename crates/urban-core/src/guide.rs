//! How to write a growth model of your own, convert to other crates' types, and serialise.
//!
//! If you depend on `urban-growth`, read `urban_core::` in the examples as `urban_growth::`.
//!
//! # Write your own model
//!
//! Most models give each vacant cell a *weight*, and a cell with twice the weight is twice as
//! likely to be built next. Such a model implements three traits.
//!
//! - [`Tunable`] lists the model's parameters and makes a copy with other values. It lets
//!   `urban-morph` *sweep* the model, which is to run it at many values.
//! - [`Calibrate`] gives the logarithm of each cell's weight. It lets `urban-morph` *fit* the
//!   model, which is to find the values that best explain how a real town grew.
//! - [`GrowthModel`] grows a town. [`WeightedSampler::process`] does that from the weights.
//!
//! ```
//! use urban_core::ndarray::Array2;
//! use urban_core::{
//!     BuiltMap, Calibrate, Demand, GrowthModel, Parameter, Process, Result, Seed, Shape, Terms,
//!     Tunable, WeightedSampler, check,
//! };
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
//!         // The log weight is 0, plus parameter number 0 times this layer.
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
//! let open_land = BuiltMap::empty(Shape::square(40)?);
//! let history = Ribbon { decay: 1.0 }.grow(&open_land, Demand::cells(100), Seed::new(1))?;
//! assert!(history.added().filter(|cell| cell.row < 5).count() > 90);
//! # Ok::<(), urban_core::Error>(())
//! ```
//!
//! The [`driver`] module helps a model to use a layer such as the slope, and [`Error::custom`] lets
//! it return an error of its own. A model that is not a matter of weights needs only
//! [`GrowthModel`], and builds whichever cells it likes through [`Step`]. The front page of
//! [`urban-morph`](https://docs.rs/urban-morph) goes on to fit this model and pool it with another,
//! and `Study::with_candidate` in `urban-study` pools it with the standard ones.
//!
//! # Conversions
//!
//! The `ndarray` and `rand` crates are re-exported, so that you can use the same versions.
//!
//! | Ours | From `ndarray` or `geo` | To them |
//! |---|---|---|
//! | [`Grid`] | [`Grid::new`], [`Grid::from_array`] | [`Grid::values`], [`Grid::into_values`], [`Grid::to_array`] |
//! | [`BuiltMap`] | [`BuiltMap::from_land`], `try_from` an array of `bool` | [`BuiltMap::land`], [`BuiltMap::built`] |
//! | [`Table`] | [`Table::from_array`] | [`Table::to_array`] |
//! | [`Shape`] | [`Shape::of`] | `Array2::zeros(shape)`, [`Shape::dim`] |
//! | [`Cell`] | `from` a `[row, col]` or a `(row, col)` | `array[cell]` |
//! | [`Position`] | `from` a `Coord` or a `Point` | `into` either |
//!
//! # Serialising
//!
//! With the `serde` feature, maps, layers, histories, tables and parameters implement `Serialize`
//! and `Deserialize`. Reading makes the same checks as the constructors, refuses unknown keys, and
//! compares a stated shape with the data before it allocates. The forms suit both JSON and TOML.
//!
//! | Type | Form |
//! |---|---|
//! | [`BuiltMap`] | Its `frame`, and its `land` as one string a row: `#` is built, `.` vacant, `x` excluded and `?` nodata. |
//! | [`Grid`] | Its `frame`, a `mask` in which `?` is nodata and `.` is not, and the `values` of the valid cells, row by row. Values under nodata are left out, and come back as `T::default()`. A float that is not finite is `"inf"`, `"-inf"` or `"nan"`. |
//! | [`History`] | The `start` map, and the cells of each of its `steps` as [row-major indices](Shape::index_of). |
//! | [`Zones`] | Their `codes`, each a number or a text, and a grid of the `indices` into those, which is nodata in no zone. |
//! | [`Table`] | Its `columns` and `rows`. A missing value is `null` in JSON and `nan` in TOML, as it is in a [`SweepPoint`]. |
//!
//! For floats to come back from JSON to the last bit, turn on the `float_roundtrip` feature of
//! `serde_json`.

#[cfg(doc)]
use crate::*;
