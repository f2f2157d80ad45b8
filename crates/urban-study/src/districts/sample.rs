use std::path::Path;

use urban_core::{BuiltMap, Frame, Position, Seed, Table};
use urban_io::geo::MultiPolygon;
use urban_io::{Content, Features, Rasteriser, VectorReader};
use urban_morph::{DistrictWindows, Indicators, filter_districts};

use crate::{Error, Outputs, Product, Result};

/// The job of cutting square windows from a city's buildings, and measuring each as a district.
///
/// ```no_run
/// use urban_core::Seed;
/// use urban_study::{DistrictSample, Outputs};
///
/// let job = DistrictSample::new().at_random(200);
/// let report = job.run("monaco.osm.pbf", &Outputs::to("real.csv"), Seed::new(0))?;
/// println!("{} of {} windows are districts", report.districts.row_count(), report.windows);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DistrictSample {
    reader: VectorReader,
    count: Option<usize>,
    metres: f64,
    cells: usize,
    is_filtered: bool,
}

/// What a [`DistrictSample`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SampleReport {
    /// The footprints that were read, with their notes.
    pub buildings: Features<MultiPolygon>,
    /// The number of windows that were cut.
    pub windows: usize,
    /// A row for each window that was kept: the `x` and `y` of its middle, and its indicators.
    pub districts: Table,
}

impl Default for DistrictSample {
    fn default() -> Self {
        Self {
            reader: VectorReader::new(),
            count: None,
            metres: 500.0,
            cells: 50,
            is_filtered: true,
        }
    }
}

impl DistrictSample {
    /// Tiles the city with the paper's windows, which are 500 m and 50 cells a side, and keeps
    /// those whose density lies between 0.05 and 0.8.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the file with `reader`, which can name a layer or a coordinate system.
    #[must_use]
    pub fn with_reader(self, reader: VectorReader) -> Self {
        Self { reader, ..self }
    }

    /// Draws this many windows at random, in place of tiling the city.
    #[must_use]
    pub fn at_random(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }

    /// Sets the side of a window, in metres and in cells.
    #[must_use]
    pub fn with_size(self, metres: f64, cells: usize) -> Self {
        Self { metres, cells, ..self }
    }

    /// Sets whether the filter on density applies. Without it, every window with a building stays.
    #[must_use]
    pub fn with_filter(self, is_filtered: bool) -> Self {
        Self { is_filtered, ..self }
    }

    /// Samples the buildings in a vector file. [`Product::Main`] is the table, as CSV.
    ///
    /// # Errors
    /// If a file cannot be read or written, or the windows' size or number is out of range.
    pub fn run(
        &self,
        path: impl AsRef<Path>,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<SampleReport> {
        let path = path.as_ref();
        let buildings = self.reader.buildings(path)?;
        let desk = outputs
            .desk("districts sample", &[path.to_owned()], Some(seed))
            .recording("crs", buildings.crs().map(ToString::to_string))
            .making(&[(Product::Main, Content::Table)])?;

        let no_extent = || Error::unsuitable(path, "no building has any extent");
        let bounds = buildings.bounds().ok_or_else(no_extent)?;
        let [low, high] = [bounds.min(), bounds.max()].map(|at| at.x_y().into());
        let city = DistrictWindows::over(low, high, buildings.crs().cloned())?
            .with_size(self.metres, self.cells)?;
        let frames: Box<dyn Iterator<Item = Frame>> = match self.count {
            Some(count) => Box::new(city.sample(count, seed)?),
            None => Box::new(city.tiles()?),
        };
        let (rasteriser, middle) = (Rasteriser::of_polygons(&buildings), self.cells as f64 / 2.0);
        let (mut table, mut windows) =
            (Table::new(["x", "y"].into_iter().chain(Indicators::NAMES)), 0);
        for frame in frames {
            windows += 1;
            let Position { x, y } = frame.transform().position(middle, middle);
            let district = BuiltMap::from_grid(&rasteriser.mask(frame)?)?;
            if district.built_count() > 0 {
                let values = Indicators::of_seeded(&district, seed).values();
                table.push([Some(x), Some(y)].into_iter().chain(values))?;
            }
        }
        let districts = if self.is_filtered { filter_districts(&table)? } else { table };
        desk.each(Product::Main, |writer, path| writer.table(path, &districts))?;
        Ok(SampleReport { buildings, windows, districts })
    }
}
