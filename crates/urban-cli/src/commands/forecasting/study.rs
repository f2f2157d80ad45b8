//! The input of a fit: a town's record, as cells or as lots, and its drivers.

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

impl StudyFlags {
    pub(super) fn study(&self, global: &Global) -> Result<Study<'static>> {
        let study = match self.lots.read()? {
            Some(parcels) => Study::of_lots(parcels, self.dates.years.clone())
                .with_reader(self.dates.reading.reader(global)),
            None => self.dates.study(global),
        };
        let study = if self.lot_area { study.with_lot_areas() } else { study };
        let rasters = self.driver.iter().map(|it| Driver::raster(&it.file).named(&it.name));
        let near = self.distance_to.iter().map(|it| Driver::distance_to(&it.file).named(&it.name));
        let times =
            self.accessibility.iter().map(|it| Driver::accessibility(&it.file).named(&it.name));
        Ok(rasters.chain(near).chain(times).fold(study, Study::with_driver))
    }
}
