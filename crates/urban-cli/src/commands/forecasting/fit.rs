use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::Content;
use urban_growth::prelude::*;

use super::models::{FitFlags, candidates};
use super::study::StudyFlags;
use super::summary;
use crate::failure::Result;
use crate::flags::{Global, SeedFlag};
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
        let families = self.fit.families(self.study.has_drivers())?;
        let (study, seed) = (self.study.read(global)?, self.seed.get());
        let writer =
            study.layers.writer(Provenance::new("fit").with("flags", self).with_seed(seed));
        self.out.iter().try_for_each(|path| writer.check(path, Content::Stored))?;

        let candidates = candidates(&families, &study.drivers)?;
        let fitted = self.fit.fitter(&Bar::new("models")).fit(&study.record, &candidates, seed)?;
        self.out.iter().try_for_each(|path| writer.stored(path, &fitted))?;
        let report = summary::fit(&study, &fitted, true).notes(&study.notes(&fitted));
        Ok(report.value("seed", seed).outputs(self.out.as_slice()))
    }
}
