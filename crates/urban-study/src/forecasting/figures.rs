//! The maps of a report.

use urban_core::{BuiltMap, Cell, Colour, Grid, History, Land};
use urban_io::{Figure, Legend, Picture, Provenance};
use urban_morph::{Comparison, DatedMap, Forecast, Hindcast, Record};

use crate::Result;
use crate::legends::overlay_legend;

const MOST_DATES: usize = 8;

/// Each class of probability: its lower bound, its name and its colour.
const CHANCES: [(f64, &str, Colour); 5] = [
    (0.0, "under 2%", Colour::new(245, 242, 234)),
    (0.02, "2 to 10%", Colour::new(253, 219, 140)),
    (0.1, "10 to 25%", Colour::new(246, 156, 70)),
    (0.25, "25 to 50%", Colour::new(214, 69, 62)),
    (0.5, "over 50%", Colour::new(110, 22, 100)),
];
const BUILT: u8 = CHANCES.len() as u8;
const EXCLUDED: u8 = BUILT + 1;

/// Draws figures that carry this record.
#[derive(Clone, Copy)]
pub(crate) struct Illustrator<'a>(pub(crate) &'a Provenance);

impl Illustrator<'_> {
    /// `map`, with what it gained since `before` in colour.
    pub(super) fn growth(self, before: &BuiltMap, map: &BuiltMap, title: &str) -> Result<Figure> {
        let is_new = |&cell: &Cell| map.get(cell) == Land::Built && before.get(cell) != Land::Built;
        let old = BuiltMap::from_fn(map.frame(), |cell| {
            if is_new(&cell) { Land::Vacant } else { map.get(cell) }
        })?;
        Ok(Figure::new(Picture::of_history(&History::from_maps(&old, [map])?, self.0)?, title))
    }

    /// The record's maps; of a long one, a few from the first to the last.
    pub(super) fn dates(self, record: &Record) -> Result<Vec<Figure>> {
        let (dates, shown) = (record.dates(), record.dates().len().min(MOST_DATES));
        let date = |place: usize| &dates[place * (dates.len() - 1) / (shown - 1).max(1)];
        let figure = |place: usize| {
            let (before, DatedMap { year, map, .. }) = (date(place.saturating_sub(1)), date(place));
            let new = if place > 0 {
                format!("; pink is new since {}", before.year)
            } else {
                String::new()
            };
            Ok(self
                .growth(&before.map, map, &year.to_string())?
                .with_caption(format!("{} built cells{new}", map.built_count())))
        };
        (0..shown).map(figure).collect()
    }

    pub(super) fn probability(self, forecast: &Forecast) -> Result<Figure> {
        let start = &forecast.start;
        let codes = Grid::from_fn(start.frame(), |cell| {
            match (start.get(cell), forecast.probability.get(cell)) {
                (Land::Built, _) => BUILT,
                (Land::Vacant, Some(chance)) => {
                    CHANCES[1..].partition_point(|class| class.0 <= *chance) as u8
                }
                _ => EXCLUDED,
            }
        });
        let legend = (0..).zip(CHANCES).fold(Legend::new(), |legend, (code, (_, name, colour))| {
            legend.with_class(code, name, colour)
        });
        let legend = legend
            .with_class(BUILT, "built before", Colour::new(184, 182, 188))
            .with_class(EXCLUDED, "excluded", Colour::new(176, 208, 178));
        let picture = Picture::of_classes(&start.layer(codes.into_values())?, &legend, self.0)?;
        Ok(Figure::new(picture, "Probability of being built")
            .with_caption("It supposes that the amount of growth is right"))
    }

    /// The overlay and the probability.
    pub(crate) fn hindcast(self, hindcast: &Hindcast) -> Result<[Figure; 2]> {
        let Comparison { overlay, hits, misses, false_alarms, .. } = &hindcast.comparison;
        let picture = Picture::of_classes(
            &overlay.map(|outcome| outcome.code()),
            &overlay_legend(true),
            self.0,
        )?;
        let caption = format!(
            "The consensus over the real map, in cells: {hits} hits, {misses} misses and {false_alarms} false alarms"
        );
        Ok([
            Figure::new(picture, "Hits and misses").with_caption(caption),
            self.probability(&hindcast.forecast)?,
        ])
    }
}
