//! The part of a large map on which the slow parts of a fit are done.
//!
//! A search tries dozens of values, and each trial costs a pass over the map. The few numbers that
//! it finds are known well enough from a few thousand gained sites.

use ndarray::Array2;
use urban_core::{BuiltMap, Cell, Frame, Result, Shape};

use super::record::Period;
use super::{DatedMap, Record};

/// A window is made of square blocks of this side.
const BLOCK: usize = 32;
/// It starts with this many, and doubles until it holds enough gains, or half of all there are.
const LEAST_BLOCKS: usize = 100;
const ENOUGH_GAINS: usize = 5_000;

/// A rectangle of a record's map, as a record of its own.
pub(super) struct Window {
    pub(super) record: Record,
    corner: Cell,
    shape: Shape,
}

impl Window {
    /// The window in which `periods` gained the most. It is `None` for lots, or if it would be over
    /// half of the map.
    pub(super) fn busiest(record: &Record, periods: &[Period<'_>]) -> Result<Option<Self>> {
        let (whole, cell_size) = (record.last().map.shape(), record.last().map.cell_size());
        let found = record.lots().is_none().then(|| busiest(whole, periods)).flatten();
        let Some([corner, size]) = found else { return Ok(None) };
        let shape = Shape::with_limit(size.row, size.col, u64::MAX)?;
        let crop = |DatedMap { year, map, .. }: &DatedMap| {
            let land =
                |cell: Cell| map.get(Cell::new(corner.row + cell.row, corner.col + cell.col));
            Ok(DatedMap::new(*year, BuiltMap::from_fn(Frame::local(shape, cell_size), land)?))
        };
        let dates = record.dates().iter().map(crop).collect::<Result<_>>()?;
        Ok(Some(Self { record: Record::unchecked(dates), corner, shape }))
    }

    /// Its first cell and its last.
    pub(super) fn corners(&self) -> [Cell; 2] {
        let (Cell { row, col }, [rows, cols]) = (self.corner, self.shape.dim());
        [self.corner, Cell::new(row + rows - 1, col + cols - 1)]
    }

    /// The part of `period` that it shows, if that is informative, with those of `values` that
    /// belong to its sites.
    pub(super) fn part_of(
        &self,
        period: &Period<'_>,
        values: &[f64],
    ) -> Option<(Period<'_>, Vec<f64>)> {
        let own = self.record.periods().find(|own| own.date.year == period.date.year)?;
        let cols = period.start.shape().cols();
        let value = |&site: &usize| {
            let Cell { row, col } = self.shape.cell_at(site);
            let site = (self.corner.row + row) * cols + self.corner.col + col;
            Some(values[period.sites.binary_search(&site).ok()?])
        };
        let values = own.sites.iter().map(value).collect::<Option<_>>()?;
        own.is_informative().then_some((own, values))
    }
}

/// The window's first cell, and its numbers of rows and columns.
fn busiest(whole: Shape, periods: &[Period<'_>]) -> Option<[Cell; 2]> {
    let [down, across] = whole.dim().map(|cells| cells.div_ceil(BLOCK));
    // The gains in the blocks above and to the left of each corner.
    let mut sums = Array2::<usize>::zeros([down + 1, across + 1]);
    for Cell { row, col } in
        periods.iter().flat_map(Period::gained_sites).map(|it| whole.cell_at(it))
    {
        sums[[row / BLOCK + 1, col / BLOCK + 1]] += 1;
    }
    for axis in [0, 1].map(ndarray::Axis) {
        sums.accumulate_axis_inplace(axis, |before, sum| *sum += before);
    }
    let enough = ENOUGH_GAINS.min(sums[[down, across]].div_ceil(2));
    let sizes = std::iter::successors(Some(LEAST_BLOCKS), |blocks| Some(2 * blocks));
    sizes.take_while(|blocks| 2 * blocks * BLOCK * BLOCK <= whole.cell_count()).find_map(|blocks| {
        let rows = blocks.isqrt().max(blocks / across).min(down);
        let cols = (blocks / rows).min(across);
        let gains = |&(row, col): &(usize, usize)| {
            (sums[[row + rows, col + cols]] + sums[[row, col]])
                - (sums[[row, col + cols]] + sums[[row + rows, col]])
        };
        let corners = ndarray::indices([down - rows + 1, across - cols + 1]).into_iter();
        let (row, col) = corners.max_by_key(gains).filter(|corner| gains(corner) >= enough)?;
        let corner = Cell::new(row * BLOCK, col * BLOCK);
        let size = Cell::new(
            (rows * BLOCK).min(whole.rows() - corner.row),
            (cols * BLOCK).min(whole.cols() - corner.col),
        );
        Some([corner, size])
    })
}

#[cfg(test)]
mod tests {
    use urban_core::Land;

    use super::*;

    fn record(rows: usize, cols: usize, is_new: impl Fn(Cell) -> bool) -> Record {
        let map = |is_later: bool| {
            BuiltMap::from_fn(Shape::new(rows, cols).unwrap(), |cell| {
                let is_built = (cell.row + cell.col) % 7 == 0 || (is_later && is_new(cell));
                if is_built { Land::Built } else { Land::Vacant }
            })
        };
        Record::new([false, true].map(|it| DatedMap::new(it.into(), map(it).unwrap()))).unwrap()
    }

    fn window(record: &Record) -> Option<Window> {
        Window::busiest(record, &Vec::from_iter(record.periods())).unwrap()
    }

    #[test]
    fn it_holds_the_growth_and_keeps_each_site_with_its_value() {
        for (rows, cols) in [(500, 610), (20, 15_000), (15_000, 20)] {
            let record = record(rows, cols, |it| it.row + 15 >= rows && it.col + 15 >= cols);
            let (window, period) = (window(&record).unwrap(), record.periods().next().unwrap());
            assert!(2 * window.shape.cell_count() <= rows * cols);
            let values = Vec::from_iter(period.is_gained.iter().map(|&it| f64::from(it)));
            let (part, values) = window.part_of(&period, &values).unwrap();
            assert_eq!(part.gains, period.gains);
            assert!(part.is_gained.iter().map(|&it| f64::from(it)).eq(values));
        }
    }

    #[test]
    fn a_small_map_has_none_and_neither_has_growth_that_is_thinly_spread() {
        assert!(window(&record(400, 400, |it| it.row < 100)).is_none());
        assert!(window(&record(600, 600, |it| it.row % 20 == 1 && it.col % 20 == 1)).is_none());
    }
}
