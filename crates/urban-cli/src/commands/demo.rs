use std::path::PathBuf;

use clap::Args;

use crate::failure::Result;
use crate::flags::SeedFlag;
use crate::progress::Bar;
use crate::report::Report;

/// Run every model without any data, and write one page of the results
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  urban demo --out urban-demo")]
pub(crate) struct Demo {
    /// Folder for index.html; it is made if it is missing
    #[arg(long, short, value_name = "DIR", default_value = "urban-demo")]
    out: PathBuf,
    #[command(flatten)]
    seed: SeedFlag,
}

impl Demo {
    pub(crate) fn run(&self) -> Result<Report> {
        let page = urban_growth::study::demo(&self.out, &Bar::new("sections"), self.seed.get())?;
        Ok(Report::default().value("seed", self.seed.get()).outputs([page]))
    }
}
