//! Rasters of several bands.

use std::path::Path;

use urban_core::{Frame, Grid};

use crate::disk::Part;
use crate::format::Format;
use crate::{Content, Result, Writer, raster};

impl Writer {
    /// Writes a GeoTIFF on `frame` with one band for each of `names`, which a GIS shows beside the
    /// bands. `band` is asked for each in turn, counted from 0, so you need not hold them all.
    ///
    /// # Errors
    /// As for [`layer`](Self::layer); if the file is no GeoTIFF; if there are no names; or if a
    /// band lies on another grid.
    ///
    /// ```
    /// use urban_core::{Cell, Frame, Grid, Shape};
    /// use urban_io::{Provenance, Reader, Writer};
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("rain.tif");
    ///
    /// let frame = Frame::from(Shape::square(4)?);
    /// let rain = |season: usize| Grid::from_fn(&frame, |_| [80.0, 25.0][season]);
    /// Writer::new(Provenance::new("rain")).bands(&path, &frame, ["winter", "summer"], rain)?;
    /// let summer = Reader::new().with_band(2).open(&path)?.amounts()?.value;
    /// assert_eq!(summer.get(Cell::new(0, 0)), Some(&25.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bands(
        &self,
        path: impl AsRef<Path>,
        frame: &Frame,
        names: impl IntoIterator<Item: ToString>,
        band: impl Fn(usize) -> Grid<f32>,
    ) -> Result<()> {
        let path = path.as_ref();
        let names = Vec::from_iter(names.into_iter().map(|name| name.to_string()));
        self.write(path, Content::Layer, |format, record| match format {
            Format::GeoTiff => {
                let bytes = raster::geotiff::encode_bands(frame, &names, &band, record)?;
                Ok(vec![Part::new(path, bytes)])
            }
            _ => Err(Format::none_of(&[Format::GeoTiff])),
        })
    }
}
