//! Δ of eq. 8: the share of the land around a place that lies in built lots.

use std::collections::HashMap;

use geo::Coord;

/// The side of a cell in metres, and the range of the kernel.
const CELL: f64 = 40.0;
/// The kernel ends at so many cells.
const REACH: i32 = 3;

/// Where one cell's density is kept.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot(usize);

pub(super) struct Density {
    slots: HashMap<[i32; 2], Slot>,
    shares: Vec<f64>,
    /// What a square metre adds to the cell at each offset.
    kernel: Vec<([i32; 2], f64)>,
}

impl Density {
    pub(super) fn new() -> Self {
        let offsets = (-REACH..=REACH).flat_map(|x| (-REACH..=REACH).map(move |y| [x, y]));
        let near = offsets.filter(|[x, y]| x * x + y * y <= REACH * REACH);
        let mut kernel =
            Vec::from_iter(near.map(|[x, y]| ([x, y], (-f64::from(x * x + y * y).sqrt()).exp())));
        let total: f64 = kernel.iter().map(|(_, weight)| weight * CELL * CELL).sum();
        kernel.iter_mut().for_each(|(_, weight)| *weight /= total);
        Self { slots: HashMap::new(), shares: Vec::new(), kernel }
    }

    pub(super) fn slot(&mut self, place: Coord) -> Slot {
        self.slot_of(cell(place))
    }

    fn slot_of(&mut self, cell: [i32; 2]) -> Slot {
        *self.slots.entry(cell).or_insert_with(|| {
            self.shares.push(0.0);
            Slot(self.shares.len() - 1)
        })
    }

    pub(super) fn of(&self, slot: Slot) -> f64 {
        self.shares[slot.0].max(0.0)
    }

    pub(super) fn at(&self, place: Coord) -> f64 {
        self.slots.get(&cell(place)).map_or(0.0, |&slot| self.of(slot))
    }

    /// Adds built land, or takes it away if the area is negative.
    pub(super) fn add(&mut self, place: Coord, square_metres: f64) {
        let [x, y] = cell(place);
        for tap in 0..self.kernel.len() {
            let ([right, up], weight) = self.kernel[tap];
            let Slot(slot) = self.slot_of([x + right, y + up]);
            self.shares[slot] += weight * square_metres;
        }
    }
}

fn cell(place: Coord) -> [i32; 2] {
    [place.x, place.y].map(|metres| (metres / CELL).floor() as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_built_share_of_evenly_built_land() {
        let mut density = Density::new();
        for place in (-20..20).flat_map(|x| (-20..20).map(move |y| [x, y].map(f64::from))) {
            density.add(Coord::from(place) * 20.0, 100.0);
        }
        assert!((density.at(Coord::zero()) - 0.25).abs() < 1e-12);
        assert_eq!(density.at([2e3, 0.0].into()), 0.0);
    }
}
