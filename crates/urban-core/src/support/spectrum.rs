//! Fourier transforms of functions that depend only on distance.

use ndarray::{Array2, ArrayViewMut2, Axis};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::parallel;

/// Columns are transformed this many at a time, so that each cache line read is used in full.
pub const COLUMN_BATCH: usize = 16;

/// The smallest even length, `least` or more, whose only prime factors are 2, 3 and 5.
pub fn fast_length(least: usize) -> usize {
    let is_smooth = |mut length: usize| {
        for prime in [2, 3, 5] {
            while length.is_multiple_of(prime) {
                length /= prime;
            }
        }
        length == 1
    };
    let mut length = least.max(2).next_multiple_of(2);
    while !is_smooth(length) {
        length += 2;
    }
    length
}

/// How far `index` is from 0 on a ring of `length` places.
#[inline]
pub fn folded(index: usize, length: usize) -> usize {
    index.min(length - index)
}

/// Replaces one quadrant of a real function that is even along both axes of a torus with the same
/// quadrant of its discrete Fourier transform, which is real and even too.
///
/// For a torus of `m × n` cells the quadrant has `(m/2 + 1) × (n/2 + 1)`, at least 2 × 2.
pub fn transform_even(quadrant: &mut Array2<f64>) {
    transform_rows(quadrant.view_mut());
    transform_rows(quadrant.view_mut().reversed_axes());
}

/// The same for each of `rows` alone, as half of an even function on a ring.
pub fn transform_rows(mut rows: ArrayViewMut2<'_, f64>) {
    let half = rows.ncols() - 1;
    let length = 2 * half;
    let fft = FftPlanner::new().plan_fft_forward(length);
    let zeros = |count: usize| vec![Complex64::ZERO; count];
    parallel::map_with(
        rows.axis_chunks_iter_mut(Axis(0), COLUMN_BATCH),
        || (zeros(length * COLUMN_BATCH / 2), zeros(fft.get_inplace_scratch_len())),
        |(lines, scratch), mut batch| {
            // The transforms are real, so two rows share one complex line without mixing.
            let count = batch.nrows();
            let lines = &mut lines[..length * count.div_ceil(2)];
            for (lag, values) in batch.columns().into_iter().enumerate() {
                for pair in 0..count.div_ceil(2) {
                    let second = values.get(2 * pair + 1).copied().unwrap_or(0.0);
                    lines[pair * length + lag] = Complex64::new(values[2 * pair], second);
                }
            }
            for line in lines.chunks_exact_mut(length) {
                for lag in 1..half {
                    line[length - lag] = line[lag];
                }
            }
            fft.process_with_scratch(lines, scratch);
            for (lag, mut values) in batch.columns_mut().into_iter().enumerate() {
                for (row, value) in values.iter_mut().enumerate() {
                    let both = lines[row / 2 * length + lag];
                    *value = if row % 2 == 0 { both.re } else { both.im };
                }
            }
        },
    );
}
