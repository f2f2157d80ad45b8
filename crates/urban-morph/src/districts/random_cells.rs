use rand::Rng;
use urban_core::support::check;
use urban_core::{BuiltMap, Generator, Parameter, Result, Seed, Shape, Tunable};

use super::canvas::built_if;

/// The null generator: each cell is built independently.
///
/// Source: Raimbault and Perret (2019). It takes time linear in the cells.
///
/// ```
/// use urban_morph::{Generator, RandomCells, Seed, Shape};
///
/// let district = RandomCells::new(0.2)?.generate(Shape::square(50)?, Seed::new(1))?;
/// assert!((420..580).contains(&district.built_count()));
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct RandomCells {
    probability: f64,
}

urban_core::checked_deserialize!(RandomCells { probability: f64 });

impl RandomCells {
    /// Builds each cell with this `probability` (d_R).
    ///
    /// # Errors
    /// If it is not from 0 to 1.
    pub fn new(probability: f64) -> Result<Self> {
        Self { probability }.checked()
    }

    fn checked(self) -> Result<Self> {
        check::within("probability", self.probability, 0.0..=1.0).map(|_| self)
    }

    /// The probability that a cell is built, d_R.
    pub fn probability(&self) -> f64 {
        self.probability
    }
}

impl Default for RandomCells {
    /// The mean density of the paper's real districts, 0.21.
    fn default() -> Self {
        Self { probability: 0.21 }
    }
}

impl Generator for RandomCells {
    fn generate(&self, shape: Shape, seed: Seed) -> Result<BuiltMap> {
        let (mut stream, limit) = (seed.stream(), (self.probability * 2f64.powi(32)) as u64);
        BuiltMap::from_fn(shape, |_| built_if(u64::from(stream.next_u32()) < limit))
    }
}

impl Tunable for RandomCells {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::linear("probability", self.probability, 0.0..=1.0)]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [probability] = check::values(values)?;
        Self::new(probability)
    }
}
