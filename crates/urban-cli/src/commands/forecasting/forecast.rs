use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::Error;
use urban_growth::io::read_stored;
use urban_growth::morph::Hindcast;
use urban_growth::prelude::*;

use super::figures::Illustrator;
use super::folder::Folder;
use super::models::{EnsembleFlags, FitFlags, candidates};
use super::page::{self, Outlook};
use super::study::{Study, StudyFlags};
use super::summary;
use crate::failure::{Failure, Result};
use crate::flags::{Global, NamedFile, SeedFlag};
use crate::progress::Bar;
use crate::report::Report;

/// Predict where a town will grow after its last date
#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("demand").args(["add", "to"]).required(true).multiple(true))]
#[command(after_help = "\
Examples:
  urban forecast --year-built years.tif --years 1990,2000,2015 --to 2035 --out forecast
  urban forecast --map 2015=c.tif --fitted model.toml --add 2000 --future-exclude belt.tif")]
pub(crate) struct Forecast {
    /// Build this many cells or lots [default: the recent pace, kept until --to]
    #[arg(long, value_name = "N")]
    add: Option<usize>,
    /// The year of the forecast
    #[arg(long, value_name = "YEAR")]
    to: Option<i32>,
    /// Use this file of `urban fit`, with the same drivers [default: fit afresh]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["models", "best"])]
    fitted: Option<PathBuf>,
    /// Folder for report.html, the predicted maps and the model; it is made if it is missing
    #[arg(long, short, value_name = "DIR")]
    #[serde(skip)]
    out: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    /// Land that is barred from now on: a raster or polygons. May be repeated
    #[arg(long, help_heading = "Scenario", value_name = "FILE")]
    future_exclude: Vec<PathBuf>,
    /// Replace a driver from now on by a file of the same kind. May be repeated
    #[arg(long, help_heading = "Scenario", value_name = "NAME=FILE")]
    future_driver: Vec<NamedFile>,
    #[command(flatten)]
    study: StudyFlags,
    #[command(flatten)]
    fit: FitFlags,
    #[command(flatten)]
    ensemble: EnsembleFlags,
}

impl Forecast {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let stored: Option<FittedModel> = self.fitted.as_ref().map(read_stored).transpose()?;
        let mut families = self.fit.families(self.study.has_drivers())?;
        families
            .retain(|family| stored.as_ref().is_none_or(|it| it.member(family.name()).is_some()));
        let (mut study, seed) = (self.study.read(global)?, self.seed.get());
        let barred = self.future_exclude.iter().map(|path| study.layers.mask(path));
        let barred = barred.collect::<Result<Vec<_>>>()?;
        let future =
            candidates(&families, &self.study.changed_drivers(&mut study, &self.future_driver)?)?;
        let (past, demand) = (candidates(&families, &study.drivers)?, self.demand(&study.record)?);

        let record = Provenance::new("forecast").with("flags", self).with_seed(seed);
        let bar = Bar::new("models, then runs");
        let (fitter, forecaster) = (self.fit.fitter(&bar), self.ensemble.forecaster(&bar)?);
        let open =
            |path| Folder::open(path, study.layers.writer(record.clone()).protecting(&self.fitted));
        let folder = self.out.as_deref().map(open).transpose()?;

        let fitted = stored.map_or_else(|| fitter.fit(&study.record, &past, seed), Ok)?;
        let scenario = barred.iter().fold(forecaster.clone(), Forecaster::excluding);
        let forecast = scenario.with_scenario(&future).forecast(
            &fitted,
            &study.record,
            &past,
            demand,
            seed,
        )?;
        let hindcaster =
            Hindcaster::new().with_fitter(fitter).with_forecaster(forecaster.with_samples(0)?);
        let (test, trust) = self.test(&hindcaster, &study, &past)?;

        let mut outputs = Vec::new();
        if let Some(mut folder) = folder {
            folder.prediction(&study, &forecast, self.to)?;
            folder.model(&fitted)?;
            let outlook = Outlook {
                fitted: &fitted,
                forecast: &forecast,
                year: self.to,
                premises: self.premises(),
                test: test.as_ref(),
                trust: &trust,
            };
            outputs = folder.close(&page::forecast(&study, &outlook, Illustrator(&record))?)?;
        }
        Ok(summary::fit(&study, &fitted, false)
            .value("predicted_year", self.to)
            .quantity("demand", demand, study.sites())
            .value("steps", forecast.steps)
            .json(
                "hindcast",
                test.map(|test| summary::scores(Report::default(), &test).into_object()),
            )
            .sentences("verdict", "verdict", &trust)
            .notes(&study.notes(&fitted))
            .value("seed", seed)
            .outputs(&outputs))
    }

    fn demand(&self, record: &Record) -> Result<usize> {
        let last = record.last().year;
        match (self.add, self.to) {
            (_, Some(year)) if year <= last => {
                Err(Failure::new(format!("--to {year} is not after the last date, {last}")))
            }
            (Some(sites), _) => Ok(sites),
            (None, year) => record
                .extrapolate(year.unwrap_or(last))
                .map_err(|error| Failure::from(error).with_hint("give the demand with --add")),
        }
    }

    /// A hindcast of the last date, if the record allows one, and what it says of the forecast.
    fn test(
        &self,
        hindcaster: &Hindcaster<'_>,
        study: &Study,
        candidates: &[Candidate<'_>],
    ) -> Result<(Option<Hindcast>, Vec<String>)> {
        match hindcaster.hindcast(&study.record, candidates, self.seed.get()) {
            Ok(test) => {
                let (years, last) = (summary::years_of(&test.fitted), study.record.last().year);
                let opening = format!(
                    "As a test, the same models were fitted afresh on {years}, and asked to predict {last}, with this result."
                );
                let trust = [vec![opening], test.verdict()].concat();
                Ok((Some(test), trust))
            }
            Err(Error::BadRecord { reason }) => {
                Ok((None, vec![format!("This forecast is untested: {reason}.")]))
            }
            Err(error) => Err(error.into()),
        }
    }

    fn premises(&self) -> Vec<String> {
        let amount = match self.add {
            Some(_) => "The amount of growth was given.",
            None => "The amount of growth keeps the recent pace.",
        };
        let barred = self
            .future_exclude
            .iter()
            .map(|path| format!("The land of {} is barred from now on.", path.display()));
        let changed = self
            .future_driver
            .iter()
            .map(|it| format!("The driver \"{}\" changes to {}.", it.name, it.file.display()));
        [amount.to_owned()].into_iter().chain(barred).chain(changed).collect()
    }
}
