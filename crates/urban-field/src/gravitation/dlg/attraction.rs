//! q on every cell, laid out so that a new cell's pull can be added in vectors.

use std::ops::Range;
use std::sync::Arc;

use ndarray::Array2;
use pulp::Simd;
use urban_core::{BuiltMap, Cell, Land, Result, Shape};

use crate::gravitation::kernel::Kernel;

/// Rows are padded to a whole number of the widest vectors.
pub(super) const LANES: usize = 16;
/// q is kept times this, so that far cells stay clear of `f32`'s slow subnormal numbers.
const SCALE: f64 = 1e12;

fn single(value: f64) -> f32 {
    if value < 1e-30 { 0.0 } else { value.min(1e30) as f32 }
}

/// The parts of eq. 1 that do not change as the town grows.
pub(super) struct Equation {
    kernel: Kernel,
    totals: Array2<f64>,
}

impl Equation {
    pub(super) fn new(decay: f64, map: &BuiltMap) -> Result<Self> {
        let kernel = Kernel::new(decay, map)?;
        Ok(Self { totals: kernel.totals(map)?, kernel })
    }
}

/// A weight for each offset on a grid, mirrored so that those to a whole row lie side by side.
#[derive(Clone)]
pub(super) struct Weights {
    pitch: usize,
    /// For each number of rows apart, the weights from the furthest column on the left onwards.
    table: Arc<[f32]>,
}

impl Weights {
    /// `weight` is given the numbers of rows and of columns apart.
    pub(super) fn new(rows: usize, pitch: usize, weight: impl Fn(usize, usize) -> f32) -> Self {
        let mut table = Vec::with_capacity(2 * rows * pitch);
        for row in 0..rows {
            table.extend((0..2 * pitch).map(|col| weight(row, col.abs_diff(pitch))));
        }
        Self { pitch, table: table.into() }
    }

    /// The weights from `source` to each place in `row`.
    #[inline(always)]
    pub(super) fn along(&self, source: Cell, row: usize) -> &[f32] {
        &self.table[(2 * row.abs_diff(source.row) + 1) * self.pitch - source.col..][..self.pitch]
    }

    #[inline]
    pub(super) fn between(&self, a: Cell, b: Cell) -> f32 {
        self.apart(a.row.abs_diff(b.row), a.col.abs_diff(b.col))
    }

    /// The weight at an offset, or 0 if the grid has no such offset.
    #[inline]
    pub(super) fn apart(&self, rows: usize, cols: usize) -> f32 {
        let weight = self.table.get((2 * rows + 1) * self.pitch + cols);
        weight.filter(|_| cols < self.pitch).copied().unwrap_or(0.0)
    }
}

#[derive(Clone)]
pub(super) struct Attraction {
    pub(super) shape: Shape,
    /// The padded length of a row.
    pub(super) pitch: usize,
    pub(super) weights: Weights,
    /// One over the denominator of eq. 1; 0 on all but vacant cells.
    pub(super) gains: Vec<f32>,
    pub(super) values: Vec<f32>,
}

impl Attraction {
    pub(super) fn new(equation: &Equation, map: &BuiltMap) -> Result<Self> {
        let (shape, table) = (map.shape(), &equation.kernel.table);
        let pitch = shape.cols().next_multiple_of(LANES);
        let weights = Weights::new(shape.rows(), pitch, |rows, cols| {
            table.get([rows, cols]).map_or(0.0, |&weight| single(SCALE * weight))
        });
        let zeros = || vec![0.0; shape.rows() * pitch];
        let mut attraction = Self { shape, pitch, weights, gains: zeros(), values: zeros() };
        for Cell { row, col } in map.cells(Land::Vacant) {
            attraction.gains[row * pitch + col] = single(1.0 / equation.totals[[row, col]]);
        }
        attraction.renew(equation, map)?;
        Ok(attraction)
    }

    /// Works out every q afresh.
    pub(super) fn renew(&mut self, equation: &Equation, map: &BuiltMap) -> Result<()> {
        let exact = equation.kernel.attraction(map, &equation.totals)?;
        for (values, exact) in self.values.chunks_exact_mut(self.pitch).zip(exact.outer_iter()) {
            values.iter_mut().zip(exact).for_each(|(value, q)| *value = single(SCALE * q));
        }
        Ok(())
    }

    #[inline]
    pub(super) fn value(&self, cell: Cell) -> f32 {
        self.values[cell.row * self.pitch + cell.col]
    }

    #[inline]
    pub(super) fn gain(&self, cell: Cell) -> f32 {
        self.gains[cell.row * self.pitch + cell.col]
    }

    /// Makes q zero on `cell` for good.
    #[inline]
    pub(super) fn close(&mut self, cell: Cell) {
        let index = cell.row * self.pitch + cell.col;
        (self.gains[index], self.values[index]) = (0.0, 0.0);
    }

    /// Adds the pull of `source` within a window, and returns the highest q there. The window's
    /// width must be a multiple of [`LANES`].
    #[inline(always)]
    pub(super) fn add_pull<S: Simd>(
        &mut self,
        simd: S,
        source: Cell,
        rows: Range<usize>,
        cols: Range<usize>,
    ) -> f32 {
        let mut most = simd.splat_f32s(0.0);
        for row in rows {
            let span = row * self.pitch + cols.start..row * self.pitch + cols.end;
            let values = S::as_mut_simd_f32s(&mut self.values[span.clone()]).0;
            let gains = S::as_simd_f32s(&self.gains[span]).0;
            let weights = S::as_simd_f32s(&self.weights.along(source, row)[cols.clone()]).0;
            let mut most_in_row = simd.splat_f32s(0.0);
            for ((value, &gain), &weight) in values.iter_mut().zip(gains).zip(weights) {
                *value = simd.mul_add_e_f32s(weight, gain, *value);
                most_in_row = simd.max_f32s(most_in_row, *value);
            }
            most = simd.max_f32s(most, most_in_row);
        }
        simd.reduce_max_f32s(most)
    }
}
