//! `urban grow mrf` with a scenario of several land uses.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};
use serde::Serialize;
use urban_growth::io::{Content, Legend, read_stored};
use urban_growth::prelude::*;

use super::mrf::Mrf;
use crate::failure::{Failure, Result};
use crate::flags::{Global, NamedFile, Town};
use crate::progress::Bar;
use crate::report::Report;

#[derive(Debug, Args, Serialize)]
#[command(group = ArgGroup::new("reasons").args(["energy", "probability"]).multiple(true))]
pub(super) struct ScenarioFlags {
    /// Grow the classes of this TOML file. --from is then a map of their codes, --size makes up a
    /// valley, and --add defaults to the classes' demands
    #[arg(long, value_name = "FILE")]
    scenario: Option<PathBuf>,
    /// The same with a ready-made scenario
    #[arg(long, value_enum)]
    preset: Option<Preset>,
    /// A raster that the scenario's suitabilities name. May be repeated
    #[arg(long = "layer", value_name = "NAME=FILE")]
    #[arg(requires = "uses", conflicts_with = "size", conflicts_with_all = super::mrf::RULE)]
    layers: Vec<NamedFile>,
    /// The class of --energy and --probability [default: the only one that grows]
    #[arg(long, value_name = "NAME", requires = "uses", requires = "reasons")]
    #[arg(conflicts_with_all = super::mrf::RULE)]
    class: Option<String>,
    /// Write the preset as a .toml file to edit, and grow nothing
    #[arg(long, value_name = "FILE", requires = "preset")]
    #[arg(conflicts_with_all = ["origin", "demand", "runs", "paths", "layers", "reasons", "scenario"])]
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
            (Some(path), _) => Some(read_stored(path)?),
            (None, preset) => preset.map(|Preset::City| Scenario::city()),
        })
    }

    /// The class whose energy is asked for.
    fn class<'a>(&'a self, scenario: &'a Scenario) -> Result<&'a str> {
        let growing = scenario.classes().iter().filter(|class| class.demand() > 0);
        match (&self.class, &growing.map(LandUse::name).collect::<Vec<_>>()[..]) {
            (Some(name), _) => Ok(name),
            (None, &[only]) => Ok(only),
            (None, names) => {
                Err(Failure::new(format!("several classes grow: {}", names.join(", ")))
                    .with_hint("name one with --class"))
            }
        }
    }
}

pub(crate) fn legend(scenario: &Scenario) -> Legend {
    scenario.classes().iter().fold(Legend::new(), |legend, class| {
        legend.with_class(class.code(), class.name(), class.colour())
    })
}

impl Mrf {
    pub(super) fn run_scenario(&self, scenario: &Scenario, global: &Global) -> Result<Report> {
        let Self { growth, uses, reasons } = self;
        if let Some(path) = &uses.save_scenario {
            Writer::new(Provenance::new("grow mrf").with("preset", uses.preset))
                .stored(path, scenario)?;
            return Ok(Report::default().outputs(std::slice::from_ref(path)));
        }
        let (landscape, town) = self.landscape(scenario, global)?;
        let model = LandUseModel::new(scenario, &landscape)?;
        let (demand, seed) = (growth.amount.demand_or(scenario.demand()), growth.seed.get());
        let record = growth.record(uses).with("scenario", scenario);
        let inputs = [town.files(), uses.scenario.as_deref().into_iter().collect()].concat();
        if let Some(runs) = growth.amount.runs {
            let writer = growth.out.writer(record, &inputs, Content::Layer)?;
            let report = growth.run_ensemble(&model, model.map(), runs, &demand, &writer)?;
            return Ok(growth.close(report, &demand, &[]));
        }
        let writer = growth.out.writer(record, &inputs, Content::ClassHistory)?;
        reasons.check(&writer)?;
        let class = (!reasons.paths().is_empty()).then(|| uses.class(scenario)).transpose()?;
        // A wrong name should cost no run.
        class.map(|class| model.energy(class)).transpose()?;

        let observer = &Bar::new("cells");
        let history = model.grow_classes_observed(demand.clone(), seed, observer)?;
        let (end, legend) = (history.last(), legend(scenario));
        for path in &growth.out.paths {
            writer.class_history(path, landscape.codes(), &end, history.built(), &legend)?;
        }
        let classes = scenario.classes().iter().map(|class| {
            let is_class = |code: &&u8| **code == class.code();
            let cells = end.iter().flatten().filter(is_class).count();
            let added = history.added_codes().iter().filter(is_class).count();
            let text = format!("code {}, {cells} cells, {added} added", class.code());
            Report::default()
                .line(&format!("  {}", class.name()), text)
                .json("name", class.name())
                .json("code", class.code())
                .json("cells", cells)
                .json("added_cells", added)
        });
        let report = growth.summary(history.built()).list("classes", classes);
        if let Some(class) = class {
            let after = LandUseModel::new(scenario, &landscape.with_codes(end)?)?;
            reasons.write(
                &writer,
                || Ok(after.energy(class)?),
                || Ok(after.probability(class)?),
            )?;
        }
        Ok(growth.close(report, &demand, &reasons.paths()))
    }

    fn landscape(&self, scenario: &Scenario, global: &Global) -> Result<(Landscape, Town)> {
        let start = &self.growth.start;
        let Some(path) = &start.from else {
            let town = start.town(global)?;
            return Ok((Landscape::valley(town.map.frame(), self.growth.seed.get()), town));
        };
        let (codes, mut town) = start.map.read_classes(path, global)?;
        let excluded = Grid::from_fn(codes.frame(), |cell| town.map.get(cell) == Land::Excluded);
        let mut landscape = Landscape::new(codes).excluding(&excluded)?;
        let needed = scenario.layer_names();
        for NamedFile { name, file } in &self.uses.layers {
            if !needed.contains(&name.as_str()) {
                let known = if needed.is_empty() { "none".into() } else { needed.join(", ") };
                return Err(Failure::new(format!(
                    "the scenario uses no layer `{name}`; it uses: {known}"
                )));
            }
            if landscape.layer(name).is_some() {
                return Err(Failure::new(format!("the layer `{name}` is given twice")));
            }
            landscape = landscape.with_layer(name, town.layer(file)?)?;
        }
        match needed.iter().find(|name| landscape.layer(name).is_none()) {
            Some(name) => Err(Failure::new(format!("the scenario needs the layer `{name}`"))
                .with_hint(&format!("add --layer {name}=FILE"))),
            None => Ok((landscape, town)),
        }
    }
}
