//! `urban grow lots`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::{Content, VectorMap};
use urban_growth::prelude::*;

use super::percolation::{KERNEL_RANGE, NoiseFlags};
use crate::commands::streets::write;
use crate::failure::{Failure, Result};
use crate::flags::{LotFlags, SeedFlag, length};
use crate::report::Report;

#[derive(Debug, Args, Serialize)]
#[command(allow_negative_numbers = true, mut_arg("lots", |lots| lots.required(true)))]
pub(super) struct Lots {
    #[command(flatten)]
    #[serde(flatten)]
    reading: LotFlags,
    /// The year to start from, and then the year of each step, as in 1930,1950,1970
    #[arg(long, value_name = "YEARS", value_delimiter = ',', required = true)]
    years: Vec<i32>,
    /// Lots to build in each step, as in 300,500 [default: as many as really were]
    #[arg(long, value_name = "LOTS", value_delimiter = ',')]
    add: Vec<u32>,
    /// Divide a lot that is about to be built into pieces of at most this area
    #[arg(long, value_name = "M2")]
    divide: Option<f64>,
    /// Write the lots with their years (.geojson, .gpkg), or a map by year (.svg, .png). May be
    /// repeated
    #[arg(long, short, value_name = "FILE", required = true)]
    #[serde(skip)]
    out: Vec<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    #[arg(long, help = KERNEL_RANGE, help_heading = "Model", value_name = "LENGTH", value_parser = length)]
    #[arg(default_value_t = Density::default().range())]
    range: Length,
    #[command(flatten, next_help_heading = "Model")]
    noise: NoiseFlags,
}

impl Lots {
    pub(super) fn run(&self) -> Result<Report> {
        let parcels = self.reading.read()?.ok_or_else(|| Failure::new("there are no lots"))?;
        let (town, seed) = (&parcels.lots, self.seed.get());
        let record = Provenance::new("grow lots").with("flags", self).with_seed(seed);
        let writer = Writer::new(record).protecting([&parcels.file]);
        self.out.iter().try_for_each(|path| writer.check(path, Content::Features))?;

        let model = LotGrowth::new(Density::new(self.range)?).with_noise(self.noise.get()?);
        let model = self.divide.into_iter().try_fold(model, LotGrowth::with_division)?;
        let (totals, start) = (self.totals(town)?, self.years[0]);
        let history = model.grow(town, start, &totals, seed)?;
        let grown = history.lots();
        let outlines = grown.iter().map(|it| it.lot.outline.clone());
        let features = Features::new(outlines, history.crs().cloned())
            .with_field("year", grown.iter().map(|it| it.lot.year))?
            .with_field("source", grown.iter().map(|it| it.source))?
            .with_field("is_piece", grown.iter().map(|it| it.is_piece))?;
        write(&writer, &self.out, &features, |lots| {
            Ok(VectorMap::of(lots).coloured_by("year", "Year built")?.draw())
        })?;

        Ok(Report::default()
            .value("model", "lots")
            .crs(features.crs())
            .value("lots", grown.len())
            .value("start_lots", town.built_count_at(start))
            .value("added_lots", history.added_count())
            .value("pieces", grown.iter().filter(|it| it.is_piece).count())
            .notes(&parcels.notes)
            .counts("cleaning", parcels.features.cleaning())
            .value("seed", seed)
            .outputs(&self.out))
    }

    /// The number of built lots at the end of each step.
    fn totals(&self, town: &LandLots) -> Result<BTreeMap<i32, usize>> {
        if self.years.len() < 2 || !self.years.is_sorted_by(|a, b| a < b) {
            return Err(Failure::new(format!(
                "--years needs a start and later years, in order, not {:?}",
                self.years
            )));
        }
        let (start, steps) = (town.built_count_at(self.years[0]), &self.years[1..]);
        if ![0, steps.len()].contains(&self.add.len()) {
            return Err(Failure::new(format!(
                "--add needs one number for each of the {} steps",
                steps.len()
            )));
        }
        let total = |step: usize| match self.add.get(..=step) {
            Some(added) => start + added.iter().map(|&lots| lots as usize).sum::<usize>(),
            None => town.built_count_at(steps[step]),
        };
        Ok((0..steps.len()).map(|step| (steps[step], total(step))).collect())
    }
}
