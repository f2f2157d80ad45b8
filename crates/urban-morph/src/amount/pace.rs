//! A record's pace, and how far the future may stray from it.

use urban_core::Result;

use super::gains::{Gain, Gains};
use crate::Record;

/// A year counts half as much as the one that is this many years later.
const HALF_LIFE: f64 = 20.0;
/// The unevenness that a town is supposed to have before its own periods are seen.
const USUAL_UNEVENNESS: f64 = 0.5;
/// How far the interval reaches for each unit of unevenness. This is the value at which it holds
/// 90% of the real amounts in the test on real data.
const REACH: f64 = 1.07;
/// The power with which the interval widens as the forecast outlasts the record.
const WIDENING: f64 = 0.25;
/// A record that shows no gain is compatible with a mean of up to about three.
const UNSEEN_GAINS: f64 = 3.0;

impl Gains {
    /// The sites gained in a year.
    pub(super) fn pace(&self) -> f64 {
        self.weighted_pace(|gain| gain.trusted)
    }

    fn weighted_pace(&self, sites: impl Fn(&Gain) -> f64) -> f64 {
        let now = self.periods[self.periods.len() - 1].to;
        let worth = |year: f64| ((year - now) / HALF_LIFE).exp2();
        let weight = |gain: &Gain| worth(gain.to) - worth(gain.from);
        let paces = self.periods.iter().map(|gain| weight(gain) * sites(gain) / gain.years());
        paces.sum::<f64>() / self.periods.iter().map(weight).sum::<f64>()
    }

    /// The variance of the logarithm of the pace, were it log-normal. Unlike the variance of the
    /// logarithms themselves, it is finite when a period gains nothing.
    fn log_variance(&self) -> f64 {
        let (total, span) = (self.periods.iter().map(|gain| gain.shown).sum::<f64>(), self.span());
        let squared_gap = |gain: &Gain| {
            let share = gain.years() / span;
            share * (gain.shown / (share * total) - 1.0).powi(2)
        };
        if total > 0.0 { self.periods.iter().map(squared_gap).sum::<f64>().ln_1p() } else { 0.0 }
    }
}

/// What the interval around an amount needs to know of the record.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Doubt {
    /// The share by which the square root of the amount may be wrong.
    reach: f64,
    /// The years that the record lasts.
    span: f64,
    /// A pace that the interval always reaches: that of the maps with none of their gains doubted.
    shown_pace: f64,
}

impl Doubt {
    /// A record of one date is taken to be worth a single year.
    pub(super) const OF_ONE_DATE: Self =
        Self { reach: REACH * USUAL_UNEVENNESS, span: 1.0, shown_pace: 0.0 };

    pub(super) fn of(gains: &Gains) -> Self {
        let (periods, span) = (gains.periods.len() as f64, gains.span());
        let unevenness = (USUAL_UNEVENNESS.powi(2) / periods + gains.log_variance()).sqrt();
        let shown_pace = gains.weighted_pace(|gain| gain.shown).max(UNSEEN_GAINS / span);
        Self { reach: REACH * unevenness, span, shown_pace }
    }

    /// The low end of the interval around `sites`, which are expected within `years`.
    pub(super) fn low(&self, sites: f64, years: f64) -> f64 {
        sites * (1.0 - self.reach).max(0.0).powi(2) / self.widening(years)
    }

    /// The high end.
    pub(super) fn high(&self, sites: f64, years: f64) -> f64 {
        (sites * (1.0 + self.reach).powi(2) * self.widening(years)).max(self.shown_pace * years)
    }

    fn widening(&self, years: f64) -> f64 {
        (1.0 + years / self.span).powf(WIDENING)
    }
}

/// The years from the last date to `year`, which must be later.
pub(super) fn years_until(record: &Record, year: i32) -> Result<f64> {
    let last = record.last().year;
    let allowed = format!("after {last}");
    Ok(urban_core::check::that("the year", year.into(), year > last, &allowed)? - f64::from(last))
}

/// See [`Record::extrapolate`].
pub(crate) fn at_recent_pace(record: &Record, year: i32) -> Result<usize> {
    let (gains, ahead) = (Gains::of(record)?, years_until(record, year)?);
    let now = f64::from(record.last().year);
    let covers = |gain: &Gain| now - gain.from >= ahead;
    let first = gains.periods[gains.periods.iter().rposition(covers).unwrap_or(0)];
    // A forecast as long as the periods after `first` gets all their gains, and this one no fewer.
    let least = gains.since(first.to);
    Ok(least.max(gains.since(first.from) * ahead / (now - first.from)).round() as usize)
}
