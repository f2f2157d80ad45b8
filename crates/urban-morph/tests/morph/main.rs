//! Each measure against a slow, literal one or a case whose answer is known.

mod amount;
mod clusters;
mod comparison;
mod districts;
mod exploration;
mod forecasting;
mod honesty;
mod indicators;
mod planning;
mod pooling;
mod scaling;
mod serialising;
mod towns;
mod typology;
mod zones;

use std::collections::BTreeSet;

use urban_morph::*;

const SIDES: [(isize, isize); 4] = [(0, 1), (0, -1), (1, 0), (-1, 0)];

fn beside(cell: Cell, (down, across): (isize, isize)) -> Cell {
    Cell::new(cell.row.wrapping_add_signed(down), cell.col.wrapping_add_signed(across))
}

fn drawn(rows: usize, cols: usize, mut is_built: impl FnMut(Cell) -> bool) -> BuiltMap {
    BuiltMap::from_fn(Shape::new(rows, cols).unwrap(), |cell| {
        if is_built(cell) { Land::Built } else { Land::Vacant }
    })
    .unwrap()
}

fn any_land() -> impl proptest::strategy::Strategy<Value = Land> {
    use Land::*;
    proptest::sample::select(vec![Built, Built, Vacant, Vacant, Excluded, NoData])
}

/// Connected parts by flooding.
fn parts(mut left: BTreeSet<Cell>, steps: &[(isize, isize)]) -> Vec<Vec<Cell>> {
    let mut parts = Vec::new();
    while let Some(first) = left.pop_first() {
        let (mut part, mut next) = (vec![first], 0);
        while let Some(&cell) = part.get(next) {
            part.extend(
                steps.iter().map(|&step| beside(cell, step)).filter(|other| left.remove(other)),
            );
            next += 1;
        }
        parts.push(part);
    }
    parts
}
