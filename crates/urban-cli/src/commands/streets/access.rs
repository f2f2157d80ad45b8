use std::path::PathBuf;

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::{StreetAccess, rounded};

use crate::failure::Result;
use crate::flags::{Global, NetworkFlags, OutFlag, metres, outputs};
use crate::progress::Bar;
use crate::report::Report;

/// Map the summed travel time from each place to every junction and dead end, in seconds
#[derive(Debug, Args, Serialize)]
#[command(allow_negative_numbers = true)]
#[command(group = ArgGroup::new("grid").args(["like", "cell_size"]).required(true))]
#[command(mut_arg("paths", |out| out.help("File to write: .tif, .asc or .png. May be repeated")))]
#[command(after_help = "\
Example:
  urban streets access roads.shp --like urban_2000.tif --mean --out access.tif")]
pub(crate) struct Access {
    /// OSM PBF or XML, GeoPackage, Shapefile, FlatGeobuf, GeoJSON or MIF, plain or compressed
    file: PathBuf,
    /// Take the grid of this raster
    #[arg(long, value_name = "RASTER")]
    like: Option<PathBuf>,
    /// Cover the streets with square cells of this side
    #[arg(long, value_name = "METRES", value_parser = metres)]
    cell_size: Option<f64>,
    /// The speed on every street that has none of its own
    #[arg(long, value_name = "KM/H", default_value_t = Accessibility::DEFAULT_SPEED)]
    speed: f64,
    /// The field that holds each street's speed, such as maxspeed, in km/h or with a unit
    #[arg(long, value_name = "NAME")]
    speed_field: Option<String>,
    /// Give each street with no stated speed the usual one of its class of road
    #[arg(long)]
    class_speeds: bool,
    /// Drive one-way streets only their own way
    #[arg(long, conflicts_with = "consolidate")]
    one_way: bool,
    /// People or jobs in each cell, which weigh on the nearest destination [default: 1 for each]
    #[arg(long, value_name = "RASTER")]
    weights: Option<PathBuf>,
    /// Write the mean travel time in place of the sum
    #[arg(long)]
    mean: bool,
    #[command(flatten)]
    #[serde(skip)]
    out: OutFlag,
    #[command(flatten, next_help_heading = "Reading")]
    #[serde(flatten)]
    network: NetworkFlags,
}

impl Access {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        let survey = self.network.read(&self.file)?;
        let on_cells = StreetAccess::on_cells_of(self.cell_size.unwrap_or_default());
        let job = self.like.as_ref().map_or(on_cells, StreetAccess::like);
        let job = job.with_speed(self.speed).with_mean(self.mean).with_cell_limit(global.max_cells);
        let job = self.speed_field.iter().fold(job, StreetAccess::with_speed_field);
        let job = self.weights.iter().fold(job, StreetAccess::with_summed_weights);
        let job = job.with_class_speeds(self.class_speeds).with_one_way(self.one_way);
        let (record, bar) =
            (Provenance::new("streets access").with("input", self), Bar::new("nodes"));
        let found = job.run(&survey, &outputs(record, &self.out.paths).observed_by(&bar))?;

        let in_seconds = |time: f64| format!("{} s", rounded(time));
        Ok(Report::default()
            .grid(found.seconds.frame())
            .value("nodes", found.nodes)
            .value("total_weight", found.total_weight)
            .value("segments_without_speed", found.segments_without_speed)
            .line("min", found.min_seconds.map(in_seconds))
            .json("min_s", found.min_seconds)
            .line("max", found.max_seconds.map(in_seconds))
            .json("max_s", found.max_seconds)
            .notes(&found.notes)
            .repairs(&survey)
            .outputs(&self.out.paths))
    }
}
