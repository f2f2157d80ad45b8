mod attraction;
mod bounds;
mod ceilings;
mod lattice;
mod leap;
mod leaping;
mod recent;
mod stepping;

use leaping::Leaping;
use rand::RngExt;
use stepping::Stepping;
use urban_core::support::check;
use urban_core::{
    BuiltMap, Cell, Error, GrowthModel, Land, Parameter, Process, Result, Seed, Starter, Step,
    Stream, Tunable,
};

use super::kernel::{check_decay, decay_parameter};

/// Diffusion-limited gravitation (DLG), in which newcomers wander at random and settle where the
/// town attracts them.
///
/// A *walker* starts on any cell of the study area, and moves one cell at a time in random
/// directions. On each vacant cell it settles with probability q / max q, where q is the attraction
/// of [`Gravitation`](crate::Gravitation). Walkers tend to settle before they get deep into the
/// town, so it grows branches and keeps open land near its centre.
///
/// The maximum is taken over the vacant cells. That is our reading of the paper: it is the scale
/// for q that gives the paper's branches and cluster sizes. The walker crosses built, excluded and
/// nodata cells, and stays put when a move would leave the grid. At the model's own pace, a step is
/// one walker.
///
/// Each new cell takes time about linear in the number of cells of the map, and a run takes 32
/// bytes for each of those. For a large map, use [`with_fast_sampler`](Self::with_fast_sampler).
///
/// Source: Rybski, Li, Born and Kropp (2021).
///
/// ```
/// use urban_field::{BuiltMap, Demand, DiffusionLimitedGravitation, GrowthModel, Seed, Shape};
///
/// let town = BuiltMap::central_cell(Shape::square(100)?);
/// let history = DiffusionLimitedGravitation::new(6.0)?.grow(&town, Demand::cells(300), Seed::new(1))?;
/// assert_eq!(history.added_count(), 300);
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[doc(alias = "DLG")]
pub struct DiffusionLimitedGravitation {
    distance_decay: f64,
    fast_sampler: bool,
}

urban_core::checked_deserialize!(DiffusionLimitedGravitation {
    distance_decay: f64,
    #[serde(default)]
    fast_sampler: bool,
});

impl DiffusionLimitedGravitation {
    /// A model whose attraction falls with the exponent `distance_decay` (γ). A large one gives a
    /// town of thin branches.
    ///
    /// # Errors
    /// If it is not from 0 to 12.
    #[doc(alias = "gamma")]
    pub fn new(distance_decay: f64) -> Result<Self> {
        Self { distance_decay, ..Self::default() }.checked()
    }

    fn checked(self) -> Result<Self> {
        check_decay(self.distance_decay).map(|_| self)
    }

    /// The exponent γ with which attraction falls with distance.
    pub fn distance_decay(&self) -> f64 {
        self.distance_decay
    }

    /// Sets whether to use a sampler whose time is close to linear in the size of the town.
    ///
    /// Its towns have the same distribution, with no approximation. But it draws other random
    /// numbers, so a seed gives another town than it does by default. The walker crosses open land
    /// in leaps, and the pull of distant cells is only bounded until a draw falls between the
    /// bounds. A run takes up to 100 bytes a cell.
    ///
    /// ```
    /// use urban_field::{BuiltMap, Demand, DiffusionLimitedGravitation, GrowthModel, Seed, Shape};
    ///
    /// let model = DiffusionLimitedGravitation::new(6.0)?.with_fast_sampler(true);
    /// let town = BuiltMap::central_cell(Shape::square(300)?);
    /// assert_eq!(model.grow(&town, Demand::cells(2_000), Seed::new(1))?.added_count(), 2_000);
    /// # Ok::<(), urban_field::Error>(())
    /// ```
    #[must_use]
    #[doc(alias = "fast")]
    pub fn with_fast_sampler(self, fast_sampler: bool) -> Self {
        Self { fast_sampler, ..self }
    }

    /// Whether the [fast sampler](Self::with_fast_sampler) is used.
    pub fn uses_fast_sampler(&self) -> bool {
        self.fast_sampler
    }
}

impl Default for DiffusionLimitedGravitation {
    /// γ = 6.
    fn default() -> Self {
        Self { distance_decay: 6.0, fast_sampler: false }
    }
}

impl GrowthModel for DiffusionLimitedGravitation {
    fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        Ok(match self.fast_sampler {
            true => process(Leaping::new(self.distance_decay, map)?, seed),
            false => process(Stepping::new(self.distance_decay, map)?, seed),
        })
    }

    fn prepare<'a>(&'a self, map: &'a BuiltMap) -> Result<Starter<'a>> {
        Ok(match self.fast_sampler {
            true => starter(Leaping::new(self.distance_decay, map)?),
            false => starter(Stepping::new(self.distance_decay, map)?),
        })
    }
}

impl Tunable for DiffusionLimitedGravitation {
    fn parameters(&self) -> Vec<Parameter> {
        vec![decay_parameter(self.distance_decay)]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [distance_decay] = check::values(values)?;
        Self { distance_decay, ..*self }.checked()
    }
}

/// A way to find where walkers settle.
trait Sampler: Clone + Send + Sync + 'static {
    /// Whether q is above 0 anywhere.
    fn attracts(&mut self, map: &BuiltMap) -> Result<bool>;

    /// Walks on from `at`, and tells whether the walker has settled there or only paused.
    fn walk(&mut self, at: &mut Cell, map: &BuiltMap, stream: &mut Stream) -> Result<bool>;

    /// Takes account of a new built cell.
    fn add(&mut self, cell: Cell);
}

fn starter<'a>(sampler: impl Sampler) -> Starter<'a> {
    Box::new(move |seed| Ok(process(sampler.clone(), seed)))
}

fn process<'a>(mut sampler: impl Sampler, seed: Seed) -> Box<dyn Process + 'a> {
    let mut stream = seed.stream();
    Box::new(move |step: &mut Step<'_>| {
        let quota = step.quota().unwrap_or(1);
        for built in 0..quota {
            let mut cell = random_start(step.map(), &mut stream);
            loop {
                if !sampler.attracts(step.map())? {
                    let reason =
                        "the vacant land is too far from anything built for this distance_decay";
                    return Err(Error::Stalled { missing: quota - built, reason: reason.into() });
                }
                if sampler.walk(&mut cell, step.map(), &mut stream)? {
                    break;
                }
                step.check_in()?;
            }
            step.build(cell)?;
            sampler.add(cell);
            step.check_in()?;
        }
        Ok(())
    })
}

fn random_start(map: &BuiltMap, stream: &mut Stream) -> Cell {
    loop {
        let index = stream.random_range(0..map.shape().cell_count());
        if map.as_slice()[index] != Land::NoData {
            return map.shape().cell_at(index);
        }
    }
}
