use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;

use super::models::FitFlags;
use super::study::StudyFlags;
use super::summary;
use crate::failure::Result;
use crate::flags::{Global, SeedFlag, outputs};
use crate::progress::Bar;
use crate::report::Report;

/// Fit the growth models to a town's history, and weight them by their skill
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Example:
  urban fit --map 1985=a.tif --map 2000=b.tif --driver slope.tif --out model.toml")]
pub(crate) struct Fit {
    /// Write the fitted model, for `urban forecast --fitted`: .toml
    #[arg(long, short, value_name = "FILE")]
    #[serde(skip)]
    out: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    #[command(flatten)]
    study: StudyFlags,
    #[command(flatten)]
    fit: FitFlags,
}

impl Fit {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let (study, seed) = (self.fit.apply(self.study.study(global)?), self.seed.get());
        let (record, bar) = (Provenance::new("fit").with("flags", self), Bar::new("models"));
        let found = study.fit(&outputs(record, &self.out).observed_by(&bar), seed)?;
        let report = summary::fit(&found.evidence, &found.fitted, true).notes(&found.notes);
        Ok(report.value("seed", seed).outputs(&self.out))
    }
}
