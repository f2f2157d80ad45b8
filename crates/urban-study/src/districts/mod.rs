//! The experiment of Raimbault and Perret: real districts, their types, and generators tested
//! against them.

mod calibrate;
mod explore;
mod generate;
mod real;
mod sample;
mod score;
mod sweep;
mod typology;

pub use calibrate::{CalibratedTarget, CalibrationReport, DistrictCalibration};
pub use explore::{DistrictExploration, ExplorationReport};
pub use generate::{District, generate_district};
pub use sample::{DistrictSample, SampleReport};
pub use score::{DistrictScore, ScoreReport, SweepScore};
pub use sweep::{Subject, SweepReport, sweep_to_file};
pub use typology::{DistrictTypes, TypologyReport};
