//! How to read any raster, and which part of it.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use clap::Args;
use serde::{Serialize, Serializer};
use urban_growth::Crs;
use urban_growth::io::{Reader, Region, parse_crs};

use super::Global;

pub(super) const NODATA: &str = "The nodata value; \"none\" drops the file's mark, and \"vacant\" reads all its nodata as 0 [default: the file's own]";

#[derive(Clone, Copy, Debug)]
pub(super) enum Nodata {
    /// NaN for none.
    Value(f64),
    Vacant,
}

impl FromStr for Nodata {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(match text.to_ascii_lowercase().as_str() {
            "none" => Self::Value(f64::NAN),
            "vacant" => Self::Vacant,
            number => Self::Value(number.parse().map_err(|_| "expected a number, none or vacant")?),
        })
    }
}

impl fmt::Display for Nodata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Vacant => f.write_str("vacant"),
        }
    }
}

pub(super) fn as_text<S: Serializer>(
    value: &Option<impl ToString>,
    to: S,
) -> Result<S::Ok, S::Error> {
    value.as_ref().map(ToString::to_string).serialize(to)
}

/// A band that is not named is the first, and is recorded as that.
pub(super) fn as_band<S: Serializer>(band: &Option<usize>, to: S) -> Result<S::Ok, S::Error> {
    band.unwrap_or(1).serialize(to)
}

/// How to read a raster as it is, with no meaning given to its values.
#[derive(Debug, Args, Serialize)]
pub(crate) struct RasterFlags {
    /// The system that the file is in: an EPSG code, a PROJ string or WKT [default: its own]
    #[arg(long, value_parser = parse_crs)]
    #[serde(skip)]
    pub(crate) crs: Option<Crs>,
    /// Band to read, counted from 1 [default: 1]
    #[arg(long, value_name = "N")]
    #[serde(serialize_with = "as_band")]
    band: Option<usize>,
    #[arg(long, help = NODATA, value_name = "VALUE", allow_hyphen_values = true)]
    #[serde(serialize_with = "as_text")]
    nodata: Option<Nodata>,
}

impl RasterFlags {
    pub(crate) fn reader(&self, global: &Global) -> Reader {
        let reader = self.band.into_iter().fold(global.reader(), Reader::with_band);
        let reader = self.crs.clone().into_iter().fold(reader, Reader::with_crs);
        match self.nodata {
            Some(Nodata::Value(value)) => reader.with_nodata(value),
            Some(Nodata::Vacant) => reader.with_nodata_as_vacant(),
            None => reader,
        }
    }
}

/// The part of a larger map to keep.
#[derive(Debug, Args, Serialize)]
pub(crate) struct CutFlags {
    /// Keep only this box, in degrees of longitude and latitude
    #[arg(long, value_name = "W,S,E,N", allow_hyphen_values = true)]
    #[serde(serialize_with = "as_text")]
    bounds: Option<Bounds>,
    /// Keep only what lies in the polygons of this vector file
    #[arg(long, value_name = "POLYGONS", conflicts_with = "bounds")]
    pub(crate) clip: Option<PathBuf>,
}

impl CutFlags {
    pub(crate) fn bounds(&self) -> impl Iterator<Item = Region> {
        self.bounds.iter().map(|bounds| bounds.region.clone())
    }
}

#[derive(Clone, Debug)]
struct Bounds {
    text: String,
    region: Region,
}

impl FromStr for Bounds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<Vec<f64>> = text.split(',').map(|it| it.trim().parse().ok()).collect();
        let Some(&[west, south, east, north]) = numbers.as_deref() else {
            return Err("expected west, south, east and north, as in 2.2,48.8,2.5,48.9".into());
        };
        let region = Region::of_bounds(west, south, east, north).map_err(|it| it.to_string())?;
        Ok(Self { text: text.to_owned(), region })
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
