//! From a study's files to its record.

use std::collections::BTreeMap;

use urban_core::{Grid, Land, Observer};
use urban_mrf::{LandUseRecord, Landscape};

use super::classes::{self, code_layer, code_layers, coded, common_codes};
use super::outlook::Change;
use super::{LandUseOutlook, LandUseStudy};
use crate::forecasting::{Drivers, Layer};
use crate::inputs::{Ledger, MapFile};
use crate::{Driver, Error, MapReader, Result, StudyArea};

/// At its peak a job takes about this much, and as much again for every ten classes.
const BYTES_A_CELL: usize = 80;

pub(super) struct Reading {
    pub(super) record: LandUseRecord,
    /// True on the land that is excluded at every date.
    pub(super) excluded: Option<Grid<bool>>,
    pub(super) ledger: Ledger,
}

impl LandUseStudy {
    /// The last date of the record gets the exclusions and the drivers of `outlook`.
    pub(super) fn read(
        &self,
        outlook: Option<&LandUseOutlook>,
        observer: &dyn Observer,
    ) -> Result<Reading> {
        let barred = outlook.map_or(&[][..], |outlook| &outlook.excluded);
        let changes = outlook.into_iter().flat_map(|outlook| &outlook.changes);
        let replacements =
            changes.map(|change| self.changed(change)).collect::<Result<Vec<_>>>()?;
        let has_classes = !self.named.is_empty() || !self.fixed.is_empty();
        if let Some(record) = &self.record {
            let has_layers =
                !(self.drivers.is_empty() && barred.is_empty() && replacements.is_empty());
            if has_classes || has_layers || self.reader != MapReader::new() {
                return Err(Error::Settled {
                    what: "classes, drivers and exclusions",
                    by: "the record",
                });
            }
            return Ok(Reading {
                record: record.clone(),
                excluded: None,
                ledger: Ledger::default(),
            });
        }
        if has_classes && self.fitted.is_some() {
            return Err(Error::Settled { what: "classes", by: "the fit" });
        }
        let rasters = self.drivers.iter().chain(&replacements).filter_map(Driver::raster_path);
        let files =
            Vec::from_iter(self.maps.iter().map(|it| MapFile { path: &it.path, band: it.band }));
        let (maps, mut area) = self.reader.clone().expecting(rasters, barred).read_codes(&files)?;
        let classes = match &self.fitted {
            Some(fitted) => fitted.scenario().classes().to_vec(),
            None => classes::found(self, &maps, &mut area.ledger)?,
        };
        area.check_memory(BYTES_A_CELL * (1 + classes.len() / 10))?;
        let codes =
            maps.into_iter().zip(&files).map(|(map, file)| coded(&map.codes, &classes, file.path));
        let codes = codes.collect::<Result<Vec<_>>>()?;

        let mut past = Drivers::default();
        self.drivers.iter().try_for_each(|driver| past.add(driver, &mut area, observer))?;
        let mut future = past.clone();
        replacements.iter().try_for_each(|driver| future.replace(driver, &mut area, observer))?;
        let (first, last) = (self.maps[0].year, self.maps[self.maps.len() - 1].year);
        let ahead =
            outlook.and_then(|it| it.year).map_or(last, |year| year.saturating_sub(1).max(last));
        let categories = self.categories(&past, first, &mut area.ledger);
        past.late_starts(first).for_each(|note| area.ledger.note(note));
        if let Some(outlook) = outlook {
            future.unused(last, outlook.year).for_each(|note| area.ledger.note(note));
        }

        let excluded = excluded_land(&area);
        barred.iter().try_for_each(|path| area.exclude(path).map(drop))?;
        let mut failure = Ok(());
        let dates = self.maps.iter().zip(codes).map_while(|(map, codes)| {
            let found = match map.year == last {
                true => landscape(codes, &excluded_land(&area), future.at(ahead), &categories),
                false => landscape(codes, &excluded, past.at(map.year), &categories),
            };
            Some((map.year, found.map_err(|error| failure = Err(error)).ok()?))
        });
        let record = LandUseRecord::new(classes, dates);
        let record = failure.and(record.map_err(Error::from))?;

        let mut ledger = area.ledger.clone();
        let inside = record.map(last).map_or(0, |map| map.valid_count());
        let anywhere = area.map().as_slice().iter().filter(|&&land| land != Land::NoData).count();
        if inside < anywhere {
            ledger.note(format!(
                "{} cells have a class at some dates only, and are left out.",
                anywhere - inside
            ));
        }
        classes::compare_legends(&record, &mut ledger)?;
        Ok(Reading { record, excluded: Some(excluded), ledger })
    }

    fn changed(&self, Change { driver: name, path }: &Change) -> Result<Driver> {
        let old = self.drivers.iter().find(|driver| driver.name() == name).ok_or_else(|| {
            let known = self.drivers.iter().map(|driver| driver.name().to_owned()).collect();
            Error::NoSuchDriver { name: name.clone(), known }
        })?;
        Ok(old.with_file(path))
    }

    /// For each categorical driver, the codes that become layers.
    fn categories(
        &self,
        drivers: &Drivers,
        year: i32,
        ledger: &mut Ledger,
    ) -> BTreeMap<String, Vec<i32>> {
        let fitted = self.fitted.as_ref().map(|fitted| fitted.scenario().layer_names());
        let codes = drivers.at(year).filter_map(|(name, layer)| {
            let Layer::Codes(layer) = layer else { return None };
            let codes = match &fitted {
                Some(names) => code_layers(name, names).into_iter().map(|(_, code)| code).collect(),
                None => common_codes(name, layer, ledger),
            };
            Some((name.to_owned(), codes))
        });
        codes.collect()
    }
}

fn excluded_land(area: &StudyArea) -> Grid<bool> {
    Grid::from_fn(area.frame(), |cell| area.map().get(cell) == Land::Excluded)
}

fn landscape<'a>(
    codes: Grid<u8>,
    excluded: &Grid<bool>,
    drivers: impl Iterator<Item = (&'a str, &'a Layer)>,
    categories: &BTreeMap<String, Vec<i32>>,
) -> Result<Landscape> {
    let mut landscape = Landscape::new(codes).excluding(excluded)?;
    for (name, layer) in drivers {
        landscape = match layer {
            Layer::Amounts(amounts) => landscape.with_layer(name, Grid::clone(amounts))?,
            Layer::Codes(layer) => categories.get(name).into_iter().flatten().try_fold(
                landscape,
                |landscape, &code| {
                    landscape
                        .with_layer(code_layer(name, code), layer.map(|&it| f64::from(it == code)))
                },
            )?,
        };
    }
    Ok(landscape)
}
