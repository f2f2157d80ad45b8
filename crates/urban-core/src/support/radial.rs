//! Tables of functions that depend only on distance.

use ndarray::{Array2, Axis};

use super::parallel;

/// Below this many entries, waking the threads costs more than they save.
const PARALLEL_FROM: usize = 100_000;
const ROWS_A_TASK: usize = 32;

/// `of_squared(distance²)` at every offset of an array whose axes have these `steps`.
pub fn quadrant(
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

/// For each cell of a grid of the `table`'s shape, the sum of the table over its offsets to all
/// cells. The four quadrants around a cell are each a running sum.
pub fn totals(table: &Array2<f64>) -> Array2<f64> {
    let (rows, cols) = table.dim();
    let mut sums = table.clone();
    // The axes belong to two quadrants each.
    sums.row_mut(0).mapv_inplace(|weight| weight / 2.0);
    sums.column_mut(0).mapv_inplace(|weight| weight / 2.0);
    for line in sums.as_slice_mut().unwrap_or_default().chunks_exact_mut(cols) {
        let mut running = 0.0;
        for sum in line.iter_mut() {
            running += *sum;
            *sum = running;
        }
        for col in 0..cols.div_ceil(2) {
            let both = line[col] + line[cols - 1 - col];
            (line[col], line[cols - 1 - col]) = (both, both);
        }
    }
    sums.accumulate_axis_inplace(Axis(0), |above, sum| *sum += above);
    for row in 0..rows.div_ceil(2) {
        let both = &sums.row(row) + &sums.row(rows - 1 - row);
        sums.row_mut(row).assign(&both);
        sums.row_mut(rows - 1 - row).assign(&both);
    }
    sums
}
