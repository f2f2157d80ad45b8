use std::path::PathBuf;

use urban_core::Grid;
use urban_io::{Page, Provenance};
use urban_morph::{Amount, FittedModel, Forecast, Hindcast};

use super::{Illustrator, page};
use crate::{Evidence, Result, ZoneForecast};

/// What [`Study::fit`](crate::Study::fit) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitReport {
    /// What was read.
    pub evidence: Evidence,
    /// Each model's parameters, and its weight in the pool.
    pub fitted: FittedModel,
    /// What you should know of the input and of the fit, in sentences.
    pub notes: Vec<String>,
}

/// What [`Study::hindcast`](crate::Study::hindcast) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HindcastReport {
    /// What was read.
    pub evidence: Evidence,
    /// The fit, its prediction of the last date and the scores. [`Hindcast::verdict`] says in
    /// sentences how far to trust the models.
    pub hindcast: Hindcast,
    /// What you should know of the input and of the fit, in sentences.
    pub notes: Vec<String>,
    /// The files that were written.
    pub written: Vec<PathBuf>,
}

/// What [`Study::forecast`](crate::Study::forecast) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ForecastReport {
    /// What was read.
    pub evidence: Evidence,
    /// The fit that the forecast rests on.
    pub fitted: FittedModel,
    /// Each cell's probability of being built, and the predicted maps.
    pub forecast: Forecast,
    /// How much is built, with its 90% interval. It is `None` if the amount was given.
    pub amount: Option<Amount>,
    /// The year of the forecast, if it has one.
    pub year: Option<i32>,
    /// The year in which each cell is built, as in a raster of years of building.
    ///
    /// A new cell of the consensus has the year by which the growth is expected to reach it. A cell
    /// that is built already has the first date of the record since which it has stayed built. All
    /// other cells have 0. A given amount is spread evenly up to the forecast's year, or is built at
    /// the record's pace if there is no year. With neither a year nor a pace, this is `None`.
    pub years: Option<Grid<i32>>,
    /// The growth of each zone, in the order of their codes. It is empty if there are no zones.
    pub zones: Vec<ZoneForecast>,
    /// If the outlook bars land, weights it or changes a driver: each cell's probability, less its
    /// probability in the same forecast without that plan.
    pub change: Option<Grid<f64>>,
    /// What the forecast supposes, in sentences.
    pub premises: Vec<String>,
    /// A hindcast of the last date by the same models, if the record allows one.
    pub test: Option<Hindcast>,
    /// How far to trust the forecast, in sentences.
    pub verdict: Vec<String>,
    /// What you should know of the input and of the fit, in sentences.
    pub notes: Vec<String>,
    /// The files that were written.
    pub written: Vec<PathBuf>,
}

impl HindcastReport {
    /// The page that is written as `report.html`. Its pictures carry `provenance`.
    ///
    /// # Errors
    /// If a picture cannot be drawn.
    pub fn page(&self, provenance: &Provenance) -> Result<Page> {
        page::hindcast(self, Illustrator(provenance))
    }
}

impl ForecastReport {
    /// The page that is written as `report.html`. Its pictures carry `provenance`.
    ///
    /// # Errors
    /// If a picture cannot be drawn.
    pub fn page(&self, provenance: &Provenance) -> Result<Page> {
        page::forecast(self, Illustrator(provenance))
    }
}
