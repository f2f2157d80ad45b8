use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::read_stored;
use urban_growth::morph::TypologyBuilder;
use urban_growth::prelude::*;
use urban_growth::study::{DistrictTypes, Product, TypologyReport, rounded};

use crate::failure::Result;
use crate::flags::{SeedFlag, outputs};
use crate::report::Report;

/// Learn types of district from a table of indicators, or apply saved ones
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Examples:
  urban districts typology europe.csv --comparable --save types.toml --plot types.png
  urban districts typology lyon.csv --apply types.toml --out classes.csv")]
pub(crate) struct Classify {
    /// A table from `urban districts sample`, or the one published with the paper
    table: PathBuf,
    /// Apply this saved typology in place of fitting one
    #[arg(long, value_name = "FILE")]
    #[arg(conflicts_with_all = ["classes", "components", "restarts", "comparable", "columns", "save", "curve", "seed"])]
    apply: Option<PathBuf>,
    /// Number of classes
    #[arg(long, value_name = "K", default_value_t = 4)]
    classes: usize,
    /// Principal components to keep
    #[arg(long, value_name = "N", default_value_t = 2)]
    components: usize,
    /// Starts of k-means
    #[arg(long, value_name = "N", default_value_t = 100)]
    restarts: usize,
    /// Use the five indicators that mean the same in the published table as here
    #[arg(long)]
    comparable: bool,
    /// Use these columns [default: the nine indicators]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', conflicts_with = "comparable")]
    columns: Vec<String>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    #[command(flatten)]
    #[serde(skip)]
    files: Files,
}

#[derive(Debug, Args)]
struct Files {
    /// Save the typology: .toml
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Write each district's components and class: .csv
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Plot the districts by class: .png or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Plot the variance left within 1 to 10 classes, for choosing their number: .png or .svg
    #[arg(long, value_name = "FILE")]
    curve: Option<PathBuf>,
}

impl Classify {
    pub(super) fn run(&self) -> Result<Report> {
        let builder = TypologyBuilder::new()
            .with_classes(self.classes)?
            .with_components(self.components)?
            .with_restarts(self.restarts)?;
        let job = match (&self.apply, DistrictTypes::learning(builder)) {
            (Some(path), _) => DistrictTypes::applying(read_stored(path)?),
            (None, job) if self.comparable => job.with_columns(Indicators::COMPARABLE),
            (None, job) => job.with_columns(self.columns.iter().map(|name| name.trim())),
        };
        let outputs = outputs(Provenance::new("districts typology").with("flags", self), [])
            .with(Product::Typology, &self.files.save)
            .with(Product::Main, &self.files.out)
            .with(Product::DistrictCloud, &self.files.plot)
            .with(Product::VarianceCurve, &self.files.curve)
            .protecting(&self.apply);
        let found = job.run(&self.table, &outputs, self.seed.get())?;
        let shares = found.within_class_shares.iter();
        let report =
            shares.fold(summary(&found), |report, it| report.json("within_class_shares", it));
        Ok(report.outputs(outputs.paths()))
    }
}

fn summary(found: &TypologyReport) -> Report {
    let TypologyReport { typology, cumulative_variance: cumulative, .. } = found;
    let first: Vec<_> = cumulative.iter().take(3).map(|it| format!("{:.1}%", 100.0 * it)).collect();
    let classes = typology.centres().iter().enumerate().map(|(class, centre)| {
        let count = found.class_sizes[class];
        let place = centre.iter().copied().map(rounded).collect::<Vec<_>>().join(", ");
        Report::default()
            .line(&format!("class {}", class + 1), format!("{count} districts, around ({place})"))
            .json("class", class + 1)
            .json("districts", count)
            .json("centre", centre)
    });
    Report::default()
        .value("rows", found.rows)
        .value("districts", found.placements.len())
        .notes(&found.notes)
        .line("indicators", typology.indicators().join(", "))
        .json("indicators", typology.indicators())
        .line("cumulative variance", first.join(", "))
        .json("cumulative_variance", cumulative)
        .list("classes", classes)
        .value("diversity", found.diversity)
}
