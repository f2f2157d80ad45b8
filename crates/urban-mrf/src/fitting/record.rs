use std::sync::Arc;

use ndarray::Array2;
use urban_core::support::{check, driver};
use urban_core::{BuiltMap, Frame, Grid};

use super::TransitionCounts;
use crate::energy::NO_CLASS;
use crate::land_use::check_distinct;
use crate::{Error, LandUse, Landscape, Result, Role};

/// One place's land uses at several dates, to which a [`LandUseFit`](crate::LandUseFit) is made.
///
/// Each date is a [`Landscape`], whose layers and exclusions hold for the period that starts then.
/// The *study area* is the cells that have a class at every date. A class whose role is
/// [fixed](Role::Fixed) acts on the others, but is neither gained nor lost. Any other role counts as
/// [changing](Role::Changing). A class need not occur at every date.
///
/// ```
/// use urban_mrf::{Grid, LandUse, LandUseRecord, Landscape, Shape};
///
/// let shape = Shape::square(20)?;
/// let town = |width| Landscape::new(Grid::from_fn(shape, |cell| u8::from(cell.col < width)));
/// let classes = [LandUse::changing("field", 0), LandUse::changing("town", 1)];
/// let record = LandUseRecord::new(classes, [(2000, town(4)), (2010, town(8))])?;
/// assert_eq!(record.transitions()[0].get(0, 1), 80);
/// // A quarter of the fields went in ten years, so an eighth of those left go in five.
/// assert_eq!(record.projected(5)?.get(0, 1), 30);
/// # Ok::<(), urban_mrf::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LandUseRecord {
    pub(super) classes: Vec<LandUse>,
    pub(super) frame: Frame,
    pub(super) layer_names: Vec<String>,
    /// There is at least one, and the earliest is first.
    pub(super) dates: Vec<Arc<Date>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Date {
    pub(super) year: i32,
    /// Each cell's position among the classes.
    pub(super) classes: Array2<u8>,
    /// Whether each cell, in row-major order, may change in the period that starts here.
    pub(super) is_free: Vec<bool>,
    pub(super) layers: Vec<Arc<[f32]>>,
}

impl Date {
    pub(super) fn cells(&self) -> &[u8] {
        self.classes.as_slice().expect("the array is in row-major order")
    }

    /// The row-major index and the class of each cell that may change.
    pub(super) fn sites(&self) -> impl Iterator<Item = (usize, usize)> {
        let free = self.cells().iter().zip(&self.is_free).enumerate().filter(|(_, it)| *it.1);
        free.map(|(index, (&class, _))| (index, usize::from(class)))
    }

    /// The indices of those cells, for each of so many classes.
    pub(super) fn sites_by_class(&self, classes: usize) -> Vec<Vec<u32>> {
        let mut sites = vec![Vec::new(); classes];
        self.sites().for_each(|(index, class)| sites[class].push(index as u32));
        sites
    }
}

impl LandUseRecord {
    /// The most classes that a record may have.
    pub const MOST_CLASSES: usize = 64;

    /// A record of `classes` from landscapes, each with its year, in any order.
    ///
    /// # Errors
    /// If the classes are more than [`MOST_CLASSES`](Self::MOST_CLASSES), or two share a name or a
    /// code; if there is no date, or two have one year; if a map holds a code that is no class; if
    /// the dates differ in their grids or in the names of their layers; if distances on the grid are
    /// not true; or if no cell has a class at every date.
    pub fn new(
        classes: impl Into<Vec<LandUse>>,
        dates: impl IntoIterator<Item = (i32, Landscape)>,
    ) -> Result<Self> {
        let classes = Vec::from_iter(classes.into().iter().map(LandUse::bare));
        check::count("the number of classes", classes.len(), 1..=Self::MOST_CLASSES)?;
        check_distinct(&classes)?;
        let (mut first, mut read) = (None, Vec::<Date>::new());
        for (year, landscape) in dates {
            let names = Vec::from_iter(landscape.layer_names().into_iter().map(String::from));
            let (frame, layer_names) =
                first.get_or_insert_with(|| (landscape.codes().frame().clone(), names.clone()));
            frame.check_same(landscape.codes().frame())?;
            if names != *layer_names {
                return Err(unusable(format!(
                    "the layers of {year} are {names:?}, not {layer_names:?}"
                )));
            }
            if read.iter().any(|date| date.year == year) {
                return Err(unusable(format!("it has two maps of {year}")));
            }
            if landscape.codes().valid_count() == 0 {
                return Err(unusable(format!("the map of {year} is all nodata")));
            }
            read.push(date(year, &landscape, &classes, read.last())?);
        }
        let (frame, layer_names) = first.ok_or_else(|| unusable("it has no map".into()))?;
        check::count("the number of cells", frame.shape().cell_count(), 1..=u32::MAX as usize)?;
        read.sort_by_key(|date| date.year);

        let mut is_inside = vec![true; frame.shape().cell_count()];
        for date in &read {
            is_inside
                .iter_mut()
                .zip(date.cells())
                .for_each(|(it, &class)| *it &= class != NO_CLASS);
        }
        if !is_inside.contains(&true) {
            return Err(unusable("no cell has a class at every date".into()));
        }
        for date in &mut read {
            let cells = date.classes.iter_mut().zip(&mut date.is_free).zip(&is_inside);
            for ((class, is_free), _) in cells.filter(|(_, is_inside)| !**is_inside) {
                (*class, *is_free) = (NO_CLASS, false);
            }
        }
        Ok(Self { classes, frame, layer_names, dates: read.into_iter().map(Arc::new).collect() })
    }

    /// The classes.
    pub fn classes(&self) -> &[LandUse] {
        &self.classes
    }

    /// The years, earliest first.
    pub fn years(&self) -> Vec<i32> {
        self.dates.iter().map(|date| date.year).collect()
    }

    /// The class codes of the study area in `year`, if that is one of the dates.
    pub fn map(&self, year: i32) -> Option<Grid<u8>> {
        self.dates.iter().find(|date| date.year == year).map(|date| self.codes(date.cells()))
    }

    /// The record without its dates after `year`, if it has any up to then. The classes and the
    /// study area stay the same.
    pub fn until(&self, year: i32) -> Option<Self> {
        let dates = Vec::from_iter(self.dates.iter().filter(|date| date.year <= year).cloned());
        (!dates.is_empty()).then(|| Self { dates, ..self.clone() })
    }

    /// The changes in each period. Those on excluded land, and those to or from a fixed class, are
    /// left out.
    pub fn transitions(&self) -> Vec<TransitionCounts> {
        self.tallies().map(|tally| self.counts(&tally)).collect()
    }

    /// For each period, the cells that may change, by their class at its start and at its end.
    /// Those that go to a fixed class count as staying.
    pub(super) fn tallies(&self) -> impl Iterator<Item = Array2<usize>> {
        self.dates.windows(2).map(|pair| {
            let mut tally = Array2::zeros([self.classes.len(); 2]);
            for (index, from) in pair[0].sites() {
                tally[[from, self.outcome(from, pair[1].cells()[index])]] += 1;
            }
            tally
        })
    }

    /// The class that a site of class `from` counts as reaching, if it is later of class `to`.
    pub(super) fn outcome(&self, from: usize, to: u8) -> usize {
        if self.classes[usize::from(to)].role() == Role::Fixed { from } else { to.into() }
    }

    pub(super) fn counts(&self, tally: &Array2<usize>) -> TransitionCounts {
        tally.indexed_iter().fold(TransitionCounts::new(), |counts, ((from, to), &cells)| {
            counts.with(self.classes[from].code(), self.classes[to].code(), cells)
        })
    }

    pub(super) fn last(&self) -> &Date {
        &self.dates[self.dates.len() - 1]
    }

    /// The map of codes for cells that hold positions among the classes.
    pub(super) fn codes(&self, cells: &[u8]) -> Grid<u8> {
        let code = |&class: &u8| self.classes.get(usize::from(class)).map_or(0, LandUse::code);
        self.grid(cells.iter().map(code).collect())
    }

    /// The study area with these values, in row-major order.
    pub(super) fn grid<T>(&self, values: Vec<T>) -> Grid<T> {
        let (counted, classes) = ("there is one value a cell", &self.last().classes);
        let values = Array2::from_shape_vec(classes.dim(), values).expect(counted);
        let grid = Grid::new(&self.frame, values).expect(counted);
        grid.with_mask(classes.mapv(|class| class != NO_CLASS)).expect(counted)
    }
}

pub(super) fn unusable(reason: String) -> Error {
    urban_core::Error::BadRecord { reason }.into()
}

/// Layers that are the same as in `other` are shared with it.
fn date(year: i32, landscape: &Landscape, uses: &[LandUse], other: Option<&Date>) -> Result<Date> {
    let known = Vec::from_iter(uses.iter().map(LandUse::code));
    let classes = crate::classes::positions(landscape.codes(), &known)?;
    let may_change =
        |class: u8| uses.get(usize::from(class)).is_some_and(|it| it.role() != Role::Fixed);
    let excluded = landscape.excluded().into_values();
    let is_free =
        classes.iter().zip(&excluded).map(|(&class, &barred)| !barred && may_change(class));
    let area = BuiltMap::from_grid(&landscape.codes().map(|_| false))?;
    let layers = landscape.layer_names().into_iter().enumerate().map(|(index, name)| {
        let values = driver::values(name, landscape.needed_layer(name)?, &area)?;
        let values: Arc<[f32]> = values.iter().map(|&value| value as f32).collect();
        Ok(other.map(|it| &it.layers[index]).filter(|it| **it == values).cloned().unwrap_or(values))
    });
    Ok(Date { year, is_free: is_free.collect(), layers: layers.collect::<Result<_>>()?, classes })
}
