use urban_core::{Parameter, Seed, Tunable};
use urban_io::Content;
use urban_morph::{Experiment, Optimiser, Spread};
use urban_streets::{Network, StreetGrowth, Texture};

use super::pictures;
use crate::error::too_little_in;
use crate::{Outputs, Product, Result, Survey, ToFeatures};

const SCORING_RUNS: usize = 10;
const START_METRES: f64 = 20.0;

/// The job of finding the rules of street growth whose towns have a real network's [`Texture`].
///
/// It searches over the organization, the construction and the sprawl, by growing small towns.
///
/// ```no_run
/// use urban_core::Seed;
/// use urban_study::{NetworkReader, Outputs, StreetFit};
///
/// let survey = NetworkReader::new().read("monaco.osm.pbf")?;
/// let report = StreetFit::new().run(&survey, &Outputs::to("lookalike.png"), Seed::new(0))?;
/// println!("{:?} come within {:.3}", report.parameters, report.distance);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreetFit {
    settlements: usize,
    runs: usize,
}

/// What a [`StreetFit`] found.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct StreetFitReport {
    /// The fitted model.
    pub model: StreetGrowth,
    /// Its parameters, each with its name and its fitted value.
    pub parameters: Vec<Parameter>,
    /// The mean [distance](Texture::distance) of its towns' texture from the real one.
    pub distance: f64,
    /// The texture of the real network.
    pub real: Texture,
    /// The mean of each of [`Texture::NAMES`] over ten towns of the fitted model.
    pub fitted: Vec<Option<f64>>,
}

impl Default for StreetFit {
    fn default() -> Self {
        Self { settlements: 300, runs: 200 }
    }
}

impl StreetFit {
    /// Grows up to 200 towns of 300 settlers each.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of settlers in each simulated town.
    #[must_use]
    pub fn with_settlements(self, settlements: usize) -> Self {
        Self { settlements, ..self }
    }

    /// Sets the number of towns that the search may grow, which must be at least 100.
    #[must_use]
    pub fn with_runs(self, runs: usize) -> Self {
        Self { runs, ..self }
    }

    /// Fits the model to the network. [`Product::Main`] is one town of the fitted model.
    ///
    /// # Errors
    /// If the network is too small to have a texture, there are too few runs, an output cannot be
    /// written, or the observer cancels.
    pub fn run(
        &self,
        survey: &Survey,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<StreetFitReport> {
        let desk = outputs
            .desk("streets fit", &survey.ledger.files, Some(seed))
            .making(&[(Product::Main, Content::Features)])?;
        let real = whole_texture(survey)?;

        let start = Network::single_street(START_METRES)?;
        let grow = |model: &StreetGrowth, seed| model.grow(&start, self.settlements, seed);
        let experiment = Experiment::of_model(
            "streets",
            StreetGrowth::default(),
            Texture::NAMES,
            |model, seed| Ok(Texture::of(grow(model, seed)?.last()).values().into()),
        )?;
        let optimiser = Optimiser::new(self.runs)?.with_scoring_runs(SCORING_RUNS)?;
        let loss = |values: &[Option<f64>]| real.distance(values);
        let best = optimiser.observed_by(outputs.observer).minimise(&experiment, loss, seed)?;
        let towns = (0..SCORING_RUNS)
            .map(|run| experiment.run(&best.values, seed.named("texture").child(run)))
            .collect::<urban_core::Result<Vec<_>>>()?;
        let mean = |index: usize| Spread::of(towns.iter().filter_map(|town| town[index]));
        let fitted = (0..Texture::NAMES.len()).map(|index| Some(mean(index)?.mean)).collect();

        let model = StreetGrowth::default().with_values(&best.values)?;
        let parameters = model.parameters();
        if desk.wants(Product::Main) {
            let desk = parameters.iter().fold(desk, |desk, it| desk.recording(&it.name, it.value));
            let segments = grow(&model, seed)?.last().to_features()?;
            desk.features(&segments, pictures::age_map)?;
        }
        Ok(StreetFitReport { model, parameters, distance: best.loss.mean, real, fitted })
    }
}

fn whole_texture(survey: &Survey) -> Result<Texture> {
    let texture = Texture::of(survey.network());
    let Some(lacking) = texture.values().iter().position(Option::is_none) else {
        return Ok(texture);
    };
    let name = Texture::NAMES[lacking].replace('_', " ");
    let reason = format!("the network is too small to have a value of {name}");
    Err(too_little_in(survey.ledger.files.first(), &reason))
}
