use std::path::{Path, PathBuf};

use urban_core::{BuiltMap, Frame, Grid, History, Land};
use urban_io::{Classes, RasterFile, Reader, Region, VectorReader, YearCodes};

use super::layers::{Cut, Layers, Ledger, Opened};
use crate::error::too_little;
use crate::{Result, StudyArea};

/// How to read a raster as a town: which cells are built, and which land is never built.
///
/// A map of 0 and 1, a map of 0 and 255, and a map that these libraries grew need no settings.
///
/// ```no_run
/// use urban_study::MapReader;
///
/// let area = MapReader::new().with_built([21, 22]).excluding("parks.gpkg").read("cover.tif")?;
/// println!("{} cells may still be built", area.map().vacant_count());
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MapReader {
    /// Reads the town's own maps.
    maps: Reader,
    /// Reads the layers that go with them.
    layers: Reader,
    has_classes: bool,
    year: Option<i32>,
    pub(crate) excluded: Vec<PathBuf>,
    pub(crate) aligns: bool,
    cut: Option<Cut>,
    expected_layers: Vec<PathBuf>,
    expected_masks: Vec<PathBuf>,
}

/// One of a town's maps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MapFile<'a> {
    pub(crate) path: &'a Path,
    /// It takes the place of the reader's.
    pub(crate) band: Option<usize>,
}

/// A town, with its classes of land cover if its map has them.
pub(crate) struct Covered {
    pub(crate) map: BuiltMap,
    pub(crate) cover: Option<Grid<i32>>,
}

impl From<BuiltMap> for Covered {
    fn from(map: BuiltMap) -> Self {
        Self { map, cover: None }
    }
}

/// A map of land uses in the numbers of its own file.
pub(crate) struct CodeMap {
    pub(crate) codes: Grid<i64>,
    pub(crate) file: RasterFile,
}

impl<'a> From<&'a Path> for MapFile<'a> {
    fn from(path: &'a Path) -> Self {
        Self { path, band: None }
    }
}

impl MapReader {
    /// Reads band 1, with the file's own nodata value.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the classes that count as built.
    #[must_use]
    pub fn with_built(self, classes: impl Into<Classes>) -> Self {
        Self { maps: self.maps.with_built(classes), has_classes: true, ..self }
    }

    /// Takes the map to hold the year in which each cell was built, and reads the town of `year`.
    #[must_use]
    pub fn in_year(self, year: i32) -> Self {
        Self { year: Some(year), ..self }
    }

    /// Gives the year that each code stands for, in a map of the years of building.
    #[must_use]
    pub fn with_year_codes(self, codes: YearCodes) -> Self {
        Self { maps: self.maps.with_year_codes(codes), ..self }
    }

    /// Reads this band of the town's maps, counted from 1.
    #[must_use]
    pub fn with_band(self, band: usize) -> Self {
        Self { maps: self.maps.with_band(band), ..self }
    }

    /// Takes `value` as the mark of nodata in the town's maps. NaN drops the file's own mark.
    #[must_use]
    pub fn with_nodata(self, value: f64) -> Self {
        Self { maps: self.maps.with_nodata(value), ..self }
    }

    /// Reads the nodata of the town's maps as vacant land, however it is marked.
    #[must_use]
    pub fn with_nodata_as_vacant(self) -> Self {
        Self { maps: self.maps.with_nodata_as_vacant(), ..self }
    }

    /// Sets whether every raster is put on one grid with true distances, in memory.
    ///
    /// The grid is that of the coarsest map if its coordinates are true lengths, and otherwise one
    /// of square cells of the same area in the local UTM zone. Maps and masks take the nearest cell,
    /// and amounts are blended or averaged. A note tells of each raster that was moved.
    #[must_use]
    pub fn with_alignment(self, aligns: bool) -> Self {
        Self { aligns, ..self }
    }

    /// Cuts the town out of larger maps. Only the cells in `region` are read.
    #[must_use]
    pub fn within(self, region: Region) -> Self {
        Self { cut: Some(Cut::Region(region)), ..self }
    }

    /// As [`within`](Self::within), for the polygons of a vector file.
    #[must_use]
    pub fn clipped_to(self, path: impl AsRef<Path>) -> Self {
        Self { cut: Some(Cut::Polygons(path.as_ref().to_owned())), ..self }
    }

    /// Announces the files that you will read as [layers](StudyArea::layer) and as
    /// [masks](StudyArea::mask), so that one error can name all that lie on another grid.
    #[must_use]
    pub fn expecting(
        mut self,
        layers: impl IntoIterator<Item = impl AsRef<Path>>,
        masks: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Self {
        self.expected_layers.extend(layers.into_iter().map(|path| path.as_ref().to_owned()));
        self.expected_masks.extend(masks.into_iter().map(|path| path.as_ref().to_owned()));
        self
    }

    /// Refuses a map or a layer of more cells than this, before allocating them.
    #[must_use]
    pub fn with_cell_limit(self, cells: u64) -> Self {
        let (maps, layers) = (self.maps.with_cell_limit(cells), self.layers.with_cell_limit(cells));
        Self { maps, layers, ..self }
    }

    /// Bars the land that this file marks, as [`StudyArea::mask`] reads it. It may be repeated.
    #[must_use]
    pub fn excluding(mut self, path: impl AsRef<Path>) -> Self {
        self.excluded.push(path.as_ref().to_owned());
        self
    }

    /// The town in a GeoTIFF or an ASCII grid.
    ///
    /// # Errors
    /// As for [`RasterFile::built_map`], or if an exclusion cannot be read or lies on another grid.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<StudyArea> {
        self.with_exclusions(self.read_dates(&[path.as_ref().into()])?.1)
    }

    /// The town on each of `maps`, and an area with the first. Nothing is excluded yet.
    pub(crate) fn read_dates(&self, maps: &[MapFile<'_>]) -> Result<(Vec<BuiltMap>, StudyArea)> {
        self.read_dates_and(maps, |_, _| ())
    }

    /// The same, with the land cover of each map that has several classes of vacant land.
    pub(crate) fn read_covered(&self, maps: &[MapFile<'_>]) -> Result<(Vec<Covered>, StudyArea)> {
        let mut covers = Vec::new();
        let (towns, area) = self.read_dates_and(maps, |file, town| {
            covers.push(self.has_classes.then(|| cover(file, town)).flatten());
        })?;
        Ok((
            towns.into_iter().zip(covers).map(|(map, cover)| Covered { map, cover }).collect(),
            area,
        ))
    }

    fn read_dates_and(
        &self,
        maps: &[MapFile<'_>],
        mut also: impl FnMut(&RasterFile, &BuiltMap),
    ) -> Result<(Vec<BuiltMap>, StudyArea)> {
        let (files, layers, mut ledger) = self.open(maps)?;
        let mut towns = Vec::new();
        for file in &files {
            // A later map that was grown here has no classes or years to pick from.
            let grown = if towns.is_empty() { None } else { self.grown(file, &layers)? };
            towns.push(match (grown, self.year) {
                (Some(history), _) => history.last().clone(),
                (None, Some(year)) => ledger.take(file.file.history(&[year]))?.start(),
                (None, None) => ledger.take(file.file.built_map())?,
            });
            also(&file.file, &towns[towns.len() - 1]);
        }
        let area = StudyArea::new(towns[0].clone(), layers, ledger);
        Ok((towns, area))
    }

    /// A map of classes, and an area on its grid in which only the exclusions mean anything.
    pub(crate) fn read_classes(&self, path: &Path) -> Result<(Grid<u8>, StudyArea)> {
        let (files, layers, mut ledger) = self.open(&[path.into()])?;
        let codes = ledger.take(files[0].file.classes())?;
        let map = BuiltMap::from_grid(&codes.map(|_| false))
            .map_err(|error| urban_io::Error::from(error).in_file(path))?;
        Ok((codes, self.with_exclusions(StudyArea::new(map, layers, ledger))?))
    }

    /// Maps of whole numbers, and an area of the cells that any of them covers, in which only the
    /// exclusions mean anything.
    pub(crate) fn read_codes(&self, maps: &[MapFile<'_>]) -> Result<(Vec<CodeMap>, StudyArea)> {
        let (files, layers, mut ledger) = self.open(maps)?;
        let read = |Opened { file, .. }| Ok(CodeMap { codes: ledger.take(file.codes())?, file });
        let read = files.into_iter().map(read).collect::<Result<Vec<_>>>()?;
        let is_covered = |cell| read.iter().any(|map| map.codes.get(cell).is_some());
        let land = |cell| if is_covered(cell) { Land::Vacant } else { Land::NoData };
        let map = BuiltMap::from_fn(read[0].codes.frame(), land)
            .map_err(|error| urban_io::Error::from(error).in_file(maps[0].path))?;
        Ok((read, self.with_exclusions(StudyArea::new(map, layers, ledger))?))
    }

    /// The town at each of `years`, from a raster of the year of building.
    pub(crate) fn read_years(&self, path: &Path, years: &[i32]) -> Result<(History, StudyArea)> {
        let (files, layers, mut ledger) = self.open(&[path.into()])?;
        let history = ledger.take(files[0].file.history(years))?;
        let area = StudyArea::new(history.start(), layers, ledger);
        Ok((history, area))
    }

    /// The steps of a map that was grown here, unless the settings pick some of its cells.
    pub(crate) fn read_grown(&self, path: &Path) -> Result<Option<History>> {
        if self.has_classes || self.year.is_some() {
            return Ok(None);
        }
        let (files, layers, _) = self.open(&[path.into()])?;
        self.grown(&files[0], &layers)
    }

    /// Cuts `maps`, which came from no raster and are at least one, and gives an area with the last.
    pub(crate) fn adopt(&self, maps: &mut [BuiltMap], mut ledger: Ledger) -> Result<StudyArea> {
        let frame = maps[0].frame().clone();
        if let Some(cut) = &self.cut {
            let inside = cut.region(&mut ledger)?.mask(&frame)?;
            if !inside.iter().any(|is_inside| is_inside == Some(&true)) {
                return Err(urban_io::Error::NoOverlap.into());
            }
            for map in maps.iter_mut() {
                let is_inside = |cell| inside.get(cell) == Some(&true);
                let land = |cell| if is_inside(cell) { map.get(cell) } else { Land::NoData };
                *map = BuiltMap::from_fn(&frame, land)?;
            }
        }
        let layers = Layers::aligning(frame, self.layers.clone());
        Ok(StudyArea::new(maps[maps.len() - 1].clone(), layers, ledger))
    }

    /// Opens the maps and places them, after checking the grids of all the rasters that are known.
    fn open(&self, maps: &[MapFile<'_>]) -> Result<(Vec<Opened>, Layers, Ledger)> {
        let mut ledger = Ledger::default();
        let region = self.cut.as_ref().map(|cut| cut.region(&mut ledger)).transpose()?;
        let mut opened = Vec::new();
        for &MapFile { path, band } in maps {
            let file = band.into_iter().fold(self.maps.clone(), Reader::with_band).open(path);
            // The band is not meant for a grown map, which has only one.
            let file = file.or_else(|error| match self.layers.open(path) {
                Ok(file) if band.is_none() && !opened.is_empty() && file.provenance().is_some() => {
                    Ok(file)
                }
                _ => Err(error),
            })?;
            let file = region.iter().cloned().fold(file, RasterFile::within);
            ledger.files.push(path.to_owned());
            opened.push(Opened { path: path.to_owned(), file, holds_amounts: false });
        }
        let first = opened.first().ok_or_else(|| too_little("no map was given"))?;
        let (frame, source) = match self.aligns {
            true => (coarsest(&opened)?, None),
            false => (first.file.frame()?, Some(first.path.clone())),
        };
        let (reader, waiting) = (self.layers.clone(), self.expected()?);
        let layers = Layers { frame, source, region, reader, waiting };
        layers.check(opened.iter().chain(&layers.waiting))?;
        opened.iter_mut().for_each(|map| map.file = layers.placed(map.file.clone()));
        Ok((opened, layers, ledger))
    }

    fn expected(&self) -> Result<Vec<Opened>> {
        let masks = self.excluded.iter().chain(&self.expected_masks);
        let masks = masks.filter(|path| !VectorReader::recognises(path)).map(|path| (path, false));
        let open = |(path, holds_amounts): (&PathBuf, bool)| {
            Ok(Opened { path: path.clone(), file: self.layers.open(path)?, holds_amounts })
        };
        masks.chain(self.expected_layers.iter().map(|path| (path, true))).map(open).collect()
    }

    /// The settings for the town's maps, such as their nodata value, are not meant for a grown one.
    fn grown(&self, map: &Opened, layers: &Layers) -> Result<Option<History>> {
        if map.file.provenance().is_none() {
            return Ok(None);
        }
        Ok(layers.placed(self.layers.open(&map.path)?).grown_history()?.value)
    }

    pub(crate) fn with_exclusions(&self, mut area: StudyArea) -> Result<StudyArea> {
        self.excluded.iter().try_for_each(|path| area.exclude(path).map(drop))?;
        Ok(area)
    }
}

/// The codes of `file`, unless they are not whole, or its vacant land has only one or a great many.
fn cover(file: &RasterFile, town: &BuiltMap) -> Option<Grid<i32>> {
    const MOST_CLASSES: usize = 64;
    let (codes, mut classes) = (file.codes().ok()?.value, Vec::new());
    for (code, _) in codes.iter().zip(town.as_slice()).filter(|(_, land)| **land == Land::Vacant) {
        if !classes.contains(&code) {
            (classes.len() < MOST_CLASSES).then(|| classes.push(code))?;
        }
    }
    (classes.len() > 1).then(|| codes.map(|&code| code as i32))
}

/// A grid with true distances and the cells of the coarsest of `maps`; of equals, the first.
fn coarsest(maps: &[Opened]) -> Result<Frame> {
    let side = |frame: &Frame| frame.cell_size().map(|size| size.mean_side()).ok();
    let is_true = |frame: &Frame| {
        let nominal = Frame::new(frame.shape(), frame.transform(), frame.crs().cloned());
        side(frame).is_some() && side(frame) == side(&nominal)
    };
    let true_frame = |Opened { file, .. }: &Opened| match file.frame() {
        Ok(frame) if is_true(&frame) => Ok(frame),
        _ => file.utm_frame(None),
    };
    let frames = maps.iter().map(true_frame).collect::<urban_io::Result<Vec<_>>>()?;
    let coarser = |one: Frame, next: Frame| {
        if side(&next) > side(&one).map(|side| 1.01 * side) { next } else { one }
    };
    frames.into_iter().reduce(coarser).ok_or_else(|| too_little("no map was given"))
}
