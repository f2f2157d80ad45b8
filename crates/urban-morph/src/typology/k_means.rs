use rand::RngExt;
use urban_core::support::parallel;
use urban_core::{Seed, Stream};

use crate::statistics::squared_distance;

const MOST_ITERATIONS: usize = 300;

/// A partition of points.
pub(super) struct Partition {
    /// The largest class first.
    pub(super) centres: Vec<Vec<f64>>,
    /// The sum of squared distances to the nearest centre.
    pub(super) within: f64,
}

/// Points of one dimension, end to end.
pub(super) struct Cloud {
    pub(super) coordinates: Vec<f64>,
    pub(super) dimension: usize,
}

pub(super) fn nearest(centres: &[Vec<f64>], point: &[f64]) -> usize {
    let distances = centres.iter().map(|centre| squared_distance(centre, point)).enumerate();
    distances
        .reduce(|best, next| if next.1 < best.1 { next } else { best })
        .map_or(0, |(class, _)| class)
}

impl Cloud {
    fn points(&self) -> std::slice::ChunksExact<'_, f64> {
        self.coordinates.chunks_exact(self.dimension)
    }

    /// The best of `restarts` runs of Lloyd's algorithm; `None` if the points are too few or alike.
    pub(super) fn partition(
        &self,
        classes: usize,
        restarts: usize,
        seed: Seed,
    ) -> Option<Partition> {
        let runs = parallel::map(0..restarts, |restart| {
            Some(self.refine(self.scattered_centres(classes, &mut seed.child(restart).stream())?))
        });
        runs.into_iter().flatten().min_by(|a, b| a.within.total_cmp(&b.within))
    }

    /// The k-means++ start: each centre is drawn by its squared distance from the earlier ones.
    fn scattered_centres(&self, classes: usize, stream: &mut Stream) -> Option<Vec<Vec<f64>>> {
        let (mut centres, mut weights) = (Vec::new(), vec![1.0; self.points().len()]);
        while centres.len() < classes {
            let mut point = stream.random::<f64>() * weights.iter().sum::<f64>();
            let (centre, _) = self.points().zip(&weights).find(|&(_, weight)| {
                point -= weight;
                point < 0.0
            })?;
            for (weight, point) in weights.iter_mut().zip(self.points()) {
                *weight = squared_distance(point, centre).min(if centres.is_empty() {
                    f64::MAX
                } else {
                    *weight
                });
            }
            centres.push(centre.to_vec());
        }
        Some(centres)
    }

    fn refine(&self, mut centres: Vec<Vec<f64>>) -> Partition {
        let mut counts = Vec::new();
        for _ in 0..MOST_ITERATIONS {
            let mut means = vec![vec![0.0; self.dimension]; centres.len()];
            counts = vec![0usize; centres.len()];
            for point in self.points() {
                let class = nearest(&centres, point);
                counts[class] += 1;
                means[class].iter_mut().zip(point).for_each(|(sum, value)| *sum += value);
            }
            for ((mean, &count), centre) in means.iter_mut().zip(&counts).zip(&centres) {
                mean.iter_mut().zip(centre).for_each(|(sum, &old)| {
                    *sum = if count > 0 { *sum / count as f64 } else { old }
                });
            }
            if std::mem::replace(&mut centres, means) == centres {
                break;
            }
        }
        let within = self
            .points()
            .map(|point| squared_distance(&centres[nearest(&centres, point)], point))
            .sum();
        let mut order: Vec<usize> = (0..centres.len()).collect();
        order.sort_by_key(|&class| std::cmp::Reverse(counts[class]));
        Partition {
            centres: order.into_iter().map(|class| centres[class].clone()).collect(),
            within,
        }
    }
}
