use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::streets::Joining;
use urban_growth::study::{Colouring, Product, StreetMeasure, StreetReport, rounded};

use crate::failure::{Failure, Result};
use crate::flags::{NetworkFlags, one_of, outputs};
use crate::progress::Bar;
use crate::report::Report;

const COLOURINGS: &[(&str, Colouring)] = &[
    ("centre", Colouring::Centre),
    ("efficiency", Colouring::Efficiency),
    ("length", Colouring::Length),
    ("betweenness", Colouring::Betweenness),
];

/// Measure the form of a street network
#[derive(Debug, Args, Serialize)]
#[command(allow_negative_numbers = true)]
#[command(after_help = "\
Example:
  urban streets measure monaco.osm.pbf --out streets.gpkg --out centre.png --rose rose.svg")]
pub(crate) struct Measure {
    /// OSM PBF or XML, GeoPackage, Shapefile, FlatGeobuf, GeoJSON or MIF, plain or compressed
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
    /// Count, for each street, the routes of fewest turns that run through it
    #[arg(long, help_heading = "Streets")]
    betweenness: bool,
    /// Find each street's centrality exactly, even in a network of over 50,000 streets
    #[arg(long, help_heading = "Streets", requires = "out")]
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    exact_centrality: bool,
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
    #[arg(long, alias = "color-by", value_name = "WHAT", requires = "out")]
    #[arg(default_value = "centre", value_parser = one_of(COLOURINGS))]
    colour_by: Colouring,
    /// Draw the rose of orientations: .svg or .png
    #[arg(long, value_name = "FILE")]
    rose: Option<PathBuf>,
    /// Draw the histogram of street lengths with its fit: .svg or .png
    #[arg(long, value_name = "FILE")]
    lengths: Option<PathBuf>,
    /// Write the blocks with their area, compactness and sides (.geojson, .gpkg) or as a map (.svg,
    /// .png). May be repeated
    #[arg(long, value_name = "FILE")]
    blocks: Vec<PathBuf>,
}

impl Measure {
    pub(super) fn run(&self) -> Result<Report> {
        let (joining, survey) = (self.joining()?, self.network.read(&self.file)?);
        let Files { out, colour_by, rose, lengths, blocks } = &self.files;
        let bar = Bar::new("streets");
        let outputs = outputs(Provenance::new("streets measure").with("input", self), out)
            .with(Product::Rose, rose)
            .with(Product::StreetLengths, lengths)
            .with(Product::Blocks, blocks)
            .observed_by(&bar);
        let job = StreetMeasure::new().with_joining(joining).coloured_by(*colour_by);
        let job = job.with_betweenness(self.betweenness);
        let found = job.with_exact_centrality(self.exact_centrality).run(&survey, &outputs)?;
        Ok(report(survey.network(), &found)
            .notes(&[survey.notes(), &found.notes()].concat())
            .repairs(&survey)
            .outputs(outputs.paths()))
    }

    fn joining(&self) -> Result<Joining> {
        let join = if self.strokes { Joining::best_fit } else { Joining::transitive };
        let degrees = self.max_deflection;
        join(degrees.to_radians()).map_err(|_| {
            Failure::new(format!("--max-deflection must be from 0 to 180 degrees, not {degrees}"))
        })
    }
}

fn report(network: &Network, found: &StreetReport) -> Report {
    let form = &found.indicators;
    let fit = found.length_laws().zip(form.length_fit.as_ref());
    let fit = fit.map(|(laws, fit)| format!("{laws}; residual {}", rounded(fit.residual)));
    Report::default()
        .crs(network.crs())
        .line("length", format!("{:.3} km", form.length_m / 1000.0))
        .json("length_m", form.length_m)
        .value("segments", network.segment_count())
        .value("components", form.components)
        .json("vertices_by_degree", found.degrees.histogram())
        .value("organic_ratio", form.organic_ratio)
        .value("anisotropy", form.anisotropy)
        .value("histogram_anisotropy", form.histogram_anisotropy)
        .quantity("orientation_entropy", form.orientation_entropy, "nats")
        .value("orientation_order", form.orientation_order)
        .quantity("streets", form.streets, "in the largest component")
        .value("meshedness", form.meshedness)
        .json("triangular_meshedness", form.triangular_meshedness)
        .quantity("topological_radius", form.topological_radius, "turns")
        .quantity("topological_diameter", form.topological_diameter, "turns")
        .value("max_betweenness", found.max_betweenness)
        .json("sampling", found.sampling)
        .value("blocks", found.blocks)
        .value("median_block_area_m2", found.median_block_area_m2)
        .line("street lengths", fit)
        .json("length_fit", &form.length_fit)
}
