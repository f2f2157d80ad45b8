use std::num::ParseFloatError;
use std::path::{Path, PathBuf};

use clap::Args;
use serde::{Serialize, Serializer};
use urban_growth::io::{self, Classes};
use urban_growth::prelude::*;

use super::Global;
use crate::failure::{Failure, Placed, Result};

/// How to read a raster as a town.
#[derive(Debug, Args, Serialize)]
#[group(id = "reading")]
pub(crate) struct MapFlags {
    /// Classes that count as built, as in 2 or 21-24,31. A 0/1, 0/255 or grown map needs none
    #[arg(long, value_name = "CLASSES")]
    #[serde(serialize_with = "as_text")]
    built: Option<Classes>,
    /// The map holds years of building: take the cells with 0 < value ≤ YEAR as built
    #[arg(long, conflicts_with = "built")]
    year: Option<i32>,
    /// Band of the map, counted from 1
    #[arg(long, value_name = "N", default_value_t = 1)]
    band: usize,
    /// The map's nodata value, or "none" [default: the file's own]
    #[arg(long, value_name = "VALUE", value_parser = nodata)]
    #[serde(serialize_with = "as_text")]
    nodata: Option<f64>,
    /// Raster on the map's grid; cells that are not 0 in it are never built. May be repeated
    #[arg(long, value_name = "FILE")]
    pub(crate) exclude: Vec<PathBuf>,
}

fn nodata(text: &str) -> std::result::Result<f64, ParseFloatError> {
    if text.eq_ignore_ascii_case("none") { Ok(f64::NAN) } else { text.parse() }
}

fn as_text<S: Serializer>(
    value: &Option<impl ToString>,
    to: S,
) -> std::result::Result<S::Ok, S::Error> {
    value.as_ref().map(ToString::to_string).serialize(to)
}

impl MapFlags {
    pub(crate) fn read(&self, path: &Path, global: &Global) -> Result<Town> {
        self.town(self.built_map(path, global)?, path, global)
    }

    /// A map of classes, and a town on its grid in which only the exclusions mean anything.
    pub(crate) fn read_classes(&self, path: &Path, global: &Global) -> Result<(Grid<u8>, Town)> {
        let codes = self.reader(global).classes(path)?;
        let map = BuiltMap::from_grid(&codes.map(|_| false))
            .map_err(|error| io::Error::from(error).in_file(path))?;
        Ok((codes, self.town(map, path, global)?))
    }

    /// The steps of a map that was grown here, unless the flags pick some of its cells.
    pub(crate) fn grown(&self, path: &Path, global: &Global) -> Result<Option<History>> {
        let is_whole = self.built.is_none() && self.year.is_none();
        Ok(if is_whole { self.reader(global).grown_history(path)? } else { None })
    }

    pub(super) fn reader(&self, global: &Global) -> Reader {
        let reader = global.reader().with_band(self.band);
        let reader = self.built.clone().into_iter().fold(reader, Reader::with_built);
        self.nodata.into_iter().fold(reader, Reader::with_nodata)
    }

    pub(super) fn built_map(&self, path: &Path, global: &Global) -> Result<BuiltMap> {
        Ok(match self.year {
            Some(year) => self.reader(global).built_by(path, year)?,
            None => self.reader(global).built_map(path)?,
        })
    }

    fn town(&self, map: BuiltMap, path: &Path, global: &Global) -> Result<Town> {
        let mut town = Town::of_file(map, path, global);
        for path in &self.exclude {
            let excluded = town.mask(path)?;
            town.map = town.map.excluding(&excluded)?;
        }
        Ok(town)
    }
}

/// A map, which reads further layers on its own grid and remembers every file read.
#[derive(Debug)]
pub(crate) struct Town {
    pub(crate) map: BuiltMap,
    /// The map's own file, if it has one, comes first.
    files: Vec<PathBuf>,
    reader: Reader,
}

impl Town {
    pub(super) fn of_file(map: BuiltMap, path: &Path, global: &Global) -> Self {
        Self { map, files: vec![path.to_owned()], reader: global.reader() }
    }

    pub(crate) fn without_file(map: BuiltMap, global: &Global) -> Self {
        Self { map, files: Vec::new(), reader: global.reader() }
    }

    pub(crate) fn files(&self) -> Vec<&Path> {
        self.files.iter().map(PathBuf::as_path).collect()
    }

    /// The same town on another map. One that was grown here has no classes for `flags` to pick.
    pub(crate) fn other_date(
        &mut self,
        path: &Path,
        flags: &MapFlags,
        global: &Global,
    ) -> Result<BuiltMap> {
        let map = match self.reader.grown_history(path) {
            Ok(Some(history)) => history.last().clone(),
            _ => flags.built_map(path, global)?,
        };
        self.accept(path, map.to_grid(), "").map(|_| map)
    }

    pub(crate) fn mask(&mut self, path: &Path) -> Result<Grid<bool>> {
        self.accept(path, self.reader.mask(path)?, "")
    }

    pub(crate) fn layer(&mut self, path: &Path) -> Result<Grid<f64>> {
        self.accept(path, self.reader.raster(path)?, " --resampling bilinear")
    }

    fn accept<T>(&mut self, path: &Path, layer: Grid<T>, align_flags: &str) -> Result<Grid<T>> {
        let (found, frame) = (Placed { path, frame: layer.frame() }, self.map.frame());
        found.frame.check_same(frame).map_err(|error| match self.files.first() {
            Some(path) => Failure::mismatch(error, found, Placed { path, frame }, align_flags),
            None => error.into(),
        })?;
        self.files.push(path.to_owned());
        Ok(layer)
    }
}
