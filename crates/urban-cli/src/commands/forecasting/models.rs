//! The candidates, and the flags of a fit and of an ensemble.

use clap::{Args, ValueEnum};
use serde::Serialize;
use urban_growth::prelude::*;

use crate::failure::{Failure, Result};
use crate::progress::Bar;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Family {
    Density,
    Harmonious,
    MultiFactor,
    #[value(alias = "sgm")]
    Gravitation,
    #[value(alias = "mrf")]
    RandomField,
}

#[derive(Clone, Debug)]
pub(crate) struct Driver {
    pub(crate) name: String,
    pub(crate) layer: Grid<f64>,
}

impl Family {
    pub(crate) const ALL: [Self; 5] =
        [Self::Density, Self::Harmonious, Self::MultiFactor, Self::Gravitation, Self::RandomField];

    /// The name in a fitted model's file.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Density => "density",
            Self::Harmonious => "harmonious",
            Self::MultiFactor => "multi-factor",
            Self::Gravitation => "gravitation",
            Self::RandomField => "random-field",
        }
    }

    fn candidate(self, drivers: &[Driver]) -> Result<Candidate<'static>> {
        let (name, mut drivers) = (self.name(), drivers.iter().cloned());
        Ok(match self {
            Self::Density => Candidate::new(name, Density::default()),
            Self::Harmonious => Candidate::new(name, Harmonious::default()).reversible(),
            Self::Gravitation => Candidate::new(name, Gravitation::default()),
            Self::MultiFactor => {
                let add = |model: MultiFactor, it: Driver| {
                    Factor::driver(it.name, it.layer, 0.0).map(|factor| model.with_factor(factor))
                };
                Candidate::new(name, drivers.try_fold(MultiFactor::multi_scale(), add)?)
            }
            Self::RandomField => {
                let add = |model: MeanField, it: Driver| model.with_driver(it.name, it.layer, 0.0);
                Candidate::new(name, drivers.try_fold(MeanField::unwilling_neighbour(1.0)?, add)?)
            }
        })
    }
}

pub(crate) fn candidates(
    families: &[Family],
    drivers: &[Driver],
) -> Result<Vec<Candidate<'static>>> {
    families.iter().map(|family| family.candidate(drivers)).collect()
}

#[derive(Debug, Args, Serialize)]
#[command(next_help_heading = "Fit")]
pub(super) struct FitFlags {
    /// The models to fit, as in density,multi-factor [default: all]
    #[arg(long = "model", value_enum, value_name = "MODELS", value_delimiter = ',')]
    models: Vec<Family>,
    /// Use the most skilful model alone, in place of weighting them all by skill
    #[arg(long)]
    best: bool,
}

impl FitFlags {
    pub(super) fn families(&self, has_drivers: bool) -> Result<Vec<Family>> {
        let is_chosen = |family: &Family| self.models.is_empty() || self.models.contains(family);
        if has_drivers && ![Family::MultiFactor, Family::RandomField].iter().any(is_chosen) {
            return Err(Failure::new("none of the chosen models takes drivers")
                .with_hint("add multi-factor or random-field to --model"));
        }
        Ok(Family::ALL.into_iter().filter(is_chosen).collect())
    }

    pub(super) fn fitter<'a>(&self, bar: &'a Bar) -> Fitter<'a> {
        let weighting = if self.best { Weighting::Best } else { Weighting::BySkill };
        Fitter::new().with_weighting(weighting).observed_by(bar)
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
    pub(super) fn forecaster<'a>(&self, bar: &'a Bar) -> Result<Forecaster<'a>> {
        let forecaster = Forecaster::new().with_runs(self.runs)?.with_samples(self.samples)?;
        Ok(forecaster.with_momentum(!self.no_momentum).observed_by(bar))
    }
}
