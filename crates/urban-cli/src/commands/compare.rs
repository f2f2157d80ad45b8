use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::Colour;
use urban_growth::io::{Content, Legend};
use urban_growth::morph::Outcome;
use urban_growth::prelude::*;

use crate::failure::Result;
use crate::flags::{Global, MapFlags, length};
use crate::report::Report;

/// Compare a simulated map with the real one
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Example:
  urban compare urban_2018.tif grown.tif --start urban_2000.tif --out overlay.png")]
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
}

impl Compare {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let mut real = self.reading.read(&self.real, global)?;
        let simulated = real.other_date(&self.simulated, &self.reading, global)?;
        let comparison = match &self.start {
            Some(path) => {
                let start = real.other_date(path, &self.reading, global)?;
                Comparison::of_gains(&start, &real.map, &simulated)?
            }
            None => Comparison::of(&real.map, &simulated)?,
        };
        let record = Provenance::new("compare").with("flags", self);
        let writer = Writer::new(record).protecting(real.files());
        self.out.iter().try_for_each(|path| writer.check(path, Content::Classes))?;
        self.tau.iter().try_for_each(|path| writer.check(path, Content::Layer))?;

        let error = DensityError::of(&real.map, &simulated, self.range)?;
        let codes = comparison.overlay.map(|outcome| outcome.code());
        self.out
            .iter()
            .try_for_each(|path| writer.classes(path, &codes, &legend(self.start.is_some())))?;
        self.tau.iter().try_for_each(|path| writer.layer(path, &error.map))?;
        Ok(Report::default()
            .fields(&comparison)
            .value("tau_max", error.max)
            .value("tau_mean", error.mean)
            .value("tau_mean_squared", error.mean_squared)
            .outputs(&[&self.out[..], &self.tau].concat()))
    }
}

/// The colours of an overlay.
pub(super) fn legend(has_start: bool) -> Legend {
    let occurs = |outcome: &Outcome| has_start || *outcome != Outcome::BuiltBefore;
    Outcome::ALL.iter().copied().filter(occurs).fold(Legend::new(), |legend, outcome| {
        let colour = match outcome {
            Outcome::Open => Colour::new(245, 242, 234),
            Outcome::Hit => Colour::new(30, 27, 46),
            Outcome::Miss => Colour::new(0, 134, 208),
            Outcome::FalseAlarm => Colour::new(230, 129, 0),
            _ => Colour::new(184, 182, 188),
        };
        legend.with_class(outcome.code(), outcome.label(), colour)
    })
}
