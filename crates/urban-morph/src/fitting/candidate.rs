use std::fmt;
use std::sync::Arc;

use urban_core::{BuiltMap, Calibrate, GrowthModel, Parameter, Result, Terms};

/// [`Calibrate`], in a form that can be boxed.
trait Family: Send + Sync {
    fn terms_at(&self, values: &[f64], map: &BuiltMap) -> Result<Terms>;
    fn model_at(&self, values: &[f64]) -> Result<Box<dyn GrowthModel + '_>>;
}

impl<M: Calibrate> Family for M {
    fn terms_at(&self, values: &[f64], map: &BuiltMap) -> Result<Terms> {
        self.with_values(values)?.terms(map)
    }

    fn model_at(&self, values: &[f64]) -> Result<Box<dyn GrowthModel + '_>> {
        Ok(Box::new(self.with_values(values)?))
    }
}

/// A growth model that is offered to a [`Fitter`](crate::Fitter), under a name.
///
/// Any model that implements [`Calibrate`] can be a candidate, [your
/// own](crate#pool-your-own-model-with-ours) included. Give the model its drivers, the layers such
/// as slope that steer it, before you make it a candidate.
#[derive(Clone)]
pub struct Candidate<'a> {
    name: String,
    parameters: Vec<Parameter>,
    family: Arc<dyn Family + 'a>,
    pub(crate) is_reversible: bool,
}

impl<'a> Candidate<'a> {
    /// Offers `model`, all of whose parameters will be fitted. A forecast matches each fitted
    /// member to its candidate by `name`.
    pub fn new(name: impl Into<String>, model: impl Calibrate + 'a) -> Self {
        Self {
            name: name.into(),
            parameters: model.parameters(),
            family: Arc::new(model),
            is_reversible: false,
        }
    }

    /// Marks the model as one that can also shrink a town, by growing the open land into it. The
    /// harmonious model of `urban-field` is one. A hindcast makes its
    /// [`BackwardForward`](crate::BackwardForward) check with the first such candidate.
    #[must_use]
    pub fn reversible(self) -> Self {
        Self { is_reversible: true, ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The model's parameters.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    pub(crate) fn terms(&self, values: &[f64], map: &BuiltMap) -> Result<Terms> {
        let terms = self.family.terms_at(values, map)?;
        map.layer(terms.offset().mapv(drop))?;
        let count = self.parameters.len();
        terms.linear().iter().try_for_each(|term| {
            urban_core::support::check::at_least(
                "the number of parameters",
                count,
                term.parameter.saturating_add(1),
            )
            .map(drop)
        })?;
        Ok(terms)
    }

    pub(crate) fn model(&self, values: &[f64]) -> Result<Box<dyn GrowthModel + '_>> {
        self.family.model_at(values)
    }
}

impl fmt::Debug for Candidate<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Candidate")
            .field("name", &self.name)
            .field("parameters", &self.parameters)
            .finish_non_exhaustive()
    }
}
