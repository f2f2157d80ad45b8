use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::study::Driver;

use super::NamedFile;

/// The layers from which a fit may learn.
#[derive(Debug, Args, Serialize)]
pub(crate) struct DriverFlags {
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

impl DriverFlags {
    pub(crate) fn get(&self) -> impl Iterator<Item = Driver> {
        type Making = fn(PathBuf) -> Driver;
        let kinds: [(_, Making); 4] = [
            (&self.driver, Driver::raster),
            (&self.distance_to, Driver::distance_to),
            (&self.accessibility, Driver::accessibility),
            (&self.categorical_driver, Driver::categorical),
        ];
        kinds.into_iter().flat_map(|(files, make)| {
            files.iter().map(move |NamedFile { name, file }| dated(make(file.clone()), name))
        })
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
