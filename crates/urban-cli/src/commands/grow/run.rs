//! What all models share: the start, the demand, the run and its outputs.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::Shard;
use urban_growth::prelude::*;
use urban_growth::study::{EnsembleReport, GrowthReport, MapReader, Outputs, StudyArea, rounded};

use crate::failure::Result;
use crate::flags::{Global, MapFlags, OutFlag, SeedFlag, metres, outputs, shard};
use crate::progress::Bar;
use crate::report::Report;

/// The flags of one model.
pub(super) trait ModelFlags: Args + Serialize {
    const NAME: &'static str;
    type Model: GrowthModel;

    /// The model, with any layers that it needs read through `town`.
    fn model(&self, town: &mut StudyArea) -> Result<Self::Model>;

    /// `reader`, told of those layers.
    fn announce(&self, reader: MapReader) -> MapReader {
        reader
    }

    /// The square that `--size` starts from.
    fn start(&self, shape: Shape) -> BuiltMap {
        BuiltMap::central_cell(shape)
    }

    fn grow(
        &self,
        model: &Self::Model,
        town: &StudyArea,
        demand: Demand,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<GrowthReport> {
        Ok(town.grow(model, demand, outputs, seed)?)
    }
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Growth<M: Args> {
    #[command(flatten, next_help_heading = "Start")]
    pub(super) start: Start,
    #[command(flatten, next_help_heading = "Run")]
    pub(super) amount: Amount,
    #[command(flatten)]
    pub(super) seed: SeedFlag,
    #[command(flatten)]
    pub(super) out: OutFlag,
    #[command(flatten, next_help_heading = "Model")]
    pub(super) flags: M,
}

#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("origin").args(["from", "size"]).required(true))]
pub(super) struct Start {
    /// Start from this GeoTIFF or ASCII grid
    #[arg(long, value_name = "MAP")]
    pub(super) from: Option<PathBuf>,
    /// Start from one cell in the middle of a square with this side, in cells
    #[arg(long, value_name = "N", conflicts_with = "reading")]
    size: Option<usize>,
    /// Side of a cell of that square
    #[arg(long, value_name = "METRES", value_parser = metres)]
    #[arg(default_value_t = 1.0, conflicts_with = "from")]
    cell_size: f64,
    #[command(flatten)]
    #[serde(flatten)]
    pub(super) map: MapFlags,
}

impl Start {
    /// The grid of `--size`.
    pub(super) fn square(&self, global: &Global) -> Result<Frame> {
        let shape = global.square(self.size.unwrap_or_default())?;
        Ok(Frame::local(shape, CellSize::square(self.cell_size)?))
    }
}

#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("demand").args(["add", "steps"]).required(true).multiple(true))]
pub(super) struct Amount {
    /// Build exactly this many cells
    #[arg(long, value_name = "CELLS")]
    add: Option<usize>,
    /// Steps to spread them over [default: 10]. Without --add, steps at the model's own pace
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// Run this many times, and write each cell's probability of being built, from 0 to 1
    #[arg(long, value_name = "N")]
    pub(super) runs: Option<usize>,
    /// Do only part I of N of those runs, counted from 1. `urban grow merge` joins the parts
    #[arg(long, value_name = "I/N", requires = "runs", value_parser = shard)]
    #[serde(skip)]
    pub(super) shard: Option<Shard>,
}

impl Amount {
    /// The demand, with `usual` in place of a missing `--add`.
    pub(super) fn demand_or(&self, usual: Demand) -> Demand {
        self.steps.into_iter().fold(self.add.map_or(usual, Demand::cells), Demand::in_steps)
    }

    pub(super) fn bar(&self) -> Bar {
        Bar::new(match (self.runs, self.add, self.steps) {
            (Some(_), ..) => "runs",
            (None, None, Some(_)) => "steps",
            _ => "cells",
        })
    }
}

impl<M: ModelFlags> Growth<M> {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        self.run_into(self.outputs(&self.flags), global)
    }

    pub(super) fn run_into(&self, outputs: Outputs<'_>, global: &Global) -> Result<Report> {
        let mut town = match &self.start.from {
            Some(path) => self.flags.announce(self.start.map.reader(global)).read(path)?,
            None => {
                let frame = self.start.square(global)?;
                self.flags.start(frame.shape()).with_frame(frame)?.into()
            }
        };
        let (model, bar, seed) = (self.flags.model(&mut town)?, self.amount.bar(), self.seed.get());
        let (demand, outputs) =
            (self.amount.demand_or(Demand::own_pace(0)), outputs.observed_by(&bar));
        let report = match (self.amount.runs, self.amount.shard) {
            (Some(runs), Some(shard)) => {
                self.many(&town.grow_shard(&model, demand.clone(), runs, shard, &outputs, seed)?)
            }
            (Some(runs), None) => {
                self.many(&town.grow_many(&model, demand.clone(), runs, &outputs, seed)?)
            }
            _ => self.once(&self.flags.grow(&model, &town, demand.clone(), &outputs, seed)?),
        };
        Ok(self.close(report, &demand, &outputs))
    }

    pub(super) fn outputs(&self, model: impl Serialize) -> Outputs<'static> {
        let record = Provenance::new(format!("grow {}", M::NAME))
            .with("model", model)
            .with("start", &self.start)
            .with("demand", &self.amount);
        outputs(record, &self.out.paths)
    }

    pub(super) fn many(&self, grown: &EnsembleReport) -> Report {
        let report = Report::default().value("model", M::NAME).grid(grown.probability.frame());
        let report = match self.amount.runs.zip(self.amount.shard) {
            Some((runs, shard)) => {
                report.value("shard", shard.to_string()).value("runs", shard.points_of(runs).len())
            }
            None => report.value("runs", self.amount.runs),
        };
        report
            .value("start_cells", grown.start_cells)
            .value("mean_built_cells", grown.mean_built_cells)
            .notes(&grown.notes)
    }

    pub(super) fn once(&self, grown: &GrowthReport) -> Report {
        let (map, added) = (grown.history.last(), grown.history.added_count());
        Report::default()
            .value("model", M::NAME)
            .grid(map.frame())
            .value("start_cells", grown.start_cells)
            .line("added cells", format!("{added} ({} km²)", rounded(grown.added_km2)))
            .json("added_cells", added)
            .json("added_km2", grown.added_km2)
            .value("built_cells", map.built_count())
            .value("vacant_cells", map.vacant_count())
            .notes(&grown.notes)
    }

    pub(super) fn close(&self, report: Report, demand: &Demand, outputs: &Outputs<'_>) -> Report {
        let report = report.value("steps", demand.step_count()).value("seed", self.seed.get());
        report.outputs(outputs.paths())
    }
}
