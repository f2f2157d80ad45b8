use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::Parameter;
use urban_growth::io::read_stored;
use urban_growth::prelude::*;
use urban_growth::study::{CalibratedTarget, DistrictCalibration};

use super::subject::{SubjectFlags, distance_at};
use crate::failure::Result;
use crate::flags::{Global, SeedFlag, outputs};
use crate::progress::Bar;
use crate::report::Report;

/// Find the parameters at which a generator best imitates each class, or one real district
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Examples:
  urban districts calibrate blocks --typology types.toml
  urban districts calibrate kernels --typology types.toml --real monaco.csv --row 3")]
pub(crate) struct Calibrate {
    #[command(flatten)]
    #[serde(flatten)]
    subject: SubjectFlags,
    /// A typology from `urban districts typology --save`
    #[arg(long, value_name = "FILE")]
    typology: PathBuf,
    /// Aim at one district of this table, in place of each class
    #[arg(long, value_name = "FILE", requires = "row")]
    real: Option<PathBuf>,
    /// That district's row; the one below the header is 1
    #[arg(long, value_name = "N", requires = "real")]
    row: Option<usize>,
    /// Runs to spend on each target
    #[arg(long, value_name = "N", default_value_t = DistrictCalibration::DEFAULT_RUNS)]
    runs: usize,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    /// Write each target's distance and parameters: .csv
    #[arg(long, short, value_name = "FILE")]
    #[serde(skip)]
    out: Option<PathBuf>,
}

impl Calibrate {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        let (experiment, seed) = (self.subject.experiment(global)?, self.seed.get());
        let mut job = DistrictCalibration::new(read_stored(&self.typology)?).with_runs(self.runs);
        if let (Some(table), Some(row)) = (&self.real, self.row) {
            job = job.for_district(table, row);
        }
        let bar = Bar::new("runs");
        let outputs =
            outputs(Provenance::new("districts calibrate").with("flags", self), &self.out)
                .protecting([&self.typology])
                .observed_by(&bar);
        let found = job.run(&experiment, &outputs, seed)?;
        let parameters = experiment.parameters();
        Ok(Report::default()
            .value("experiment", experiment.name())
            .json("parameters", Vec::from_iter(parameters.iter().map(|it| &it.name)))
            .list("targets", found.targets.iter().map(|it| self.describe(it, parameters)))
            .value("seed", seed)
            .notes(&found.notes)
            .outputs(outputs.paths()))
    }

    fn describe(&self, target: &CalibratedTarget, parameters: &[Parameter]) -> Report {
        let (class, best) = (target.class + 1, target.optimum.as_ref());
        let label = match self.row {
            Some(row) => format!("distance to row {row}, of class {class}"),
            None => format!("distance to class {class}"),
        };
        Report::default()
            .line(&label, best.map(|it| distance_at(it.loss, parameters, &it.values)))
            .json("class", class)
            .json("coordinates", &target.coordinates)
            .json("distance", best.map(|it| it.loss))
            .json("values", best.map(|it| &it.values))
    }
}
