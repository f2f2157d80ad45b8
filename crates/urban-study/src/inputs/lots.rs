use std::path::{Path, PathBuf};

use urban_field::{DistinctLots, LandLots, Lot};
use urban_io::geo::MultiPolygon;
use urban_io::{Dating, Features, VectorReader};

use crate::Result;
use crate::error::too_little_in;

/// How to read polygons as land lots, each with the year in which it was built.
///
/// The field may hold years or whole dates, as [`Features::years`] reads them. A lot whose year is
/// missing, unreadable or not above 0 counts as vacant. Polygons with the same outline, such as the
/// flats of one block, become [one lot](DistinctLots) with the earliest of their years. Notes count
/// these, and any lots that overlap in another way.
///
/// ```
/// use urban_io::{Features, geo::{MultiPolygon, Rect}};
/// use urban_study::LotReader;
///
/// let outlines = [0.0, 30.0].map(|x| MultiPolygon::from(Rect::new((x, 0.0), (x + 30.0, 30.0))));
/// let features = Features::new(outlines, None).with_field("year", [Some(1950), None])?;
/// let parcels = LotReader::new("year").parcels_of(features)?;
/// assert_eq!(parcels.lots().built_count_at(2000), 1);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LotReader {
    year_field: String,
    reader: VectorReader,
    cell_size: Option<f64>,
}

/// Land lots, and the features that they were made from. See [`LotReader`].
#[derive(Clone, Debug)]
pub struct Parcels {
    lots: LandLots,
    features: Features<MultiPolygon>,
    lot_of_each_feature: Vec<usize>,
    pub(crate) files: Vec<PathBuf>,
    pub(super) notes: Vec<String>,
}

impl LotReader {
    /// Takes each lot's year of building from the field of this name.
    pub fn new(year_field: impl Into<String>) -> Self {
        Self { year_field: year_field.into(), reader: VectorReader::new(), cell_size: None }
    }

    /// Reads the file with `reader`, which can name a layer or a coordinate system.
    #[must_use]
    pub fn with_reader(self, reader: VectorReader) -> Self {
        Self { reader, ..self }
    }

    /// Lays the lots on cells of this side, in place of cells as large as the median lot.
    #[must_use]
    pub fn with_cell_size(self, metres: f64) -> Self {
        Self { cell_size: Some(metres), ..self }
    }

    /// The lots in a vector file.
    ///
    /// # Errors
    /// If the file cannot be read, or as for [`parcels_of`](Self::parcels_of).
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Parcels> {
        let path = path.as_ref();
        self.parcels(self.reader.polygons(path)?, Some(path))
    }

    /// The lots that these features outline. Their coordinates must be metres.
    ///
    /// # Errors
    /// If the field is missing, no lot has a year, or the lots cannot be laid on a grid.
    pub fn parcels_of(&self, features: Features<MultiPolygon>) -> Result<Parcels> {
        self.parcels(features, None)
    }

    fn parcels(&self, features: Features<MultiPolygon>, path: Option<&Path>) -> Result<Parcels> {
        let datings = features.years(&self.year_field)?;
        let years: Vec<_> = datings.iter().map(|dating| dating.year()).collect();
        if years.iter().all(Option::is_none) {
            let reason = format!("no lot has a year above 0 in the field `{}`", self.year_field);
            return Err(too_little_in(path, &reason));
        }
        let mut notes = features.notes().to_vec();
        let entries = features.geometries().iter().zip(years);
        let entries = entries.map(|(outline, year)| Lot::new(outline.clone(), year));
        let distinct = DistinctLots::of(entries.collect())?;
        notes.extend(notes_on_overlaps(&distinct));
        let lot_of_each_feature = distinct.lot_of_each_entry().to_vec();
        let lots = distinct.into_lots();
        let (undated, count) = (lots.iter().filter(|lot| lot.year.is_none()).count(), lots.len());
        if undated > 0 {
            notes.push(format!(
                "{undated} of {count} lots have no year above 0, and count as vacant."
            ));
        }
        let mut unreadable = (0..datings.len()).filter(|&row| datings[row] == Dating::Unreadable);
        let example = unreadable.next().and_then(|row| features.value(row, &self.year_field));
        if let Some(example) = example {
            notes.push(format!(
                "{} of {} values cannot be read as a year, such as \"{:.40}\", and count as none.",
                1 + unreadable.count(),
                datings.len(),
                example.to_string()
            ));
        }
        let lots = match self.cell_size {
            Some(side) => LandLots::on_cells_of(lots, features.crs().cloned(), side)?,
            None => LandLots::new(lots, features.crs().cloned())?,
        };
        let files = Vec::from_iter(path.map(Path::to_owned));
        Ok(Parcels { lots, features, lot_of_each_feature, files, notes })
    }
}

fn notes_on_overlaps(distinct: &DistinctLots) -> Vec<String> {
    let mut entries = vec![0; distinct.lot_of_each_entry().len()];
    distinct.lot_of_each_entry().iter().for_each(|&lot| entries[lot] += 1);
    entries.retain(|&count| count > 1);
    let (stacked, stacks) = (entries.iter().sum::<usize>(), entries.len());
    let mut notes = Vec::new();
    if stacks > 0 {
        notes.push(format!(
            "{stacked} polygons are stacked on others of the same outline, as the flats of a block \
             are. Each stack counts as one lot, built in its earliest year, which leaves {stacks} \
             in their place."
        ));
    }
    if let count @ 1.. = distinct.overlapping_count() {
        notes.push(format!(
            "{count} lots overlap others without having the same outline. Each still counts as a \
             lot of its own."
        ));
    }
    notes
}

impl Parcels {
    /// The lots, as the models take them.
    pub fn lots(&self) -> &LandLots {
        &self.lots
    }

    /// The features with all their attributes. They are in the order of the lots, but outnumber
    /// them if some have the same outline.
    pub fn features(&self) -> &Features<MultiPolygon> {
        &self.features
    }

    /// For each feature, the position of its lot. Features with the same outline share one.
    pub fn lot_of_each_feature(&self) -> &[usize] {
        &self.lot_of_each_feature
    }

    /// What was decided, guessed or left out while they were read, in sentences for people.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
