//! Helpers for using a driver in a model of your own.
//!
//! A *driver* is a layer of numbers that makes some places likelier to be built than others, such
//! as the slope or the distance to a road. A model multiplies the layer by a *coefficient* and adds
//! the product to each cell's log weight, so a negative coefficient makes growth avoid high values.
//! These functions treat a driver as the models that we ship do.
//!
//! ```
//! use urban_core::{BuiltMap, Grid, driver, ndarray::array};
//!
//! let slope = Grid::from_array(array![[2.0, f64::NAN, 6.0]])?;
//! let town = BuiltMap::empty(slope.shape());
//! assert_eq!(driver::values("slope", &slope, &town)?, array![[2.0, 4.0, 6.0]]);
//! assert_eq!(driver::parameter("slope", -0.1, &slope).range, -2.5..=2.5);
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
