use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use serde::Serialize;
use urban_growth::Crs;
use urban_growth::io::{Content, Projection, frame_around};
use urban_growth::prelude::*;
use urban_growth::streets::geo::Coord;
use urban_growth::streets::{Origin, Segment};

use crate::failure::{Failure, Result};
use crate::flags::{Global, NetworkFlags, Outputs, Survey, metres};
use crate::progress::Bar;
use crate::report::{Report, number};

/// Map the summed travel time from each place to every junction and dead end, in seconds
#[derive(Debug, Args, Serialize)]
#[command(allow_negative_numbers = true)]
#[command(group = ArgGroup::new("grid").args(["like", "cell_size"]).required(true))]
#[command(mut_arg("paths", |out| out.help("File to write: .tif, .asc or .png. May be repeated")))]
#[command(after_help = "\
Example:
  urban streets access roads.shp --like urban_2000.tif --mean --out access.tif")]
pub(crate) struct Access {
    /// OSM PBF or XML, GeoPackage, Shapefile, GeoJSON or MIF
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
    /// The field that holds each street's speed in km/h, such as maxspeed
    #[arg(long, value_name = "NAME")]
    speed_field: Option<String>,
    /// Weight each destination by this raster's value there; nodata is 0 [default: 1 for each]
    #[arg(long, value_name = "RASTER")]
    weights: Option<PathBuf>,
    /// Write the mean travel time in place of the sum
    #[arg(long)]
    mean: bool,
    #[command(flatten)]
    #[serde(skip)]
    out: Outputs,
    #[command(flatten, next_help_heading = "Reading")]
    #[serde(flatten)]
    network: NetworkFlags,
}

impl Access {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        let survey = self.network.read(&self.file)?;
        let network = &survey.network;
        let inputs = survey.files.iter().chain(&self.like).chain(&self.weights);
        let inputs: Vec<&Path> = inputs.map(PathBuf::as_path).collect();
        let record = Provenance::new("streets access").with("input", self);
        let writer = self.out.writer(record, &inputs, Content::Layer)?;
        let frame = self.frame(network, global)?;
        let to_network = projection(frame.crs(), network.crs())?;

        let (bar, speeds) = (Bar::new("nodes"), self.speeds(&survey)?);
        let own_speed = |segment: &Segment| match segment.origin {
            Origin::Line(line) => *speeds.get(line)?,
            _ => None,
        };
        let mut model = Accessibility::new()
            .with_speeds(|segment| own_speed(segment).unwrap_or(self.speed))
            .observed_by(&bar);
        if let Some(path) = &self.weights {
            let weights = global.reader().raster(path)?;
            let cell_at = locator(network, weights.frame().clone())?;
            model = model.with_weights(move |at| {
                cell_at(at).and_then(|cell| weights.get(cell)).copied().unwrap_or_default()
            });
        }
        let times = model.measure(network)?;
        let divisor = if self.mean { times.total_weight() } else { 1.0 };
        let grid = times.to_projected_grid(frame, to_network).map(|seconds| seconds / divisor);
        self.out.write_layer(&writer, &grid)?;

        let seconds = || grid.iter().flatten().copied();
        let [min, max] = [f64::min, f64::max].map(|pick| seconds().reduce(pick));
        let in_seconds = |time: f64| format!("{} s", number(time));
        let lacking = network.segments().filter(|segment| own_speed(segment).is_none()).count();
        let report = Report::default()
            .grid(grid.frame())
            .value("nodes", times.nodes().len())
            .value("total_weight", times.total_weight())
            .value("segments_without_speed", self.speed_field.as_ref().map(|_| lacking))
            .line("min", min.map(in_seconds))
            .json("min_s", min)
            .line("max", max.map(in_seconds))
            .json("max_s", max);
        Ok(survey.report(report).outputs(&self.out.paths))
    }

    fn frame(&self, network: &Network, global: &Global) -> Result<Frame> {
        let Some(path) = &self.like else {
            let bounds = network.bounds().ok_or_else(|| Failure::new("there are no streets"))?;
            let side = self.cell_size.unwrap_or_default();
            return Ok(frame_around(bounds, side, network.crs().cloned(), global.max_cells)?);
        };
        let frame = global.reader().raster(path)?.frame().clone();
        check_overlap(network, &frame, &path.display().to_string()).map(|()| frame)
    }

    /// Each line's own speed. Files mark one that is unknown by 0 or −1.
    fn speeds(&self, survey: &Survey) -> Result<Vec<Option<f64>>> {
        let Some(field) = &self.speed_field else { return Ok(Vec::new()) };
        let speeds = survey.lines.numbers(field)?.into_iter();
        Ok(speeds.map(|speed| speed.filter(|&speed| speed > 0.0)).collect())
    }
}

/// The mean travel time from each cell of `frame` through the streets of a file, with defaults.
pub(crate) fn mean_minutes(path: &Path, frame: &Frame) -> Result<Grid<f64>> {
    let lines = VectorReader::new().streets(path).map_err(Failure::new)?;
    let network = Network::from_lines(lines.geometries())?.with_crs(lines.crs().cloned())?;
    check_overlap(&network, frame, &format!("the town, in {}", path.display()))?;
    let bar = Bar::new("nodes");
    let times = Accessibility::new().observed_by(&bar).measure(&network)?;
    let sums = times.to_projected_grid(frame.clone(), projection(frame.crs(), network.crs())?);
    Ok(sums.map(|seconds| seconds / times.total_weight() / 60.0))
}

fn check_overlap(network: &Network, frame: &Frame, name: &str) -> Result<()> {
    let cell_at = locator(network, frame.clone())?;
    match network.graph().node_weights().any(|&vertex| cell_at(vertex).is_some()) {
        true => Ok(()),
        false => Err(Failure::new(format!("no street lies on the grid of {name}"))),
    }
}

/// Finds the cell of `frame` that a point of `network` lies in.
fn locator(network: &Network, frame: Frame) -> Result<impl Fn(Coord) -> Option<Cell> + use<>> {
    let to_frame = projection(network.crs(), frame.crs())?;
    Ok(move |at: Coord| frame.cell_at(to_frame(at.x_y().into())?))
}

fn projection(
    from: Option<&Crs>,
    to: Option<&Crs>,
) -> Result<impl Fn(Position) -> Option<Position> + use<>> {
    if from.is_some() != to.is_some() {
        return Err(Failure::new(
            "of the streets and the raster, only one has a coordinate system",
        ));
    }
    let projection = from.zip(to).map(|(from, to)| Projection::new(from, to)).transpose()?;
    Ok(move |place| projection.as_ref().map_or(Some(place), |it| it.apply(place)))
}
