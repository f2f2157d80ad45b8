//! Maps of classes, with their legend on the right.

use urban_core::{Cell, Grid};

use super::palette::{NODATA, Palette};
use super::{LARGEST_STILL, Picture, View};
use crate::drawing::lettering;
use crate::{Error, Legend, Provenance, Result};

/// After nodata, the palette has this many greys from white to black, for text. Classes follow.
const GREYS: u8 = 15;
const WHITE: u8 = 1;
const OUTLINE: u8 = 9;
const MOST_CLASSES: usize = (u8::MAX - GREYS) as usize;
const LONGEST_NAME: usize = 40;
/// In pixels, on a map of up to 1,200.
const ROW: usize = 32;

impl Picture {
    /// A PNG of a map of classes, beside its legend.
    ///
    /// # Errors
    /// If the legend lacks one of the map's codes or has over 240, or the encoder fails.
    pub fn of_classes(codes: &Grid<u8>, legend: &Legend, provenance: &Provenance) -> Result<Self> {
        let sheet = Sheet::new(codes, legend, LARGEST_STILL)?;
        let pixels = sheet.paint(|cell| codes.get(cell).copied());
        Self::png(sheet.size, &pixels, &sheet.palette, provenance)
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
        let sheet = Sheet::new(end, legend, super::animation::LARGEST)?;
        let frame = |step: usize| {
            let is_later = |cell| ages.get(cell).is_some_and(|&age| age as usize > step + 1);
            sheet.paint(|cell| if is_later(cell) { start } else { end }.get(cell).copied())
        };
        Self::gif(sheet.size, &sheet.palette, history.step_count(), frame, provenance)
    }
}

/// A picture with its legend drawn, and room for the map at the top left.
struct Sheet {
    view: View,
    size: [u16; 2],
    palette: Palette,
    index_of_code: [u8; 256],
    background: Vec<u8>,
}

impl Sheet {
    fn new(codes: &Grid<u8>, legend: &Legend, largest: f64) -> Result<Self> {
        legend.check_covers(codes)?;
        let count = legend.entries.len();
        if count > MOST_CLASSES {
            let reason = format!("it has {count} classes, and the limit is {MOST_CLASSES}");
            return Err(Error::unwritable("a picture", reason));
        }
        let view = View::of(codes.frame(), largest);
        let [map_width, map_height] = view.size().map(usize::from);
        let row = ROW * map_width.max(map_height).div_ceil(1200);
        let letter =
            |name: &str| lettering(&String::from_iter(name.chars().take(LONGEST_NAME)), row);
        let names: Vec<_> = legend.entries.values().map(|entry| letter(&entry.name)).collect();
        let column = 2 * row + names.iter().map(|name| name.ncols()).max().unwrap_or(0);
        let rows = (map_height / row).max(25) - 1;
        let width = map_width + column * count.div_ceil(rows);
        let height = map_height.max(row * (count.min(rows) + 1));
        let [Ok(across), Ok(down)] = [width, height].map(u16::try_from) else {
            return Err(Error::unwritable("a picture", "its legend is too wide"));
        };

        let (mut background, mut index_of_code) = (vec![WHITE; width * height], [NODATA; 256]);
        for (position, (&code, name)) in legend.entries.keys().zip(&names).enumerate() {
            let index = WHITE + GREYS + position as u8;
            index_of_code[usize::from(code)] = index;
            let left = map_width + position / rows * column + row / 2;
            let corner = (position % rows * row + row / 2) * width + left;
            let (first, last) = (row / 6, row - row / 6);
            for (y, x) in (first..=last).flat_map(|y| (first..=last).map(move |x| (y, x))) {
                let is_edge = [x, y].iter().any(|&at| at == first || at == last);
                background[corner + y * width + x] = if is_edge { OUTLINE } else { index };
            }
            for ((y, x), &ink) in name.indexed_iter() {
                background[corner + y * width + row + row / 6 + x] = WHITE + ink / 18;
            }
        }
        let greys = (0..GREYS).map(|shade| [u8::MAX - 17 * shade; 3]);
        let colours = legend.entries.values().map(|entry| entry.colour.channels());
        let palette = Palette([[u8::MAX; 3]].into_iter().chain(greys).chain(colours).collect());
        Ok(Self { view, size: [across, down], palette, index_of_code, background })
    }

    fn paint(&self, code: impl Fn(Cell) -> Option<u8>) -> Vec<u8> {
        let index = |code| self.index_of_code[usize::from(code)];
        let map = self.view.paint(|cell| cell.and_then(&code).map_or(NODATA, index));
        let mut pixels = self.background.clone();
        let lines = pixels.chunks_mut(self.size[0].into());
        for (line, part) in lines.zip(map.chunks(self.view.width.into())) {
            line[..part.len()].copy_from_slice(part);
        }
        pixels
    }
}
