//! What all models share: the start, the demand, the run and its outputs.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::Observer;
use urban_growth::io::Content;
use urban_growth::prelude::*;

use crate::failure::Result;
use crate::flags::{Global, MapFlags, Outputs, SeedFlag, Town};
use crate::progress::Bar;
use crate::report::{Report, number};

/// The flags of one model.
pub(super) trait ModelFlags: Args + Serialize {
    const NAME: &'static str;
    type Model: GrowthModel;

    /// The model, with any layers that it needs read through `town`.
    fn model(&self, town: &mut Town) -> Result<Self::Model>;

    fn simulate(&self, model: &Self::Model, task: Task<'_>) -> Result<History> {
        task.grow(model)
    }
}

/// One run, but for its model.
pub(super) struct Task<'a> {
    pub(super) map: &'a BuiltMap,
    pub(super) demand: Demand,
    pub(super) seed: Seed,
    pub(super) observer: &'a dyn Observer,
}

impl Task<'_> {
    pub(super) fn grow(self, model: &dyn GrowthModel) -> Result<History> {
        Ok(model.run(self.map, self.demand, self.seed)?.observed_by(self.observer).complete()?)
    }
}

/// A [`Growth`] of whichever model.
pub(super) trait Simulation {
    fn run(&self, global: &Global) -> Result<Report>;
    fn history(&self, global: &Global) -> Result<History>;
}

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub(super) struct Growth<M: Args> {
    #[command(flatten, next_help_heading = "Start")]
    start: Start,
    #[command(flatten, next_help_heading = "Run")]
    amount: Amount,
    #[command(flatten)]
    seed: SeedFlag,
    #[command(flatten)]
    out: Outputs,
    #[command(flatten, next_help_heading = "Model")]
    flags: M,
}

#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("origin").args(["from", "size"]).required(true))]
struct Start {
    /// Start from this GeoTIFF or ASCII grid
    #[arg(long, value_name = "MAP")]
    from: Option<PathBuf>,
    /// Start from one cell in the middle of a square with this side, in cells
    #[arg(long, value_name = "N", conflicts_with = "reading")]
    size: Option<usize>,
    /// Side of a cell of that square
    #[arg(long, value_name = "METRES", default_value_t = 1.0, conflicts_with = "from")]
    cell_size: f64,
    #[command(flatten)]
    #[serde(flatten)]
    map: MapFlags,
}

impl Start {
    fn town(&self, global: &Global) -> Result<Town> {
        if let Some(path) = &self.from {
            return self.map.read(path, global);
        }
        let shape = global.square(self.size.unwrap_or_default())?;
        let frame = Frame::local(shape, CellSize::square(self.cell_size)?);
        Ok(Town::without_file(BuiltMap::central_cell(shape).with_frame(frame)?, global))
    }
}

#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("demand").args(["add", "steps"]).required(true).multiple(true))]
struct Amount {
    /// Build exactly this many cells
    #[arg(long, value_name = "CELLS")]
    add: Option<usize>,
    /// Steps to spread them over [default: 10]. Without --add, steps at the model's own pace
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// Run this many times, and write each cell's probability of being built, from 0 to 1
    #[arg(long, value_name = "N")]
    runs: Option<usize>,
}

impl Amount {
    fn demand(&self) -> Demand {
        match (self.add, self.steps) {
            (Some(cells), Some(steps)) => Demand::cells(cells).in_steps(steps),
            (Some(cells), None) => Demand::cells(cells),
            (None, steps) => Demand::own_pace(steps.unwrap_or_default()),
        }
    }
}

impl<M: ModelFlags> Growth<M> {
    fn simulate(&self, model: &M::Model, map: &BuiltMap) -> Result<History> {
        let observer = &Bar::new(if self.amount.add.is_some() { "cells" } else { "steps" });
        let (demand, seed) = (self.amount.demand(), self.seed.get());
        self.flags.simulate(model, Task { map, demand, seed, observer })
    }

    fn writer(&self, town: &Town, content: Content) -> Result<Writer> {
        let record = Provenance::new(format!("grow {}", M::NAME))
            .with("model", &self.flags)
            .with("start", &self.start)
            .with("demand", &self.amount)
            .with_seed(self.seed.get());
        self.out.writer(record, &town.files(), content)
    }

    fn run_once(&self, model: &M::Model, town: &Town, report: Report) -> Result<Report> {
        let writer = self.writer(town, Content::History)?;
        let history = self.simulate(model, &town.map)?;
        self.out.paths.iter().try_for_each(|path| writer.history(path, &history))?;
        let (built, added) = (history.last().built_count(), history.added_count());
        let area = added as f64 * town.map.cell_size().mean_side().powi(2) / 1e6;
        Ok(report
            .value("start_cells", built - added)
            .line("added cells", format!("{added} ({} km²)", number(area)))
            .json("added_cells", added)
            .json("added_km2", area)
            .value("built_cells", built)
            .value("vacant_cells", history.last().vacant_count()))
    }

    fn run_ensemble(
        &self,
        model: &M::Model,
        town: &Town,
        runs: usize,
        report: Report,
    ) -> Result<Report> {
        let writer = self.writer(town, Content::Layer)?;
        let bar = Bar::new("runs");
        let ensemble = Ensemble::new(runs)?.observed_by(&bar);
        let chances =
            ensemble.grow(model, &town.map, self.amount.demand(), self.seed.get())?.to_grid();
        self.out.write_layer(&writer, &chances)?;
        Ok(report
            .value("runs", runs)
            .value("start_cells", town.map.built_count())
            .value("mean_built_cells", chances.iter().flatten().sum::<f64>()))
    }
}

impl<M: ModelFlags> Simulation for Growth<M> {
    fn run(&self, global: &Global) -> Result<Report> {
        let mut town = self.start.town(global)?;
        let model = self.flags.model(&mut town)?;
        let report = Report::default().value("model", M::NAME).grid(town.map.frame());
        let report = match self.amount.runs {
            Some(runs) => self.run_ensemble(&model, &town, runs, report)?,
            None => self.run_once(&model, &town, report)?,
        };
        let report = report.value("steps", self.amount.demand().step_count());
        Ok(report.value("seed", self.seed.get()).outputs(&self.out.paths))
    }

    fn history(&self, global: &Global) -> Result<History> {
        let mut town = self.start.town(global)?;
        self.simulate(&self.flags.model(&mut town)?, &town.map)
    }
}
