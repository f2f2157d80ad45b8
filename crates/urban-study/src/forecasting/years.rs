//! The year in which each cell is built.

use urban_core::{Grid, Land};
use urban_morph::{Amount, Forecast, Record};

use crate::Result;

/// With neither an amount nor an end, the record's pace is taken over this many years.
const PACE_YEARS: i32 = 100;

/// For a new cell of the consensus, the year by which the demand reaches it; for a built one, the
/// first date since which it has stayed built; and otherwise 0. It is `None` if the forecast has no
/// year and the record no pace.
pub(super) fn years_of_building(
    record: &Record,
    forecast: &Forecast,
    amount: Option<&Amount>,
    end: Option<i32>,
) -> Result<Option<Grid<i32>>> {
    let last = record.last().year;
    let at_pace = || {
        let sites = record.extrapolate(last.checked_add(PACE_YEARS)?).ok().filter(|&it| it > 0)?;
        Some(f64::from(PACE_YEARS) * forecast.demand as f64 / sites as f64)
    };
    let Some(span) = end.map(|end| f64::from(end) - f64::from(last)).or_else(at_pace) else {
        return Ok(None);
    };
    let year = |cell| match (forecast.start.get(cell), forecast.timing.get(cell)) {
        (Land::Built, _) => {
            let dates = record.dates().iter().rev().filter(|it| it.map.get(cell) != Land::NoData);
            let built = dates.take_while(|date| date.map.get(cell) == Land::Built);
            built.last().map_or(last, |date| date.year)
        }
        (_, Some(&share)) if share > 0.0 => {
            let sites = (share * forecast.demand as f64).round() as usize;
            let moment = amount.and_then(|amount| amount.year_reaching(sites));
            let moment = moment.unwrap_or(f64::from(last) + share * span);
            ((moment - 1e-9).ceil() as i32).max(last.saturating_add(1))
        }
        _ => 0,
    };
    Ok(Some(forecast.start.layer(Grid::from_fn(forecast.start.frame(), year).into_values())?))
}
