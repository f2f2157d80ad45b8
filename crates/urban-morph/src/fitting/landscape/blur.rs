//! A round, smooth mean of each cell's surroundings, whose cost does not depend on its range.

use urban_core::{BuiltMap, Shape};

/// Added to every cell, so that no sum decays into subnormal numbers, which are slow.
const FLOOR: f32 = 1e-12;
/// Rows are smoothed this many at a time, side by side, so that the sums are vectors.
const LANES: usize = 16;

/// Two passes of a two-sided exponential along each axis. The kernel adds up to 1, and is as wide
/// as exp(−d / range). Beyond the grid everything is 0.
#[derive(Clone, Copy)]
pub(crate) struct Blur {
    shape: Shape,
    decay_down: f32,
    decay_across: f32,
}

impl Blur {
    /// `range` is in cells of the mean side.
    pub(crate) fn new(map: &BuiltMap, range: f64) -> Self {
        let decay = |side: f64| {
            let variance = 1.5 * (range / side).powi(2);
            ((variance + 1.0 - (2.0 * variance + 1.0).sqrt()) / variance) as f32
        };
        let size = map.cell_size().normalised();
        Self {
            shape: map.shape(),
            decay_down: decay(size.height()),
            decay_across: decay(size.width()),
        }
    }

    /// `values` has one item a cell, row by row.
    pub(crate) fn of(self, values: impl IntoIterator<Item = f32>) -> Vec<f32> {
        let cols = self.shape.cols();
        let mut values = Vec::from_iter(values.into_iter().map(|value| value + FLOOR));
        let mut spare = vec![0.0; values.len()];
        smooth_twice(&mut values, &mut spare, cols, self.decay_down);
        let mut turned = Vec::new();
        for rows in values.chunks_mut(LANES * cols) {
            let lanes = rows.len() / cols;
            turned.resize(rows.len(), 0.0);
            transpose(rows, &mut turned, cols);
            smooth_twice(&mut turned, &mut spare[..rows.len()], lanes, self.decay_across);
            transpose(&turned, rows, lanes);
        }
        values
    }
}

/// `from` has lines of `width`.
fn transpose(from: &[f32], to: &mut [f32], width: usize) {
    let height = from.len() / width;
    for (row, line) in from.chunks_exact(width).enumerate() {
        to[row..].iter_mut().step_by(height).zip(line).for_each(|(to, &from)| *to = from);
    }
}

fn smooth_twice(values: &mut [f32], spare: &mut [f32], width: usize, decay: f32) {
    smooth(values, spare, width, decay);
    smooth(spare, values, width, decay);
}

/// Smooths across lines of `width`, once forward and once back.
fn smooth(from: &[f32], to: &mut [f32], width: usize, decay: f32) {
    let (scale, mut sums) = ((1.0 - decay) / (1.0 + decay), vec![0.0; width]);
    for (from, to) in from.chunks_exact(width).zip(to.chunks_exact_mut(width)) {
        for ((sum, from), to) in sums.iter_mut().zip(from).zip(to) {
            *sum = *sum * decay + from;
            *to = *sum;
        }
    }
    sums.fill(0.0);
    for (from, to) in from.chunks_exact(width).zip(to.chunks_exact_mut(width)).rev() {
        for ((sum, from), to) in sums.iter_mut().zip(from).zip(to) {
            *to = (*to + *sum * decay) * scale;
            *sum = *sum * decay + from;
        }
    }
}

#[cfg(test)]
mod tests {
    use urban_core::{CellSize, Frame};

    use super::*;

    #[test]
    fn it_equals_the_literal_sum_and_is_as_wide_on_the_ground_both_ways() {
        let shape = Shape::new(61, 121).unwrap();
        let frame = Frame::local(shape, CellSize::new(1.0, 2.0).unwrap());
        let (map, middle) = (BuiltMap::empty(shape).with_frame(frame).unwrap(), shape.centre());
        let blur = Blur::new(&map, 2.0);
        let found = blur.of(shape.cells().map(|cell| f32::from(cell == middle)));

        let twice = |decay: f32, lag: usize| {
            let once = |lag: i32| decay.powi(lag.abs()) * (1.0 - decay) / (1.0 + decay);
            (-200..200).map(|via| once(via) * once(lag as i32 - via)).sum::<f32>()
        };
        let mut variances = [0.0; 2];
        for (cell, found) in shape.cells().zip(found) {
            let (down, across) = (cell.row.abs_diff(middle.row), cell.col.abs_diff(middle.col));
            let literal = twice(blur.decay_down, down) * twice(blur.decay_across, across);
            assert!((found - literal).abs() < 1e-7, "{cell}: {found} against {literal}");
            variances[0] += found * (2 * down).pow(2) as f32;
            variances[1] += found * across.pow(2) as f32;
        }
        // 3 × range², on cells whose mean side is √2.
        assert!(variances.iter().all(|it| (it - 24.0).abs() < 0.01), "{variances:?}");
    }
}
