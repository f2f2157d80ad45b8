//! Range checks. Each tests for being inside the range, so NaN fails.
#![allow(clippy::missing_errors_doc, reason = "each fails exactly when its name is untrue")]

use std::ops::RangeInclusive;

use crate::{Error, Result};

/// `value`, if `holds`; `allowed` completes the sentence "… must be".
pub fn that(name: &'static str, value: f64, holds: bool, allowed: &str) -> Result<f64> {
    match holds {
        true => Ok(value),
        false => Err(Error::OutOfRange { name, value, allowed: allowed.to_owned() }),
    }
}

/// `value`, if it lies in `range`.
pub fn within(name: &'static str, value: f64, range: RangeInclusive<f64>) -> Result<f64> {
    if range.contains(&value) {
        return Ok(value);
    }
    that(name, value, false, &format!("from {} to {}", range.start(), range.end()))
}

/// `value`, if it is finite.
pub fn finite(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value.is_finite(), "a finite number")
}

/// `value`, if it is finite and above zero.
pub fn positive(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value > 0.0 && value.is_finite(), "finite and above 0")
}

/// `value`, if it is finite and not below zero.
pub fn non_negative(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value >= 0.0 && value.is_finite(), "finite and at least 0")
}

/// `count`, if it is `least` or more.
pub fn at_least(name: &'static str, count: usize, least: usize) -> Result<usize> {
    if count < least {
        that(name, count as f64, false, &format!("at least {least}"))?;
    }
    Ok(count)
}

/// `count`, if it lies in `range`.
pub fn count(name: &'static str, count: usize, range: RangeInclusive<usize>) -> Result<usize> {
    within(name, count as f64, *range.start() as f64..=*range.end() as f64).map(|_| count)
}

/// The values given to `Tunable::with_values`, if there are exactly `N`.
pub fn values<const N: usize>(values: &[f64]) -> Result<[f64; N]> {
    let (expected, found) = (N, values.len());
    values.try_into().map_err(|_| Error::WrongCount { what: "parameter values", expected, found })
}
