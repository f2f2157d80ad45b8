//! Raster formats, and what their values mean.
//!
//! A format's reader opens a `Source`. Tiles of one lattice make a `Mosaic`, `Loading` puts the
//! window that is needed on the grid that was asked for, and `RasterFile` interprets the `Cells`.

#[cfg(feature = "ascii-grid")]
pub(crate) mod ascii;
pub(crate) mod cells;
mod classes;
mod exclusion;
pub(crate) mod extent;
mod file;
#[cfg(feature = "geotiff")]
pub(crate) mod geotiff;
mod info;
mod loading;
mod mosaic;
mod sidecars;
mod source;
mod summary;
mod town;
mod years;

use cells::Cells;
pub use classes::{ClassCount, Classes};
pub(crate) use exclusion::Exclusion;
pub use file::RasterFile;
pub use info::RasterInfo;
pub(crate) use sidecars::{companions, metadata_path, projection_path};
use urban_core::{Cell, Crs, Frame, Grid};
pub use years::YearCodes;

use crate::{Error, Provenance, Result};

/// What to take from a file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Request {
    /// Counted from 1. Without one, the first is read.
    pub(crate) band: Option<usize>,
    pub(crate) cell_limit: u64,
    pub(crate) unpacking_limit: Option<u64>,
    pub(crate) nodata: Option<f64>,
    pub(crate) gaps_are_zero: bool,
    pub(crate) crs: Option<Crs>,
    pub(crate) built: Option<Classes>,
    pub(crate) year_codes: Option<YearCodes>,
}

impl Request {
    fn band_index(&self, bands: usize) -> Result<usize> {
        let band = self.band.unwrap_or(1);
        (1..=bands).contains(&band).then(|| band - 1).ok_or(Error::NoSuchBand { band, bands })
    }
}

/// What a raster is read for, which decides how it is resampled and what is suspect in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    AsStored,
    Amounts,
    Mask,
    /// Numbers that name things, such as zones.
    Codes,
    /// Classes or years.
    Town,
    /// A town for which no classes were named.
    PlainTown,
    /// A map that these libraries grew.
    Grown,
}

impl Role {
    fn is_town(self) -> bool {
        matches!(self, Self::Town | Self::PlainTown)
    }
}

/// The values of one band, each kept in as few bytes as its file gave it.
///
/// It comes from [`RasterFile::raster`], and [`Writer::raster`](crate::Writer::raster) writes it.
/// A map of bytes takes an eighth of the memory that it would as a `Grid<f64>`.
#[derive(Clone, Debug, PartialEq)]
pub struct Raster {
    pub(crate) cells: Cells,
    /// Written back, so that a later reader can still tell that open land may be hidden in it.
    pub(crate) zero_is_nodata: bool,
}

impl Raster {
    /// Where the cells lie.
    pub fn frame(&self) -> &Frame {
        self.cells.frame()
    }

    /// The value of `cell`, or `None` on nodata and beyond the grid.
    pub fn get(&self, cell: Cell) -> Option<f64> {
        self.cells.get(cell)
    }

    /// The number of cells that are not nodata.
    pub fn valid_count(&self) -> usize {
        self.cells.valid_count()
    }

    /// The values as a layer.
    ///
    /// # Errors
    /// If there is too little memory for them.
    pub fn into_grid(self) -> Result<Grid<f64>> {
        self.cells.into_grid()
    }
}

/// What is written beside a raster's cells.
pub(crate) struct Metadata<'a> {
    pub(crate) provenance: &'a Provenance,
    pub(crate) exclusion: Option<Exclusion>,
    /// Whether to mark nodata by 0, if no valid cell has that value.
    pub(crate) zero_is_nodata: bool,
}

impl<'a> From<&'a Provenance> for Metadata<'a> {
    fn from(provenance: &'a Provenance) -> Self {
        Self { provenance, exclusion: None, zero_is_nodata: false }
    }
}

/// Ties a record to its grid, so that one left by an earlier grid is not believed.
fn fingerprint(values: impl Iterator<Item = f64>) -> String {
    let mix = |hash: u64, value: f64| {
        (hash.rotate_left(23) ^ value.to_bits()).wrapping_mul(0x0100_0000_01b3)
    };
    format!("{:016x}", values.fold(0xcbf2_9ce4_8422_2325, mix))
}

/// The cells of `frame` in rows from the north-west, whichever way its own rows and columns run.
fn north_up(frame: &Frame) -> impl Iterator<Item = Cell> + use<> {
    let ([a, _, _, _, e, _], [rows, cols]) =
        (frame.transform().coefficients(), frame.shape().dim());
    frame.shape().cells().map(move |Cell { row, col }| {
        Cell::new(
            if e > 0.0 { rows - 1 - row } else { row },
            if a < 0.0 { cols - 1 - col } else { col },
        )
    })
}
