//! `urban streets`.

mod access;
mod fit;
mod groups;
mod grow;
mod measure;
mod period;

use clap::Subcommand;

use crate::failure::Result;
use crate::flags::Global;
use crate::report::Report;

/// Measure a street network, grow one, fit the model to one, or map its accessibility
#[derive(Debug, Subcommand)]
#[command(after_help = "\
Examples:
  urban streets measure monaco.osm.pbf
  urban streets grow --settlements 500 --organization 0.8 --construction 0.7 --out town.png
  urban streets access roads.shp --like urban_2000.tif --out access.tif")]
pub(crate) enum Streets {
    Measure(measure::Measure),
    Grow(Box<grow::Grow>),
    Fit(fit::Fit),
    Access(access::Access),
}

impl Streets {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        match self {
            Self::Measure(command) => command.run(),
            Self::Grow(command) => command.run(),
            Self::Fit(command) => command.run(),
            Self::Access(command) => command.run(global),
        }
    }
}
