//! Range checks for the parameters of a model of your own.
//!
//! Each check returns the value if it passes. If it fails, the error is [`Error::OutOfRange`], and
//! its message has the parameter's name, its value and what is allowed. NaN fails every range.
//!
//! ```
//! use urban_core::check;
//!
//! let [decay, share] = check::values(&[2.5, 1.2])?;
//! assert_eq!(check::positive("decay", decay)?, 2.5);
//! let error = check::within("share", share, 0.0..=1.0).unwrap_err();
//! assert_eq!(error.to_string(), "share is 1.2, but must be from 0 to 1");
//! # Ok::<(), urban_core::Error>(())
//! ```
#![allow(clippy::missing_errors_doc, reason = "each fails exactly when its name is untrue")]

use std::ops::RangeInclusive;

use crate::{Error, Result};

/// Returns `value` if a condition of your own `holds`. The text `allowed` completes the message "…
/// but must be", as "an odd number" would.
pub fn that(name: &'static str, value: f64, holds: bool, allowed: &str) -> Result<f64> {
    match holds {
        true => Ok(value),
        false => Err(Error::OutOfRange { name, value, allowed: allowed.to_owned() }),
    }
}

/// Returns `value` if it lies in `range`.
pub fn within(name: &'static str, value: f64, range: RangeInclusive<f64>) -> Result<f64> {
    if range.contains(&value) {
        return Ok(value);
    }
    that(name, value, false, &format!("from {} to {}", range.start(), range.end()))
}

/// Returns `value` if it is finite.
pub fn finite(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value.is_finite(), "a finite number")
}

/// Returns `value` if it is finite and above zero.
pub fn positive(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value > 0.0 && value.is_finite(), "finite and above 0")
}

/// Returns `value` if it is finite and not below zero.
pub fn non_negative(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value >= 0.0 && value.is_finite(), "finite and at least 0")
}

/// Returns `count` if it is `least` or more.
pub fn at_least(name: &'static str, count: usize, least: usize) -> Result<usize> {
    if count < least {
        that(name, count as f64, false, &format!("at least {least}"))?;
    }
    Ok(count)
}

/// Returns `count` if it lies in `range`.
pub fn count(name: &'static str, count: usize, range: RangeInclusive<usize>) -> Result<usize> {
    within(name, count as f64, *range.start() as f64..=*range.end() as f64).map(|_| count)
}

/// Unpacks the values given to [`Tunable::with_values`](crate::Tunable::with_values). The error is
/// [`Error::WrongCount`] unless there are exactly `N` of them.
pub fn values<const N: usize>(values: &[f64]) -> Result<[f64; N]> {
    let (expected, found) = (N, values.len());
    values.try_into().map_err(|_| Error::WrongCount { what: "parameter values", expected, found })
}
