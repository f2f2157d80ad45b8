//! `urban demo`. Each section of the page is a module, listed in [`SECTIONS`].

mod districts;
mod field;
mod gravitation;
mod hindcast;
mod mrf;
mod percolation;
mod river_town;
mod streets;

use std::path::PathBuf;

use clap::Args;
use urban_growth::io::{Content, Figure, Page, Picture};
use urban_growth::prelude::*;
use urban_growth::{Observer, Progress};

use super::grow;
use crate::failure::Result;
use crate::flags::{Global, SeedFlag, make_folder};
use crate::progress::Bar;
use crate::report::Report;

type Section = fn(Page, &Studio<'_>) -> Result<Page>;

const SECTIONS: &[Section] = &[
    river_town::add,
    hindcast::add,
    field::add,
    percolation::add,
    gravitation::add,
    mrf::add,
    districts::add,
    streets::add,
];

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
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let (path, seed) = (self.out.join("index.html"), self.seed.get());
        make_folder(&self.out)?;
        let studio = Studio { seed, global, record: Provenance::new("demo").with_seed(seed) };
        let writer = Writer::new(studio.record.clone());
        writer.check(&path, Content::Page)?;

        let mut page = Page::new("How cities grow").paragraph(&format!(
            "Every picture here was simulated by urban demo, from seed {seed} and no data. Colour \
             is age: the start is near black, and growth runs from violet through red to amber."
        ));
        let bar = Bar::new("sections");
        for (done, section) in SECTIONS.iter().enumerate() {
            bar.report(Progress::new(done, SECTIONS.len()))?;
            page = section(page, &studio)?;
        }
        writer.page(&path, &page)?;
        Ok(Report::default().value("seed", seed).outputs(&[path]))
    }
}

/// What the sections share.
struct Studio<'a> {
    seed: Seed,
    global: &'a Global,
    record: Provenance,
}

impl Studio<'_> {
    /// A figure for each title and its arguments to `urban grow`, captioned with that command.
    fn grown(&self, runs: &[[&str; 2]]) -> Result<Vec<Figure>> {
        let figure = |&[title, arguments]: &[&str; 2]| {
            let history = grow::history_of(arguments, self.seed, self.global)?;
            let caption = format!("urban grow {arguments} --seed {} --out town.png", self.seed);
            Ok(Figure::new(Picture::of_history(&history, &self.record)?, title)
                .with_caption(caption))
        };
        runs.iter().map(figure).collect()
    }
}
