//! `urban grow lots`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::Parcels;

use super::percolation::{KERNEL_RANGE, NoiseFlags};
use crate::failure::{Failure, Result};
use crate::flags::{
    Coefficient, Global, LotFlags, SeedFlag, WeightedFile, length, outputs, position,
};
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
    add: Vec<usize>,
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
    #[serde(flatten)]
    factors: FactorFlags,
    #[command(flatten, next_help_heading = "Model")]
    noise: NoiseFlags,
}

/// The terms of eq. 8 beside the density. A file records only those that were given.
#[derive(Debug, Args, Serialize)]
struct FactorFlags {
    /// A centre, in the lots' projected coordinates or as longitude,latitude. May be repeated
    /// [default: the town's centroid at the start]
    #[arg(long = "centre", alias = "center", value_name = "X,Y", value_parser = position, allow_hyphen_values = true)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    centres: Vec<Position>,
    /// λ₁, per km from the nearest centre. Each factor is exp(−λ × value), so a positive λ holds
    /// growth back where the value is high. Any λ may change: 0.8,6:0.4 is 0.4 from step 6 on
    /// [default: 1 with --centre, and otherwise no pull]
    #[arg(long, value_name = "COEFFICIENT", allow_hyphen_values = true)]
    #[serde(skip_serializing_if = "Option::is_none")]
    centre_decay: Option<Coefficient>,
    /// Raster of travel time, and λ₂ per unit of it
    #[arg(long, value_name = "FILE=COEFFICIENT")]
    #[serde(skip_serializing_if = "Option::is_none")]
    accessibility: Option<WeightedFile>,
    /// Raster or polygons of the river, which stays open, and λ₃ per km from it
    #[arg(long, value_name = "FILE=COEFFICIENT")]
    #[serde(skip_serializing_if = "Option::is_none")]
    river: Option<WeightedFile>,
    /// Any other raster, such as slope, and its λ per unit. May be repeated
    #[arg(long = "driver", value_name = "FILE=COEFFICIENT")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    drivers: Vec<WeightedFile>,
    /// Raster or polygons of water, which counts as built in the density, and stays open
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing_if = "Option::is_none")]
    water: Option<PathBuf>,
    /// Raster or polygons of land that stays open: a lot that is mostly on it is never built. May
    /// be repeated
    #[arg(long, value_name = "FILE")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    exclude: Vec<PathBuf>,
}

impl FactorFlags {
    fn centre(&self, parcels: &mut Parcels) -> Result<Option<Factor>> {
        let mut centres = Vec::new();
        for &position in &self.centres {
            centres.push(Centre::from(parcels.locate(position)?));
        }
        Ok(match (&self.centre_decay, centres.is_empty()) {
            (None, true) => None,
            (None, false) => Some(Factor::centres(centres, 1.0)?),
            (Some(decay), true) => {
                Some(decay.factor(|it| Factor::centres([Centre::Centroid], it))?)
            }
            (Some(decay), false) => Some(decay.factor(|it| Factor::centres(centres, it))?),
        })
    }

    /// The growth of the town from the year `start`, by `model` with these factors added.
    fn growth(
        &self,
        mut model: MultiFactor,
        parcels: &mut Parcels,
        start: i32,
        reader: &Reader,
    ) -> Result<LotGrowth<MultiFactor>> {
        let (mut factors, mut open) = (Vec::from_iter(self.centre(parcels)?), Vec::new());
        if let Some(WeightedFile { file, coefficient }) = &self.accessibility {
            let layer = parcels.layer(file, reader)?;
            factors.push(coefficient.factor(|first| Factor::accessibility(layer, first))?);
        }
        if let Some(WeightedFile { file, coefficient }) = &self.river {
            let river = parcels.mask(file, reader)?;
            open.push(river.clone());
            factors.push(coefficient.factor(|first| Factor::river(river, first))?);
        }
        for WeightedFile { file, coefficient } in &self.drivers {
            let (name, layer) = (file.display().to_string(), parcels.layer(file, reader)?);
            factors.push(coefficient.factor(|first| Factor::driver(name, layer, first))?);
        }
        if let Some(file) = &self.water {
            let water = parcels.mask(file, reader)?;
            open.push(water.clone());
            model = model.with_water(water);
        }
        for file in &self.exclude {
            open.push(parcels.mask(file, reader)?);
        }
        let model = factors.into_iter().fold(model, MultiFactor::with_factor);
        let growth = LotGrowth::of_factors(model, &parcels.lots().map_at(start));
        Ok(open.into_iter().fold(growth, LotGrowth::excluding))
    }
}

impl Lots {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        let mut parcels = self.reading.read()?.ok_or_else(|| Failure::new("there are no lots"))?;
        let model = MultiFactor::new(self.range)?.with_noise(self.noise.get()?);
        let model = self.factors.growth(model, &mut parcels, self.years[0], &global.reader())?;
        let model = self.divide.into_iter().try_fold(model, LotGrowth::with_division)?;
        let outputs = outputs(Provenance::new("grow lots").with("flags", self), &self.out);
        let grown = parcels.grow(&model, &self.years, &self.add, &outputs, self.seed.get())?;
        Ok(Report::default()
            .value("model", "lots")
            .crs(grown.history.crs())
            .value("lots", grown.history.lots().len())
            .value("start_lots", grown.start_lots)
            .value("added_lots", grown.history.added_count())
            .value("pieces", grown.pieces)
            .notes(parcels.notes())
            .counts("cleaning", parcels.features().cleaning())
            .value("seed", self.seed.get())
            .outputs(&self.out))
    }
}
