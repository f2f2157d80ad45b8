use ndarray::{Array2, ArrayView1, ArrayView2};

use crate::CellSize;
use crate::support::nearest;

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
    let mut distances = Array2::zeros(targets.dim());
    nearest::for_each_row(targets, cell_size, distances.view_mut(), &|mut row, distances| {
        row.assign(&ArrayView1::from(distances));
    });
    Some(distances)
}
