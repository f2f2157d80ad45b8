use urban_core::support::check;
use urban_core::{
    BuiltMap, Demand, Error, Generator, GrowthModel, Parameter, Result, Seed, Shape, Tunable,
};

/// Any growth model as a generator: it grows from the central cell to a given density.
///
/// ```
/// use urban_core::Scatter;
/// use urban_morph::{Generator, Grown, Seed, Shape};
///
/// let district = Grown::new(Scatter, 0.3)?.generate(Shape::square(50)?, Seed::new(1))?;
/// assert_eq!(district.built_count(), 750);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Grown<M> {
    model: M,
    built_share: f64,
}

#[cfg(feature = "serde")]
impl<'de, M: serde::Deserialize<'de>> serde::Deserialize<'de> for Grown<M> {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Grown<M> {
            model: M,
            built_share: f64,
        }
        let Grown { model, built_share } = Grown::deserialize(from)?;
        Self::new(model, built_share).map_err(serde::de::Error::custom)
    }
}

impl<M> Grown<M> {
    /// Grows until `built_share` of the cells are built.
    ///
    /// # Errors
    /// If it is not from 0 to 1.
    pub fn new(model: M, built_share: f64) -> Result<Self> {
        Ok(Self { model, built_share: check::within("built_share", built_share, 0.0..=1.0)? })
    }

    /// The model that grows.
    pub fn model(&self) -> &M {
        &self.model
    }

    /// The density at which it stops.
    pub fn built_share(&self) -> f64 {
        self.built_share
    }
}

impl<M: GrowthModel> Generator for Grown<M> {
    fn generate(&self, shape: Shape, seed: Seed) -> Result<BuiltMap> {
        let cells = (self.built_share * shape.cell_count() as f64).round() as usize;
        Ok(self
            .model
            .grow(&BuiltMap::central_cell(shape), Demand::cells(cells.saturating_sub(1)), seed)?
            .last()
            .clone())
    }
}

/// The parameters are the built share, and then the model's.
impl<M: Tunable> Tunable for Grown<M> {
    fn parameters(&self) -> Vec<Parameter> {
        [
            vec![Parameter::linear("built_share", self.built_share, 0.05..=0.8)],
            self.model.parameters(),
        ]
        .concat()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let too_few = || Error::WrongCount {
            what: "parameter values",
            expected: self.parameters().len(),
            found: 0,
        };
        let (&built_share, rest) = values.split_first().ok_or_else(too_few)?;
        Self::new(self.model.with_values(rest)?, built_share)
    }
}
