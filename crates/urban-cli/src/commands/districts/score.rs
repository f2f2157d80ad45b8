use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::read_stored;
use urban_growth::morph::{Scoreboard, TargetFit};
use urban_growth::prelude::*;
use urban_growth::study::{DistrictScore, Product, SweepScore, rounded};

use super::subject::distance_at;
use crate::failure::Result;
use crate::flags::outputs;
use crate::progress::Bar;
use crate::report::Report;

/// Score sweeps against real districts: distance to each class, steadiness and coverage
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Example:
  urban districts score blocks.csv sgm.csv --typology types.toml --real europe.csv --plot cloud.png")]
pub(crate) struct Score {
    /// Files from `urban districts sweep`
    #[arg(value_name = "SWEEP", required = true)]
    sweeps: Vec<PathBuf>,
    /// A typology from `urban districts typology --save`
    #[arg(long, value_name = "FILE")]
    typology: PathBuf,
    /// Table of the real districts
    #[arg(long, value_name = "FILE")]
    real: PathBuf,
    /// A real district is covered once a run falls this near it, in the typology's components
    #[arg(long, value_name = "R", default_value_t = Scoreboard::DEFAULT_RADIUS)]
    radius: f64,
    /// Plot the real districts and each point's first run: .png or .svg
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    plot: Option<PathBuf>,
}

impl Score {
    pub(super) fn run(&self) -> Result<Report> {
        let job = DistrictScore::new(read_stored(&self.typology)?, &self.real);
        let bar = Bar::new("points");
        let outputs = outputs(Provenance::new("districts score").with("flags", self), [])
            .with(Product::DistrictCloud, &self.plot)
            .protecting([&self.typology])
            .observed_by(&bar);
        let found = job.with_radius(self.radius).run(&self.sweeps, &outputs)?;
        Ok(Report::default()
            .value("rows", found.rows)
            .value("districts", found.districts)
            .notes(&found.notes)
            .list("sweeps", found.sweeps.iter().map(describe))
            .value("joint_coverage", found.joint_coverage)
            .outputs(outputs.paths()))
    }
}

fn describe(score: &SweepScore) -> Report {
    let SweepScore { name, design, nearest, sharpe_ratios, coverage, .. } = score;
    let mut report = Report::default().value("experiment", name);
    let text = |it: &TargetFit| distance_at(it.distance, design.parameters(), &it.values);
    for (class, fit) in nearest.iter().enumerate() {
        report = report.line(&format!("  distance to class {}", class + 1), fit.as_ref().map(text));
    }
    for ratio in sharpe_ratios {
        let text = |(median, least)| format!("median {median:.1}, least {least:.1}");
        let label = format!("  Sharpe ratio of {}", ratio.output);
        report = report.line(&label, ratio.median.zip(ratio.min).map(text));
    }
    report
        .line("  coverage", coverage.map(rounded))
        .json("parameters", Vec::from_iter(design.parameters().iter().map(|it| &it.name)))
        .json("nearest", nearest)
        .json("sharpe_ratios", sharpe_ratios)
        .json("coverage", coverage)
}
