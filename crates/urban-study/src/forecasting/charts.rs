//! The charts of a report.

use urban_io::{Axis, Chart, Figure};
use urban_morph::{Amount, Hindcast, Record};

use super::Illustrator;
use crate::Result;

/// A bin of fewer sites says too little to be shown.
const LEAST_SITES: usize = 30;
const MOST_POINTS: i64 = 40;

impl Illustrator<'_> {
    pub(super) fn reliability(self, hindcast: &Hindcast) -> Result<Figure> {
        let bins = hindcast.reliability.iter().filter(|bin| bin.sites >= LEAST_SITES);
        let points = Vec::from_iter(bins.map(|bin| [100.0 * bin.stated, 100.0 * bin.observed]));
        let most = points.iter().flatten().copied().fold(1.0, f64::max);
        let chart =
            Chart::new(Axis::linear("Stated probability (%)"), Axis::linear("Really built (%)"))
                .line("Perfect", [[0.0, 0.0], [most, most]])
                .points("Sites of like probability", points);
        Ok(Figure::new(chart.draw().to_png(self.0)?, "Reliability").with_caption(
            "Dots below the line are probabilities that were too bold, and dots above it too timid",
        ))
    }

    /// The town's size at each date, and ahead. `sites` names what is counted.
    pub(super) fn amount(self, record: &Record, amount: &Amount, sites: &str) -> Result<Figure> {
        let size = |map: &urban_core::BuiltMap| match record.lots() {
            Some(lots) => {
                lots.lots().iter().filter(|it| map.get(it[0]) == urban_core::Land::Built).count()
            }
            None => map.built_count(),
        };
        let (last, now) = (i64::from(record.last().year), size(&record.last().map) as f64);
        let span = i64::from(amount.year) - last;
        let years =
            (0..=span.min(MOST_POINTS)).map(|it| last + span * it / span.clamp(1, MOST_POINTS));
        let ahead = Vec::from_iter(years.filter_map(|year| amount.by(year as i32)));
        let band =
            ahead.iter().map(|it| (f64::from(it.year), now + it.low as f64..now + it.high as f64));
        let chart = Chart::new(Axis::linear("Year"), Axis::linear(format!("Built {sites}")))
            .band("90% interval", band)
            .line("Expected", ahead.iter().map(|it| [f64::from(it.year), now + it.sites as f64]))
            .landmarks(
                "The record",
                record.dates().iter().map(|it| [f64::from(it.year), size(&it.map) as f64]),
            );
        Ok(Figure::new(chart.draw().to_png(self.0)?, "The amount of growth"))
    }
}
