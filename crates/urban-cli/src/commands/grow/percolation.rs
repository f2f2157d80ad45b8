use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::{GrowthReport, MapReader, Outputs, StudyArea};

use super::run::ModelFlags;
use crate::failure::Result;
use crate::flags::{Coefficient, FieldFlags, WeightedFile, length, position};

pub(super) const KERNEL_RANGE: &str =
    "Distance over which the density kernel falls by a factor e: 300m, 0.3km or 3cells";

#[derive(Debug, Args, Serialize)]
pub(super) struct NoiseFlags {
    #[command(flatten)]
    #[serde(flatten)]
    field: FieldFlags,
    /// How the field is made uniform
    #[arg(long, value_enum, value_name = "KIND", default_value_t = MarginalFlag::Normal)]
    marginal: MarginalFlag,
    /// Draw a new field in each step
    #[arg(long)]
    redraw: bool,
}

#[derive(Clone, Copy, Debug, Serialize, ValueEnum)]
#[serde(rename_all = "snake_case")]
enum MarginalFlag {
    Normal,
    Ranks,
}

impl NoiseFlags {
    pub(super) fn get(&self) -> Result<Noise> {
        let marginal = match self.marginal {
            MarginalFlag::Normal => Marginal::Normal,
            MarginalFlag::Ranks => Marginal::Ranks,
        };
        Ok(Noise::new(self.field.get()?).with_marginal(marginal).with_redraw(self.redraw))
    }
}

#[derive(Debug, Args, Serialize)]
struct CentreFlags {
    /// A centre, in the map's coordinates. May be repeated [default: the town's centroid]
    #[arg(long = "centre", alias = "center", value_name = "X,Y", value_parser = position, allow_hyphen_values = true)]
    centres: Vec<Position>,
}

impl CentreFlags {
    fn get(&self) -> Vec<Centre> {
        match self.centres.is_empty() {
            true => vec![Centre::Centroid],
            false => self.centres.iter().copied().map(Centre::from).collect(),
        }
    }
}

#[derive(Debug, Args, Serialize)]
struct WaterFlag {
    /// Raster whose cells that are not 0 count as built in the density, and are never built
    #[arg(long, value_name = "FILE", conflicts_with = "size")]
    water: Option<PathBuf>,
}

impl WaterFlag {
    fn add_to<M>(&self, model: M, town: &mut StudyArea, add: fn(M, Grid<bool>) -> M) -> Result<M> {
        Ok(match &self.water {
            Some(path) => add(model, town.mask(path)?),
            None => model,
        })
    }
}

#[derive(Debug, Args, Serialize)]
pub(super) struct GradientFlags {
    /// Distance over which the threshold falls by a factor e (1/λ): 300m, 0.3km or 3cells
    #[arg(long, value_name = "LENGTH", value_parser = length, default_value_t = Gradient::default().range())]
    range: Length,
    #[command(flatten)]
    #[serde(flatten)]
    centres: CentreFlags,
    #[command(flatten)]
    noise: NoiseFlags,
}

impl ModelFlags for GradientFlags {
    const NAME: &'static str = "gradient";
    type Model = Gradient;

    fn model(&self, _: &mut StudyArea) -> Result<Gradient> {
        Ok(Gradient::new(self.range)?
            .with_centres(self.centres.get())
            .with_noise(self.noise.get()?))
    }
}

#[derive(Debug, Args, Serialize)]
pub(super) struct DensityFlags {
    #[arg(long, help = KERNEL_RANGE, value_name = "LENGTH", value_parser = length)]
    #[arg(default_value_t = Density::default().range())]
    range: Length,
    #[command(flatten)]
    #[serde(flatten)]
    water: WaterFlag,
    #[command(flatten)]
    noise: NoiseFlags,
}

impl ModelFlags for DensityFlags {
    const NAME: &'static str = "density";
    type Model = Density;

    fn model(&self, town: &mut StudyArea) -> Result<Density> {
        let model = Density::new(self.range)?.with_noise(self.noise.get()?);
        self.water.add_to(model, town, Density::with_water)
    }

    fn announce(&self, reader: MapReader) -> MapReader {
        reader.expecting(None::<PathBuf>, &self.water.water)
    }
}

#[derive(Debug, Args, Serialize)]
pub(super) struct HarmoniousFlags {
    #[arg(long, help = KERNEL_RANGE, value_name = "LENGTH", value_parser = length)]
    #[arg(default_value_t = Harmonious::default().range())]
    range: Length,
    /// How far the threshold anticipates growth: at least 0, and below 1
    #[arg(long, value_name = "T", default_value_t = Harmonious::default().time())]
    time: f64,
    /// Go back in time: --add counts the cells cleared, and the output runs from then to the map
    #[arg(long, conflicts_with_all = ["runs", "shard", "size"])]
    backward: bool,
    #[command(flatten)]
    #[serde(flatten)]
    water: WaterFlag,
    #[command(flatten)]
    noise: NoiseFlags,
}

impl ModelFlags for HarmoniousFlags {
    const NAME: &'static str = "harmonious";
    type Model = Harmonious;

    fn model(&self, town: &mut StudyArea) -> Result<Harmonious> {
        let model = Harmonious::new(self.range, self.time)?.with_noise(self.noise.get()?);
        self.water.add_to(model, town, Harmonious::with_water)
    }

    fn announce(&self, reader: MapReader) -> MapReader {
        reader.expecting(None::<PathBuf>, &self.water.water)
    }

    fn grow(
        &self,
        model: &Harmonious,
        town: &StudyArea,
        demand: Demand,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<GrowthReport> {
        Ok(match self.backward {
            true => town.rewind(model, demand, outputs, seed)?,
            false => town.grow(model, demand, outputs, seed)?,
        })
    }
}

#[derive(Debug, Args, Serialize)]
pub(super) struct MultiFactorFlags {
    #[arg(long, help = KERNEL_RANGE, value_name = "LENGTH", value_parser = length)]
    #[arg(default_value_t = Density::default().range())]
    range: Length,
    #[command(flatten)]
    #[serde(flatten)]
    centres: CentreFlags,
    /// λ₁, per km from the nearest centre. Each factor is exp(−λ × value), so a positive λ holds
    /// growth back where the value is high. Any λ may change: 0.8,6:0.4 is 0.4 from step 6 on
    #[arg(long, value_name = "COEFFICIENT", default_value = "1", allow_hyphen_values = true)]
    centre_decay: Coefficient,
    /// Raster of travel time, and λ₂ per unit of it
    #[arg(long, value_name = "FILE=COEFFICIENT", conflicts_with = "size")]
    accessibility: Option<WeightedFile>,
    /// Raster that is not 0 on the river, which stays open, and λ₃ per km from it
    #[arg(long, value_name = "FILE=COEFFICIENT", conflicts_with = "size")]
    river: Option<WeightedFile>,
    /// Any other raster, such as slope, and its λ per unit. May be repeated
    #[arg(long = "driver", value_name = "FILE=COEFFICIENT", conflicts_with = "size")]
    drivers: Vec<WeightedFile>,
    /// C, which divides the threshold at the model's own pace [default: the largest exponential]
    #[arg(long, value_name = "C", conflicts_with = "add")]
    normaliser: Option<f64>,
    #[command(flatten)]
    #[serde(flatten)]
    water: WaterFlag,
    #[command(flatten)]
    noise: NoiseFlags,
}

impl ModelFlags for MultiFactorFlags {
    const NAME: &'static str = "multi-factor";
    type Model = MultiFactor;

    fn model(&self, town: &mut StudyArea) -> Result<MultiFactor> {
        let mut factors =
            vec![self.centre_decay.factor(|first| Factor::centres(self.centres.get(), first))?];
        if let Some(WeightedFile { file, coefficient }) = &self.accessibility {
            let layer = town.layer(file)?;
            factors.push(coefficient.factor(|first| Factor::accessibility(layer, first))?);
        }
        if let Some(WeightedFile { file, coefficient }) = &self.river {
            let river = town.exclude(file)?;
            factors.push(coefficient.factor(|first| Factor::river(river, first))?);
        }
        for WeightedFile { file, coefficient } in &self.drivers {
            let (name, layer) = (file.display().to_string(), town.layer(file)?);
            factors.push(coefficient.factor(|first| Factor::driver(name, layer, first))?);
        }
        let model = MultiFactor::new(self.range)?.with_noise(self.noise.get()?);
        let model = factors.into_iter().fold(model, MultiFactor::with_factor);
        let model = self.normaliser.into_iter().try_fold(model, MultiFactor::with_normaliser)?;
        self.water.add_to(model, town, MultiFactor::with_water)
    }

    fn announce(&self, reader: MapReader) -> MapReader {
        let layers = self.accessibility.iter().chain(&self.drivers).map(|it| &it.file);
        reader.expecting(layers, self.river.iter().map(|it| &it.file).chain(&self.water.water))
    }
}
