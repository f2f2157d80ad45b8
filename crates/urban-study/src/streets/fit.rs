use urban_core::support::parallel;
use urban_core::{Parameter, Seed};
use urban_io::Content;
use urban_streets::{Blocks, Degrees, Network, StreetGrowth, Texture};

use super::fabric::{Fabric, typical_area};
use super::search::{Guess, RADIUS, SHAPE, Search, means, shape_of};
use super::{FittedStreets, pictures};
use crate::error::too_little_in;
use crate::{Outputs, Product, Result, Survey, ToFeatures, rounded};

const SCORING_RUNS: usize = 10;
/// How far each of [`SHAPE`] may be from the real value, for the model to have reached it.
const TOLERANCES: [f64; 5] = [0.06, 0.06, 0.1, 0.3, 0.2];
/// The same for the typical area of a block, as a share of it.
const AREA_TOLERANCE: f64 = 0.25;
const MOST_SETTLERS_DRAWN: usize = 20_000;

/// The job of finding the rules of street growth whose towns resemble a real network.
///
/// It grows small towns, and searches for the organization, construction, sprawl, planning and plan
/// that give the network's [`Texture`] and [orientation order](urban_streets::Orientations::order).
/// The plan takes its bearing, its shape of block and its unevenness from the network. The rules are
/// then scaled to give its typical block, which is the median when each of the [`Blocks`] counts in
/// proportion to its area over its perimeter. Only the largest component counts.
///
/// ```no_run
/// use urban_core::Seed;
/// use urban_study::{NetworkReader, Outputs, Product, StreetFit};
///
/// let survey = NetworkReader::new().read("monaco.osm.pbf")?;
/// let outputs = Outputs::to("pair.png").with(Product::FittedStreets, ["monaco.toml"]);
/// let report = StreetFit::new().run(&survey, &outputs, Seed::new(0))?;
/// println!("{:?} reach the town: {}", report.parameters, report.is_reached());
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
    /// Each measure that was matched: those of the texture, `orientation_order`, and
    /// `typical_block_area_m2` if the network has a block.
    #[serde(default)]
    pub measures: Vec<MatchedMeasure>,
    /// What the model could not reach, and what was decided while the streets were read.
    #[serde(default)]
    pub notes: Vec<String>,
}

/// One measure of a real network, beside that of the fitted model.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct MatchedMeasure {
    /// Its name.
    pub name: String,
    /// Its value in the real network.
    pub real: f64,
    /// Its mean over ten towns of the fitted model, whose seeds took no part in the search.
    pub fitted: Option<f64>,
    /// The largest gap between the two that counts as a match.
    pub tolerance: f64,
}

impl MatchedMeasure {
    /// Whether the fitted value is within the tolerance of the real one.
    pub fn is_reached(&self) -> bool {
        self.fitted.is_some_and(|fitted| (fitted - self.real).abs() <= self.tolerance)
    }
}

impl StreetFitReport {
    /// Whether the model reaches every one of the [measures](Self::measures).
    pub fn is_reached(&self) -> bool {
        self.measures.iter().all(MatchedMeasure::is_reached)
    }
}

impl Default for StreetFit {
    fn default() -> Self {
        Self { settlements: 300, runs: 300 }
    }
}

impl StreetFit {
    /// Searches among up to 300 towns of 300 settlers each.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of settlers in each simulated town.
    #[must_use]
    pub fn with_settlements(self, settlements: usize) -> Self {
        Self { settlements, ..self }
    }

    /// Sets the number of towns that the search may grow, which must be at least 100. Some 120
    /// more are grown to refine and to score the result.
    #[must_use]
    pub fn with_runs(self, runs: usize) -> Self {
        Self { runs, ..self }
    }

    /// Fits the model to the network. [`Product::Main`] is one town of the fitted model, or a
    /// picture of the real network beside a town with about as much street, at one scale.
    /// [`Product::FittedStreets`] is the fit itself.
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
        let desk = outputs.desk("streets fit", &survey.ledger.files, Some(seed)).making(&[
            (Product::Main, Content::Features),
            (Product::FittedStreets, Content::Stored),
        ])?;
        let network = survey.network().largest_component();
        let search = Search {
            real: whole_shape(&network, survey)?,
            fabric: Fabric::of(&network),
            settlements: self.settlements,
            runs: self.runs,
            observer: outputs.observer,
        };
        let guess = search.run(seed)?;
        let radius = self.radius_for(&network, &guess, seed.named("scale"))?;
        let fitted = FittedStreets::new(guess.rules(radius)?);
        let model = StreetGrowth::new(fitted.rules());
        let grow = |settlements, seed| model.grow(&fitted.start(), settlements, seed);

        let towns = parallel::try_map(0..SCORING_RUNS, |run| {
            let town = grow(self.settlements, seed.named("texture").child(run))?;
            Ok::<_, crate::Error>(
                [shape_of(town.last()), vec![typical_block_area(town.last())]].concat(),
            )
        })?;
        let (real, mean) = (Texture::of(&network), means(&towns));
        let distances = Vec::from_iter(towns.iter().map(|town| vec![real.distance(town)]));
        let area = typical_block_area(&network);
        let targets = (0..SHAPE.len()).map(|it| (SHAPE[it], search.real[it], TOLERANCES[it]));
        let targets =
            targets.chain(area.map(|it| ("typical_block_area_m2", it, AREA_TOLERANCE * it)));
        let measures: Vec<MatchedMeasure> = std::iter::zip(targets, &mean)
            .map(|((name, real, tolerance), &fitted)| MatchedMeasure {
                name: name.into(),
                real,
                fitted,
                tolerance,
            })
            .collect();

        let parameters = guess.parameters_at(radius);
        let desk = parameters.iter().fold(desk, |desk, it| desk.recording(&it.name, it.value));
        desk.each(Product::FittedStreets, |writer, path| writer.stored(path, &fitted))?;
        if desk.wants(Product::Main) {
            let town = grow(self.settlements, seed)?;
            desk.features(&town.last().to_features()?, |_| {
                let lookalike = town_as_long_as(survey.network(), &fitted, seed)?;
                Ok(pictures::pair(survey.network(), &lookalike))
            })?;
        }
        Ok(StreetFitReport {
            distance: means(&distances)[0].unwrap_or(f64::MAX),
            fitted: mean[..Texture::NAMES.len()].into(),
            notes: shortfall(&measures).into_iter().chain(survey.notes().to_vec()).collect(),
            model,
            parameters,
            real,
            measures,
        })
    }

    /// The rejection radius that gives the blocks of `real`, or, without any, its length for each
    /// node. All the model's lengths are in proportion to that radius.
    fn radius_for(&self, real: &Network, guess: &Guess, seed: Seed) -> Result<f64> {
        let sizes = |network: &Network| {
            let spacing = network.length() / Degrees::of(network).node_count().max(1) as f64;
            vec![typical_block_area(network).map(f64::sqrt), Some(spacing)]
        };
        let towns = parallel::try_map(0..SCORING_RUNS, |run| {
            guess.town(self.settlements, seed.child(run)).map(|town| sizes(&town))
        })?;
        let ratio =
            std::iter::zip(sizes(real), means(&towns)).find_map(|(real, ours)| Some(real? / ours?));
        Ok((RADIUS * ratio.unwrap_or(1.0)).clamp(0.1, 1e5))
    }
}

fn typical_block_area(network: &Network) -> Option<f64> {
    typical_area(&Blocks::of(network))
}

/// A town of the fitted model that has as much street as `real`, to within a few percent.
fn town_as_long_as(real: &Network, fitted: &FittedStreets, seed: Seed) -> Result<Network> {
    let (model, wanted) = (StreetGrowth::new(fitted.rules()), real.length());
    let mut run = model.run(&fitted.start(), MOST_SETTLERS_DRAWN, seed)?;
    let mut measure_at = 1;
    while run.step()? {
        if run.step_count() == measure_at {
            if run.to_network().length() >= wanted {
                break;
            }
            measure_at += 1 + measure_at / 25;
        }
    }
    Ok(run.to_network())
}

fn shortfall(measures: &[MatchedMeasure]) -> Option<String> {
    let missed = measures.iter().filter(|it| !it.is_reached()).map(|it| {
        let fitted = it.fitted.map_or("undefined".into(), rounded);
        format!("{} is {fitted} against the real {}", it.name.replace('_', " "), rounded(it.real))
    });
    let missed = Vec::from_iter(missed).join("; ");
    (!missed.is_empty())
        .then(|| format!("the model cannot reach this town in every measure: {missed}"))
}

fn whole_shape(network: &Network, survey: &Survey) -> Result<[f64; 5]> {
    let shape = shape_of(network);
    let Some(lacking) = shape.iter().position(Option::is_none) else {
        return Ok(std::array::from_fn(|it| shape[it].unwrap_or_default()));
    };
    let name = SHAPE[lacking].replace('_', " ");
    let reason = format!("the network is too small to have a value of {name}");
    Err(too_little_in(survey.ledger.files.first(), &reason))
}
