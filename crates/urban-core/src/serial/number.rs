//! Numbers that text formats cannot all hold: JSON has no infinity or NaN, and TOML has no null.

use std::fmt;

use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A float that text formats get as `"inf"`, `"-inf"` or `"nan"` when it is not finite.
#[derive(Clone, Copy)]
pub(super) struct Real<F>(pub(super) F);

impl<F: Serialize + Copy + Into<f64>> Serialize for Real<F> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self.0.into() {
            value if value.is_finite() || !to.is_human_readable() => self.0.serialize(to),
            f64::INFINITY => to.serialize_str("inf"),
            f64::NEG_INFINITY => to.serialize_str("-inf"),
            _ => to.serialize_str("nan"),
        }
    }
}

impl<'de> Deserialize<'de> for Real<f64> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match from.is_human_readable() {
            true => from.deserialize_any(NumberOrName).map(Real),
            false => f64::deserialize(from).map(Real),
        }
    }
}

impl<'de> Deserialize<'de> for Real<f32> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if !from.is_human_readable() {
            return f32::deserialize(from).map(Real);
        }
        match from.deserialize_any(NumberOrName)? {
            wide if wide.is_finite() && (wide as f32).is_infinite() => {
                Err(de::Error::invalid_value(Unexpected::Float(wide), &"a 32-bit float"))
            }
            wide => Ok(Real(wide as f32)),
        }
    }
}

struct NumberOrName;

impl Visitor<'_> for NumberOrName {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"a number, "inf", "-inf" or "nan""#)
    }

    fn visit_f64<E>(self, value: f64) -> Result<f64, E> {
        Ok(value)
    }

    fn visit_i64<E>(self, value: i64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_u64<E>(self, value: u64) -> Result<f64, E> {
        Ok(value as f64)
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<f64, E> {
        match name {
            "inf" => Ok(f64::INFINITY),
            "-inf" => Ok(f64::NEG_INFINITY),
            "nan" => Ok(f64::NAN),
            _ => Err(E::invalid_value(Unexpected::Str(name), &self)),
        }
    }
}

/// For `#[serde(with)]` on an `f64` that may not be finite.
#[allow(missing_docs, clippy::missing_errors_doc, reason = "serde fixes these functions")]
pub mod real {
    use super::*;

    pub fn serialize<S: Serializer>(value: &f64, to: S) -> Result<S::Ok, S::Error> {
        Real(*value).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<f64, D::Error> {
        Real::<f64>::deserialize(from).map(|real| real.0)
    }
}

/// For `#[serde(with)]` on a `Vec<f64>` whose items may not be finite.
#[allow(missing_docs, clippy::missing_errors_doc, reason = "serde fixes these functions")]
pub mod reals {
    use super::*;

    pub fn serialize<S: Serializer>(values: &[f64], to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(values.iter().copied().map(Real))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<f64>, D::Error> {
        Ok(Vec::<Real<f64>>::deserialize(from)?.into_iter().map(|real| real.0).collect())
    }
}

/// For `#[serde(with)]` on a `Vec<Option<f64>>`. A missing value is written as NaN, which is
/// `null` in JSON and `nan` in TOML. Whatever is not finite is read as missing.
#[allow(missing_docs, clippy::missing_errors_doc, reason = "serde fixes these functions")]
pub mod missing_as_nan {
    use super::*;

    pub fn serialize<S: Serializer>(values: &[Option<f64>], to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(values.iter().map(|value| Some(value.unwrap_or(f64::NAN))))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Option<f64>>, D::Error> {
        let values = Vec::<Option<f64>>::deserialize(from)?.into_iter();
        Ok(values.map(|value| value.filter(|value| value.is_finite())).collect())
    }
}
