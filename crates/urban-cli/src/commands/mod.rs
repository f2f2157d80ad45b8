//! One module a subcommand. Each returns a [`Report`], and prints nothing.

mod align;
mod alpha;
mod compare;
mod demo;
mod districts;
mod field;
mod forecasting;
mod grow;
mod info;
mod measure;
mod slope;
mod streets;
mod town;
mod uses;

use clap::Subcommand;

use crate::failure::Result;
use crate::flags::Global;
use crate::report::Report;

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Demo(demo::Demo),
    Info(info::Info),
    Grow(Box<grow::Grow>),
    Field(field::Field),
    Measure(measure::Measure),
    Compare(compare::Compare),
    Fit(Box<forecasting::Fit>),
    Hindcast(Box<forecasting::Hindcast>),
    Forecast(Box<forecasting::Forecast>),
    #[command(subcommand)]
    Uses(Box<uses::Uses>),
    Alpha(alpha::Alpha),
    #[command(subcommand)]
    Districts(Box<districts::Districts>),
    #[command(subcommand)]
    Streets(Box<streets::Streets>),
    Town(Box<town::Town>),
    Align(Box<align::Align>),
    Slope(slope::Slope),
}

impl Command {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        match self {
            Self::Demo(command) => command.run(),
            Self::Info(command) => command.run(global),
            Self::Grow(command) => command.run(global),
            Self::Field(command) => command.run(global),
            Self::Measure(command) => command.run(global),
            Self::Compare(command) => command.run(global),
            Self::Fit(command) => command.run(global),
            Self::Hindcast(command) => command.run(global),
            Self::Forecast(command) => command.run(global),
            Self::Uses(command) => command.run(global),
            Self::Alpha(command) => command.run(global),
            Self::Districts(command) => command.run(global),
            Self::Streets(command) => command.run(global),
            Self::Town(command) => command.run(),
            Self::Align(command) => command.run(global),
            Self::Slope(command) => command.run(global),
        }
    }
}
