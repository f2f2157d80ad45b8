use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::{Axis, Chart, Content, Drawing, SweepReader, read_stored};
use urban_growth::morph::{Scoreboard, TargetFit};
use urban_growth::prelude::*;
use urban_growth::{Observer, Progress, SweepDesign};

use super::real::RealDistricts;
use crate::failure::{Failure, Result};
use crate::progress::Bar;
use crate::report::{Report, number};

/// Score sweeps against real districts: distance to each class, steadiness and coverage
#[derive(Debug, Args, Serialize)]
#[command(after_help = "\
Example:
  urban districts score blocks.csv sgm.csv --typology types.toml --real europe.csv --plot cloud.png")]
pub(crate) struct Score {
    /// Files from `urban districts sweep`
    #[arg(value_name = "SWEEP", required = true)]
    sweeps: Vec<PathBuf>,
    /// A typology from `urban districts typology --save`
    #[arg(long, value_name = "FILE")]
    typology: PathBuf,
    /// Table of the real districts
    #[arg(long, value_name = "FILE")]
    real: PathBuf,
    /// A real district is covered once a run falls this near it, in the typology's components
    #[arg(long, value_name = "R", default_value_t = Scoreboard::DEFAULT_RADIUS)]
    radius: f64,
    /// Plot the real districts and each point's first run: .png or .svg
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    plot: Option<PathBuf>,
}

impl Score {
    pub(super) fn run(&self) -> Result<Report> {
        let writer = Writer::new(Provenance::new("districts score").with("flags", self))
            .protecting(self.sweeps.iter().chain([&self.typology, &self.real]));
        self.plot.iter().try_for_each(|path| writer.check(path, Content::Drawing))?;
        let typology: Typology = read_stored(&self.typology)?;
        let names = typology.indicators();
        if names.iter().any(|name| name.starts_with("published_")) {
            return Err(Failure::new("the typology uses published columns, which no run has")
                .with_hint("fit it again with --comparable"));
        }
        let real = RealDistricts::read(&self.real, &names)?;
        let table = real.indicators(&names)?;

        let placed = typology.place(&table)?.into_iter().flatten();
        let mut clouds = vec![("Real".to_owned(), placed.map(|it| it.coordinates).collect())];
        let (mut boards, mut reports) = (Vec::new(), Vec::new());
        for path in &self.sweeps {
            let (points, bar) = (SweepReader::open(path)?, Bar::new("points"));
            let (design, shard) = (points.design().clone(), points.shard());
            let mut board = Scoreboard::new(&typology, &table, &design, self.radius)?;
            for (done, point) in points.enumerate() {
                board.add(&point?)?;
                bar.report(Progress::new(done, shard.points_of(design.point_count()).len()))?;
            }
            let part = if shard.count() > 1 { format!(", shard {shard}") } else { String::new() };
            let name = format!("{}{part}", design.experiment());
            reports.push(describe(Report::default().value("experiment", &name), &board, &design));
            clouds.push((name, board.cloud().to_vec()));
            boards.push(board);
        }
        if let Some(path) = &self.plot {
            writer.drawing(path, &cloud_chart(&typology, clouds))?;
        }
        Ok(real
            .report()
            .list("sweeps", reports)
            .value("joint_coverage", Scoreboard::joint_coverage(&boards))
            .outputs(self.plot.as_slice()))
    }
}

fn describe(mut report: Report, board: &Scoreboard<'_>, design: &SweepDesign) -> Report {
    let text = |TargetFit { values, distance, .. }: &TargetFit| {
        let named = design.parameters().iter().zip(values);
        let values: Vec<_> = named.map(|(it, &at)| format!("{} {}", it.name, number(at))).collect();
        let spread = distance.deviation.map_or(String::new(), |spread| format!(" ± {spread:.3}"));
        format!("{:.3}{spread} at {}", distance.mean, values.join(", "))
    };
    for (class, fit) in board.nearest().iter().enumerate() {
        report = report.line(&format!("  distance to class {}", class + 1), fit.as_ref().map(text));
    }
    let ratios = board.sharpe_ratios();
    for ratio in &ratios {
        let text = |(median, least)| format!("median {median:.1}, least {least:.1}");
        let label = format!("  Sharpe ratio of {}", ratio.output);
        report = report.line(&label, ratio.median.zip(ratio.min).map(text));
    }
    report
        .line("  coverage", board.coverage().map(number))
        .json("parameters", Vec::from_iter(design.parameters().iter().map(|it| &it.name)))
        .json("nearest", board.nearest())
        .json("sharpe_ratios", ratios)
        .json("coverage", board.coverage())
}

/// Named clouds of districts in a typology's first two components, and its classes' centres.
pub(super) fn cloud_chart(
    typology: &Typology,
    clouds: impl IntoIterator<Item = (String, Vec<Vec<f64>>)>,
) -> Drawing {
    let flat = |point: &Vec<f64>| [0, 1].map(|axis| point.get(axis).copied().unwrap_or_default());
    let mut chart = Chart::new(Axis::linear("First component"), Axis::linear("Second component"));
    for (name, cloud) in clouds {
        chart = chart.points(&name, cloud.iter().map(flat));
    }
    chart.landmarks("Class centres", typology.centres().iter().map(flat)).draw()
}
