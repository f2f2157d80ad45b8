use std::path::{Path, PathBuf};

use urban_io::{Content, Raster, RasterFile, Reader, Region, Resampling};

use crate::error::too_little;
use crate::inputs::{Cut, Ledger};
use crate::{Outputs, Product, Result};

/// The job of putting a raster on another's grid, or on square cells in its local UTM zone.
///
/// The models need true distances, and all the layers of a study on one grid. This mends a raster
/// that is in degrees, or that came from another source than the town's map. It can also join
/// tiles, and cut a town out of a far larger map, of which it reads only what it needs.
///
/// ```no_run
/// use urban_io::Resampling;
/// use urban_study::{Alignment, Outputs};
///
/// let job = Alignment::new().like("urban_2000.tif").with_resampling(Resampling::Bilinear);
/// job.run(["slope.tif"], &Outputs::to("slope_aligned.tif"))?;
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Alignment {
    like: Option<PathBuf>,
    cell_size: Option<f64>,
    resampling: Resampling,
    reader: Reader,
    cut: Option<Cut>,
}

/// What an [`Alignment`] made.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aligned {
    /// The values on their new grid.
    pub layer: Raster,
    /// The number of cells that have a value.
    pub valid_cells: usize,
    /// The number that have none.
    pub nodata_cells: usize,
    /// What was decided, guessed or left out, in sentences for people.
    pub notes: Vec<String>,
}

impl Alignment {
    /// Aligns onto the local UTM zone, with cells of the same area, and takes the nearest value.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the grid of this raster.
    #[must_use]
    pub fn like(self, path: impl AsRef<Path>) -> Self {
        Self { like: Some(path.as_ref().to_owned()), cell_size: None, ..self }
    }

    /// Takes square cells of this side in the local UTM zone.
    #[must_use]
    pub fn with_cell_size(self, metres: f64) -> Self {
        Self { cell_size: Some(metres), like: None, ..self }
    }

    /// Sets how values are taken from the old cells.
    #[must_use]
    pub fn with_resampling(self, resampling: Resampling) -> Self {
        Self { resampling, ..self }
    }

    /// Reads the rasters with `reader`, which can name a band, a system or a nodata value. Its
    /// limit on cells also holds for the new grid.
    #[must_use]
    pub fn with_reader(self, reader: Reader) -> Self {
        Self { reader, ..self }
    }

    /// Keeps only what lies in `region`. A new grid covers just that.
    #[must_use]
    pub fn within(self, region: Region) -> Self {
        Self { cut: Some(Cut::Region(region)), ..self }
    }

    /// As [`within`](Self::within), for the polygons of a vector file.
    #[must_use]
    pub fn clipped_to(self, path: impl AsRef<Path>) -> Self {
        Self { cut: Some(Cut::Polygons(path.as_ref().to_owned())), ..self }
    }

    /// Aligns one raster, or several as a mosaic in which the later ones lie on top.
    /// [`Product::Main`] is the new raster, or a picture of it.
    ///
    /// # Errors
    /// If there is no raster, an output cannot be written, or as for [`RasterFile::raster`] and
    /// [`RasterFile::utm_frame`].
    pub fn run(
        &self,
        tiles: impl IntoIterator<Item = impl AsRef<Path>>,
        outputs: &Outputs<'_>,
    ) -> Result<Aligned> {
        let tiles: Vec<PathBuf> = tiles.into_iter().map(|path| path.as_ref().into()).collect();
        let mut ledger =
            Ledger { files: [self.like.as_slice(), &tiles].concat(), notes: Vec::new() };
        let region = self.cut.as_ref().map(|cut| cut.region(&mut ledger)).transpose()?;
        let mut desk = outputs
            .desk("align", &ledger.files, None)
            .making(&[(Product::Main, Content::Layer)])?;

        let files = tiles.iter().map(|path| self.reader.open(path));
        let files = files.collect::<urban_io::Result<Vec<_>>>()?.into_iter();
        let file =
            files.reduce(RasterFile::joined).ok_or_else(|| too_little("no raster was given"))?;
        let file = region.into_iter().fold(file, RasterFile::within);
        let keeps_values = matches!(self.resampling, Resampling::Nearest | Resampling::Mode);
        if let Some(earlier) = file.provenance().filter(|_| keeps_values) {
            desk.provenance = desk.provenance.copying(earlier.clone());
        }
        let target = match &self.like {
            Some(like) => {
                Reader::new().with_cell_limit(self.reader.cell_limit()).open(like)?.frame()?
            }
            None => file.utm_frame(self.cell_size)?,
        };
        let layer = ledger.take(file.onto(target).with_resampling(self.resampling).raster())?;
        desk.each(Product::Main, |writer, path| writer.raster(path, &layer))?;
        let valid_cells = layer.valid_count();
        let nodata_cells = layer.frame().shape().cell_count() - valid_cells;
        Ok(Aligned { layer, valid_cells, nodata_cells, notes: ledger.notes })
    }
}
