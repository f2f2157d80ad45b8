//! Distances to the nearest of some cells, a row at a time, so that no map of them need be held.

use ndarray::{ArrayView2, ArrayViewMut1, ArrayViewMut2, Axis};

use super::parallel;
use crate::CellSize;

const ROWS_A_BAND: usize = 64;
const PIECE: usize = 1 << 16;
/// The number of rows to a target in a column that has none that way.
const NONE: u32 = u32::MAX;

/// Calls `update` with each row of `values`, and the distances from its cells to the nearest cell
/// where `targets` is true. There must be such a cell, and the shapes must agree.
pub fn for_each_row(
    targets: ArrayView2<'_, bool>,
    cell_size: CellSize,
    mut values: ArrayViewMut2<'_, f64>,
    update: &(dyn Fn(ArrayViewMut1<'_, f64>, &[f64]) + Sync),
) {
    let (cols, targets) = (targets.ncols(), targets.as_standard_layout());
    let bands = Vec::from_iter(targets.as_slice().unwrap_or_default().chunks(cols * ROWS_A_BAND));
    let above = on_entering(bands.iter().map(|band| band.chunks_exact(cols)), cols);
    let below = on_entering(bands.iter().rev().map(|band| band.chunks_exact(cols).rev()), cols);
    let edges = above.into_iter().zip(below.into_iter().rev());
    parallel::map_with(
        bands.iter().zip(edges).zip(values.axis_chunks_iter_mut(Axis(0), ROWS_A_BAND)),
        || (Vec::new(), Vec::new(), vec![0.0; cols]),
        |(nearest, envelope, distances), ((band, (mut above, mut below)), mut values)| {
            nearest.resize(band.len(), 0);
            for (row, nearest) in band.chunks_exact(cols).zip(nearest.chunks_exact_mut(cols)).rev()
            {
                pass(row, &mut below);
                nearest.copy_from_slice(&below);
            }
            let rows = band.chunks_exact(cols).zip(nearest.chunks_exact_mut(cols));
            for ((row, nearest), values) in rows.zip(values.outer_iter_mut()) {
                pass(row, &mut above);
                nearest.iter_mut().zip(&above).for_each(|(rows, &above)| *rows = above.min(*rows));
                spread_along_row(nearest, cell_size, envelope, distances);
                update(values, distances);
            }
        },
    );
}

/// Moves on by one `row`, counting in each column the rows `since` the last target.
fn pass(row: &[bool], since: &mut [u32]) {
    for (since, &is_target) in since.iter_mut().zip(row) {
        *since = if is_target { 0 } else { since.saturating_add(1) };
    }
}

/// Those counts as they stand before each band, when the bands are passed in this order.
fn on_entering<'a>(
    bands: impl ExactSizeIterator<Item: ExactSizeIterator<Item = &'a [bool]> + Send>,
    cols: usize,
) -> Vec<Vec<u32>> {
    let all_but_last = bands.len() - 1;
    let alone = parallel::map(bands.take(all_but_last), |rows| {
        let (height, mut since) = (rows.len() as u32, vec![NONE; cols]);
        rows.for_each(|row| pass(row, &mut since));
        (height, since)
    });
    let mut counts = vec![vec![NONE; cols]];
    for (band, (height, mut since)) in alone.into_iter().enumerate() {
        for (since, before) in since.iter_mut().zip(&counts[band]) {
            *since = before.saturating_add(height).min(*since);
        }
        counts.push(since);
    }
    counts
}

/// The squared distance to one column's nearest target, as a function of the column.
struct Parabola {
    col: f64,
    height: f64,
    /// The column from which it is the lowest.
    from: f64,
}

/// Turns the `rows` to the nearest target in each column into `distances` to the nearest of all.
fn spread_along_row(
    rows: &[u32],
    cell_size: CellSize,
    envelope: &mut Vec<Parabola>,
    distances: &mut [f64],
) {
    let aspect = cell_size.height() / cell_size.width();
    envelope.clear();
    // A target between two others is the nearest only to itself.
    let is_inside = |col: usize| matches!(rows.get(col.wrapping_sub(1)..col + 2), Some([0, 0, 0]));
    for (col, &rows) in rows.iter().enumerate().filter(|&(col, &it)| it != NONE && !is_inside(col))
    {
        let (col, height) = (col as f64, (f64::from(rows) * aspect).powi(2));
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
    let (cols, width, mut first) = (distances.len(), cell_size.width(), 0);
    for (index, parabola) in envelope.iter().enumerate() {
        let end = match envelope.get(index + 1) {
            Some(next) if next.from < 0.0 => continue,
            Some(next) => (next.from as usize).saturating_add(1).clamp(first, cols),
            None => cols,
        };
        // Short counts turn into floats several at a time, which long ones do not.
        for (start, piece) in (first..).step_by(PIECE).zip(distances[first..end].chunks_mut(PIECE))
        {
            let offset = start as f64 - parabola.col;
            for (col, distance) in piece.iter_mut().enumerate() {
                let across = offset + f64::from(col as i32);
                *distance = (across * across + parabola.height).sqrt() * width;
            }
        }
        first = end;
    }
    distances.iter_mut().zip(rows).for_each(|(it, &rows)| *it = if rows == 0 { 0.0 } else { *it });
}
