use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::{Content, true_north};
use urban_growth::prelude::*;
use urban_growth::streets::{Degrees, Joining, Orientations, Streets, Topology};

use super::pictures::{self, Colour};
use crate::failure::{Failure, Result};
use crate::flags::NetworkFlags;
use crate::progress::Bar;
use crate::report::{Report, number};

/// Measure the form of a street network
#[derive(Debug, Args, Serialize)]
#[command(allow_negative_numbers = true)]
#[command(after_help = "\
Example:
  urban streets measure monaco.osm.pbf --out streets.gpkg --out centre.png --rose rose.svg")]
pub(crate) struct Measure {
    /// OSM PBF or XML, GeoPackage, Shapefile, GeoJSON or MIF
    file: PathBuf,
    #[command(flatten, next_help_heading = "Reading")]
    #[serde(flatten)]
    network: NetworkFlags,
    /// Join only the straightest pairs at a junction, so that no street forks
    #[arg(long, help_heading = "Streets")]
    strokes: bool,
    /// The largest turn that a street makes at a junction
    #[arg(long, help_heading = "Streets", value_name = "DEGREES")]
    #[arg(default_value_t = Joining::default().max_deflection().to_degrees())]
    max_deflection: f64,
    #[command(flatten, next_help_heading = "Outputs")]
    #[serde(skip)]
    files: Files,
}

#[derive(Debug, Args)]
struct Files {
    /// Write the streets with their attributes (.geojson, .gpkg) or as a map (.svg, .png). May be
    /// repeated
    #[arg(long, short, value_name = "FILE")]
    out: Vec<PathBuf>,
    /// What the map's colours show; centre is the distance to the topological centre
    #[arg(long, alias = "color-by", value_enum, value_name = "WHAT", requires = "out")]
    #[arg(default_value_t = Colour::Centre)]
    colour_by: Colour,
    /// Draw the rose of orientations: .svg or .png
    #[arg(long, value_name = "FILE")]
    rose: Option<PathBuf>,
    /// Draw the histogram of street lengths with its fit: .svg or .png
    #[arg(long, value_name = "FILE")]
    lengths: Option<PathBuf>,
}

impl Measure {
    pub(super) fn run(&self) -> Result<Report> {
        let (joining, survey) = (self.joining()?, self.network.read(&self.file)?);
        let Files { out, colour_by, rose, lengths } = &self.files;
        let record = Provenance::new("streets measure").with("input", self);
        let writer = Writer::new(record).protecting(&survey.files);
        out.iter().try_for_each(|path| writer.check(path, Content::Features))?;
        rose.iter().chain(lengths).try_for_each(|path| writer.check(path, Content::Drawing))?;

        let network = &survey.network;
        let streets = Streets::of(network, joining);
        let orientations = from_true_north(network)?;
        let form =
            NetworkIndicators::from_parts_observed(&streets, &orientations, &Bar::new("streets"))?;

        // First, since it is the one output that may not exist.
        if let Some(path) = lengths {
            writer.drawing(path, &pictures::lengths(form.length_fit.as_ref())?)?;
        }
        if let Some(path) = rose {
            writer.drawing(path, &pictures::rose(&orientations)?)?;
        }
        if !out.is_empty() {
            let topology = Topology::of_observed(&streets, &Bar::new("streets"))?;
            let features = pictures::streets(&streets, &topology)?;
            super::write(&writer, out, &features, |it| pictures::street_map(it, *colour_by))?;
        }
        let written: Vec<PathBuf> = out.iter().chain(rose).chain(lengths).cloned().collect();
        Ok(survey.report(report(network, &form)).outputs(&written))
    }

    fn joining(&self) -> Result<Joining> {
        let join = if self.strokes { Joining::best_fit } else { Joining::transitive };
        let degrees = self.max_deflection;
        join(degrees.to_radians()).map_err(|_| {
            Failure::new(format!("--max-deflection must be from 0 to 180 degrees, not {degrees}"))
        })
    }
}

fn from_true_north(network: &Network) -> Result<Orientations> {
    let middle = network.bounds().map(|it| Position::from(it.center().x_y()));
    let north = network.crs().zip(middle).and_then(|(crs, middle)| true_north(crs, middle));
    Ok(Orientations::of(network).with_north(north.unwrap_or_default())?)
}

fn report(network: &Network, form: &NetworkIndicators) -> Report {
    let fit = form.length_fit.as_ref();
    let fit =
        fit.map(|fit| format!("{}; residual {}", pictures::mixture(fit), number(fit.residual)));
    Report::default()
        .crs(network.crs())
        .line("length", format!("{:.3} km", form.length_m / 1000.0))
        .json("length_m", form.length_m)
        .value("segments", network.segment_count())
        .value("components", form.components)
        .json("vertices_by_degree", Degrees::of(network).histogram())
        .value("organic_ratio", form.organic_ratio)
        .value("anisotropy", form.anisotropy)
        .quantity("orientation_entropy", form.orientation_entropy, "nats")
        .quantity("streets", form.streets, "in the largest component")
        .value("meshedness", form.meshedness)
        .json("triangular_meshedness", form.triangular_meshedness)
        .quantity("topological_radius", form.topological_radius, "turns")
        .quantity("topological_diameter", form.topological_diameter, "turns")
        .line("street lengths", fit)
        .json("length_fit", &form.length_fit)
}
