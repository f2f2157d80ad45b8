//! How readily each transition happens.

use ndarray::{Array2, Axis};

use super::LandUseRecord;
use crate::Role;

/// The prior on each rate is worth this many changed cells.
const PRIOR_CELLS: f64 = 0.5;

/// The yearly rate at which a cell of each class passes to each other class.
///
/// The prior rate is that at which the old class loses land, shared out as all gains are. So a
/// transition that never occurs is easier if its classes are busy ones.
pub(super) fn rates(record: &LandUseRecord) -> Array2<f64> {
    let count = record.classes.len();
    let (mut changed, mut exposure) = (Array2::<f64>::zeros([count; 2]), vec![0.0; count]);
    for (tally, pair) in record.tallies().zip(record.dates.windows(2)) {
        let years = f64::from(pair[1].year.abs_diff(pair[0].year));
        for ((from, to), &cells) in tally.indexed_iter() {
            // A cell that changed did so halfway through, on average.
            exposure[from] += cells as f64 * if from == to { years } else { years / 2.0 };
            changed[[from, to]] += if from == to { 0.0 } else { cells as f64 };
        }
    }
    let (losses, overall) =
        (changed.sum_axis(Axis(1)), changed.sum() / exposure.iter().sum::<f64>());
    let may_change = |class: usize| record.classes[class].role() != Role::Fixed;
    let mut gains = changed.sum_axis(Axis(0));
    (0..count).filter(|&class| may_change(class)).for_each(|class| gains[class] += PRIOR_CELLS);
    let shrunk = |cells: f64, exposure: f64, prior: f64| {
        (cells + PRIOR_CELLS) / (exposure + PRIOR_CELLS / prior)
    };
    Array2::from_shape_fn([count; 2], |(from, to)| {
        if from == to || !may_change(from) || !may_change(to) {
            return 0.0;
        }
        let prior =
            shrunk(losses[from], exposure[from], overall) * gains[to] / (gains.sum() - gains[from]);
        shrunk(changed[[from, to]], exposure[from], prior)
    })
}
