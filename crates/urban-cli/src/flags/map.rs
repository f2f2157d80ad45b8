use std::num::ParseFloatError;
use std::path::PathBuf;

use clap::Args;
use serde::{Serialize, Serializer};
use urban_growth::io::Classes;
use urban_growth::study::MapReader;

use super::Global;

/// How to read a raster as a town.
#[derive(Debug, Args, Serialize)]
#[group(id = "reading")]
pub(crate) struct MapFlags {
    /// Classes that count as built, as in 2 or 21-24,31. A 0/1, 0/255 or grown map needs none
    #[arg(long, value_name = "CLASSES")]
    #[serde(serialize_with = "as_text")]
    built: Option<Classes>,
    /// The map holds years of building: take the cells with 0 < value ≤ YEAR as built
    #[arg(long, conflicts_with = "built")]
    year: Option<i32>,
    /// Band of the map, counted from 1
    #[arg(long, value_name = "N", default_value_t = 1)]
    band: usize,
    /// The map's nodata value, or "none" [default: the file's own]
    #[arg(long, value_name = "VALUE", value_parser = nodata)]
    #[serde(serialize_with = "as_text")]
    nodata: Option<f64>,
    /// Land that is never built: a raster's cells that are not 0, or polygons. May be repeated
    #[arg(long, value_name = "FILE")]
    exclude: Vec<PathBuf>,
}

fn nodata(text: &str) -> Result<f64, ParseFloatError> {
    if text.eq_ignore_ascii_case("none") { Ok(f64::NAN) } else { text.parse() }
}

fn as_text<S: Serializer>(value: &Option<impl ToString>, to: S) -> Result<S::Ok, S::Error> {
    value.as_ref().map(ToString::to_string).serialize(to)
}

impl MapFlags {
    pub(crate) fn reader(&self, global: &Global) -> MapReader {
        let reader = MapReader::new().with_cell_limit(global.max_cells).with_band(self.band);
        let reader = self.built.clone().into_iter().fold(reader, MapReader::with_built);
        let reader = self.year.into_iter().fold(reader, MapReader::in_year);
        let reader = self.nodata.into_iter().fold(reader, MapReader::with_nodata);
        self.exclude.iter().fold(reader, MapReader::excluding)
    }
}
