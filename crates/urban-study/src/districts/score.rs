use std::path::{Path, PathBuf};

use urban_core::{Progress, SweepDesign};
use urban_io::{Content, SweepReader};
use urban_morph::{Scoreboard, SharpeRatio, TargetFit, Typology};

use super::real::{RealDistricts, check_comparable};
use super::typology::{Cloud, cloud_chart};
use crate::{Outputs, Product, Result};

/// The job of scoring swept generators against real districts: how near each comes to each type of
/// district, how steady it is, and how many real districts it can imitate.
///
/// ```no_run
/// use urban_study::{DistrictScore, Outputs};
///
/// let job = DistrictScore::new(urban_io::read_stored("types.toml")?, "real.csv");
/// let report = job.run(["blocks.csv", "sgm.csv"], &Outputs::none())?;
/// println!("together they cover {:?}", report.joint_coverage);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DistrictScore {
    typology: Typology,
    real: PathBuf,
    radius: f64,
}

/// What a [`DistrictScore`] found.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct ScoreReport {
    /// The number of rows in the table of real districts.
    pub rows: usize,
    /// How many of them are complete, and pass the paper's filter on density.
    pub districts: usize,
    /// The scores of each sweep.
    pub sweeps: Vec<SweepScore>,
    /// The share of real districts that some run of any sweep comes near.
    pub joint_coverage: Option<f64>,
    /// What was decided, guessed or left out while the table was read.
    pub notes: Vec<String>,
}

/// The scores of one sweep. See [`Scoreboard`] for their definitions.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct SweepScore {
    /// The experiment, and the shard if the file holds only one.
    pub name: String,
    /// What was swept.
    pub design: SweepDesign,
    /// For each class of the typology, the point whose runs lie nearest to its centre.
    pub nearest: Vec<Option<TargetFit>>,
    /// For each indicator, how large its mean is beside its spread from run to run.
    pub sharpe_ratios: Vec<SharpeRatio>,
    /// The share of real districts that some run comes near.
    pub coverage: Option<f64>,
}

impl DistrictScore {
    /// Scores against the table of districts at `real`, in the space of `typology`.
    pub fn new(typology: Typology, real: impl AsRef<Path>) -> Self {
        Self { typology, real: real.as_ref().to_owned(), radius: Scoreboard::DEFAULT_RADIUS }
    }

    /// Sets how near a run must fall to a real district to cover it, in the typology's components.
    #[must_use]
    pub fn with_radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    /// Scores the files of [`sweep_to_file`](crate::sweep_to_file). The one product is
    /// [`Product::DistrictCloud`].
    ///
    /// # Errors
    /// If a file cannot be read or written, or lacks an indicator of the typology.
    pub fn run(
        &self,
        sweeps: impl IntoIterator<Item = impl AsRef<Path>>,
        outputs: &Outputs<'_>,
    ) -> Result<ScoreReport> {
        let paths: Vec<PathBuf> = sweeps.into_iter().map(|path| path.as_ref().into()).collect();
        let inputs = [&paths, std::slice::from_ref(&self.real)].concat();
        let desk = outputs
            .desk("districts score", &inputs, None)
            .making(&[(Product::DistrictCloud, Content::Drawing)])?;
        let (typology, names) = (&self.typology, self.typology.indicators());
        check_comparable(&names)?;
        let real = RealDistricts::read(&self.real, &names)?;
        let table = real.indicators(&names)?;

        let points = typology.place(&table)?.into_iter().flatten().map(|it| it.coordinates);
        let mut clouds = vec![Cloud { name: "Real".into(), points: points.collect() }];
        let (mut boards, mut sweeps) = (Vec::new(), Vec::new());
        for path in &paths {
            let points = SweepReader::open(path)?;
            let (design, shard) = (points.design().clone(), points.shard());
            let mut board = Scoreboard::new(typology, &table, &design, self.radius)?;
            let total = shard.points_of(design.point_count()).len();
            for (done, point) in points.enumerate() {
                board.add(&point?)?;
                outputs.observer.report(Progress::new(done, total))?;
            }
            let part = if shard.count() > 1 { format!(", shard {shard}") } else { String::new() };
            let name = format!("{}{part}", design.experiment());
            clouds.push(Cloud { name: name.clone(), points: board.cloud().to_vec() });
            sweeps.push(SweepScore {
                name,
                design,
                nearest: board.nearest().to_vec(),
                sharpe_ratios: board.sharpe_ratios(),
                coverage: board.coverage(),
            });
            boards.push(board);
        }
        desk.draw(Product::DistrictCloud, || Ok(cloud_chart(typology, &clouds)))?;
        Ok(ScoreReport {
            rows: real.rows,
            districts: real.count(),
            sweeps,
            joint_coverage: Scoreboard::joint_coverage(&boards),
            notes: real.notes,
        })
    }
}
