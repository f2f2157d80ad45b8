//! Shortest paths through open cells, by steps across cell sides.

use std::collections::BTreeMap;

use pulp::{Arch, Simd, WithSimd};
use urban_core::support::parallel;
use urban_core::{BuiltMap, Cell};

use super::fits_words;
use crate::bitmap::{Bitmap, is_open};

/// Two open cells that are connected.
#[derive(Clone, Copy)]
pub(super) struct Trip {
    pub(super) from: Cell,
    pub(super) to: Cell,
}

/// In mean sides of a cell.
pub(super) fn path_lengths(map: &BuiltMap, open: &Bitmap, trips: &[Trip]) -> Vec<f64> {
    if fits_words(map.shape()) && map.cell_size().width() == map.cell_size().height() {
        return Arch::new().dispatch(Floods { open, trips });
    }
    parallel::map_with(trips, Vec::new, |is_reached, &trip| search(map, trip, is_reached))
}

/// Breadth-first search on whole rows at once.
struct Floods<'a> {
    open: &'a Bitmap,
    trips: &'a [Trip],
}

impl WithSimd for Floods<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Vec<f64> {
        /// Trips flood side by side, one in each lane of a vector.
        const LANES: usize = 8;
        let mut lengths = vec![0.0; self.trips.len()];
        let mut order: Vec<usize> = (0..self.trips.len()).collect();
        order.sort_unstable_by_key(|&index| {
            let Trip { from, to } = self.trips[index];
            from.row.abs_diff(to.row) + from.col.abs_diff(to.col)
        });
        // Row by row and then lane by lane, between two empty rows.
        let open: Vec<u64> = self.open.words.iter().flat_map(|&word| [word; LANES]).collect();
        let (mut reached, mut next) =
            (vec![0u64; open.len() + 2 * LANES], vec![0u64; open.len() + 2 * LANES]);
        let word = |cell: Cell, lane: usize| (cell.row + 1) * LANES + lane;
        for batch in order.rchunks(LANES) {
            reached.fill(0);
            for (lane, &index) in batch.iter().enumerate() {
                reached[word(self.trips[index].from, lane)] = 1 << self.trips[index].from.col;
            }
            let mut travelling = batch.len();
            while travelling > 0 {
                let around = reached.iter().zip(&reached[LANES..]).zip(&reached[2 * LANES..]);
                for ((next, open), ((above, here), below)) in
                    next[LANES..].iter_mut().zip(&open).zip(around)
                {
                    *next = (here | here << 1 | here >> 1 | above | below) & open;
                }
                std::mem::swap(&mut reached, &mut next);
                travelling = 0;
                for (lane, &index) in batch.iter().enumerate() {
                    let to = self.trips[index].to;
                    let is_travelling = reached[word(to, lane)] >> to.col & 1 == 0;
                    lengths[index] += f64::from(u8::from(is_travelling));
                    travelling += usize::from(is_travelling);
                }
            }
        }
        lengths.iter_mut().for_each(|length| *length += 1.0);
        lengths
    }
}

/// A*: a step towards the goal is free, and one away from it costs twice its length. Cells wait in
/// one stack for each cost.
fn search(map: &BuiltMap, Trip { from, to }: Trip, is_reached: &mut Vec<u64>) -> f64 {
    let (shape, size) = (map.shape(), map.cell_size().normalised());
    let least = from.row.abs_diff(to.row) as f64 * size.height()
        + from.col.abs_diff(to.col) as f64 * size.width();
    is_reached.clear();
    is_reached.resize(shape.cell_count().div_ceil(64), 0);
    // Whole units make equal costs share a stack.
    const UNITS: f64 = (1u64 << 36) as f64;
    let costs = [size.height(), size.width()].map(|side| (2.0 * side * UNITS).round() as u128);
    let mut waiting = BTreeMap::from([(0, vec![[from.row as u32, from.col as u32]])]);
    while let Some((cost, mut stack)) = waiting.pop_first() {
        let mut later = [Vec::new(), Vec::new()];
        while let Some(at) = stack.pop() {
            let goal = [to.row as u32, to.col as u32];
            if at == goal {
                return least + cost as f64 / UNITS;
            }
            let index = at[0] as usize * shape.cols() + at[1] as usize;
            if is_reached[index / 64] >> (index % 64) & 1 == 1 {
                continue;
            }
            is_reached[index / 64] |= 1 << (index % 64);
            for (axis, by) in [(0, 1), (0, -1), (1, 1), (1, -1)] {
                let mut next = at;
                next[axis] = at[axis].wrapping_add_signed(by);
                let Some(index) = shape.index_of(Cell::new(next[0] as usize, next[1] as usize))
                else {
                    continue;
                };
                if is_reached[index / 64] >> (index % 64) & 1 == 0 && is_open(map.as_slice()[index])
                {
                    let is_towards =
                        next[axis].abs_diff(goal[axis]) < at[axis].abs_diff(goal[axis]);
                    if is_towards { &mut stack } else { &mut later[axis] }.push(next);
                }
            }
        }
        for (cells, extra) in later.into_iter().zip(costs).filter(|(cells, _)| !cells.is_empty()) {
            waiting.entry(cost + extra).or_default().extend(cells);
        }
    }
    unreachable!("a trip's ends are connected")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use urban_core::strategies::built_maps;
    use urban_core::support::testing::seeded;

    use super::*;

    /// Bellman and Ford's relaxation until nothing changes.
    fn literal(map: &BuiltMap, from: Cell) -> BTreeMap<Cell, f64> {
        let (mut lengths, size) = (BTreeMap::from([(from, 0.0)]), map.cell_size().normalised());
        loop {
            let before = lengths.clone();
            for (&cell, &length) in &before {
                for (down, across) in [(0, 1), (0, -1), (1, 0), (-1, 0)] {
                    let next = Cell::new(
                        cell.row.wrapping_add_signed(down),
                        cell.col.wrapping_add_signed(across),
                    );
                    if is_open(map.get(next)) {
                        let known = lengths.entry(next).or_insert(f64::INFINITY);
                        *known = known.min(length + size.distance(cell, next));
                    }
                }
            }
            if before == lengths {
                return lengths;
            }
        }
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn both_searches_find_the_shortest_paths(map in built_maps(16), pick: prop::sample::Index) {
            let open: Vec<Cell> = map.shape().cells().filter(|&cell| is_open(map.get(cell))).collect();
            prop_assume!(!open.is_empty());
            let from = *pick.get(&open);
            let mut lengths = literal(&map, from);
            lengths.remove(&from);
            let trips: Vec<Trip> = lengths.keys().map(|&to| Trip { from, to }).collect();
            for (trip, length) in trips.iter().zip(path_lengths(&map, &Bitmap::of(&map, is_open), &trips)) {
                prop_assert!((length - lengths[&trip.to]).abs() < 1e-9);
                prop_assert!((search(&map, *trip, &mut Vec::new()) - lengths[&trip.to]).abs() < 1e-9);
            }
        }
    }
}
