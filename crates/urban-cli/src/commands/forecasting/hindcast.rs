use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::{HindcastReport, rounded};

use super::models::{EnsembleFlags, FitFlags};
use super::study::StudyFlags;
use super::summary;
use crate::failure::Result;
use crate::flags::{Global, SeedFlag, outputs};
use crate::progress::Bar;
use crate::report::Report;

/// Fit on all dates but the last, predict the last, and score the prediction beside baselines
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Examples:
  urban hindcast --map 1985=a.tif --map 2000=b.tif --map 2015=c.tif --driver slope.tif
  urban hindcast --year-built years.tif --years 1990,2000,2015 --out hindcast
  urban hindcast --lots lots.geojson --year-field year_built --years 1930,1950,1970")]
pub(crate) struct Hindcast {
    /// Folder for report.html, the predicted maps and the model; it is made if it is missing
    #[arg(long, short, value_name = "DIR")]
    #[serde(skip)]
    out: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    #[command(flatten)]
    study: StudyFlags,
    #[command(flatten)]
    fit: FitFlags,
    #[command(flatten)]
    ensemble: EnsembleFlags,
}

impl Hindcast {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let study = self.ensemble.apply(self.fit.apply(self.study.study(global)?))?;
        let (record, seed) = (Provenance::new("hindcast").with("flags", self), self.seed.get());
        let bar = Bar::new("models, then runs");
        let HindcastReport { evidence, hindcast, notes, written, .. } =
            study.hindcast(&outputs(record, &self.out).observed_by(&bar), seed)?;

        let report = summary::fit(&evidence, &hindcast.fitted, false)
            .value("predicted_year", evidence.record().last().year)
            .quantity("demand", hindcast.forecast.demand, evidence.sites())
            .value("steps", hindcast.forecast.steps);
        let beside = |measure: fn(&Form) -> Option<f64>| {
            let sample = rounded(measure(hindcast.sample_forms.first()?));
            let real = rounded(measure(&hindcast.real_form));
            Some(format!("{sample} in a realisation, {real} in reality"))
        };
        Ok(summary::scores(report, &hindcast)
            .line("clusters", beside(|form| Some(form.indicators.components as f64)))
            .line("Moran's index", beside(|form| form.indicators.moran))
            .json("comparison", &hindcast.comparison)
            .json("real_form", hindcast.real_form)
            .json("sample_forms", &hindcast.sample_forms)
            .json("backward_forward", &hindcast.backward_forward)
            .sentences("verdict", "verdict", &hindcast.verdict())
            .notes(&notes)
            .value("seed", seed)
            .outputs(written))
    }
}
