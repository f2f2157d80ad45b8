use urban_core::Position;
use urban_io::{Content, true_north};
use urban_streets::{
    Degrees, Joining, Network, NetworkIndicators, Orientations, Streets, Topology,
};

use super::pictures;
use crate::features::ranked_streets;
use crate::{Colouring, Outputs, Product, Result, Survey};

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
}

/// What a [`StreetMeasure`] found.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct StreetReport {
    /// The indicators. Directions are taken from true north.
    pub indicators: NetworkIndicators,
    /// How many segments meet at each vertex.
    pub degrees: Degrees,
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

    /// Measures the network. [`Product::Main`] is the streets with their attributes, or a map of
    /// them. The other products are [`Product::Rose`] and [`Product::StreetLengths`].
    ///
    /// # Errors
    /// If an output cannot be written, there are too few streets for a histogram that is asked for,
    /// or the observer cancels.
    pub fn run(&self, survey: &Survey, outputs: &Outputs<'_>) -> Result<StreetReport> {
        let desk = outputs.desk("streets measure", &survey.ledger.files, None).making(&[
            (Product::Main, Content::Features),
            (Product::Rose, Content::Drawing),
            (Product::StreetLengths, Content::Drawing),
        ])?;
        let network = survey.network();
        let (streets, orientations) = (Streets::of(network, self.joining), bearings(network)?);
        let indicators =
            NetworkIndicators::from_parts_observed(&streets, &orientations, outputs.observer)?;

        // First, since it is the one output that may not exist.
        desk.draw(Product::StreetLengths, || pictures::lengths(indicators.length_fit.as_ref()))?;
        desk.draw(Product::Rose, || pictures::rose(&orientations))?;
        if desk.wants(Product::Main) {
            let topology = Topology::of_observed(&streets, outputs.observer)?;
            let features = ranked_streets(&streets, &topology)?;
            desk.features(&features, |it| pictures::street_map(it, self.colouring))?;
        }
        Ok(StreetReport { indicators, degrees: Degrees::of(network) })
    }
}

impl StreetReport {
    /// The two laws that fit the streets' lengths, as in "60% around 45 m, 40% around 300 m".
    pub fn length_laws(&self) -> Option<String> {
        self.indicators.length_fit.as_ref().map(pictures::mixture)
    }
}

fn bearings(network: &Network) -> Result<Orientations> {
    let middle = network.bounds().map(|it| Position::from(it.center().x_y()));
    let north = network.crs().zip(middle).and_then(|(crs, middle)| true_north(crs, middle));
    Ok(Orientations::of(network).with_north(north.unwrap_or_default())?)
}
