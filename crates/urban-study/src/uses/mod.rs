//! Fitting the random field to maps of several land uses, testing it, and projecting them all.

mod classes;
mod files;
mod jobs;
mod outlook;
mod page;
mod reading;
mod report;
mod study;

pub(crate) use classes::{code_layers, coded};
pub use outlook::LandUseOutlook;
pub(crate) use page::{interactions, maps, scores};
pub use report::{LandUseReport, LandUseScores};
pub use study::LandUseStudy;
