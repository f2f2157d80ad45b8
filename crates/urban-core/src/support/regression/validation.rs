//! Judging a regression on land and on periods that it was not fitted to.

use super::likelihood::{Column, Data, Observation, Regression, Solution};
use crate::{Cell, Shape};

const FOLDS: usize = 4;
/// The map is cut into about this many blocks each way for validation, none under 8 cells a side.
const BLOCKS_A_SIDE: usize = 12;
/// A gain in held-out log-likelihood below this could be luck.
const LEAST_ADVANTAGE: f64 = 4.0;

impl Observation {
    /// That of the site with this row-major index, in the first period.
    pub fn at(shape: Shape, site: usize, is_gained: bool, weight: f64) -> Self {
        let side = (shape.cell_count().isqrt() / BLOCKS_A_SIDE).max(8);
        let Cell { row, col } = shape.cell_at(site);
        Self {
            period: 0,
            block: row / side * shape.cols().div_ceil(side) + col / side,
            // No two blocks of a fold touch.
            fold: row / side % 2 * 2 + col / side % 2,
            is_gained,
            weight,
        }
    }
}

/// How a regression does on what it did not see.
#[derive(Debug)]
pub struct Validation {
    /// The gain in log-likelihood over chance for each gained site, or 0 if it could be luck.
    pub skill: f64,
    /// The factor on its scores that suits hidden blocks of land best.
    pub slope_on_land: f64,
    /// The factor that suits the last period best when only the earlier ones are fitted.
    pub slope_on_last_period: Option<f64>,
}

impl Validation {
    /// `whole` is the solution for all of `data`.
    pub fn of(data: &Data, regression: &Regression<'_>, whole: &Solution) -> Self {
        Self::beside(&data.on([]), data, regression, whole)
    }

    /// The same against `chance`, which has the observations of `data`, no column, and any offsets.
    pub fn beside(
        chance: &Data,
        data: &Data,
        regression: &Regression<'_>,
        whole: &Solution,
    ) -> Self {
        let ours = held_out_scores(data, regression, whole);
        let lottery = Regression::new(chance);
        let by_chance = held_out_scores(chance, &lottery, &lottery.best());

        let blocks = data.observations.iter().map(|it| it.block + 1).max().unwrap_or(0);
        let mut leads = vec![0.0; blocks];
        for ((it, &ours), &by_chance) in data.observations.iter().zip(&ours).zip(&by_chance) {
            leads[it.block] += it.log_likelihood(ours) - it.log_likelihood(by_chance);
        }
        // One lucky estate makes a large advantage, but no larger than its own standard error.
        let advantage: f64 = leads.iter().sum();
        let error = leads.iter().map(|lead| lead * lead).sum::<f64>().sqrt();
        let is_sure = advantage > LEAST_ADVANTAGE.max(error);

        let slope_on_last_period = (data.periods > 1).then(|| {
            let is_last = |it: &Observation| it.period + 1 == data.periods;
            let earlier = regression.maximise(whole, |it| !is_last(it));
            let last = || data.observations.iter().enumerate().filter(|(_, it)| is_last(it));
            let observations =
                Vec::from_iter(last().map(|(_, &it)| Observation { period: 0, ..it }));
            let offsets = vec![0.0; observations.len()];
            let scores = last().map(|(index, _)| regression.score(&earlier, index)).collect();
            slope(&Data { periods: 1, observations, offsets, columns: Vec::new() }, scores)
        });
        // The constants differ between folds, in a way that would pass for a weak slope.
        let relative = ours.iter().zip(&by_chance).map(|(ours, by_chance)| ours - by_chance);
        Self {
            skill: if is_sure { advantage / data.gains().max(1.0) } else { 0.0 },
            slope_on_land: slope_beside(chance.clone(), relative.collect()),
            slope_on_last_period,
        }
    }
}

/// The factor on `scores` that suits the observations of `data` best, and no less than 0.
pub fn slope(data: &Data, scores: Vec<f64>) -> f64 {
    slope_beside(data.on([]), scores)
}

/// The same when the scores are added to the offsets of `chance`, which has no column.
fn slope_beside(chance: Data, scores: Vec<f64>) -> f64 {
    let data = Data { columns: vec![Column::free(scores)], ..chance };
    let regression = Regression::new(&data);
    regression.slopes(&regression.best())[0].max(0.0)
}

/// Each observation's score under the fit to the other folds.
fn held_out_scores(data: &Data, regression: &Regression<'_>, whole: &Solution) -> Vec<f64> {
    let without: Vec<Solution> = crate::support::parallel::map(0..FOLDS, |fold| {
        regression.maximise(whole, |it| it.fold != fold)
    });
    let observations = data.observations.iter().enumerate();
    observations.map(|(index, it)| regression.score(&without[it.fold], index)).collect()
}
