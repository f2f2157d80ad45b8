use urban_core::support::check;
use urban_core::{Result, SweepDesign, SweepPoint, Table};

use super::coverage::Coverage;
use super::reliable;
use crate::statistics::{median, ratio, squared_distance};
use crate::{Spread, Typology};

/// The point of a sweep whose districts come nearest to the centre of one class of a [`Typology`].
/// Table 1 of Raimbault and Perret lists these.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct TargetFit {
    /// The parameter values.
    pub values: Vec<f64>,
    /// Its runs' distances to the centre. The best of many means is a little too good; run it again
    /// with [`Optimiser::score`](crate::Optimiser::score) for a fair figure.
    pub distance: Spread,
}

/// How steady one output is between repetitions: its mean over its standard deviation, at the
/// points where it varies.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct SharpeRatio {
    /// The output's name.
    pub output: String,
    /// The least, in absolute value; `None` if the output never varies.
    pub min: Option<f64>,
    /// The median, likewise.
    pub median: Option<f64>,
}

/// Measures how well a generator imitates real districts, from the points of a
/// [`Sweep`](crate::Sweep).
///
/// It finds the point that comes nearest to each class of a [`Typology`], and the *coverage*, which
/// is the share of the real districts that some run came close to. It keeps a few numbers for each
/// point, and no runs. A point can be the nearest only if nine in ten of its runs have all the
/// typology's indicators.
///
/// ```
/// use urban_morph::{Blocks, Experiment, Indicators, Scoreboard, Seed, Shape, Sweep, Table, Typology};
///
/// let blocks = Experiment::districts("blocks", Blocks::default(), Shape::square(50)?)?;
/// let mut real = Table::new(Indicators::NAMES);
/// (5..50).try_for_each(|count| real.push(blocks.run(&[f64::from(count), 3.0, 8.0], Seed::new(9))?))?;
/// let typology = Typology::fit(&real.select(&Indicators::COMPARABLE)?, Seed::new(1))?;
///
/// let sweep = Sweep::new(&blocks, 200, 4, Seed::new(1))?;
/// let mut board = Scoreboard::new(&typology, &real, sweep.design(), 0.1)?;
/// for point in sweep.points() {
///     board.add(&point?)?;
/// }
/// assert!(board.coverage() > Some(0.0) && board.nearest().iter().all(Option::is_some));
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scoreboard<'a> {
    typology: &'a Typology,
    outputs: Vec<String>,
    nearest: Vec<Option<TargetFit>>,
    /// For each output, its ratio at each point.
    ratios: Vec<Vec<f64>>,
    coverage: Coverage,
    cloud: Vec<Vec<f64>>,
}

impl<'a> Scoreboard<'a> {
    /// The radius used for the figures in the manual: small beside a cloud about 1.5 long.
    pub const DEFAULT_RADIUS: f64 = 0.02;

    /// An empty board. A `real` district is covered once a run falls within `radius` of it, in the
    /// typology's components.
    ///
    /// # Errors
    /// If `real` or the design's outputs lack an indicator of the typology, or `radius` is not
    /// positive.
    pub fn new(
        typology: &'a Typology,
        real: &Table,
        design: &SweepDesign,
        radius: f64,
    ) -> Result<Self> {
        drop(typology.placer(design.outputs())?);
        let real = typology
            .place(real)?
            .into_iter()
            .flatten()
            .map(|placement| placement.coordinates)
            .collect();
        Ok(Self {
            typology,
            outputs: design.outputs().into(),
            nearest: vec![None; typology.centres().len()],
            ratios: vec![Vec::new(); design.outputs().len()],
            coverage: Coverage::new(real, check::positive("the radius of coverage", radius)?),
            cloud: Vec::new(),
        })
    }

    /// Takes in one point.
    ///
    /// # Errors
    /// If a run does not have the design's number of outputs.
    pub fn add(&mut self, point: &SweepPoint) -> Result<()> {
        let width = self.outputs.len();
        point.runs.iter().try_for_each(|run| {
            check::count("the number of outputs", run.len(), width..=width).map(drop)
        })?;
        let place = self.typology.placer(&self.outputs)?;
        let placed: Vec<Option<Vec<f64>>> = point
            .runs
            .iter()
            .map(|run| place(run).map(|placement| placement.coordinates))
            .collect();
        placed.iter().flatten().for_each(|coordinates| self.coverage.add(coordinates));
        self.cloud.extend(placed.first().cloned().flatten());

        for (centre, nearest) in self.typology.centres().iter().zip(&mut self.nearest) {
            let distances =
                placed.iter().map(|run| Some(squared_distance(run.as_ref()?, centre).sqrt()));
            if let Some(distance) = reliable(distances)
                .filter(|new| nearest.as_ref().is_none_or(|old| new.mean < old.distance.mean))
            {
                *nearest = Some(TargetFit { values: point.values.clone(), distance });
            }
        }
        for (output, ratios) in self.ratios.iter_mut().enumerate() {
            let spread = Spread::of(point.runs.iter().filter_map(|run| run[output]));
            ratios.extend(spread.and_then(|spread| {
                Some(spread.mean.abs() / spread.deviation.filter(|&deviation| deviation > 1e-12)?)
            }));
        }
        Ok(())
    }

    /// For each class, the point of least mean distance to its centre.
    pub fn nearest(&self) -> &[Option<TargetFit>] {
        &self.nearest
    }

    /// The Sharpe ratio of each output.
    pub fn sharpe_ratios(&self) -> Vec<SharpeRatio> {
        let summarise = |(output, ratios): (&String, &Vec<f64>)| SharpeRatio {
            output: output.clone(),
            min: ratios.iter().copied().reduce(f64::min),
            median: median(&mut ratios.clone()),
        };
        self.outputs.iter().zip(&self.ratios).map(summarise).collect()
    }

    /// The share of the real districts that are covered; `None` if there are none.
    pub fn coverage(&self) -> Option<f64> {
        Self::joint_coverage([self])
    }

    /// The share that any of `boards` covers; `None` unless they have equally many real districts.
    pub fn joint_coverage<'b>(boards: impl IntoIterator<Item = &'b Self>) -> Option<f64>
    where
        'a: 'b,
    {
        let covered: Vec<&[bool]> =
            boards.into_iter().map(|board| &board.coverage.is_covered[..]).collect();
        let count = Some(covered.first()?.len())
            .filter(|&count| covered.iter().all(|board| board.len() == count))?;
        ratio(
            (0..count).filter(|&district| covered.iter().any(|board| board[district])).count(),
            count,
        )
    }

    /// Where the first run of each point falls along the typology's components, for a scatter plot
    /// like figure 4 of Raimbault and Perret.
    pub fn cloud(&self) -> &[Vec<f64>] {
        &self.cloud
    }
}
