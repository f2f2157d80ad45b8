use std::path::PathBuf;

use clap::{ArgGroup, Args};
use urban_growth::prelude::*;

use crate::failure::Result;
use crate::flags::{DateFlags, Global, SeedFlag, length};
use crate::progress::Bar;
use crate::report::Report;

/// Estimate α, the decay of a town's correlation, from one map or from dated maps
#[derive(Debug, Args)]
#[command(group = ArgGroup::new("source").args(["file", "maps", "year_built"]).required(true))]
#[command(after_help = "\
Examples:
  urban alpha urban_2000.tif
  urban alpha --map 1985=urban_1985.tif --map 2000=urban_2000.tif

One map is supposed to follow the gradient model, and dated maps the density model.")]
pub(crate) struct Alpha {
    /// One map of the town
    #[arg(value_name = "MAP", conflicts_with_all = ["years", "range", "steps", "redraw"])]
    file: Option<PathBuf>,
    #[command(flatten)]
    dates: DateFlags,
    /// With dated maps, the density model's range, which `urban fit` estimates
    #[arg(long, value_name = "LENGTH", value_parser = length, default_value_t = Density::default().range())]
    range: Length,
    /// With dated maps, the steps that the model took from each to the next, if you know them
    /// [default: allow for 1 to about 30 in all]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// With dated maps, suppose that each step drew a new field
    #[arg(long)]
    redraw: bool,
    /// Towns to simulate at each of 13 values of α
    #[arg(long, value_name = "N", default_value_t = 40)]
    runs: usize,
    #[command(flatten)]
    seed: SeedFlag,
}

impl Alpha {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let (bar, seed) = (Bar::new("values of α"), self.seed.get());
        let estimator = CorrelationEstimator::new().with_runs(self.runs)?.observed_by(&bar);
        let estimator = self
            .steps
            .into_iter()
            .try_fold(estimator, CorrelationEstimator::with_steps_between_maps)?;
        let (model, estimate, notes) = match &self.file {
            Some(path) => {
                let area = self.dates.reading.reader(global).read(path)?;
                ("gradient", estimator.of_map(area.map(), seed)?, area.notes().to_vec())
            }
            None => {
                let (density, read) = (Density::new(self.range)?, self.dates.study(global).read()?);
                let model =
                    |field| density.clone().with_noise(Noise::new(field).with_redraw(self.redraw));
                (
                    "density",
                    estimator.of_history(&read.history()?, model, seed)?,
                    read.notes().into(),
                )
            }
        };
        Ok(Report::default()
            .value("estimate", estimate.to_string())
            .json("alpha", estimate.correlation_decay)
            .json("lower", estimate.lower)
            .json("upper", estimate.upper)
            .json("is_consistent", estimate.is_consistent)
            .value("supposed_model", model)
            .notes(&notes)
            .value("seed", seed))
    }
}
