//! Shortest paths through open cells, by steps across cell sides.

use std::collections::BTreeMap;

use pulp::bytemuck::cast_slice_mut;
use pulp::{Arch, Simd, WithSimd};
use urban_core::support::parallel;
use urban_core::{BuiltMap, Cell};

use super::{LANES, Lanes, WORD_SIDE, fits_words};
use crate::bitmap::{Bitmap, is_open};

/// Two open cells that are connected.
#[derive(Clone, Copy)]
pub(super) struct Trip {
    pub(super) from: Cell,
    pub(super) to: Cell,
}

impl Trip {
    fn least_steps(self) -> usize {
        self.from.row.abs_diff(self.to.row) + self.from.col.abs_diff(self.to.col)
    }
}

/// In mean sides of a cell.
pub(super) fn path_lengths(map: &BuiltMap, open: &Bitmap, trips: &[Trip]) -> Vec<f64> {
    if fits_words(map.shape()) && map.cell_size().width() == map.cell_size().height() {
        return Arch::new().dispatch(Floods { open, trips });
    }
    searches(map, trips)
}

fn searches(map: &BuiltMap, trips: &[Trip]) -> Vec<f64> {
    // A border of closed cells saves testing for the edge.
    let closed = Vec::from_iter(
        map.as_slice()
            .chunks_exact(map.shape().cols())
            .flat_map(|row| row.iter().map(|&land| !is_open(land)).chain([true])),
    );
    let border = vec![true; map.shape().cols() + 1];
    let closed = [&border[..], &closed, &border].concat();
    parallel::map_with(trips, Vec::new, |is_barred, &trip| {
        is_barred.clone_from(&closed);
        search(map, trip, is_barred)
    })
}

/// Breadth-first search on whole rows at once. Trips flood side by side in the lanes of a vector.
struct Floods<'a> {
    open: &'a Bitmap,
    trips: &'a [Trip],
}

impl WithSimd for Floods<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let mut lengths = vec![0.0; self.trips.len()];
        let mut order: Vec<usize> = (0..self.trips.len()).collect();
        order.sort_unstable_by_key(|&index| self.trips[index].least_steps());
        let mut travelling = Vec::with_capacity(2 * LANES);
        for batch in order.rchunks(2 * LANES) {
            // With an empty row below the last.
            let mut reached = [Lanes::default(); WORD_SIDE + 1];
            let floods = batch.iter().enumerate();
            travelling.extend(floods.map(|(place, &index)| Flood::new(self.trips, index, place)));
            for time in 0.. {
                if time <= 1 {
                    for flood in travelling.iter().filter(|flood| flood.start == time) {
                        let from = self.trips[flood.index].from;
                        reached[from.row].0[flood.lane] |= 1 << from.col;
                    }
                }
                let mut place = 0;
                while let Some(flood) = travelling.get_mut(place) {
                    place += 1;
                    if flood.due == time {
                        flood.due += 2;
                        if reached[flood.to.row].0[flood.lane] >> flood.to.col & 1 == 1 {
                            lengths[flood.index] = (time - flood.start) as f64;
                            place -= 1;
                            travelling.swap_remove(place);
                        }
                    }
                }
                if travelling.is_empty() {
                    break;
                }
                spread(simd, &mut reached, &self.open.words);
            }
        }
        lengths
    }
}

/// One trip's share of a lane.
///
/// Each step changes the colour of a walker's square on a chessboard. So two floods that start on
/// different colours never meet, and can share a lane. One may have to start a step late for that.
struct Flood {
    index: usize,
    to: Cell,
    lane: usize,
    start: usize,
    /// The next time at which it may arrive.
    due: usize,
}

impl Flood {
    #[inline(always)]
    fn new(trips: &[Trip], index: usize, place: usize) -> Self {
        let trip = trips[index];
        let start = (trip.from.row + trip.from.col + place) % 2;
        Self { index, to: trip.to, lane: place / 2, start, due: start + trip.least_steps() }
    }
}

/// Replaces the cells in `reached` with the `open` ones that lie beside them.
#[inline(always)]
fn spread<S: Simd>(simd: S, reached: &mut [Lanes; WORD_SIDE + 1], open: &[u64]) {
    let vector = |lanes: &Lanes, part: usize| S::as_simd_u64s(&lanes.0).0[part];
    for part in 0..LANES / S::U64_LANES {
        let (mut above, mut here) = (simd.splat_u64s(0), vector(&reached[0], part));
        for (row, &open) in open.iter().enumerate().take(WORD_SIDE) {
            let (below, mut beside) = (vector(&reached[row + 1], part), [here]);
            for word in cast_slice_mut::<_, u64>(&mut beside) {
                *word = *word << 1 | *word >> 1;
            }
            let around = simd.or_u64s(beside[0], simd.or_u64s(above, below));
            S::as_mut_simd_u64s(&mut reached[row].0).0[part] =
                simd.and_u64s(around, simd.splat_u64s(open));
            (above, here) = (here, below);
        }
    }
}

/// A*: a step towards the goal is free, and one away from it costs twice its length. Cells wait in
/// one stack for each cost.
fn search(map: &BuiltMap, Trip { from, to }: Trip, is_barred: &mut [bool]) -> f64 {
    let (width, size) = (map.shape().cols() + 1, map.cell_size().normalised());
    let least = from.row.abs_diff(to.row) as f64 * size.height()
        + from.col.abs_diff(to.col) as f64 * size.width();
    // Whole units make equal costs share a stack.
    const UNITS: f64 = (1u64 << 36) as f64;
    let costs = [size.height(), size.width()].map(|side| (2.0 * side * UNITS).round() as u128);
    let [start, goal] = [from, to].map(|cell| [cell.row as u32, cell.col as u32]);
    let mut waiting = BTreeMap::from([(0, vec![start])]);
    while let Some((cost, mut stack)) = waiting.pop_first() {
        let mut later = [Vec::new(), Vec::new()];
        while let Some(at @ [row, col]) = stack.pop() {
            if at == goal {
                return least + cost as f64 / UNITS;
            }
            let index = (row as usize + 1) * width + col as usize;
            if std::mem::replace(&mut is_barred[index], true) {
                continue;
            }
            let mut step = |index: usize, axis: usize, next: [u32; 2], is_towards: bool| {
                if !is_barred[index] {
                    if is_towards { &mut stack } else { &mut later[axis] }.push(next);
                }
            };
            step(index + width, 0, [row + 1, col], row < goal[0]);
            step(index - width, 0, [row.wrapping_sub(1), col], row > goal[0]);
            step(index + 1, 1, [row, col + 1], col < goal[1]);
            step(index - 1, 1, [row, col.wrapping_sub(1)], col > goal[1]);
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
                prop_assert!((searches(&map, &[*trip])[0] - lengths[&trip.to]).abs() < 1e-9);
            }
        }
    }
}
