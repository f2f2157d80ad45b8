//! The maps of a report.

use urban_core::support::parallel;
use urban_core::{BuiltMap, Cell, Colour, Grid, History, Land};
use urban_io::{Figure, Legend, Picture, Provenance};
use urban_morph::{Comparison, DatedMap, Forecast, Hindcast, Record};

use crate::Result;
use crate::legends::overlay_legend;

const MOST_DATES: usize = 8;
const MOST_FRAMES: i64 = 30;

/// The values from one bound up to the next class's.
struct Class {
    from: f64,
    name: &'static str,
    colour: Colour,
}

const fn class(from: f64, name: &'static str, colour: Colour) -> Class {
    Class { from, name, colour }
}

const OPEN: Colour = Colour::new(245, 242, 234);
const CHANCES: [Class; 5] = [
    class(0.0, "under 2%", OPEN),
    class(0.02, "2 to 10%", Colour::new(253, 219, 140)),
    class(0.1, "10 to 25%", Colour::new(246, 156, 70)),
    class(0.25, "25 to 50%", Colour::new(214, 69, 62)),
    class(0.5, "over 50%", Colour::new(110, 22, 100)),
];
const CHANGES: [Class; 5] = [
    class(-1.0, "down by over 10", Colour::new(33, 102, 172)),
    class(-0.1, "down by 1 to 10", Colour::new(146, 197, 222)),
    class(-0.01, "about the same", OPEN),
    class(0.01, "up by 1 to 10", Colour::new(246, 178, 120)),
    class(0.1, "up by over 10", Colour::new(190, 40, 45)),
];
/// The colours of the spells of years in which a forecast's cells are built.
const SPELLS: [Colour; 5] = [
    Colour::new(110, 22, 100),
    Colour::new(172, 40, 92),
    Colour::new(222, 84, 62),
    Colour::new(246, 156, 70),
    Colour::new(250, 208, 100),
];
const BUILT: u8 = 100;
const EXCLUDED: u8 = 101;

/// Each cell's code: `of_vacant` gives those of vacant land.
fn codes(map: &BuiltMap, of_vacant: impl Fn(Cell) -> u8) -> Result<Grid<u8>> {
    let codes = Grid::from_fn(map.frame(), |cell| match map.get(cell) {
        Land::Built => BUILT,
        Land::Vacant => of_vacant(cell),
        _ => EXCLUDED,
    });
    Ok(map.layer(codes.into_values())?)
}

/// These classes of vacant land, numbered from 0, and then the rest.
fn legend(classes: impl Iterator<Item = (String, Colour)>) -> Legend {
    (0..)
        .zip(classes)
        .fold(Legend::new(), |legend, (code, (name, colour))| legend.with_class(code, name, colour))
        .with_class(BUILT, "built before", Colour::new(184, 182, 188))
        .with_class(EXCLUDED, "excluded", Colour::new(176, 208, 178))
}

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
        side_by_side(&record.last().map, 0..shown, figure)
    }

    pub(super) fn probability(self, forecast: &Forecast) -> Result<Figure> {
        let picture = self.of_vacant_land(&forecast.start, &forecast.probability, &CHANCES)?;
        Ok(Figure::new(picture, "Probability of being built")
            .with_caption("It supposes that the amount of growth is right"))
    }

    /// `map` is the town without the plan's barriers.
    pub(super) fn change(self, map: &BuiltMap, change: &Grid<f64>) -> Result<Figure> {
        Ok(Figure::new(self.of_vacant_land(map, change, &CHANGES)?, "The change in probability")
            .with_caption("In percentage points, against the same forecast without the plan"))
    }

    fn of_vacant_land(
        self,
        map: &BuiltMap,
        layer: &Grid<f64>,
        classes: &[Class],
    ) -> Result<Picture> {
        let codes = codes(map, |cell| {
            let value = layer.get(cell).copied().unwrap_or(0.0);
            classes[1..].partition_point(|class| class.from <= value) as u8
        })?;
        let legend = legend(classes.iter().map(|class| (class.name.into(), class.colour)));
        Ok(Picture::of_classes(&codes, &legend, self.0)?)
    }

    /// The consensus growing year by year from `last`, if it grows at all.
    pub(super) fn playback(
        self,
        start: &BuiltMap,
        last: i32,
        years: &Grid<i32>,
    ) -> Result<Option<Figure>> {
        let after = |cell| i64::from(*years.get(cell).unwrap_or(&last)) - i64::from(last);
        let is_new = |&cell: &Cell| years.get(cell) != Some(&0) && after(cell) > 0;
        let new = Vec::from_iter(start.cells(Land::Vacant).filter(is_new));
        let Some(span) = new.iter().map(|&cell| after(cell)).max() else { return Ok(None) };
        let part = |cell, parts: i64| ((after(cell) * parts - 1) / span) as usize;

        let (frames, mut history) = (span.min(MOST_FRAMES), History::new(start.clone()));
        let mut steps = vec![Vec::new(); frames as usize];
        new.iter().for_each(|&cell| steps[part(cell, frames)].push(cell));
        steps.into_iter().try_for_each(|cells| history.push_step(cells))?;

        let spell = (span as u64).div_ceil(SPELLS.len() as u64) as i64;
        let ends = (1..).map(|it| it * spell).take_while(|&end| end - spell < span);
        let names = ends.map(|end| format!("by {}", i64::from(last) + end.min(span)));
        let legend = legend([("vacant".into(), OPEN)].into_iter().chain(names.zip(SPELLS)));
        let end =
            codes(
                start,
                |cell| if is_new(&cell) { 1 + ((after(cell) - 1) / spell) as u8 } else { 0 },
            )?;
        let picture =
            Picture::class_animation(&codes(start, |_| 0)?, &end, &history, &legend, self.0)?;
        Ok(Some(
            Figure::new(picture, "The consensus, year by year")
                .with_caption("Likelier land is expected to be built sooner"),
        ))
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

/// Draws or writes several maps like `map` at a time. Each holds an eighth of what a model does.
pub(super) fn side_by_side<T: Send, R: Send>(
    map: &BuiltMap,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R> + Sync + Send,
) -> Result<Vec<R>> {
    parallel::try_map_layers(map.shape().cell_count() / 8, items, work)
}
