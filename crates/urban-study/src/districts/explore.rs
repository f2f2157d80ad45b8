use std::path::{Path, PathBuf};

use urban_core::{Seed, Table};
use urban_io::{Axis, Chart, Content, Drawing};
use urban_morph::{Experiment, Exploration, Explorer, Pattern, PatternSpace};

use super::real::{RealDistricts, check_comparable};
use super::typology::flat;
use crate::{Error, Outputs, Product, Result};

/// The job of mapping all the forms that a generator can make. It runs an [`Explorer`], and then a
/// Latin hypercube of as many runs to compare it with.
///
/// ```
/// use urban_core::{Seed, Shape};
/// use urban_morph::PatternSpace;
/// use urban_study::{DistrictExploration, Outputs, Subject};
///
/// let blocks = Subject::Blocks.experiment(Shape::square(50)?)?;
/// let job = DistrictExploration::new(PatternSpace::default()).with_runs(2_000);
/// let report = job.run(&blocks, &Outputs::none(), Seed::new(1))?;
/// assert!(report.explored.share > report.hypercube.share);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DistrictExploration {
    space: PatternSpace,
    runs: usize,
    real: Option<PathBuf>,
}

/// What a [`DistrictExploration`] found.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct ExplorationReport {
    /// What the search reached.
    pub explored: Exploration,
    /// What the hypercube reached.
    pub hypercube: Exploration,
    /// The share of the real districts whose cell the search reached, if there are any.
    pub coverage: Option<f64>,
    /// The same for the hypercube.
    pub hypercube_coverage: Option<f64>,
    /// What was decided, guessed or left out.
    pub notes: Vec<String>,
}

impl DistrictExploration {
    /// The runs that the search and the hypercube each get, unless [`with_runs`](Self::with_runs)
    /// sets them.
    pub const DEFAULT_RUNS: usize = 20_000;

    /// Explores `space`.
    pub fn new(space: PatternSpace) -> Self {
        Self { space, runs: Self::DEFAULT_RUNS, real: None }
    }

    /// Sets the runs that the search and the hypercube each get.
    #[must_use]
    pub fn with_runs(self, runs: usize) -> Self {
        Self { runs, ..self }
    }

    /// Also finds how many of the real districts in this table lie in a cell that was reached.
    #[must_use]
    pub fn beside_real(self, table: impl AsRef<Path>) -> Self {
        Self { real: Some(table.as_ref().into()), ..self }
    }

    /// Explores `experiment`. [`Product::Main`] is a table with a row for each pattern: its place on
    /// the axes, its hits, and the seed and parameter values that make it. The other product is
    /// [`Product::DistrictCloud`], a chart of the first two axes.
    ///
    /// # Errors
    /// If there are no runs, the experiment or the real districts lack a measure of the space, a
    /// file cannot be read or written, or the model fails.
    pub fn run(
        &self,
        experiment: &Experiment<'_>,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<ExplorationReport> {
        let desk =
            outputs.desk("districts explore", self.real.as_slice(), Some(seed)).making(&[
                (Product::Main, Content::Table),
                (Product::DistrictCloud, Content::Drawing),
            ])?;
        let (space, names) = (&self.space, self.space.outputs());
        check_comparable(&names)?;
        let (mut real, mut notes) = (Table::new(names.iter().copied()), Vec::new());
        if let Some(path) = &self.real {
            let districts = RealDistricts::read(path, &names)?;
            let in_file = |cause: Error| Error::unsuitable(path, cause.to_string());
            (real, notes) = (districts.indicators(&names).map_err(in_file)?, districts.notes);
        }
        let explorer = Explorer::new(self.runs)?.observed_by(outputs.observer);
        let explored = explorer.explore(experiment, space, seed)?;
        let hypercube = explorer.hypercube(experiment, space, seed)?;
        if explored.stray_runs > 0 {
            notes.push(format!(
                "{} of the search's {} runs are in no cell. They lie beyond an axis, or lack a \
                 measure, as an empty or a full map does.",
                explored.stray_runs, self.runs
            ));
        }
        let report = ExplorationReport {
            coverage: explored.coverage(space, &real)?,
            hypercube_coverage: hypercube.coverage(space, &real)?,
            explored,
            hypercube,
            notes,
        };
        let table = self.table(experiment, &report.explored)?;
        desk.each(Product::Main, |writer, path| writer.table(path, &table))?;
        desk.draw(Product::DistrictCloud, || self.chart(&report, &real))?;
        Ok(report)
    }

    fn table(&self, experiment: &Experiment<'_>, found: &Exploration) -> Result<Table> {
        let parameters = experiment.parameters().iter().map(|it| it.name.as_str());
        let columns = self.space.axes().into_iter().chain(["hits", "seed"]).chain(parameters);
        let mut table = Table::new(columns);
        for Pattern { coordinates, hits, seed, values, .. } in &found.patterns {
            let run = [*hits as f64, seed.number() as f64];
            table.push(coordinates.iter().chain(&run).chain(values).copied().map(Some))?;
        }
        Ok(table)
    }

    fn chart(&self, report: &ExplorationReport, real: &Table) -> Result<Drawing> {
        let (names, real) = (self.space.axes(), self.space.place(real)?);
        let [across, up] =
            [0, 1].map(|it| Axis::linear(names.get(it).copied().unwrap_or_default()));
        let mut chart = Chart::new(across, up);
        if !real.is_empty() {
            chart = chart.points("Real", real.iter().flatten().map(|it| flat(it)));
        }
        for (name, found) in [("Explored", &report.explored), ("Hypercube", &report.hypercube)] {
            chart = chart.points(name, found.patterns.iter().map(|it| flat(&it.coordinates)));
        }
        Ok(chart.draw())
    }
}
