use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use urban_growth::io::geo::MultiPolygon;
use urban_growth::prelude::*;

use super::{metres, vector_reader};
use crate::failure::{Failure, Result};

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

/// Land lots, and the features that they were made from, in the same order.
#[derive(Debug)]
pub(crate) struct Parcels {
    pub(crate) lots: LandLots,
    pub(crate) features: Features<MultiPolygon>,
    pub(crate) file: PathBuf,
    pub(crate) notes: Vec<String>,
}

impl LotFlags {
    pub(crate) fn read(&self) -> Result<Option<Parcels>> {
        let given = self.lots.as_deref().zip(self.year_field.as_deref());
        given.map(|(path, field)| self.parcels(path, field)).transpose()
    }

    fn parcels(&self, path: &Path, field: &str) -> Result<Parcels> {
        let features = vector_reader(self.layer.as_deref(), self.crs.as_deref())?.polygons(path)?;
        let year = |number: Option<f64>| number.map(|year| year as i32).filter(|&year| year > 0);
        let years: Vec<_> = features.numbers(field)?.into_iter().map(year).collect();
        let (undated, mut notes) =
            (years.iter().filter(|year| year.is_none()).count(), features.notes().to_vec());
        if undated == years.len() {
            return Err(Failure::new(format!(
                "{}: no lot has a year above 0 in the field `{field}`",
                path.display()
            )));
        }
        if undated > 0 {
            notes.push(format!(
                "{undated} of {} lots have no year above 0, and count as vacant.",
                years.len()
            ));
        }
        let lots = features.geometries().iter().zip(years);
        let lots = lots.map(|(outline, year)| Lot::new(outline.clone(), year)).collect();
        let lots = match self.cell_size {
            Some(side) => LandLots::on_cells_of(lots, features.crs().cloned(), side)?,
            None => LandLots::new(lots, features.crs().cloned())?,
        };
        Ok(Parcels { lots, features, file: path.to_owned(), notes })
    }
}
