//! `urban grow mrf` with a scenario of several land uses.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args, ValueEnum};
use serde::Serialize;
use urban_growth::Stored;
use urban_growth::io::{self, read_stored};
use urban_growth::mrf::LandUseFit;
use urban_growth::prelude::*;
use urban_growth::study::{ClassTotal, Driver, LandUseGrowth, Outputs};

use super::run::{Growth, ModelFlags};
use crate::failure::Result;
use crate::flags::{Global, NamedFile};
use crate::report::Report;

/// The flags of the simple rule, which a scenario replaces.
pub(super) const RULE: [&str; 6] = ["beta", "xi", "epsilon", "levels", "drivers", "empty"];

#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("reasons").args(["energy", "probability"]).multiple(true))]
pub(super) struct ScenarioFlags {
    /// Grow the classes of this TOML file, which may be the model.toml of `urban uses`. --from is
    /// then a map of their codes, --size makes up a valley, and --add defaults to the classes' demands
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// The same with a ready-made scenario
    #[arg(long, value_enum)]
    preset: Option<Preset>,
    /// A raster that the scenario's suitabilities name. May be repeated
    #[arg(long = "layer", value_name = "NAME=FILE")]
    #[arg(requires = "uses", conflicts_with = "size", conflicts_with_all = RULE)]
    layers: Vec<NamedFile>,
    /// The class of --energy and --probability [default: the only one that grows]
    #[arg(long, value_name = "NAME", requires = "uses", requires = "reasons")]
    #[arg(conflicts_with_all = RULE)]
    class: Option<String>,
    /// Write the preset as a .toml file to edit, and grow nothing
    #[arg(long, value_name = "FILE", requires = "preset")]
    #[arg(conflicts_with_all = ["origin", "demand", "runs", "shard", "paths", "layers", "reasons", "scenario"])]
    #[serde(skip)]
    save_scenario: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum, Serialize)]
#[serde(rename_all = "snake_case")]
enum Preset {
    City,
}

impl ScenarioFlags {
    pub(super) fn scenario(&self) -> Result<Option<Scenario>> {
        Ok(match (&self.scenario, self.preset) {
            (Some(path), _) => Some(read_scenario(path)?),
            (None, preset) => preset.map(|Preset::City| Scenario::city()),
        })
    }

    pub(super) fn run(
        &self,
        scenario: Scenario,
        growth: &Growth<impl ModelFlags>,
        outputs: Outputs<'_>,
        global: &Global,
    ) -> Result<Report> {
        if let Some(path) = &self.save_scenario {
            let record = Provenance::new("grow mrf").with("preset", self.preset);
            Writer::new(record).stored(path, &scenario)?;
            return Ok(Report::default().outputs([path]));
        }
        let Growth { start, amount, .. } = growth;
        let (demand, seed) = (amount.demand_or(scenario.demand()), growth.seed.get());
        let layers =
            Vec::from_iter(self.layers.iter().map(|it| Driver::raster(&it.file).named(&it.name)));
        let codes = Vec::from_iter(scenario.classes().iter().map(|class| class.map_codes()[0]));
        let job = match &start.from {
            Some(path) => {
                LandUseGrowth::of_map(scenario, path, &start.map.reader(global), &layers)?
            }
            None => LandUseGrowth::new(scenario, Landscape::valley(start.square(global)?, seed)),
        };
        let (job, bar) = (self.class.iter().fold(job, LandUseGrowth::explaining), amount.bar());
        let outputs = outputs.protecting(&self.scenario).observed_by(&bar);
        let report = match (amount.runs, amount.shard) {
            (Some(runs), Some(shard)) => {
                growth.many(&job.run_shard(demand.clone(), runs, shard, &outputs, seed)?)
            }
            (Some(runs), None) => {
                growth.many(&job.run_many(demand.clone(), runs, &outputs, seed)?)
            }
            _ => {
                let grown = job.run(demand.clone(), &outputs, seed)?;
                growth.once(&grown).list("classes", grown.classes.iter().zip(codes).map(describe))
            }
        };
        Ok(growth.close(report, &demand, &outputs))
    }
}

/// A scenario's own file, or that of a fit, which holds one.
fn read_scenario(path: &Path) -> io::Result<Scenario> {
    read_stored(path).or_else(|error: io::Error| match error.root() {
        io::Error::OtherFormat { found, .. } if found == LandUseFit::FORMAT => {
            read_stored(path).map(|fit: LandUseFit| fit.scenario().clone())
        }
        _ => Err(error),
    })
}

/// `code` is the one that the written map holds.
fn describe((ClassTotal { name, cells, added_cells, .. }, code): (&ClassTotal, i64)) -> Report {
    Report::default()
        .line(&format!("  {name}"), format!("code {code}, {cells} cells, {added_cells} added"))
        .json("name", name)
        .json("code", code)
        .json("cells", cells)
        .json("added_cells", added_cells)
}
