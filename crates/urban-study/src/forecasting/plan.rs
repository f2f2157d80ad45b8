//! The files of an outlook, read onto the town's grid.

use urban_core::{Grid, Observer, Zones};
use urban_morph::{Forecast, Forecaster, Record};

use super::drivers::Drivers;
use super::outlook::Change;
use crate::{Driver, Error, Evidence, MapReader, Outlook, Result, ZoneForecast};

pub(super) struct Plan {
    barred: Vec<Grid<bool>>,
    weights: Vec<Grid<f64>>,
    /// The drivers that the future has.
    pub(super) drivers: Drivers,
    pub(super) zones: Option<Zones>,
}

impl Outlook {
    /// `reader`, told of the rasters that the outlook will read.
    pub(super) fn announced(&self, drivers: &[Driver], reader: &MapReader) -> MapReader {
        let reader = reader.clone().expecting(&self.weights, &self.excluded);
        let reader = self.zones.iter().fold(reader, |reader, zones| zones.announced(reader));
        let changed = self.changes.iter().filter_map(|change| change.applied_to(drivers).ok());
        changed.fold(reader, |reader, driver| driver.announced_to(reader))
    }

    /// Whether it bars land, weights it or changes a driver.
    pub(super) fn has_plan(&self) -> bool {
        !(self.excluded.is_empty() && self.weights.is_empty() && self.changes.is_empty())
    }

    pub(super) fn read(
        &self,
        given: &[Driver],
        Evidence { area, drivers, .. }: &mut Evidence,
        observer: &dyn Observer,
    ) -> Result<Plan> {
        let mut drivers = drivers.clone();
        for change in &self.changes {
            drivers.replace(&change.applied_to(given)?, area, observer)?;
        }
        Ok(Plan {
            barred: self.excluded.iter().map(|path| area.mask(path)).collect::<Result<_>>()?,
            weights: self.weights.iter().map(|path| area.weights(path)).collect::<Result<_>>()?,
            zones: self.zones.as_ref().map(|zones| area.zones(zones)).transpose()?,
            drivers,
        })
    }

    /// A note on the zones in which nothing is built because they were given no demand.
    pub(super) fn idle_zones(&self, zones: &[ZoneForecast]) -> Option<String> {
        let idle = zones.iter().filter(|it| !self.zone_demands.contains_key(&it.zone));
        let idle = Vec::from_iter(idle.map(|it| it.zone.to_string()));
        (!self.zone_demands.is_empty() && !idle.is_empty()).then(|| {
            let idle = urban_core::support::listed(&idle);
            format!("Nothing is built in the zones that were given no demand: {idle}.")
        })
    }
}

impl Change {
    fn applied_to(&self, drivers: &[Driver]) -> Result<Driver> {
        let driver = drivers.iter().rfind(|driver| driver.name() == self.driver);
        driver.map(|driver| driver.with_file(&self.path)).ok_or_else(|| {
            let mut known = Vec::from_iter(drivers.iter().map(|driver| driver.name().to_owned()));
            known.dedup();
            Error::NoSuchDriver { name: self.driver.clone(), known }
        })
    }
}

impl Plan {
    /// `forecaster`, with the plan's land barred and weighted.
    pub(super) fn imposed_on<'a>(&'a self, forecaster: Forecaster<'a>) -> Forecaster<'a> {
        let forecaster = self.barred.iter().fold(forecaster, Forecaster::excluding);
        self.weights.iter().fold(forecaster, Forecaster::weighted_by)
    }

    pub(super) fn by_zone(&self, record: &Record, forecast: &Forecast) -> Vec<ZoneForecast> {
        self.zones.as_ref().map_or(Vec::new(), |zones| ZoneForecast::all(zones, record, forecast))
    }
}
