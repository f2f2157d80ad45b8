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
    /// It is gained and lost only through [`Transition`](crate::Transition)s.
    Changing,
}

/// One land use of a [`Scenario`](crate::Scenario), also called a class: housing, forest or water,
/// say.
///
/// It has a name, a code that marks its cells on a map, and a [`Role`]. A class that grows also has
/// a demand in cells, and rules for where it goes. A changing class has such rules too, but its
/// demand is that of its [`Transition`](crate::Transition)s. Any class may attract or repel those
/// that have rules.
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
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    map_codes: Vec<i64>,
    role: Role,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    colour: Option<Colour>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    edge: Option<bool>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    demand: Option<usize>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    isolation: Option<f64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    resistance: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "BTreeMap::is_empty"))]
    pub(super) inhibition: BTreeMap<String, Vec<f64>>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "BTreeMap::is_empty"))]
    pub(super) suitability: BTreeMap<String, f64>,
}

urban_core::checked_deserialize!(LandUse {
    name: String,
    code: u8,
    #[serde(default)]
    map_codes: Vec<i64>,
    role: Role,
    #[serde(default, alias = "color")]
    colour: Option<Colour>,
    #[serde(default)]
    edge: Option<bool>,
    #[serde(default)]
    demand: Option<usize>,
    #[serde(default, alias = "epsilon")]
    isolation: Option<f64>,
    #[serde(default)]
    resistance: Vec<f64>,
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
            map_codes: Vec::new(),
            role,
            colour: None,
            edge: None,
            demand: None,
            isolation: None,
            resistance: Vec::new(),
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

    /// Land that is gained and lost through [`Transition`](crate::Transition)s. Its isolation,
    /// inhibitions and suitabilities serve every transition that leads to it.
    pub fn changing(name: impl Into<String>, code: u8) -> Self {
        Self::new(name.into(), code, Role::Changing)
    }

    /// Sets the values that stand for this class in files, where they differ from its code. That
    /// suits a legend with values above 255, and a class that merges several. The first is the one
    /// that is written.
    #[must_use]
    pub fn with_map_codes(self, map_codes: impl Into<Vec<i64>>) -> Self {
        Self { map_codes: map_codes.into(), ..self }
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
    /// [`MeanField::with_isolation`](crate::MeanField::with_isolation). The default is 10⁻⁹. For a
    /// changing class it is ½, which has no effect.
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

    /// Sets how strongly the class that a transition replaces repels this one, whichever that is.
    /// A positive value makes this class take the rims of other land before its middle. `by_level`
    /// is as for [`with_inhibition`](Self::with_inhibition).
    ///
    /// # Errors
    /// If the levels are not 1 to 12, a ξ is not within ±10⁶, or the class is open or fixed.
    pub fn with_resistance(self, by_level: impl Into<Vec<f64>>) -> Result<Self> {
        let resistance = by_level.into();
        check_by_level(&resistance)?;
        Self { resistance, ..self }.checked()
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
        let resistance = Some(&self.resistance).filter(|by_level| !by_level.is_empty());
        self.inhibition.values().chain(resistance).try_for_each(|it| check_by_level(it))?;
        self.suitability
            .values()
            .try_for_each(|&coefficient| check_coefficient(coefficient).map(drop))?;
        let has_a_rule = self.demand.is_some()
            || self.isolation.is_some()
            || !self.resistance.is_empty()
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
            Role::Changing if self.demand.is_some() => {
                Err(self.fault("changes by transitions, so it takes no demand of its own"))
            }
            Role::Open if self.makes_an_edge() => {
                Err(self.fault("is open land, so it cannot make an edge"))
            }
            _ => Ok(self),
        }
    }

    /// The same class as one that changes or is fixed, with no rules yet.
    pub(crate) fn bare(&self) -> Self {
        let role = if self.role == Role::Fixed { Role::Fixed } else { Role::Changing };
        let plain = Self::new(self.name.clone(), self.code, role);
        Self { map_codes: self.map_codes.clone(), colour: self.colour, ..plain }
    }

    pub(crate) fn fault(&self, problem: &'static str) -> Error {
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

    /// The values that stand for it in files: its code, unless others were set.
    pub fn map_codes(&self) -> Vec<i64> {
        if self.map_codes.is_empty() { vec![self.code.into()] } else { self.map_codes.clone() }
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
        self.isolation.unwrap_or(if self.role == Role::Changing { 0.5 } else { DEFAULT_ISOLATION })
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

    /// The inhibition that the class which it replaces has on it, at each level.
    pub fn resistance(&self) -> &[f64] {
        &self.resistance
    }

    /// What one unit of the layer called `layer` adds to its energy.
    pub fn suitability(&self, layer: &str) -> f64 {
        self.suitability.get(layer).copied().unwrap_or(0.0)
    }
}
