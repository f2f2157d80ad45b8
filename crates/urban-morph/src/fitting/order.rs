//! Whether a record's dates are in order, although a map may be poor.

use urban_core::{Error, Result};

use super::record::changes;
use crate::DatedMap;

/// With fewer dates, one poor map cannot be told from dates that are swapped.
const LEAST_DATES: usize = 4;
/// A map is misdated if another place in the record divides the losses that it causes by this.
const MISDATED_FROM: isize = 4;

/// Refuses a period in which the town shrinks, unless one poor map explains that. The dates are
/// sorted, and lie on one grid.
pub(super) fn check_order(dates: &[DatedMap]) -> Result<()> {
    for later in 1..dates.len() {
        let (from, to) = (&dates[later - 1], &dates[later]);
        let (lost, gained) = (lost_cells(from, to), lost_cells(to, from));
        let suspects = [later - 1, later];
        let is_excused = || {
            dates.len() >= LEAST_DATES
                && suspects.iter().any(|&date| grows_without(dates, date))
                && !suspects.iter().any(|&date| is_misdated(dates, date))
        };
        if lost > gained && !is_excused() {
            let reason = format!(
                "from {} to {} the town loses {lost} cells and gains {gained}; are the dates out of order?",
                from.year, to.year
            );
            return Err(Error::BadRecord { reason });
        }
    }
    Ok(())
}

/// The cells that are built in `from` and open in `to`.
fn lost_cells(from: &DatedMap, to: &DatedMap) -> usize {
    changes(&to.map, &from.map)
}

/// Whether the town keeps its size or grows from the date before this one to the date after it.
fn grows_without(dates: &[DatedMap], date: usize) -> bool {
    let neighbours = dates[..date].last().zip(dates.get(date + 1));
    neighbours.is_none_or(|(from, to)| lost_cells(from, to) <= lost_cells(to, from))
}

fn is_misdated(dates: &[DatedMap], date: usize) -> bool {
    let mut others = Vec::from_iter(dates);
    let map = others.remove(date);
    let lost = |from: Option<&DatedMap>, to: Option<&DatedMap>| {
        from.zip(to).map_or(0, |(from, to)| lost_cells(from, to).cast_signed())
    };
    let losses_at = |place: usize| {
        let (before, after) = (others[..place].last().copied(), others.get(place).copied());
        lost(before, Some(map)) + lost(Some(map), after) - lost(before, after)
    };
    let losses = losses_at(date);
    (0..dates.len()).any(|place| place != date && MISDATED_FROM * losses_at(place) < losses)
}
