use std::collections::{BTreeMap, BTreeSet};

use crate::{Cell, Error, Frame, Grid, Result, ZoneCode};

/// Marks a cell that is in no zone.
const NONE: u32 = u32::MAX;

/// A division of a grid into zones, such as the wards of a town.
///
/// Each cell is in one zone or in none. A zone has a [code](ZoneCode), which is the name that its
/// user gave it, and an *index*, which is its position among the sorted [`codes`](Self::codes). A
/// zone need not be in one piece, and may have no cell at all.
///
/// ```
/// use urban_core::{Cell, Grid, ZoneCode, Zones, ndarray::array};
///
/// let wards = Grid::from_array(array![[4107, 12], [4107, -1]])?.masked(|&code| code < 0);
/// let zones = Zones::from_grid(&wards)?;
/// assert_eq!(zones.codes(), [12, 4107].map(ZoneCode::from));
/// assert_eq!(zones.cell_counts(), [1, 2]);
/// assert_eq!(zones.get(Cell::new(1, 0)), Some(&ZoneCode::from(4107)));
/// assert_eq!(Vec::from_iter(zones.indices()), [Some(1), Some(0), Some(1), None]);
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Zones {
    frame: Frame,
    codes: Vec<ZoneCode>,
    /// Row-major.
    indices: Vec<u32>,
}

impl Zones {
    /// Zones made of numbered parts, such as polygons. `parts` holds the part that each cell lies
    /// in, counted from 0, and `codes` gives the zone of each part. Parts with the same code are one
    /// zone. A cell that is `None` or nodata is in no zone.
    ///
    /// ```
    /// use urban_core::{Grid, Zones, ndarray::array};
    ///
    /// let parts = Grid::from_array(array![[Some(0), Some(1), Some(2), None]])?;
    /// let zones = Zones::from_parts(&parts, ["Port", "Hill", "Port"])?;
    /// assert_eq!(zones.index_of(&"Port".into()), Some(1));
    /// assert_eq!(zones.cell_counts(), [1, 2]);
    /// # Ok::<(), urban_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a cell lies in a part that has no code, or there are 2³² − 1 zones or more.
    pub fn from_parts(
        parts: &Grid<Option<usize>>,
        codes: impl IntoIterator<Item: Into<ZoneCode>>,
    ) -> Result<Self> {
        let given: Vec<ZoneCode> = codes.into_iter().map(Into::into).collect();
        let parts_of_cells = || parts.iter().map(|part| part.copied().flatten());
        if let Some(last) = parts_of_cells().flatten().max().filter(|&last| last >= given.len()) {
            let (expected, found) = (last.saturating_add(1), given.len());
            return Err(Error::WrongCount { what: "codes, one for each part", expected, found });
        }
        Self::numbered(parts.frame(), &given, parts_of_cells())
    }

    /// One zone for each value of a grid. A cell that is nodata is in no zone.
    ///
    /// # Errors
    /// If there are 2³² − 1 zones or more.
    pub fn from_grid<T: Clone + Ord + Into<ZoneCode>>(codes: &Grid<T>) -> Result<Self> {
        // Most cells repeat the one before them, which spares them the search.
        let mut previous = None;
        let changes = codes.iter().flatten().filter(|&code| previous.replace(code) != Some(code));
        let mut parts = BTreeMap::new();
        for code in changes {
            let next = parts.len();
            parts.entry(code).or_insert(next);
        }
        let mut found = Vec::from_iter(&parts);
        found.sort_by_key(|&(_, part)| part);
        let given = Vec::from_iter(found.into_iter().map(|(&code, _)| code.clone().into()));
        let mut latest: Option<(&T, usize)> = None;
        let parts_of_cells = codes.iter().map(|code| {
            let code = code?;
            let known = latest.filter(|&(known, _)| known == code);
            Some(latest.insert(known.unwrap_or_else(|| (code, parts[code]))).1)
        });
        Self::numbered(codes.frame(), &given, parts_of_cells)
    }

    fn numbered(
        frame: &Frame,
        given: &[ZoneCode],
        parts_of_cells: impl Iterator<Item = Option<usize>>,
    ) -> Result<Self> {
        let codes = Vec::from_iter(BTreeSet::from_iter(given).into_iter().cloned());
        let is_few = codes.len() < NONE as usize;
        crate::check::that("the number of zones", codes.len() as f64, is_few, "below 2³² − 1")?;
        let index = |code| codes.partition_point(|other| other < code) as u32;
        let of_parts = Vec::from_iter(given.iter().map(index));
        let indices = parts_of_cells.map(|part| part.map_or(NONE, |part| of_parts[part])).collect();
        Ok(Self { frame: frame.clone(), codes, indices })
    }

    /// Where the cells lie.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The zones' codes, sorted. Each comes once.
    pub fn codes(&self) -> &[ZoneCode] {
        &self.codes
    }

    /// The index of the zone that has this code, if there is one.
    pub fn index_of(&self, code: &ZoneCode) -> Option<usize> {
        self.codes.binary_search(code).ok()
    }

    /// The index of the zone that holds a cell, or `None` in no zone and beyond the grid. The cell
    /// is given by its position in row-major order, as in
    /// [`BuiltMap::as_slice`](crate::BuiltMap::as_slice).
    #[inline]
    pub fn index_at(&self, position: usize) -> Option<usize> {
        self.indices.get(position).copied().and_then(widened)
    }

    /// The index of every cell's zone, row by row.
    pub fn indices(&self) -> impl ExactSizeIterator<Item = Option<usize>> + Clone {
        self.indices.iter().copied().map(widened)
    }

    /// The code of the zone that holds `cell`, or `None` in no zone and beyond the grid.
    pub fn get(&self, cell: Cell) -> Option<&ZoneCode> {
        Some(&self.codes[self.index_at(self.frame.shape().index_of(cell)?)?])
    }

    /// The number of cells in each zone, in the order of the codes.
    pub fn cell_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.codes.len()];
        self.indices().flatten().for_each(|zone| counts[zone] += 1);
        counts
    }
}

#[inline]
fn widened(index: u32) -> Option<usize> {
    (index != NONE).then_some(index as usize)
}
