//! The input of a fit: a town's record, as cells or as lots, and its drivers.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::io::{self, distance_layer};
use urban_growth::prelude::*;

use super::models::Driver;
use crate::commands::streets::mean_minutes;
use crate::failure::{Failure, Result};
use crate::flags::{DateFlags, Global, LotFlags, NamedFile, Parcels, Town};

const LOT_AREA: &str = "log lot area";
const EXCLUDE: &str =
    "Land that is never built: a raster's cells that are not 0, or polygons. May be repeated";

#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("source").args(["maps", "year_built", "lots"]).required(true))]
#[command(mut_arg("year", |year| year.hide(true)), mut_arg("exclude", |exclude| exclude.help(EXCLUDE)))]
#[command(mut_arg("lots", |lots| lots.conflicts_with_all(["year", "built", "band", "nodata"])))]
#[command(mut_group("LotFlags", |group| group.conflicts_with_all(["maps", "year_built"])))]
pub(super) struct StudyFlags {
    #[command(flatten, next_help_heading = "Record")]
    #[serde(flatten)]
    dates: DateFlags,
    #[command(flatten, next_help_heading = "Lots")]
    #[serde(flatten)]
    lots: LotFlags,
    /// Take the lots' areas as a driver. Lot lines drawn after the fitted dates flatter a hindcast
    #[arg(long, conflicts_with_all = ["maps", "year_built"])]
    lot_area: bool,
    /// A raster that may steer growth, such as slope. It is named after its file. May be repeated
    #[arg(long, help_heading = "Drivers", value_name = "[NAME=]FILE")]
    driver: Vec<NamedFile>,
    /// The distance in km to the features of a vector file, such as rivers. May be repeated
    #[arg(long, help_heading = "Drivers", value_name = "[NAME=]FILE")]
    distance_to: Vec<NamedFile>,
    /// The mean travel time in minutes through the streets of a vector file. May be repeated
    #[arg(long, help_heading = "Drivers", value_name = "[NAME=]FILE")]
    accessibility: Vec<NamedFile>,
}

/// How a file becomes a driver.
#[derive(Clone, Copy)]
enum Making {
    Raster,
    Distance,
    Accessibility,
}

impl StudyFlags {
    fn sources(&self) -> impl Iterator<Item = (&NamedFile, Making)> {
        let kinds = [
            (&self.driver, Making::Raster),
            (&self.distance_to, Making::Distance),
            (&self.accessibility, Making::Accessibility),
        ];
        kinds.into_iter().flat_map(|(files, making)| files.iter().map(move |file| (file, making)))
    }

    pub(super) fn has_drivers(&self) -> bool {
        self.sources().next().is_some()
    }

    pub(super) fn read(&self, global: &Global) -> Result<Study> {
        let parcels = self.lots.read()?;
        let (mut dates, town) = match &parcels {
            Some(Parcels { lots, .. }) => {
                let dates = self
                    .dates
                    .years()
                    .into_iter()
                    .map(|year| DatedMap::new(year, lots.map_at(year)));
                (dates.collect(), Town::without_file(lots.map_at(0), global))
            }
            None => self.dates.read(global)?,
        };
        let files = parcels.iter().map(|parcels| parcels.file.clone()).collect();
        let mut layers =
            Layers { town, files, aligning: parcels.as_ref().map(|_| global.reader()) };
        for path in &self.dates.reading.exclude {
            let excluded = layers.mask(path)?;
            for date in &mut dates {
                date.map = date.map.clone().excluding(&excluded)?;
            }
        }
        let record = match &parcels {
            Some(parcels) => Record::of_lots(parcels.lots.grid().clone(), dates)?,
            None => Record::new(dates)?,
        };

        let areas = parcels.iter().filter(|_| self.lot_area);
        let mut drivers: Vec<_> =
            areas.map(|it| Driver { name: LOT_AREA.into(), layer: it.lots.log_areas() }).collect();
        for (NamedFile { name, file }, making) in self.sources() {
            if drivers.iter().any(|driver| driver.name == *name) {
                return Err(Failure::new(format!("two drivers are named `{name}`"))
                    .with_hint("leave one out, or name it, as in NAME=FILE"));
            }
            drivers.push(Driver { name: name.clone(), layer: layers.driver(file, making)? });
        }
        Ok(Study { record, drivers, parcels, layers })
    }

    /// The study's drivers, with `changes` made in the same way as those that they replace.
    pub(super) fn changed_drivers(
        &self,
        study: &mut Study,
        changes: &[NamedFile],
    ) -> Result<Vec<Driver>> {
        let mut drivers = study.drivers.clone();
        for NamedFile { name, file } in changes {
            let making = self.sources().find(|(source, _)| source.name == *name);
            let Some(((_, making), driver)) =
                making.zip(drivers.iter_mut().find(|it| it.name == *name))
            else {
                let known: Vec<_> = self.sources().map(|(source, _)| &source.name).collect();
                return Err(Failure::new(format!(
                    "there is no driver `{name}` to change; there are {known:?}"
                ))
                .with_hint("name the driver, as in --future-driver NAME=FILE"));
            };
            driver.layer = study.layers.driver(file, making)?;
        }
        Ok(drivers)
    }
}

#[derive(Debug)]
pub(super) struct Study {
    pub(super) record: Record,
    pub(super) drivers: Vec<Driver>,
    pub(super) parcels: Option<Parcels>,
    pub(super) layers: Layers,
}

impl Study {
    /// What is counted.
    pub(super) fn sites(&self) -> &'static str {
        if self.parcels.is_some() { "lots" } else { "cells" }
    }

    /// What a user should know of the input and of its fit.
    pub(super) fn notes(&self, fitted: &FittedModel) -> Vec<String> {
        let reverted = self.record.reverted_cells();
        let reverted = (reverted > 0).then(|| {
            format!("{reverted} cells revert from built to open. They count as vacant again; the models never clear land.")
        });
        let reading = self.parcels.iter().flat_map(|parcels| parcels.notes.clone());
        reading.chain(reverted).chain(fitted.notes()).collect()
    }
}

/// Reads layers on the record's grid, and remembers every file read.
#[derive(Debug)]
pub(super) struct Layers {
    town: Town,
    files: Vec<PathBuf>,
    /// No file can share the grid of lots, which is made here, so rasters are aligned onto it.
    aligning: Option<Reader>,
}

impl Layers {
    pub(super) fn writer(&self, record: Provenance) -> Writer {
        Writer::new(record).protecting(self.town.files()).protecting(&self.files)
    }

    pub(super) fn mask(&mut self, path: &Path) -> Result<Grid<bool>> {
        self.files.push(path.to_owned());
        if VectorReader::recognises(path) {
            let areas = self.vectors().polygons(path).map_err(Failure::new)?;
            return Rasteriser::of_polygons(&areas).mask(self.frame()).map_err(in_file(path));
        }
        let Some(reader) = &self.aligning else { return self.town.mask(path) };
        let mask = reader.mask(path)?.map(|&is_set| f64::from(is_set));
        let aligned = align(&mask, self.frame(), Resampling::Nearest).map_err(in_file(path))?;
        Ok(Grid::from_fn(self.frame(), |cell| aligned.get(cell) == Some(&1.0)))
    }

    fn driver(&mut self, path: &Path, making: Making) -> Result<Grid<f64>> {
        self.files.push(path.to_owned());
        match (making, &self.aligning) {
            (Making::Raster, None) => self.town.layer(path),
            (Making::Raster, Some(reader)) => {
                align(&reader.raster(path)?, self.frame(), Resampling::Bilinear)
                    .map_err(in_file(path))
            }
            (Making::Distance, _) => {
                let features = self.vectors().features(path).map_err(Failure::new)?;
                Ok(distance_layer(&features, self.frame())
                    .map_err(in_file(path))?
                    .map(|metres| metres / 1e3))
            }
            (Making::Accessibility, _) => mean_minutes(path, self.frame()),
        }
    }

    fn frame(&self) -> &Frame {
        self.town.map.frame()
    }

    fn vectors(&self) -> VectorReader {
        VectorReader::new().projected_to(self.frame().crs().cloned())
    }
}

/// The usual hints are left out, since they name flags that apply to the town alone.
fn in_file(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::new(error.in_file(path))
}
