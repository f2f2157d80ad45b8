use std::sync::Arc;

use urban_core::{BuiltMap, Colour, Frame, Grid, History};

use super::cells::Cells;
use super::loading::Loading;
use super::mosaic::Mosaic;
use super::source::Source;
use super::summary::Summary;
use super::town::TownCells;
use super::{Raster, RasterInfo, Request, Role};
use crate::error::in_file;
use crate::prepare::utm;
use crate::{Error, Noted, Provenance, Region, Resampling, Result};

/// An open raster, whose cells have not been read yet. It comes from [`Reader::open`](crate::Reader::open).
///
/// You can cut a part out of it, join further tiles to it, or put it on another grid. Only the
/// cells that this needs are then read, so a town can be cut from a map of the world.
///
/// Each way of reading it returns [notes](Noted) with the result. They tell of whatever was
/// guessed or is probably not what it seems, such as a −9999 that is not marked as nodata.
///
/// ```
/// # #[cfg(feature = "ascii-grid")] {
/// use urban_core::Cell;
/// use urban_io::Reader;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("slope.asc");
///
/// let header = "ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 30\n";
/// std::fs::write(&path, format!("{header}2.5 -32768 4"))?;
/// let slope = Reader::new().open(&path)?.amounts()?;
/// assert_eq!(slope.value.get(Cell::new(0, 1)), None);
/// assert!(slope.notes[0].contains("-32768"));
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct RasterFile {
    request: Request,
    /// There is at least one.
    sources: Vec<Arc<Source>>,
    region: Option<Region>,
    target: Option<Frame>,
    resampling: Option<Resampling>,
}

impl RasterFile {
    pub(crate) fn open(path: &std::path::Path, request: &Request) -> Result<Self> {
        let sources = vec![Arc::new(Source::open(path, request)?)];
        Ok(Self { request: request.clone(), sources, region: None, target: None, resampling: None })
    }

    /// Joins the file of `tile` to this one, as a mosaic. Where they overlap, the later one wins.
    #[must_use]
    pub fn joined(mut self, tile: Self) -> Self {
        self.sources.extend(tile.sources);
        self
    }

    /// Reads only what lies in `region`. The grid shrinks to the rectangle around it, unless
    /// another is [asked for](Self::onto), and cells whose centres lie outside it are nodata.
    #[must_use]
    pub fn within(self, region: Region) -> Self {
        Self { region: Some(region), ..self }
    }

    /// Reads the cells onto `frame`, and projects them if its coordinate system differs.
    ///
    /// Classes, years and masks take the nearest cell. [Amounts](Self::amounts) are blended, or
    /// averaged if the new cells are much larger. A note says which was done.
    #[must_use]
    pub fn onto(self, frame: impl Into<Frame>) -> Self {
        Self { target: Some(frame.into()), ..self }
    }

    /// Chooses how cells are taken [onto](Self::onto) another grid, whatever they hold.
    #[must_use]
    pub fn with_resampling(self, resampling: Resampling) -> Self {
        Self { resampling: Some(resampling), ..self }
    }

    /// The grid that the cells will have. Tiles that share no grid get their
    /// [UTM grid](Self::utm_frame).
    ///
    /// # Errors
    /// If it has more cells than the reader's limit, or the region lies outside the file.
    pub fn frame(&self) -> Result<Frame> {
        self.in_file(|| match (&self.target, &self.mosaics()?[..]) {
            (Some(frame), _) => Ok(frame.clone()),
            (None, [Mosaic { extent, .. }]) => {
                let window = self.region.as_ref().map(|region| region.window_of(extent));
                extent.frame_of(&window.unwrap_or(Ok(extent.whole()))?, self.request.cell_limit)
            }
            (None, _) => self.utm_frame(None),
        })
    }

    /// A grid of square cells in the local UTM zone that covers the file, or the part of it that
    /// lies in the region. See [`utm_frame`](crate::utm_frame) for `side`.
    ///
    /// # Errors
    /// As for [`utm_frame`](crate::utm_frame), or if the region lies outside the file.
    pub fn utm_frame(&self, side: Option<f64>) -> Result<Frame> {
        let extents: Vec<_> = self.sources.iter().map(|source| &source.extent).collect();
        self.in_file(|| {
            utm::covering(&extents, self.region.as_ref(), side, self.request.cell_limit)
        })
    }

    /// What made the file, if these libraries did.
    pub fn provenance(&self) -> Option<&Provenance> {
        self.sources[0].header.provenance.as_ref()
    }

    /// The colour that the file's own palette gives to cells of this value, if it has one.
    pub fn colour_of(&self, value: i64) -> Option<Colour> {
        self.sources[0].header.palette.get(usize::try_from(value).ok()?).copied()
    }

    /// The values, each kept in as few bytes as the file gave it.
    ///
    /// # Errors
    /// As for [`frame`](Self::frame); if the file is damaged or does not overlap the grid that was
    /// asked for; or if there is too little memory for its cells.
    pub fn raster(&self) -> Result<Noted<Raster>> {
        self.read(Role::AsStored, |cells, loading| {
            Ok(Raster { cells, zero_is_nodata: loading.gaps == Some(0.0) })
        })
    }

    /// A layer of amounts, such as heights or slopes. A value that is probably nodata, but is not
    /// marked as that, becomes nodata, with a note.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster).
    pub fn amounts(&self) -> Result<Noted<Grid<f64>>> {
        self.read(Role::Amounts, |cells, _| cells.into_grid())
    }

    /// A mask, such as [`BuiltMap::excluding`] takes: true where the value is not 0.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster).
    pub fn mask(&self) -> Result<Noted<Grid<bool>>> {
        self.read(Role::Mask, |cells, _| cells.map(|value| value != 0.0))
    }

    /// The town that a map of classes shows.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster); if it is not clear which classes are built, or the map has
    /// other classes but none of those; if it is a colour picture; if its nodata value hides all
    /// vacant land; or if its cells have no true size.
    pub fn built_map(&self) -> Result<Noted<BuiltMap>> {
        let built = self.request.built.as_ref();
        self.read_town(built.map_or(Role::PlainTown, |_| Role::Town), |read| read.built_map(built))
    }

    /// From a raster of the year of building, the town at the first of `years` and one step to
    /// each later year. A cell is built in a year if 0 < its value ≤ that year.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster); if `years` is empty or does not rise; if the values are
    /// not years; if the nodata value hides all land that was never built; or if the cells have no
    /// true size.
    pub fn history(&self, years: &[i32]) -> Result<Noted<History>> {
        self.read_town(Role::Town, |read| read.history(years, self.request.year_codes.as_ref()))
    }

    /// The steps of a raster that [`Writer::history`](crate::Writer::history) wrote, without those
    /// that built nothing; `None` for any other raster.
    ///
    /// # Errors
    /// As for [`history`](Self::history).
    pub fn grown_history(&self) -> Result<Noted<Option<History>>> {
        if !self.provenance().is_some_and(Provenance::is_history) {
            return Ok(Noted { value: None, notes: Vec::new() });
        }
        self.read_town(Role::Grown, |read| read.grown_history())
    }

    /// The codes of a map of classes.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster), or if a value is not a whole number from 0 to 255.
    pub fn classes(&self) -> Result<Noted<Grid<u8>>> {
        self.read(Role::Town, |cells, _| {
            let mut misfit = None;
            cells.for_each_run(|value, _| {
                misfit = misfit.or((f64::from(value as u8) != value).then_some(value));
            });
            misfit.map_or(Ok(()), |value| Err(Error::NotAClass { value }))?;
            cells.map(|value| value as u8)
        })
    }

    /// Whole numbers of any size that name things, such as the wards of a town.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster), or if a value is not a whole number of at most 15 digits.
    pub fn codes(&self) -> Result<Noted<Grid<i64>>> {
        self.read(Role::Codes, |cells, _| {
            let is_code = |value: f64| value.fract() == 0.0 && value.abs() < 1e15;
            let mut misfit = None;
            cells.for_each_run(|value, _| misfit = misfit.or((!is_code(value)).then_some(value)));
            misfit.map_or(Ok(()), |value| Err(Error::NotACode { value }))?;
            cells.map(|value| value as i64)
        })
    }

    /// A summary of the file. Its figures are those that GDAL finds, with scale and offset applied.
    ///
    /// # Errors
    /// As for [`raster`](Self::raster).
    pub fn info(&self) -> Result<Noted<RasterInfo>> {
        let Source { header, nodata, .. } = &*self.sources[0];
        self.read(Role::AsStored, |cells, _| {
            let summary = Summary::of(&cells);
            Ok(RasterInfo {
                format: header.format,
                frame: cells.frame().clone(),
                bands: header.bands,
                nodata: *nodata,
                valid_cells: summary.count,
                sum: summary.sum,
                min: summary.min(),
                max: summary.max(),
                classes: summary.classes(),
                provenance: header.provenance.clone(),
            })
        })
    }

    /// Reads the cells, and lets `interpret` add its own notes to those of the reading.
    fn read<T>(
        &self,
        role: Role,
        interpret: impl FnOnce(Cells, &mut Loading<'_>) -> Result<T>,
    ) -> Result<Noted<T>> {
        let mut loading = Loading::new(&self.request, role, self.resampling, &self.sources[0]);
        self.in_file(|| {
            let cells = loading.load(&self.mosaics()?, &self.frame()?, self.region.as_ref())?;
            let value = interpret(cells, &mut loading)?;
            Ok(Noted { value, notes: loading.notes })
        })
    }

    fn read_town<T>(
        &self,
        role: Role,
        interpret: impl FnOnce(&mut TownCells<'_>) -> Result<T>,
    ) -> Result<Noted<T>> {
        self.read(role, |cells, loading| {
            let mut town = TownCells {
                summary: Summary::of(&cells),
                cells,
                gaps: loading.gaps,
                provenance: self.provenance(),
                exclusion: self.sources[0].header.exclusion.as_ref(),
                notes: Vec::new(),
            };
            let value = interpret(&mut town)?;
            town.notes.iter().for_each(|note| loading.note(note));
            Ok(value)
        })
    }

    fn mosaics(&self) -> Result<Vec<Mosaic<'_>>> {
        Mosaic::all_of(self.sources.iter().map(|source| &**source))
    }

    fn in_file<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        in_file(&self.sources[0].path, work)
    }
}
