//! Raster formats, and what their values mean.

#[cfg(feature = "ascii-grid")]
pub(crate) mod ascii;
mod classes;
mod exclusion;
#[cfg(feature = "geotiff")]
pub(crate) mod geotiff;
mod info;
pub(crate) mod town;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use classes::{ClassCount, Classes};
pub(crate) use exclusion::Exclusion;
pub use info::RasterInfo;
use urban_core::ndarray::Array2;
use urban_core::{Cell, Crs, Frame, Grid, Shape, Transform};

use crate::format::Format;
use crate::{Error, Provenance, Result, measure_cells, text};

/// Values from here down stand for the lowest `f32`, which tools round in several ways.
const LOWEST_FLOAT: f64 = -3.39e38;

/// What to take from a file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Request {
    /// Counted from 1.
    pub(crate) band: usize,
    pub(crate) cell_limit: u64,
    pub(crate) nodata: Option<f64>,
    pub(crate) crs: Option<Crs>,
}

impl Request {
    fn band_index(&self, bands: usize) -> Result<usize> {
        let band = self.band;
        (1..=bands).contains(&band).then(|| band - 1).ok_or(Error::NoSuchBand { band, bands })
    }

    /// The grid of a file's values, with the rules for nodata and cell size that all formats share.
    fn grid(&self, place: Place, values: Vec<f64>, nodata: Option<f64>) -> Result<Grid<f64>> {
        let frame = Frame::new(place.shape, place.transform, self.crs.clone().or(place.crs));
        let values = Array2::from_shape_vec(place.shape.dim(), values)
            .map_err(|_| Error::malformed("raster", "its values do not fill its grid"))?;
        let grid = Grid::new(measure_cells(frame), values)?;
        Ok(grid
            .masked(|&value| !value.is_finite() || value <= LOWEST_FLOAT || Some(value) == nodata))
    }
}

/// Where a file says that its cells lie.
struct Place {
    shape: Shape,
    transform: Transform,
    crs: Option<Crs>,
}

/// One band of a file.
pub(crate) struct Raster {
    pub(crate) grid: Grid<f64>,
    format: Format,
    bands: usize,
    nodata: Option<f64>,
    provenance: Option<Provenance>,
    exclusion: Option<Exclusion>,
}

/// What is written beside a raster's cells.
pub(crate) struct Metadata<'a> {
    pub(crate) provenance: &'a Provenance,
    pub(crate) exclusion: Option<Exclusion>,
}

impl<'a> From<&'a Provenance> for Metadata<'a> {
    fn from(provenance: &'a Provenance) -> Self {
        Self { provenance, exclusion: None }
    }
}

/// Reads a raster in whichever format its first bytes show.
pub(crate) fn read(path: &Path, request: &Request) -> Result<Raster> {
    match format_of(path)? {
        #[cfg(feature = "geotiff")]
        Some(Format::GeoTiff) => geotiff::read(path, request),
        #[cfg(feature = "ascii-grid")]
        Some(Format::AsciiGrid) => ascii::read(path, request),
        _ => Err(Format::none_of(&[Format::GeoTiff, Format::AsciiGrid])),
    }
}

fn format_of(path: &Path) -> Result<Option<Format>> {
    let mut head = Vec::new();
    File::open(path)?.take(1024).read_to_end(&mut head)?;
    Ok(match head[..] {
        [] => return Err(Error::malformed("raster", "the file is empty")),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Format::GeoTiff),
        _ => {
            text::decode(&head).to_ascii_lowercase().contains("ncols").then_some(Format::AsciiGrid)
        }
    })
}

/// The file in which GDAL keeps a raster's statistics and further metadata.
pub(crate) fn metadata_path(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".aux.xml");
    name.into()
}

/// The file that holds an ASCII grid's coordinate system.
pub(crate) fn projection_path(path: &Path) -> PathBuf {
    let [lower, upper] = ["prj", "PRJ"].map(|extension| path.with_extension(extension));
    if !lower.exists() && upper.exists() { upper } else { lower }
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
