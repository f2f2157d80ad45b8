use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::study::{LotReader, Parcels};

use super::{metres, vector_reader};
use crate::failure::Result;

/// How to read a vector file as land lots.
#[derive(Debug, Args, Serialize)]
pub(crate) struct LotFlags {
    /// Polygons of land lots, each of which is built whole
    #[arg(long, value_name = "FILE", requires_all = ["year_field", "years"])]
    lots: Option<PathBuf>,
    /// The field with each lot's year of building. One that is missing or not above 0 means vacant
    #[arg(long, value_name = "NAME", requires = "lots")]
    year_field: Option<String>,
    /// The lots' layer in a GeoPackage [default: the only one with polygons]
    #[arg(long, value_name = "NAME", requires = "lots")]
    layer: Option<String>,
    /// The system that the lots are in, as in EPSG:4326, or "local" [default: the file's own]
    #[arg(long, requires = "lots")]
    crs: Option<String>,
    /// Side of the cells that the lots are laid on [default: that of the median lot]
    #[arg(long, value_name = "METRES", value_parser = metres, requires = "lots")]
    cell_size: Option<f64>,
}

impl LotFlags {
    pub(crate) fn read(&self) -> Result<Option<Parcels>> {
        let Some((path, field)) = self.lots.as_ref().zip(self.year_field.as_ref()) else {
            return Ok(None);
        };
        let vectors = vector_reader(self.layer.as_deref(), self.crs.as_deref())?;
        let reader = LotReader::new(field).with_reader(vectors);
        Ok(Some(self.cell_size.into_iter().fold(reader, LotReader::with_cell_size).read(path)?))
    }
}
