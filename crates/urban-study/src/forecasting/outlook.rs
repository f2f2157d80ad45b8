use std::path::{Path, PathBuf};

use urban_core::{Grid, Land, Observer};
use urban_morph::{Amount, FittedModel, Headcount, Record};

use crate::inputs::NamedLayer;
use crate::{Driver, Error, Evidence, MapReader, Result};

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
    excluded: Vec<PathBuf>,
    changes: Vec<Change>,
    pub(super) fitted: Option<FittedModel>,
}

#[derive(Clone, Debug, PartialEq)]
struct Change {
    driver: String,
    path: PathBuf,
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

    fn of(year: Option<i32>, amount: Option<usize>) -> Self {
        Self {
            year,
            amount,
            population: Vec::new(),
            excluded: Vec::new(),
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

    /// The amount with its interval, unless it was given.
    pub(super) fn estimate(
        &self,
        record: &Record,
        barred: &[Grid<bool>],
    ) -> Result<Option<Amount>> {
        let last = record.last().year;
        let year = self.year.unwrap_or(last);
        let amount = match (self.amount, &self.population[..]) {
            _ if self.year.is_some() && year <= last => return Err(Error::PastYear { year, last }),
            (Some(_), []) => return Ok(None),
            (Some(_), _) => return Err(Error::UnusedPopulation),
            (None, []) => Amount::at_pace(record, year),
            (None, people) => Amount::for_population(record, people, year),
        };
        let vacant = vacant_sites(record, barred)?;
        match amount.and_then(|amount| amount.within(vacant)) {
            Err(cause @ urban_core::Error::BadRecord { .. }) => Err(Error::UnknownDemand { cause }),
            amount => Ok(Some(amount?)),
        }
    }

    /// The number of sites to build, given the outlook's own [`estimate`](Self::estimate).
    pub(super) fn demand(&self, estimate: Option<&Amount>) -> usize {
        estimate.map(|amount| amount.sites).or(self.amount).unwrap_or_default()
    }

    /// `reader`, told of the rasters that the outlook will read.
    pub(super) fn announced(&self, drivers: &[Driver], reader: &MapReader) -> MapReader {
        let is_raster = |change: &&Change| {
            drivers.iter().any(|it| it.name() == change.driver && it.raster_path().is_some())
        };
        let rasters = self.changes.iter().filter(is_raster).map(|change| &change.path);
        reader.clone().expecting(rasters, &self.excluded)
    }

    pub(super) fn barred_land(&self, evidence: &mut Evidence) -> Result<Vec<Grid<bool>>> {
        self.excluded.iter().map(|path| evidence.area.mask(path)).collect()
    }

    /// The evidence's layers, with the changes made to those of `drivers`.
    pub(super) fn layers(
        &self,
        drivers: &[Driver],
        evidence: &mut Evidence,
        observer: &dyn Observer,
    ) -> Result<Vec<NamedLayer>> {
        let mut layers = evidence.drivers.clone();
        for Change { driver: name, path } in &self.changes {
            let driver = drivers.iter().find(|driver| driver.name() == name);
            let Some((driver, layer)) = driver.zip(layers.iter_mut().find(|it| it.name == *name))
            else {
                let known = drivers.iter().map(|driver| driver.name().to_owned()).collect();
                return Err(Error::NoSuchDriver { name: name.clone(), known });
            };
            *layer = driver.with_file(path).read(&mut evidence.area, observer)?;
        }
        Ok(layers)
    }

    /// The suppositions, in sentences.
    pub(super) fn premises(&self) -> Vec<String> {
        let amount = match self.amount {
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
        [amount.to_owned()].into_iter().chain(barred).chain(changed).collect()
    }
}

/// The cells or lots that may still be built once the `barred` land is taken away.
fn vacant_sites(record: &Record, barred: &[Grid<bool>]) -> Result<usize> {
    let map = barred.iter().try_fold(record.last().map.clone(), |map, it| map.excluding(it))?;
    Ok(record.lots().map_or(map.vacant_count(), |lots| {
        lots.lots().iter().filter(|cells| map.get(cells[0]) == Land::Vacant).count()
    }))
}
