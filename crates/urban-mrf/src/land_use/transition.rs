use std::collections::BTreeMap;

use urban_core::support::driver::check_coefficient;

use crate::energy::{check_by_level, check_isolation};
use crate::{Error, Result};

/// A change of land from one class to another, such as forest to field or housing to vacant land.
///
/// A transition takes its sites from the cells of one class. Their [energy](crate#the-model) is
/// that of the class which it leads to, plus that class's
/// [resistance](crate::LandUse::with_resistance), plus the transition's own inhibitions and
/// suitabilities. For the isolation, a site is on the edge if one of its eight neighbours already
/// has the new class.
///
/// ```
/// use urban_mrf::{Grid, LandUse, LandUseModel, Landscape, Scenario, Seed, Shape, Transition};
///
/// let classes = [
///     LandUse::changing("forest", 0),
///     LandUse::changing("field", 1).with_inhibition("field", [-0.5])?,
///     LandUse::changing("housing", 2).with_isolation(0.01)?,
/// ];
/// let transitions = [
///     Transition::new("forest", "field", 40),
///     Transition::new("field", "housing", 25),
///     Transition::new("housing", "field", 5).with_inhibition("housing", [1.0])?,
/// ];
/// let scenario = Scenario::of_transitions(1.0, classes, transitions)?;
/// let bands = Landscape::new(Grid::from_fn(Shape::square(30)?, |cell| cell.col as u8 / 10));
/// let history = LandUseModel::new(&scenario, &bands)?.grow_classes(scenario.demand(), Seed::new(1))?;
/// assert_eq!(history.last().iter().filter(|&code| code == Some(&2)).count(), 300 + 25 - 5);
/// # Ok::<(), urban_mrf::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Transition {
    from: String,
    to: String,
    demand: usize,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) isolation: Option<f64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "BTreeMap::is_empty"))]
    pub(super) inhibition: BTreeMap<String, Vec<f64>>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "BTreeMap::is_empty"))]
    pub(super) suitability: BTreeMap<String, f64>,
}

urban_core::checked_deserialize!(Transition {
    from: String,
    to: String,
    demand: usize,
    #[serde(default, alias = "epsilon")]
    isolation: Option<f64>,
    #[serde(default, alias = "xi")]
    inhibition: BTreeMap<String, Vec<f64>>,
    #[serde(default)]
    suitability: BTreeMap<String, f64>,
});

impl Transition {
    /// The change of `demand` cells of the class called `from` into the class called `to`.
    pub fn new(from: impl Into<String>, to: impl Into<String>, demand: usize) -> Self {
        let (inhibition, suitability) = (BTreeMap::new(), BTreeMap::new());
        Self { from: from.into(), to: to.into(), demand, isolation: None, inhibition, suitability }
    }

    /// The same transition with another demand.
    #[must_use]
    pub fn with_demand(self, demand: usize) -> Self {
        Self { demand, ..self }
    }

    /// Sets an isolation ε in place of that of the new class. Open land has none of its own.
    ///
    /// # Errors
    /// If it is not above 0 and below 1.
    #[doc(alias = "epsilon")]
    pub fn with_isolation(self, isolation: f64) -> Result<Self> {
        Self { isolation: Some(isolation), ..self }.checked()
    }

    /// Adds to the [inhibition](crate::LandUse::with_inhibition) that the class called `source` has
    /// on the new class, for this transition alone.
    ///
    /// # Errors
    /// If the levels are not 1 to 12, or a ξ is not within ±10⁶.
    #[doc(alias = "xi")]
    pub fn with_inhibition(
        mut self,
        source: impl Into<String>,
        by_level: impl Into<Vec<f64>>,
    ) -> Result<Self> {
        self.inhibition.insert(source.into(), by_level.into());
        self.checked()
    }

    /// Adds to the new class's [coefficient](crate::LandUse::with_suitability) for the layer called
    /// `layer`, for this transition alone.
    ///
    /// # Errors
    /// If the coefficient is not within ±10¹².
    pub fn with_suitability(mut self, layer: impl Into<String>, per_unit: f64) -> Result<Self> {
        self.suitability.insert(layer.into(), per_unit);
        self.checked()
    }

    fn checked(self) -> Result<Self> {
        self.isolation.map(check_isolation).transpose()?;
        self.inhibition.values().try_for_each(|by_level| check_by_level(by_level))?;
        self.suitability.values().try_for_each(|&it| check_coefficient(it).map(drop))?;
        Ok(self)
    }

    pub(crate) fn fault(&self, problem: &'static str) -> Error {
        Error::BadTransition { from: self.from.clone(), to: self.to.clone(), problem }
    }

    /// The name of the class that loses the land.
    pub fn from(&self) -> &str {
        &self.from
    }

    /// The name of the class that gains it.
    pub fn to(&self) -> &str {
        &self.to
    }

    /// The cells that are to change.
    pub fn demand(&self) -> usize {
        self.demand
    }

    /// Its own isolation, if it has one.
    pub fn isolation(&self) -> Option<f64> {
        self.isolation
    }

    /// What it adds to the inhibition by the class called `source`, at each level.
    pub fn inhibition(&self, source: &str) -> &[f64] {
        self.inhibition.get(source).map_or(&[], Vec::as_slice)
    }

    /// What it adds to the coefficient of the layer called `layer`.
    pub fn suitability(&self, layer: &str) -> f64 {
        self.suitability.get(layer).copied().unwrap_or(0.0)
    }
}
