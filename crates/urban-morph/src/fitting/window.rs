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
const LEAST_BLOCKS: usize = 81;
const ENOUGH_GAINS: usize = 5_000;
/// Models also see this many cells around it. A gain beside a town that was cut off would otherwise
/// seem to lie far from any, and lengthen every range.
const MARGIN: usize = 24;

/// A rectangle of a record's map.
pub(super) struct Window {
    /// The rectangle with its margin.
    pub(super) record: Record,
    /// Where that record's first cell lies on the whole map.
    origin: Cell,
    /// The rectangle's first cell and its last, on the whole map.
    pub(super) corners: [Cell; 2],
}

impl Window {
    /// The window in which `periods` gained the most. It is `None` for lots, or if it would be over
    /// two fifths of the map.
    pub(super) fn busiest(record: &Record, periods: &[Period<'_>]) -> Result<Option<Self>> {
        let (whole, cell_size) = (record.last().map.shape(), record.last().map.cell_size());
        let found = record.lots().is_none().then(|| busiest(whole, periods)).flatten();
        let Some(corners @ [first, last]) = found else { return Ok(None) };
        let origin = Cell::new(first.row.saturating_sub(MARGIN), first.col.saturating_sub(MARGIN));
        let shape = Shape::with_limit(
            whole.rows().min(last.row + 1 + MARGIN) - origin.row,
            whole.cols().min(last.col + 1 + MARGIN) - origin.col,
            u64::MAX,
        )?;
        let crop = |DatedMap { year, map, .. }: &DatedMap| {
            let land =
                |cell: Cell| map.get(Cell::new(origin.row + cell.row, origin.col + cell.col));
            Ok(DatedMap::new(*year, BuiltMap::from_fn(Frame::local(shape, cell_size), land)?))
        };
        let dates = record.dates().iter().map(crop).collect::<Result<_>>()?;
        Ok(Some(Self { record: Record::unchecked(dates), origin, corners }))
    }

    /// Where one of its sites lies on the whole map.
    fn place(&self, site: usize) -> Cell {
        let Cell { row, col } = self.record.last().map.shape().cell_at(site);
        Cell::new(self.origin.row + row, self.origin.col + col)
    }

    /// Its informative periods, without the sites of the margin.
    pub(super) fn periods(&self) -> impl Iterator<Item = Period<'_>> {
        let [first, last] = self.corners;
        let is_inside = move |Cell { row, col }| {
            (first.row..=last.row).contains(&row) && (first.col..=last.col).contains(&col)
        };
        let periods = self.record.periods().map(move |period| {
            let all = period.sites.iter().zip(&period.is_gained);
            let (sites, is_gained): (Vec<usize>, Vec<bool>) =
                all.filter(|&(&site, _)| is_inside(self.place(site))).unzip();
            Period { gains: is_gained.iter().filter(|&&it| it).count(), sites, is_gained, ..period }
        });
        periods.filter(Period::is_informative)
    }

    /// The part of `period` that it shows, if that is informative, with those of `values` that
    /// belong to its sites.
    pub(super) fn part_of(
        &self,
        period: &Period<'_>,
        values: &[f64],
    ) -> Option<(Period<'_>, Vec<f64>)> {
        let own = self.periods().find(|own| own.date.year == period.date.year)?;
        let value = |&site: &usize| {
            let site = period.start.shape().index_of(self.place(site))?;
            Some(values[period.sites.binary_search(&site).ok()?])
        };
        let values = own.sites.iter().map(value).collect::<Option<_>>()?;
        Some((own, values))
    }
}

/// The window's first cell and its last.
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
    sizes.take_while(|blocks| 5 * blocks * BLOCK * BLOCK <= 2 * whole.cell_count()).find_map(
        |blocks| {
            let rows = blocks.isqrt().max(blocks / across).min(down);
            let cols = (blocks / rows).min(across);
            let gains = |&(row, col): &(usize, usize)| {
                (sums[[row + rows, col + cols]] + sums[[row, col]])
                    - (sums[[row, col + cols]] + sums[[row + rows, col]])
            };
            let corners = ndarray::indices([down - rows + 1, across - cols + 1]).into_iter();
            let (row, col) = corners.max_by_key(gains).filter(|corner| gains(corner) >= enough)?;
            let last = Cell::new(
                whole.rows().min((row + rows) * BLOCK) - 1,
                whole.cols().min((col + cols) * BLOCK) - 1,
            );
            Some([Cell::new(row * BLOCK, col * BLOCK), last])
        },
    )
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
            assert!(2 * window.record.last().map.shape().cell_count() <= rows * cols);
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
