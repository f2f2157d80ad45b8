use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::Array2;
use urban_core::support::check;
use urban_core::support::driver::{self, check_coefficient};
use urban_core::{BuiltMap, Error, Grid, Length, Parameter, Result, distance_transform};

use super::centre::{self, Centre};
use super::smoothing::{Smoothing, check_range};

const METRES_A_KILOMETRE: f64 = 1000.0;

/// One influence on a [`MultiFactor`](crate::MultiFactor) model, with the coefficient that sets its
/// strength.
///
/// There are two kinds. A density or a nearness is raised to the power of its coefficient, so a
/// positive coefficient draws growth towards built land. Every other factor is a cost x, such as a
/// distance or a slope. It multiplies the threshold by exp(−coefficient · x), so a positive
/// coefficient keeps growth away from where x is large.
///
/// ```
/// use urban_field::{Centre, Factor};
///
/// // The centre's pull halves from the sixth step on.
/// let centre = Factor::centres([Centre::Centroid], 0.8)?.changing_at(6, 0.4)?;
/// assert_eq!((centre.coefficient_at(5), centre.coefficient_at(6)), (0.8, 0.4));
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "form::FactorForm", try_from = "form::FactorForm")
)]
pub struct Factor {
    name: String,
    source: Source,
    coefficient: f64,
    /// Later coefficients, by the step from which they hold.
    changes: BTreeMap<usize, f64>,
}

#[derive(Clone, Debug, PartialEq)]
enum Source {
    Density { range: Length, background: f64 },
    Nearness,
    Centres(Vec<Centre>),
    DistanceTo(Arc<Grid<bool>>),
    Layer(Arc<Grid<f64>>),
}

impl Factor {
    fn new(name: impl Into<String>, source: Source, coefficient: f64) -> Result<Self> {
        Ok(Self {
            name: name.into(),
            source,
            coefficient: check_coefficient(coefficient)?,
            changes: BTreeMap::new(),
        })
    }

    /// The local density Δ at `range`, as in [`Density`](crate::Density), raised to `exponent` (eq.
    /// 6). The paper fixes the exponent at 1.
    ///
    /// # Errors
    /// If `range` is not from 10⁻³ to 10⁹, or `exponent` is not within ±10¹².
    pub fn density(range: Length, exponent: f64) -> Result<Self> {
        Self::density_above(range, 0.0, exponent)
    }

    /// The local density plus a constant `background`, raised to `exponent`. The background gives
    /// far land a small chance that does not fall further with distance, so that new settlements
    /// can appear away from the town.
    ///
    /// # Errors
    /// As for [`density`](Self::density), or if `background` is neither 0 nor from 10⁻⁹ to 1.
    pub fn density_above(range: Length, background: f64, exponent: f64) -> Result<Self> {
        check::that(
            "background",
            background,
            background == 0.0 || (1e-9..=1.0).contains(&background),
            "0, or from 1e-9 to 1",
        )?;
        Self::new(
            format!("density at {range}"),
            Source::Density { range: check_range(range)?, background },
            exponent,
        )
    }

    /// One over the distance in cells to the nearest built cell, raised to `exponent`.
    ///
    /// # Errors
    /// If `exponent` is not within ±10¹².
    pub fn nearness(exponent: f64) -> Result<Self> {
        Self::new("nearness to built land", Source::Nearness, exponent)
    }

    /// The distance to the nearest of `centres`, with a coefficient `per_kilometre` (λ₁).
    ///
    /// # Errors
    /// If the coefficient is not within ±10¹².
    pub fn centres(
        centres: impl IntoIterator<Item = impl Into<Centre>>,
        per_kilometre: f64,
    ) -> Result<Self> {
        Self::new(
            "centre",
            Source::Centres(centres.into_iter().map(Into::into).collect()),
            per_kilometre,
        )
    }

    /// The distance to the nearest cell where `river` is true, with λ₃ `per_kilometre`. To keep
    /// the river itself open, [exclude](BuiltMap::excluding) it from the map.
    ///
    /// # Errors
    /// If the coefficient is not within ±10¹².
    pub fn river(river: Grid<bool>, per_kilometre: f64) -> Result<Self> {
        Self::distance_to("river", river, per_kilometre)
    }

    /// The distance to the nearest cell where `features` is true: roads, stations, a coast.
    ///
    /// # Errors
    /// If the coefficient is not within ±10¹².
    pub fn distance_to(
        name: impl Into<String>,
        features: Grid<bool>,
        per_kilometre: f64,
    ) -> Result<Self> {
        Self::new(name, Source::DistanceTo(Arc::new(features)), per_kilometre)
    }

    /// A layer of the summed travel time from each cell to the rest of the town (A in eq. 7), with
    /// a coefficient `per_unit` of the layer (λ₂). The `urban-streets` crate makes such a layer
    /// from a street network.
    ///
    /// # Errors
    /// If the coefficient is not within ±10¹².
    pub fn accessibility(travel_time: Grid<f64>, per_unit: f64) -> Result<Self> {
        Self::driver("accessibility", travel_time, per_unit)
    }

    /// Any other layer, such as slope, with a coefficient `per_unit` of it. Where it has no value
    /// inside the study area, its mean over that area stands in.
    ///
    /// # Errors
    /// If the coefficient is not within ±10¹².
    pub fn driver(name: impl Into<String>, layer: Grid<f64>, per_unit: f64) -> Result<Self> {
        Self::new(name, Source::Layer(Arc::new(layer)), per_unit)
    }

    /// Starts a new period: from `step` on, the coefficient is `coefficient`.
    ///
    /// # Errors
    /// If `step` is below 2, or the coefficient is not within ±10¹².
    pub fn changing_at(mut self, step: usize, coefficient: f64) -> Result<Self> {
        self.changes.insert(
            check::at_least("the step of a change", step, 2)?,
            check_coefficient(coefficient)?,
        );
        Ok(self)
    }

    /// The factor's name, which is also its parameter's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The coefficient in `step`, counted from 1.
    pub fn coefficient_at(&self, step: usize) -> f64 {
        self.changes.range(..=step).next_back().map_or(self.coefficient, |(_, &later)| later)
    }

    #[cfg(feature = "lots")]
    pub(crate) fn steps_of_change(&self) -> impl Iterator<Item = usize> {
        self.changes.keys().copied()
    }

    #[cfg(feature = "lots")]
    pub(super) fn fix_centroid(&mut self, map: &BuiltMap) {
        if let Source::Centres(centres) = &mut self.source {
            for centre in centres.iter_mut().filter(|centre| **centre == Centre::Centroid) {
                *centre = Centre::Cell(centre::centroid(map));
            }
        }
    }

    pub(super) fn with_first_coefficient(&self, coefficient: f64) -> Result<Self> {
        Ok(Self { coefficient: check_coefficient(coefficient)?, ..self.clone() })
    }

    pub(super) fn parameter(&self) -> Parameter {
        let (search, unit) = match &self.source {
            Source::Density { .. } | Source::Nearness => (0.0..=3.0, ""),
            Source::Centres(_) | Source::DistanceTo(_) => (-5.0..=5.0, "per km"),
            Source::Layer(layer) => return driver::parameter(&self.name, self.coefficient, layer),
        };
        Parameter::linear(&self.name, self.coefficient, search).in_unit(unit)
    }

    pub(super) fn set_up(&self, map: &BuiltMap) -> Result<Effect> {
        let unusable =
            |reason: &str| Error::BadLayer { name: self.name.clone(), reason: reason.into() };
        let cost = match &self.source {
            &Source::Density { range, background } => {
                return Ok(Effect::Density { smoothing: Smoothing::new(range, map)?, background });
            }
            Source::Nearness => return Ok(Effect::Nearness),
            Source::Centres(centres) => centre::distances(centres, map)? / METRES_A_KILOMETRE,
            Source::DistanceTo(features) => {
                map.frame().check_same(features.frame())?;
                let marks = Grid::from_fn(map.frame(), |cell| features.get(cell) == Some(&true));
                let metres = distance_transform(marks.values(), map.cell_size());
                metres.ok_or_else(|| unusable("it marks no cell"))? / METRES_A_KILOMETRE
            }
            Source::Layer(layer) => driver::values(&self.name, layer, map)?,
        };
        Ok(Effect::Fixed(-cost))
    }
}

/// What one unit of a factor's coefficient adds to ln p.
pub(super) enum Effect {
    Fixed(Array2<f64>),
    Density { smoothing: Smoothing, background: f64 },
    Nearness,
}

/// A factor is stored as the arguments of its constructor, and read back through that.
#[cfg(feature = "serde")]
mod form {
    use std::sync::Arc;

    use serde::{Deserialize, Serialize};
    use urban_core::support::check;
    use urban_core::{Error, Grid, Length, Result};

    use super::{Centre, Factor, Source};

    #[derive(Serialize, Deserialize)]
    #[serde(rename = "Factor", deny_unknown_fields)]
    pub(super) struct FactorForm {
        kind: Kind,
        coefficient: f64,
        #[serde(default)]
        changes: Vec<Change>,
    }

    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "snake_case", deny_unknown_fields)]
    enum Kind {
        Density { range: Length, background: f64 },
        Nearness,
        Centres(Vec<Centre>),
        DistanceTo { name: String, features: Grid<bool> },
        Driver { name: String, layer: Grid<f64> },
    }

    #[derive(Serialize, Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Change {
        step: usize,
        coefficient: f64,
    }

    impl From<Factor> for FactorForm {
        fn from(Factor { name, source, coefficient, changes }: Factor) -> Self {
            let kind = match source {
                Source::Density { range, background } => Kind::Density { range, background },
                Source::Nearness => Kind::Nearness,
                Source::Centres(centres) => Kind::Centres(centres),
                Source::DistanceTo(features) => {
                    Kind::DistanceTo { name, features: Arc::unwrap_or_clone(features) }
                }
                Source::Layer(layer) => Kind::Driver { name, layer: Arc::unwrap_or_clone(layer) },
            };
            let changes =
                changes.into_iter().map(|(step, coefficient)| Change { step, coefficient });
            Self { kind, coefficient, changes: changes.collect() }
        }
    }

    impl TryFrom<FactorForm> for Factor {
        type Error = Error;

        fn try_from(FactorForm { kind, coefficient, changes }: FactorForm) -> Result<Self> {
            let first = match kind {
                Kind::Density { range, background } => {
                    Self::density_above(range, background, coefficient)
                }
                Kind::Nearness => Self::nearness(coefficient),
                Kind::Centres(centres) => Self::centres(centres, coefficient),
                Kind::DistanceTo { name, features } => {
                    Self::distance_to(name, features, coefficient)
                }
                Kind::Driver { name, layer } => Self::driver(name, layer, coefficient),
            }?;
            changes.into_iter().try_fold(first, |factor, Change { step, coefficient }| {
                let is_new = !factor.changes.contains_key(&step);
                check::that("the step of a change", step as f64, is_new, "given only once")?;
                factor.changing_at(step, coefficient)
            })
        }
    }
}
