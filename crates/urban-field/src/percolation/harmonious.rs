use std::borrow::Cow;

use ndarray::{Array2, Zip};
use urban_core::support::{check, parallel};
use urban_core::{
    BuiltMap, Calibrate, Demand, Error, Grid, GrowthModel, History, Land, Length, Observer,
    Parameter, Result, Seed, Terms, Tunable, Unobserved,
};

use super::engine::{Moment, Threshold, percolates};
use super::smoothing::{Rivers, Smoothing, check_range, range_parameter};
use crate::Noise;

/// The equation is solved until no cell is off by more than this share of the largest density.
const TOLERANCE: f64 = 1e-13;
/// A likelihood is tried at many values, and needs far less.
const FITTING_TOLERANCE: f64 = 1e-4;

/// A [percolation model](crate#percolation) in which land is built where it is expected to become
/// dense.
///
/// The [`Density`](crate::Density) model looks only at what is built. This one also counts the
/// growth that is likely to follow, and the growth that follows from that. The parameter `time`,
/// written t, says how far it looks ahead. At t = 0 the threshold is the plain local density p₀,
/// and as t nears 1 it reaches ever further from the town.
///
/// Exactly, the threshold is ρ = (I − tT)⁻¹p₀ (section 3.2), where Tρ = (1_vacant · ρ) ∗ φ is the
/// local density of ρ on the vacant land. It is always worked out from the starting map. It rises
/// with t, but stays below the paper's limit of 1, because some is lost at the map's edges and to
/// nodata and excluded land.
///
/// At the model's own pace, t rises to `time` in equal steps, and each step builds every cell whose
/// noise η is below ρ. For an exact demand, t is `time` throughout, and each step builds the vacant
/// cells of smallest η/ρ. The model can also [run backward](Self::rewind), to guess at a town's
/// past.
///
/// ρ is found by conjugate gradients, which smooth the map about 15/√(1 − t) times at most.
///
/// Source: the [Montargis study](crate#sources).
///
/// ```
/// use urban_field::{BuiltMap, Demand, GrowthModel, Harmonious, Length, Seed, Shape};
///
/// let model = Harmonious::new(Length::Cells(2.0), 0.3)?;
/// let village = BuiltMap::central_cell(Shape::square(64)?);
/// let today = model.grow(&village, Demand::cells(400), Seed::new(1))?;
///
/// let past = model.rewind(today.last(), Demand::cells(100), Seed::new(2))?;
/// assert_eq!(past.start().built_count(), 301);
/// assert_eq!(past.last(), today.last());
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Harmonious {
    range: Length,
    time: f64,
    #[cfg_attr(feature = "serde", serde(rename = "water"))]
    rivers: Rivers,
    noise: Noise,
}

urban_core::checked_deserialize!(Harmonious {
    range: Length,
    time: f64,
    #[serde(default, rename = "water")]
    rivers: Rivers,
    noise: Noise,
});
percolates!(Harmonious);

impl Harmonious {
    /// A model with the `range` of [`Density::new`](crate::Density::new), which looks ahead by
    /// `time` (t).
    ///
    /// # Errors
    /// If `range` is not from 10⁻³ to 10⁹, or `time` is not at least 0 and below 1.
    pub fn new(range: Length, time: f64) -> Result<Self> {
        Self { range, time, ..Self::default() }.checked()
    }

    fn checked(self) -> Result<Self> {
        check::that("time", self.time, (0.0..1.0).contains(&self.time), "at least 0 and below 1")?;
        check_range(self.range).map(|_| self)
    }

    /// Counts the cells where `water` is true as built in the density (section 4.2), and never
    /// builds on them or clears them.
    #[must_use]
    pub fn with_water(self, water: Grid<bool>) -> Self {
        Self { rivers: Rivers::new(water), ..self }
    }

    /// The distance over which the kernel falls by a factor e.
    pub fn range(&self) -> Length {
        self.range
    }

    /// How far the model looks ahead: the paper's t.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// Runs the model backward: open land grows into the town by the same rule, and `demand`
    /// counts the cells cleared. The history runs from that past to `map`.
    ///
    /// # Errors
    /// If the demand exceeds the built cells, or the map has no open land.
    #[doc(alias = "backward")]
    pub fn rewind(&self, map: &BuiltMap, demand: Demand, seed: Seed) -> Result<History> {
        self.rewind_observed(map, demand, seed, &Unobserved)
    }

    /// [`rewind`](Self::rewind), reporting to `observer`.
    ///
    /// # Errors
    /// As for `rewind`, or if the observer cancels.
    pub fn rewind_observed(
        &self,
        map: &BuiltMap,
        demand: Demand,
        seed: Seed,
        observer: &dyn Observer,
    ) -> Result<History> {
        let dual = self.complement(map)?;
        if let Some(cells) = demand.cell_count() {
            check::count("the number of cells to clear", cells, 0..=dual.vacant_count())?;
        }
        check::at_least("the number of open cells", dual.built_count(), 1)?;
        let model = Self { rivers: Rivers::default(), ..self.clone() };
        let clearing = model.run(&dual, demand, seed)?.observed_by(observer).complete()?;

        let past = BuiltMap::from_fn(map.frame(), |cell| {
            match (dual.get(cell), clearing.last().get(cell)) {
                (Land::Vacant, Land::Built) => Land::Vacant,
                _ => map.get(cell),
            }
        })?;
        let mut history = History::new(past);
        for step in (1..=clearing.step_count()).rev() {
            history.push_step(clearing.added_in(step).rev())?;
        }
        Ok(history)
    }

    /// The map with built and open land swapped. Rivers are neither.
    fn complement(&self, map: &BuiltMap) -> Result<BuiltMap> {
        let dry = self
            .rivers
            .exclude_from(map.map(|land| if land == Land::NoData { land } else { Land::Vacant }))?;
        BuiltMap::from_fn(map.frame(), |cell| match (dry.get(cell), map.get(cell)) {
            (Land::Vacant, Land::Built) => Land::Vacant,
            (Land::Vacant, _) => Land::Built,
            (neither, _) => neither,
        })
    }

    fn set_up(&self, map: &BuiltMap) -> Result<Anticipation> {
        let equation = self.equation(map, TOLERANCE)?;
        Ok(Anticipation { at_end: equation.log_solution(self.time)?, time: self.time, equation })
    }

    fn equation(&self, map: &BuiltMap, tolerance: f64) -> Result<Equation> {
        let sources = self.rivers.with_built(map, "the harmonious model")?;
        let smoothing = Smoothing::new(self.range, map)?;
        Ok(Equation {
            tolerance,
            density: smoothing.of_cells(&sources)?,
            vacant: Zip::from(map.land())
                .and(&sources)
                .map_collect(|&land, &source| land == Land::Vacant && !source),
            smoothing,
            rivers: self.rivers.clone(),
        })
    }
}

impl Default for Harmonious {
    /// A range of one cell, and the last time shown for Montargis, t = 0.03.
    fn default() -> Self {
        Self {
            range: Length::Cells(1.0),
            time: 0.03,
            rivers: Rivers::default(),
            noise: Noise::default(),
        }
    }
}

struct Anticipation {
    equation: Equation,
    time: f64,
    at_end: Array2<f64>,
}

impl Threshold for Anticipation {
    fn log_values(&self, _: &BuiltMap, moment: Moment) -> Result<Cow<'_, Array2<f64>>> {
        if !moment.own_pace || moment.step == moment.step_count {
            return Ok(Cow::Borrowed(&self.at_end));
        }
        self.equation
            .log_solution(self.time * moment.step as f64 / moment.step_count as f64)
            .map(Cow::Owned)
    }
}

/// ρ = p₀ + tTρ.
struct Equation {
    tolerance: f64,
    density: Array2<f64>,
    vacant: Array2<bool>,
    smoothing: Smoothing,
    rivers: Rivers,
}

impl Equation {
    fn log_solution(&self, time: f64) -> Result<Array2<f64>> {
        let expected = self.smoothing.of_values(self.solve_on_vacant(time)?.view())?;
        let mut log_threshold = self.smoothing.logarithm(expected * time + &self.density);
        self.rivers.bar(&mut log_threshold);
        Ok(log_threshold)
    }

    /// On the vacant cells alone I − tT is symmetric and positive definite.
    fn solve_on_vacant(&self, time: f64) -> Result<Array2<f64>> {
        let dot = |a: &Array2<f64>, b: &Array2<f64>| {
            Zip::from(a).and(b).fold(0.0, |sum, a, b| sum + a * b)
        };
        let largest =
            |values: &Array2<f64>| values.fold(0.0, |most: f64, value| most.max(value.abs()));
        let tolerance = self.tolerance * largest(&self.density);

        let mut solution = Array2::zeros(self.density.dim());
        let mut residual = Zip::from(&self.density)
            .and(&self.vacant)
            .map_collect(|&p, &vacant| if vacant { p } else { 0.0 });
        let mut direction = residual.clone();
        let mut norm = dot(&residual, &residual);
        for _ in 0..(100.0 / (1.0 - time).sqrt()).min(1e5) as usize {
            if largest(&residual) <= tolerance {
                return Ok(solution);
            }
            let mut image = self.smoothing.of_values(direction.view())?;
            Zip::from(&mut image).and(&direction).and(&self.vacant).for_each(
                |image, &direction, &vacant| {
                    *image = if vacant { direction - time * *image } else { 0.0 };
                },
            );
            let stride = norm / dot(&direction, &image);
            let sums = [(&mut solution, stride, &direction), (&mut residual, -stride, &image)];
            parallel::map(sums, |(sum, factor, term)| sum.scaled_add(factor, term));
            let previous = std::mem::replace(&mut norm, dot(&residual, &residual));
            direction = direction * (norm / previous) + &residual;
        }
        Err(Error::OutOfRange {
            name: "time",
            value: time,
            allowed: "further from 1 for the threshold to be found on this map".into(),
        })
    }
}

impl Tunable for Harmonious {
    fn parameters(&self) -> Vec<Parameter> {
        vec![range_parameter("range", self.range), Parameter::linear("time", self.time, 0.0..=0.95)]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [range, time] = check::values(values)?;
        Ok(Self {
            rivers: self.rivers.clone(),
            noise: self.noise,
            ..Self::new(self.range.with_value(range), time)?
        })
    }
}

/// Range and time trade off: a history tells range / √(1 − t), and hardly either alone.
impl Calibrate for Harmonious {
    fn terms(&self, map: &BuiltMap) -> Result<Terms> {
        self.equation(map, FITTING_TOLERANCE)?.log_solution(self.time).map(Terms::new)
    }
}
