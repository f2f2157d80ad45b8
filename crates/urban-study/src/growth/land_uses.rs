use std::path::{Path, PathBuf};

use urban_core::support::memory;
use urban_core::{Demand, Grid, Land, Seed, Shard};
use urban_io::Content;
use urban_mrf::{LandUse, LandUseModel, Landscape, Scenario};

use super::cells::{BYTES_A_CELL, REASONS, write_reasons};
use super::ensemble::ManyRuns;
use crate::outputs::Desk;
use crate::uses::{code_layers, coded};
use crate::{
    ClassTotal, Driver, EnsembleReport, Error, GrowthReport, MapReader, Outputs, Product, Result,
    scenario_legend,
};

/// The job of growing several land uses at once, by the rules of a [`Scenario`].
///
/// ```
/// use urban_core::{Demand, Seed, Shape};
/// use urban_mrf::{Landscape, Scenario};
/// use urban_study::{LandUseGrowth, Outputs};
///
/// let valley = Landscape::valley(Shape::square(60)?, Seed::new(1));
/// let job = LandUseGrowth::new(Scenario::city(), valley);
/// let run = job.run(Demand::cells(200), &Outputs::none(), Seed::new(1))?;
/// assert_eq!(run.classes.iter().map(|class| class.added_cells).sum::<usize>(), 200);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LandUseGrowth {
    scenario: Scenario,
    landscape: Landscape,
    explained: Option<String>,
    files: Vec<PathBuf>,
    notes: Vec<String>,
}

impl LandUseGrowth {
    /// Grows `scenario` on a landscape in memory.
    pub fn new(scenario: Scenario, landscape: Landscape) -> Self {
        Self { scenario, landscape, explained: None, files: Vec::new(), notes: Vec::new() }
    }

    /// Grows `scenario` on a raster of its classes' codes. `layers` are the ones that its
    /// suitabilities name, such as slope. A suitability called `soil=3` is for the cells in which
    /// the layer called `soil` holds 3.
    ///
    /// # Errors
    /// If a file cannot be read or lies on another grid, or if the layers are not exactly those
    /// that the scenario names.
    pub fn of_map(
        scenario: Scenario,
        path: impl AsRef<Path>,
        reader: &MapReader,
        layers: &[Driver],
    ) -> Result<Self> {
        let reader =
            reader.clone().expecting(layers.iter().filter_map(Driver::raster_path), None::<&Path>);
        let (path, classes) = (path.as_ref(), scenario.classes());
        let (codes, mut area) = if classes.iter().all(|it| it.map_codes() == [i64::from(it.code())])
        {
            reader.read_classes(path)?
        } else {
            let (maps, area) = reader.read_codes(&[path.into()])?;
            (coded(&maps[0].codes, classes, path)?, area)
        };
        let excluded = Grid::from_fn(codes.frame(), |cell| area.map().get(cell) == Land::Excluded);
        let mut landscape = Landscape::new(codes).excluding(&excluded)?;
        let needed = scenario.layer_names();
        for layer in layers {
            let name = layer.name().to_owned();
            let by_code = code_layers(&name, &needed);
            if !needed.contains(&layer.name()) && by_code.is_empty() {
                let known = needed.into_iter().map(String::from).collect();
                return Err(Error::UnusedLayer { name, known });
            }
            if landscape.layer(&name).is_some() {
                return Err(Error::RepeatedLayer { name });
            }
            let values = layer.layer_on(&mut area)?;
            for (name, code) in by_code {
                landscape = landscape
                    .with_layer(name, values.map(|&it| f64::from(it == f64::from(code))))?;
            }
            landscape = landscape.with_layer(name, values)?;
        }
        if let Some(&name) = needed.iter().find(|name| landscape.layer(name).is_none()) {
            let driver = name.rsplit_once('=').map_or(name, |(driver, _)| driver);
            return Err(Error::MissingLayer { name: driver.into() });
        }
        Ok(Self {
            files: area.ledger.files,
            notes: area.ledger.notes,
            ..Self::new(scenario, landscape)
        })
    }

    /// Names the land use whose energy and chances are written. It is needed if several grow.
    #[must_use]
    pub fn explaining(self, class: impl Into<String>) -> Self {
        Self { explained: Some(class.into()), ..self }
    }

    /// Grows the land uses once. [`Product::Main`] is the map of classes at the end, or an
    /// animation. [`Product::Energy`] and [`Product::NextChance`] say why the model would choose
    /// the next cell.
    ///
    /// # Errors
    /// As for [`LandUseModel::grow_classes`]; if it is not clear which land use to explain; or if
    /// an output cannot be written.
    pub fn run(&self, demand: Demand, outputs: &Outputs<'_>, seed: Seed) -> Result<GrowthReport> {
        let Self { scenario, landscape, .. } = self;
        memory::check(landscape.codes().shape().cell_count(), BYTES_A_CELL)?;
        let model = LandUseModel::new(scenario, landscape)?;
        let products = [&[(Product::Main, Content::ClassHistory)], &REASONS[..]].concat();
        let desk = self.desk(outputs, seed).making(&products)?;
        let is_explained = REASONS.iter().any(|&(product, _)| desk.wants(product));
        let class = is_explained.then(|| self.explained_class()).transpose()?;
        // A wrong name should cost no run.
        class.map(|class| model.energy(class)).transpose()?;

        let history = model.grow_classes_observed(demand, seed, outputs.observer)?;
        let (end, legend) = (history.last(), scenario_legend(scenario));
        desk.each(Product::Main, |writer, path| {
            writer.class_history(path, landscape.codes(), &end, history.built(), &legend)
        })?;
        let total = |class: &LandUse| {
            let is_class = |code: &&u8| **code == class.code();
            ClassTotal {
                name: class.name().to_owned(),
                code: class.code(),
                cells: end.iter().flatten().filter(is_class).count(),
                added_cells: history.added_codes().iter().filter(is_class).count(),
            }
        };
        let classes = scenario.classes().iter().map(total).collect();
        if let Some(class) = class {
            let after = LandUseModel::new(scenario, &landscape.clone().with_codes(end)?)?;
            write_reasons(&desk, || Ok(after.energy(class)?), || Ok(after.probability(class)?))?;
        }
        Ok(GrowthReport { classes, ..GrowthReport::new(history.built().clone(), &self.notes) })
    }

    /// Grows them `runs` times. [`Product::Main`] is each cell's probability of being built on.
    ///
    /// # Errors
    /// As for [`Ensemble::grow`](urban_core::Ensemble::grow), or if an output cannot be written.
    pub fn run_many(
        &self,
        demand: Demand,
        runs: usize,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<EnsembleReport> {
        self.many(demand, runs, None, outputs, seed)
    }

    /// Does one `shard` of those runs, as [`StudyArea::grow_shard`](crate::StudyArea::grow_shard)
    /// does.
    ///
    /// # Errors
    /// As for that.
    pub fn run_shard(
        &self,
        demand: Demand,
        runs: usize,
        shard: Shard,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<EnsembleReport> {
        self.many(demand, runs, Some(shard), outputs, seed)
    }

    fn many(
        &self,
        demand: Demand,
        runs: usize,
        shard: Option<Shard>,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<EnsembleReport> {
        let model = &LandUseModel::new(&self.scenario, &self.landscape)?;
        let (desk, observer, notes) = (self.desk(outputs, seed), outputs.observer, &self.notes);
        ManyRuns { model, start: model.map(), demand, runs, seed, desk, observer, notes }.run(shard)
    }

    fn desk<'a>(&self, outputs: &'a Outputs<'_>, seed: Seed) -> Desk<'a> {
        outputs.desk("grow mrf", &self.files, Some(seed)).recording("scenario", &self.scenario)
    }

    fn explained_class(&self) -> Result<&str> {
        let is_gained = |name: &str| {
            self.scenario.transitions().iter().any(|it| it.to() == name && it.demand() > 0)
        };
        let growing =
            self.scenario.classes().iter().filter(|it| it.demand() > 0 || is_gained(it.name()));
        match (&self.explained, &growing.map(LandUse::name).collect::<Vec<_>>()[..]) {
            (Some(name), _) => Ok(name),
            (None, &[only]) => Ok(only),
            (None, names) => {
                Err(Error::AmbiguousClass { growing: names.iter().map(|&it| it.into()).collect() })
            }
        }
    }
}
