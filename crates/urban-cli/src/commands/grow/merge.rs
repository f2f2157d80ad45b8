use std::path::PathBuf;

use clap::Args;
use urban_growth::study::{MergeReport, Outputs, Product, merge_ensembles};

use crate::failure::Result;
use crate::flags::Global;
use crate::report::Report;

#[derive(Debug, Args)]
pub(super) struct Merge {
    /// Every shard, in any order
    #[arg(value_name = "SHARD", required = true)]
    shards: Vec<PathBuf>,
    /// File to write: .tif, .asc or .png. May be repeated
    #[arg(long, short, value_name = "FILE", required = true)]
    out: Vec<PathBuf>,
}

impl Merge {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        let outputs = Outputs::none().with(Product::Main, &self.out);
        let MergeReport { ensemble, runs, seed, .. } =
            merge_ensembles(&self.shards, &global.reader(), &outputs)?;
        Ok(Report::default()
            .grid(ensemble.probability.frame())
            .value("shards", self.shards.len())
            .value("runs", runs)
            .value("start_cells", ensemble.start_cells)
            .value("mean_built_cells", ensemble.mean_built_cells)
            .value("seed", seed)
            .outputs(&self.out))
    }
}
