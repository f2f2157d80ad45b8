use std::ops::RangeInclusive;

use urban_core::support::check;
use urban_core::{Error, Result, Table};

use crate::Typology;

/// Unless told otherwise, the axes are cut so that there are about this many cells.
const USUAL_CELLS: f64 = 10_000.0;
const MOST_CELLS: f64 = 1e15;

/// The forms that an [`Explorer`](crate::Explorer) tells apart: a box with one axis for each of a
/// few measures, cut into equal cells. Two runs that fall in one cell show the same *pattern*.
///
/// The axes are cut so that there are about 10,000 cells, unless [`with_bins`](Self::with_bins) says
/// otherwise. A run that lacks a measure, or falls outside the box, is in no cell.
///
/// ```
/// use urban_morph::PatternSpace;
///
/// let space = PatternSpace::of_outputs([("density", 0.0..=1.0), ("components", 0.0..=50.0)])?;
/// assert_eq!(space.with_bins(10)?.cell_count(), 100);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PatternSpace {
    axes: Vec<Axis>,
    bins: usize,
    /// With one, the axes are its components. Without, they are outputs.
    typology: Option<Typology>,
}

#[derive(Clone, Debug, PartialEq)]
struct Axis {
    name: String,
    range: RangeInclusive<f64>,
}

/// Where one run falls.
pub(super) struct Spot {
    pub(super) cell: u64,
    pub(super) coordinates: Vec<f64>,
}

impl PatternSpace {
    /// Has an axis for each of these outputs of an experiment, over the range given with its name.
    ///
    /// # Errors
    /// If there are no axes or over 12, a name comes twice, or a range is empty or not finite.
    pub fn of_outputs(
        axes: impl IntoIterator<Item = (impl Into<String>, RangeInclusive<f64>)>,
    ) -> Result<Self> {
        let axes = axes.into_iter().map(|(name, range)| Axis { name: name.into(), range });
        let axes = Vec::from_iter(axes);
        check::count("the number of axes", axes.len(), 1..=12)?;
        for (place, Axis { name, range }) in axes.iter().enumerate() {
            let fault = |reason: String| Err(Error::BadAxis { name: name.clone(), reason });
            if axes[..place].iter().any(|earlier| earlier.name == *name) {
                return fault("it is given twice".into());
            }
            let (low, high) = (range.start(), range.end());
            if !(low < high && (high - low).is_finite()) {
                return fault(format!("it needs a finite range that rises, not {low} to {high}"));
            }
        }
        Ok(Self::of(axes, None))
    }

    /// Has an axis for each principal component of `typology`. The box holds every district whose
    /// indicators lie within the ranges that the typology was learnt on.
    pub fn of_typology(typology: &Typology) -> Self {
        let axis = |(number, loadings): (usize, &Vec<f64>)| {
            let end = |keep: fn(f64, f64) -> f64| loadings.iter().map(|&it| keep(it, 0.0)).sum();
            Axis { name: format!("pc{number}"), range: end(f64::min)..=end(f64::max) }
        };
        Self::of((1..).zip(typology.axes()).map(axis).collect(), Some(typology.clone()))
    }

    fn of(axes: Vec<Axis>, typology: Option<Typology>) -> Self {
        let bins = USUAL_CELLS.powf((axes.len() as f64).recip()).round() as usize;
        Self { axes, bins, typology }
    }

    /// Cuts each axis into `bins` equal parts.
    ///
    /// # Errors
    /// If that is 0, or makes over 10¹⁵ cells.
    pub fn with_bins(self, bins: usize) -> Result<Self> {
        let most = MOST_CELLS.powf((self.axes.len() as f64).recip()) as usize;
        Ok(Self { bins: check::count("the number of bins", bins, 1..=most)?, ..self })
    }

    /// The names of the axes. A typology's are `pc1`, `pc2` and so on.
    pub fn axes(&self) -> Vec<&str> {
        self.axes.iter().map(|axis| axis.name.as_str()).collect()
    }

    /// The outputs that a run is placed by.
    pub fn outputs(&self) -> Vec<&str> {
        self.typology.as_ref().map_or_else(|| self.axes(), Typology::indicators)
    }

    /// The number of cells.
    pub fn cell_count(&self) -> u64 {
        (self.bins as u64).saturating_pow(self.axes.len() as u32)
    }

    /// For each row of `table`, its position along the axes, or `None` if it is in no cell.
    ///
    /// # Errors
    /// If the table lacks one of the [`outputs`](Self::outputs).
    pub fn place(&self, table: &Table) -> Result<Vec<Option<Vec<f64>>>> {
        let locate = self.locator(table.columns())?;
        Ok(table.rows().map(|row| Some(locate(row)?.coordinates)).collect())
    }

    /// The function that places a row with these `columns`.
    pub(super) fn locator<'a>(
        &'a self,
        columns: &[String],
    ) -> Result<impl Fn(&[Option<f64>]) -> Option<Spot> + use<'a>> {
        let (header, outputs) = (Table::new(columns), self.outputs());
        let positions = outputs.iter().map(|name| header.column_index(name));
        let positions = positions.collect::<Result<Vec<usize>>>()?;
        let place = self.typology.as_ref().map(|it| it.placer(columns)).transpose()?;
        Ok(move |row: &[Option<f64>]| {
            let coordinates: Vec<f64> = match &place {
                Some(place) => place(row)?.coordinates,
                None => positions.iter().map(|&it| row[it]).collect::<Option<_>>()?,
            };
            Some(Spot { cell: self.cell_at(&coordinates)?, coordinates })
        })
    }

    pub(super) fn cell_at(&self, coordinates: &[f64]) -> Option<u64> {
        let bins = self.bins as u64;
        self.axes.iter().zip(coordinates).try_fold(0_u64, |cell, (Axis { range, .. }, value)| {
            let bin = (value - range.start()) / (range.end() - range.start()) * bins as f64;
            range.contains(value).then(|| cell * bins + (bin as u64).min(bins - 1))
        })
    }
}

impl Default for PatternSpace {
    /// For districts: `density` from 0 to 1, `moran` from −0.05 to 0.45 and `mean_distance` from 0
    /// to 1.25. They tell how much is built, in how large pieces, and how far apart.
    fn default() -> Self {
        let axes = [("density", 0.0..=1.0), ("moran", -0.05..=0.45), ("mean_distance", 0.0..=1.25)];
        Self::of(axes.map(|(name, range)| Axis { name: name.into(), range }).into(), None)
    }
}
