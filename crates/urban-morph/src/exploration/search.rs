//! The distribution that the optimiser draws from, and how it learns.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::StandardNormal;
use urban_core::Stream;

/// The share of the old covariance that is kept, so that a few lucky runs cannot collapse it.
const MEMORY: f64 = 0.6;
/// The least spread along any axis of the unit cube.
const LEAST_DEVIATION: f64 = 1e-3;

/// A normal distribution over the unit cube.
#[derive(Clone)]
pub(super) struct Search {
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
}

impl Search {
    pub(super) fn around(point: &[f64], deviation: f64) -> Self {
        Self {
            mean: DVector::from_column_slice(point),
            covariance: DMatrix::from_diagonal_element(
                point.len(),
                point.len(),
                deviation * deviation,
            ),
        }
    }

    pub(super) fn mean(&self) -> Vec<f64> {
        self.mean.as_slice().into()
    }

    pub(super) fn draw(&self, count: usize, stream: &mut Stream) -> Vec<Vec<f64>> {
        let axes = self.mean.len();
        let floor = DMatrix::from_diagonal_element(axes, axes, LEAST_DEVIATION * LEAST_DEVIATION);
        let root = (&self.covariance + floor)
            .cholesky()
            .expect("the floor makes it positive definite")
            .unpack();
        let draw = |_| {
            let point = &self.mean
                + &root * DVector::from_fn(axes, |_, _| stream.sample::<f64, _>(StandardNormal));
            point.iter().map(|fraction| fraction.clamp(0.0, 1.0)).collect()
        };
        (0..count).map(draw).collect()
    }

    /// Moves to the `best` points, best first. Their spread is taken about the old mean, which
    /// stretches the search along the way that it is going.
    pub(super) fn learn(&mut self, best: &[Vec<f64>]) {
        let weights: Vec<f64> =
            (1..=best.len()).map(|rank| ((best.len() as f64 + 0.5) / rank as f64).ln()).collect();
        let (total, before): (f64, _) = (weights.iter().sum(), self.mean.clone());
        self.covariance *= if best.is_empty() { 1.0 } else { MEMORY };
        for (point, weight) in best.iter().zip(weights) {
            let step = DVector::from_column_slice(point) - &before;
            self.covariance.ger((1.0 - MEMORY) * weight / total, &step, &step, 1.0);
            self.mean.axpy(weight / total, &step, 1.0);
        }
    }
}
