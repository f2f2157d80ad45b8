use urban_core::support::parallel;
use urban_core::{BuiltMap, Seed};

use crate::indicators::PairSums;
use crate::{Clusters, Indicators, Neighbours, PowerLaw, RadialProfile, box_dimension};

/// A summary of the shape of a town, for judging whether a simulated map looks like a real one even
/// where their cells differ.
///
/// ```
/// use urban_morph::{BuiltMap, Form, Shape};
///
/// assert_eq!(Form::of(&BuiltMap::central_cell(Shape::square(9)?)).largest_cluster_share, Some(1.0));
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Form {
    /// The nine indicators, the number of clusters and Moran's index among them.
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub indicators: Indicators,
    /// See [`Clusters::largest_share`].
    pub largest_cluster_share: Option<f64>,
    /// The [`PowerLaw`] exponent of the cluster sizes, from a size of 1.
    pub zipf_exponent: Option<f64>,
    /// See [`box_dimension`].
    pub box_dimension: Option<f64>,
    /// See [`RadialProfile::dimension`].
    pub radial_dimension: Option<f64>,
}

impl Form {
    /// Measures `map`.
    pub fn of(map: &BuiltMap) -> Self {
        Self::with(map, Indicators::of(map))
    }

    /// Measures maps that lie on one grid, which shares much of the work.
    pub(super) fn of_each(maps: &[&BuiltMap]) -> Vec<Self> {
        let sums = PairSums::of_each(maps);
        parallel::map(maps.iter().zip(sums), |(map, sums)| {
            Self::with(map, Indicators::with_pairs(map, Some(sums), Seed::new(0)))
        })
    }

    fn with(map: &BuiltMap, indicators: Indicators) -> Self {
        let clusters = Clusters::of(map, Neighbours::Four);
        Self {
            indicators,
            largest_cluster_share: clusters.largest_share(),
            zipf_exponent: PowerLaw::fit(clusters.sizes(), 1).map(|law| law.exponent),
            box_dimension: box_dimension(map).map(|fit| fit.value),
            radial_dimension: RadialProfile::of(map).dimension().map(|fit| fit.value),
        }
    }
}
