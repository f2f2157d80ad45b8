use urban_core::support::parallel;
use urban_core::{BuiltMap, History, Land, Observer, Unobserved};
use urban_morph::{Candidate, DatedMap, FittedModel, Record, ResponseKind};

use super::drivers::Drivers;
use super::study::Source;
use crate::error::too_little;
use crate::inputs::{Covered, Ledger, MapFile};
use crate::{Error, Family, MapReader, Parcels, Result, Study, StudyArea};

/// The memory that a fit and a forecast take at their peak, when the models work side by side and
/// when the map is so large that they take turns.
const BYTES_A_CELL: usize = 300;
const BYTES_A_CELL_IN_TURNS: usize = 120;
const LOT_AREA: &str = "log lot area";

/// What a [`Study`] has read: the record of its town, and the drivers on the same grid.
///
/// The study's own jobs need none of this from you. It is for going further with
/// [`Fitter`](urban_morph::Fitter) and the like yourself.
#[derive(Clone, Debug)]
pub struct Evidence {
    record: Record,
    pub(super) drivers: Drivers,
    parcels: Option<Parcels>,
    pub(super) area: StudyArea,
}

impl Study<'_> {
    /// Reads the files, and does nothing else.
    ///
    /// # Errors
    /// If a file cannot be read or lies on another grid, the dates make no [`Record`], two drivers
    /// have one name and date, or none of the chosen models takes drivers.
    ///
    /// ```no_run
    /// use urban_study::Study;
    ///
    /// let evidence = Study::of_year_built("years.tif", [1990, 2000, 2015]).read()?;
    /// println!("cells gained in each period: {:?}", evidence.record().gains());
    /// # Ok::<(), urban_study::Error>(())
    /// ```
    pub fn read(&self) -> Result<Evidence> {
        self.read_with(&self.reader, &Unobserved)
    }

    pub(super) fn read_with(
        &self,
        reader: &MapReader,
        observer: &dyn Observer,
    ) -> Result<Evidence> {
        if !self.drivers.is_empty() && !self.families.iter().any(|it| it.takes_drivers()) {
            return Err(Error::UnusedDrivers);
        }
        let reader = self.drivers.iter().fold(reader.clone(), |reader, it| it.announced_to(reader));
        let (mut dates, mut area) = self.dates(&reader)?;
        let is_in_turns = parallel::at_once(area.map().shape().cell_count()) == 1;
        area.check_memory(if is_in_turns { BYTES_A_CELL_IN_TURNS } else { BYTES_A_CELL })?;
        for path in &self.reader.excluded {
            let excluded = area.mask(path)?;
            for date in &mut dates {
                date.map = date.map.clone().excluding(&excluded)?;
            }
        }
        let (parcels, lots) = match &self.source {
            Source::Lots { parcels, .. } => (Some(&**parcels), Some(parcels.lots().grid())),
            Source::Record(record) => (None, record.lots()),
            _ => (None, None),
        };
        let record = match lots {
            Some(lots) => Record::of_lots(lots.clone(), dates)?,
            None => Record::new(dates)?,
        };

        let last = &record.last().map;
        let is_read = matches!(self.source, Source::Maps(_) | Source::YearBuilt { .. });
        if is_read && last.built_count() == last.valid_count() && last.to_grid().mask().is_some() {
            return Err(Error::NoOpenLand { year: record.last().year });
        }

        let mut drivers = Drivers::default();
        if self.has_lot_areas {
            let parcels =
                parcels.ok_or_else(|| too_little("there are no lots to take areas of"))?;
            drivers.add_amounts(LOT_AREA, parcels.lots().log_areas());
        }
        for driver in &self.drivers {
            drivers.add(driver, &mut area, observer)?;
        }
        Ok(Evidence { record, drivers, parcels: parcels.cloned(), area })
    }

    /// The maps with nothing excluded yet, and an area that reads layers on their grid.
    fn dates(&self, reader: &MapReader) -> Result<(Vec<DatedMap>, StudyArea)> {
        let (years, maps, area) = match &self.source {
            Source::Maps(files) => {
                let mut files = Vec::from_iter(files);
                // The first of equals gives the grid, which must not depend on the order given.
                files.sort_by_key(|file| reader.aligns.then_some(file.year));
                let maps = files.iter().map(|it| MapFile { path: &it.path, band: it.band });
                let (maps, area) = reader.read_covered(&Vec::from_iter(maps))?;
                (files.iter().map(|file| file.year).collect(), maps, area)
            }
            Source::YearBuilt { path, years } => {
                let (history, area) = reader.read_years(path, years)?;
                area.check_memory(years.len())?;
                (years.clone(), history.maps().map(Covered::from).collect(), area)
            }
            Source::Lots { years, .. } if years.is_empty() => {
                return Err(too_little("no year was given"));
            }
            Source::Lots { parcels, years } => {
                let mut maps = Vec::from_iter(years.iter().map(|&it| parcels.lots().map_at(it)));
                let ledger = Ledger { files: parcels.files.clone(), notes: parcels.notes().into() };
                let area = reader.adopt(&mut maps, ledger)?;
                (years.clone(), maps.into_iter().map(Covered::from).collect(), area)
            }
            Source::Record(record) => {
                let mut maps = Vec::from_iter(record.dates().iter().map(|date| date.map.clone()));
                let area = reader.adopt(&mut maps, Ledger::default())?;
                let covered =
                    |(map, date): (_, &DatedMap)| Covered { map, cover: date.cover().cloned() };
                let maps = maps.into_iter().zip(record.dates()).map(covered).collect();
                (record.dates().iter().map(|date| date.year).collect(), maps, area)
            }
        };
        let dated = |(year, Covered { map, cover })| {
            cover.into_iter().fold(DatedMap::new(year, map), DatedMap::with_cover)
        };
        Ok((years.into_iter().zip(maps).map(dated).collect(), area))
    }
}

impl Evidence {
    /// The town at each date.
    pub fn record(&self) -> &Record {
        &self.record
    }

    /// The lots, if the study is [of lots](Study::of_lots).
    pub fn parcels(&self) -> Option<&Parcels> {
        self.parcels.as_ref()
    }

    /// What was decided, guessed or left out while the files were read, in sentences for people.
    pub fn notes(&self) -> &[String] {
        self.area.notes()
    }

    /// These standard models, with the drivers given to those that take them.
    ///
    /// # Errors
    /// If a model refuses a driver.
    pub fn candidates(&self, families: &[Family]) -> Result<Vec<Candidate<'static>>> {
        families.iter().map(|family| family.candidate(&self.drivers)).collect()
    }

    /// What the record counts: `"cells"` or `"lots"`.
    pub fn sites(&self) -> &'static str {
        if self.record.lots().is_some() { "lots" } else { "cells" }
    }

    /// The record as the growth of one town, with a step for each period. Land that was built in
    /// spite of an exclusion is open at the start.
    ///
    /// # Errors
    /// If built land reverts, or land is built that was nodata at the first date.
    pub fn history(&self) -> Result<History> {
        let (dates, last) = (self.record.dates(), &self.record.last().map);
        let start = BuiltMap::from_fn(last.frame(), |cell| match dates[0].map.get(cell) {
            Land::Excluded if last.get(cell) == Land::Built => Land::Vacant,
            land => land,
        })?;
        Ok(History::from_maps(&start, dates[1..].iter().map(|date| &date.map))?)
    }

    /// A note of the cells that are nodata at some dates only.
    fn gaps(&self) -> Option<String> {
        let maps = || self.record.dates().iter().map(|date| date.map.as_slice());
        let is_mapped = |&cell: &usize| maps().any(|map| map[cell] != Land::NoData);
        let mapped = (0..self.record.last().map.shape().cell_count()).filter(is_mapped).count();
        let gaps = self.record.dates().iter().filter(|date| date.map.valid_count() < mapped);
        let gaps = gaps.map(|it| format!("{} in {}", mapped - it.map.valid_count(), it.year));
        let gaps = Vec::from_iter(gaps);
        (!gaps.is_empty()).then(|| {
            let gaps = urban_core::support::listed(&gaps);
            format!("Some cells are nodata at one date and mapped at another: {gaps}. They are left out of the periods that start or end there.")
        })
    }

    /// What a user should know of the input and of its fit.
    pub(super) fn notes_with(&self, fitted: &FittedModel) -> Vec<String> {
        let reverted = self.record.reverted_cells();
        let reverted = (reverted > 0).then(|| {
            format!("{reverted} cells revert from built to open. They count as vacant again; the models never clear land.")
        });
        let mut responses = fitted.members().iter().flat_map(|member| &member.responses);
        let knows_cover =
            responses.any(|it| it.kind == ResponseKind::Cover && !it.values.is_empty());
        let no_cover = (knows_cover && self.record.last().cover().is_none()).then(|| {
            "The fit learnt from classes of land cover, but the last map has none, so all vacant land counts as one class.".to_owned()
        });
        let is_fitted = |it: &Family| it.takes_drivers() && fitted.member(it.name()).is_some();
        let unused = (self.drivers.at(i32::MIN).next().is_some()
            && !Family::ALL.iter().any(is_fitted))
        .then(|| "No model of the fit takes drivers, so they are not used.".to_owned());
        let notes = self.notes().iter().cloned().chain(reverted).chain(self.gaps());
        let notes = notes.chain(no_cover).chain(unused);
        let late = self.drivers.late_starts(self.record.dates()[0].year);
        notes.chain(late).chain(fitted.notes()).collect()
    }
}
