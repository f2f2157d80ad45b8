//! A map with white paper on its right, for a legend or a colour bar.

use urban_core::Cell;
use urban_core::ndarray::{Array2, ArrayViewMut2, Axis};

use super::View;
use super::palette::{NODATA, Palette};
use crate::{Error, Result};

/// After nodata, a sheet's palette has this many greys from white to black, for text.
const GREYS: u8 = 15;
const WHITE: u8 = 1;
const OUTLINE: u8 = 9;
/// The index of the first of the map's own colours.
pub(super) const FIRST_COLOUR: u8 = WHITE + GREYS;
pub(super) const MOST_COLOURS: usize = (u8::MAX - GREYS) as usize;

/// The pixels of a line of text beside this view.
pub(super) fn line_height(view: &View) -> usize {
    32 * usize::from(view.width.max(view.height)).div_ceil(1200)
}

pub(super) fn palette(colours: impl Iterator<Item = [u8; 3]>) -> Palette {
    let greys = (0..GREYS).map(|shade| [u8::MAX - 17 * shade; 3]);
    Palette([[u8::MAX; 3]].into_iter().chain(greys).chain(colours).collect())
}

pub(super) struct Sheet {
    view: View,
    pub(super) size: [u16; 2],
    paper: Array2<u8>,
}

impl Sheet {
    /// `view`, beside a margin `width` pixels wide and at least `height` high.
    pub(super) fn new(view: View, width: usize, height: usize) -> Result<Self> {
        let (width, height) = (usize::from(view.width) + width, height.max(view.height.into()));
        let [Ok(across), Ok(down)] = [width, height].map(u16::try_from) else {
            return Err(Error::unwritable("a picture", "its legend is too wide"));
        };
        Ok(Self { view, size: [across, down], paper: Array2::from_elem((height, width), WHITE) })
    }

    /// Puts the `ink` of some text at this row and column of the margin.
    pub(super) fn write(&mut self, corner: Cell, ink: &Array2<u8>) {
        self.area(corner, ink.nrows(), ink.ncols()).assign(&ink.mapv(|ink| WHITE + ink / 18));
    }

    /// Puts an outlined box in the margin, with one colour for each of its inner rows.
    pub(super) fn swatch(&mut self, corner: Cell, width: usize, colours: &[u8]) {
        let mut area = self.area(corner, colours.len() + 2, width + 2);
        area.fill(OUTLINE);
        for (mut row, &colour) in area.outer_iter_mut().skip(1).zip(colours) {
            row.slice_axis_mut(Axis(0), (1..=width).into()).fill(colour);
        }
    }

    fn area(&mut self, corner: Cell, rows: usize, cols: usize) -> ArrayViewMut2<'_, u8> {
        let (top, left) = (corner.row, usize::from(self.view.width) + corner.col);
        let band = self.paper.slice_axis_mut(Axis(0), (top..top + rows).into());
        band.slice_axis_move(Axis(1), (left..left + cols).into())
    }

    /// The whole sheet's pixels, given each cell's colour.
    pub(super) fn paint(&self, colour: impl Fn(Cell) -> Option<u8>) -> Vec<u8> {
        let map = self.view.paint(|cell| cell.and_then(&colour).unwrap_or(NODATA));
        let (mut pixels, _) = self.paper.clone().into_raw_vec_and_offset();
        let lines = pixels.chunks_mut(self.size[0].into());
        for (line, part) in lines.zip(map.chunks(self.view.width.into())) {
            line[..part.len()].copy_from_slice(part);
        }
        pixels
    }
}
