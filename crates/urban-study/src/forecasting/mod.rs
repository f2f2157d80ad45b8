//! Fitting the models to a real town, testing them on its past, and forecasting its future.

mod charts;
mod drivers;
mod evidence;
mod family;
mod figures;
mod folder;
mod jobs;
mod models_section;
mod outlook;
mod page;
mod plan;
mod reports;
mod study;
mod wards;
mod years;

pub(crate) use drivers::{Drivers, Layer};
pub use evidence::Evidence;
pub use family::Family;
pub(crate) use figures::Illustrator;
pub(crate) use folder::Folder;
pub use outlook::Outlook;
pub(crate) use page::scores;
pub use reports::{FitReport, ForecastReport, HindcastReport};
pub use study::{DatedFile, Study};
pub use wards::ZoneForecast;
