use std::f64::consts::FRAC_1_SQRT_2;

use ndarray::Array2;
use urban_core::support::parallel;
use urban_core::{BuiltMap, Grid, Land, Result, Seed};

use super::{CorrelatedField, FieldSampler};

/// How a [`Noise`] turns the values Y of its Gaussian field into numbers η between 0 and 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Marginal {
    /// η is the standard normal distribution function Φ of Y, as in the study. It is uniform over
    /// many maps, but not within one: at a small α, one map's η is nearly flat at a random level,
    /// and growth nearly follows the threshold.
    #[default]
    Normal,
    /// η is (rank − ½) / n, where the map's n valid cells are ranked by Y. It is uniform within
    /// each map, whatever α is.
    Ranks,
}

/// The random part of a [percolation model](crate#percolation).
///
/// It gives each cell a number η between 0 and 1, and cells with a small η are built first. The
/// numbers come from a [`CorrelatedField`], whose exponent α sets the size of the patches.
///
/// By default α is 0.6, the marginal is [`Marginal::Normal`], and a cell keeps its η for the whole
/// run. The Montargis study chose α = 0.001.
///
/// ```
/// use urban_field::{BuiltMap, CorrelatedField, Marginal, Noise, Seed, Shape};
///
/// let noise = Noise::new(CorrelatedField::new(0.001)?).with_marginal(Marginal::Ranks);
/// let eta = noise.sample(&BuiltMap::empty(Shape::square(10)?), Seed::new(1))?;
/// assert_eq!(eta.iter().flatten().filter(|&&eta| eta < 0.25).count(), 25);
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[doc(alias = "eta")]
pub struct Noise {
    field: CorrelatedField,
    marginal: Marginal,
    redrawn: bool,
}

impl Noise {
    /// Noise that is made from `field` by [`Marginal::Normal`], and drawn once for the whole run.
    pub fn new(field: CorrelatedField) -> Self {
        Self { field, ..Self::default() }
    }

    /// Sets how the field becomes uniform.
    #[must_use]
    pub fn with_marginal(self, marginal: Marginal) -> Self {
        Self { marginal, ..self }
    }

    /// Sets whether each step draws a new η. The paper keeps one.
    #[must_use]
    pub fn with_redraw(self, each_step: bool) -> Self {
        Self { redrawn: each_step, ..self }
    }

    /// The Gaussian field.
    pub fn field(self) -> CorrelatedField {
        self.field
    }

    /// How the field becomes uniform.
    pub fn marginal(self) -> Marginal {
        self.marginal
    }

    /// Whether each step draws a new η.
    pub fn redraws(self) -> bool {
        self.redrawn
    }

    /// The η with which a percolation model starts on `map` when it is given `seed`.
    ///
    /// # Errors
    /// As for [`CorrelatedField::sample`].
    pub fn sample(self, map: &BuiltMap, seed: Seed) -> Result<Grid<f32>> {
        map.layer(NoiseSource::new(self, map)?.log_noise(map, seed, 1).mapv_into(f32::exp))
    }
}

/// A [`Noise`] set up for one grid.
pub(crate) struct NoiseSource {
    pub(crate) noise: Noise,
    sampler: FieldSampler,
}

impl NoiseSource {
    pub(crate) fn new(noise: Noise, map: &BuiltMap) -> Result<Self> {
        Ok(Self { noise, sampler: noise.field.sampler(map.frame())? })
    }

    /// ln η for `step`, counted from 1.
    pub(crate) fn log_noise(&self, map: &BuiltMap, seed: Seed, step: usize) -> Array2<f32> {
        let draw = if self.noise.redrawn { step } else { 1 };
        let mut values = self.sampler.sample(seed.named("noise").child(draw)).into_values();
        match self.noise.marginal {
            Marginal::Normal => {
                parallel::map(values.outer_iter_mut(), |mut row| row.mapv_inplace(log_normal_cdf));
            }
            Marginal::Ranks => log_ranks(values.as_slice_mut().unwrap_or_default(), map.as_slice()),
        }
        values
    }
}

fn log_normal_cdf(value: f32) -> f32 {
    (0.5 * libm::erfc(-f64::from(value) * FRAC_1_SQRT_2)).ln() as f32
}

fn log_ranks(values: &mut [f32], land: &[Land]) {
    // The value's bits, made to sort as numbers do, above the cell's index.
    let key = |index: usize| {
        let bits = values[index].to_bits();
        let ordered = if values[index].is_sign_negative() { !bits } else { bits | 1 << 31 };
        u64::from(ordered) << 32 | index as u64
    };
    let mut keys: Vec<u64> =
        (0..values.len()).filter(|&index| land[index] != Land::NoData).map(key).collect();
    keys.sort_unstable();
    for (rank, &key) in keys.iter().enumerate() {
        values[key as u32 as usize] = ((rank as f64 + 0.5) / keys.len() as f64).ln() as f32;
    }
}
