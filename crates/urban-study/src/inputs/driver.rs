use std::path::{Path, PathBuf};

use urban_core::{Grid, Observer, Unobserved};
use urban_io::{VectorReader, distance_layer};

use super::area::in_file;
use crate::streets::mean_minutes;
use crate::{Error, MapReader, NetworkReader, Result, StudyArea};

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
    year: Option<i32>,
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
    Categories,
    Distance,
    Accessibility,
}

impl Driver {
    /// The values of a raster.
    pub fn raster(path: impl AsRef<Path>) -> Self {
        Self::of_file(path.as_ref(), Making::Raster)
    }

    /// A raster of whole numbers that stand for classes, such as kinds of soil or zoning. Each
    /// class gets an effect of its own, so their numbering does not matter.
    pub fn categorical(path: impl AsRef<Path>) -> Self {
        Self::of_file(path.as_ref(), Making::Categories)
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
        Self { name: name.into(), source: Source::Memory(Box::new(layer)), year: None }
    }

    fn of_file(path: &Path, making: Making) -> Self {
        let name = path.file_stem().unwrap_or_default().display().to_string();
        Self { name, source: Source::File(path.to_owned(), making), year: None }
    }

    /// Gives it another name. A stored fit finds its drivers again by their names.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Dates the layer. Give a study several layers of one name with different years, and each
    /// period uses the latest that is no later than its start. One without a year comes before all
    /// the others. A year after the record's last date takes effect part of the way through a
    /// forecast.
    ///
    /// ```
    /// use urban_study::{Driver, Study};
    ///
    /// let study = Study::of_year_built("years.tif", [2000, 2010, 2020])
    ///     .with_driver(Driver::distance_to("roads_2000.gpkg").named("road").dated(2000))
    ///     .with_driver(Driver::distance_to("roads_2010.gpkg").named("road").dated(2010));
    /// ```
    #[must_use]
    pub fn dated(self, year: i32) -> Self {
        Self { year: Some(year), ..self }
    }

    pub(crate) fn year(&self) -> Option<i32> {
        self.year
    }

    pub(crate) fn is_categorical(&self) -> bool {
        matches!(self.source, Source::File(_, Making::Categories))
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
        self.read(area, &Unobserved)
    }

    pub(crate) fn read(&self, area: &mut StudyArea, observer: &dyn Observer) -> Result<Grid<f64>> {
        Ok(match &self.source {
            Source::Memory(layer) => {
                area.frame().check_same(layer.frame()).map(|()| Grid::clone(layer))?
            }
            Source::File(path, Making::Raster) => area.layer(path)?,
            Source::File(path, Making::Categories) => {
                let codes = area.codes(path)?;
                if let Some(code) = codes.iter().flatten().find(|&&it| i32::try_from(it).is_err()) {
                    return Err(Error::unsuitable(path, format!("the code {code} is beyond ±2³¹")));
                }
                codes.map(|&code| code as f64)
            }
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
        })
    }

    /// `reader`, told of the driver's file if that is a raster.
    pub(crate) fn announced_to(&self, reader: MapReader) -> MapReader {
        match &self.source {
            Source::File(path, Making::Categories) => reader.expecting(None::<&Path>, [path]),
            _ => reader.expecting(self.raster_path(), None::<&Path>),
        }
    }

    /// The file, if the driver is a raster of amounts.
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
