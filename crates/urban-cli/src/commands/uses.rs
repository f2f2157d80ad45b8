//! `urban uses`: fitting, testing and projecting several land uses at once.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{ArgGroup, Args, Subcommand};
use serde::Serialize;
use urban_growth::io::{Classes, read_stored};
use urban_growth::mrf::{ChangeScore, Role, TransitionCounts};
use urban_growth::prelude::*;
use urban_growth::study::{LandUseOutlook, LandUseReport, LandUseStudy, rounded};

use crate::failure::Result;
use crate::flags::{
    DatedFile, DriverFlags, Global, MapFlags, NamedFile, SeedFlag, dated_file, outputs,
};
use crate::progress::Bar;
use crate::report::Report;

/// Learn how several land uses attract and repel each other, and project them all
#[derive(Debug, Subcommand)]
#[command(after_help = "\
Examples:
  urban uses hindcast --map 2000=a.tif --map 2006=b.tif --map 2012=c.tif --out test
  urban uses forecast --map 2006=b.tif --map 2012=c.tif --to 2030 --out forecast")]
pub(crate) enum Uses {
    Fit(Fit),
    Hindcast(Hindcast),
    Forecast(Forecast),
}

/// Fit the random field to maps of land use at two dates or more
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Examples:
  urban uses fit --map 2000=a.tif --map 2006=b.tif --class forest=311-313 --out fit
  urban grow mrf --scenario fit/model.toml --from b.tif --out grown.tif")]
pub(crate) struct Fit {
    #[command(flatten)]
    #[serde(flatten)]
    study: StudyFlags,
}

/// Fit on all dates but the last, place the last period's changes, and score them
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Example:
  urban uses hindcast --map 2000=a.tif --map 2006=b.tif --map 2012=c.tif --driver slope.tif --out test")]
pub(crate) struct Hindcast {
    /// Test this model.toml, with its classes and the same drivers [default: fit afresh]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["classes", "fixed"])]
    fitted: Option<PathBuf>,
    /// Single realisations to keep
    #[arg(long, value_name = "N", default_value_t = 4)]
    samples: usize,
    #[command(flatten)]
    #[serde(flatten)]
    study: StudyFlags,
}

/// Predict the land uses after the last date
#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("amount").args(["to", "transitions"]).required(true).multiple(true))]
#[command(after_help = "\
Examples:
  urban uses forecast --map 2006=b.tif --map 2012=c.tif --to 2030 --out forecast
  urban uses forecast --map 2012=c.tif --fitted fit/model.toml --transitions plan.csv --out plan")]
pub(crate) struct Forecast {
    /// The year of the forecast
    #[arg(long, value_name = "YEAR")]
    to: Option<i32>,
    /// A CSV file with the columns from, to and cells [default: the record's pace, kept until --to]
    #[arg(long, value_name = "FILE")]
    transitions: Option<PathBuf>,
    /// Use this model.toml, with its classes and the same drivers [default: fit afresh]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["classes", "fixed"])]
    fitted: Option<PathBuf>,
    /// Single realisations to keep
    #[arg(long, value_name = "N", default_value_t = 4)]
    samples: usize,
    /// Land that may not change from now on: a raster or polygons. May be repeated
    #[arg(long, help_heading = "Scenario", value_name = "FILE")]
    future_exclude: Vec<PathBuf>,
    /// Replace a driver from now on by a file of the same kind. May be repeated
    #[arg(long, help_heading = "Scenario", value_name = "NAME=FILE")]
    future_driver: Vec<NamedFile>,
    #[command(flatten)]
    #[serde(flatten)]
    study: StudyFlags,
}

#[derive(Debug, Args, Serialize)]
#[command(mut_arg("built", |it| it.hide(true).conflicts_with("maps")))]
#[command(mut_arg("year", |it| it.hide(true).conflicts_with("maps")))]
#[command(mut_arg("year_codes", |it| it.hide(true).conflicts_with("maps")))]
#[command(mut_arg("exclude", |it| it.help("Land that never changes: a raster's cells that are not 0, or polygons. May be repeated")))]
struct StudyFlags {
    /// Folder for report.html, the model and any predicted maps; it is made if it is missing
    #[arg(long, short, value_name = "DIR")]
    #[serde(skip)]
    out: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    /// The land uses in one year, as in 2000=cover.tif. Repeat it for each date, in any order.
    /// FILE:2 takes the second band
    #[arg(long = "map", help_heading = "Record", value_name = "YEAR=FILE")]
    #[arg(value_parser = dated_file, required = true)]
    maps: Vec<DatedFile>,
    /// Name a class, or merge several codes into one, as in forest=311-313,324. May be repeated
    #[arg(long = "class", help_heading = "Record", value_name = "NAME=CODES")]
    classes: Vec<NamedClass>,
    /// Classes that are neither gained nor lost, by name or by code, as in water,124
    #[arg(long, help_heading = "Record", value_name = "CLASSES", value_delimiter = ',')]
    fixed: Vec<String>,
    #[command(flatten, next_help_heading = "Record")]
    #[serde(flatten)]
    reading: MapFlags,
    #[command(flatten)]
    #[serde(flatten)]
    drivers: DriverFlags,
}

#[derive(Clone, Debug, Serialize)]
struct NamedClass {
    name: String,
    codes: Classes,
}

impl FromStr for NamedClass {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parts = text.rsplit_once('=').filter(|(name, _)| !name.is_empty());
        parts
            .and_then(|(name, codes)| Some(Self { name: name.into(), codes: codes.parse().ok()? }))
            .ok_or("expected NAME=CODES, as in forest=311-313,324")
    }
}

impl StudyFlags {
    fn study(&self, global: &Global) -> LandUseStudy {
        let study = LandUseStudy::of_maps(&self.maps).with_reader(self.reading.reader(global));
        let study = self
            .classes
            .iter()
            .fold(study, |study, it| study.with_class(&it.name, it.codes.clone()));
        let study = self.fixed.iter().fold(study, LandUseStudy::with_fixed);
        self.drivers.get().fold(study, LandUseStudy::with_driver)
    }

    fn outputs<'a>(&self, job: &str, flags: impl Serialize, bar: &'a Bar) -> Outputs<'a> {
        outputs(Provenance::new(job).with("flags", flags), &self.out).observed_by(bar)
    }
}

impl Uses {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let (Self::Fit(Fit { study: flags })
        | Self::Hindcast(Hindcast { study: flags, .. })
        | Self::Forecast(Forecast { study: flags, .. })) = self;
        let (study, seed, bar) = (flags.study(global), flags.seed.get(), Bar::new("stages"));
        let found = match self {
            Self::Fit(all) => study.fit(&flags.outputs("uses fit", all, &bar), seed)?,
            Self::Hindcast(all) => {
                let outputs = flags.outputs("uses hindcast", all, &bar).protecting(&all.fitted);
                with_fitted(study, &all.fitted)?
                    .with_samples(all.samples)
                    .hindcast(&outputs, seed)?
            }
            Self::Forecast(all) => {
                let outputs = flags.outputs("uses forecast", all, &bar).protecting(&all.fitted);
                let study = with_fitted(study, &all.fitted)?;
                study.with_samples(all.samples).forecast(&all.outlook(), &outputs, seed)?
            }
        };
        Ok(summary(&found).notes(&found.notes).value("seed", seed).outputs(&found.written))
    }
}

fn with_fitted(study: LandUseStudy, path: &Option<PathBuf>) -> Result<LandUseStudy> {
    let fitted = path.as_ref().map(read_stored).transpose()?;
    Ok(fitted.into_iter().fold(study, LandUseStudy::with_fitted))
}

impl Forecast {
    fn outlook(&self) -> LandUseOutlook {
        let outlook = match &self.transitions {
            Some(path) => {
                self.to.into_iter().fold(LandUseOutlook::of_file(path), LandUseOutlook::by)
            }
            None => LandUseOutlook::to(self.to.expect("one of the two flags is required")),
        };
        let outlook = self.future_exclude.iter().fold(outlook, LandUseOutlook::excluding);
        self.future_driver.iter().fold(outlook, |outlook, it| outlook.changing(&it.name, &it.file))
    }
}

fn summary(found: &LandUseReport) -> Report {
    let (fitted, classes) = (&found.fitted, found.record.classes());
    let class = |class: &LandUse| {
        Report::default()
            .json("name", class.name())
            .json("codes", class.map_codes())
            .json("fixed", class.role() == Role::Fixed)
    };
    let name = |code: u8| classes.iter().find(|class| class.code() == code).map(LandUse::name);
    let transitions = |counts: &TransitionCounts| {
        Vec::from_iter(counts.iter().map(|it| {
            let pair = Report::default().json("from", name(it.from)).json("to", name(it.to));
            pair.json("cells", it.cells).json("ease", fitted.ease(it.from, it.to))
        }))
    };
    let mut report = Report::default()
        .value("fitted_years", fitted.years())
        .line("classes", Vec::from_iter(classes.iter().map(LandUse::name)).join(", "))
        .list("classes", classes.iter().map(class))
        .quantity("fitted_changes", fitted.transitions().total(), "cells")
        .list("fitted_transitions", transitions(fitted.transitions()))
        .value("skill", fitted.skill())
        .json("interactions", fitted.interactions())
        .json("responses", fitted.responses());
    if let Some(prediction) = &found.prediction {
        report = report
            .value("predicted_year", found.year)
            .quantity("demand", prediction.counts().total(), "cells")
            .list("transitions", transitions(prediction.counts()));
    }
    let Some(scores) = found.scores else { return report };
    let score = |it: ChangeScore| {
        Report::default().value("figure_of_merit", it.figure_of_merit()).fields(it)
    };
    let ChangeScore { hits, misses, wrong_hits, false_alarms, .. } = scores.model;
    let baselines = [("random", scores.random), ("nearest", scores.nearest)];
    let merits = baselines.map(|(name, it)| format!("{name} {}", rounded(it.figure_of_merit())));
    report
        .value("figure_of_merit", scores.model.figure_of_merit())
        .value("hits", hits)
        .value("misses", misses)
        .value("wrong_hits", wrong_hits)
        .value("false_alarms", false_alarms)
        .line("baselines", merits.join(", "))
        .json("random", score(scores.random).into_object())
        .json("nearest", score(scores.nearest).into_object())
}
