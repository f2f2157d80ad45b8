//! `urban grow mrf`: the simple rule here, and scenarios in [`land_use`](super::land_use).

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::{GrowthReport, MapReader, Outputs, Product, StudyArea};

use super::land_use::{RULE, ScenarioFlags};
use super::run::{Growth, ModelFlags};
use crate::failure::{Failure, Result};
use crate::flags::{Global, WeightedFile};
use crate::report::Report;

#[derive(Debug, Args)]
#[command(
    group = ArgGroup::new("uses").args(["scenario", "preset"]).conflicts_with_all(RULE).conflicts_with_all(["built", "year"]),
    // A scenario brings its own demand, and saving one needs no map.
    mut_group("demand", |group| group.required(false)),
    mut_group("origin", |group| group.required(false)),
    mut_arg("add", |add| add.required_unless_present_any(["steps", "scenario", "preset"])),
    mut_arg("from", |from| from.required_unless_present_any(["size", "save_scenario"])),
    mut_arg("paths", |out| out.required(false).required_unless_present("save_scenario")),
)]
pub(super) struct Mrf {
    #[command(flatten)]
    growth: Growth<RuleFlags>,
    #[command(flatten, next_help_heading = "Several land uses")]
    uses: ScenarioFlags,
    /// Write each vacant cell's energy after the run: .tif, .asc or .png
    #[arg(
        long,
        help_heading = "Why a cell is chosen",
        value_name = "FILE",
        conflicts_with_all = ["runs", "shard"]
    )]
    energy: Option<PathBuf>,
    /// Write each cell's chance of being built next after the run
    #[arg(
        long,
        help_heading = "Why a cell is chosen",
        value_name = "FILE",
        conflicts_with_all = ["runs", "shard"]
    )]
    probability: Option<PathBuf>,
}

#[derive(Debug, Args, Serialize)]
pub(super) struct RuleFlags {
    /// How strictly the site of least energy is preferred; a large β gives dendrites
    #[arg(long, value_name = "B", default_value_t = MeanField::default().selectivity())]
    beta: f64,
    /// How built cells repel new ones: one value, or one a level. A negative ξ attracts
    #[arg(long, value_name = "X[,X…]", value_delimiter = ',', default_value = "1")]
    #[arg(allow_hyphen_values = true)]
    xi: Vec<f64>,
    /// Weight of a site with no built neighbour, between 0 and 1
    #[arg(long, value_name = "E", default_value = "1e-9")]
    epsilon: f64,
    /// Levels of the field; level l is a window of 3^l cells a side [default: 5, or as many as --xi]
    #[arg(long, value_name = "L", value_parser = clap::value_parser!(u8).range(1..=12))]
    levels: Option<u8>,
    /// A raster, such as slope, and its energy per unit; a positive one repels. May be repeated
    #[arg(long = "driver", value_name = "FILE=COEFFICIENT", conflicts_with = "size")]
    drivers: Vec<WeightedFile<f64>>,
    /// With --size, start with nothing built
    #[arg(long, conflicts_with = "from")]
    empty: bool,
}

impl ModelFlags for RuleFlags {
    const NAME: &'static str = "mrf";
    type Model = MeanField;

    fn model(&self, town: &mut StudyArea) -> Result<MeanField> {
        let by_level = match (&self.xi[..], self.levels.map(usize::from)) {
            (&[xi], levels) => vec![xi; levels.unwrap_or(MeanField::default().inhibition().len())],
            (xi, Some(levels)) if levels != xi.len() => {
                let count = xi.len();
                return Err(Failure::new(format!("--xi has {count} values for {levels} levels")));
            }
            (xi, _) => xi.to_vec(),
        };
        let mut model = MeanField::new(self.beta, by_level)?.with_isolation(self.epsilon)?;
        for WeightedFile { file, coefficient } in &self.drivers {
            model =
                model.with_driver(file.display().to_string(), town.layer(file)?, *coefficient)?;
        }
        Ok(model)
    }

    fn announce(&self, reader: MapReader) -> MapReader {
        reader.expecting(self.drivers.iter().map(|it| &it.file), None::<PathBuf>)
    }

    fn start(&self, shape: Shape) -> BuiltMap {
        if self.empty { BuiltMap::empty(shape) } else { BuiltMap::central_cell(shape) }
    }

    fn grow(
        &self,
        model: &MeanField,
        town: &StudyArea,
        demand: Demand,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<GrowthReport> {
        Ok(town.grow_mean_field(model, demand, outputs, seed)?)
    }
}

impl Mrf {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        let Self { growth, uses, energy, probability } = self;
        let explained = |outputs: Outputs<'static>| {
            outputs.with(Product::Energy, energy).with(Product::NextChance, probability)
        };
        match uses.scenario()? {
            Some(scenario) => uses.run(scenario, growth, explained(growth.outputs(uses)), global),
            None => growth.run_into(explained(growth.outputs(&growth.flags)), global),
        }
    }
}
