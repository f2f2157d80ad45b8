use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;
use urban_growth::Crs;
use urban_growth::io::parse_crs;
use urban_growth::prelude::*;
use urban_growth::study::Alignment;

use crate::failure::Result;
use crate::flags::{Global, OutFlag, metres, outputs};
use crate::report::Report;

/// Put a raster on another's grid, or on its local UTM zone
#[derive(Debug, Args, Serialize)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  urban align slope.tif --like urban_2000.tif --resampling bilinear --out slope_aligned.tif
  urban align town_in_degrees.tif --cell-size 30 --out town.tif"
)]
pub(crate) struct Align {
    /// The raster to move
    file: PathBuf,
    /// The raster whose grid to take [default: square cells in the local UTM zone]
    #[arg(long, visible_alias = "to", value_name = "FILE")]
    like: Option<PathBuf>,
    /// Side of the UTM cells [default: the same area as before, to two digits]
    #[arg(long, value_name = "METRES", value_parser = metres, conflicts_with = "like")]
    cell_size: Option<f64>,
    /// How values are taken
    #[arg(long, value_enum, value_name = "METHOD", default_value_t = Method::Nearest)]
    resampling: Method,
    /// The system that FILE is in: an EPSG code, a PROJ string or WKT [default: the file's own]
    #[arg(long, value_parser = parse_crs)]
    #[serde(skip)]
    crs: Option<Crs>,
    /// Band of FILE, counted from 1
    #[arg(long, value_name = "N", default_value_t = 1)]
    band: usize,
    #[command(flatten)]
    #[serde(skip)]
    out: OutFlag,
}

#[derive(Clone, Copy, Debug, Serialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
enum Method {
    /// For classes, years and masks
    Nearest,
    /// For heights, slopes and distances
    Bilinear,
}

impl Align {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let job = Alignment::new().with_cell_limit(global.max_cells).with_band(self.band);
        let job = self.like.iter().fold(job, Alignment::like);
        let job = self.cell_size.into_iter().fold(job, Alignment::with_cell_size);
        let job = self.crs.clone().into_iter().fold(job, Alignment::with_crs);
        let job = job.with_resampling(match self.resampling {
            Method::Nearest => Resampling::Nearest,
            Method::Bilinear => Resampling::Bilinear,
        });
        let record = Provenance::new("align")
            .with("options", self)
            .with("crs", self.crs.as_ref().map(Crs::to_string));
        let aligned = job.run(&self.file, &outputs(record, &self.out.paths))?;
        Ok(Report::default()
            .grid(aligned.layer.frame())
            .value("resampling", self.resampling)
            .value("valid_cells", aligned.valid_cells)
            .value("nodata_cells", aligned.nodata_cells)
            .notes(&aligned.notes)
            .outputs(&self.out.paths))
    }
}
