use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;

use super::figures::Illustrator;
use super::folder::Folder;
use super::models::{EnsembleFlags, FitFlags, candidates};
use super::study::StudyFlags;
use super::{page, summary};
use crate::failure::Result;
use crate::flags::{Global, SeedFlag};
use crate::progress::Bar;
use crate::report::{Report, optional};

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
        let families = self.fit.families(self.study.has_drivers())?;
        let (study, seed) = (self.study.read(global)?, self.seed.get());
        let record = Provenance::new("hindcast").with("flags", self).with_seed(seed);
        let bar = Bar::new("models, then runs");
        let hindcaster = Hindcaster::new()
            .with_fitter(self.fit.fitter(&bar))
            .with_forecaster(self.ensemble.forecaster(&bar)?);
        let open = |path| Folder::open(path, study.layers.writer(record.clone()));
        let folder = self.out.as_deref().map(open).transpose()?;

        let hindcast =
            hindcaster.hindcast(&study.record, &candidates(&families, &study.drivers)?, seed)?;
        let (year, mut outputs) = (study.record.last().year, Vec::new());
        if let Some(mut folder) = folder {
            folder.prediction(&study, &hindcast.forecast, Some(year))?;
            folder.model(&hindcast.fitted)?;
            outputs = folder.close(&page::hindcast(&study, &hindcast, Illustrator(&record))?)?;
        }

        let report = summary::fit(&study, &hindcast.fitted, false)
            .value("predicted_year", year)
            .quantity("demand", hindcast.forecast.demand, study.sites())
            .value("steps", hindcast.forecast.steps);
        let beside = |measure: fn(&Form) -> Option<f64>| {
            let (sample, real) = (hindcast.sample_forms.first()?, &hindcast.real_form);
            Some(format!(
                "{} in a realisation, {} in reality",
                optional(measure(sample)),
                optional(measure(real))
            ))
        };
        Ok(summary::scores(report, &hindcast)
            .line("clusters", beside(|form| Some(form.indicators.components as f64)))
            .line("Moran's index", beside(|form| form.indicators.moran))
            .json("comparison", &hindcast.comparison)
            .json("real_form", hindcast.real_form)
            .json("sample_forms", &hindcast.sample_forms)
            .json("backward_forward", &hindcast.backward_forward)
            .sentences("verdict", "verdict", &hindcast.verdict())
            .notes(&study.notes(&hindcast.fitted))
            .value("seed", seed)
            .outputs(&outputs))
    }
}
