use std::borrow::Cow;

use ndarray::Array2;
use urban_core::support::check;
use urban_core::{BuiltMap, Calibrate, Grid, Length, Parameter, Result, Terms, Tunable};

use super::engine::{Moment, Threshold, percolates};
use super::smoothing::{Rivers, Smoothing, check_range, range_parameter};
use crate::Noise;

const NAME: &str = "the density model";

/// A [percolation model](crate#percolation) in which land is more likely to be built the more is
/// already built around it.
///
/// A cell's threshold p is its *local density*: the share of the land around it that is built, with
/// near cells counting more than far ones. The weights, called the *kernel* φ, fall as
/// exp(−distance / `range`). They sum to 1 over the offsets that fit the map, and everything beyond
/// the map counts as open. In the study's notation, p = 1_M ∗ φ (eq. 5). The density is worked out
/// anew in each step.
///
/// At its own pace, a step builds every cell whose noise η is below p. Growth stops for good once
/// there is no such cell, which may happen at once around a single built cell. For an exact demand,
/// a step builds the vacant cells of smallest η/p.
///
/// Densities under 10⁻⁹ of the largest are lost in rounding. They are extended from the nearest
/// cell above that level, falling at the kernel's rate. For a short range, a step takes time linear
/// in the number of cells, and a run takes about 20 bytes a cell.
///
/// Source: the [Montargis study](crate#sources).
///
/// ```
/// use urban_field::{BuiltMap, Demand, Density, GrowthModel, Length, Seed, Shape};
///
/// let village = BuiltMap::central_cell(Shape::square(100)?);
/// let history = Density::new(Length::Cells(3.0))?.grow(&village, Demand::cells(500), Seed::new(1))?;
/// assert_eq!(history.added_count(), 500);
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Density {
    range: Length,
    #[cfg_attr(feature = "serde", serde(rename = "water"))]
    rivers: Rivers,
    noise: Noise,
}

urban_core::checked_deserialize!(Density {
    range: Length,
    #[serde(default, rename = "water")]
    rivers: Rivers,
    noise: Noise,
});
percolates!(Density);

impl Density {
    /// A model in which a built cell's weight falls by a factor e (about 2.7) over each distance
    /// `range`, which is the paper's 1/c.
    ///
    /// # Errors
    /// If `range` is not from 10⁻³ to 10⁹.
    pub fn new(range: Length) -> Result<Self> {
        Self { range, ..Self::default() }.checked()
    }

    fn checked(self) -> Result<Self> {
        check_range(self.range).map(|_| self)
    }

    /// Counts the cells where `water` is true as built in the density (section 4.2), and never
    /// builds on them.
    #[must_use]
    pub fn with_water(self, water: Grid<bool>) -> Self {
        Self { rivers: Rivers::new(water), ..self }
    }

    /// The distance over which the kernel falls by a factor e.
    pub fn range(&self) -> Length {
        self.range
    }

    fn set_up(&self, map: &BuiltMap) -> Result<LocalDensity> {
        self.rivers.with_built(map, NAME)?;
        Ok(LocalDensity {
            smoothing: Smoothing::new(self.range, map)?,
            rivers: self.rivers.clone(),
        })
    }
}

impl Default for Density {
    /// A range of one cell, as in eq. 6.
    fn default() -> Self {
        Self { range: Length::Cells(1.0), rivers: Rivers::default(), noise: Noise::default() }
    }
}

struct LocalDensity {
    smoothing: Smoothing,
    rivers: Rivers,
}

impl Threshold for LocalDensity {
    fn log_values(&self, map: &BuiltMap, _: Moment) -> Result<Cow<'_, Array2<f64>>> {
        let density = self.smoothing.of_cells(&self.rivers.with_built(map, NAME)?)?;
        let mut log_density = self.smoothing.logarithm(density);
        self.rivers.bar(&mut log_density);
        Ok(Cow::Owned(log_density))
    }
}

impl Tunable for Density {
    fn parameters(&self) -> Vec<Parameter> {
        vec![range_parameter("range", self.range)]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [range] = check::values(values)?;
        Ok(Self { range: check_range(self.range.with_value(range))?, ..self.clone() })
    }
}

impl Calibrate for Density {
    fn terms(&self, map: &BuiltMap) -> Result<Terms> {
        self.log_threshold(map).map(Terms::new)
    }
}
