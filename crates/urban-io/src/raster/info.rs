use urban_core::Frame;

use super::ClassCount;
use crate::{Format, Provenance};

/// What a raster file holds, from [`Reader::info`](crate::Reader::info).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct RasterInfo {
    /// The file's format.
    pub format: Format,
    /// The shape, the place and the size of the cells.
    pub frame: Frame,
    /// The number of bands. The figures below are those of the one that was read.
    pub bands: usize,
    /// The value that marks nodata, if one is stated. It may be NaN.
    #[cfg_attr(feature = "serde", serde(default, with = "any_number"))]
    pub nodata: Option<f64>,
    /// The number of cells that are not nodata.
    pub valid_cells: usize,
    /// The sum of their values.
    pub sum: f64,
    /// The lowest value, if any cell is valid.
    pub min: Option<f64>,
    /// The highest value, if any cell is valid.
    pub max: Option<f64>,
    /// The classes, if the values are at most 32 distinct whole numbers.
    pub classes: Option<Vec<ClassCount>>,
    /// What made the file, if these libraries did.
    pub provenance: Option<Provenance>,
}

/// Stores a number as text, since JSON has no NaN and that is a common mark of nodata.
#[cfg(feature = "serde")]
mod any_number {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(super) fn serialize<S: Serializer>(number: &Option<f64>, to: S) -> Result<S::Ok, S::Error> {
        number.map(|number| format!("{number:?}")).serialize(to)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
        Option::<String>::deserialize(from)?
            .map(|text| text.parse().map_err(Error::custom))
            .transpose()
    }
}
