use urban_core::support::{memory, parallel};
use urban_core::{BuiltMap, Demand, Ensemble, Grid, GrowthModel, Observer, Seed, Shard};
use urban_io::Content;

use super::cells::BYTES_A_CELL;
use super::shards::{self, ShardRecord};
use crate::outputs::Desk;
use crate::{Product, Result};

/// Many runs of a model on one town. See [`StudyArea::grow_many`](crate::StudyArea::grow_many).
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct EnsembleReport {
    /// The share of the runs in which each cell ends up built.
    pub probability: Grid<f64>,
    /// The number of cells that were built at the start.
    pub start_cells: usize,
    /// The number that are built at the end, on average over the runs.
    pub mean_built_cells: f64,
    /// What was decided, guessed or left out while the files were read.
    pub notes: Vec<String>,
}

impl EnsembleReport {
    /// Writes `probability`, and reports on it.
    pub(super) fn written(
        desk: &Desk<'_>,
        probability: Grid<f64>,
        start_cells: usize,
        notes: &[String],
    ) -> Result<Self> {
        desk.each(Product::Main, |writer, path| writer.layer(path, &probability))?;
        let mean_built_cells = probability.iter().flatten().sum();
        Ok(Self { probability, start_cells, mean_built_cells, notes: notes.to_vec() })
    }
}

/// An ensemble that is ready to run.
pub(super) struct ManyRuns<'a> {
    pub(super) model: &'a dyn GrowthModel,
    pub(super) start: &'a BuiltMap,
    pub(super) demand: Demand,
    pub(super) runs: usize,
    pub(super) seed: Seed,
    pub(super) desk: Desk<'a>,
    pub(super) observer: &'a dyn Observer,
    pub(super) notes: &'a [String],
}

impl ManyRuns<'_> {
    /// Checks the outputs, runs all the members or those of one shard, and writes the probability.
    pub(super) fn run(self, shard: Option<Shard>) -> Result<EnsembleReport> {
        let Self { model, start, demand, runs, seed, desk, observer, notes } = self;
        let mut ensemble = Ensemble::new(runs)?.observed_by(observer);
        let mut desk = desk.making(&[(Product::Main, Content::Layer)])?;
        if let Some(shard) = shard {
            ensemble = ensemble.with_shard(shard)?;
            shards::check_some_raster(&desk)?;
            desk = desk.recording(shards::KEY, ShardRecord::new(shard, runs, start, &demand));
        }
        memory::check(start.shape().cell_count(), BYTES_A_CELL * parallel::threads())?;
        let probability = ensemble.grow(model, start, demand, seed)?.to_grid();
        EnsembleReport::written(&desk, probability, start.built_count(), notes)
    }
}
