use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::read_stored;
use urban_growth::morph::PatternSpace;
use urban_growth::prelude::*;
use urban_growth::study::{DistrictExploration, Product};

use super::subject::{NamedRange, SubjectFlags, named_range};
use crate::failure::Result;
use crate::flags::{Global, SeedFlag, outputs};
use crate::progress::Bar;
use crate::report::Report;

/// Map all the forms that a generator can make, beside a hypercube of as many runs
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Examples:
  urban districts explore blocks --out patterns.csv --plot patterns.png
  urban districts explore sgm --typology types.toml --real europe.csv --out patterns.csv

Without --axis or --typology, the axes are density, moran and mean_distance.")]
pub(crate) struct Explore {
    #[command(flatten)]
    #[serde(flatten)]
    subject: SubjectFlags,
    /// Tell forms apart by this indicator, over this range. May be repeated
    #[arg(long, value_name = "NAME=LOW:HIGH", value_parser = named_range)]
    axis: Vec<NamedRange>,
    /// Tell them apart by the components of a typology from `urban districts typology --save`
    #[arg(long, value_name = "FILE", conflicts_with = "axis")]
    typology: Option<PathBuf>,
    /// Parts that each axis is cut into [default: as many as make about 10,000 cells]
    #[arg(long, value_name = "N")]
    bins: Option<usize>,
    /// Runs for the search, and as many for the hypercube
    #[arg(long, value_name = "N", default_value_t = DistrictExploration::DEFAULT_RUNS)]
    runs: usize,
    /// Also count the real districts of this table that are reached
    #[arg(long, value_name = "FILE")]
    real: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    /// Write each pattern with the seed and parameters that make it: .csv
    #[arg(long, short, value_name = "FILE")]
    #[serde(skip)]
    out: PathBuf,
    /// Plot the patterns on the first two axes: .png or .svg
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    plot: Option<PathBuf>,
}

impl Explore {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        let (experiment, space) = (self.subject.experiment(global)?, self.space()?);
        let (bar, seed) = (Bar::new("runs"), self.seed.get());
        let outputs =
            outputs(Provenance::new("districts explore").with("flags", self), [&self.out])
                .with(Product::DistrictCloud, &self.plot)
                .protecting(&self.typology)
                .observed_by(&bar);
        let job = DistrictExploration::new(space.clone()).with_runs(self.runs);
        let job = self.real.iter().fold(job, DistrictExploration::beside_real);
        let found = job.run(&experiment, &outputs, seed)?;
        Ok(Report::default()
            .value("experiment", experiment.name())
            .line("axes", space.axes().join(", "))
            .json("axes", space.axes())
            .value("cells", space.cell_count())
            .value("runs", self.runs)
            .value("patterns", found.explored.patterns.len())
            .value("share", found.explored.share)
            .value("coverage", found.coverage)
            .value("hypercube_patterns", found.hypercube.patterns.len())
            .value("hypercube_share", found.hypercube.share)
            .value("hypercube_coverage", found.hypercube_coverage)
            .value("seed", seed)
            .notes(&found.notes)
            .outputs(outputs.paths()))
    }

    fn space(&self) -> Result<PatternSpace> {
        let space = match (&self.typology, &self.axis[..]) {
            (Some(path), _) => PatternSpace::of_typology(&read_stored(path)?),
            (None, []) => PatternSpace::default(),
            (None, axes) => {
                PatternSpace::of_outputs(axes.iter().map(|it| (&it.name, it.range.clone())))?
            }
        };
        Ok(self.bins.into_iter().try_fold(space, PatternSpace::with_bins)?)
    }
}
