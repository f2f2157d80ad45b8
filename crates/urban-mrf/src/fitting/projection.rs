//! How much of each transition the record leads one to expect.

use ndarray::{Array2, Axis};
use urban_core::support::check;

use super::record::unusable;
use super::{LandUseRecord, TransitionCounts};
use crate::Result;

pub(super) const MOST_YEARS: usize = 1000;

impl LandUseRecord {
    /// The changes to expect in the `years` after the last date, if land goes on changing as it has.
    ///
    /// Each period gives a transition matrix, which holds the share of each class that became each
    /// other class. That is applied once for each whole length of the period in `years`, and in
    /// proportion for the rest. The periods' results are averaged by their lengths. So one period
    /// that is projected over its own length gives its own shares again.
    ///
    /// Land that is excluded only from the last date on moves the changes elsewhere, and does not
    /// lessen them. So the rest may be unable to [supply](Self::check_supply) them.
    ///
    /// # Errors
    /// If the record has one date, or `years` is not from 1 to 1,000.
    pub fn projected(&self, years: usize) -> Result<TransitionCounts> {
        check::count("the number of years ahead", years, 1..=MOST_YEARS)?;
        if self.dates.len() < 2 {
            return Err(unusable("it has one date, and a pace of change needs two".into()));
        }
        let count = self.classes.len();
        let mut sums = Array2::<f64>::zeros([count; 2]);
        for (tally, pair) in self.tallies().zip(self.dates.windows(2)) {
            let length = pair[1].year.abs_diff(pair[0].year) as usize;
            let ahead = repeated(&tally, years / length, (years % length) as f64 / length as f64);
            // A period says nothing of a class that it did not start with.
            for from in (0..count).filter(|&from| tally.row(from).sum() > 0) {
                sums.row_mut(from).scaled_add(length as f64, &ahead.row(from));
            }
        }
        let (mut free, last) = (vec![0; count], self.last());
        let was_free = &self.dates[self.dates.len() - 2].is_free;
        for ((&class, is_free), was_free) in last.cells().iter().zip(&last.is_free).zip(was_free) {
            if *is_free || *was_free {
                free[usize::from(class)] += 1;
            }
        }
        let mut tally = Array2::zeros([count; 2]);
        for ((shares, mut cells), free) in sums.outer_iter().zip(tally.outer_iter_mut()).zip(free) {
            // Rounding the running sum keeps the total within what the class has.
            let (total, mut running, mut given) = (shares.sum().max(f64::MIN_POSITIVE), 0.0, 0);
            for (share, cells) in shares.iter().zip(&mut cells) {
                running += share;
                let so_far = ((running / total * free as f64).round() as usize).min(free);
                (*cells, given) = (so_far - given, so_far);
            }
        }
        Ok(self.counts(&tally))
    }
}

/// The transition matrix of `tally`, applied `times` and then for the `part` of one more.
fn repeated(tally: &Array2<usize>, times: usize, part: f64) -> Array2<f64> {
    let (totals, same) = (tally.sum_axis(Axis(1)), Array2::<f64>::eye(tally.nrows()));
    let once = Array2::from_shape_fn(tally.dim(), |(from, to)| match totals[from] {
        0 => same[[from, to]],
        total => tally[[from, to]] as f64 / total as f64,
    });
    (0..times).fold(same * (1.0 - part) + &once * part, |so_far, _| so_far.dot(&once))
}
