//! The flags of a fit and of an ensemble.

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::{Family, Study};

use crate::failure::Result;
use crate::flags::one_of;

const FAMILIES: &[(&str, Family)] = &[
    ("density", Family::Density),
    ("harmonious", Family::Harmonious),
    ("multi-factor", Family::MultiFactor),
    ("gravitation|sgm", Family::Gravitation),
    ("random-field|mrf", Family::RandomField),
    ("landscape", Family::Landscape),
];

#[derive(Debug, Args, Serialize)]
#[command(next_help_heading = "Fit")]
pub(super) struct FitFlags {
    /// The models to fit, as in density,multi-factor [default: all]
    #[arg(long = "model", value_parser = one_of(FAMILIES), value_name = "MODELS", value_delimiter = ',')]
    models: Vec<Family>,
    /// Use the most skilful model alone, in place of weighting them all by skill
    #[arg(long)]
    best: bool,
}

impl FitFlags {
    pub(super) fn apply<'a>(&self, study: Study<'a>) -> Study<'a> {
        let families = if self.models.is_empty() { Family::ALL } else { &self.models };
        let weighting = if self.best { Weighting::Best } else { Weighting::BySkill };
        study.with_families(families.iter().copied()).with_weighting(weighting)
    }
}

#[derive(Debug, Args, Serialize)]
#[command(next_help_heading = "Prediction")]
pub(super) struct EnsembleFlags {
    /// Runs that the probability averages over, when growth takes several steps
    #[arg(long, value_name = "N", default_value_t = 16)]
    runs: usize,
    /// Single realisations to keep
    #[arg(long, value_name = "N", default_value_t = 4)]
    samples: usize,
    /// Do not favour the places that lately grew more than the models expected
    #[arg(long)]
    no_momentum: bool,
}

impl EnsembleFlags {
    pub(super) fn apply<'a>(&self, study: Study<'a>) -> Result<Study<'a>> {
        let forecaster = Forecaster::new().with_runs(self.runs)?.with_samples(self.samples)?;
        Ok(study.with_forecaster(forecaster.with_momentum(!self.no_momentum)))
    }
}
