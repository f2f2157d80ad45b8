use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::{Classes, YearCodes};
use urban_growth::study::MapReader;

use super::raster::{NODATA, Nodata, as_band, as_text};
use super::{CutFlags, Global};

/// How to read a raster as a town.
#[derive(Debug, Args, Serialize)]
#[group(id = "reading", args = ["built", "year", "year_codes", "band", "nodata", "exclude", "align", "bounds", "clip"])]
pub(crate) struct MapFlags {
    /// Values that count as built, as in 2, or 21-24,31, or 12.5-100. A 0/1, 0/255 or grown map
    /// needs none
    #[arg(long, value_name = "CLASSES")]
    #[serde(serialize_with = "as_text")]
    built: Option<Classes>,
    /// The map holds years of building: take the cells with 0 < value ≤ YEAR as built
    #[arg(long, conflicts_with = "built", group = "dated")]
    year: Option<i32>,
    /// The year that each code of such a map stands for, as in 3=2014,4=2000. Others are vacant
    #[arg(long, value_name = "CODE=YEAR,…", requires = "dated", conflicts_with = "built")]
    year_codes: Option<YearCodes>,
    /// Band of the map, counted from 1 [default: 1]
    #[arg(long, value_name = "N")]
    #[serde(serialize_with = "as_band")]
    band: Option<usize>,
    #[arg(long, help = NODATA, value_name = "VALUE", allow_hyphen_values = true)]
    #[serde(serialize_with = "as_text")]
    nodata: Option<Nodata>,
    /// Land that is never built: a raster's cells that are not 0, or polygons. May be repeated
    #[arg(long, value_name = "FILE")]
    exclude: Vec<PathBuf>,
    /// Put every raster on one grid with true distances, in memory
    #[arg(long)]
    align: bool,
    #[command(flatten)]
    #[serde(flatten)]
    cut: CutFlags,
}

impl MapFlags {
    pub(crate) fn reader(&self, global: &Global) -> MapReader {
        let reader = MapReader::new().with_cell_limit(global.max_cells).with_alignment(self.align);
        let reader = self.band.into_iter().fold(reader, MapReader::with_band);
        let reader = self.built.clone().into_iter().fold(reader, MapReader::with_built);
        let reader = self.year.into_iter().fold(reader, MapReader::in_year);
        let reader = self.year_codes.clone().into_iter().fold(reader, MapReader::with_year_codes);
        let reader = self.cut.bounds().fold(reader, MapReader::within);
        let reader = self.cut.clip.iter().fold(reader, MapReader::clipped_to);
        let reader = self.exclude.iter().fold(reader, MapReader::excluding);
        match self.nodata {
            Some(Nodata::Value(value)) => reader.with_nodata(value),
            Some(Nodata::Vacant) => reader.with_nodata_as_vacant(),
            None => reader,
        }
    }
}
