use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::morph::ZoneComparison;
use urban_growth::prelude::*;
use urban_growth::study::{MapComparison, Product, rounded};

use crate::failure::Result;
use crate::flags::{Global, MapFlags, ZoneFlags, length, outputs};
use crate::report::Report;

/// Compare a simulated map with the real one
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Examples:
  urban compare urban_2018.tif grown.tif --start urban_2000.tif --out overlay.png
  urban compare urban_2018.tif grown.tif --start urban_2000.tif --zones wards.tif --csv wards.csv")]
pub(crate) struct Compare {
    /// The real map
    real: PathBuf,
    /// The simulated map. --built and --year apply to it unless it was grown here
    simulated: PathBuf,
    /// Score only the cells that were open on this map
    #[arg(long, value_name = "MAP", conflicts_with = "year")]
    start: Option<PathBuf>,
    #[command(flatten)]
    #[serde(flatten)]
    reading: MapFlags,
    /// Range of the local densities whose gap is τ
    #[arg(long, value_name = "LENGTH", default_value = "1cell", value_parser = length)]
    range: Length,
    /// Write each cell's outcome: .tif, .asc or .png. May be repeated
    #[arg(long, short, value_name = "FILE")]
    #[serde(skip)]
    out: Vec<PathBuf>,
    /// Write each cell's τ: .tif, .asc or .png. May be repeated
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    tau: Vec<PathBuf>,
    #[command(flatten)]
    #[serde(flatten)]
    zones: ZoneFlags,
    /// Write a row for each zone: .csv
    #[arg(long, help_heading = "Zones", value_name = "FILE", requires = "zones")]
    #[serde(skip)]
    csv: Option<PathBuf>,
}

impl Compare {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let job = MapComparison::new().with_reader(self.reading.reader(global));
        let job = self.start.iter().fold(job.with_range(self.range), MapComparison::since);
        let job = self.zones.file().into_iter().fold(job, MapComparison::with_zones);
        let outputs = outputs(Provenance::new("compare").with("flags", self), &self.out)
            .with(Product::DensityError, &self.tau)
            .with(Product::ZoneTable, &self.csv);
        let found = job.run(&self.real, &self.simulated, &outputs)?;
        Ok(Report::default()
            .fields(&found.comparison)
            .fields(found.kappa)
            .value("tau_max", found.density_error.max)
            .value("tau_mean", found.density_error.mean)
            .value("tau_mean_squared", found.density_error.mean_squared)
            .list("zones", found.zones.iter().map(zone))
            .notes(&found.notes)
            .outputs(outputs.paths()))
    }
}

fn zone(scores: &ZoneComparison) -> Report {
    let ZoneComparison { zone, hits, misses, false_alarms, .. } = scores;
    let merit = rounded(scores.figure_of_merit);
    let text = format!(
        "hits {hits}, misses {misses}, false alarms {false_alarms}, figure of merit {merit}"
    );
    Report::default().line(&format!("zone {zone}"), text).json_fields(scores)
}
