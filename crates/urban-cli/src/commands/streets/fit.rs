use std::iter::zip;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::{StreetFit, rounded};

use crate::failure::Result;
use crate::flags::{NetworkFlags, SeedFlag, outputs};
use crate::progress::Bar;
use crate::report::Report;

/// Find the organization, construction and sprawl whose towns have a real network's texture
#[derive(Debug, Args, Serialize)]
#[command(after_help = "Example:\n  urban streets fit monaco.osm.pbf --out lookalike.png")]
pub(crate) struct Fit {
    /// OSM PBF or XML, GeoPackage, Shapefile, FlatGeobuf, GeoJSON or MIF, plain or compressed
    file: PathBuf,
    /// Settlers in each simulated town
    #[arg(long, value_name = "N", default_value_t = 300)]
    settlements: usize,
    /// Towns that the search may grow, at least 100
    #[arg(long, value_name = "N", default_value_t = 200)]
    runs: usize,
    /// Write one town of the fitted model: .geojson, .gpkg, .svg or .png. May be repeated
    #[arg(long, short, value_name = "FILE")]
    #[serde(skip)]
    out: Vec<PathBuf>,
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
        let found = job.run(&survey, &outputs(record, &self.out).observed_by(&bar), seed)?;

        let parameters = found.parameters.iter();
        let report =
            parameters.fold(Report::default(), |report, it| report.value(&it.name, it.value));
        let mut report =
            report.value("distance", found.distance).line("texture", format!("{:8}fitted", "real"));
        let mut fitted = serde_json::Map::new();
        for (name, (real, mean)) in zip(Texture::NAMES, zip(found.real.values(), found.fitted)) {
            let text = format!("{:8}{}", rounded(real), rounded(mean));
            report = report.line(&format!("  {}", name.replace('_', " ")), text);
            fitted.insert(name.into(), mean.into());
        }
        let report = report.json("real", found.real).json("fitted", fitted);
        Ok(report.survey(&survey).value("seed", seed).outputs(&self.out))
    }
}
