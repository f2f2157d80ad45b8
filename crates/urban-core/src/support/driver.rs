//! Layers that steer growth, such as slope.

use ndarray::Array2;

use crate::{BuiltMap, Error, Grid, Land, Parameter, Result};

/// `coefficient`, if it can be one.
///
/// # Errors
/// If it is not within ±10¹².
pub fn check_coefficient(coefficient: f64) -> Result<f64> {
    super::check::within("a coefficient", coefficient, -1e12..=1e12)
}

/// The layer's values, with its mean over the study area where it has none.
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

/// The layer's coefficient, searched as far as makes a factor of e¹⁰ between its extremes.
pub fn parameter(name: &str, coefficient: f64, layer: &Grid<f64>) -> Parameter {
    let values = || layer.iter().flatten().copied().filter(|value| value.is_finite());
    let spread = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
    let bound = if spread > 0.0 { 10.0 / spread } else { 1.0 };
    Parameter::linear(name, coefficient, -bound..=bound).in_unit("per unit")
}
