use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::{Axis, Chart, Content, read_stored};
use urban_growth::morph::{Placement, TypologyBuilder, diversity};
use urban_growth::prelude::*;

use super::real::RealDistricts;
use super::score::cloud_chart;
use crate::failure::Result;
use crate::flags::SeedFlag;
use crate::report::{Report, number};

const CURVE_CLASSES: usize = 10;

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
        let (Files { save, out, plot, curve }, seed) = (&self.files, self.seed.get());
        let record = Provenance::new("districts typology").with("flags", self).with_seed(seed);
        let writer = Writer::new(record).protecting(self.apply.iter().chain([&self.table]));
        save.iter().try_for_each(|path| writer.check(path, Content::Stored))?;
        out.iter().try_for_each(|path| writer.check(path, Content::Table))?;
        plot.iter().chain(curve).try_for_each(|path| writer.check(path, Content::Drawing))?;

        let saved: Option<Typology> = self.apply.as_ref().map(read_stored).transpose()?;
        let names = match &saved {
            Some(typology) => typology.indicators(),
            None if self.comparable => Indicators::COMPARABLE.to_vec(),
            None => self.columns.iter().map(|name| name.trim()).collect(),
        };
        let real = RealDistricts::read(&self.table, &names)?;
        let table = real.indicators(&names)?;
        let builder = TypologyBuilder::new()
            .with_classes(self.classes)?
            .with_components(self.components)?
            .with_restarts(self.restarts)?;
        let typology = saved.map_or_else(|| builder.fit(&table, seed), Ok)?;
        let placed: Vec<Placement> = typology.place(&table)?.into_iter().flatten().collect();

        let mut report = summary(real.report(), &typology, &placed);
        if let Some(path) = curve {
            let shares = builder.within_class_shares(&table, CURVE_CLASSES, seed)?;
            let points = || (1..).map(f64::from).zip(shares.iter().copied());
            let chart =
                Chart::new(Axis::linear("Classes"), Axis::linear("Variance within classes"));
            writer.drawing(path, &chart.line("", points()).points("", points()).draw())?;
            report = report.json("within_class_shares", shares);
        }
        save.iter().try_for_each(|path| writer.stored(path, &typology))?;
        if let Some(path) = out {
            writer.table(path, &real.placed(&results(&typology, &placed)?)?)?;
        }
        if let Some(path) = plot {
            let clouds = (0..typology.centres().len()).map(|class| {
                let members = placed.iter().filter(|district| district.class == class);
                (format!("Class {}", class + 1), members.map(|it| it.coordinates.clone()).collect())
            });
            writer.drawing(path, &cloud_chart(&typology, clouds))?;
        }
        Ok(report.outputs(&Vec::from_iter([save, out, plot, curve].into_iter().flatten().cloned())))
    }
}

fn summary(report: Report, typology: &Typology, placed: &[Placement]) -> Report {
    let shares = typology.explained_variance();
    let cumulative: Vec<f64> = (1..=shares.len()).map(|end| shares[..end].iter().sum()).collect();
    let first: Vec<_> = cumulative.iter().take(3).map(|it| format!("{:.1}%", 100.0 * it)).collect();
    let classes = typology.centres().iter().enumerate().map(|(class, centre)| {
        let count = placed.iter().filter(|district| district.class == class).count();
        let place = centre.iter().copied().map(number).collect::<Vec<_>>().join(", ");
        Report::default()
            .line(&format!("class {}", class + 1), format!("{count} districts, around ({place})"))
            .json("class", class + 1)
            .json("districts", count)
            .json("centre", centre)
    });
    report
        .line("indicators", typology.indicators().join(", "))
        .json("indicators", typology.indicators())
        .line("cumulative variance", first.join(", "))
        .json("cumulative_variance", cumulative)
        .list("classes", classes)
        .value("diversity", diversity(placed.iter().map(|district| district.class)))
}

fn results(typology: &Typology, placed: &[Placement]) -> Result<Table> {
    let axes = (1..=typology.axes().len()).map(|axis| format!("pc{axis}"));
    let mut table = Table::new(axes.chain(["class".to_owned()]));
    for Placement { coordinates, class, .. } in placed {
        table.push(coordinates.iter().copied().chain([*class as f64 + 1.0]).map(Some))?;
    }
    Ok(table)
}
