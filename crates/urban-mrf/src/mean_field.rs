use std::sync::Arc;

use ndarray::Array2;
use urban_core::support::{check, driver};
use urban_core::{
    BuiltMap, Calibrate, Error, Grid, GrowthModel, Land, Parameter, Process, Result, Seed, Starter,
    Step, TermVisitor, Terms, Tunable,
};

use crate::energy::{
    Count, DEFAULT_ISOLATION, Field, Rule, SummedArea, check_beta, check_by_level, check_isolation,
    decay, suitability,
};
use crate::sampler::Sampler;

const BUILT: u8 = 1;
/// As in the paper's runs on 315 × 315 cells.
const DEFAULT_LEVELS: usize = 5;

#[derive(Clone, Debug, PartialEq)]
struct Driver {
    name: String,
    layer: Arc<Grid<f64>>,
    coefficient: f64,
}

/// The mean-field model with a single land use, built land.
///
/// It adds one cell at a time. Sites on the town's edge are preferred, and what is already built
/// repels or attracts at each of several scales, called levels. The [front page](crate#the-model)
/// explains the parameters: selectivity, isolation and inhibition. The model starts from any map,
/// even an empty one. At its own pace, when it is given steps and no number of cells, a step is one
/// cell.
///
/// The *radial dimension* is the power with which the built area grows with the distance from the
/// centre; it is 2 for a solid disc. For the unwilling-neighbour rule, the paper gives 1.815 at
/// both β = 4 and β = 12. With 8,000 cells this model comes near that only at the higher β, and
/// gives 1.95 at the lower.
///
/// ```
/// use urban_mrf::{BuiltMap, Demand, GrowthModel, MeanField, Seed, Shape};
///
/// // Attracted by neighbours, repelled by the wider town, and now and then starting anew.
/// let villages = MeanField::new(2.0, [-0.3, -10.0, 30.0, 30.0])?.with_isolation(0.01)?;
/// let history = villages.grow(&BuiltMap::empty(Shape::square(100)?), Demand::cells(900), Seed::new(1))?;
/// let chances = villages.probability(history.last())?;
/// assert!((chances.iter().flatten().sum::<f64>() - 1.0).abs() < 1e-9);
/// # Ok::<(), urban_mrf::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "form::MeanFieldForm", try_from = "form::MeanFieldForm")
)]
#[doc(alias = "MRF")]
pub struct MeanField {
    selectivity: f64,
    /// ln((1 − ε) / ε), in which the energy is linear.
    edge_preference: f64,
    inhibition: Vec<f64>,
    drivers: Vec<Driver>,
}

impl MeanField {
    /// The paper's unwilling-neighbour rule: a new cell lies on the town's edge (ε = 10⁻⁹), but is
    /// repelled by what is built (ξ = 1) at five levels. A higher `selectivity` (β) gives thinner
    /// branches.
    ///
    /// # Errors
    /// If `selectivity` is not from 0 to a million.
    pub fn unwilling_neighbour(selectivity: f64) -> crate::Result<Self> {
        Self::new(selectivity, [1.0; DEFAULT_LEVELS])
    }

    /// A model with this `selectivity` (β), and one `inhibition` (ξ) for each level, starting from
    /// the window of 3 × 3 cells. A positive inhibition repels, and a negative one attracts. The
    /// isolation ε is 10⁻⁹.
    ///
    /// # Errors
    /// If `selectivity` is not from 0 to a million, the levels are not 1 to 12, or a ξ is not
    /// within ±10⁶.
    #[doc(alias = "beta", alias = "xi")]
    pub fn new(selectivity: f64, inhibition: impl Into<Vec<f64>>) -> crate::Result<Self> {
        let inhibition = inhibition.into();
        check_by_level(&inhibition)?;
        Self {
            selectivity: check_beta(selectivity)?,
            edge_preference: 0.0,
            inhibition,
            drivers: Vec::new(),
        }
        .with_isolation(DEFAULT_ISOLATION)
    }

    /// Sets the isolation ε, which says how readily a cell is built away from the town. At β = 1, a
    /// site with no built neighbour has the weight ε, and one on the edge has 1 − ε. At 0.5 the
    /// edge is not preferred.
    ///
    /// # Errors
    /// If it is not above 0 and below 1.
    #[doc(alias = "epsilon")]
    pub fn with_isolation(self, isolation: f64) -> crate::Result<Self> {
        check_isolation(isolation)?;
        Ok(Self { edge_preference: (-isolation).ln_1p() - isolation.ln(), ..self })
    }

    /// Adds a *driver*: a layer, such as slope, that steers growth. `per_unit` times its value is
    /// added to each cell's energy, so a positive coefficient repels. Where the layer has no value
    /// inside the study area, its mean over that area stands in.
    ///
    /// # Errors
    /// If the coefficient is not within ±10¹², or the name is taken.
    pub fn with_driver(
        mut self,
        name: impl Into<String>,
        layer: Grid<f64>,
        per_unit: f64,
    ) -> crate::Result<Self> {
        let name = name.into();
        if self.parameters().iter().any(|parameter| parameter.name == name) {
            let reason = "another driver or parameter has that name; rename it".into();
            return Err(Error::BadLayer { name, reason }.into());
        }
        self.drivers.push(Driver {
            name,
            layer: Arc::new(layer),
            coefficient: driver::check_coefficient(per_unit)?,
        });
        Ok(self)
    }

    /// The selectivity β, which says how strongly the sites of low energy are preferred.
    pub fn selectivity(&self) -> f64 {
        self.selectivity
    }

    /// The isolation ε, which says how readily a cell is built away from the town.
    pub fn isolation(&self) -> f64 {
        (-soft_plus(self.edge_preference)).exp().clamp(f64::MIN_POSITIVE, 1.0 - f64::EPSILON / 2.0)
    }

    /// The inhibition ξ at each level, from the smallest window.
    pub fn inhibition(&self) -> &[f64] {
        &self.inhibition
    }

    /// The energy of each vacant cell, which is the lower the better the site is. The other cells
    /// are nodata.
    ///
    /// # Errors
    /// If a driver does not suit the map.
    pub fn energy(&self, map: &BuiltMap) -> crate::Result<Grid<f64>> {
        let field = self.field(map)?;
        Ok(field.energy_grid(&field.rules[0], &classes(map), map)?)
    }

    /// Each cell's chance of being the next (eq. 7); 0 where it is not vacant.
    ///
    /// # Errors
    /// If a driver does not suit the map.
    pub fn probability(&self, map: &BuiltMap) -> crate::Result<Grid<f64>> {
        let field = self.field(map)?;
        Ok(field.probability_grid(&field.rules[0], &classes(map), map)?)
    }

    fn field(&self, map: &BuiltMap) -> Result<Field> {
        let layers = self
            .drivers
            .iter()
            .map(|each| Ok(driver::values(&each.name, &each.layer, map)? * each.coefficient));
        let levels = 1..=self.inhibition.len();
        let rule = Rule {
            class: BUILT,
            apart: soft_plus(self.edge_preference),
            attached: soft_plus(-self.edge_preference),
            weights: levels
                .clone()
                .zip(&self.inhibition)
                .map(|(level, xi)| xi * decay(level))
                .collect(),
            suitability: suitability(layers.collect::<Result<_>>()?, self.selectivity)?,
        };
        let counts = levels.map(|level| Count { class: BUILT, level }).collect();
        Ok(Field { beta: self.selectivity, is_edge: vec![false, true], counts, rules: vec![rule] })
    }

    fn sampler(&self, map: &BuiltMap) -> Result<Sampler> {
        Ok(Sampler::new(Arc::new(self.field(map)?), classes(map), map))
    }
}

impl Default for MeanField {
    /// The unwilling-neighbour rule at β = 12.
    fn default() -> Self {
        Self::unwilling_neighbour(12.0).expect("the paper's values are in range")
    }
}

fn check_edge_preference(edge_preference: f64) -> Result<f64> {
    check::within("edge_preference", edge_preference, -750.0..=750.0)
}

/// ln(1 + eˣ), without overflow.
fn soft_plus(value: f64) -> f64 {
    value.max(0.0) + (-value.abs()).exp().ln_1p()
}

fn classes(map: &BuiltMap) -> Array2<u8> {
    map.land().mapv(|land| u8::from(land == Land::Built))
}

fn process<'a>(mut sampler: Sampler, seed: Seed) -> Box<dyn Process + 'a> {
    let mut stream = seed.stream();
    Box::new(move |step: &mut Step<'_>| {
        (0..step.quota().unwrap_or(1)).try_for_each(|_| sampler.add(0, step, &mut stream))
    })
}

impl GrowthModel for MeanField {
    fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        Ok(process(self.sampler(map)?, seed))
    }

    fn prepare<'a>(&'a self, map: &'a BuiltMap) -> Result<Starter<'a>> {
        let sampler = self.sampler(map)?;
        Ok(Box::new(move |seed| Ok(process(sampler.clone(), seed))))
    }
}

/// The parameters are the edge preference ln((1 − ε)/ε), ξ at each level, and the drivers'
/// coefficients. β only multiplies them all, so it stays fixed.
impl Tunable for MeanField {
    fn parameters(&self) -> Vec<Parameter> {
        let levels = (1..).zip(&self.inhibition).map(|(level, &xi)| {
            Parameter::linear(format!("inhibition_{level}"), xi, xi.min(-2.0)..=xi.max(2.0))
        });
        let drivers = self
            .drivers
            .iter()
            .map(|each| driver::parameter(&each.name, each.coefficient, &each.layer));
        [Parameter::linear(
            "edge_preference",
            self.edge_preference,
            self.edge_preference.min(0.0)..=self.edge_preference.max(21.0),
        )]
        .into_iter()
        .chain(levels)
        .chain(drivers)
        .collect()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let (levels, found) = (self.inhibition.len(), values.len());
        let expected = 1 + levels + self.drivers.len();
        if found != expected {
            return Err(Error::WrongCount { what: "parameter values", expected, found });
        }
        let drivers = self.drivers.iter().zip(&values[1 + levels..]).map(|(each, &value)| {
            Ok(Driver { coefficient: driver::check_coefficient(value)?, ..each.clone() })
        });
        Ok(Self {
            edge_preference: check_edge_preference(values[0])?,
            drivers: drivers.collect::<Result<_>>()?,
            ..Self::new(self.selectivity, &values[1..=levels])?
        })
    }
}

impl Calibrate for MeanField {
    fn terms(&self, map: &BuiltMap) -> Result<Terms> {
        Terms::visited(self, map)
    }

    fn visit_terms(&self, map: &BuiltMap, visit: TermVisitor<'_>) -> Result<()> {
        visit(None, Array2::zeros(map.shape().dim()))?;
        let (beta, table) =
            (self.selectivity, SummedArea::new(&classes(map), |class| class == BUILT));
        let edge = table.window_counts(1).mapv_into(|count| beta * count.min(1.0));
        let levels = (1..=self.inhibition.len())
            .map(|level| Ok(table.window_counts(level) * (-beta * decay(level))));
        let drivers = self
            .drivers
            .iter()
            .map(|each| Ok(driver::values(&each.name, &each.layer, map)? * -beta));
        let mut layers = [Ok(edge)].into_iter().chain(levels).chain(drivers).enumerate();
        layers.try_for_each(|(parameter, layer): (usize, Result<_>)| visit(Some(parameter), layer?))
    }
}

/// The edge preference is stored in place of ε, from which it cannot be had back exactly.
#[cfg(feature = "serde")]
mod form {
    use std::sync::Arc;

    use serde::{Deserialize, Serialize};
    use urban_core::Grid;

    use super::{Driver, MeanField, check_edge_preference};
    use crate::{Error, Result};

    #[derive(Serialize, Deserialize)]
    #[serde(rename = "MeanField", deny_unknown_fields)]
    pub(super) struct MeanFieldForm {
        selectivity: f64,
        edge_preference: f64,
        inhibition: Vec<f64>,
        #[serde(default)]
        drivers: Vec<DriverForm>,
    }

    #[derive(Serialize, Deserialize)]
    #[serde(rename = "Driver", deny_unknown_fields)]
    struct DriverForm {
        name: String,
        layer: Grid<f64>,
        coefficient: f64,
    }

    impl From<MeanField> for MeanFieldForm {
        fn from(
            MeanField { selectivity, edge_preference, inhibition, drivers }: MeanField,
        ) -> Self {
            let drivers = drivers.into_iter().map(|Driver { name, layer, coefficient }| {
                DriverForm { name, layer: Arc::unwrap_or_clone(layer), coefficient }
            });
            Self { selectivity, edge_preference, inhibition, drivers: drivers.collect() }
        }
    }

    impl TryFrom<MeanFieldForm> for MeanField {
        type Error = Error;

        fn try_from(form: MeanFieldForm) -> Result<Self> {
            let edge_preference = check_edge_preference(form.edge_preference)?;
            let plain = Self { edge_preference, ..Self::new(form.selectivity, form.inhibition)? };
            form.drivers.into_iter().try_fold(plain, |model, driver| {
                model.with_driver(driver.name, driver.layer, driver.coefficient)
            })
        }
    }
}
