use std::borrow::Cow;

use ndarray::Array2;
use urban_core::support::check;
use urban_core::{BuiltMap, Calibrate, Length, Parameter, Result, Terms, Tunable};

use super::centre::{self, Centre};
use super::engine::{Moment, Threshold, percolates};
use super::smoothing::check_range;
use crate::Noise;

/// A [percolation model](crate#percolation) in which land is more likely to be built the nearer it
/// is to a centre.
///
/// The threshold of a cell at a distance r from the nearest [`Centre`] is p = exp(−λr) (eq. 3),
/// where λ is 1 / `range`. That is Clark's law, by which a city's density falls exponentially from
/// its centre. The threshold does not depend on what is built, so the model can start from an empty
/// map.
///
/// At its own pace, step t builds every cell whose noise η is below exp(−λr/t), so the town widens
/// with each step. For an exact demand, each step builds the vacant cells of smallest η/p. A step
/// takes time linear in the number of cells.
///
/// Source: Makse and others (1998), as the [Montargis study](crate#sources) gives it.
///
/// ```
/// use urban_field::{BuiltMap, Cell, Demand, Gradient, GrowthModel, Length, Seed, Shape};
///
/// let twin_towns = Gradient::new(Length::Cells(8.0))?.with_centres([Cell::new(30, 30), Cell::new(70, 80)]);
/// let history = twin_towns.grow(&BuiltMap::empty(Shape::square(100)?), Demand::cells(900), Seed::new(1))?;
/// assert_eq!(history.last().built_count(), 900);
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[doc(alias = "Makse", alias = "lambda")]
pub struct Gradient {
    range: Length,
    centres: Vec<Centre>,
    noise: Noise,
}

urban_core::checked_deserialize!(Gradient { range: Length, centres: Vec<Centre>, noise: Noise });
percolates!(Gradient);

impl Gradient {
    /// A model with one centre, at the [centroid](Centre::Centroid). The threshold falls by a
    /// factor e (about 2.7) over each distance `range`, which is the paper's 1/λ.
    ///
    /// # Errors
    /// If `range` is not from 10⁻³ to 10⁹.
    pub fn new(range: Length) -> Result<Self> {
        Self { range, ..Self::default() }.checked()
    }

    fn checked(self) -> Result<Self> {
        check_range(self.range).map(|_| self)
    }

    /// Replaces the centres. A run needs at least one, and all on the map.
    #[must_use]
    pub fn with_centres(self, centres: impl IntoIterator<Item = impl Into<Centre>>) -> Self {
        Self { centres: centres.into_iter().map(Into::into).collect(), ..self }
    }

    /// The distance over which the threshold falls by a factor e.
    pub fn range(&self) -> Length {
        self.range
    }

    /// The centres.
    pub fn centres(&self) -> &[Centre] {
        &self.centres
    }

    fn set_up(&self, map: &BuiltMap) -> Result<Radial> {
        Ok(Radial(centre::distances(&self.centres, map)? / -self.range.in_metres(map.cell_size())))
    }
}

impl Default for Gradient {
    /// A range of 10 cells.
    fn default() -> Self {
        Self {
            range: Length::Cells(10.0),
            centres: vec![Centre::Centroid],
            noise: Noise::default(),
        }
    }
}

/// −λr.
struct Radial(Array2<f64>);

impl Threshold for Radial {
    fn log_values(&self, _: &BuiltMap, moment: Moment) -> Result<Cow<'_, Array2<f64>>> {
        Ok(if moment.own_pace {
            Cow::Owned(&self.0 / moment.step as f64)
        } else {
            Cow::Borrowed(&self.0)
        })
    }
}

impl Tunable for Gradient {
    fn parameters(&self) -> Vec<Parameter> {
        let search =
            if matches!(self.range, Length::Cells(_)) { 1.0..=1000.0 } else { 30.0..=100_000.0 };
        vec![Parameter::logarithmic("range", self.range.value(), search).in_unit(self.range.unit())]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [range] = check::values(values)?;
        Self { range: self.range.with_value(range), ..self.clone() }.checked()
    }
}

impl Calibrate for Gradient {
    fn terms(&self, map: &BuiltMap) -> Result<Terms> {
        self.log_threshold(map).map(Terms::new)
    }
}
