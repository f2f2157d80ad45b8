use urban_core::ndarray::Array2;
use urban_core::support::{memory, parallel};
use urban_core::{Cell, CellSize, Frame, Grid, Unit};

use crate::Result;
use crate::raster::extent::{Extent, Window};

/// The steepness of the ground in percent, from heights in metres. 100 is a slope of 45°.
///
/// It uses Horn's method, as `gdaldem slope` does: each cell's gradient is a weighted mean of the
/// differences between its eight neighbours. Beside the edge or beside nodata it uses the
/// differences that exist, so every cell with a height has a slope. A grid in degrees has its cells
/// measured row by row.
///
/// # Errors
/// If the cells have no true size, or there is too little memory for the result.
///
/// ```
/// use urban_core::{CellSize, Frame, Grid, Shape};
///
/// let frame = Frame::local(Shape::square(3)?, CellSize::square(10.0)?);
/// let ramp = Grid::from_fn(frame, |cell| 2.0 * cell.col as f64);
/// assert!(urban_io::slope(&ramp)?.iter().all(|percent| percent == Some(&20.0)));
/// # Ok::<(), urban_io::Error>(())
/// ```
#[doc(alias = "Horn")]
pub fn slope(heights: &Grid<f64>) -> Result<Grid<f32>> {
    let frame = heights.frame();
    memory::check(frame.shape().cell_count(), size_of::<f32>() + 2)?;
    let mut slopes = Array2::from_elem(frame.shape().dim(), f32::NAN);
    parallel::try_map(slopes.rows_mut().into_iter().enumerate(), |(row, mut slopes)| {
        let size = cell_size(frame, row)?;
        for (col, slope) in slopes.iter_mut().enumerate() {
            let height = |down: isize, across: isize| {
                let cell =
                    Cell::new(row.checked_add_signed(down)?, col.checked_add_signed(across)?);
                heights.get(cell).copied()
            };
            if height(0, 0).is_some() {
                let along_row = rise(height) / size.width();
                let along_column = rise(|across, down| height(down, across)) / size.height();
                *slope = (100.0 * along_row.hypot(along_column)) as f32;
            }
        }
        Ok::<_, crate::Error>(())
    })?;
    Ok(Grid::new(frame, slopes)?.masked(|slope| slope.is_nan()))
}

/// The rise from one cell to the next along the second axis of `height`.
fn rise(height: impl Fn(isize, isize) -> Option<f64>) -> f64 {
    let (mut sum, mut total) = (0.0, 0.0);
    for (line, weight) in [(-1, 1.0), (0, 2.0), (1, 1.0)] {
        let rise = match [-1, 0, 1].map(|step| height(line, step)) {
            [Some(before), _, Some(after)] => (after - before) / 2.0,
            [Some(before), Some(after), None] | [None, Some(before), Some(after)] => after - before,
            _ => continue,
        };
        (sum, total) = (sum + weight * rise, total + weight);
    }
    if total > 0.0 { sum / total } else { 0.0 }
}

fn cell_size(frame: &Frame, row: usize) -> Result<CellSize> {
    let in_degrees = frame.crs().is_some_and(|crs| crs.unit() == Unit::Degrees);
    if !in_degrees || frame.transform().is_rotated() {
        return Ok(frame.cell_size()?);
    }
    let first = Window { rows: row..row + 1, cols: 0..1 };
    Ok(Extent::from(frame).frame_of(&first, 1)?.cell_size()?)
}
