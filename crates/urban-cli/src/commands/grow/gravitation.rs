use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::StudyArea;

use super::run::ModelFlags;
use crate::failure::Result;

#[derive(Debug, Args, Serialize)]
pub(super) struct SgmFlags {
    /// Attraction falls as distance^(−γ); a small γ scatters the town
    #[arg(long, value_name = "G", default_value_t = Gravitation::default().distance_decay())]
    gamma: f64,
    /// Mean number of cells drawn before the attraction is renewed
    #[arg(long, value_name = "CELLS", default_value_t = Gravitation::default().cells_per_iteration())]
    cells_per_iteration: f64,
}

impl ModelFlags for SgmFlags {
    const NAME: &'static str = "sgm";
    type Model = Gravitation;

    fn model(&self, _: &mut StudyArea) -> Result<Gravitation> {
        Ok(Gravitation::new(self.gamma)?.with_cells_per_iteration(self.cells_per_iteration)?)
    }
}

#[derive(Debug, Args, Serialize)]
pub(super) struct DlgFlags {
    /// Attraction falls as distance^(−γ); a large γ gives dendrites
    #[arg(long, value_name = "G", default_value_t = DiffusionLimitedGravitation::default().distance_decay())]
    gamma: f64,
    /// Use a sampler for large maps. It has the same distribution, but a seed gives another town
    #[arg(long)]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    fast: bool,
}

impl ModelFlags for DlgFlags {
    const NAME: &'static str = "dlg";
    type Model = DiffusionLimitedGravitation;

    fn model(&self, _: &mut StudyArea) -> Result<Self::Model> {
        Ok(DiffusionLimitedGravitation::new(self.gamma)?.with_fast_sampler(self.fast))
    }
}

#[derive(Debug, Args, Serialize)]
pub(super) struct DlaFlags {}

impl ModelFlags for DlaFlags {
    const NAME: &'static str = "dla";
    type Model = DiffusionLimitedAggregation;

    fn model(&self, _: &mut StudyArea) -> Result<Self::Model> {
        Ok(DiffusionLimitedAggregation::new())
    }
}
