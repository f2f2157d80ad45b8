//! What the four percolation models share: comparing a threshold with the noise, step by step.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use ndarray::Array2;
use urban_core::support::parallel;
use urban_core::{BuiltMap, Error, Land, Process, Result, Seed, Starter, Step};

use crate::Noise;
use crate::field::NoiseSource;

/// A prime, so that the sample of cells seldom falls into columns.
const SAMPLE_STRIDE: usize = 251;

/// Where a run stands.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    /// Counted from 1.
    pub(super) step: usize,
    pub(super) step_count: usize,
    /// Whether the threshold decides how much is built, and not only where.
    pub(super) own_pace: bool,
}

impl Moment {
    pub(super) const ONLY_STEP: Self = Self { step: 1, step_count: 1, own_pace: true };
}

/// A model's threshold, set up for one starting map.
pub(super) trait Threshold: Send + Sync {
    /// ln p of every cell; −∞ where the model never builds.
    fn log_values(&self, map: &BuiltMap, moment: Moment) -> Result<Cow<'_, Array2<f64>>>;
}

pub(super) fn starter<'a>(
    threshold: impl Threshold + 'a,
    noise: Noise,
    map: &BuiltMap,
) -> Result<Starter<'a>> {
    let (threshold, source) = (Arc::new(threshold), Arc::new(NoiseSource::new(noise, map)?));
    Ok(Box::new(move |seed| {
        let (threshold, source) = (threshold.clone(), Some(source.clone()));
        Ok(Box::new(Percolation { threshold, source, seed, log_noise: Array2::default([0, 0]) }))
    }))
}

/// Implements `GrowthModel` for a type with a `noise` field and a `set_up` that gives its threshold.
macro_rules! percolates {
    ($model:ty) => {
        impl urban_core::GrowthModel for $model {
            fn start(
                &self,
                map: &BuiltMap,
                seed: urban_core::Seed,
            ) -> Result<Box<dyn urban_core::Process + '_>> {
                super::engine::starter(self.set_up(map)?, self.noise, map)?(seed)
            }

            fn prepare<'a>(&'a self, map: &'a BuiltMap) -> Result<urban_core::Starter<'a>> {
                super::engine::starter(self.set_up(map)?, self.noise, map)
            }
        }

        impl $model {
            /// Sets the randomness.
            #[must_use]
            pub fn with_noise(self, noise: Noise) -> Self {
                Self { noise, ..self }
            }

            /// The randomness.
            pub fn noise(&self) -> Noise {
                self.noise
            }

            /// The threshold p of each cell, which says how favourable the cell is. A single step
            /// from `map`, at the model's own pace, builds the cells whose noise is below it.
            ///
            /// # Errors
            /// If the model cannot run on `map`.
            pub fn threshold(&self, map: &BuiltMap) -> Result<urban_core::Grid<f64>> {
                map.layer(self.log_threshold(map)?.mapv_into(f64::exp))
            }

            fn log_threshold(&self, map: &BuiltMap) -> Result<Array2<f64>> {
                Ok(self.set_up(map)?.log_values(map, Moment::ONLY_STEP)?.into_owned())
            }
        }
    };
}
pub(super) use percolates;

struct Percolation<T> {
    threshold: Arc<T>,
    /// It is as large as the noise, so it is let go once no more is to be drawn.
    source: Option<Arc<NoiseSource>>,
    seed: Seed,
    /// Empty before the first step.
    log_noise: Array2<f32>,
}

impl<T: Threshold> Process for Percolation<T> {
    fn advance(&mut self, step: &mut Step<'_>) -> Result<()> {
        let (map, shape) = (step.map(), step.map().shape());
        let moment = Moment {
            step: step.number(),
            step_count: step.step_count(),
            own_pace: step.quota().is_none(),
        };
        let is_first = self.log_noise.is_empty();
        if let Some(source) = self.source.take() {
            drop(std::mem::take(&mut self.log_noise));
            self.log_noise = source.log_noise(map, self.seed, moment.step);
            self.source = Some(source).filter(|source| source.noise.redraws());
        }
        let log_threshold = self.threshold.log_values(map, moment)?;
        let log_threshold = log_threshold.as_standard_layout();
        let cells = Cells {
            land: map.as_slice(),
            log_noise: self.log_noise.as_slice().unwrap_or_default(),
            log_threshold: log_threshold.as_slice().unwrap_or_default(),
        };
        if let Some(demand) = step.demand_left().filter(|_| is_first) {
            cells.check_room_for(demand)?;
        }
        let chosen = match step.quota() {
            Some(quota) => cells.lowest_of_all(quota),
            None => cells.lowest(map.vacant_count(), 0.0),
        };
        chosen.iter().try_for_each(|candidate| step.build(shape.cell_at(candidate.index)))
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    /// ln(η / p).
    log_ratio: f64,
    index: usize,
}

impl Candidate {
    fn order(&self, other: &Self) -> Ordering {
        self.log_ratio.total_cmp(&other.log_ratio).then(self.index.cmp(&other.index))
    }
}

struct Cells<'a> {
    land: &'a [Land],
    log_noise: &'a [f32],
    log_threshold: &'a [f64],
}

impl Cells<'_> {
    /// Rivers are never built, so the model may have less room than the map.
    fn check_room_for(&self, demand: usize) -> Result<()> {
        let cells = self.land.iter().zip(self.log_threshold);
        let vacant = cells.filter(|&(&land, log)| land == Land::Vacant && log.is_finite()).count();
        if demand > vacant { Err(Error::DemandExceedsVacant { demand, vacant }) } else { Ok(()) }
    }

    /// The `count` vacant cells of smallest ln(η / p), smallest first.
    ///
    /// A limit that is guessed from a sample of the map saves keeping and dropping most others.
    fn lowest_of_all(&self, count: usize) -> Vec<Candidate> {
        let sampled = (0..self.land.len()).step_by(SAMPLE_STRIDE);
        let vacant = sampled.filter(|&index| self.land[index] == Land::Vacant);
        let mut sample = Vec::from_iter(vacant.map(|index| self.log_ratio(index)));
        let rank = (count + count / 4) / SAMPLE_STRIDE + 16;
        let guess =
            (rank < sample.len()).then(|| *sample.select_nth_unstable_by(rank, f64::total_cmp).1);
        let found = guess.map(|limit| self.lowest(count, limit));
        found
            .filter(|found| found.len() == count)
            .unwrap_or_else(|| self.lowest(count, f64::INFINITY))
    }

    #[inline]
    fn log_ratio(&self, index: usize) -> f64 {
        f64::from(self.log_noise[index]) - self.log_threshold[index]
    }

    /// At most `count` vacant cells of smallest ln(η / p), all under `limit`, smallest first.
    fn lowest(&self, count: usize, limit: f64) -> Vec<Candidate> {
        let share = self.land.len().div_ceil(parallel::threads());
        let parts = parallel::map((0..self.land.len()).step_by(share), |first| {
            let (mut kept, mut limit) = (Vec::new(), limit);
            for index in first..self.land.len().min(first + share) {
                let log_ratio = self.log_ratio(index);
                if log_ratio < limit && self.land[index] == Land::Vacant {
                    kept.push(Candidate { log_ratio, index });
                    if kept.len() > 2 * count {
                        limit = kept.select_nth_unstable_by(count, Candidate::order).1.log_ratio;
                        kept.truncate(count);
                    }
                }
            }
            kept
        });
        let mut kept = parts.concat();
        if kept.len() > count {
            kept.select_nth_unstable_by(count, Candidate::order);
            kept.truncate(count);
        }
        kept.sort_unstable_by(Candidate::order);
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_cells_are_found_even_if_the_sample_misleads() {
        let (land, log_threshold) = (vec![Land::Vacant; 20_000], vec![0.0; 20_000]);
        for bias in [0.0, -2000.0, 2000.0] {
            let noise = |index: usize| {
                (index * 37 % 1000) as f32
                    + if index.is_multiple_of(SAMPLE_STRIDE) { bias } else { 0.0 }
            };
            let log_noise = Vec::from_iter((0..land.len()).map(noise));
            let cells = Cells { land: &land, log_noise: &log_noise, log_threshold: &log_threshold };
            let mut sorted = Vec::from_iter(0..land.len());
            sorted.sort_by(|&a, &b| log_noise[a].total_cmp(&log_noise[b]));
            for count in [1, 510, 20_000] {
                let found = Vec::from_iter(cells.lowest_of_all(count).iter().map(|it| it.index));
                assert_eq!(found, sorted[..count]);
            }
        }
    }
}
