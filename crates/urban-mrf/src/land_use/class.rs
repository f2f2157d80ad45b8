use std::collections::BTreeMap;

use urban_core::Colour;
use urban_core::support::driver::check_coefficient;

use crate::energy::{DEFAULT_ISOLATION, check_by_level, check_isolation};
use crate::{Error, Result};

/// What a class does in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Role {
    /// It may be built over: fields, forest.
    Open,
    /// It is built land, and grows by its demand.
    Growing,
    /// It never changes: highways, water.
    #[cfg_attr(feature = "serde", serde(rename = "static"))]
    #[doc(alias = "static")]
    Fixed,
}

/// One land use of a [`Scenario`](crate::Scenario), also called a class: housing, forest or water,
/// say.
///
/// It has a name, a code that marks its cells on a map, and a [`Role`]. A class that grows also has
/// a demand in cells, and rules for where it goes. Any class may attract or repel the growing ones.
///
/// ```
/// use urban_mrf::LandUse;
///
/// let housing = LandUse::growing("housing", 1, 5_000)
///     .with_inhibition("housing", [1.0, 1.0, 1.0])?
///     .with_inhibition("industry", [3.0, 40.0])?
///     .with_suitability("slope", 0.2)?;
/// # Ok::<(), urban_mrf::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LandUse {
    name: String,
    code: u8,
    role: Role,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    colour: Option<Colour>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    edge: Option<bool>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    demand: Option<usize>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    isolation: Option<f64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "BTreeMap::is_empty"))]
    pub(super) inhibition: BTreeMap<String, Vec<f64>>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "BTreeMap::is_empty"))]
    pub(super) suitability: BTreeMap<String, f64>,
}

urban_core::checked_deserialize!(LandUse {
    name: String,
    code: u8,
    role: Role,
    #[serde(default, alias = "color")]
    colour: Option<Colour>,
    #[serde(default)]
    edge: Option<bool>,
    #[serde(default)]
    demand: Option<usize>,
    #[serde(default, alias = "epsilon")]
    isolation: Option<f64>,
    #[serde(default, alias = "xi")]
    inhibition: BTreeMap<String, Vec<f64>>,
    #[serde(default)]
    suitability: BTreeMap<String, f64>,
});

impl LandUse {
    fn new(name: String, code: u8, role: Role) -> Self {
        Self {
            name,
            code,
            role,
            colour: None,
            edge: None,
            demand: None,
            isolation: None,
            inhibition: BTreeMap::new(),
            suitability: BTreeMap::new(),
        }
    }

    /// Land that may be built over, with the value `code` on the map.
    pub fn open(name: impl Into<String>, code: u8) -> Self {
        Self::new(name.into(), code, Role::Open)
    }

    /// Built land that is to grow by `demand` cells.
    pub fn growing(name: impl Into<String>, code: u8, demand: usize) -> Self {
        Self { demand: Some(demand), ..Self::new(name.into(), code, Role::Growing) }
    }

    /// Land that never changes.
    #[doc(alias = "static")]
    pub fn fixed(name: impl Into<String>, code: u8) -> Self {
        Self::new(name.into(), code, Role::Fixed)
    }

    /// Sets the colour for maps.
    #[must_use]
    pub fn with_colour(self, colour: Colour) -> Self {
        Self { colour: Some(colour), ..self }
    }

    /// Sets whether a site next to this class counts as on the town's edge, as one by a highway
    /// may. By default only the growing classes make an edge.
    ///
    /// # Errors
    /// If the class is open and is to make an edge.
    pub fn with_edge(self, makes_an_edge: bool) -> Result<Self> {
        Self { edge: Some(makes_an_edge), ..self }.checked()
    }

    /// Sets this class's isolation ε, which says how readily it is built away from the town; see
    /// [`MeanField::with_isolation`](crate::MeanField::with_isolation). The default is 10⁻⁹.
    ///
    /// # Errors
    /// If it is not above 0 and below 1, or the class does not grow.
    #[doc(alias = "epsilon")]
    pub fn with_isolation(self, isolation: f64) -> Result<Self> {
        Self { isolation: Some(isolation), ..self }.checked()
    }

    /// Sets how strongly the class called `source` repels this one. `by_level` holds the inhibition
    /// ξ for each [level](crate#the-model), starting from the window of 3 × 3 cells, and it is 0 at
    /// the levels beyond. A negative value attracts.
    ///
    /// # Errors
    /// If the levels are not 1 to 12, a ξ is not within ±10⁶, or the class does not grow.
    #[doc(alias = "xi")]
    pub fn with_inhibition(
        mut self,
        source: impl Into<String>,
        by_level: impl Into<Vec<f64>>,
    ) -> Result<Self> {
        self.inhibition.insert(source.into(), by_level.into());
        self.checked()
    }

    /// Adds `per_unit` times the landscape's layer called `layer` to this class's energy, so that a
    /// positive coefficient repels.
    ///
    /// # Errors
    /// If the coefficient is not within ±10¹², or the class does not grow.
    pub fn with_suitability(mut self, layer: impl Into<String>, per_unit: f64) -> Result<Self> {
        self.suitability.insert(layer.into(), per_unit);
        self.checked()
    }

    fn checked(self) -> Result<Self> {
        self.isolation.map(check_isolation).transpose()?;
        self.inhibition.values().try_for_each(|by_level| check_by_level(by_level))?;
        self.suitability
            .values()
            .try_for_each(|&coefficient| check_coefficient(coefficient).map(drop))?;
        let has_a_rule = self.demand.is_some()
            || self.isolation.is_some()
            || !self.inhibition.is_empty()
            || !self.suitability.is_empty();
        match self.role {
            _ if self.name.is_empty() => Err(self.fault("needs a name")),
            Role::Growing if self.demand.is_none() => {
                Err(self.fault("grows, so it needs a demand"))
            }
            Role::Open | Role::Fixed if has_a_rule => Err(self.fault(
                "does not grow, so it takes no demand, isolation, inhibition or suitability",
            )),
            Role::Open if self.makes_an_edge() => {
                Err(self.fault("is open land, so it cannot make an edge"))
            }
            _ => Ok(self),
        }
    }

    pub(super) fn fault(&self, problem: &'static str) -> Error {
        Error::BadClass { name: self.name.clone(), problem }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value on a map.
    pub fn code(&self) -> u8 {
        self.code
    }

    /// What it does in a run.
    pub fn role(&self) -> Role {
        self.role
    }

    /// Its colour, if one was set.
    pub fn colour(&self) -> Option<Colour> {
        self.colour
    }

    /// The cells that it is to grow by; 0 for a class that does not grow.
    pub fn demand(&self) -> usize {
        self.demand.unwrap_or(0)
    }

    /// The isolation ε, which says how readily it is built away from the town.
    pub fn isolation(&self) -> f64 {
        self.isolation.unwrap_or(DEFAULT_ISOLATION)
    }

    /// Whether a site next to it is on the town's edge.
    pub fn makes_an_edge(&self) -> bool {
        self.edge.unwrap_or(self.role == Role::Growing)
    }

    /// The inhibition ξ that the class called `source` has on this one, at each level. It is empty
    /// if that class has no effect.
    pub fn inhibition(&self, source: &str) -> &[f64] {
        self.inhibition.get(source).map_or(&[], Vec::as_slice)
    }
}
