use std::path::PathBuf;

use clap::Args;
use urban_growth::io::merge_sweeps;
use urban_growth::prelude::*;
use urban_growth::study::{rounded, sweep_to_file};
use urban_growth::{Shard, SweepDesign};

use super::subject::SubjectFlags;
use crate::failure::Result;
use crate::flags::{Global, SeedFlag, shard};
use crate::progress::Bar;
use crate::report::Report;

/// Run a generator over a Latin hypercube, and write each run's indicators
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  urban districts sweep blocks --points 10000 --repetitions 100 --out blocks.csv
  urban districts sweep sgm --vary built_share=0.1:0.4 --shard 2/8 --out sgm-2.csv

After an interruption, the same command goes on from where it stopped.")]
pub(crate) struct Survey {
    #[command(flatten)]
    subject: SubjectFlags,
    /// Points of the hypercube
    #[arg(long, value_name = "N", default_value_t = 1000)]
    points: usize,
    /// Runs at each point
    #[arg(long, value_name = "N", default_value_t = 10)]
    repetitions: usize,
    /// Run only part I of N, counted from 1
    #[arg(long, value_name = "I/N", default_value = "1/1", value_parser = shard)]
    shard: Shard,
    #[command(flatten)]
    seed: SeedFlag,
    /// File to write: .csv
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
}

impl Survey {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        let experiment = self.subject.experiment(global)?;
        let sweep = Sweep::new(&experiment, self.points, self.repetitions, self.seed.get())?;
        let done = sweep_to_file(&sweep, self.shard, &self.out, &Bar::new("points"))?;
        Ok(describe(sweep.design())
            .value("shard", self.shard.to_string())
            .value("runs", done.runs)
            .value("resumed_runs", done.resumed_runs)
            .outputs([&self.out]))
    }
}

/// Join the shards of a sweep into the file that one unsharded run writes
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  urban districts merge shards/*.csv --out blocks.csv")]
pub(crate) struct Merge {
    /// Every shard, in any order
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,
    /// File to write: .csv
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
}

impl Merge {
    pub(super) fn run(&self) -> Result<Report> {
        let design = merge_sweeps(&self.shards, &self.out)?;
        Ok(describe(&design)
            .value("shards", self.shards.len())
            .value("runs", design.point_count() * design.repetitions())
            .outputs([&self.out]))
    }
}

fn describe(design: &SweepDesign) -> Report {
    let report = Report::default().value("experiment", design.experiment());
    let report = design.parameters().iter().fold(report, |report, parameter| {
        let [low, high] = [parameter.range.start(), parameter.range.end()].map(|&end| rounded(end));
        let range = format!("{low} to {high} {}", parameter.unit);
        report.line(&format!("  {}", parameter.name), range.trim_end().to_owned())
    });
    report
        .json("parameters", design.parameters())
        .value("points", design.point_count())
        .value("repetitions", design.repetitions())
        .value("seed", design.seed())
}
