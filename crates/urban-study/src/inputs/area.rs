use std::path::Path;

use urban_core::support::memory;
use urban_core::{BuiltMap, Frame, Grid, Land, Zones};
use urban_io::{Features, Rasteriser, Reader, VectorReader};

use super::layers::{Layers, Ledger};
use crate::{Error, Result, ZoneFile};

/// A town's map, which reads further layers onto its own grid and can be grown.
///
/// It comes from a [`MapReader`](crate::MapReader), or from a map in memory. It remembers every
/// file that it has read, so that no job overwrites one.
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
    layers: Layers,
    pub(crate) ledger: Ledger,
}

impl From<BuiltMap> for StudyArea {
    /// An area whose grid is not that of any file, so rasters are aligned onto it when read.
    fn from(map: BuiltMap) -> Self {
        let layers = Layers::aligning(map.frame().clone(), Reader::new());
        Self::new(map, layers, Ledger::default())
    }
}

impl StudyArea {
    pub(super) fn new(map: BuiltMap, layers: Layers, ledger: Ledger) -> Self {
        Self { map, layers, ledger }
    }

    /// The town.
    pub fn map(&self) -> &BuiltMap {
        &self.map
    }

    /// What was decided, guessed or left out while the files were read, in sentences for people.
    pub fn notes(&self) -> &[String] {
        &self.ledger.notes
    }

    /// A raster of amounts, such as slopes, on the town's grid. A note counts the cells of the
    /// study area that it has no value for.
    ///
    /// # Errors
    /// If the file cannot be read, or lies on another grid.
    pub fn layer(&mut self, path: impl AsRef<Path>) -> Result<Grid<f64>> {
        let path = path.as_ref();
        let layer = self.ledger.take(self.layers.open(path, true)?.amounts())?;
        let is_site = |land: &Land| matches!(land, Land::Vacant | Land::Built);
        let sites =
            || self.map.as_slice().iter().zip(layer.iter()).filter(|(land, _)| is_site(land));
        let (gaps, all) = (sites().filter(|(_, value)| value.is_none()).count(), sites().count());
        let share = 100.0 * gaps as f64 / all as f64;
        let note = format!(
            "it has no value for {gaps} of the study area's {all} cells ({share:.1}%), and the models take its mean there"
        );
        self.ledger.add_file(path, (gaps > 0).then_some(&note));
        Ok(layer)
    }

    /// The land that a file marks: the cells of a raster that are not 0, or those whose centres lie
    /// in the polygons of a vector file.
    ///
    /// # Errors
    /// If the file cannot be read, or is a raster on another grid.
    pub fn mask(&mut self, path: impl AsRef<Path>) -> Result<Grid<bool>> {
        let path = path.as_ref();
        if VectorReader::recognises(path) {
            let areas = self.vectors(path, |reader| reader.polygons(path))?;
            return Rasteriser::of_polygons(&areas).mask(self.frame()).map_err(in_file(path));
        }
        self.ledger.files.push(path.to_owned());
        self.ledger.take(self.layers.open(path, false)?.mask())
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

    /// The zones of a raster or of polygons, on the town's grid. [`ZoneFile`] gives the rules. Notes
    /// count the cells that are in no zone or in several, and name the zones that hold no cell.
    ///
    /// # Errors
    /// If the file cannot be read; if it is a raster on another grid or with values that are not
    /// whole; if the field is missing, or it is not clear which one names the zones; or if no zone
    /// holds a cell of the study area.
    pub fn zones(&mut self, file: &ZoneFile) -> Result<Zones> {
        file.read(self)
    }

    /// A raster of weights for the vacant land. A note counts the cells that have none.
    pub(crate) fn weights(&mut self, path: &Path) -> Result<Grid<f64>> {
        let weights = self.ledger.take(self.layers.open(path, true)?.amounts())?;
        if let Some(weight) =
            weights.iter().flatten().find(|it| !(0.0..f64::INFINITY).contains(*it))
        {
            let reason = format!("it holds {weight}, but a weight must be finite and not negative");
            return Err(Error::unsuitable(path, reason));
        }
        let cells = self.map.as_slice().iter().zip(weights.iter());
        let gaps =
            cells.filter(|&(&land, weight)| land != Land::NoData && weight.is_none()).count();
        let note = format!(
            "it is nodata, NaN or infinite in {gaps} cells of the study area, whose weight is taken as 1"
        );
        self.ledger.add_file(path, (gaps > 0).then_some(&note));
        Ok(weights)
    }

    /// A raster of whole numbers that name things, on the town's grid.
    pub(crate) fn codes(&mut self, path: &Path) -> Result<Grid<i64>> {
        self.ledger.files.push(path.to_owned());
        self.ledger.take(self.layers.open(path, false)?.codes())
    }

    pub(crate) fn frame(&self) -> &Frame {
        self.map.frame()
    }

    /// What `read` takes from the vector file at `path`, given a reader into the town's system.
    pub(crate) fn vectors<G>(
        &mut self,
        path: &Path,
        read: impl FnOnce(VectorReader) -> urban_io::Result<Features<G>>,
    ) -> Result<Features<G>> {
        let reader = VectorReader::new().projected_to(self.frame().crs().cloned());
        let features = read(reader).map_err(Error::side_file)?;
        self.ledger.add_file(path, features.notes());
        Ok(features)
    }

    /// Refuses a job that takes about `bytes_a_cell` at its peak, if that cannot be had.
    pub(crate) fn check_memory(&self, bytes_a_cell: usize) -> Result<()> {
        Ok(memory::check(self.map.shape().cell_count(), bytes_a_cell)?)
    }
}

pub(crate) fn in_file(path: &Path) -> impl Fn(urban_io::Error) -> Error {
    move |error| Error::side_file(error.in_file(path))
}
