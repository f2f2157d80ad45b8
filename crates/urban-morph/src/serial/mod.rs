//! Reading results back, with the checks that keep a damaged one out.

mod forecasts;
mod measures;
mod with_maps;

use urban_core::{Result, check};
pub use with_maps::WithMaps;

/// Checks a share that need not exist.
fn share(name: &'static str, value: impl Into<Option<f64>>) -> Result<()> {
    value.into().map_or(Ok(()), |value| check::within(name, value, 0.0..=1.0).map(drop))
}

/// Checks a size that need not exist.
fn size(name: &'static str, value: impl Into<Option<f64>>) -> Result<()> {
    value.into().map_or(Ok(()), |value| check::non_negative(name, value).map(drop))
}

/// Checks any number of numbers.
fn finite(name: &'static str, values: impl IntoIterator<Item = f64>) -> Result<()> {
    values.into_iter().try_for_each(|value| check::finite(name, value).map(drop))
}
