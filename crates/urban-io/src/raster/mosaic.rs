//! Files that are tiles of one lattice, read as if they were one file.

use std::ops::Range;

use urban_core::Cell;

use super::Role;
use super::cells::Cells;
use super::extent::{Extent, Offset, Window};
use super::source::Source;
use crate::Result;

pub(super) struct Mosaic<'a> {
    /// The rectangle around all the tiles.
    pub(super) extent: Extent,
    tiles: Vec<&'a Source>,
}

impl<'a> Mosaic<'a> {
    /// `sources`, gathered by the lattice that each lies on.
    pub(super) fn all_of(sources: impl Iterator<Item = &'a Source>) -> Result<Vec<Self>> {
        let mut mosaics: Vec<Self> = Vec::new();
        for source in sources {
            let mut offsets = mosaics
                .iter_mut()
                .filter_map(|it| Some((it.extent.offset_of(&source.extent)?, it)));
            match offsets.next() {
                Some((offset, mosaic)) => mosaic.add(source, offset)?,
                None => mosaics.push(Self { extent: source.extent.clone(), tiles: vec![source] }),
            }
        }
        Ok(mosaics)
    }

    fn add(&mut self, tile: &'a Source, at: Offset) -> Result<()> {
        let (extent, corner) =
            (&mut self.extent, Offset { rows: at.rows.min(0), cols: at.cols.min(0) });
        let span =
            |own: usize, at: i64, other: usize| (own as i64).max(at + other as i64) - at.min(0);
        extent.rows = span(extent.rows, at.rows, tile.extent.rows) as usize;
        extent.cols = span(extent.cols, at.cols, tile.extent.cols) as usize;
        extent.transform = extent.transform_from(corner)?;
        self.tiles.push(tile);
        Ok(())
    }

    /// The cells of `window`. Where tiles overlap, the last valid value wins.
    pub(super) fn read(
        &self,
        window: &Window,
        role: Role,
        cell_limit: u64,
        notes: &mut Vec<String>,
    ) -> Result<Cells> {
        if let [only] = self.tiles[..] {
            return only.read(window, role, notes);
        }
        let (frame, mut parts) = (self.extent.frame_of(window, cell_limit)?, Vec::new());
        for tile in &self.tiles {
            let at = self.extent.transform.locate(tile.extent.transform.position(0.0, 0.0));
            let at = Cell::new(at.y.round() as usize, at.x.round() as usize);
            let shared = |wanted: &Range<usize>, at: usize, count: usize| {
                wanted.start.saturating_sub(at)..wanted.end.saturating_sub(at).min(count)
            };
            let rows = shared(&window.rows, at.row, tile.extent.rows);
            let cols = shared(&window.cols, at.col, tile.extent.cols);
            if !rows.is_empty() && !cols.is_empty() {
                let row = at.row + rows.start - window.rows.start;
                let corner = Cell::new(row, at.col + cols.start - window.cols.start);
                parts.push((corner, tile.read(&Window { rows, cols }, role, notes)?));
            }
        }
        Cells::overlay(frame, &parts)
    }
}
