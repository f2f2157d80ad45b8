use std::path::{Path, PathBuf};

use urban_core::{Crs, Grid, Shape};
use urban_io::{Content, Reader, Resampling, align, utm_frame};

use crate::{Outputs, Product, Result};

/// The job of putting a raster on another's grid, or on square cells in its local UTM zone.
///
/// The models need true distances, and all the layers of a study on one grid. This mends a raster
/// that is in degrees, or that came from another source than the town's map.
///
/// ```no_run
/// use urban_io::Resampling;
/// use urban_study::{Alignment, Outputs};
///
/// let job = Alignment::new().like("urban_2000.tif").with_resampling(Resampling::Bilinear);
/// job.run("slope.tif", &Outputs::to("slope_aligned.tif"))?;
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Alignment {
    like: Option<PathBuf>,
    cell_size: Option<f64>,
    resampling: Resampling,
    reader: Reader,
    cell_limit: u64,
}

/// What an [`Alignment`] made.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aligned {
    /// The values on their new grid.
    pub layer: Grid<f64>,
    /// The number of cells that have a value.
    pub valid_cells: usize,
    /// The number that have none.
    pub nodata_cells: usize,
    /// What was decided, guessed or left out, in sentences for people.
    pub notes: Vec<String>,
}

impl Default for Alignment {
    fn default() -> Self {
        Self {
            like: None,
            cell_size: None,
            resampling: Resampling::Nearest,
            reader: Reader::new(),
            cell_limit: Shape::DEFAULT_CELL_LIMIT,
        }
    }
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

    /// Reads this band, counted from 1.
    #[must_use]
    pub fn with_band(self, band: usize) -> Self {
        Self { reader: self.reader.with_band(band), ..self }
    }

    /// Takes the raster's coordinates to be in `crs`, whatever its file says.
    #[must_use]
    pub fn with_crs(self, crs: Crs) -> Self {
        Self { reader: self.reader.with_crs(crs), ..self }
    }

    /// Refuses a grid of more cells than this, before allocating them.
    #[must_use]
    pub fn with_cell_limit(self, cells: u64) -> Self {
        Self { cell_limit: cells, reader: self.reader.with_cell_limit(cells), ..self }
    }

    /// Aligns the raster at `path`. [`Product::Main`] is the new raster, or a picture of it.
    ///
    /// # Errors
    /// If a file cannot be read or written, or as for [`align`] and [`utm_frame`].
    pub fn run(&self, path: impl AsRef<Path>, outputs: &Outputs<'_>) -> Result<Aligned> {
        let path = path.as_ref();
        let inputs = Vec::from_iter(self.like.iter().cloned().chain([path.to_owned()]));
        let mut desk =
            outputs.desk("align", &inputs, None).making(&[(Product::Main, Content::Layer)])?;
        let earlier = self.reader.info(path)?.provenance;
        if let Some(earlier) = earlier.filter(|_| self.resampling == Resampling::Nearest) {
            desk.provenance = desk.provenance.copying(earlier);
        }
        let layer = self.reader.raster(path)?;
        let target = match &self.like {
            Some(like) => Reader::new().with_cell_limit(self.cell_limit).info(like)?.frame,
            None => utm_frame(layer.frame(), self.cell_size, self.cell_limit)?,
        };
        let layer = align(&layer, target, self.resampling)?;
        desk.each(Product::Main, |writer, path| writer.layer(path, &layer))?;
        let valid_cells = layer.valid_count();
        let nodata_cells = layer.shape().cell_count() - valid_cells;
        Ok(Aligned { layer, valid_cells, nodata_cells, notes: Vec::new() })
    }
}
