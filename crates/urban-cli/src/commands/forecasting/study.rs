//! The input of a fit: a town's record, as cells or as lots, and its drivers.

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::study::Study;

use crate::failure::Result;
use crate::flags::{DateFlags, DriverFlags, Global, LotFlags};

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
    #[command(flatten)]
    #[serde(flatten)]
    drivers: DriverFlags,
}

impl StudyFlags {
    pub(super) fn study(&self, global: &Global) -> Result<Study<'static>> {
        let study = match self.lots.read()? {
            Some(parcels) => Study::of_lots(parcels, self.dates.years.clone())
                .with_reader(self.dates.reading.reader(global)),
            None => self.dates.study(global),
        };
        let study = if self.lot_area { study.with_lot_areas() } else { study };
        Ok(self.drivers.get().fold(study, Study::with_driver))
    }
}
