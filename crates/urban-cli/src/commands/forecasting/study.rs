//! The input of a fit: a town's record, as cells or as lots, and its drivers.

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::study::{Driver, Study};

use crate::failure::Result;
use crate::flags::{DateFlags, Global, LotFlags, NamedFile};

#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("source").args(["maps", "year_built", "lots"]).required(true))]
#[command(mut_arg("year", |year| year.hide(true)))]
#[command(mut_arg("lots", |lots| lots.conflicts_with_all(["year", "built", "band", "nodata", "year_codes"])))]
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
    /// A raster that may steer growth, such as slope. It is named after its file. May be repeated.
    /// Any kind of driver can be dated, as in road@2000=old.tif and road@2010=new.tif
    #[arg(long, help_heading = "Drivers", value_name = "[NAME=]FILE")]
    driver: Vec<NamedFile>,
    /// A raster of codes, such as kinds of soil, each of which gets its own effect. May be repeated
    #[arg(long, help_heading = "Drivers", value_name = "[NAME=]FILE")]
    categorical_driver: Vec<NamedFile>,
    /// The distance in km to the features of a vector file, such as rivers. May be repeated
    #[arg(long, help_heading = "Drivers", value_name = "[NAME=]FILE")]
    distance_to: Vec<NamedFile>,
    /// The mean travel time in minutes through the streets of a vector file. May be repeated
    #[arg(long, help_heading = "Drivers", value_name = "[NAME=]FILE")]
    accessibility: Vec<NamedFile>,
}

impl StudyFlags {
    pub(super) fn study(&self, global: &Global) -> Result<Study<'static>> {
        let study = match self.lots.read()? {
            Some(parcels) => Study::of_lots(parcels, self.dates.years.clone())
                .with_reader(self.dates.reading.reader(global)),
            None => self.dates.study(global),
        };
        let study = if self.lot_area { study.with_lot_areas() } else { study };
        type Making = fn(PathBuf) -> Driver;
        let kinds: [(_, Making); 4] = [
            (&self.driver, Driver::raster),
            (&self.distance_to, Driver::distance_to),
            (&self.accessibility, Driver::accessibility),
            (&self.categorical_driver, Driver::categorical),
        ];
        let drivers = kinds.into_iter().flat_map(|(files, make)| {
            files.iter().map(move |NamedFile { name, file }| dated(make(file.clone()), name))
        });
        Ok(drivers.fold(study, Study::with_driver))
    }
}

/// `driver`, under the name that was typed and with the year that may follow it.
fn dated(driver: Driver, name: &str) -> Driver {
    // A name that is only the file's own may hold an @ by chance.
    let typed = name.rsplit_once('@').filter(|(stem, _)| !stem.is_empty() && name != driver.name());
    match typed.and_then(|(name, year)| Some((name, year.parse().ok()?))) {
        Some((name, year)) => driver.named(name).dated(year),
        None => driver.named(name),
    }
}
