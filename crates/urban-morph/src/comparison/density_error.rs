use ndarray::Zip;
use urban_core::support::check;
use urban_core::{BuiltMap, Convolution, Error, Grid, Land, Length, Result};

/// The kernel is cut at this many ranges, beyond which lies 10⁻¹² of its mass.
const REACH_IN_RANGES: f64 = 32.0;

/// How far two maps differ in local density: a comparison that forgives a near miss.
///
/// A cell's local density is a sum over the built cells around it, in which nearer ones count for
/// more. The cell's error τ is the gap between its densities in the two maps, divided by the
/// largest density that either map has anywhere. The measure comes from section 5.4 of the study of
/// Montargis, whose own simulation had a largest τ of 0.25, a mean of 0.031 and a mean square of
/// 0.003.
///
/// It serialises without its `map`. The `WithMaps` wrapper stores it whole.
///
/// ```
/// use urban_morph::{BuiltMap, DensityError, Length, Shape};
///
/// let (town, field) = (BuiltMap::central_cell(Shape::square(9)?), BuiltMap::empty(Shape::square(9)?));
/// assert_eq!(DensityError::of(&town, &town, Length::Cells(1.0))?.max, 0.0);
/// assert_eq!(DensityError::of(&town, &field, Length::Cells(1.0))?.max, 1.0);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[doc(alias = "tau")]
#[non_exhaustive]
pub struct DensityError {
    /// The largest τ.
    pub max: f64,
    /// The mean of τ over the study area.
    pub mean: f64,
    /// The mean of τ².
    pub mean_squared: f64,
    /// τ of each cell; 0 everywhere if both maps are empty.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub map: Grid<f64>,
}

impl DensityError {
    /// Compares densities whose kernel is exp(−d / `range`); the paper's range is one cell. A cell
    /// that is nodata in either map is left out of both.
    ///
    /// # Errors
    /// If the maps lie on different grids, share no valid cell, or `range` is not positive.
    pub fn of(real: &BuiltMap, simulated: &BuiltMap, range: Length) -> Result<Self> {
        real.frame().check_same(simulated.frame())?;
        let metres = check::positive("range", range.in_metres(real.cell_size()))?;
        let kernel = Convolution::radial(
            real.shape(),
            real.cell_size(),
            REACH_IN_RANGES * metres,
            |distance| (-distance / metres).exp(),
        )?;
        let valid = Zip::from(real.land())
            .and(simulated.land())
            .map_collect(|&a, &b| a != Land::NoData && b != Land::NoData);
        if !valid.iter().any(|&valid| valid) {
            return Err(Error::TooLittleData {
                reason: "the maps have no valid cell in common".into(),
            });
        }
        let density = |map: &BuiltMap| {
            kernel.apply((map.built() & &valid).view(), |&built| f64::from(u8::from(built)))
        };
        let (a, b) = (density(real)?, density(simulated)?);
        let largest =
            Zip::from(&a).and(&b).and(&valid).fold(f64::MIN_POSITIVE, |most, &a, &b, &valid| {
                if valid { most.max(a).max(b) } else { most }
            });

        let map = Grid::new(real.frame(), (a - b).mapv_into(|gap| gap.abs() / largest))?
            .with_mask(valid)?;
        let mean = |power: i32| {
            map.iter().flatten().fold(0.0, |sum, error| sum + error.powi(power))
                / map.valid_count() as f64
        };
        Ok(Self {
            max: map.iter().flatten().copied().fold(0.0, f64::max),
            mean: mean(1),
            mean_squared: mean(2),
            map,
        })
    }
}
