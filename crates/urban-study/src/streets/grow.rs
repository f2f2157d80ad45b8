use urban_core::Seed;
use urban_io::Content;
use urban_streets::{Degrees, Origin, StreetGrowth, StreetHistory};

use super::measure::write_blocks;
use super::pictures;
use crate::{Outputs, Product, Result, Survey, ToFeatures};

/// One run of the street model. See [`Survey::grow`].
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct StreetGrowthReport {
    /// The network, with the step that built each segment.
    pub history: StreetHistory,
    /// The length of the new streets, in metres.
    pub added_m: f64,
    /// The organic ratio at the end. See [`Degrees::organic_ratio`].
    pub organic_ratio: Option<f64>,
    /// The meshedness of the largest component at the end. See [`Degrees::meshedness`].
    pub meshedness: Option<f64>,
    /// What was decided while the streets were read, and any boulevard that was not built.
    #[serde(default)]
    pub notes: Vec<String>,
}

impl Survey {
    /// Grows the network by `settlements` settlers, one a step. [`Product::Main`] is the segments
    /// with the step that built each, or a map of them by age. [`Product::Blocks`] is the blocks at
    /// the end.
    ///
    /// # Errors
    /// As for [`StreetGrowth::grow`], or if an output cannot be written.
    ///
    /// ```
    /// use urban_core::Seed;
    /// use urban_streets::{Network, StreetGrowth};
    /// use urban_study::{Outputs, Survey};
    ///
    /// let start = Survey::from(Network::single_street(20.0)?);
    /// let run = start.grow(&StreetGrowth::default(), 30, &Outputs::none(), Seed::new(1))?;
    /// assert!((run.history.last().length() - run.added_m - 20.0).abs() < 1e-6);
    /// # Ok::<(), urban_study::Error>(())
    /// ```
    pub fn grow(
        &self,
        model: &StreetGrowth,
        settlements: usize,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<StreetGrowthReport> {
        let desk = outputs
            .desk("streets grow", &self.ledger.files, Some(seed))
            .making(&[(Product::Main, Content::Features), (Product::Blocks, Content::Features)])?;
        let run = model.run(self.network(), settlements, seed)?;
        let history = run.observed_by(outputs.observer).complete()?;
        let network = history.last();
        if desk.wants(Product::Main) {
            desk.features(&history.to_features()?, pictures::age_map)?;
        }
        write_blocks(&desk, network)?;
        let is_built = |step| network.segments().any(|it| it.origin == Origin::Boulevard(step));
        let unbuilt =
            model.boulevard_steps().filter(|&step| step <= settlements && !is_built(step));
        let unbuilt = unbuilt.map(|step| {
            format!("no boulevard was cut at step {step}, since none would shorten a journey")
        });
        Ok(StreetGrowthReport {
            notes: self.notes().iter().cloned().chain(unbuilt).collect(),
            added_m: network.filter(|segment| segment.built_at() > 0).length(),
            organic_ratio: Degrees::of(network).organic_ratio(),
            meshedness: Degrees::of(&network.largest_component()).meshedness(),
            history,
        })
    }
}
