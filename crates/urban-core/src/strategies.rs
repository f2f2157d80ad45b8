//! Inputs for property tests with [`proptest`](mod@proptest). Needs the `proptest` feature.
//!
//! Maps shrink towards fewer rows and columns, square one-metre cells and vacant land.
//!
//! ```
//! use proptest::prelude::*;
//! use urban_core::strategies::histories;
//!
//! proptest!(|(history in histories(12))| {
//!     prop_assert!(history.last().built_count() >= history.start().built_count());
//! });
//! ```

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::{BuiltMap, Cell, CellSize, Demand, Frame, Grid, History, Land, Length, Seed, Shape};

/// Any seed.
pub fn seeds() -> impl Strategy<Value = Seed> + Clone {
    any::<u64>().prop_map(Seed::new)
}

/// Exact demands of up to `most_cells`, in one to twelve steps.
pub fn demands(most_cells: usize) -> impl Strategy<Value = Demand> + Clone {
    (0..=most_cells, 1..=12usize).prop_map(|(cells, steps)| Demand::cells(cells).in_steps(steps))
}

/// Shapes of 1 to `max_side` rows and columns; `max_side` counts from 1 to 1,000.
pub fn shapes(max_side: usize) -> impl Strategy<Value = Shape> + Clone {
    let side = 1..=max_side.clamp(1, 1000);
    (side.clone(), side).prop_filter_map("a shape", |(rows, cols)| Shape::new(rows, cols).ok())
}

/// Square and oblong cells of 1 to 100 metres.
pub fn cell_sizes() -> impl Strategy<Value = CellSize> + Clone {
    let aspect = prop_oneof![Just(1.0), 0.5..2.0];
    (1..=100u8, aspect).prop_filter_map("a cell size", |(width, aspect)| {
        CellSize::new(width.into(), f64::from(width) * aspect).ok()
    })
}

/// Positive lengths of the order of a few cells, in either unit.
pub fn lengths() -> impl Strategy<Value = Length> + Clone {
    prop_oneof![(0.25..8.0).prop_map(Length::Cells), (1.0..500.0).prop_map(Length::Metres)]
}

/// Grids of up to `max_side` rows and columns of `values`, with nodata in about a tenth of them.
pub fn grids<T: Clone + Default + std::fmt::Debug>(
    max_side: usize,
    values: impl Strategy<Value = T>,
) -> impl Strategy<Value = Grid<T>> {
    let cell = prop_oneof![9 => values.prop_map(Some), 1 => Just(None)];
    tables(max_side, cell).prop_map(|grid| {
        grid.masked(Option::is_none).map(|value| value.clone().unwrap_or_default())
    })
}

/// Rows and columns are cut from a full square, so shrinking the shape keeps the cells that stay.
fn tables<T: Clone + std::fmt::Debug>(
    max_side: usize,
    cell: impl Strategy<Value = T>,
) -> impl Strategy<Value = Grid<T>> {
    let side = max_side.clamp(1, 1000);
    (shapes(side), cell_sizes(), vec(cell, side * side)).prop_map(move |(shape, size, cells)| {
        Grid::from_fn(Frame::local(shape, size), |cell| cells[cell.row * side + cell.col].clone())
    })
}

/// Maps of up to `max_side` rows and columns with every kind of [`Land`]; some are empty or full.
pub fn built_maps(max_side: usize) -> impl Strategy<Value = BuiltMap> {
    let shares = (0..=100u8, prop_oneof![Just(0), 0..30u8]);
    (shares, tables(max_side, (0..100u8, 0..100u8))).prop_filter_map(
        "a map",
        |((built, barred), draws)| {
            let land = |cell: Cell| match draws.values()[[cell.row, cell.col]] {
                (_, bar) if bar >= 100 - barred / 2 => Land::NoData,
                (_, bar) if bar >= 100 - barred => Land::Excluded,
                (draw, _) if draw >= 100 - built => Land::Built,
                _ => Land::Vacant,
            };
            BuiltMap::from_fn(draws.frame(), land).ok()
        },
    )
}

/// Like [`built_maps`], but with at least one built cell, so that every model can start.
pub fn towns(max_side: usize) -> impl Strategy<Value = BuiltMap> {
    built_maps(max_side).prop_filter_map("a town", |map| {
        let land =
            |cell: Cell| if cell == map.shape().centre() { Land::Built } else { map.get(cell) };
        BuiltMap::from_fn(map.frame(), land).ok()
    })
}

/// Histories of up to six steps on [`built_maps`]. Steps may be empty.
pub fn histories(max_side: usize) -> impl Strategy<Value = History> {
    (built_maps(max_side), vec(vec(any::<Index>(), 0..=max_side.min(1000)), 0..=6)).prop_filter_map(
        "a history",
        |(start, steps)| {
            let mut vacant: Vec<Cell> = start.cells(Land::Vacant).collect();
            let mut history = History::new(start);
            for picks in steps {
                let picks = picks.iter().take(vacant.len());
                history
                    .push_step(picks.map(|pick| vacant.remove(pick.index(vacant.len()))))
                    .ok()?;
            }
            Some(history)
        },
    )
}
