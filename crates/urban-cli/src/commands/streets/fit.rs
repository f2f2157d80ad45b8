use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::{Product, StreetFit, rounded};

use crate::failure::Result;
use crate::flags::{NetworkFlags, SeedFlag, outputs};
use crate::progress::Bar;
use crate::report::Report;

/// Find the rules of growth whose towns resemble a real network
#[derive(Debug, Args, Serialize)]
#[command(
    after_help = "Example:\n  urban streets fit monaco.osm.pbf --out pair.png --save monaco.toml"
)]
pub(crate) struct Fit {
    /// OSM PBF or XML, GeoPackage, Shapefile, FlatGeobuf, GeoJSON or MIF, plain or compressed
    file: PathBuf,
    /// Settlers in each simulated town
    #[arg(long, value_name = "N", default_value_t = 300)]
    settlements: usize,
    /// Towns that the search may grow, at least 100
    #[arg(long, value_name = "N", default_value_t = 300)]
    runs: usize,
    /// Write one town of the fitted model (.geojson, .gpkg), or draw one beside the real network
    /// (.svg, .png). May be repeated
    #[arg(long, short, value_name = "FILE")]
    #[serde(skip)]
    out: Vec<PathBuf>,
    /// Save the fit as .toml, for `streets grow --fitted`
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    save: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    #[command(flatten, next_help_heading = "Reading")]
    #[serde(flatten)]
    network: NetworkFlags,
}

impl Fit {
    pub(super) fn run(&self) -> Result<Report> {
        let (survey, seed) = (self.network.read(&self.file)?, self.seed.get());
        let job = StreetFit::new().with_settlements(self.settlements).with_runs(self.runs);
        let (record, bar) = (Provenance::new("streets fit").with("flags", self), Bar::new("towns"));
        let outputs = outputs(record, &self.out).with(Product::FittedStreets, &self.save);
        let outputs = outputs.observed_by(&bar);
        let found = job.run(&survey, &outputs, seed)?;

        let mut report = Report::default();
        for it in &found.parameters {
            report = match it.unit.as_str() {
                "" => report.value(&it.name, it.value),
                unit => report.quantity(&it.name, it.value, unit),
            };
        }
        report = report
            .value("distance", found.distance)
            .line("measure", format!("{:12} fitted", "real"));
        let (mut real, mut fitted) = (serde_json::Map::new(), serde_json::Map::new());
        for it in &found.measures {
            let mark = if it.is_reached() { "" } else { "  (not reached)" };
            let text = format!("{:12} {}{mark}", rounded(it.real), rounded(it.fitted));
            report = report.line(&format!("  {}", it.name.replace('_', " ")), text);
            real.insert(it.name.clone(), it.real.into());
            fitted.insert(it.name.clone(), it.fitted.into());
        }
        let report =
            report.json("real", real).json("fitted", fitted).json("is_reached", found.is_reached());
        Ok(report.notes(&found.notes).repairs(&survey).value("seed", seed).outputs(outputs.paths()))
    }
}
