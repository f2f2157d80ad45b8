//! A grid of a few states as text: one string a row, and one character a cell.

use ndarray::ArrayView2;

use super::check_length;
use crate::{Error, Result, Shape};

pub(super) fn write<T: Copy>(cells: ArrayView2<'_, T>, symbol: fn(T) -> char) -> Vec<String> {
    cells.outer_iter().map(|row| row.iter().copied().map(symbol).collect()).collect()
}

/// The cells, row by row. `key` names the rows in a message.
pub(super) fn read<T: Copy>(
    key: &str,
    rows: &[String],
    shape: Shape,
    states: &[T],
    symbol: fn(T) -> char,
) -> Result<Vec<T>> {
    check_length("rows", shape.rows(), rows.len())?;
    let mut cells = Vec::new();
    for (number, row) in rows.iter().enumerate() {
        check_length("cells in a row", shape.cols(), row.chars().count())?;
        for found in row.chars() {
            let Some(&state) = states.iter().find(|&&state| symbol(state) == found) else {
                let known: String = states.iter().copied().map(symbol).collect();
                let reason = format!("row {number} holds {found:?}, which is not one of {known:?}");
                return Err(Error::BadLayer { name: key.into(), reason });
            };
            cells.push(state);
        }
    }
    Ok(cells)
}
