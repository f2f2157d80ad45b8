//! The pictures of a network.

use urban_io::geo::{Area, Buffer, Coord, Line, LineString, MultiLineString, Polygon};
use urban_io::{Axis, Chart, Drawing, Features, Rose, VectorMap};
use urban_streets::{LengthComponent, LengthFit, Network, Orientations};

use crate::Result;
use crate::error::too_little;

const ROSE_SECTORS: usize = 36;
/// A map sets each block back from its streets by this share of the mean side of a block.
const STREET_SHARE: f64 = 0.04;
const CURVE_STEPS: u32 = 200;

/// What the colour of a street shows on a map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Colouring {
    /// The number of turns from the most central street.
    #[default]
    Centre,
    /// One over the mean number of turns to the other streets.
    Efficiency,
    /// The street's length.
    Length,
    /// The number of routes of fewest turns that run through it.
    Betweenness,
}

pub(crate) fn street_map(
    streets: &Features<MultiLineString>,
    colour: Colouring,
) -> Result<Drawing> {
    let (field, legend) = match colour {
        Colouring::Centre => ("distance_to_centre", "Turns from the topological centre"),
        Colouring::Efficiency => ("efficiency", "Efficiency (1 / mean turns)"),
        Colouring::Length => ("length_m", "Length of the street (m)"),
        Colouring::Betweenness => ("betweenness", "Betweenness (pairs of streets)"),
    };
    Ok(VectorMap::of(streets).coloured_by(field, legend)?.draw())
}

pub(crate) fn age_map(segments: &Features<LineString>) -> Result<Drawing> {
    Ok(VectorMap::of(segments).coloured_by("built_at", "Built at step")?.draw())
}

/// One map that holds both networks, so that they have one scale.
pub(super) fn pair(real: &Network, fitted: &Network) -> Drawing {
    let shift = real.bounds().zip(fitted.bounds()).map_or(Coord::zero(), |(left, right)| {
        let x = 0.55 * (left.width() + right.width());
        left.center() - right.center() + Coord { x, y: 0.0 }
    });
    let moved = fitted.segments().map(|it| Line::new(it.line.start + shift, it.line.end + shift));
    let both = Features::new(real.segments().map(|it| it.line).chain(moved), None);
    VectorMap::of(&both)
        .with_title("The real streets (left) and a town of the fitted model (right)")
        .draw()
}

pub(crate) fn block_map(blocks: &Features<Polygon>) -> Result<Drawing> {
    // Without a gap for the streets, the equal blocks of a grid would be one patch of colour.
    let sides = blocks.geometries().iter().map(|it| it.unsigned_area().sqrt()).sum::<f64>();
    let gap = STREET_SHARE * sides / blocks.len() as f64;
    let shrunk = blocks.geometries().iter().map(|it| it.buffer(-gap));
    let shrunk = Features::new(shrunk, blocks.crs().cloned())
        .with_field("compactness", blocks.numbers("compactness")?)?;
    Ok(VectorMap::of(&shrunk).coloured_by("compactness", "Compactness")?.draw())
}

pub(crate) fn rose(orientations: &Orientations) -> Result<Drawing> {
    Ok(Rose::new(orientations.rose(ROSE_SECTORS)?)?.with_title("Share of length by bearing").draw())
}

pub(crate) fn lengths(fit: Option<&LengthFit>) -> Result<Drawing> {
    let too_few = "a histogram of lengths needs ten connected streets, not all of one length";
    let fit = fit.ok_or_else(|| too_little(too_few))?;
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
