use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::SlopeMap;

use crate::failure::Result;
use crate::flags::{Global, OutFlag, RasterFlags, metres, outputs};
use crate::report::Report;

/// Map the slope of the ground in percent, from heights, by Horn's method
#[derive(Debug, Args, Serialize)]
#[command(mut_arg("paths", |out| out.help("File to write: .tif, .asc or .png. May be repeated")))]
#[command(after_help = "Example:\n  urban slope dem.tif --out slope.tif")]
pub(crate) struct Slope {
    /// A raster of heights
    #[arg(value_name = "DEM")]
    file: PathBuf,
    /// Metres in one unit of height, such as 0.3048 for feet [default: 1]
    #[arg(long, value_name = "METRES", value_parser = metres)]
    height_unit: Option<f64>,
    #[command(flatten)]
    #[serde(flatten)]
    reading: RasterFlags,
    #[command(flatten)]
    #[serde(skip)]
    out: OutFlag,
}

impl Slope {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let job = SlopeMap::new().with_reader(self.reading.reader(global));
        let job = self.height_unit.into_iter().fold(job, SlopeMap::with_height_unit);
        let outputs = outputs(Provenance::new("slope").with("options", self), &self.out.paths);
        let found = job.run(&self.file, &outputs)?;
        Ok(Report::default()
            .grid(found.percent.frame())
            .value("mean_percent", found.mean)
            .value("max_percent", found.max)
            .notes(&found.notes)
            .outputs(outputs.paths()))
    }
}
