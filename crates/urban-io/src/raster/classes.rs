use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use urban_core::Grid;

use crate::{Error, Result};

/// A map with more distinct values than this is not taken for a map of classes.
const MOST_CLASSES: usize = 32;

/// A set of classes, such as those that count as built. A class is a whole number that a map of
/// land cover gives to one kind of land.
///
/// The set is written, parsed and serialised as a list of numbers and ranges, such as `21-24,31`.
///
/// ```
/// use urban_io::Classes;
///
/// let developed: Classes = "21-24,31".parse()?;
/// assert!(developed.contains(22.0) && !developed.contains(25.0));
/// assert_eq!(Classes::from([1, 2]).to_string(), "1,2");
/// # Ok::<(), urban_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Classes(Vec<RangeInclusive<i64>>);

impl Classes {
    /// Whether a cell with this value is of one of the classes.
    pub fn contains(&self, value: f64) -> bool {
        whole(value).is_some_and(|class| self.0.iter().any(|range| range.contains(&class)))
    }
}

impl FromIterator<i64> for Classes {
    fn from_iter<I: IntoIterator<Item = i64>>(classes: I) -> Self {
        Self(classes.into_iter().map(|class| class..=class).collect())
    }
}

impl<const N: usize> From<[i64; N]> for Classes {
    fn from(classes: [i64; N]) -> Self {
        classes.into_iter().collect()
    }
}

impl From<RangeInclusive<i64>> for Classes {
    fn from(classes: RangeInclusive<i64>) -> Self {
        Self(vec![classes])
    }
}

impl FromStr for Classes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let range = |item: &str| {
            let item = item.trim();
            // A dash in first place is a sign.
            let dash = item.match_indices('-').map(|(at, _)| at).find(|&at| at > 0);
            let (low, high) = dash.map_or((item, item), |at| (&item[..at], &item[at + 1..]));
            Some(low.trim().parse().ok()?..=high.trim().parse().ok()?)
                .filter(|range| !range.is_empty())
        };
        let ranges: Option<Vec<_>> = text.split(',').map(range).collect();
        ranges.map(Self).ok_or_else(|| Error::BadClasses { text: text.to_owned() })
    }
}

impl fmt::Display for Classes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let item = |range: &RangeInclusive<i64>| match range.clone().into_inner() {
            (low, high) if low == high => low.to_string(),
            (low, high) => format!("{low}-{high}"),
        };
        f.write_str(&self.0.iter().map(item).collect::<Vec<_>>().join(","))
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Classes {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let held = self.0.iter().filter(|range| !range.is_empty());
        serializer.collect_str(&Self(held.cloned().collect()))
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Classes {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match String::deserialize(deserializer)?.as_str() {
            "" => Ok(Self(Vec::new())),
            text => text.parse().map_err(serde::de::Error::custom),
        }
    }
}

/// One class of a map, and how much of the map it covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize), serde(deny_unknown_fields))]
#[non_exhaustive]
pub struct ClassCount {
    /// The cells' value.
    pub class: i64,
    /// The number of cells.
    pub cells: usize,
}

/// The classes of `grid` in rising order, unless its values are fractions or too many.
pub(super) fn count(grid: &Grid<f64>) -> Option<Vec<ClassCount>> {
    let mut counts = BTreeMap::new();
    for &value in grid.iter().flatten() {
        *counts.entry(whole(value)?).or_insert(0) += 1;
        if counts.len() > MOST_CLASSES {
            return None;
        }
    }
    Some(counts.into_iter().map(|(class, cells)| ClassCount { class, cells }).collect())
}

pub(super) fn whole(value: f64) -> Option<i64> {
    Some(value as i64).filter(|&class| class as f64 == value)
}
