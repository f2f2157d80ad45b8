use std::path::{Path, PathBuf};

use urban_core::{BuiltMap, Frame, Grid};
use urban_io::{Rasteriser, Reader, Resampling, VectorReader, align};

use crate::{Error, MapReader, PlacedFile, Result};

/// A town's map, which reads further layers onto its own grid and can be grown.
///
/// It comes from a [`MapReader`], or from a map in memory. It remembers every file that it has
/// read, so that no job overwrites one.
///
/// ```no_run
/// use urban_core::{Demand, Length, Seed};
/// use urban_field::{Factor, MultiFactor};
/// use urban_study::{MapReader, Outputs};
///
/// let mut area = MapReader::new().read("urban_2000.tif")?;
/// let slope = Factor::driver("slope", area.layer("slope.tif")?, 0.1)?;
/// let model = MultiFactor::new(Length::Metres(300.0))?.with_factor(slope);
/// area.grow(&model, Demand::cells(1_384), &Outputs::to("grown.tif"), Seed::new(7))?;
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct StudyArea {
    map: BuiltMap,
    /// The map's own file. Without one, no file can share the grid, so rasters are aligned onto it.
    source: Option<PathBuf>,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) notes: Vec<String>,
    reader: Reader,
}

impl From<BuiltMap> for StudyArea {
    /// An area whose grid is not that of any file, so rasters are aligned onto it when read.
    fn from(map: BuiltMap) -> Self {
        Self { map, source: None, files: Vec::new(), notes: Vec::new(), reader: Reader::new() }
    }
}

impl StudyArea {
    pub(crate) fn of_file(map: BuiltMap, path: &Path, reader: &MapReader) -> Self {
        let (source, files) = (Some(path.to_owned()), vec![path.to_owned()]);
        Self { source, files, ..Self::without_file(map, reader) }
    }

    pub(crate) fn without_file(map: BuiltMap, reader: &MapReader) -> Self {
        Self { reader: reader.layers.clone(), ..map.into() }
    }

    /// The town.
    pub fn map(&self) -> &BuiltMap {
        &self.map
    }

    /// What was decided, guessed or left out while the files were read, in sentences for people.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// A raster of amounts, such as slopes, on the town's grid.
    ///
    /// # Errors
    /// If the file cannot be read, or lies on another grid.
    pub fn layer(&mut self, path: impl AsRef<Path>) -> Result<Grid<f64>> {
        let path = path.as_ref();
        self.placed(path, self.reader.raster(path)?, Resampling::Bilinear)
    }

    /// The land that a file marks: the cells of a raster that are not 0, or those whose centres lie
    /// in the polygons of a vector file.
    ///
    /// # Errors
    /// If the file cannot be read, or is a raster on another grid.
    pub fn mask(&mut self, path: impl AsRef<Path>) -> Result<Grid<bool>> {
        let path = path.as_ref();
        if VectorReader::recognises(path) {
            let areas = self.vectors(path).polygons(path).map_err(Error::side_file)?;
            return Rasteriser::of_polygons(&areas).mask(self.frame()).map_err(in_file(path));
        }
        let marks = self.reader.mask(path)?.map(|&is_set| f64::from(is_set));
        Ok(self.placed(path, marks, Resampling::Nearest)?.map(|&mark| mark == 1.0))
    }

    /// Bars the vacant land that a file [marks](Self::mask) from being built, and returns the mask.
    ///
    /// # Errors
    /// As for [`mask`](Self::mask).
    pub fn exclude(&mut self, path: impl AsRef<Path>) -> Result<Grid<bool>> {
        let excluded = self.mask(path)?;
        self.map = self.map.clone().excluding(&excluded)?;
        Ok(excluded)
    }

    pub(crate) fn frame(&self) -> &Frame {
        self.map.frame()
    }

    /// A reader for the vector file at `path`, in the town's system.
    pub(crate) fn vectors(&mut self, path: &Path) -> VectorReader {
        self.files.push(path.to_owned());
        VectorReader::new().projected_to(self.frame().crs().cloned())
    }

    fn placed(&mut self, path: &Path, layer: Grid<f64>, method: Resampling) -> Result<Grid<f64>> {
        if self.source.is_some() {
            return self
                .accept(path, layer.frame(), method == Resampling::Bilinear)
                .map(|()| layer);
        }
        self.files.push(path.to_owned());
        align(&layer, self.frame(), method).map_err(in_file(path))
    }

    /// Makes sure that the raster at `path` lies on the town's grid.
    pub(crate) fn accept(&mut self, path: &Path, frame: &Frame, holds_amounts: bool) -> Result<()> {
        self.files.push(path.to_owned());
        let placed = |path: &Path, frame: &Frame, holds_amounts| PlacedFile {
            path: path.to_owned(),
            frame: frame.clone(),
            holds_amounts,
        };
        frame.check_same(self.frame()).map_err(|error| match &self.source {
            Some(source) => Error::OffGrid {
                map: Box::new(placed(source, self.frame(), false)),
                layers: vec![placed(path, frame, holds_amounts)],
            },
            None => error.into(),
        })
    }
}

pub(crate) fn in_file(path: &Path) -> impl Fn(urban_io::Error) -> Error {
    move |error| Error::side_file(error.in_file(path))
}
