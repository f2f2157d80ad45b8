//! Tables of functions that depend only on distance.

use ndarray::Array2;
use urban_core::support::parallel;

/// Below this many entries, waking the threads costs more than they save.
const PARALLEL_FROM: usize = 100_000;
const ROWS_A_TASK: usize = 32;

/// `of_squared(distance²)` at every offset of an array whose axes have these `steps`.
pub(crate) fn quadrant(
    dim: [usize; 2],
    steps: [f64; 2],
    of_squared: impl Fn(f64) -> f64 + Sync,
) -> Array2<f64> {
    let [rows, cols] = dim;
    // Square cells make the table symmetric, so the part below the diagonal is copied.
    let mirrored = if steps[0] == steps[1] { rows.min(cols) } else { 0 };
    let mut table = vec![0.0; rows * cols];
    let rows_a_task = if table.len() < PARALLEL_FROM { rows } else { ROWS_A_TASK };
    parallel::map(table.chunks_mut(rows_a_task * cols).enumerate(), |(task, lines)| {
        for (row, line) in (task * rows_a_task..).zip(lines.chunks_exact_mut(cols)) {
            let down = (row as f64 * steps[0]).powi(2);
            for (col, value) in
                line.iter_mut().enumerate().skip(if row < mirrored { row } else { 0 })
            {
                *value = of_squared(down + (col as f64 * steps[1]).powi(2));
            }
        }
    });
    for first_row in (0..mirrored).step_by(8) {
        for col in 0..mirrored.min(first_row + 8) {
            for row in first_row.max(col + 1)..mirrored.min(first_row + 8) {
                table[row * cols + col] = table[col * cols + row];
            }
        }
    }
    Array2::from_shape_vec(dim, table).expect("the table has rows × cols entries")
}
