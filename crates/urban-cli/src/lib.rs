//! The body of the `urban` binary, as a library so that its tests can link it. It has no other API.

mod commands;
mod failure;
mod flags;
mod progress;
mod report;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;
use crate::failure::{Failure, Result};
use crate::flags::Global;

/// Simulate and measure the growth of cities, from nothing or from a real map
#[derive(Debug, Parser)]
#[command(name = "urban", bin_name = "urban", version, max_term_width = 100)]
#[command(after_help = "\
Examples:
  urban demo
  urban grow density --from urban_2000.tif --add 1384 --out grown.tif
  urban hindcast --year-built years.tif --years 1990,2000,2015 --out hindcast
  urban streets measure monaco.osm.pbf

Exit status: 0 done, 1 bad input, 2 bad usage.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    global: Global,
}

/// Runs the command that the process's arguments name.
#[doc(hidden)]
pub fn main() -> ExitCode {
    match run(&Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            _ = writeln!(std::io::stderr(), "{failure}");
            ExitCode::FAILURE
        }
    }
}

fn run(Cli { command, global }: &Cli) -> Result<()> {
    if let Some(threads) = global.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(Failure::new)?;
    }
    let report = command.run(global)?;
    let text = if global.json { report.to_json() } else { report.to_table() };
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::new(error)),
        _ => Ok(()),
    }
}
