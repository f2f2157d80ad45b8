use ndarray::Array2;
use urban_core::{BuiltMap, Grid, Land};

use crate::bitmap::{Bitmap, Parts};
use crate::statistics::ratio;

/// Which cells touch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Neighbours {
    /// Those that share a side.
    #[default]
    Four,
    /// Those that share a side or a corner.
    Eight,
}

/// One bin of the density of cluster sizes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct SizeBin {
    /// The smallest size in it.
    pub from: usize,
    /// The largest.
    pub to: usize,
    /// The share of clusters in it, for each size that it spans: p(A).
    pub density: f64,
}

impl SizeBin {
    /// The geometric middle, at which to plot it.
    pub fn size(&self) -> f64 {
        (self.from as f64 * self.to as f64).sqrt()
    }
}

/// The connected groups of built cells, found in linear time.
///
/// ```
/// use urban_morph::{BuiltMap, Clusters, Land, Neighbours, Shape};
///
/// let diagonal = BuiltMap::from_fn(Shape::square(3)?, |cell| if cell.row == cell.col { Land::Built } else { Land::Vacant })?;
/// assert_eq!(Clusters::of(&diagonal, Neighbours::Four).sizes(), [1, 1, 1]);
/// assert_eq!(Clusters::of(&diagonal, Neighbours::Eight).sizes(), [3]);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Clusters<'a> {
    map: &'a BuiltMap,
    parts: Parts,
}

impl<'a> Clusters<'a> {
    /// The clusters of `map`, largest first.
    pub fn of(map: &'a BuiltMap, neighbours: Neighbours) -> Self {
        let mut parts = Parts::of(&Bitmap::of(map, |land| land == Land::Built), neighbours);
        let mut order: Vec<usize> = (0..parts.sizes.len()).collect();
        order.sort_by_key(|&part| std::cmp::Reverse(parts.sizes[part]));
        let mut ranks = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&part, rank)| ranks[part] = rank);
        parts.runs.iter_mut().for_each(|run| run.part = ranks[run.part as usize]);
        parts.sizes = order.iter().map(|&part| parts.sizes[part]).collect();
        Self { map, parts }
    }

    /// The number of clusters.
    pub fn count(&self) -> usize {
        self.parts.sizes.len()
    }

    /// The number of cells in each, largest first.
    pub fn sizes(&self) -> &[usize] {
        &self.parts.sizes
    }

    /// The largest cluster's share of the built cells; `None` if nothing is built.
    pub fn largest_share(&self) -> Option<f64> {
        ratio(*self.sizes().first()?, self.map.built_count())
    }

    /// Each cell's cluster: 1 for the largest, 2 for the next, and 0 on open land.
    pub fn labels(&self) -> Grid<u32> {
        let mut labels = Array2::zeros(self.map.shape().dim());
        for run in &self.parts.runs {
            (run.start..run.end)
                .for_each(|col| labels[[run.row as usize, col as usize]] = run.part + 1);
        }
        self.map.layer(labels).expect("the labels have the map's shape")
    }

    /// The density of sizes, in bins that double in width. Empty bins are left out.
    pub fn size_density(&self) -> Vec<SizeBin> {
        let bins = self.sizes().chunk_by(|a, b| a.ilog2() == b.ilog2()).rev().map(|sizes| {
            let from = 1 << sizes[0].ilog2();
            SizeBin {
                from,
                to: from - 1 + from,
                density: sizes.len() as f64 / self.count() as f64 / from as f64,
            }
        });
        bins.collect()
    }
}
