//! Maps of classes, with their legend on the right.

use urban_core::{Cell, Grid};

use super::palette::{NODATA, Palette};
use super::sheet::{self, FIRST_COLOUR, MOST_COLOURS, Sheet};
use super::{LARGEST_STILL, Picture, View};
use crate::drawing::lettering;
use crate::{Error, Legend, Provenance, Result};

const LONGEST_NAME: usize = 40;

impl Picture {
    /// A PNG of a map of classes, beside its legend.
    ///
    /// # Errors
    /// If the legend lacks one of the map's codes or has over 240, or the encoder fails.
    pub fn of_classes(codes: &Grid<u8>, legend: &Legend, provenance: &Provenance) -> Result<Self> {
        let key = Key::new(codes, legend, LARGEST_STILL)?;
        let pixels = key.paint(|cell| codes.get(cell).copied());
        Self::png(key.sheet.size, &pixels, &key.palette, provenance)
    }

    /// A looping GIF in which each cell turns from its class at the `start` to that at the `end`,
    /// in the step in which `history` builds it. The frames are those of
    /// [`animation`](Self::animation).
    ///
    /// # Errors
    /// As for [`of_classes`](Self::of_classes), or if the three lie on different grids.
    #[cfg(feature = "gif")]
    pub fn class_animation(
        start: &Grid<u8>,
        end: &Grid<u8>,
        history: &urban_core::History,
        legend: &Legend,
        provenance: &Provenance,
    ) -> Result<Self> {
        let ages = history.to_grid();
        [start, end].iter().try_for_each(|codes| codes.frame().check_same(ages.frame()))?;
        legend.check_covers(start)?;
        let key = Key::new(end, legend, super::animation::LARGEST)?;
        let frame = |step: usize| {
            let is_later = |cell| ages.get(cell).is_some_and(|&age| age as usize > step + 1);
            key.paint(|cell| if is_later(cell) { start } else { end }.get(cell).copied())
        };
        Self::gif(key.sheet.size, &key.palette, history.step_count(), frame, provenance)
    }
}

/// A sheet with its legend drawn, and the colour of each code.
struct Key {
    sheet: Sheet,
    palette: Palette,
    index_of_code: [u8; 256],
}

impl Key {
    fn new(codes: &Grid<u8>, legend: &Legend, largest: f64) -> Result<Self> {
        legend.check_covers(codes)?;
        let count = legend.entries.len();
        if count > MOST_COLOURS {
            let reason = format!("it has {count} classes, and the limit is {MOST_COLOURS}");
            return Err(Error::unwritable("a picture", reason));
        }
        let view = View::of(codes.frame(), largest);
        let line = sheet::line_height(&view);
        let letter =
            |name: &str| lettering(&String::from_iter(name.chars().take(LONGEST_NAME)), line);
        let names: Vec<_> = legend.entries.values().map(|entry| letter(&entry.name)).collect();
        let column = 2 * line + names.iter().map(|name| name.ncols()).max().unwrap_or(0);
        let rows = (usize::from(view.height) / line).max(25) - 1;
        let mut sheet =
            Sheet::new(view, column * count.div_ceil(rows), line * (count.min(rows) + 1))?;

        let (mut index_of_code, inset) = ([NODATA; 256], line / 6);
        for (position, (&code, name)) in legend.entries.keys().zip(&names).enumerate() {
            let index = FIRST_COLOUR + position as u8;
            index_of_code[usize::from(code)] = index;
            let top = position % rows * line + line / 2;
            let left = position / rows * column + line / 2 + inset;
            let side = line - 2 * inset - 1;
            sheet.swatch(Cell::new(top + inset, left), side, &vec![index; side]);
            sheet.write(Cell::new(top, left + line), name);
        }
        let colours = legend.entries.values().map(|entry| entry.colour.channels());
        Ok(Self { sheet, palette: sheet::palette(colours), index_of_code })
    }

    fn paint(&self, code: impl Fn(Cell) -> Option<u8>) -> Vec<u8> {
        self.sheet.paint(|cell| Some(self.index_of_code[usize::from(code(cell)?)]))
    }
}
