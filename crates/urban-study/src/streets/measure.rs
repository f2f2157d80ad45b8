use urban_core::{Observer, Position, Seed};
use urban_io::{Content, true_north};
use urban_streets::{
    Blocks, Degrees, Joining, Network, NetworkIndicators, Orientations, Sampling, Streets, Topology,
};

use super::pictures;
use crate::features::ranked_streets;
use crate::outputs::Desk;
use crate::{Colouring, Outputs, Product, Result, Survey, ToFeatures};

/// Above this many streets, their centralities are estimated from so many sources.
const MOST_EXACT_STREETS: usize = 50_000;
const SOURCES: usize = 1_000;

/// The job of measuring a street network's form, and of drawing it.
///
/// ```no_run
/// use urban_study::{NetworkReader, Outputs, Product, StreetMeasure};
///
/// let survey = NetworkReader::new().read("monaco.osm.pbf")?;
/// let outputs = Outputs::to("centre.png").with(Product::Rose, ["rose.svg"]);
/// let report = StreetMeasure::new().run(&survey, &outputs)?;
/// println!("organic ratio {:?}", report.indicators.organic_ratio);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StreetMeasure {
    joining: Joining,
    colouring: Colouring,
    has_betweenness: bool,
    is_exact: bool,
}

/// What a [`StreetMeasure`] found.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct StreetReport {
    /// The indicators. Directions are taken from true north.
    pub indicators: NetworkIndicators,
    /// How many segments meet at each vertex.
    pub degrees: Degrees,
    /// The highest [betweenness](Streets::betweenness) of a street, if that was asked for.
    pub max_betweenness: Option<f64>,
    /// The number of blocks, if they were written.
    pub blocks: Option<usize>,
    /// The median area of those blocks, in square metres.
    pub median_block_area_m2: Option<f64>,
    /// How the streets' centralities were estimated, if they were written and are not exact.
    pub sampling: Option<Sampling>,
}

impl StreetMeasure {
    /// Joins segments into streets as the paper does.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets which segments continue one another at a junction, and so make one street.
    #[must_use]
    pub fn with_joining(self, joining: Joining) -> Self {
        Self { joining, ..self }
    }

    /// Sets what the colours of the map show.
    #[must_use]
    pub fn coloured_by(self, colouring: Colouring) -> Self {
        Self { colouring, ..self }
    }

    /// Sets whether each street's [betweenness](Streets::betweenness) is measured, and written as
    /// the field `betweenness`. A map that is coloured by it measures it anyway.
    #[must_use]
    pub fn with_betweenness(self, has_betweenness: bool) -> Self {
        Self { has_betweenness, ..self }
    }

    /// Sets whether each street's centrality is exact whatever the time it takes. Otherwise it is
    /// [estimated](Topology::sampled) from 1,000 sources in a network of over 50,000 streets.
    #[must_use]
    pub fn with_exact_centrality(self, is_exact: bool) -> Self {
        Self { is_exact, ..self }
    }

    /// Measures the network. [`Product::Main`] is the streets with their attributes, or a map of
    /// them. The other products are [`Product::Rose`], [`Product::StreetLengths`] and
    /// [`Product::Blocks`].
    ///
    /// # Errors
    /// If an output cannot be written, there are too few streets for a histogram that is asked for,
    /// or the observer cancels.
    pub fn run(&self, survey: &Survey, outputs: &Outputs<'_>) -> Result<StreetReport> {
        let desk = outputs.desk("streets measure", &survey.ledger.files, None).making(&[
            (Product::Main, Content::Features),
            (Product::Blocks, Content::Features),
            (Product::Rose, Content::Drawing),
            (Product::StreetLengths, Content::Drawing),
        ])?;
        let network = survey.network();
        let (streets, orientations) = (Streets::of(network, self.joining), bearings(network)?);
        let observer = outputs.observer;
        let topology =
            desk.wants(Product::Main).then(|| self.topology(&streets, observer)).transpose()?;
        let indicators = match &topology {
            Some(topology) => NetworkIndicators::from_topology(&streets, &orientations, topology),
            None => NetworkIndicators::from_parts_observed(&streets, &orientations, observer)?,
        };

        // First, since it is the one output that may not exist.
        desk.draw(Product::StreetLengths, || pictures::lengths(indicators.length_fit.as_ref()))?;
        desk.draw(Product::Rose, || pictures::rose(&orientations))?;
        let betweenness = (self.has_betweenness || self.colouring == Colouring::Betweenness)
            .then(|| streets.betweenness_observed(observer))
            .transpose()?;
        if let Some(topology) = &topology {
            let mut features = ranked_streets(&streets, topology)?;
            if let Some(values) = &betweenness {
                features = features.with_field("betweenness", values.iter().copied())?;
            }
            desk.features(&features, |it| pictures::street_map(it, self.colouring))?;
        }
        let blocks = write_blocks(&desk, network)?;
        Ok(StreetReport {
            indicators,
            degrees: Degrees::of(network),
            max_betweenness: betweenness.into_iter().flatten().reduce(f64::max),
            blocks: blocks.as_ref().map(|it| it.as_slice().len()),
            median_block_area_m2: blocks.and_then(|it| it.median_area()),
            sampling: topology.and_then(|it| it.sampling()),
        })
    }

    fn topology(&self, streets: &Streets<'_>, observer: &dyn Observer) -> Result<Topology> {
        Ok(match self.is_exact || streets.count() <= MOST_EXACT_STREETS {
            true => Topology::of_observed(streets, observer)?,
            false => Topology::sampled(streets, SOURCES, Seed::new(0), observer)?,
        })
    }
}

impl StreetReport {
    /// What a user should know of these measures, in plain sentences.
    pub fn notes(&self) -> Vec<String> {
        Vec::from_iter(self.sampling.map(|Sampling { sources, largest_error, .. }| {
            format!(
                "Each street's mean distance, efficiency and eccentricity are estimated from \
                 {sources} sampled streets. Where the true means are known, the largest error is \
                 {:.2}%. The centre, the radius and the diameter are exact.",
                100.0 * largest_error
            )
        }))
    }

    /// The two laws that fit the streets' lengths, as in "60% around 45 m, 40% around 300 m".
    pub fn length_laws(&self) -> Option<String> {
        self.indicators.length_fit.as_ref().map(pictures::mixture)
    }
}

/// Finds and writes the blocks, if they are wanted.
pub(super) fn write_blocks(desk: &Desk<'_>, network: &Network) -> Result<Option<Blocks>> {
    if !desk.wants(Product::Blocks) {
        return Ok(None);
    }
    let blocks = Blocks::of(network);
    desk.features_as(Product::Blocks, &blocks.to_features()?, pictures::block_map)?;
    Ok(Some(blocks))
}

fn bearings(network: &Network) -> Result<Orientations> {
    let middle = network.bounds().map(|it| Position::from(it.center().x_y()));
    let north = network.crs().zip(middle).and_then(|(crs, middle)| true_north(crs, middle));
    Ok(Orientations::of(network).with_north(north.unwrap_or_default())?)
}
