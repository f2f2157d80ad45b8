use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde::Serialize;
use urban_growth::Crs;
use urban_growth::io::{Content, parse_crs, utm_frame};
use urban_growth::prelude::*;

use crate::failure::Result;
use crate::flags::{Global, Outputs, metres};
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
    out: Outputs,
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
        let mut reader = global.reader().with_band(self.band);
        if let Some(crs) = &self.crs {
            reader = reader.with_crs(crs.clone());
        }
        let record = Provenance::new("align")
            .with("options", self)
            .with("crs", self.crs.as_ref().map(Crs::to_string));
        let (resampling, record) = match (self.resampling, reader.info(&self.file)?.provenance) {
            (Method::Nearest, Some(earlier)) => (Resampling::Nearest, record.copying(earlier)),
            (Method::Nearest, None) => (Resampling::Nearest, record),
            (Method::Bilinear, _) => (Resampling::Bilinear, record),
        };
        let inputs: Vec<&Path> =
            self.like.iter().chain([&self.file]).map(PathBuf::as_path).collect();
        let writer = self.out.writer(record, &inputs, Content::Layer)?;

        let layer = reader.raster(&self.file)?;
        let target = match &self.like {
            Some(path) => global.reader().info(path)?.frame,
            None => utm_frame(layer.frame(), self.cell_size, global.max_cells)?,
        };
        let aligned = align(&layer, &target, resampling)?;
        self.out.write_layer(&writer, &aligned)?;
        Ok(Report::default()
            .grid(&target)
            .value("resampling", self.resampling)
            .value("valid_cells", aligned.valid_count())
            .value("nodata_cells", target.shape().cell_count() - aligned.valid_count())
            .outputs(&self.out.paths))
    }
}
