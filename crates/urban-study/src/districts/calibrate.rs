use std::path::{Path, PathBuf};

use urban_core::{Seed, Table};
use urban_io::Content;
use urban_morph::{Experiment, Optimiser, Optimum, Typology};

use super::real::{RealDistricts, check_comparable};
use crate::{Error, Outputs, Product, Result};

/// The job of finding the parameter values at which a generator best imitates each class of a
/// typology, or one real district. It runs an [`Optimiser`] on the distance between a run and the
/// target, in the typology's components.
///
/// ```no_run
/// use urban_core::{Seed, Shape};
/// use urban_study::{DistrictCalibration, Outputs, Subject};
///
/// let blocks = Subject::Blocks.experiment(Shape::square(50)?)?;
/// let job = DistrictCalibration::new(urban_io::read_stored("types.toml")?);
/// for target in job.run(&blocks, &Outputs::to("best.csv"), Seed::new(1))?.targets {
///     println!("class {}: {:?}", target.class + 1, target.optimum);
/// }
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DistrictCalibration {
    typology: Typology,
    aim: Aim,
    runs: usize,
}

#[derive(Clone, Debug, PartialEq)]
enum Aim {
    EachClass,
    District { table: PathBuf, row: usize },
}

/// What a [`DistrictCalibration`] found.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct CalibrationReport {
    /// One for each class, or one for the district.
    pub targets: Vec<CalibratedTarget>,
    /// What was decided or left out, and which targets could not be approached.
    pub notes: Vec<String>,
}

/// The best that a generator can do for one target.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct CalibratedTarget {
    /// The class, or that of the district, counted from 0.
    pub class: usize,
    /// The target's position along the typology's components.
    pub coordinates: Vec<f64>,
    /// The best values, with the distances to the target of 100 fresh runs there. It is `None` if no
    /// values were found at which nine runs in ten have all the typology's indicators.
    pub optimum: Option<Optimum>,
}

impl DistrictCalibration {
    /// The runs that are spent on each target, unless [`with_runs`](Self::with_runs) sets them.
    pub const DEFAULT_RUNS: usize = 6_000;

    /// Aims at the centre of each class of `typology` in turn.
    pub fn new(typology: Typology) -> Self {
        Self { typology, aim: Aim::EachClass, runs: Self::DEFAULT_RUNS }
    }

    /// Aims at one real district: a row of a table such as
    /// [`DistrictSample`](crate::DistrictSample) writes. The row below the header is number 1.
    #[must_use]
    pub fn for_district(self, table: impl AsRef<Path>, row: usize) -> Self {
        Self { aim: Aim::District { table: table.as_ref().into(), row }, ..self }
    }

    /// Sets the runs that are spent on each target.
    #[must_use]
    pub fn with_runs(self, runs: usize) -> Self {
        Self { runs, ..self }
    }

    /// Calibrates `experiment`. [`Product::Main`] is a table with a row for each target: its class,
    /// the mean distance and its standard deviation, and the parameter values.
    ///
    /// # Errors
    /// If the runs are under 100, the experiment or the district lacks an indicator of the typology,
    /// the table has no such row, a file cannot be read or written, or the model fails.
    pub fn run(
        &self,
        experiment: &Experiment<'_>,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<CalibrationReport> {
        let inputs = match &self.aim {
            Aim::EachClass => &[],
            Aim::District { table, .. } => std::slice::from_ref(table),
        };
        let desk = outputs
            .desk("districts calibrate", inputs, Some(seed))
            .making(&[(Product::Main, Content::Table)])?;
        check_comparable(&self.typology.indicators())?;
        let optimiser = Optimiser::new(self.runs)?.observed_by(outputs.observer);
        let (place, mut report) = (self.typology.placer(experiment.outputs())?, self.targets()?);
        for CalibratedTarget { class, coordinates, optimum } in &mut report.targets {
            let distance = |outputs: &[Option<f64>]| {
                let gaps = place(outputs)?.coordinates.into_iter().zip(&*coordinates);
                Some(gaps.map(|(run, target)| (run - target).powi(2)).sum::<f64>().sqrt())
            };
            match optimiser.minimise(experiment, distance, seed) {
                Err(urban_core::Error::TooLittleData { .. }) => report.notes.push(format!(
                    "For class {}, no values were found at which nine runs in ten have all the \
                     typology's indicators. The maps there are often empty or full.",
                    *class + 1
                )),
                found => *optimum = Some(found?),
            }
        }
        let table = table(experiment, &report.targets)?;
        desk.each(Product::Main, |writer, path| writer.table(path, &table))?;
        Ok(report)
    }

    /// The report as it stands before any search.
    fn targets(&self) -> Result<CalibrationReport> {
        let target = |(class, coordinates)| CalibratedTarget { class, coordinates, optimum: None };
        let Aim::District { table, row } = &self.aim else {
            let targets = self.typology.centres().iter().cloned().enumerate().map(target).collect();
            return Ok(CalibrationReport { targets, notes: Vec::new() });
        };
        let names = self.typology.indicators();
        let real = RealDistricts::read_row(table, &names, *row)?;
        let placed = self.typology.place(&real.indicators(&names)?)?.pop().flatten();
        let placed =
            placed.ok_or_else(|| Error::unsuitable(table, format!("row {row} has a gap")))?;
        let targets = vec![target((placed.class, placed.coordinates))];
        Ok(CalibrationReport { targets, notes: real.notes })
    }
}

fn table(experiment: &Experiment<'_>, targets: &[CalibratedTarget]) -> Result<Table> {
    let names = experiment.parameters().iter().map(|it| it.name.as_str());
    let mut table =
        Table::new(["class", "distance", "distance_deviation"].into_iter().chain(names));
    for CalibratedTarget { class, optimum, .. } in targets {
        let loss = optimum.as_ref().map(|it| it.loss);
        let values =
            (0..experiment.parameters().len()).map(|it| Some(optimum.as_ref()?.values[it]));
        let scores =
            [Some(*class as f64 + 1.0), loss.map(|it| it.mean), loss.and_then(|it| it.deviation)];
        table.push(scores.into_iter().chain(values))?;
    }
    Ok(table)
}
