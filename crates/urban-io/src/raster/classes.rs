use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::{Error, Result};

/// The values that count as built: classes of land cover, intervals of an amount, or both.
///
/// A class is a whole number that a map gives to one kind of land. An interval includes its ends
/// and every real value between them, so it also suits a map of percentages. The set is written,
/// parsed and serialised as a list, such as `21-24,31` or `12.5-100`.
///
/// ```
/// use urban_io::Classes;
///
/// let developed: Classes = "21-24,31".parse()?;
/// assert!(developed.contains(22.0) && !developed.contains(25.0));
/// assert!("12.5-100".parse::<Classes>()?.contains(33.3));
/// assert_eq!(Classes::from([1, 2]).to_string(), "1,2");
/// # Ok::<(), urban_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Classes(Vec<RangeInclusive<f64>>);

/// No end of an interval is NaN.
impl Eq for Classes {}

impl Classes {
    /// Whether a cell with this value is in the set.
    pub fn contains(&self, value: f64) -> bool {
        // A file in single precision holds 0.3 as a little more than that.
        let is_end = |end: f64| end.fract() != 0.0 && f64::from(end as f32) == value;
        self.0.iter().any(|it| it.contains(&value) || is_end(*it.start()) || is_end(*it.end()))
    }

    pub(super) fn has_single_values(&self) -> bool {
        self.0.iter().any(|range| range.start() == range.end())
    }
}

impl FromIterator<i64> for Classes {
    fn from_iter<I: IntoIterator<Item = i64>>(classes: I) -> Self {
        Self(classes.into_iter().map(|class| class as f64..=class as f64).collect())
    }
}

impl<const N: usize> From<[i64; N]> for Classes {
    fn from(classes: [i64; N]) -> Self {
        classes.into_iter().collect()
    }
}

impl From<RangeInclusive<i64>> for Classes {
    fn from(classes: RangeInclusive<i64>) -> Self {
        Self(vec![*classes.start() as f64..=*classes.end() as f64])
    }
}

impl FromStr for Classes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_sound =
            |it: &RangeInclusive<f64>| !it.is_empty() && (it.end() - it.start()).is_finite();
        let range = |item: &str| {
            let item = item.trim();
            // A dash in first place is a sign.
            let dash = item.match_indices('-').map(|(at, _)| at).find(|&at| at > 0);
            let (low, high) = dash.map_or((item, item), |at| (&item[..at], &item[at + 1..]));
            Some(low.trim().parse().ok()?..=high.trim().parse().ok()?).filter(is_sound)
        };
        let ranges: Option<Vec<_>> = text.split(',').map(range).collect();
        ranges.map(Self).ok_or_else(|| Error::BadClasses { text: text.to_owned() })
    }
}

impl fmt::Display for Classes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let item = |range: &RangeInclusive<f64>| match range.clone().into_inner() {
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

pub(super) fn whole(value: f64) -> Option<i64> {
    Some(value as i64).filter(|&class| class as f64 == value)
}
