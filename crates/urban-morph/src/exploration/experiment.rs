use std::fmt;
use std::sync::Arc;

use urban_core::{Error, Generator, Parameter, Result, Seed, Shape, Tunable};

use crate::Indicators;

type Trial<'a> = Arc<dyn Fn(&[f64], Seed) -> Result<Vec<Option<f64>>> + Send + Sync + 'a>;

/// A random function from parameter values to named outputs: what a [`Sweep`](crate::Sweep) or an
/// [`Optimiser`](crate::Optimiser) runs.
///
/// ```
/// use urban_core::Parameter;
/// use urban_morph::{Blocks, Experiment, Seed, Shape};
///
/// let blocks = Experiment::districts("blocks", Blocks::default(), Shape::square(50)?)?;
/// assert_eq!(blocks.run(&[1.0, 50.0, 50.0], Seed::new(1))?[1], Some(1.0));
///
/// let side = Parameter::linear("side", 1.0, 0.0..=10.0);
/// let own = Experiment::new("square", vec![side], ["area"], |values, _| Ok(vec![Some(values[0].powi(2))]))?;
/// assert_eq!(own.run(&[3.0], Seed::new(1))?, [Some(9.0)]);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone)]
pub struct Experiment<'a> {
    name: String,
    parameters: Vec<Parameter>,
    outputs: Vec<String>,
    trial: Trial<'a>,
}

impl<'a> Experiment<'a> {
    /// Any closure that takes one value for each of `parameters` and gives one for each of
    /// `outputs`. `name` should tell it from any other, since sweeps are resumed by it.
    ///
    /// # Errors
    /// If a parameter's range is empty or not finite, or does not suit its scale.
    pub fn new(
        name: impl Into<String>,
        parameters: Vec<Parameter>,
        outputs: impl IntoIterator<Item = impl Into<String>>,
        trial: impl Fn(&[f64], Seed) -> Result<Vec<Option<f64>>> + Send + Sync + 'a,
    ) -> Result<Self> {
        parameters.iter().try_for_each(Parameter::check)?;
        Ok(Self {
            name: name.into(),
            parameters,
            outputs: outputs.into_iter().map(Into::into).collect(),
            trial: Arc::new(trial),
        })
    }

    /// Any [`Tunable`] model, and what to `measure` of it under a seed. The measure gives one value
    /// for each of `outputs`, or `None` for one that does not exist in that run.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    ///
    /// ```
    /// use urban_core::{BuiltMap, Demand, GrowthModel, Proximity, Seed, Shape};
    /// use urban_morph::{Experiment, Indicators, Sweep};
    ///
    /// let town = BuiltMap::central_cell(Shape::square(30)?);
    /// let experiment = Experiment::of_model("proximity", Proximity::default(), ["moran"], |model, seed| {
    ///     Ok(vec![Indicators::of(model.grow(&town, Demand::cells(90), seed)?.last()).moran])
    /// })?;
    /// let sweep = Sweep::new(&experiment, 5, 2, Seed::new(1))?;
    /// assert_eq!(sweep.points_in(0..5).collect::<Result<Vec<_>, _>>()?[0].runs.len(), 2);
    /// # Ok::<(), urban_morph::Error>(())
    /// ```
    pub fn of_model<M: Tunable + Send + Sync + 'a>(
        name: impl Into<String>,
        model: M,
        outputs: impl IntoIterator<Item = impl Into<String>>,
        measure: impl Fn(&M, Seed) -> Result<Vec<Option<f64>>> + Send + Sync + 'a,
    ) -> Result<Self> {
        Self::new(name, model.parameters(), outputs, move |values, seed| {
            measure(&model.with_values(values)?, seed)
        })
    }

    /// The [`Indicators`] of a generator's maps. For a growth model, see [`Grown`](crate::Grown).
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn districts(
        name: &str,
        generator: impl Generator + Tunable + 'a,
        shape: Shape,
    ) -> Result<Self> {
        Self::of_model(
            format!("{name} on {}x{}", shape.rows(), shape.cols()),
            generator,
            Indicators::NAMES,
            move |generator, seed| {
                Ok(Indicators::of_seeded(&generator.generate(shape, seed)?, seed).values().into())
            },
        )
    }

    /// Replaces the range of one parameter. A range of one value fixes it.
    ///
    /// # Errors
    /// If there is no such parameter, or as for [`new`](Self::new).
    pub fn with_range(
        mut self,
        parameter: &str,
        range: std::ops::RangeInclusive<f64>,
    ) -> Result<Self> {
        let known: Vec<String> = self.parameters.iter().map(|each| each.name.clone()).collect();
        let position = known
            .iter()
            .position(|name| name == parameter)
            .ok_or_else(|| Error::NoSuchParameter { name: parameter.into(), known })?;
        self.parameters[position].range = range;
        self.parameters[position].check().map(|()| self)
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What can be varied.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The names of what a run gives.
    pub fn outputs(&self) -> &[String] {
        &self.outputs
    }

    /// One run. An output that is not finite becomes `None`.
    ///
    /// # Errors
    /// If the model fails, or the values or outputs are too few or too many.
    pub fn run(&self, values: &[f64], seed: Seed) -> Result<Vec<Option<f64>>> {
        let expect = |what, expected, found| {
            if expected == found {
                Ok(())
            } else {
                Err(Error::WrongCount { what, expected, found })
            }
        };
        expect("parameter values", self.parameters.len(), values.len())?;
        let outputs = (self.trial)(values, seed)?;
        expect("outputs", self.outputs.len(), outputs.len())?;
        Ok(outputs.into_iter().map(|output| output.filter(|value| value.is_finite())).collect())
    }

    /// The values at a point of the unit cube.
    pub(super) fn values_at(&self, fractions: &[f64]) -> Vec<f64> {
        self.parameters
            .iter()
            .zip(fractions)
            .map(|(parameter, &fraction)| parameter.at(fraction))
            .collect()
    }
}

impl fmt::Debug for Experiment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Experiment")
            .field("name", &self.name)
            .field("parameters", &self.parameters)
            .finish_non_exhaustive()
    }
}
