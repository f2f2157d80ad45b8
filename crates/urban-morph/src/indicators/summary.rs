use urban_core::{BuiltMap, Land, Seed};

use super::depth::{dilation_steps, erosion_steps};
use super::detour::mean_detour;
use super::pairs::PairSums;
use crate::Neighbours;
use crate::bitmap::{Bitmap, Parts, is_open};
use crate::statistics::ratio;

/// Nine numbers that describe the form of a district or a town, as Raimbault and Perret (2019)
/// define them.
///
/// The map may have any size. Below, N is its number of valid cells, which are those that are not
/// nodata. Cells are neighbours if they share a side. On oblong cells distances are true, in units
/// of the [mean side](urban_core::CellSize::mean_side). Up to 64 × 64 cells the work is done on
/// whole rows as machine words; beyond, it takes O(N log N) time and about 50 bytes a cell.
///
/// ```
/// use urban_morph::{BuiltMap, Indicators, Shape};
///
/// let form = Indicators::of(&BuiltMap::central_cell(Shape::square(5)?));
/// assert_eq!((form.density, form.components, form.dilation_steps), (Some(0.04), 1, Some(4)));
/// assert_eq!(Indicators::of(&BuiltMap::empty(Shape::square(5)?)).moran, None);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Indicators {
    /// The share of valid cells that are built; `None` if none is valid.
    pub density: Option<f64>,
    /// The number of connected built parts.
    pub components: usize,
    /// Their mean size; `None` if nothing is built.
    pub mean_component_cells: Option<f64>,
    /// Moran's index, which is positive when built cells lie together and near 0 when they are
    /// scattered at random. Every pair of cells counts, with a weight of one over its distance. It
    /// is `None` on an empty or a full map.
    pub moran: Option<f64>,
    /// The mean distance over all ordered pairs of built cells, a cell with itself included, over
    /// √(N/π); `None` if nothing is built.
    pub mean_distance: Option<f64>,
    /// The mean of path length through open cells over straight distance, for 50 random pairs of
    /// distinct open cells that are connected; `None` if there is no such pair.
    pub detour: Option<f64>,
    /// The mean size of the connected open parts; `None` on a full map.
    pub mean_open_cells: Option<f64>,
    /// How thick the built parts are: the number of times that their outer layer of cells must be
    /// peeled off to clear the map. Nodata, and all beyond the edge, counts as open.
    pub erosion_steps: usize,
    /// How wide the open spaces are: the number of times that the built parts must spread by one
    /// cell to fill the study area. It is `None` if nothing is built.
    pub dilation_steps: Option<usize>,
}

impl Indicators {
    /// The names of [`values`](Self::values).
    pub const NAMES: [&'static str; 9] = [
        "density",
        "components",
        "mean_component_cells",
        "moran",
        "mean_distance",
        "detour",
        "mean_open_cells",
        "erosion_steps",
        "dilation_steps",
    ];

    /// The five that can be [compared](crate::comparable_districts) with the table published with
    /// the paper.
    pub const COMPARABLE: [&'static str; 5] =
        ["density", "mean_distance", "erosion_steps", "dilation_steps", "moran"];

    /// Measures `map`, drawing the detour's pairs with seed 0.
    pub fn of(map: &BuiltMap) -> Self {
        Self::of_seeded(map, Seed::new(0))
    }

    /// Measures `map`, drawing the detour's pairs with `seed`.
    pub fn of_seeded(map: &BuiltMap, seed: Seed) -> Self {
        Self::with_pairs(map, None, seed)
    }

    /// `pairs` are the map's, if they are known already.
    pub(crate) fn with_pairs(map: &BuiltMap, pairs: Option<PairSums>, seed: Seed) -> Self {
        let (built, open) = (Bitmap::of(map, |land| land == Land::Built), Bitmap::of(map, is_open));
        let components = Parts::of(&built, Neighbours::Four).sizes.len();
        let open_parts = Parts::of(&open, Neighbours::Four);
        let pairs = pairs.unwrap_or_else(|| PairSums::of(map, &built));
        Self {
            density: ratio(map.built_count(), map.valid_count()),
            components,
            mean_component_cells: ratio(map.built_count(), components),
            moran: pairs.moran(map),
            mean_distance: pairs.mean_distance(map),
            detour: mean_detour(map, &open, &open_parts, seed),
            mean_open_cells: ratio(map.valid_count() - map.built_count(), open_parts.sizes.len()),
            erosion_steps: erosion_steps(map, &built),
            dilation_steps: dilation_steps(map, &built, &open),
        }
    }

    /// The indicators as a row of a [`Table`](crate::Table), in the order of [`NAMES`](Self::NAMES).
    pub fn values(&self) -> [Option<f64>; 9] {
        [
            self.density,
            Some(self.components as f64),
            self.mean_component_cells,
            self.moran,
            self.mean_distance,
            self.detour,
            self.mean_open_cells,
            Some(self.erosion_steps as f64),
            self.dilation_steps.map(|steps| steps as f64),
        ]
    }
}
