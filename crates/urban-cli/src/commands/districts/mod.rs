//! `urban districts`: the experiment of Raimbault and Perret.

mod calibrate;
mod explore;
mod generate;
mod sample;
mod score;
mod subject;
mod sweep;
mod typology;

use clap::Subcommand;

use crate::failure::Result;
use crate::flags::Global;
use crate::report::Report;

/// Generate, sample and classify districts, and test generators against real ones
#[derive(Debug, Subcommand)]
#[command(after_help = "\
Example:
  urban districts sample buildings.gpkg --out real.csv
  urban districts typology real.csv --save types.toml
  urban districts sweep blocks --out blocks.csv
  urban districts score blocks.csv --typology types.toml --real real.csv --plot cloud.png")]
pub(crate) enum Districts {
    #[command(subcommand)]
    Generate(generate::Generate),
    Sample(sample::Sample),
    Typology(typology::Classify),
    Sweep(sweep::Survey),
    Merge(sweep::Merge),
    Score(score::Score),
    Calibrate(calibrate::Calibrate),
    Explore(explore::Explore),
}

impl Districts {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        match self {
            Self::Generate(command) => command.run(global),
            Self::Sample(command) => command.run(global),
            Self::Typology(command) => command.run(),
            Self::Sweep(command) => command.run(global),
            Self::Merge(command) => command.run(),
            Self::Score(command) => command.run(),
            Self::Calibrate(command) => command.run(global),
            Self::Explore(command) => command.run(global),
        }
    }
}
