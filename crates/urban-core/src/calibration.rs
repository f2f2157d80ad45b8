use std::ops::RangeInclusive;

use ndarray::Array2;

use crate::support::check;
use crate::{BuiltMap, GrowthModel, Result};

/// How the values of a [`Parameter`] are spread over its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Scale {
    /// Evenly.
    Linear,
    /// Evenly in the logarithm. The range is positive.
    Logarithmic,
    /// Evenly over the whole numbers.
    Integer,
}

/// One number of a model: its name, its value, and the range worth searching.
///
/// ```
/// use urban_core::Parameter;
///
/// let range = Parameter::logarithmic("range", 300.0, 10.0..=1000.0).in_unit("m");
/// assert!((range.at(0.5) - 100.0).abs() < 1e-9);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Parameter {
    /// The name, unique within the model.
    pub name: String,
    /// The model's present value, which may lie outside `range`.
    pub value: f64,
    /// The values worth searching.
    pub range: RangeInclusive<f64>,
    /// How to spread a search over `range`.
    pub scale: Scale,
    /// The unit; empty for a pure number.
    pub unit: String,
}

impl Parameter {
    /// A parameter searched evenly.
    pub fn linear(name: impl Into<String>, value: f64, range: RangeInclusive<f64>) -> Self {
        Self { name: name.into(), value, range, scale: Scale::Linear, unit: String::new() }
    }

    /// A positive parameter searched evenly in its logarithm.
    pub fn logarithmic(name: impl Into<String>, value: f64, range: RangeInclusive<f64>) -> Self {
        Self { scale: Scale::Logarithmic, ..Self::linear(name, value, range) }
    }

    /// A parameter that takes whole numbers.
    pub fn integer(name: impl Into<String>, value: f64, range: RangeInclusive<f64>) -> Self {
        Self { scale: Scale::Integer, ..Self::linear(name, value, range) }
    }

    /// Names the unit.
    #[must_use]
    pub fn in_unit(self, unit: impl Into<String>) -> Self {
        Self { unit: unit.into(), ..self }
    }

    /// Checks that the range can be searched.
    ///
    /// # Errors
    /// If it is empty or not finite, or does not suit the scale.
    pub fn check(&self) -> Result<()> {
        let (low, high) = (*self.range.start(), *self.range.end());
        check::non_negative("the width of a parameter's range", high - low)?;
        match self.scale {
            Scale::Linear => Ok(()),
            Scale::Logarithmic => {
                check::positive("the start of a logarithmic range", low).map(drop)
            }
            Scale::Integer => [low, high].into_iter().try_for_each(|bound| {
                let is_whole = bound.fract() == 0.0;
                check::that("a bound of a whole parameter", bound, is_whole, "a whole number")
                    .map(drop)
            }),
        }
    }

    /// The value that lies `fraction` (0 to 1) of the way through the range, on its scale.
    pub fn at(&self, fraction: f64) -> f64 {
        let (low, high) = (*self.range.start(), *self.range.end());
        let value = match self.scale {
            Scale::Linear => low + fraction * (high - low),
            Scale::Logarithmic => low * (high / low).powf(fraction),
            Scale::Integer => (low + fraction * (high - low + 1.0)).floor(),
        };
        value.max(low).min(high)
    }
}

/// A model whose parameters can be listed and replaced, so that it can be swept and optimised.
///
/// The [guide](crate::guide#write-your-own-model) has an example.
pub trait Tunable: Sized {
    /// The parameters, always in the same order.
    fn parameters(&self) -> Vec<Parameter>;

    /// A copy with these values, one for each of [`parameters`](Self::parameters).
    ///
    /// # Errors
    /// If the number of values is wrong, or the model refuses one of them.
    fn with_values(&self, values: &[f64]) -> Result<Self>;
}

/// A growth model that says how strongly it favours each cell, so that it can be fitted to the maps
/// of a real town.
///
/// The fit is by maximum likelihood: it looks for the parameter values under which the cells that
/// were really built are the most probable. It reads only the model's [`Terms`], and never runs the
/// model.
///
/// A parameter that has a [`Term`] is solved for directly and gets a standard error. Its estimate
/// may lie outside its [range](Parameter::range), so let [`with_values`](Tunable::with_values)
/// accept any finite value for it. Any other parameter is found by a slower search within its
/// range.
///
/// The [guide](crate::guide#write-your-own-model) has an example.
pub trait Calibrate: GrowthModel + Tunable {
    /// The logarithm of each cell's weight for being built next on `map`, split into the parts
    /// that are linear in a parameter and the rest.
    ///
    /// # Errors
    /// If the model cannot run on `map`.
    fn terms(&self, map: &BuiltMap) -> Result<Terms>;

    /// The layers of [`terms`](Self::terms) one at a time, so that a large map never needs them
    /// all in memory. The offset comes first.
    #[doc(hidden)]
    fn visit_terms(&self, map: &BuiltMap, visit: TermVisitor<'_>) -> Result<()> {
        let Terms { offset, linear } = self.terms(map)?;
        visit(None, offset)?;
        linear.into_iter().try_for_each(|term| visit(Some(term.parameter), term.layer))
    }
}

/// Takes a layer with the position of its parameter, or with none for the offset.
#[doc(hidden)]
pub type TermVisitor<'a> = &'a mut dyn FnMut(Option<usize>, Array2<f64>) -> Result<()>;

/// The part of a log weight that is proportional to one parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// The parameter's position in [`Tunable::parameters`].
    pub parameter: usize,
    /// What one unit of the parameter adds to each cell's log weight.
    pub layer: Array2<f64>,
}

/// The logarithm of each cell's weight, as a sum: `offset + Σ value[term.parameter] × term.layer`.
///
/// Each *term* is a layer that one parameter multiplies. The *offset* is the rest of the log
/// weight, and is often all zeros. Neither the offset nor a layer may depend on a parameter that
/// has a term, though they may depend on the other parameters and on the map.
///
/// Only vacant cells matter, and adding one constant to all of them changes nothing. An offset of
/// −∞ marks a cell that is never built.
///
/// ```
/// use urban_core::{Terms, ndarray::array};
///
/// let terms = Terms::new(array![[1.0, 0.0]]).with_term(0, array![[1.0, 2.0]])?;
/// assert_eq!(terms.log_weights(&[10.0])?, array![[11.0, 20.0]]);
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Terms {
    offset: Array2<f64>,
    linear: Vec<Term>,
}

impl Terms {
    /// A log weight with no linear part.
    pub fn new(offset: Array2<f64>) -> Self {
        Self { offset, linear: Vec::new() }
    }

    /// Those of a model that implements [`Calibrate::visit_terms`] itself.
    #[doc(hidden)]
    pub fn visited(model: &impl Calibrate, map: &BuiltMap) -> Result<Self> {
        let mut terms = Self::new(Array2::zeros([0, 0]));
        model.visit_terms(map, &mut |parameter, layer| {
            match parameter {
                Some(parameter) => terms.linear.push(Term { parameter, layer }),
                None => terms.offset = layer,
            }
            Ok(())
        })?;
        Ok(terms)
    }

    /// Adds `layer`, to be multiplied by the parameter at position `parameter`.
    ///
    /// # Errors
    /// If `layer` and the offset differ in shape.
    pub fn with_term(mut self, parameter: usize, layer: Array2<f64>) -> Result<Self> {
        crate::Shape::of(&self.offset)?.check_array(&layer)?;
        self.linear.push(Term { parameter, layer });
        Ok(self)
    }

    /// The part of the log weight that no parameter multiplies.
    pub fn offset(&self) -> &Array2<f64> {
        &self.offset
    }

    /// The terms, in the order in which they were added.
    pub fn linear(&self) -> &[Term] {
        &self.linear
    }

    /// The whole log weight, given the values of all the model's parameters.
    ///
    /// # Errors
    /// If a term's parameter lies beyond `values`.
    pub fn log_weights(&self, values: &[f64]) -> Result<Array2<f64>> {
        let mut sum = self.offset.clone();
        for term in &self.linear {
            check::at_least(
                "the number of values",
                values.len(),
                term.parameter.saturating_add(1),
            )?;
            sum.scaled_add(values[term.parameter], &term.layer);
        }
        Ok(sum)
    }
}
