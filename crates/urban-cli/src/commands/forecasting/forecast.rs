use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::io::read_stored;
use urban_growth::morph::Headcount;
use urban_growth::prelude::*;
use urban_growth::study::{Outlook, ZoneForecast};

use super::addition::Addition;
use super::models::{EnsembleFlags, FitFlags};
use super::study::StudyFlags;
use super::summary;
use crate::failure::{Failure, Result};
use crate::flags::{Global, NamedFile, SeedFlag, ZoneFlags, headcount, outputs};
use crate::progress::Bar;
use crate::report::Report;

/// Predict where a town will grow after its last date
#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("demand").args(["add", "to"]).required(true).multiple(true))]
#[command(after_help = "\
Examples:
  urban forecast --year-built years.tif --years 1990,2000,2015 --to 2035 --out forecast
  urban forecast --map 2015=c.tif --fitted model.toml --add 2000 --future-exclude belt.tif
  urban forecast --map 2000=b.tif --map 2015=c.tif --zones wards.tif --add 1=40,2=360")]
pub(crate) struct Forecast {
    /// Build this many cells or lots, or with --zones so many in each, as in 1=40,2=360 [default:
    /// the record's pace, kept until --to]
    #[arg(long, value_name = "N|ZONE=N,…")]
    add: Option<Addition>,
    /// The year of the forecast
    #[arg(long, value_name = "YEAR")]
    to: Option<i32>,
    /// Take the amount from the number of people, past and future. Give it for two years or more
    #[arg(long, value_name = "YEAR=COUNT", value_parser = headcount, conflicts_with = "add")]
    population: Vec<Headcount>,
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
    /// A raster that multiplies the odds of building from now on; 0 bars the land. May be repeated
    #[arg(long, help_heading = "Scenario", value_name = "FILE")]
    future_weight: Vec<PathBuf>,
    /// Replace a driver from now on by a file of the same kind. May be repeated
    #[arg(long, help_heading = "Scenario", value_name = "NAME=FILE")]
    future_driver: Vec<NamedFile>,
    #[command(flatten)]
    zones: ZoneFlags,
    #[command(flatten)]
    study: StudyFlags,
    #[command(flatten)]
    fit: FitFlags,
    #[command(flatten)]
    ensemble: EnsembleFlags,
}

impl Forecast {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let outlook = self.outlook()?;
        let study = self.ensemble.apply(self.fit.apply(self.study.study(global)?))?;
        let (record, seed) = (Provenance::new("forecast").with("flags", self), self.seed.get());
        let bar = Bar::new("models, then runs");
        let outputs = outputs(record, &self.out).protecting(&self.fitted).observed_by(&bar);
        let found = study.forecast(&outlook, &outputs, seed)?;
        let zone = |it: &ZoneForecast| {
            let text = format!(
                "{:.0} expected, {} in the consensus, of {} vacant",
                it.expected, it.predicted, it.vacant
            );
            Report::default()
                .line(&format!("  zone {}", it.zone), text)
                .json("zone", &it.zone)
                .json("built", it.built)
                .json("vacant", it.vacant)
                .json("predicted", it.predicted)
                .json("expected", it.expected)
        };
        let scores = |test| summary::scores(Report::default(), test).into_object();
        Ok(summary::fit(&found.evidence, &found.fitted, false)
            .value("predicted_year", found.year)
            .quantity("demand", found.forecast.demand, found.evidence.sites())
            .line(
                "  90% interval",
                found.amount.as_ref().map(|it| format!("{} to {}", it.low, it.high)),
            )
            .json("demand_interval", found.amount.as_ref().map(|it| [it.low, it.high]))
            .value("steps", found.forecast.steps)
            .list("zones", found.zones.iter().map(zone))
            .json("hindcast", found.test.as_ref().map(scores))
            .sentences("verdict", "verdict", &found.verdict)
            .notes(&found.notes)
            .value("seed", seed)
            .outputs(&found.written))
    }

    fn outlook(&self) -> Result<Outlook> {
        let outlook = match (&self.add, self.zones.file()) {
            (Some(Addition::ByZone(demands)), Some(zones)) => {
                Outlook::adding_by_zone(zones, demands.clone())
            }
            (Some(Addition::ByZone(_)), None) => {
                return Err(Failure::new("--add names zones, but there are none")
                    .with_hint("give them with --zones FILE"));
            }
            (Some(Addition::Whole(sites)), _) => Outlook::adding(*sites),
            (None, _) => Outlook::to(self.to.unwrap_or_default()),
        };
        let outlook = self.to.into_iter().fold(outlook, Outlook::by);
        let outlook = self.zones.file().into_iter().fold(outlook, Outlook::with_zones);
        let outlook = self.future_weight.iter().fold(outlook, Outlook::weighted_by);
        let outlook = outlook.with_population(self.population.iter().copied());
        let outlook = self.future_exclude.iter().fold(outlook, Outlook::excluding);
        let changes = self.future_driver.iter();
        let outlook = changes.fold(outlook, |outlook, it| outlook.changing(&it.name, &it.file));
        let fitted = self.fitted.as_ref().map(read_stored).transpose()?;
        Ok(fitted.into_iter().fold(outlook, Outlook::with_fitted))
    }
}
