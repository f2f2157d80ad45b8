use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::Tunable;
use urban_growth::io::Content;
use urban_growth::morph::Spread;
use urban_growth::prelude::*;
use urban_growth::streets::{Joining, Streets};

use super::pictures;
use crate::failure::{Failure, Result};
use crate::flags::{NetworkFlags, SeedFlag};
use crate::progress::Bar;
use crate::report::{Report, optional};

const SCORING_RUNS: usize = 10;
const START_METRES: f64 = 20.0;

/// Find the organization, construction and sprawl whose towns have a real network's texture
#[derive(Debug, Args, Serialize)]
#[command(after_help = "Example:\n  urban streets fit monaco.osm.pbf --out lookalike.png")]
pub(crate) struct Fit {
    /// OSM PBF or XML, GeoPackage, Shapefile, GeoJSON or MIF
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
        let record = Provenance::new("streets fit").with("flags", self).with_seed(seed);
        let writer = |record| Writer::new(record).protecting(&survey.files);
        self.out
            .iter()
            .try_for_each(|path| writer(record.clone()).check(path, Content::Features))?;
        let real = Texture::of(&survey.network);
        if let Some(lacking) = real.values().iter().position(Option::is_none) {
            let name = Texture::NAMES[lacking].replace('_', " ");
            return Err(Failure::new(format!(
                "{}: the network is too small to have a value of {name}",
                self.file.display()
            )));
        }

        let start = Network::single_street(START_METRES)?;
        let grow = |model: &StreetGrowth, seed| model.grow(&start, self.settlements, seed);
        let experiment = Experiment::of_model(
            "streets",
            StreetGrowth::default(),
            Texture::NAMES,
            |model, seed| Ok(Texture::of(grow(model, seed)?.last()).values().into()),
        )?;
        let bar = Bar::new("towns");
        let optimiser =
            Optimiser::new(self.runs)?.with_scoring_runs(SCORING_RUNS)?.observed_by(&bar);
        let best = optimiser.minimise(&experiment, |values| real.distance(values), seed)?;
        let towns = (0..SCORING_RUNS)
            .map(|run| experiment.run(&best.values, seed.named("texture").child(run)));
        let towns = towns.collect::<urban_growth::Result<Vec<_>>>()?;

        let names = experiment.parameters().iter().map(|parameter| &parameter.name);
        let named = || names.clone().zip(&best.values);
        if !self.out.is_empty() {
            let town = grow(&StreetGrowth::default().with_values(&best.values)?, seed)?;
            let segments = pictures::segments(&Streets::of(town.last(), Joining::default()))?;
            let record = named().fold(record, |record, (name, value)| record.with(name, value));
            super::write(&writer(record), &self.out, &segments, pictures::age_map)?;
        }

        let report =
            named().fold(Report::default(), |report, (name, value)| report.value(name, value));
        let mut report =
            report.value("distance", best.loss.mean).line("texture", format!("{:8}fitted", "real"));
        let mut fitted = serde_json::Map::new();
        for (index, (name, value)) in Texture::NAMES.into_iter().zip(real.values()).enumerate() {
            let mean = Spread::of(towns.iter().filter_map(|town| town[index])).map(|it| it.mean);
            report = report.line(
                &format!("  {}", name.replace('_', " ")),
                format!("{:8}{}", optional(value), optional(mean)),
            );
            fitted.insert(name.into(), mean.into());
        }
        let report = report.json("real", real).json("fitted", fitted);
        Ok(survey.report(report).value("seed", seed).outputs(&self.out))
    }
}
