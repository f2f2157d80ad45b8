use std::borrow::Cow;

use ndarray::{Array2, Zip};
use urban_core::support::check;
use urban_core::{
    BuiltMap, Calibrate, Error, Grid, Land, Length, Parameter, Result, TermVisitor, Terms, Tunable,
    distance_transform,
};

use super::engine::{Moment, Threshold, percolates};
use super::factor::{Effect, Factor};
use super::smoothing::Rivers;
use crate::Noise;

const NAME: &str = "a factor of density or nearness";

/// A [percolation model](crate#percolation) that weighs several influences, such as density, a
/// centre, a river and slope.
///
/// Each influence is a [`Factor`] with its own coefficient, and a cell's threshold p is the product
/// of the factors. Use this model to fit a real town with layers of your own;
/// [`multi_scale`](Self::multi_scale) is a good start.
///
/// With the study's four factors the threshold is p = Δ · exp(−λ₁|z − z₀| − λ₂A − λ₃d(z, R)) / C
/// (eq. 8). Here Δ is the local density, |z − z₀| the distance to the centre, A the summed travel
/// time to the rest of the town, and d(z, R) the distance to the river. The λ are their
/// coefficients, and the *normaliser* C scales the whole.
///
/// For an exact demand, each step builds the vacant cells of smallest η/p, where η is the noise, so
/// C does not matter. At the model's own pace, a step builds every cell whose η is below p. Unless
/// you set C, it is then the largest value that the exponential takes in the study area. A step
/// smooths the map once for each factor of density.
///
/// Source: the [Montargis study](crate#sources).
///
/// ```
/// use urban_field::{BuiltMap, Centre, Demand, Factor, Grid, GrowthModel, Length, MultiFactor, Seed, Shape};
///
/// let village = BuiltMap::central_cell(Shape::square(80)?);
/// let river = Grid::from_fn(village.frame(), |cell| cell.col == 45);
/// let model = MultiFactor::new(Length::Cells(3.0))?
///     .with_factor(Factor::centres([Centre::Centroid], 20.0)?)
///     .with_factor(Factor::river(river.clone(), 300.0)?);
/// let history = model.grow(&village.excluding(&river)?, Demand::cells(400), Seed::new(1))?;
/// assert!(history.added().all(|cell| cell.col != 45));
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MultiFactor {
    factors: Vec<Factor>,
    normaliser: Option<f64>,
    #[cfg_attr(feature = "serde", serde(rename = "water"))]
    rivers: Rivers,
    noise: Noise,
}

urban_core::checked_deserialize!(MultiFactor {
    factors: Vec<Factor>,
    normaliser: Option<f64>,
    #[serde(default, rename = "water")]
    rivers: Rivers,
    noise: Noise,
});
percolates!(MultiFactor);

impl MultiFactor {
    /// The local density at `range` as the only factor so far.
    ///
    /// # Errors
    /// If `range` is not from 10⁻³ to 10⁹.
    pub fn new(range: Length) -> Result<Self> {
        Ok(Self::from_factors([Factor::density(range, 1.0)?]))
    }

    /// These factors and no others.
    pub fn from_factors(factors: impl IntoIterator<Item = Factor>) -> Self {
        let factors = factors.into_iter().collect();
        Self { factors, normaliser: None, rivers: Rivers::default(), noise: Noise::default() }
    }

    /// A flexible start for fitting to a real history: nearness to built land, and densities at
    /// ranges of 0.5, 1, 3, 9 and 27 cells above a background of 10⁻⁴. Add your drivers to it.
    pub fn multi_scale() -> Self {
        let densities = [0.5, 1.0, 3.0, 9.0, 27.0]
            .map(|cells| Factor::density_above(Length::Cells(cells), 1e-4, 0.2));
        Self::from_factors(
            [Factor::nearness(1.0)]
                .into_iter()
                .chain(densities)
                .map(|factor| factor.expect("the values are in range")),
        )
    }

    /// Adds a factor.
    #[must_use]
    pub fn with_factor(mut self, factor: Factor) -> Self {
        self.factors.push(factor);
        self
    }

    /// Sets the normaliser C, by which every threshold is divided. It matters only at the model's
    /// own pace, where a larger one builds less.
    ///
    /// # Errors
    /// If it is not positive.
    pub fn with_normaliser(self, normaliser: f64) -> Result<Self> {
        Self { normaliser: Some(normaliser), ..self }.checked()
    }

    fn checked(self) -> Result<Self> {
        self.normaliser.map(|normaliser| check::positive("normaliser", normaliser)).transpose()?;
        Ok(self)
    }

    /// Counts the cells where `water` is true as built in the densities (section 4.2), and never
    /// builds on them.
    #[must_use]
    pub fn with_water(self, water: Grid<bool>) -> Self {
        Self { rivers: Rivers::new(water), ..self }
    }

    /// The factors, in the order of their parameters.
    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    /// The model in which the town's centroid is that of `map`, whatever map it runs on.
    #[cfg(feature = "lots")]
    pub(crate) fn with_centroid_of(mut self, map: &BuiltMap) -> Self {
        self.factors.iter_mut().for_each(|factor| factor.fix_centroid(map));
        self
    }

    fn set_up(&self, map: &BuiltMap) -> Result<Product<'_>> {
        let effects =
            self.factors.iter().map(|factor| factor.set_up(map)).collect::<Result<Vec<_>>>()?;
        let needs_built = effects.iter().any(|effect| !matches!(effect, Effect::Fixed(_)));
        match self.rivers.with_built(map, NAME) {
            Ok(_) => {}
            Err(Error::NothingBuilt { .. }) if !needs_built => {}
            Err(error) => return Err(error),
        }
        Ok(Product { model: self, effects })
    }

    /// The normaliser C, if it was set.
    pub fn normaliser(&self) -> Option<f64> {
        self.normaliser
    }
}

struct Product<'a> {
    model: &'a MultiFactor,
    effects: Vec<Effect>,
}

impl Product<'_> {
    fn layer<'a>(&self, effect: &'a Effect, map: &BuiltMap) -> Result<Cow<'a, Array2<f64>>> {
        Ok(match effect {
            Effect::Fixed(layer) => Cow::Borrowed(layer),
            Effect::Density { smoothing, background } => {
                let density = smoothing.of_cells(&self.model.rivers.with_built(map, NAME)?)?;
                Cow::Owned(if *background > 0.0 {
                    density.mapv_into(|density| (density + background).ln())
                } else {
                    smoothing.logarithm(density)
                })
            }
            Effect::Nearness => {
                let distances =
                    distance_transform(map.built().view(), map.cell_size().normalised())
                        .ok_or(Error::NothingBuilt { model: NAME })?;
                Cow::Owned(distances.mapv_into(|cells| if cells > 0.0 { -cells.ln() } else { 0.0 }))
            }
        })
    }
}

impl Threshold for Product<'_> {
    fn log_values(&self, map: &BuiltMap, moment: Moment) -> Result<Cow<'_, Array2<f64>>> {
        let factors = self
            .model
            .factors
            .iter()
            .map(|factor| factor.coefficient_at(moment.step))
            .zip(&self.effects);
        let (fixed, moving): (Vec<_>, Vec<_>) =
            factors.partition(|(_, effect)| matches!(effect, Effect::Fixed(_)));
        let add = |sum: &mut Array2<f64>, factors: Vec<(f64, &Effect)>| {
            factors.into_iter().filter(|&(coefficient, _)| coefficient != 0.0).try_for_each(
                |(coefficient, effect)| {
                    self.layer(effect, map).map(|layer| sum.scaled_add(coefficient, &*layer))
                },
            )
        };

        let mut sum = Array2::zeros(map.shape().dim());
        add(&mut sum, fixed)?;
        if moment.own_pace {
            let largest = Zip::from(&sum).and(map.land()).fold(f64::MIN, |most, &log, &land| {
                if land == Land::NoData { most } else { most.max(log) }
            });
            sum -= self.model.normaliser.map_or(largest, f64::ln);
        }
        add(&mut sum, moving)?;
        self.model.rivers.bar(&mut sum);
        Ok(Cow::Owned(sum))
    }
}

/// The parameters are the factors' first coefficients.
impl Tunable for MultiFactor {
    fn parameters(&self) -> Vec<Parameter> {
        let numbered = |(index, factor): (usize, &Factor)| {
            let mut parameter = factor.parameter();
            let earlier =
                self.factors[..index].iter().filter(|other| other.name() == factor.name()).count();
            if earlier > 0 {
                parameter.name = format!("{} ({})", parameter.name, earlier + 1);
            }
            parameter
        };
        self.factors.iter().enumerate().map(numbered).collect()
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let (expected, found) = (self.factors.len(), values.len());
        if expected != found {
            return Err(Error::WrongCount { what: "parameter values", expected, found });
        }
        let factors = self
            .factors
            .iter()
            .zip(values)
            .map(|(factor, &value)| factor.with_first_coefficient(value));
        Ok(Self { factors: factors.collect::<Result<_>>()?, ..self.clone() })
    }
}

impl Calibrate for MultiFactor {
    fn terms(&self, map: &BuiltMap) -> Result<Terms> {
        Terms::visited(self, map)
    }

    fn visit_terms(&self, map: &BuiltMap, visit: TermVisitor<'_>) -> Result<()> {
        let product = self.set_up(map)?;
        let mut offset = Array2::zeros(map.shape().dim());
        self.rivers.bar(&mut offset);
        visit(None, offset)?;
        product.effects.iter().enumerate().try_for_each(|(parameter, effect)| {
            visit(Some(parameter), product.layer(effect, map)?.into_owned())
        })
    }
}
