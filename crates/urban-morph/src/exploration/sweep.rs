use std::ops::Range;

use urban_core::support::parallel;
use urban_core::{Result, Seed, SweepDesign, SweepPoint};

use super::Experiment;
use super::hypercube::Hypercube;

/// Points are worked out together until they hold about this many runs.
const RUNS_A_BATCH: usize = 2048;

/// An [`Experiment`] run several times at each of many *points*, where a point is one value for
/// each parameter.
///
/// The points form a Latin hypercube: each parameter's range is cut into as many slices as there
/// are points, and every slice gets one point.
///
/// Points come from an iterator, in order, and are worked out in parallel a batch at a time. Memory
/// therefore stays flat, and dropping the iterator stops the work. A point depends only on the
/// design and its index, so a sweep can be resumed, or [split](urban_core::Shard) between machines.
///
/// ```
/// use urban_morph::{Experiment, RandomCells, Seed, Shape, Sweep};
///
/// let experiment = Experiment::districts("random", RandomCells::default(), Shape::square(20)?)?;
/// let sweep = Sweep::new(&experiment, 30, 5, Seed::new(1))?;
/// let points = sweep.points().collect::<Result<Vec<_>, _>>()?;
/// assert_eq!((points.len(), points[0].runs.len()), (30, 5));
/// assert_eq!(sweep.points_in(29..30).next().transpose()?.as_ref(), points.last());
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sweep<'a> {
    experiment: &'a Experiment<'a>,
    design: SweepDesign,
    hypercube: Hypercube,
}

impl<'a> Sweep<'a> {
    /// A sweep with `repetitions` runs at each of `points` points. Raimbault and Perret made 100
    /// runs at each of 10,000.
    ///
    /// # Errors
    /// As for [`SweepDesign::with_size`].
    pub fn new(
        experiment: &'a Experiment<'a>,
        points: usize,
        repetitions: usize,
        seed: Seed,
    ) -> Result<Self> {
        let design = SweepDesign::new(
            experiment.name(),
            experiment.parameters().into(),
            experiment.outputs().into(),
        );
        let design = design.with_size(points, repetitions)?.with_seed(seed);
        Ok(Self {
            experiment,
            design,
            hypercube: Hypercube::new(points, experiment.parameters().len(), seed),
        })
    }

    /// What decides the results, to be stored with them.
    pub fn design(&self) -> &SweepDesign {
        &self.design
    }

    /// All the points. An item is an error if the model fails there.
    pub fn points(&self) -> impl Iterator<Item = Result<SweepPoint>> + '_ {
        self.points_in(0..self.design.point_count())
    }

    /// The points whose indices lie in `indices`.
    pub fn points_in(
        &self,
        indices: Range<usize>,
    ) -> impl Iterator<Item = Result<SweepPoint>> + '_ {
        let (end, batch) = (
            indices.end.min(self.design.point_count()),
            RUNS_A_BATCH.div_ceil(self.design.repetitions()).max(parallel::threads()),
        );
        (indices.start..end).step_by(batch).flat_map(move |first| {
            parallel::map(first..end.min(first + batch), |index| self.point(index))
        })
    }

    fn point(&self, index: usize) -> Result<SweepPoint> {
        let values = self.experiment.values_at(&self.hypercube.point(index));
        let seed = self.design.seed().named("runs").child(index);
        let runs = parallel::try_map(0..self.design.repetitions(), |repetition| {
            self.experiment.run(&values, seed.child(repetition))
        })?;
        Ok(SweepPoint::new(index, values, runs))
    }
}
