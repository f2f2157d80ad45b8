use urban_core::{BuiltMap, Demand, Grid, GrowthModel, History, Observer, Seed, Shard};
use urban_field::Harmonious;
use urban_io::Content;
use urban_mrf::MeanField;

use super::ensemble::ManyRuns;
use crate::outputs::Desk;
use crate::{EnsembleReport, Error, Outputs, Product, Result, StudyArea};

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
    /// As for [`Ensemble::grow`](urban_core::Ensemble::grow), or if an output cannot be written.
    pub fn grow_many(
        &self,
        model: &dyn GrowthModel,
        demand: Demand,
        runs: usize,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<EnsembleReport> {
        self.many(model, demand, runs, outputs, seed).run(None)
    }

    /// Does one `shard` of the runs of [`grow_many`](Self::grow_many). [`Product::Main`] is the
    /// probability over these runs alone, as a raster that [`merge_ensembles`](crate::merge_ensembles)
    /// can join to the others.
    ///
    /// The merge checks the starting map, the demand, the runs and the seed. To have it check the
    /// model too, [record](Outputs::recording) the model in `outputs`.
    ///
    /// # Errors
    /// As for [`grow_many`](Self::grow_many); if there are more shards than runs; or if the
    /// outputs are all pictures.
    pub fn grow_shard(
        &self,
        model: &dyn GrowthModel,
        demand: Demand,
        runs: usize,
        shard: Shard,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<EnsembleReport> {
        self.many(model, demand, runs, outputs, seed).run(Some(shard))
    }

    fn many<'a>(
        &'a self,
        model: &'a dyn GrowthModel,
        demand: Demand,
        runs: usize,
        outputs: &'a Outputs<'_>,
        seed: Seed,
    ) -> ManyRuns<'a> {
        let desk = outputs.desk("grow", &self.ledger.files, Some(seed));
        let (start, notes, observer) = (self.map(), self.notes(), outputs.observer);
        ManyRuns { model, start, demand, runs, seed, desk, observer, notes }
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
