use rand::RngExt;
use rand_distr::Poisson;
use urban_core::support::check;
use urban_core::{
    BuiltMap, Calibrate, Cell, Error, Grid, GrowthModel, Parameter, Process, Result, Seed, Starter,
    Step, Stream, Terms, Tunable,
};

use super::kernel::{self, check_decay, decay_parameter};
use super::sgm_sampler::Sampler;

/// The stochastic gravitation model (SGM), in which every built cell attracts new building, less
/// strongly with distance.
///
/// A vacant cell's *attraction* q is the share of the study area that is built, when each other
/// cell is weighted by its distance to the power −γ. The exponent γ is the *distance decay*: a
/// small one scatters the town, and a large one keeps it compact. Each vacant cell is built with a
/// probability proportional to its attraction. As a formula, q_i = Σ_j w_j d_ij^(−γ) / Σ_j
/// d_ij^(−γ) (eq. 1), where w_j is 1 if cell j is built and 0 if not.
///
/// The model works in *iterations*. One iteration draws a Poisson number of cells, ten on average,
/// exactly in proportion to q, and only then updates q. A cell that the paper builds with
/// probability p is therefore built with probability 1 − e^(−p). The two differ only for the few
/// cells whose p nears 1, in the first iterations from a single cell. At the model's own pace a
/// step is one iteration, and an exact demand takes as many as it needs.
///
/// Distances run between cell centres, so on oblong cells a large γ favours the short direction.
///
/// Setting up takes time linear in the number of cells, and 20 bytes for each. A map with nodata
/// needs one Fourier transform and 70 bytes a cell. After that, the cost of a new cell does not
/// depend on the size of the map.
///
/// Source: Rybski, Li, Born and Kropp (2021).
///
/// ```
/// use urban_field::{BuiltMap, Demand, Gravitation, GrowthModel, Seed, Shape};
///
/// let town = BuiltMap::central_cell(Shape::square(200)?);
/// let history = Gravitation::new(3.0)?.grow(&town, Demand::own_pace(100), Seed::new(1))?;
/// assert!((850..1150).contains(&history.added_count()));
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[doc(alias = "SGM")]
pub struct Gravitation {
    distance_decay: f64,
    cells_per_iteration: f64,
}

urban_core::checked_deserialize!(Gravitation { distance_decay: f64, cells_per_iteration: f64 });

impl Gravitation {
    /// Attraction that falls with the exponent `distance_decay` (γ). A small one scatters the town.
    ///
    /// # Errors
    /// If it is not from 0 to 12.
    #[doc(alias = "gamma")]
    pub fn new(distance_decay: f64) -> Result<Self> {
        Self { distance_decay, ..Self::default() }.checked()
    }

    /// Sets the mean number of cells that an iteration draws, which is the sum to which the
    /// attraction is scaled. The default is 10.
    ///
    /// # Errors
    /// If it is not from 0.01 to a million.
    pub fn with_cells_per_iteration(self, cells_per_iteration: f64) -> Result<Self> {
        Self { cells_per_iteration, ..self }.checked()
    }

    fn checked(self) -> Result<Self> {
        check_decay(self.distance_decay)?;
        check::within("cells_per_iteration", self.cells_per_iteration, 0.01..=1e6).map(|_| self)
    }

    /// The exponent γ with which attraction falls with distance.
    pub fn distance_decay(&self) -> f64 {
        self.distance_decay
    }

    /// The mean number of draws in an iteration.
    pub fn cells_per_iteration(&self) -> f64 {
        self.cells_per_iteration
    }

    /// The attraction q of each vacant cell, before any scaling. It is 0 on the other cells.
    ///
    /// # Errors
    /// If nothing is built.
    pub fn attraction(&self, map: &BuiltMap) -> Result<Grid<f64>> {
        map.layer(kernel::attraction(self.distance_decay, map)?)
    }

    fn process<'a>(&self, sampler: Sampler, seed: Seed) -> Result<Box<dyn Process + 'a>> {
        let draws =
            Poisson::new(self.cells_per_iteration).map_err(|error| Error::Custom(error.into()))?;
        Ok(Box::new(Iterations { sampler, draws, stream: seed.stream(), waiting: Vec::new() }))
    }
}

impl Default for Gravitation {
    /// γ = 2.5, and the paper's ten cells an iteration.
    fn default() -> Self {
        Self { distance_decay: 2.5, cells_per_iteration: 10.0 }
    }
}

impl GrowthModel for Gravitation {
    fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        self.process(Sampler::new(self.distance_decay, map)?, seed)
    }

    fn prepare<'a>(&'a self, map: &'a BuiltMap) -> Result<Starter<'a>> {
        let sampler = Sampler::new(self.distance_decay, map)?;
        Ok(Box::new(move |seed| self.process(sampler.clone(), seed)))
    }
}

struct Iterations {
    sampler: Sampler,
    draws: Poisson<f64>,
    stream: Stream,
    /// The last iteration's cells that no step has taken yet, the next one last.
    waiting: Vec<Cell>,
}

impl Iterations {
    fn iterate(&mut self, step: &Step<'_>) -> Result<()> {
        let draws = self.stream.sample(self.draws) as usize;
        while self.waiting.len() < draws {
            match self.sampler.draw(&mut self.stream) {
                Some(cell) => self.waiting.push(cell),
                None => step.check_in()?,
            }
        }
        self.sampler.build(&mut self.waiting);
        self.waiting.reverse();
        Ok(())
    }
}

impl Process for Iterations {
    fn advance(&mut self, step: &mut Step<'_>) -> Result<()> {
        let Some(quota) = step.quota() else {
            self.iterate(step)?;
            return self.waiting.drain(..).rev().try_for_each(|cell| step.build(cell));
        };
        while step.added_count() < quota {
            match self.waiting.pop() {
                Some(cell) => step.build(cell)?,
                None => self.iterate(step)?,
            }
        }
        Ok(())
    }
}

impl Tunable for Gravitation {
    fn parameters(&self) -> Vec<Parameter> {
        vec![decay_parameter(self.distance_decay)]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [distance_decay] = check::values(values)?;
        Self { distance_decay, ..*self }.checked()
    }
}

impl Calibrate for Gravitation {
    fn terms(&self, map: &BuiltMap) -> Result<Terms> {
        kernel::terms(self.distance_decay, map)
    }
}
