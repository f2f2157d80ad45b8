//! Networks as features, and their pictures.

use clap::ValueEnum;
use serde::Serialize;
use urban_growth::io::{Axis, Chart, Drawing, Rose, VectorMap};
use urban_growth::prelude::*;
use urban_growth::streets::geo::{LineString, MultiLineString};
use urban_growth::streets::{LengthComponent, LengthFit, Orientations, Streets, Topology};

use crate::failure::{Failure, Result};

const ROSE_SECTORS: usize = 36;
const CURVE_STEPS: u32 = 200;

/// What the colour of a street shows.
#[derive(Clone, Copy, Debug, ValueEnum, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Colour {
    Centre,
    Efficiency,
    Length,
}

/// One feature for each street. Outside the largest component, distances are absent.
pub(crate) fn streets(
    streets: &Streets<'_>,
    topology: &Topology,
) -> Result<Features<MultiLineString>> {
    let ids = || streets.ids();
    let ranks = || ids().map(|id| topology.centrality(id));
    Ok(Features::new(ids().map(|id| streets.geometry(id)), streets.network().crs().cloned())
        .with_field("street", ids().map(|id| id.index()))?
        .with_field("length_m", ids().map(|id| streets.length(id)))?
        .with_field("neighbours", ids().map(|id| streets.neighbours(id).len()))?
        .with_field("distance_to_centre", ranks().map(|it| Some(it?.distance_to_centre)))?
        .with_field("mean_distance", ranks().map(|it| Some(it?.mean_distance)))?
        .with_field("efficiency", ranks().map(|it| it?.efficiency))?
        .with_field("eccentricity", ranks().map(|it| Some(it?.eccentricity)))?)
}

/// One feature for each segment, since a street may be built over several steps.
pub(crate) fn segments(streets: &Streets<'_>) -> Result<Features<LineString>> {
    let segments = || streets.network().segments();
    Ok(Features::new(segments().map(|it| it.line.into()), streets.network().crs().cloned())
        .with_field("built_at", segments().map(|segment| segment.built_at()))?
        .with_field("street", streets.by_segment().iter().map(|id| id.index()))?
        .with_field("length_m", segments().map(|segment| segment.length()))?)
}

pub(crate) fn street_map(streets: &Features<MultiLineString>, colour: Colour) -> Result<Drawing> {
    let (field, legend) = match colour {
        Colour::Centre => ("distance_to_centre", "Turns from the topological centre"),
        Colour::Efficiency => ("efficiency", "Efficiency (1 / mean turns)"),
        Colour::Length => ("length_m", "Length of the street (m)"),
    };
    Ok(VectorMap::of(streets).coloured_by(field, legend)?.draw())
}

pub(crate) fn age_map(segments: &Features<LineString>) -> Result<Drawing> {
    Ok(VectorMap::of(segments).coloured_by("built_at", "Built at step")?.draw())
}

pub(crate) fn rose(orientations: &Orientations) -> Result<Drawing> {
    Ok(Rose::new(orientations.rose(ROSE_SECTORS)?)?.with_title("Share of length by bearing").draw())
}

pub(crate) fn lengths(fit: Option<&LengthFit>) -> Result<Drawing> {
    let too_few = "a histogram of lengths needs ten connected streets, not all of one length";
    let fit = fit.ok_or_else(|| Failure::new(too_few))?;
    let (from, to) = (fit.bins[0].from, fit.bins[fit.bins.len() - 1].to);
    let logs =
        (0..=CURVE_STEPS).map(|step| from + (to - from) * f64::from(step) / f64::from(CURVE_STEPS));
    let name = format!("Fit: {}", mixture(fit));
    Ok(Chart::new(Axis::log("Length (m)"), Axis::linear("Density of ln(length)"))
        .with_title("Street lengths, as two log-normal laws")
        .bars("Streets", fit.bins.iter().map(|bin| (bin.from.exp()..bin.to.exp(), bin.observed)))
        .line(&name, logs.map(|log| (log.exp(), fit.density(log))))
        .draw())
}

/// The two laws of a fit, by share and median.
pub(super) fn mixture(fit: &LengthFit) -> String {
    let part =
        |law: LengthComponent| format!("{:.0}% around {:.0} m", 100.0 * law.weight, law.mean.exp());
    [fit.short, fit.long].map(part).join(", ")
}
