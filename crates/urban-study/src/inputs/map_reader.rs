use std::path::{Path, PathBuf};

use urban_core::{BuiltMap, Grid, History};
use urban_io::{Classes, Reader};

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
    pub(crate) layers: Reader,
    has_classes: bool,
    year: Option<i32>,
    pub(crate) excluded: Vec<PathBuf>,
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
    /// As for [`Reader::built_map`], or if an exclusion cannot be read or lies on another grid.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<StudyArea> {
        self.with_exclusions(self.open(path.as_ref())?)
    }

    /// The town, with nothing excluded yet.
    pub(crate) fn open(&self, path: &Path) -> Result<StudyArea> {
        Ok(StudyArea::of_file(self.built_map(path)?, path, self))
    }

    /// A map of classes, and an area on its grid in which only the exclusions mean anything.
    pub(crate) fn read_classes(&self, path: &Path) -> Result<(Grid<u8>, StudyArea)> {
        let codes = self.maps.classes(path)?;
        let map = BuiltMap::from_grid(&codes.map(|_| false))
            .map_err(|error| urban_io::Error::from(error).in_file(path))?;
        Ok((codes, self.with_exclusions(StudyArea::of_file(map, path, self))?))
    }

    /// The town at each of `years`, from a raster of the year of building.
    pub(crate) fn read_years(&self, path: &Path, years: &[i32]) -> Result<(History, StudyArea)> {
        let history = self.maps.history(path, years)?;
        let area = StudyArea::of_file(history.start(), path, self);
        Ok((history, area))
    }

    /// The steps of a map that was grown here, unless the settings pick some of its cells.
    pub(crate) fn grown(&self, path: &Path) -> Result<Option<History>> {
        let is_whole = !self.has_classes && self.year.is_none();
        Ok(if is_whole { self.maps.grown_history(path)? } else { None })
    }

    /// The same town on another map. One that was grown here has no classes to pick.
    pub(crate) fn other_date(&self, area: &mut StudyArea, path: &Path) -> Result<BuiltMap> {
        let map = match self.layers.grown_history(path) {
            Ok(Some(history)) => history.last().clone(),
            _ => self.built_map(path)?,
        };
        area.accept(path, map.frame(), false).map(|()| map)
    }

    fn built_map(&self, path: &Path) -> Result<BuiltMap> {
        Ok(match self.year {
            Some(year) => self.maps.built_by(path, year)?,
            None => self.maps.built_map(path)?,
        })
    }

    fn with_exclusions(&self, mut area: StudyArea) -> Result<StudyArea> {
        self.excluded.iter().try_for_each(|path| area.exclude(path).map(drop))?;
        Ok(area)
    }
}
