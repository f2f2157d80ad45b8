use std::path::{Path, PathBuf};

use urban_core::{Grid, Observer, Unobserved};
use urban_io::{VectorReader, distance_layer};

use super::area::in_file;
use crate::streets::mean_minutes;
use crate::{NetworkReader, Result, StudyArea};

/// A layer that may steer growth, such as the slope or the distance to a river.
///
/// A [`Study`](crate::Study) finds out from the town's past how strongly each driver draws or
/// repels building. A driver from a file is named after the file.
///
/// ```
/// use urban_study::Driver;
///
/// assert_eq!(Driver::raster("maps/slope.tif").name(), "slope");
/// assert_eq!(Driver::distance_to("waterways.gpkg").named("river").name(), "river");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Driver {
    name: String,
    source: Source,
}

#[derive(Clone, Debug, PartialEq)]
enum Source {
    File(PathBuf, Making),
    Memory(Box<Grid<f64>>),
}

/// How a file becomes a layer.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Making {
    Raster,
    Distance,
    Accessibility,
}

/// A driver that has been read.
#[derive(Clone, Debug)]
pub(crate) struct NamedLayer {
    pub(crate) name: String,
    pub(crate) layer: Grid<f64>,
}

impl Driver {
    /// The values of a raster.
    pub fn raster(path: impl AsRef<Path>) -> Self {
        Self::of_file(path.as_ref(), Making::Raster)
    }

    /// The distance in kilometres to the nearest feature of a vector file.
    pub fn distance_to(path: impl AsRef<Path>) -> Self {
        Self::of_file(path.as_ref(), Making::Distance)
    }

    /// The mean travel time in minutes to the junctions and dead ends of the streets in a vector
    /// file, at [the usual speed](urban_streets::Accessibility::DEFAULT_SPEED).
    pub fn accessibility(path: impl AsRef<Path>) -> Self {
        Self::of_file(path.as_ref(), Making::Accessibility)
    }

    /// A layer that you hold already. It must lie on the grid of the town's maps.
    pub fn of_grid(name: impl Into<String>, layer: Grid<f64>) -> Self {
        Self { name: name.into(), source: Source::Memory(Box::new(layer)) }
    }

    fn of_file(path: &Path, making: Making) -> Self {
        let name = path.file_stem().unwrap_or_default().display().to_string();
        Self { name, source: Source::File(path.to_owned(), making) }
    }

    /// Gives it another name. A stored fit finds its drivers again by their names.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The driver as a layer on the grid of `area`, such as a model of your own needs.
    ///
    /// # Errors
    /// If the file cannot be read, lies on another grid, or has nothing in the area.
    pub fn layer_on(&self, area: &mut StudyArea) -> Result<Grid<f64>> {
        Ok(self.read(area, &Unobserved)?.layer)
    }

    pub(crate) fn read(&self, area: &mut StudyArea, observer: &dyn Observer) -> Result<NamedLayer> {
        let layer = match &self.source {
            Source::Memory(layer) => {
                area.frame().check_same(layer.frame()).map(|()| Grid::clone(layer))?
            }
            Source::File(path, Making::Raster) => area.layer(path)?,
            Source::File(path, Making::Distance) => {
                let features = area.vectors(path, |reader| reader.features(path))?;
                let metres = distance_layer(&features, area.frame()).map_err(in_file(path))?;
                metres.map(|metres| metres / 1e3)
            }
            Source::File(path, Making::Accessibility) => {
                // Streets are measured in their own true metres, whatever the town's system is.
                let lines = area.vectors(path, |_| VectorReader::new().streets(path))?;
                let survey = NetworkReader::new().survey_of(lines)?;
                mean_minutes(survey.network(), path, area, observer)?
            }
        };
        Ok(NamedLayer { name: self.name.clone(), layer })
    }

    /// The file, if the driver is a raster.
    pub(crate) fn raster_path(&self) -> Option<&Path> {
        match &self.source {
            Source::File(path, Making::Raster) => Some(path),
            _ => None,
        }
    }

    /// The same driver, made in the same way from another file. One in memory becomes a raster.
    pub(crate) fn with_file(&self, path: &Path) -> Self {
        let making = match self.source {
            Source::File(_, making) => making,
            Source::Memory(_) => Making::Raster,
        };
        Self::of_file(path, making).named(&self.name)
    }
}
