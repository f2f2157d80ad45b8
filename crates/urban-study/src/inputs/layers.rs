//! Bringing further files onto the grid of a town, and keeping account of them.

use std::path::{Path, PathBuf};

use urban_core::Frame;
use urban_io::{Noted, RasterFile, Reader, Region, VectorReader};

use crate::{Error, PlacedFile, Result};

/// The part of a larger map that holds the town.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cut {
    Region(Region),
    Polygons(PathBuf),
}

impl Cut {
    pub(crate) fn region(&self, ledger: &mut Ledger) -> Result<Region> {
        match self {
            Self::Region(region) => Ok(region.clone()),
            Self::Polygons(path) => {
                let polygons = VectorReader::new().polygons(path).map_err(Error::side_file)?;
                // Which system the polygons pass through on their way says nothing of the result.
                let notes = polygons.notes().iter().filter(|note| !note.starts_with("projected"));
                ledger.add_file(path, notes);
                Region::of_polygons(&polygons)
                    .map_err(|error| Error::side_file(error.in_file(path)))
            }
        }
    }
}

/// The files that a job has read, and the notes that they gave.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    pub(crate) files: Vec<PathBuf>,
    pub(crate) notes: Vec<String>,
}

impl Ledger {
    pub(crate) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Adds a file whose notes do not name it.
    pub(crate) fn add_file<'a>(
        &mut self,
        path: &Path,
        notes: impl IntoIterator<Item = &'a String>,
    ) {
        self.files.push(path.to_owned());
        notes.into_iter().for_each(|note| self.note(format!("{}: {note}", path.display())));
    }

    pub(crate) fn take<T>(&mut self, read: urban_io::Result<Noted<T>>) -> Result<T> {
        let Noted { value, notes, .. } = read?;
        notes.into_iter().for_each(|note| self.note(note));
        Ok(value)
    }
}

/// A raster that is open, and has not been read yet.
#[derive(Clone, Debug)]
pub(crate) struct Opened {
    pub(crate) path: PathBuf,
    pub(crate) file: RasterFile,
    pub(crate) holds_amounts: bool,
}

/// The grid of a town, and how other rasters come onto it.
#[derive(Clone, Debug)]
pub(crate) struct Layers {
    pub(crate) frame: Frame,
    /// The map whose grid they must have. Without one, they are aligned.
    pub(crate) source: Option<PathBuf>,
    pub(crate) region: Option<Region>,
    pub(crate) reader: Reader,
    /// Those that were opened early, to check their grids. Opening an archive takes long.
    pub(crate) waiting: Vec<Opened>,
}

impl Layers {
    /// Layers that are aligned onto `frame`.
    pub(crate) fn aligning(frame: Frame, reader: Reader) -> Self {
        Self { frame, source: None, region: None, reader, waiting: Vec::new() }
    }

    /// The raster at `path`, ready to be read on the town's grid.
    pub(crate) fn open(&mut self, path: &Path, holds_amounts: bool) -> Result<RasterFile> {
        let file = match self.waiting.iter().position(|opened| opened.path == path) {
            Some(index) => self.waiting.remove(index).file,
            None => self.reader.open(path)?,
        };
        let opened = Opened { path: path.to_owned(), file, holds_amounts };
        self.check([&opened])?;
        Ok(self.placed(opened.file))
    }

    pub(crate) fn placed(&self, file: RasterFile) -> RasterFile {
        let file = self.region.iter().cloned().fold(file, RasterFile::within);
        if self.source.is_some() { file } else { file.onto(&self.frame) }
    }

    /// Names, in one error, all of `rasters` that lie on another grid.
    pub(crate) fn check<'a>(&self, rasters: impl IntoIterator<Item = &'a Opened>) -> Result<()> {
        let Some(source) = &self.source else { return Ok(()) };
        let mut layers: Vec<PlacedFile> = Vec::new();
        for Opened { path, file, holds_amounts } in rasters {
            let frame = self.placed(file.clone()).frame()?;
            if frame.check_same(&self.frame).is_err() && layers.iter().all(|it| it.path != *path) {
                layers.push(PlacedFile {
                    path: path.clone(),
                    frame,
                    holds_amounts: *holds_amounts,
                });
            }
        }
        let map =
            PlacedFile { path: source.clone(), frame: self.frame.clone(), holds_amounts: false };
        if layers.is_empty() { Ok(()) } else { Err(Error::OffGrid { map: Box::new(map), layers }) }
    }
}
