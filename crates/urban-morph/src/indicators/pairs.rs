//! Moran's index and the mean distance, which are both sums over all pairs of cells.

use std::cell::Cell;
use std::f64::consts::PI;
use std::rc::Rc;

use ndarray::{Array1, Array2};
use urban_core::support::radial;
use urban_core::{BuiltMap, CellSize, Convolution, Land, Result};

use super::autocorrelation::pair_counts;
use super::fits_words;
use crate::bitmap::Bitmap;

/// Sums over ordered pairs of distinct cells.
#[derive(Default)]
pub(crate) struct PairSums {
    /// Σ d over built pairs.
    distance: f64,
    /// Σ 1/d over valid pairs.
    weight: f64,
    /// Σ z z′/d over valid pairs, z being a cell's departure from the density.
    covariation: f64,
}

impl PairSums {
    pub(super) fn of(map: &BuiltMap, built: &Bitmap) -> Self {
        if map.built_count() == 0 {
            Self::default()
        } else if fits_words(map.shape()) && map.valid_count() == map.shape().cell_count() {
            Self::by_counting(map, built)
        } else {
            Self::of_each(&[map]).swap_remove(0)
        }
    }

    /// The same for one map or more on one grid.
    pub(crate) fn of_each(maps: &[&BuiltMap]) -> Vec<Self> {
        Self::by_convolution(maps).expect("the kernels are finite and the layers are the maps'")
    }

    pub(super) fn moran(&self, map: &BuiltMap) -> Option<f64> {
        let (built, valid) = (map.built_count() as f64, map.valid_count() as f64);
        (0.0 < built && built < valid)
            .then(|| valid / self.weight * self.covariation / (built * (1.0 - built / valid)))
    }

    pub(super) fn mean_distance(&self, map: &BuiltMap) -> Option<f64> {
        let (built, valid) = (map.built_count() as f64, map.valid_count() as f64);
        (built > 0.0).then(|| {
            if built == 1.0 { 0.0 } else { self.distance / (built * built) / (valid / PI).sqrt() }
        })
    }

    fn by_counting(map: &BuiltMap, built: &Bitmap) -> Self {
        let Tables { distances, weights, totals, weight, .. } = &*Tables::of(map);
        let pairs = pair_counts(built);
        let over_pairs = |table: &Array2<f64>| pairs.flatten().dot(&table.flatten());

        let is_built = map.as_slice().iter().map(|&land| f64::from(u8::from(land == Land::Built)));
        let built_weight = totals.flatten().dot(&Array1::from_iter(is_built));
        let density = map.built_count() as f64 / map.valid_count() as f64;
        let covariation =
            over_pairs(weights) - 2.0 * density * built_weight + density * density * weight;
        Self { distance: over_pairs(distances), weight: *weight, covariation }
    }

    fn by_convolution(maps: &[&BuiltMap]) -> Result<Vec<Self>> {
        let (shape, cell_size) = (maps[0].shape(), maps[0].cell_size().normalised());
        let kernel =
            |weight: fn(f64) -> f64| Convolution::radial(shape, cell_size, f64::INFINITY, weight);
        let over_pairs = |kernel: &Convolution, map: &BuiltMap, built: f64, open: f64| {
            kernel.over_pairs(map.land(), |&land| match land {
                Land::Built => built,
                Land::NoData => 0.0,
                _ => open,
            })
        };
        let lengths = kernel(|distance| distance)?;
        let distances = maps.iter().map(|map| over_pairs(&lengths, map, 1.0, 0.0));
        let distances = distances.collect::<Result<Vec<f64>>>()?;
        drop(lengths);

        let (weights, mut sums) = (kernel(inverse)?, Vec::<Self>::new());
        for (index, (map, distance)) in maps.iter().zip(distances).enumerate() {
            let density = map.built_count() as f64 / map.valid_count().max(1) as f64;
            let weight = match maps[..index].iter().position(|it| have_one_area(it, map)) {
                Some(earlier) => sums[earlier].weight,
                None => over_pairs(&weights, map, 1.0, 1.0)?,
            };
            let covariation = over_pairs(&weights, map, 1.0 - density, -density)?;
            sums.push(Self { distance, weight, covariation });
        }
        Ok(sums)
    }
}

fn have_one_area(a: &BuiltMap, b: &BuiltMap) -> bool {
    a.as_slice().iter().zip(b.as_slice()).all(|(&a, &b)| (a == Land::NoData) == (b == Land::NoData))
}

/// What the sums need of a small grid, whatever is built on it.
struct Tables {
    cell: CellSize,
    /// By rows and columns apart.
    distances: Array2<f64>,
    weights: Array2<f64>,
    /// Each cell's weights to all the others.
    totals: Array2<f64>,
    weight: f64,
}

impl Tables {
    /// A sweep measures millions of maps on one grid, so each thread keeps its last tables.
    fn of(map: &BuiltMap) -> Rc<Self> {
        thread_local!(static LAST: Cell<Option<Rc<Tables>>> = const { Cell::new(None) });
        let (dim, cell) = (map.shape().dim(), map.cell_size().normalised());
        let last = LAST.take().filter(|last| last.totals.shape() == dim && last.cell == cell);
        let tables = last.unwrap_or_else(|| {
            let distances = radial::quadrant(dim, [cell.height(), cell.width()], f64::sqrt);
            let weights = distances.mapv(inverse);
            let totals = radial::totals(&weights);
            Rc::new(Self { cell, distances, weights, weight: totals.sum(), totals })
        });
        LAST.set(Some(tables.clone()));
        tables
    }
}

fn inverse(distance: f64) -> f64 {
    if distance > 0.0 { 1.0 / distance } else { 0.0 }
}
