use urban_core::support::memory;
use urban_core::{Grid, Seed, Shape};
use urban_field::{CorrelatedField, FieldSampler};
use urban_io::Content;

use super::cells::BYTES_A_CELL;
use crate::{Outputs, Product, Result};

/// One draw of a correlated field. See [`sample_field`].
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct FieldSample {
    /// The values, which have a mean of 0 and a variance of 1 over many draws.
    pub values: Grid<f32>,
    /// The share of the spectrum that had to be dropped. It is 0 where the draw is exact.
    pub clipped_mass: f64,
}

/// Draws a correlated field. [`Product::Main`] is a raster or a picture of it.
///
/// # Errors
/// As for [`CorrelatedField::sampler`], or if an output cannot be written.
///
/// ```
/// use urban_core::{Seed, Shape};
/// use urban_field::CorrelatedField;
/// use urban_study::{Outputs, sample_field};
///
/// let field = CorrelatedField::new(1.0)?;
/// let sample = sample_field(&field, Shape::square(64)?, &Outputs::none(), Seed::new(1))?;
/// assert_eq!(sample.values.valid_count(), 64 * 64);
/// # Ok::<(), urban_study::Error>(())
/// ```
pub fn sample_field(
    field: &CorrelatedField,
    shape: Shape,
    outputs: &Outputs<'_>,
    seed: Seed,
) -> Result<FieldSample> {
    sample(|| field.sampler(shape), shape, outputs, seed)
}

/// [`sample_field`] with the [fast sampler](CorrelatedField::fast_sampler).
///
/// # Errors
/// As for [`sample_field`].
///
/// ```
/// # use urban_core::{Seed, Shape};
/// # use urban_field::CorrelatedField;
/// # use urban_study::{Outputs, sample_field_fast};
/// let sample = sample_field_fast(&CorrelatedField::new(1.0)?, Shape::square(1000)?, &Outputs::none(), Seed::new(1))?;
/// assert_eq!(sample.values.valid_count(), 1_000_000);
/// # Ok::<(), urban_study::Error>(())
/// ```
pub fn sample_field_fast(
    field: &CorrelatedField,
    shape: Shape,
    outputs: &Outputs<'_>,
    seed: Seed,
) -> Result<FieldSample> {
    sample(|| field.fast_sampler(shape), shape, outputs, seed)
}

fn sample(
    prepare: impl FnOnce() -> urban_core::Result<FieldSampler>,
    shape: Shape,
    outputs: &Outputs<'_>,
    seed: Seed,
) -> Result<FieldSample> {
    let desk = outputs.desk("field", &[], Some(seed)).making(&[(Product::Main, Content::Layer)])?;
    memory::check(shape.cell_count(), BYTES_A_CELL)?;
    let sampler = prepare()?;
    let values = sampler.sample(seed);
    desk.each(Product::Main, |writer, path| writer.layer(path, &values))?;
    Ok(FieldSample { values, clipped_mass: sampler.clipped_mass() })
}
