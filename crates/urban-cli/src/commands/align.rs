use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::Alignment;

use crate::failure::Result;
use crate::flags::{CutFlags, Global, OutFlag, RasterFlags, metres, outputs};
use crate::report::Report;

/// Cut, join and resample rasters, onto another's grid or onto their local UTM zone
#[derive(Debug, Args, Serialize)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  urban align slope.tif --like urban_2000.tif --resampling bilinear --out slope_aligned.tif
  urban align town_in_degrees.tif --cell-size 30 --out town.tif
  urban align west.tif east.tif --bounds 2.2,48.8,2.5,48.9 --out paris.tif"
)]
pub(crate) struct Align {
    /// The raster to move
    file: PathBuf,
    /// Further tiles of the same map. Where they overlap, the last wins
    #[arg(value_name = "TILE")]
    tiles: Vec<PathBuf>,
    /// The raster whose grid to take [default: square cells in the local UTM zone]
    #[arg(long, visible_alias = "to", value_name = "FILE")]
    like: Option<PathBuf>,
    /// Side of the UTM cells [default: the same area as before, to two digits]
    #[arg(long, value_name = "METRES", value_parser = metres, conflicts_with = "like")]
    cell_size: Option<f64>,
    /// How values are taken
    #[arg(long, value_enum, value_name = "METHOD", default_value_t = Method::Nearest)]
    resampling: Method,
    #[command(flatten)]
    #[serde(flatten)]
    cut: CutFlags,
    #[command(flatten)]
    #[serde(flatten)]
    reading: RasterFlags,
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
    /// For amounts when the cells grow. Of a 0/1 map it gives the built share
    Average,
    /// For classes when the cells grow
    Mode,
}

impl Align {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let job = Alignment::new().with_reader(self.reading.reader(global));
        let job = self.like.iter().fold(job, Alignment::like);
        let job = self.cell_size.into_iter().fold(job, Alignment::with_cell_size);
        let job = self.cut.bounds().fold(job, Alignment::within);
        let job = self.cut.clip.iter().fold(job, Alignment::clipped_to);
        let job = job.with_resampling(match self.resampling {
            Method::Nearest => Resampling::Nearest,
            Method::Bilinear => Resampling::Bilinear,
            Method::Average => Resampling::Average,
            Method::Mode => Resampling::Mode,
        });
        let record = Provenance::new("align")
            .with("options", self)
            .with("crs", self.reading.crs.as_ref().map(ToString::to_string));
        let aligned = job
            .run([&self.file].into_iter().chain(&self.tiles), &outputs(record, &self.out.paths))?;
        Ok(Report::default()
            .grid(aligned.layer.frame())
            .value("resampling", self.resampling)
            .value("valid_cells", aligned.valid_cells)
            .value("nodata_cells", aligned.nodata_cells)
            .notes(&aligned.notes)
            .outputs(&self.out.paths))
    }
}
