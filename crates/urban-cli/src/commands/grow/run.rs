//! What all models share: the start, the demand, the run and its outputs.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::Observer;
use urban_growth::io::Content;
use urban_growth::prelude::*;

use crate::failure::Result;
use crate::flags::{Global, MapFlags, Outputs, SeedFlag, Town, metres};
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
    pub(super) start: Start,
    #[command(flatten, next_help_heading = "Run")]
    pub(super) amount: Amount,
    #[command(flatten)]
    pub(super) seed: SeedFlag,
    #[command(flatten)]
    pub(super) out: Outputs,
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
    pub(super) fn town(&self, global: &Global) -> Result<Town> {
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
}

impl Amount {
    /// The demand, with `usual` in place of a missing `--add`.
    pub(super) fn demand_or(&self, usual: Demand) -> Demand {
        self.steps.into_iter().fold(self.add.map_or(usual, Demand::cells), Demand::in_steps)
    }

    pub(super) fn demand(&self) -> Demand {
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

    pub(super) fn record(&self, model: impl Serialize) -> Provenance {
        Provenance::new(format!("grow {}", M::NAME))
            .with("model", model)
            .with("start", &self.start)
            .with("demand", &self.amount)
            .with_seed(self.seed.get())
    }

    pub(super) fn writer(&self, town: &Town, content: Content) -> Result<Writer> {
        self.out.writer(self.record(&self.flags), &town.files(), content)
    }

    pub(super) fn run_once(
        &self,
        model: &M::Model,
        town: &Town,
        writer: &Writer,
    ) -> Result<History> {
        let history = self.simulate(model, &town.map)?;
        self.out.paths.iter().try_for_each(|path| writer.history(path, &history))?;
        Ok(history)
    }

    pub(super) fn run_ensemble(
        &self,
        model: &impl GrowthModel,
        map: &BuiltMap,
        runs: usize,
        demand: &Demand,
        writer: &Writer,
    ) -> Result<Report> {
        let bar = Bar::new("runs");
        let ensemble = Ensemble::new(runs)?.observed_by(&bar);
        let chances = ensemble.grow(model, map, demand.clone(), self.seed.get())?.to_grid();
        self.out.write_layer(writer, &chances)?;
        Ok(Self::open(map)
            .value("runs", runs)
            .value("start_cells", map.built_count())
            .value("mean_built_cells", chances.iter().flatten().sum::<f64>()))
    }

    fn open(map: &BuiltMap) -> Report {
        Report::default().value("model", M::NAME).grid(map.frame())
    }

    pub(super) fn summary(&self, history: &History) -> Report {
        let (map, added) = (history.last(), history.added_count());
        let area = added as f64 * map.cell_size().mean_side().powi(2) / 1e6;
        Self::open(map)
            .value("start_cells", map.built_count() - added)
            .line("added cells", format!("{added} ({} km²)", number(area)))
            .json("added_cells", added)
            .json("added_km2", area)
            .value("built_cells", map.built_count())
            .value("vacant_cells", map.vacant_count())
    }

    /// Ends a report. `others` are the files written besides those of `--out`.
    pub(super) fn close(&self, report: Report, demand: &Demand, others: &[PathBuf]) -> Report {
        let report = report.value("steps", demand.step_count()).value("seed", self.seed.get());
        report.outputs(&[&self.out.paths, others].concat())
    }
}

impl<M: ModelFlags> Simulation for Growth<M> {
    fn run(&self, global: &Global) -> Result<Report> {
        let mut town = self.start.town(global)?;
        let (model, demand) = (self.flags.model(&mut town)?, self.amount.demand());
        let report = match self.amount.runs {
            Some(runs) => {
                let writer = self.writer(&town, Content::Layer)?;
                self.run_ensemble(&model, &town.map, runs, &demand, &writer)?
            }
            None => {
                let writer = self.writer(&town, Content::History)?;
                self.summary(&self.run_once(&model, &town, &writer)?)
            }
        };
        Ok(self.close(report, &demand, &[]))
    }

    fn history(&self, global: &Global) -> Result<History> {
        let mut town = self.start.town(global)?;
        self.simulate(&self.flags.model(&mut town)?, &town.map)
    }
}
