use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::{DistrictSample, SampleReport};

use crate::failure::Result;
use crate::flags::{Global, SeedFlag, metres, outputs, vector_reader};
use crate::report::Report;

/// Cut windows from a city's buildings, and write their indicators
#[derive(Debug, Args, Serialize)]
#[command(
    after_help = "Example:\n  urban districts sample monaco.osm.pbf --count 200 --out real.csv"
)]
pub(crate) struct Sample {
    /// Vector file with the buildings' footprints
    file: PathBuf,
    /// Layer of a GeoPackage [default: the only one with polygons, or "buildings"]
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// The system that the file is in, as in EPSG:4326, or "local" [default: the file's own]
    #[arg(long)]
    crs: Option<String>,
    /// Draw this many windows at random [default: tile the city]
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// Side of a window
    #[arg(long, value_name = "METRES", default_value_t = 500.0, value_parser = metres)]
    side: f64,
    /// Side of a window, in cells
    #[arg(long, value_name = "N", default_value_t = 50)]
    size: usize,
    /// Keep every window with a building, not only those of density between 0.05 and 0.8
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    /// Table to write: .csv
    #[arg(long, short, value_name = "FILE")]
    #[serde(skip)]
    out: PathBuf,
}

impl Sample {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        let job = DistrictSample::new()
            .with_reader(vector_reader(self.layer.as_deref(), self.crs.as_deref())?)
            .with_size(self.side, global.square(self.size)?.rows())
            .with_filter(!self.all);
        let job = self.count.into_iter().fold(job, DistrictSample::at_random);
        let outputs = outputs(Provenance::new("districts sample").with("flags", self), [&self.out]);
        let SampleReport { buildings, windows, districts, .. } =
            job.run(&self.file, &outputs, self.seed.get())?;
        Ok(Report::default()
            .value("buildings", buildings.len())
            .crs(buildings.crs())
            .value("windows", windows)
            .value("districts", districts.row_count())
            .notes(buildings.notes())
            .counts("cleaning", buildings.cleaning())
            .outputs(outputs.paths()))
    }
}
