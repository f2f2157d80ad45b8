use std::path::Path;

use urban_core::{BuiltMap, Crs, Grid, History, Shape};

use crate::raster::Request;
use crate::{Classes, RasterFile, RasterInfo, Result, YearCodes};

/// The first band of a GeoTIFF or an ASCII grid. [`Reader`] has the options and an example.
///
/// # Errors
/// As for [`Reader::raster`].
pub fn read_raster(path: impl AsRef<Path>) -> Result<Grid<f64>> {
    Reader::new().raster(path)
}

/// Reads a town from a raster that holds 0 for open land and 1 or 255 for built land, or from one
/// that [`Writer::history`](crate::Writer::history) wrote. The latter keeps its excluded land.
///
/// # Errors
/// As for [`Reader::built_map`]. A map of other classes needs [`Reader::with_built`].
///
/// ```no_run
/// let town = urban_io::read_built("urban_2000.tif")?;
/// println!("{} of {} cells are built", town.built_count(), town.valid_count());
/// # Ok::<(), urban_io::Error>(())
/// ```
pub fn read_built(path: impl AsRef<Path>) -> Result<BuiltMap> {
    Reader::new().built_map(path)
}

/// Reads rasters as layers, towns, masks or histories.
///
/// A file's format is told from its content. A cell is nodata if it has the file's nodata value,
/// is NaN or infinite, or is about −3.4 × 10³⁸. Cells get their
/// [true size](crate::measure_cells). World files, `.aux.xml` files, masks, alpha
/// bands, and a band's scale and offset are honoured as GDAL honours them.
///
/// The methods that take a path are short cuts that leave out the notes. To learn what was guessed
/// or is suspect in a file, or to read only a part of it, [`open`](Self::open) it first.
///
/// ```
/// # #[cfg(feature = "ascii-grid")] {
/// use urban_io::Reader;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("years.asc");
///
/// let header = "ncols 4\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 30\n";
/// std::fs::write(&path, format!("{header}0 1950 1980 2010"))?;
/// assert_eq!(Reader::new().built_by(&path, 1980)?.built_count(), 2);
/// assert_eq!(Reader::new().with_built([2010]).built_map(&path)?.built_count(), 1);
/// assert_eq!(Reader::new().history(&path, &[1960, 1990, 2020])?.step_count(), 2);
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Reader {
    request: Request,
}

impl Default for Reader {
    fn default() -> Self {
        let request = Request {
            band: None,
            cell_limit: Shape::DEFAULT_CELL_LIMIT,
            unpacking_limit: None,
            nodata: None,
            gaps_are_zero: false,
            crs: None,
            built: None,
            year_codes: None,
        };
        Self { request }
    }
}

impl Reader {
    /// A reader of band 1, up to [`Shape::DEFAULT_CELL_LIMIT`] cells.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the classes that [`built_map`](Self::built_map) takes as built.
    #[must_use]
    pub fn with_built(mut self, classes: impl Into<Classes>) -> Self {
        self.request.built = Some(classes.into());
        self
    }

    /// Gives the year that each code stands for, in a map whose [`history`](Self::history) is read.
    #[must_use]
    pub fn with_year_codes(mut self, codes: YearCodes) -> Self {
        self.request.year_codes = Some(codes);
        self
    }

    /// Reads this band, counted from 1.
    #[must_use]
    pub fn with_band(mut self, band: usize) -> Self {
        self.request.band = Some(band);
        self
    }

    /// Refuses a raster of more cells than this, before allocating them.
    #[must_use]
    pub fn with_cell_limit(mut self, cells: u64) -> Self {
        self.request.cell_limit = cells;
        self
    }

    /// Lets an archive unpack to this many bytes. The default is 100 times its size, and at least
    /// 512 MiB.
    #[must_use]
    pub fn with_unpacking_limit(mut self, bytes: u64) -> Self {
        self.request.unpacking_limit = Some(bytes);
        self
    }

    /// Takes `value` as the mark of nodata in place of the file's own. NaN drops the file's mark.
    #[must_use]
    pub fn with_nodata(mut self, value: f64) -> Self {
        self.request.nodata = Some(value);
        self
    }

    /// Reads the file's nodata as 0, which is vacant land, however it is marked. This suits a
    /// product that has values only where something is built.
    #[must_use]
    pub fn with_nodata_as_vacant(mut self) -> Self {
        self.request.gaps_are_zero = true;
        self
    }

    /// Takes the coordinates to be in `crs`, whatever the file says.
    #[must_use]
    pub fn with_crs(mut self, crs: Crs) -> Self {
        self.request.crs = Some(crs);
        self
    }

    /// The most cells that it reads at once.
    pub fn cell_limit(&self) -> u64 {
        self.request.cell_limit
    }

    /// Opens a raster, without reading the cells of a GeoTIFF yet. The file may be compressed, or
    /// lie in a `.zip`. See [`RasterFile`] for an example.
    ///
    /// # Errors
    /// If the file is missing, damaged or of another format, or lacks the band.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<RasterFile> {
        RasterFile::open(path.as_ref(), &self.request)
    }

    /// The values, with the band's scale and offset applied.
    ///
    /// # Errors
    /// If the file is missing, damaged, of another format or above the limit, or lacks the band.
    pub fn raster(&self, path: impl AsRef<Path>) -> Result<Grid<f64>> {
        self.open(&path)?.raster()?.value.into_grid().map_err(|error| error.in_file(path))
    }

    /// A mask, such as [`BuiltMap::excluding`] takes: true where the value is not 0.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster).
    pub fn mask(&self, path: impl AsRef<Path>) -> Result<Grid<bool>> {
        Ok(self.open(path)?.mask()?.value)
    }

    /// The town that a map of classes shows.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster); if it is not clear which classes are built, or the map has
    /// other classes but none of those; if its nodata value hides all vacant land; or if its cells
    /// have no true size.
    pub fn built_map(&self, path: impl AsRef<Path>) -> Result<BuiltMap> {
        Ok(self.open(path)?.built_map()?.value)
    }

    /// The town at `year`, from a raster of the year of building: built where 0 < value ≤ `year`.
    ///
    /// # Errors
    /// As for [`history`](Self::history).
    pub fn built_by(&self, path: impl AsRef<Path>, year: i32) -> Result<BuiltMap> {
        Ok(self.history(path, &[year])?.start())
    }

    /// From a raster of the year of building, the town at the first of `years` and one step to
    /// each later year.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster); if `years` is empty or does not rise; if the nodata value
    /// hides all land that was never built; or if the cells have no true size.
    pub fn history(&self, path: impl AsRef<Path>, years: &[i32]) -> Result<History> {
        Ok(self.open(path)?.history(years)?.value)
    }

    /// The steps of a raster that [`Writer::history`](crate::Writer::history) wrote, without those
    /// that built nothing; `None` for any other raster.
    ///
    /// # Errors
    /// As for [`history`](Self::history).
    pub fn grown_history(&self, path: impl AsRef<Path>) -> Result<Option<History>> {
        Ok(self.open(path)?.grown_history()?.value)
    }

    /// The codes of a map of classes. See [`Legend`](crate::Legend) for an example.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster), or if a value is not a whole number from 0 to 255.
    pub fn classes(&self, path: impl AsRef<Path>) -> Result<Grid<u8>> {
        Ok(self.open(path)?.classes()?.value)
    }

    /// A summary of the file.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster).
    pub fn info(&self, path: impl AsRef<Path>) -> Result<RasterInfo> {
        Ok(self.open(path)?.info()?.value)
    }
}
