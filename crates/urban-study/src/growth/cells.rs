use urban_core::support::{memory, parallel};
use urban_core::{BuiltMap, Demand, Ensemble, Grid, GrowthModel, History, Observer, Seed};
use urban_field::Harmonious;
use urban_io::Content;
use urban_mrf::MeanField;

use crate::outputs::Desk;
use crate::{Error, Outputs, Product, Result, StudyArea};

/// The memory that the hungriest model takes at its peak, in each run under way.
pub(super) const BYTES_A_CELL: usize = 64;

/// The maps that explain the random field's next choice.
pub(super) const REASONS: [(Product, Content); 2] =
    [(Product::Energy, Content::Layer), (Product::NextChance, Content::Layer)];

/// One run of a model on a town. See [`StudyArea::grow`].
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct GrowthReport {
    /// The town at the start, and the cells of each step.
    pub history: History,
    /// The number of cells that were built at the start.
    pub start_cells: usize,
    /// The area of the new cells, in square kilometres.
    pub added_km2: f64,
    /// The totals of each land use. It is empty unless a scenario of land uses was grown.
    pub classes: Vec<ClassTotal>,
    /// What was decided, guessed or left out while the files were read.
    pub notes: Vec<String>,
}

/// How much there is of one land use after a run.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct ClassTotal {
    /// The name of the land use.
    pub name: String,
    /// Its code on the map.
    pub code: u8,
    /// Its cells at the end.
    pub cells: usize,
    /// How many of them are new.
    pub added_cells: usize,
}

/// Many runs of a model on one town. See [`StudyArea::grow_many`].
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct EnsembleReport {
    /// The share of the runs in which each cell ends up built.
    pub probability: Grid<f64>,
    /// The number of cells that were built at the start.
    pub start_cells: usize,
    /// The number that are built at the end, on average over the runs.
    pub mean_built_cells: f64,
    /// What was decided, guessed or left out while the files were read.
    pub notes: Vec<String>,
}

impl StudyArea {
    /// Grows the town once. [`Product::Main`] is its history: a raster in which 0 is vacant, 1 is
    /// built at the start and k + 1 is built in step k, or a picture, or an animation.
    ///
    /// # Errors
    /// As for [`GrowthModel::grow`], or if an output cannot be written.
    ///
    /// ```
    /// use urban_core::{BuiltMap, Demand, Seed, Shape};
    /// use urban_field::Gravitation;
    /// use urban_study::{Outputs, StudyArea};
    ///
    /// let area = StudyArea::from(BuiltMap::central_cell(Shape::square(50)?));
    /// let run = area.grow(&Gravitation::default(), Demand::cells(300), &Outputs::none(), Seed::new(1))?;
    /// assert_eq!(run.history.last().built_count(), 301);
    /// # Ok::<(), urban_study::Error>(())
    /// ```
    pub fn grow(
        &self,
        model: &dyn GrowthModel,
        demand: Demand,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<GrowthReport> {
        let desk = self.desk(&[], outputs, seed)?;
        self.write(&desk, run(model, self.map(), demand, outputs.observer, seed)?)
    }

    /// Grows the town `runs` times. [`Product::Main`] is each cell's probability of being built.
    ///
    /// # Errors
    /// As for [`Ensemble::grow`], or if an output cannot be written.
    pub fn grow_many(
        &self,
        model: &dyn GrowthModel,
        demand: Demand,
        runs: usize,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<EnsembleReport> {
        let desk = outputs.desk("grow", &self.ledger.files, Some(seed));
        let ensemble = Ensemble::new(runs)?.observed_by(outputs.observer);
        let grow = || Ok(ensemble.grow(model, self.map(), demand, seed)?.to_grid());
        EnsembleReport::make(desk, self.map(), self.notes(), grow)
    }

    /// Runs the harmonious model back in time, clearing the cells of `demand`. [`Product::Main`] is
    /// the history from that past town to the present one.
    ///
    /// # Errors
    /// As for [`Harmonious::rewind`], or if an output cannot be written.
    pub fn rewind(
        &self,
        model: &Harmonious,
        demand: Demand,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<GrowthReport> {
        let desk = self.desk(&[], outputs, seed)?;
        self.write(&desk, model.rewind_observed(self.map(), demand, seed, outputs.observer)?)
    }

    /// As [`grow`](Self::grow), for the random field, which can also say why it would choose the
    /// next cell: [`Product::Energy`] and [`Product::NextChance`].
    ///
    /// # Errors
    /// As for [`grow`](Self::grow).
    pub fn grow_mean_field(
        &self,
        model: &MeanField,
        demand: Demand,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<GrowthReport> {
        let desk = self.desk(&REASONS, outputs, seed)?;
        let report = self.write(&desk, run(model, self.map(), demand, outputs.observer, seed)?)?;
        let end = report.history.last();
        write_reasons(&desk, || Ok(model.energy(end)?), || Ok(model.probability(end)?))?;
        Ok(report)
    }

    fn desk<'a>(
        &self,
        others: &[(Product, Content)],
        outputs: &'a Outputs<'_>,
        seed: Seed,
    ) -> Result<Desk<'a>> {
        self.check_memory(BYTES_A_CELL)?;
        let products = [&[(Product::Main, Content::History)], others].concat();
        outputs.desk("grow", &self.ledger.files, Some(seed)).making(&products)
    }

    fn write(&self, desk: &Desk<'_>, history: History) -> Result<GrowthReport> {
        desk.each(Product::Main, |writer, path| writer.history(path, &history))?;
        Ok(GrowthReport::new(history, self.notes()))
    }
}

fn run(
    model: &dyn GrowthModel,
    map: &BuiltMap,
    demand: Demand,
    observer: &dyn Observer,
    seed: Seed,
) -> Result<History> {
    Ok(model.run(map, demand, seed)?.observed_by(observer).complete()?)
}

pub(super) fn write_reasons(
    desk: &Desk<'_>,
    energy: impl Fn() -> Result<Grid<f64>>,
    chance: impl Fn() -> Result<Grid<f64>>,
) -> Result<()> {
    desk.each(Product::Energy, |writer, path| Ok::<_, Error>(writer.layer(path, &energy()?)?))?;
    desk.each(Product::NextChance, |writer, path| Ok::<_, Error>(writer.layer(path, &chance()?)?))
}

impl GrowthReport {
    pub(super) fn new(history: History, notes: &[String]) -> Self {
        let (end, added) = (history.last(), history.added_count());
        Self {
            start_cells: end.built_count() - added,
            added_km2: added as f64 * end.cell_size().mean_side().powi(2) / 1e6,
            classes: Vec::new(),
            notes: notes.to_vec(),
            history,
        }
    }
}

impl EnsembleReport {
    /// Checks the outputs, calls `grow` for the probability, and writes it.
    pub(super) fn make(
        desk: Desk<'_>,
        start: &BuiltMap,
        notes: &[String],
        grow: impl FnOnce() -> Result<Grid<f64>>,
    ) -> Result<Self> {
        let desk = desk.making(&[(Product::Main, Content::Layer)])?;
        memory::check(start.shape().cell_count(), BYTES_A_CELL * parallel::threads())?;
        let probability = grow()?;
        desk.each(Product::Main, |writer, path| writer.layer(path, &probability))?;
        Ok(Self {
            start_cells: start.built_count(),
            mean_built_cells: probability.iter().flatten().sum(),
            notes: notes.to_vec(),
            probability,
        })
    }
}
