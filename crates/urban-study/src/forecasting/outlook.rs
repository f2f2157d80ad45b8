use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use urban_core::{BuiltMap, Land, ZoneCode};
use urban_morph::{Amount, FittedModel, Headcount, Record};

use crate::{Error, Result, ZoneFile};

/// What a forecast supposes about the future: how much is built, and what will have changed.
///
/// The models say where a town grows, and never how much. The amount is given, keeps the pace of
/// the record, or follows the population. See [`Study::forecast`](crate::Study::forecast).
///
/// ```
/// use urban_study::Outlook;
///
/// let outlook = Outlook::to(2040).excluding("green-belt.gpkg").changing("roads", "bypass.gpkg");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Outlook {
    pub(super) year: Option<i32>,
    amount: Option<usize>,
    population: Vec<Headcount>,
    pub(super) zones: Option<ZoneFile>,
    /// Empty unless each zone has a demand of its own.
    pub(super) zone_demands: BTreeMap<ZoneCode, usize>,
    pub(super) excluded: Vec<PathBuf>,
    pub(super) weights: Vec<PathBuf>,
    pub(super) changes: Vec<Change>,
    pub(super) fitted: Option<FittedModel>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Change {
    pub(super) driver: String,
    pub(super) path: PathBuf,
}

impl Outlook {
    /// The town keeps [its pace](Amount::at_pace) until `year`.
    pub fn to(year: i32) -> Self {
        Self::of(Some(year), None)
    }

    /// The town gains this many cells or lots.
    pub fn adding(sites: usize) -> Self {
        Self::of(None, Some(sites))
    }

    /// Each zone gains its own number of cells or lots. Nothing is built in a zone that is not
    /// listed, or outside the zones. The numbers of a zone that is listed twice are added up.
    ///
    /// ```
    /// use urban_study::{Outlook, ZoneFile};
    ///
    /// let outlook = Outlook::adding_by_zone(ZoneFile::new("wards.gpkg"), [("Port", 40), ("Hill", 360)]);
    /// ```
    pub fn adding_by_zone(
        zones: ZoneFile,
        demands: impl IntoIterator<Item = (impl Into<ZoneCode>, usize)>,
    ) -> Self {
        let (mut zone_demands, mut total) = (BTreeMap::<ZoneCode, usize>::new(), 0_usize);
        for (zone, sites) in demands {
            let demand = zone_demands.entry(zone.into()).or_default();
            (*demand, total) = (demand.saturating_add(sites), total.saturating_add(sites));
        }
        Self { zone_demands, ..Self::adding(total).with_zones(zones) }
    }

    /// Sums the forecast up [by zone](crate::ForecastReport::zones). It does not change where the
    /// town grows.
    #[must_use]
    pub fn with_zones(self, zones: ZoneFile) -> Self {
        Self { zones: Some(zones), ..self }
    }

    fn of(year: Option<i32>, amount: Option<usize>) -> Self {
        Self {
            year,
            amount,
            population: Vec::new(),
            zones: None,
            zone_demands: BTreeMap::new(),
            excluded: Vec::new(),
            weights: Vec::new(),
            changes: Vec::new(),
            fitted: None,
        }
    }

    /// Sets the year of the forecast. With a [given amount](Self::adding) it is only a label.
    #[must_use]
    pub fn by(self, year: i32) -> Self {
        Self { year: Some(year), ..self }
    }

    /// Takes the amount [from the population](Amount::for_population) in place of the pace. Give
    /// figures for the past and for the future. It cannot go with a [given amount](Self::adding).
    #[must_use]
    pub fn with_population(mut self, people: impl IntoIterator<Item = Headcount>) -> Self {
        self.population.extend(people);
        self
    }

    /// Bars the land that a raster or polygons mark, from now on. It may be repeated.
    #[must_use]
    pub fn excluding(mut self, path: impl AsRef<Path>) -> Self {
        self.excluded.push(path.as_ref().to_owned());
        self
    }

    /// Multiplies the odds of building by the values of a raster, from now on. A weight of 2 doubles
    /// them, 0 bars the land, and nodata counts as 1. The amount stays the same, so growth that is
    /// kept from one place goes to another. It may be repeated.
    #[must_use]
    pub fn weighted_by(mut self, path: impl AsRef<Path>) -> Self {
        self.weights.push(path.as_ref().to_owned());
        self
    }

    /// Makes the driver of this name from another file of the same kind, from now on. The past is
    /// still judged with the driver that it had.
    #[must_use]
    pub fn changing(mut self, driver: impl Into<String>, path: impl AsRef<Path>) -> Self {
        self.changes.push(Change { driver: driver.into(), path: path.as_ref().to_owned() });
        self
    }

    /// Uses an earlier fit, which had the same drivers, in place of fitting afresh. The record then
    /// needs only its last date. [`read_stored`](urban_io::read_stored) reads a fit from its file.
    #[must_use]
    pub fn with_fitted(self, fitted: FittedModel) -> Self {
        Self { fitted: Some(fitted), ..self }
    }

    /// The amount with its interval, unless it was given. `start` has the plan's land barred.
    pub(super) fn estimate(&self, record: &Record, start: &BuiltMap) -> Result<Option<Amount>> {
        let last = record.last().year;
        let year = self.year.unwrap_or(last);
        let amount = match (self.amount, &self.population[..]) {
            _ if self.year.is_some() && year <= last => return Err(Error::PastYear { year, last }),
            (Some(_), []) => return Ok(None),
            (Some(_), _) => return Err(Error::UnusedPopulation),
            (None, []) => Amount::at_pace(record, year),
            (None, people) => Amount::for_population(record, people, year),
        };
        let vacant = vacant_sites(record, start);
        match amount.and_then(|amount| amount.within(vacant)) {
            Err(cause @ urban_core::Error::BadRecord { .. }) => Err(Error::UnknownDemand { cause }),
            amount => Ok(Some(amount?)),
        }
    }

    /// The number of sites to build, given the outlook's own [`estimate`](Self::estimate).
    pub(super) fn demand(&self, estimate: Option<&Amount>) -> usize {
        estimate.map(|amount| amount.sites).or(self.amount).unwrap_or_default()
    }

    /// The suppositions, in sentences.
    pub(super) fn premises(&self) -> Vec<String> {
        let amount = match self.amount {
            Some(_) if !self.zone_demands.is_empty() => "Each zone's amount of growth was given.",
            Some(_) => "The amount of growth was given.",
            None if self.population.is_empty() => "The amount of growth keeps the record's pace.",
            None => "The amount of growth follows the population.",
        };
        let barred = self
            .excluded
            .iter()
            .map(|path| format!("The land of {} is barred from now on.", path.display()));
        let changed = self
            .changes
            .iter()
            .map(|it| format!("The driver \"{}\" changes to {}.", it.driver, it.path.display()));
        let weighted = self
            .weights
            .iter()
            .map(|path| format!("The odds of building are multiplied by {}.", path.display()));
        [amount.to_owned()].into_iter().chain(barred).chain(weighted).chain(changed).collect()
    }
}

/// The cells or lots that may still be built on `map`.
fn vacant_sites(record: &Record, map: &BuiltMap) -> usize {
    record.lots().map_or(map.vacant_count(), |lots| {
        lots.lots().iter().filter(|cells| map.get(cells[0]) == Land::Vacant).count()
    })
}
