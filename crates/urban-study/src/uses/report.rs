use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use urban_core::Grid;
use urban_mrf::{ChangeScore, LandUseFit, LandUsePrediction, LandUseRecord};

/// What a job of a [`LandUseStudy`](crate::LandUseStudy) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LandUseReport {
    /// All the maps, as they were read.
    pub record: LandUseRecord,
    /// The model.
    pub fitted: LandUseFit,
    /// The prediction of a hindcast or a forecast.
    pub prediction: Option<LandUsePrediction>,
    /// The year that it is for, if that is known.
    pub year: Option<i32>,
    /// Its realisations, each of which is one map that might come about.
    pub samples: Vec<Grid<u8>>,
    /// How well a hindcast did.
    pub scores: Option<LandUseScores>,
    /// What was decided, guessed or left out, in sentences for people.
    pub notes: Vec<String>,
    /// The files that were written.
    pub written: Vec<PathBuf>,
}

/// The score of a hindcast of land uses, beside those of two rules that learn nothing. All three are
/// given the same counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct LandUseScores {
    /// That of the fitted model's likeliest map.
    pub model: ChangeScore,
    /// That of changing cells at random.
    pub random: ChangeScore,
    /// That of changing the cells that lie nearest to their new class.
    pub nearest: ChangeScore,
}
