//! `urban grow lots`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;

use super::percolation::{KERNEL_RANGE, NoiseFlags};
use crate::failure::{Failure, Result};
use crate::flags::{LotFlags, SeedFlag, length, outputs};
use crate::report::Report;

#[derive(Debug, Args, Serialize)]
#[command(allow_negative_numbers = true, mut_arg("lots", |lots| lots.required(true)))]
pub(super) struct Lots {
    #[command(flatten)]
    #[serde(flatten)]
    reading: LotFlags,
    /// The year to start from, and then the year of each step, as in 1930,1950,1970
    #[arg(long, value_name = "YEARS", value_delimiter = ',', required = true)]
    years: Vec<i32>,
    /// Lots to build in each step, as in 300,500 [default: as many as really were]
    #[arg(long, value_name = "LOTS", value_delimiter = ',')]
    add: Vec<usize>,
    /// Divide a lot that is about to be built into pieces of at most this area
    #[arg(long, value_name = "M2")]
    divide: Option<f64>,
    /// Write the lots with their years (.geojson, .gpkg), or a map by year (.svg, .png). May be
    /// repeated
    #[arg(long, short, value_name = "FILE", required = true)]
    #[serde(skip)]
    out: Vec<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    #[arg(long, help = KERNEL_RANGE, help_heading = "Model", value_name = "LENGTH", value_parser = length)]
    #[arg(default_value_t = Density::default().range())]
    range: Length,
    #[command(flatten, next_help_heading = "Model")]
    noise: NoiseFlags,
}

impl Lots {
    pub(super) fn run(&self) -> Result<Report> {
        let parcels = self.reading.read()?.ok_or_else(|| Failure::new("there are no lots"))?;
        let model = LotGrowth::new(Density::new(self.range)?).with_noise(self.noise.get()?);
        let model = self.divide.into_iter().try_fold(model, LotGrowth::with_division)?;
        let outputs = outputs(Provenance::new("grow lots").with("flags", self), &self.out);
        let grown = parcels.grow(&model, &self.years, &self.add, &outputs, self.seed.get())?;
        Ok(Report::default()
            .value("model", "lots")
            .crs(grown.history.crs())
            .value("lots", grown.history.lots().len())
            .value("start_lots", grown.start_lots)
            .value("added_lots", grown.history.added_count())
            .value("pieces", grown.pieces)
            .notes(parcels.notes())
            .counts("cleaning", parcels.features().cleaning())
            .value("seed", self.seed.get())
            .outputs(&self.out))
    }
}
