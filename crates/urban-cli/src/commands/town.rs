use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use serde_json::{Map, Value, json};
use urban_growth::io::read_stored;
use urban_growth::prelude::*;
use urban_growth::study::{Product, TownBuild, TownForm, TownReport, rounded};
use urban_growth::town::Preset;

use crate::failure::Result;
use crate::flags::{SeedFlag, one_of, outputs, vector_reader};
use crate::progress::Bar;
use crate::report::Report;

pub(super) const PRESETS: &[(&str, Preset)] = &[
    ("medieval", Preset::Medieval),
    ("grid", Preset::Grid),
    ("suburb", Preset::Suburb),
    ("city", Preset::City),
];

/// Grow a whole town: streets, blocks, lots and buildings
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Examples:
  urban town --buildings 5000 --out town.gpkg --out town.png
  urban town --preset suburb --from village.osm --water lake.geojson --out town.gif
  urban town --like roads.shp --like buildings.shp --pair pair.png --save fit.toml")]
pub(crate) struct Town {
    /// Write the town (.gpkg, .geojson), draw it (.svg, .png) or play its growth (.gif). May be
    /// repeated
    #[arg(long, short, value_name = "FILE", required_unless_present_any = ["save", "pair"])]
    #[serde(skip)]
    out: Vec<PathBuf>,
    /// The number of buildings, up to a million [default: 3000, or as many as --like has]
    #[arg(long, value_name = "N")]
    buildings: Option<usize>,
    /// The kind of town. A city is each of the others in turn [default: city]
    #[arg(long, value_name = "NAME", value_parser = one_of(PRESETS), group = "pattern")]
    preset: Option<Preset>,
    /// Fit the model to a real district's streets and buildings. Repeat it if they are two files
    #[arg(long, value_name = "FILE", group = "pattern")]
    like: Vec<PathBuf>,
    /// Use a model that --save wrote
    #[arg(long, value_name = "FILE", group = "pattern")]
    fitted: Option<PathBuf>,
    /// Save the model as .toml, to grow from again or to edit
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    save: Option<PathBuf>,
    /// Draw the real district beside its likeness (.svg, .png)
    #[arg(long, value_name = "FILE", requires = "like", conflicts_with_all = ["preset", "fitted"])]
    #[serde(skip)]
    pair: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    /// Start from the streets of this file
    #[arg(long, help_heading = "Site", value_name = "FILE")]
    from: Option<PathBuf>,
    /// Polygons that the town must stay within
    #[arg(long, help_heading = "Site", value_name = "FILE")]
    within: Option<PathBuf>,
    /// Polygons that get no lots, and that no new street crosses. May be repeated
    #[arg(long, visible_alias = "barrier", help_heading = "Site", value_name = "FILE")]
    water: Vec<PathBuf>,
    /// Polygons that get no lots, but that streets may cross. May be repeated
    #[arg(long, help_heading = "Site", value_name = "FILE")]
    exclude: Vec<PathBuf>,
    /// The coordinate system of all the files that are read, or `local` for plain metres
    #[arg(long, help_heading = "Site")]
    crs: Option<String>,
}

impl Town {
    fn job(&self) -> Result<TownBuild> {
        let job = match &self.fitted {
            Some(path) => TownBuild::of(read_stored(path)?),
            None if self.like.is_empty() => {
                TownBuild::of(TownGrowth::preset(self.preset.unwrap_or_default()))
            }
            None => TownBuild::like(&self.like),
        };
        let job = self.buildings.into_iter().fold(job, TownBuild::with_buildings);
        let job = self.from.iter().fold(job, TownBuild::starting_from);
        let job = self.within.iter().fold(job, TownBuild::within);
        let job = self.water.iter().fold(job, TownBuild::with_water);
        let job = self.exclude.iter().fold(job, TownBuild::excluding);
        Ok(job.with_reader(vector_reader(None, self.crs.as_deref())?))
    }

    pub(super) fn run(&self) -> Result<Report> {
        let bar = Bar::new("done");
        let outputs = outputs(Provenance::new("town").with("flags", self), &self.out)
            .with(Product::TownModel, &self.save)
            .with(Product::Likeness, &self.pair)
            .protecting(&self.fitted)
            .observed_by(&bar);
        let TownReport { town, form, real, seed, notes, .. } =
            self.job()?.run(&outputs, self.seed.get())?;

        let report = Report::default()
            .crs(town.crs())
            .value("buildings", town.buildings().len())
            .value("lots", town.lots().len())
            .value("blocks", town.blocks().len())
            .value("segments", town.streets().len())
            .value("steps", town.step_count());
        let report = match &real {
            Some(real) => beside(report, real, &form),
            None => form.measures().fold(report, |report, (name, value)| {
                report.line(&name.replace('_', " "), rounded(value))
            }),
        };
        Ok(report
            .json("generated", by_name(&form))
            .json("real", real.as_ref().map(by_name))
            .notes(&notes)
            .value("seed", seed)
            .outputs(outputs.paths()))
    }
}

fn beside(report: Report, real: &TownForm, ours: &TownForm) -> Report {
    let report = report.line("measure", format!("{:10}generated", "real"));
    real.measures().zip(ours.measures()).fold(report, |report, ((name, real), (_, ours))| {
        let text = format!("{:10}{}", rounded(real), rounded(ours));
        report.line(&format!("  {}", name.replace('_', " ")), text)
    })
}

fn by_name(form: &TownForm) -> Map<String, Value> {
    let measures = form.measures().map(|(name, value)| (name.to_owned(), json!(value)));
    [("buildings".to_owned(), json!(form.buildings))].into_iter().chain(measures).collect()
}
