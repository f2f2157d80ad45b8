//! Helpers for using a driver in a model of your own.
//!
//! A *driver* is a layer of numbers that makes some places likelier to be built than others, such
//! as the slope or the distance to a road. A model multiplies the layer by a *coefficient* and adds
//! the product to each cell's log weight, so a negative coefficient makes growth avoid high values.
//! These functions treat a driver as the models that we ship do.
//!
//! This model holds a slope, and has one parameter of each kind. The fit finds the coefficient
//! directly, since the log weight is linear in it, and searches for the reach. It copies a model
//! many times, so the layer is behind an `Arc`.
//!
//! ```
//! use std::sync::Arc;
//! use urban_core::ndarray::{Array2, array};
//! use urban_core::{
//!     BuiltMap, Calibrate, Grid, GrowthModel, Parameter, Process, Result, Seed, Terms, Tunable,
//!     WeightedSampler, check, driver,
//! };
//!
//! /// Growth is drawn to a road along the first row, and shuns or seeks the slope.
//! struct Hillside {
//!     slope: Arc<Grid<f64>>,
//!     coefficient: f64,
//!     reach: f64,
//! }
//!
//! impl Tunable for Hillside {
//!     fn parameters(&self) -> Vec<Parameter> {
//!         let reach = Parameter::logarithmic("reach", self.reach, 1.0..=50.0).in_unit("cells");
//!         vec![driver::parameter("slope", self.coefficient, &self.slope), reach]
//!     }
//!
//!     fn with_values(&self, values: &[f64]) -> Result<Self> {
//!         let [coefficient, reach] = check::values(values)?;
//!         Ok(Self {
//!             slope: Arc::clone(&self.slope),
//!             coefficient: driver::check_coefficient(coefficient)?,
//!             reach: check::positive("reach", reach)?,
//!         })
//!     }
//! }
//!
//! impl Calibrate for Hillside {
//!     fn terms(&self, map: &BuiltMap) -> Result<Terms> {
//!         let nearness = Array2::from_shape_fn(map.shape(), |(row, _)| -(row as f64 / self.reach).ln_1p());
//!         Terms::new(nearness).with_term(0, driver::values("slope", &self.slope, map)?)
//!     }
//! }
//!
//! impl GrowthModel for Hillside {
//!     fn start(&self, _: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
//!         Ok(WeightedSampler::process(self, seed))
//!     }
//! }
//!
//! // For a real town, `urban_io::read_raster` reads a slope that lies on the grid of its maps.
//! let slope = Arc::new(Grid::from_array(array![[2.0, f64::NAN, 6.0]])?);
//! let town = BuiltMap::empty(slope.shape());
//! let model = Hillside { slope, coefficient: -0.5, reach: 5.0 };
//! assert_eq!(model.terms(&town)?.log_weights(&[-0.5, 5.0])?, array![[-1.0, -2.0, -3.0]]);
//! assert_eq!(model.parameters()[0].range, -2.5..=2.5);
//! # Ok::<(), urban_core::Error>(())
//! ```

use ndarray::Array2;

use crate::{BuiltMap, Error, Grid, Land, Parameter, Result};

/// Returns `coefficient` if a driver may have it.
///
/// # Errors
/// If it is not within ±10¹².
pub fn check_coefficient(coefficient: f64) -> Result<f64> {
    crate::check::within("a coefficient", coefficient, -1e12..=1e12)
}

/// A value for every cell of `map`, ready for [`Terms::with_term`](crate::Terms::with_term).
///
/// Where the layer is nodata or not finite, the cell gets the layer's mean over the study area.
/// `name` is what an error calls the layer.
///
/// # Errors
/// If it lies on another grid, has no value in the study area, or has one beyond ±10¹⁵.
pub fn values(name: &str, layer: &Grid<f64>, map: &BuiltMap) -> Result<Array2<f64>> {
    map.frame().check_same(layer.frame())?;
    let unusable = |reason: String| Error::BadLayer { name: name.into(), reason };
    let value = |cell| {
        layer.get(cell).copied().filter(|value| value.is_finite() && map.get(cell) != Land::NoData)
    };
    let (mut sum, mut count) = (0.0, 0.0);
    for value in map.shape().cells().filter_map(value) {
        if value.abs() > 1e15 {
            return Err(unusable(format!("it holds {value:e}, which looks like unmarked nodata")));
        }
        (sum, count) = (sum + value, count + 1.0);
    }
    if count == 0.0 {
        return Err(unusable("it has no value in the study area".into()));
    }
    Ok(Grid::from_fn(map.frame(), |cell| value(cell).unwrap_or(sum / count)).into_values())
}

/// The driver's coefficient as a parameter, for
/// [`Tunable::parameters`](crate::Tunable::parameters).
///
/// The range is centred on 0. At either end of it, the weights of the cells with the layer's
/// highest and lowest values differ by a factor of e¹⁰.
pub fn parameter(name: &str, coefficient: f64, layer: &Grid<f64>) -> Parameter {
    let values = || layer.iter().flatten().copied().filter(|value| value.is_finite());
    let spread = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
    let bound = if spread > 0.0 { 10.0 / spread } else { 1.0 };
    Parameter::linear(name, coefficient, -bound..=bound).in_unit("per unit")
}
