use std::path::Path;

use urban_core::{Observer, Progress, Shape, Shard};
use urban_field::{Density, DiffusionLimitedGravitation, Gradient, Gravitation};
use urban_io::SweepWriter;
use urban_morph::{
    Blocks, Experiment, Grown, KernelMixture, NetworkPercolation, RandomCells, Sweep,
};
use urban_town::TownDistrict;

use crate::{Error, Result};

/// A ready-made way of drawing districts, to be swept: one of the paper's four generators, or a
/// growth model that grows from the central cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Subject {
    /// [`RandomCells`].
    Random,
    /// [`Blocks`].
    Blocks,
    /// [`KernelMixture`].
    Kernels,
    /// [`NetworkPercolation`].
    Percolation,
    /// [`Density`].
    Density,
    /// [`Gradient`].
    Gradient,
    /// [`Gravitation`].
    Sgm,
    /// [`DiffusionLimitedGravitation`].
    Dlg,
    /// [`TownDistrict`], whose runs take about forty times as long as those of the generators.
    Town,
}

impl Subject {
    /// The experiment that draws districts of `shape`, and gives their indicators.
    ///
    /// # Errors
    /// As for [`Experiment::districts`].
    pub fn experiment(self, shape: Shape) -> Result<Experiment<'static>> {
        // The sweep varies it.
        const SHARE: f64 = 0.2;
        Ok(match self {
            Self::Random => Experiment::districts("random", RandomCells::default(), shape),
            Self::Blocks => Experiment::districts("blocks", Blocks::default(), shape),
            Self::Kernels => Experiment::districts("kernels", KernelMixture::default(), shape),
            Self::Percolation => {
                Experiment::districts("percolation", NetworkPercolation::default(), shape)
            }
            Self::Town => Experiment::districts("town", TownDistrict::default(), shape),
            Self::Density => {
                Experiment::districts("density", Grown::new(Density::default(), SHARE)?, shape)
            }
            Self::Gradient => {
                Experiment::districts("gradient", Grown::new(Gradient::default(), SHARE)?, shape)
            }
            Self::Sgm => {
                Experiment::districts("sgm", Grown::new(Gravitation::default(), SHARE)?, shape)
            }
            Self::Dlg => Experiment::districts(
                "dlg",
                Grown::new(DiffusionLimitedGravitation::default(), SHARE)?,
                shape,
            ),
        }?)
    }
}

/// What [`sweep_to_file`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct SweepReport {
    /// The number of runs that the file now holds.
    pub runs: usize,
    /// How many of them it held already.
    pub resumed_runs: usize,
}

/// Runs one shard of a sweep, and writes each point's runs to a CSV file as they finish. After an
/// interruption, the same call goes on from where the file stops.
///
/// [`merge_sweeps`](urban_io::merge_sweeps) joins the files of several shards.
///
/// # Errors
/// If the file holds another sweep or cannot be written, the model fails at a point, or the
/// observer cancels.
///
/// ```
/// use urban_core::{Seed, Shape, Shard, Unobserved};
/// use urban_morph::Sweep;
/// use urban_study::{Subject, sweep_to_file};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("blocks.csv");
///
/// let experiment = Subject::Blocks.experiment(Shape::square(50)?)?;
/// let sweep = Sweep::new(&experiment, 20, 2, Seed::new(1))?;
/// assert_eq!(sweep_to_file(&sweep, Shard::WHOLE, &path, &Unobserved)?.runs, 40);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn sweep_to_file(
    sweep: &Sweep<'_>,
    shard: Shard,
    path: impl AsRef<Path>,
    observer: &dyn Observer,
) -> Result<SweepReport> {
    let design = sweep.design();
    let mut file = SweepWriter::open(path, design, shard)?;
    let (share, remaining) = (shard.points_of(design.point_count()), file.remaining());
    for point in sweep.points_in(remaining.clone()) {
        let point = point.map_err(|cause| Error::FailedPoint { cause })?;
        file.push(&point)?;
        observer.report(Progress::new(point.index + 1 - share.start, share.len()))?;
    }
    file.finish()?;
    Ok(SweepReport {
        runs: share.len() * design.repetitions(),
        resumed_runs: (share.len() - remaining.len()) * design.repetitions(),
    })
}
