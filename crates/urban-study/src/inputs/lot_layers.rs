//! Bringing layers and places onto the grid of land lots.

use std::mem::take;
use std::path::Path;

use urban_core::{Grid, Position};
use urban_io::{Projection, Reader, parse_crs};

use super::layers::{Layers, Ledger};
use super::{Parcels, StudyArea};
use crate::Result;

impl Parcels {
    /// A raster of amounts, such as travel times, read by `reader` and aligned onto the grid of the
    /// lots. A note counts the cells of the lots that it has no value for, and no job on these lots
    /// will overwrite the file.
    ///
    /// # Errors
    /// If the file cannot be read or aligned.
    ///
    /// ```no_run
    /// use urban_core::{Length, Position, Seed};
    /// use urban_field::{Factor, LotGrowth, MultiFactor};
    /// use urban_io::Reader;
    /// use urban_study::{LotReader, Outputs};
    ///
    /// let (mut parcels, reader) = (LotReader::new("year_built").read("lots.geojson")?, Reader::new());
    /// let centre = parcels.locate(Position::new(2.733, 47.997))?;
    /// let river = parcels.mask("river.geojson", &reader)?;
    /// let model = MultiFactor::new(Length::Metres(100.0))?
    ///     .with_factor(Factor::centres([centre], 0.5)?)
    ///     .with_factor(Factor::river(river.clone(), 0.3)?)
    ///     .with_factor(Factor::accessibility(parcels.layer("access.tif", &reader)?, 0.002)?);
    /// let growth = LotGrowth::of_factors(model, &parcels.lots().map_at(1900)).excluding(river);
    /// parcels.grow(&growth, &[1900, 1949, 1979], &[], &Outputs::to("grown.gpkg"), Seed::new(1))?;
    /// # Ok::<(), urban_study::Error>(())
    /// ```
    pub fn layer(&mut self, path: impl AsRef<Path>, reader: &Reader) -> Result<Grid<f64>> {
        self.read_with(reader, |area| area.layer(path))
    }

    /// The land that a file marks, on the grid of the lots: the cells of a raster that are not 0,
    /// or those whose centres lie in the polygons of a vector file. `reader` reads a raster. See
    /// [`layer`](Self::layer) for an example.
    ///
    /// # Errors
    /// If the file cannot be read or aligned.
    pub fn mask(&mut self, path: impl AsRef<Path>, reader: &Reader) -> Result<Grid<bool>> {
        self.read_with(reader, |area| area.mask(path))
    }

    /// A point among the lots, in the coordinates of their grid. It may be given in those, or as a
    /// longitude and a latitude, which a note then says. See [`layer`](Self::layer) for an example.
    ///
    /// # Errors
    /// If the point is outside the grid in both readings.
    pub fn locate(&mut self, position: Position) -> Result<Position> {
        let frame = self.lots().grid().frame();
        if frame.cell_at(position).is_some() {
            return Ok(position);
        }
        let projected = frame.crs().and_then(|crs| {
            Projection::new(&parse_crs("EPSG:4326").ok()?, crs).ok()?.apply(position)
        });
        let found = projected.filter(|&point| frame.cell_at(point).is_some());
        let found = found.ok_or(urban_core::Error::OutsideMap { position })?;
        self.notes.push(format!(
            "the point ({}, {}) is taken as a longitude and a latitude",
            position.x, position.y
        ));
        Ok(found)
    }

    fn read_with<T>(
        &mut self,
        reader: &Reader,
        read: impl FnOnce(&mut StudyArea) -> Result<T>,
    ) -> Result<T> {
        let map = self.lots().grid().to_map(|_| false);
        let layers = Layers::aligning(map.frame().clone(), reader.clone());
        let ledger = Ledger { files: take(&mut self.files), notes: take(&mut self.notes) };
        let mut area = StudyArea::new(map, layers, ledger);
        let value = read(&mut area);
        Ledger { files: self.files, notes: self.notes } = area.ledger;
        value
    }
}
