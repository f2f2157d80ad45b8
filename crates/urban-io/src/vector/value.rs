use std::fmt;
use std::sync::Arc;

use serde::Serialize;

/// One attribute of a feature. Dates, lists and other values that have no variant are text.
///
/// ```
/// use urban_io::Value;
///
/// assert_eq!(Value::from(" 1950").number(), Some(1950.0));
/// assert_eq!(Value::from(None::<f64>), Value::Null);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize))]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// No value.
    Null,
    /// True or false.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// A finite number.
    Real(#[cfg_attr(feature = "serde", serde(deserialize_with = "finite"))] f64),
    /// Text, shared between the features that have the same.
    Text(Arc<str>),
}

impl Value {
    /// The value as a finite number, if it is one or spells one.
    pub fn number(&self) -> Option<f64> {
        let number = match self {
            Self::Integer(number) => Some(*number as f64),
            Self::Real(number) => Some(*number),
            Self::Text(text) => text.trim().parse().ok(),
            Self::Null | Self::Bool(_) => None,
        };
        number.filter(|number| number.is_finite())
    }

    /// The text, if it is text.
    pub fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The value of a numeric column that is stored as text. What is no number stays text.
    pub(super) fn numeric(text: &str) -> Self {
        let text = text.trim();
        let real = |_| text.replace(',', ".").parse::<f64>().map(Self::from);
        let is_blank = text.chars().all(|c| c == '*');
        let other = |_| if is_blank { Self::Null } else { text.into() };
        text.parse().map(Self::Integer).or_else(real).unwrap_or_else(other)
    }

    /// The value of a logical column that is stored as text.
    pub(super) fn logical(text: &str) -> Self {
        match text.trim().chars().next() {
            Some('T' | 't' | 'Y' | 'y') => Self::Bool(true),
            Some('F' | 'f' | 'N' | 'n') => Self::Bool(false),
            _ => Self::Null,
        }
    }

    /// The value of a column of dates that are stored as in `19650412`, written as `1965-04-12`.
    pub(super) fn date(text: &str) -> Self {
        match text.trim() {
            blank if blank.bytes().all(|byte| byte == b'0') => Self::Null,
            day if day.len() == 8 && day.bytes().all(|byte| byte.is_ascii_digit()) => {
                format!("{}-{}-{}", &day[..4], &day[4..6], &day[6..]).into()
            }
            other => other.into(),
        }
    }

    /// The value of a column of text, in a format that cannot tell empty from missing.
    pub(super) fn non_empty(text: &str) -> Self {
        Some(text).filter(|text| !text.is_empty()).into()
    }
}

#[cfg(feature = "serde")]
fn finite<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    let number = <f64 as serde::Deserialize>::deserialize(deserializer)?;
    let refusal = || serde::de::Error::custom(format!("a value must be finite, not {number}"));
    Some(number).filter(|number| number.is_finite()).ok_or_else(refusal)
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Bool(value) => value.fmt(f),
            Self::Integer(value) => value.fmt(f),
            Self::Real(value) => value.fmt(f),
            Self::Text(value) => value.fmt(f),
        }
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl From<i32> for Value {
    fn from(value: i32) -> Self {
        Self::Integer(value.into())
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Self::Integer(value)
    }
}

impl From<usize> for Value {
    fn from(value: usize) -> Self {
        value.try_into().map_or(Self::Real(value as f64), Self::Integer)
    }
}

impl From<f64> for Value {
    /// NaN and the infinities are [`Null`](Self::Null).
    fn from(value: f64) -> Self {
        if value.is_finite() { Self::Real(value) } else { Self::Null }
    }
}

impl From<&str> for Value {
    fn from(value: &str) -> Self {
        Self::Text(value.into())
    }
}

impl From<String> for Value {
    fn from(value: String) -> Self {
        Self::Text(value.into())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
