//! Many steps of a walker in one draw.

use std::f64::consts::PI;

use ndarray::{Array1, Array2};
use rand::{Rng, RngExt};
use rand_distr::weighted::WeightedAliasIndex;
use urban_core::Stream;

use crate::gravitation::walk::Move;

/// How a leap ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ending {
    /// The walker has stepped out of the square.
    Left,
    /// It was halted inside.
    Halted,
}

/// A walk from the middle of a square, which is halted on each cell with a fixed chance, up to the
/// first halt or the first step outside.
pub(super) struct Leap {
    /// The square reaches this many cells from its middle.
    radius: usize,
    /// Over one quadrant of the square and the cells just outside it, row by row.
    ends: WeightedAliasIndex<f64>,
}

impl Leap {
    /// `sideways` is the chance that a move is along a row.
    pub(super) fn new(radius: usize, sideways: f64) -> Self {
        let mut chances = chances(radius, sideways);
        // A place on an axis has half as many mirror images.
        chances.row_mut(0).mapv_inplace(|chance| chance / 2.0);
        chances.column_mut(0).mapv_inplace(|chance| chance / 2.0);
        let ends = WeightedAliasIndex::new(chances.iter().copied().collect());
        Self { radius, ends: ends.expect("the chances are finite, and the middle has one") }
    }

    /// The chance of a halt on each cell. Rather more than half of all leaps end in one.
    #[inline]
    pub(super) fn halting(&self) -> f64 {
        halting(self.radius)
    }

    #[inline]
    pub(super) fn draw(&self, stream: &mut Stream) -> (Move, Ending) {
        let (end, signs) = (stream.sample(&self.ends), stream.next_u32());
        let (down, across) = (end / (self.radius + 2), end % (self.radius + 2));
        let signed = |size: usize, bit: u32| size as isize * (1 - 2 * (signs >> bit & 1) as isize);
        (
            Move { down: signed(down, 0), across: signed(across, 1) },
            if down.max(across) > self.radius { Ending::Left } else { Ending::Halted },
        )
    }
}

#[inline]
fn halting(radius: usize) -> f64 {
    1.0 / (radius * radius) as f64
}

/// The chance to end at each offset of one quadrant.
///
/// The mean number of visits to a cell is a sum of cosines along the rows. Each has its own rate
/// of decay down the columns, and all are zero just outside the square.
fn chances(radius: usize, sideways: f64) -> Array2<f64> {
    let (side, going) = (radius + 1, 1.0 - halting(radius));
    let (across, down) = (going * sideways / 2.0, going * (1.0 - sideways) / 2.0);
    let angles = Array1::from_shape_fn(side, |mode| (mode as f64 + 0.5) * PI / side as f64);
    let rates = angles.mapv(|angle| ((1.0 - 2.0 * across * angle.cos()) / (2.0 * down)).acosh());
    let waves = Array2::from_shape_fn([side; 2], |(mode, col)| (angles[mode] * col as f64).cos());
    let profiles = Array2::from_shape_fn([side; 2], |(row, mode)| {
        let fall = |rows: usize| (-rates[mode] * rows as f64).exp();
        (fall(row) - fall(2 * side - row))
            / ((1.0 + fall(2 * side)) * 2.0 * down * rates[mode].sinh() * side as f64)
    });
    let visits = profiles.dot(&waves).mapv_into(|visits| visits.max(0.0));
    Array2::from_shape_fn([side + 1; 2], |(row, col)| match (row < side, col < side) {
        (true, true) => halting(radius) * visits[[row, col]],
        (true, false) => across * visits[[row, radius]],
        (false, true) => down * visits[[radius, col]],
        (false, false) => 0.0,
    })
}

#[cfg(test)]
mod tests {
    use urban_core::Seed;
    use urban_core::support::testing::assert_drawn_from;

    use super::*;

    /// The chance to end on each cell of the square and its rim, by following every step.
    fn literal(radius: usize, sideways: f64) -> Array2<f64> {
        let side = 2 * radius + 3;
        let (mut walking, mut ended) = (Array2::zeros([side; 2]), Array2::zeros([side; 2]));
        walking[[radius + 1; 2]] = 1.0;
        while walking.sum() > 1e-14 {
            let mut next = Array2::<f64>::zeros([side; 2]);
            for ((row, col), &share) in walking.indexed_iter() {
                if row.min(col) == 0 || row.max(col) == side - 1 {
                    ended[[row, col]] += share;
                    continue;
                }
                ended[[row, col]] += share * halting(radius);
                let each_way = share * (1.0 - halting(radius)) / 2.0;
                next[[row, col - 1]] += each_way * sideways;
                next[[row, col + 1]] += each_way * sideways;
                next[[row - 1, col]] += each_way * (1.0 - sideways);
                next[[row + 1, col]] += each_way * (1.0 - sideways);
            }
            walking = next;
        }
        ended
    }

    #[test]
    fn a_leap_ends_where_single_steps_do() {
        for (radius, sideways) in [(2, 0.5), (7, 0.75), (16, 0.5), (5, 1.0 / 128.0)] {
            let literal = literal(radius, sideways);
            for ((row, col), chance) in chances(radius, sideways).indexed_iter() {
                assert!((chance - literal[[radius + 1 + row, radius + 1 + col]]).abs() < 1e-13);
            }

            let (leap, mut stream) = (Leap::new(radius, sideways), Seed::new(1).stream());
            let mut counts = Array2::zeros(literal.dim());
            for _ in 0..100_000 {
                let (Move { down, across }, ending) = leap.draw(&mut stream);
                assert_eq!(ending == Ending::Left, down.abs().max(across.abs()) > radius as isize);
                counts[[down, across].map(|by| (radius + 1).wrapping_add_signed(by))] += 1;
            }
            assert_drawn_from(counts.as_slice().unwrap(), literal.as_slice().unwrap());
        }
    }
}
