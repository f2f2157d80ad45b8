use std::path::Path;

use urban_core::support::check;
use urban_core::{Grid, Unit};
use urban_io::{Content, Reader, slope};

use crate::inputs::Ledger;
use crate::{Outputs, Product, Result};

/// The job of mapping the steepness of the ground from a raster of heights. See [`slope`].
///
/// ```no_run
/// use urban_study::{Outputs, SlopeMap};
///
/// let report = SlopeMap::new().run("dem.tif", &Outputs::to("slope.tif"))?;
/// println!("the steepest slope is {:?}%", report.max);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SlopeMap {
    reader: Reader,
    height_unit: Option<f64>,
}

/// What a [`SlopeMap`] found.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct SlopeReport {
    /// Each cell's slope in percent, on the grid of the heights.
    pub percent: Grid<f32>,
    /// The mean of the slopes, if any cell has a height.
    pub mean: Option<f64>,
    /// The steepest of them.
    pub max: Option<f64>,
    /// What was decided, guessed or left out, in sentences for people.
    pub notes: Vec<String>,
}

impl SlopeMap {
    /// Takes the heights to be metres.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the heights with `reader`, which can name a band, a system or a nodata value.
    #[must_use]
    pub fn with_reader(self, reader: Reader) -> Self {
        Self { reader, ..self }
    }

    /// Sets the metres in one unit of height, such as 0.3048 for feet.
    #[must_use]
    pub fn with_height_unit(self, metres: f64) -> Self {
        Self { height_unit: Some(metres), ..self }
    }

    /// Maps the slope of the heights at `path`. [`Product::Main`] is a raster or a picture of it.
    ///
    /// # Errors
    /// If a file cannot be read or written, the cells have no true size, or the unit of height is
    /// not positive.
    pub fn run(&self, path: impl AsRef<Path>, outputs: &Outputs<'_>) -> Result<SlopeReport> {
        let (path, mut ledger) = (path.as_ref(), Ledger::default());
        let unit = check::positive("the unit of height", self.height_unit.unwrap_or(1.0))?;
        let desk = outputs
            .desk("slope", &[path.into()], None)
            .making(&[(Product::Main, Content::Layer)])?;
        let mut heights = ledger.take(self.reader.open(path)?.amounts())?;
        heights.values_mut().mapv_inplace(|height| height * unit);
        let in_feet = |crs: &urban_core::Crs| matches!(crs.unit(), Unit::Metres(it) if it != 1.0);
        if self.height_unit.is_none() && heights.frame().crs().is_some_and(in_feet) {
            let doubt = "its coordinates are not metres, but its heights were taken to be";
            ledger.note(format!("{}: {doubt}", path.display()));
        }

        let percent = slope(&heights).map_err(|error| error.in_file(path))?;
        desk.each(Product::Main, |writer, path| writer.layer(path, &percent))?;
        let slopes = || percent.iter().flatten().map(|&slope| f64::from(slope));
        let max = slopes().reduce(f64::max);
        let mean = max.map(|_| slopes().sum::<f64>() / percent.valid_count() as f64);
        Ok(SlopeReport { percent, mean, max, notes: ledger.notes })
    }
}
