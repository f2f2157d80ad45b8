use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::read_stored;
use urban_growth::prelude::*;
use urban_growth::streets::Window;
use urban_growth::study::{FittedStreets, Product, Survey};

use super::groups::{Cut, PopulationFlags};
use super::period::{Period, RuleFlags};
use crate::failure::{Failure, Result};
use crate::flags::{NetworkFlags, SeedFlag, metres, outputs};
use crate::progress::Bar;
use crate::report::Report;

const START_METRES: f64 = 20.0;

/// Grow a street network by division and extension
#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_group("reading", |group| group.requires("from")))]
#[command(after_help = "\
Examples:
  urban streets grow --settlements 500 --organization 0.8 --construction 0.7 --out town.geojson
  urban streets grow --settlements 600 --period 200:planning=1 --boulevard 200 --out town.png
  urban streets grow --from village.osm --settlements 200 --rejection-radius 40 --out town.png")]
pub(crate) struct Grow {
    /// Write the segments with the step that built each (.geojson, .gpkg), or a map by age (.svg,
    /// .png). May be repeated
    #[arg(long, short, value_name = "FILE", required = true)]
    out: Vec<PathBuf>,
    /// Write the blocks with their area, compactness and sides, or a map of them. May be repeated
    #[arg(long, value_name = "FILE")]
    blocks: Vec<PathBuf>,
    /// Take the rules from a fit that `streets fit --save` wrote
    #[arg(long, value_name = "FILE", conflicts_with = "rules")]
    fitted: Option<PathBuf>,
    #[command(flatten)]
    seed: SeedFlag,
    #[command(flatten)]
    plan: Plan,
}

#[derive(Clone, Debug, Args, Serialize)]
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
    /// Cut a straight street after this step: where it shortens journeys most, or along a line in
    /// the network's metres. May be repeated
    #[arg(long, value_name = "STEP[:X1,Y1,X2,Y2]")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    boulevard: Vec<Cut>,
    #[command(flatten, next_help_heading = "Populations")]
    #[serde(flatten)]
    populations: PopulationFlags,
    /// Side of a fixed square to settle in, centred on the start [default: it follows the town]
    #[arg(long, help_heading = "Land", value_name = "METRES", value_parser = metres)]
    window: Option<f64>,
    /// Polygons in which nobody settles, but which streets may cross. May be repeated
    #[arg(long, help_heading = "Land", value_name = "FILE")]
    exclude: Vec<PathBuf>,
    /// Polygons in which nobody settles, and which no new street crosses. May be repeated
    #[arg(long, help_heading = "Land", value_name = "FILE")]
    barrier: Vec<PathBuf>,
    /// Start from one east-west street of this length, centred on (0, 0) [default: 20, or two
    /// rejection radii with --fitted]
    #[arg(long, help_heading = "Start", value_name = "METRES", value_parser = metres)]
    #[arg(conflicts_with = "from")]
    start_length: Option<f64>,
    /// Start from the streets of this vector file. Its crossings become junctions
    #[arg(long, help_heading = "Start", value_name = "FILE")]
    from: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Start")]
    #[serde(flatten)]
    network: NetworkFlags,
}

impl Plan {
    /// The same, with the rules of the fit if there is one, and with a length for the start.
    fn following(&self, fitted: Option<FittedStreets>) -> Self {
        let usual = fitted.map_or(START_METRES, |it| it.start().length());
        Self {
            rules: fitted.map_or(self.rules, |it| it.rules().into()),
            start_length: self.start_length.or(Some(usual)),
            ..self.clone()
        }
    }

    fn prepare(&self) -> Result<(StreetGrowth, Survey)> {
        let steps = self.period.iter().map(|period| period.step).chain(self.ring_road.clone());
        let steps = steps.chain(self.boulevard.iter().map(|cut| cut.step));
        if let Some(step) = steps.max().filter(|&step| step > self.settlements) {
            let last = self.settlements;
            return Err(Failure::new(format!("step {step} never comes: the last step is {last}")));
        }
        let changes = self.period.iter().flat_map(|period| &period.changes);
        self.rules.check_plan_is_used(changes.chain(self.populations.changes()))?;
        let populations = self.populations.populations(self.rules, &self.period)?;
        let mut model = self.rules.model(&self.period)?.with_populations(populations)?;
        for cut in &self.boulevard {
            model = model.with_boulevard_at(cut.step, cut.boulevard()?)?;
        }
        model = self.ring_road.iter().try_fold(model, |it, &step| it.with_ring_road_at(step))?;
        model = model.with_window(self.window.map_or(Ok(Window::default()), Window::square)?);
        let mut start = match &self.from {
            Some(path) => self.network.read(path)?,
            None => Network::single_street(self.start_length.unwrap_or(START_METRES))?.into(),
        };
        model = model.with_excluded_land(&start.land(&self.exclude)?)?;
        Ok((model.with_barriers(&start.land(&self.barrier)?)?, start))
    }
}

impl Grow {
    pub(super) fn run(&self) -> Result<Report> {
        let plan = self.plan.following(self.fitted.as_ref().map(read_stored).transpose()?);
        let ((model, start), seed) = (plan.prepare()?, self.seed.get());
        let record = Provenance::new("streets grow").with("model", &plan);
        let bar = Bar::new("settlements");
        let outputs = outputs(record, &self.out)
            .with(Product::Blocks, &self.blocks)
            .protecting(&self.fitted)
            .observed_by(&bar);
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
            .notes(&grown.notes)
            .repairs(&start)
            .value("seed", seed)
            .outputs(outputs.paths()))
    }
}
