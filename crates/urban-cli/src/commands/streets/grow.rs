use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::streets::Window;
use urban_growth::study::Survey;

use super::period::{Period, RuleFlags};
use crate::failure::{Failure, Result};
use crate::flags::{NetworkFlags, SeedFlag, metres, outputs};
use crate::progress::Bar;
use crate::report::Report;

/// Grow a street network by division and extension
#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_group("reading", |group| group.requires("from")))]
#[command(after_help = "\
Examples:
  urban streets grow --settlements 500 --organization 0.8 --construction 0.7 --out town.geojson
  urban streets grow --from village.osm --settlements 200 --rejection-radius 40 --out town.png")]
pub(crate) struct Grow {
    /// Write the segments with the step that built each (.geojson, .gpkg), or a map by age (.svg,
    /// .png). May be repeated
    #[arg(long, short, value_name = "FILE", required = true)]
    out: Vec<PathBuf>,
    #[command(flatten)]
    seed: SeedFlag,
    #[command(flatten)]
    plan: Plan,
}

#[derive(Debug, Args, Serialize)]
struct Plan {
    /// The number of settlers, one a step
    #[arg(long, value_name = "N")]
    settlements: usize,
    #[command(flatten, next_help_heading = "Rules")]
    #[serde(flatten)]
    rules: RuleFlags,
    /// Change rules from a step on, as in 200:construction=0.2,sprawl=0.1. May be repeated
    #[arg(long, value_name = "STEP:RULE=VALUE,…")]
    period: Vec<Period>,
    /// Build the town's convex hull as a ring road after this step. May be repeated
    #[arg(long, value_name = "STEP")]
    ring_road: Vec<usize>,
    /// Side of a fixed square to settle in, centred on the start [default: it follows the town]
    #[arg(long, help_heading = "Land", value_name = "METRES", value_parser = metres)]
    window: Option<f64>,
    /// Polygons in which nobody settles, but which streets may cross. May be repeated
    #[arg(long, help_heading = "Land", value_name = "FILE")]
    exclude: Vec<PathBuf>,
    /// Polygons in which nobody settles, and which no new street crosses. May be repeated
    #[arg(long, help_heading = "Land", value_name = "FILE")]
    barrier: Vec<PathBuf>,
    /// Start from one east-west street of this length, centred on (0, 0)
    #[arg(long, help_heading = "Start", value_name = "METRES", value_parser = metres)]
    #[arg(default_value_t = 20.0, conflicts_with = "from")]
    start_length: f64,
    /// Start from the streets of this vector file. Its crossings become junctions
    #[arg(long, help_heading = "Start", value_name = "FILE")]
    from: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Start")]
    #[serde(flatten)]
    network: NetworkFlags,
}

impl Plan {
    fn prepare(&self) -> Result<(StreetGrowth, Survey)> {
        let steps = self.period.iter().map(|period| period.step).chain(self.ring_road.clone());
        if let Some(step) = steps.max().filter(|&step| step > self.settlements) {
            let last = self.settlements;
            return Err(Failure::new(format!("step {step} never comes: the last step is {last}")));
        }
        let mut model = self.rules.model(&self.period)?;
        model = self.ring_road.iter().try_fold(model, |it, &step| it.with_ring_road_at(step))?;
        model = model.with_window(self.window.map_or(Ok(Window::default()), Window::square)?);
        let mut start = match &self.from {
            Some(path) => self.network.read(path)?,
            None => Network::single_street(self.start_length)?.into(),
        };
        model = model.with_excluded_land(&start.land(&self.exclude)?)?;
        Ok((model.with_barriers(&start.land(&self.barrier)?)?, start))
    }
}

impl Grow {
    pub(super) fn run(&self) -> Result<Report> {
        let ((model, start), seed) = (self.plan.prepare()?, self.seed.get());
        let record = Provenance::new("streets grow").with("model", &self.plan);
        let bar = Bar::new("settlements");
        let outputs = outputs(record, &self.out).observed_by(&bar);
        let grown = start.grow(&model, self.plan.settlements, &outputs, seed)?;

        let (network, added) = (grown.history.last(), grown.added_m);
        let length = network.length();
        Ok(Report::default()
            .crs(network.crs())
            .value("settlements", grown.history.step_count())
            .line("length", format!("{:.3} km, of which {:.3} new", length / 1e3, added / 1e3))
            .json("length_m", length)
            .json("added_m", added)
            .value("segments", network.segment_count())
            .value("organic_ratio", grown.organic_ratio)
            .value("meshedness", grown.meshedness)
            .survey(&start)
            .value("seed", seed)
            .outputs(&self.out))
    }
}
