use std::path::{Path, PathBuf};

use urban_core::Length;
use urban_io::Content;
use urban_morph::{Comparison, DensityError, Kappa, ZoneComparison};

use super::zone_table::write_zone_table;
use crate::inputs::MapFile;
use crate::legends::overlay_legend;
use crate::{MapReader, Outputs, Product, Result, ZoneFile};

/// The memory that a comparison takes at its peak.
const BYTES_A_CELL: usize = 48;

/// The job of laying a simulated map over the real one, and scoring how well they agree.
///
/// ```no_run
/// use urban_study::{MapComparison, Outputs};
///
/// let job = MapComparison::new().since("urban_2000.tif");
/// let report = job.run("urban_2018.tif", "grown.tif", &Outputs::to("overlay.png"))?;
/// println!("figure of merit {:?}", report.comparison.figure_of_merit);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MapComparison {
    reader: MapReader,
    start: Option<PathBuf>,
    range: Length,
    zones: Option<ZoneFile>,
}

/// What a [`MapComparison`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ComparisonReport {
    /// The hits, misses and false alarms, cell by cell.
    pub comparison: Comparison,
    /// τ, the gap between the two maps' local densities, which forgives a near miss.
    pub density_error: DensityError,
    /// How much better than chance the maps agree.
    pub kappa: Kappa,
    /// The scores inside each zone, in the order of their codes. It is empty without zones.
    pub zones: Vec<ZoneComparison>,
    /// What was decided, guessed or left out while the files were read.
    pub notes: Vec<String>,
}

impl Default for MapComparison {
    fn default() -> Self {
        Self { reader: MapReader::new(), start: None, range: Length::Cells(1.0), zones: None }
    }
}

impl MapComparison {
    /// Scores every cell, and takes local densities over a range of one cell.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how the maps are read. A map that these libraries grew is read as it is.
    #[must_use]
    pub fn with_reader(self, reader: MapReader) -> Self {
        Self { reader, ..self }
    }

    /// Scores only the cells that were open on this earlier map, so that the old town, which both
    /// maps share, earns nothing.
    #[must_use]
    pub fn since(self, start: impl AsRef<Path>) -> Self {
        Self { start: Some(start.as_ref().to_owned()), ..self }
    }

    /// Sets the range of the local densities.
    #[must_use]
    pub fn with_range(self, range: Length) -> Self {
        Self { range, ..self }
    }

    /// Also scores each of these zones by itself.
    #[must_use]
    pub fn with_zones(self, zones: ZoneFile) -> Self {
        Self { zones: Some(zones), ..self }
    }

    /// Compares two rasters. [`Product::Main`] is a map of each cell's outcome,
    /// [`Product::DensityError`] one of τ, and [`Product::ZoneTable`] has the scores of the zones.
    ///
    /// # Errors
    /// If a file cannot be read or written, the maps lie on different grids, or the range is not
    /// positive; or as for [`StudyArea::zones`](crate::StudyArea::zones).
    pub fn run(
        &self,
        real: impl AsRef<Path>,
        simulated: impl AsRef<Path>,
        outputs: &Outputs<'_>,
    ) -> Result<ComparisonReport> {
        let paths = [real.as_ref(), simulated.as_ref()].into_iter().chain(self.start.as_deref());
        let reader = self.zones.iter().fold(self.reader.clone(), |it, zones| zones.announced(it));
        let (maps, area) = reader.read_dates(&Vec::from_iter(paths.map(MapFile::from)))?;
        let mut area = self.reader.with_exclusions(area)?;
        area.check_memory(BYTES_A_CELL)?;
        let zones = self.zones.as_ref().map(|file| area.zones(file)).transpose()?;
        let mut products =
            vec![(Product::Main, Content::Classes), (Product::DensityError, Content::Layer)];
        products.extend(zones.is_some().then_some((Product::ZoneTable, Content::Table)));
        let desk = outputs.desk("compare", &area.ledger.files, None).making(&products)?;

        let (real, simulated, start) = (area.map(), &maps[1], maps.get(2));
        let (comparison, kappa) = match start {
            Some(start) => (
                Comparison::of_gains(start, real, simulated)?,
                Kappa::of_change(start, real, simulated)?,
            ),
            None => (Comparison::of(real, simulated)?, Kappa::of(real, simulated)?),
        };
        let zones = match (&zones, start) {
            (Some(zones), Some(start)) => ZoneComparison::of_gains(zones, start, real, simulated)?,
            (Some(zones), None) => ZoneComparison::of(zones, real, simulated)?,
            (None, _) => Vec::new(),
        };
        let density_error = DensityError::of(real, simulated, self.range)?;
        let codes = comparison.overlay.map(|outcome| outcome.code());
        let legend = overlay_legend(self.start.is_some());
        desk.each(Product::Main, |writer, path| writer.classes(path, &codes, &legend))?;
        desk.each(Product::DensityError, |writer, path| writer.layer(path, &density_error.map))?;
        let rows = zones.iter().map(ZoneComparison::values);
        write_zone_table(&desk, ZoneComparison::NAMES, zones.iter().map(|it| &it.zone), rows)?;
        Ok(ComparisonReport { comparison, density_error, kappa, zones, notes: area.ledger.notes })
    }
}
