use ndarray::{Array2, ArrayView2};

use crate::CellSize;
use crate::support::parallel;

const ROWS_A_TASK: usize = 16;

/// The exact distance, in metres, from each cell's centre to that of the nearest cell where
/// `targets` is true; `None` if there is no such cell.
///
/// Time and space are linear in the cells (Felzenszwalb and Huttenlocher's lower envelope).
///
/// ```
/// use urban_core::{CellSize, distance_transform, ndarray::array};
///
/// let river = array![[true, false], [false, false]];
/// let metres = distance_transform(river.view(), CellSize::new(30.0, 40.0)?);
/// assert_eq!(metres, Some(array![[0.0, 30.0], [40.0, 50.0]]));
/// # Ok::<(), urban_core::Error>(())
/// ```
#[doc(alias = "edt")]
pub fn distance_transform(
    targets: ArrayView2<'_, bool>,
    cell_size: CellSize,
) -> Option<Array2<f64>> {
    if !targets.iter().any(|&target| target) {
        return None;
    }
    let cols = targets.ncols();
    let mut distances = rows_to_nearest(targets);
    parallel::map_with(distances.chunks_mut(cols * ROWS_A_TASK), Vec::new, |envelope, rows| {
        for row in rows.chunks_exact_mut(cols) {
            spread_along_row(row, cell_size, envelope);
        }
    });
    Array2::from_shape_vec(targets.dim(), distances).ok()
}

/// How many rows each cell is from the nearest target in its own column.
fn rows_to_nearest(targets: ArrayView2<'_, bool>) -> Vec<f64> {
    let cols = targets.ncols();
    let mut rows = Vec::with_capacity(targets.len());
    let mut running = vec![f64::INFINITY; cols];
    for row in targets.as_standard_layout().as_slice().unwrap_or_default().chunks_exact(cols) {
        for (running, &target) in running.iter_mut().zip(row) {
            *running = if target { 0.0 } else { *running + 1.0 };
        }
        rows.extend_from_slice(&running);
    }
    for row in rows.chunks_exact_mut(cols).rev() {
        for (running, above) in running.iter_mut().zip(row) {
            *running = if *above < *running + 1.0 { *above } else { *running + 1.0 };
            *above = *running;
        }
    }
    rows
}

/// The squared distance to one column's nearest target, as a function of the column.
struct Parabola {
    col: f64,
    height: f64,
    /// The column from which it is the lowest.
    from: f64,
}

fn spread_along_row(row: &mut [f64], cell_size: CellSize, envelope: &mut Vec<Parabola>) {
    let aspect = cell_size.height() / cell_size.width();
    envelope.clear();
    for (col, rows) in row.iter().enumerate().filter(|(_, rows)| rows.is_finite()) {
        let (col, height) = (col as f64, (rows * aspect).powi(2));
        let mut from = f64::NEG_INFINITY;
        while let Some(last) = envelope.last() {
            from = 0.5 * ((height - last.height) / (col - last.col) + col + last.col);
            if from > last.from {
                break;
            }
            envelope.pop();
        }
        envelope.push(Parabola { col, height, from });
    }
    let mut lowest = 0;
    for (col, distance) in row.iter_mut().enumerate() {
        let col = col as f64;
        while envelope.get(lowest + 1).is_some_and(|next| next.from < col) {
            lowest += 1;
        }
        let parabola = &envelope[lowest];
        *distance = ((col - parabola.col).powi(2) + parabola.height).sqrt() * cell_size.width();
    }
}
