use urban_core::{Cell, Frame, Grid};

use super::resample::Old;
use super::{Mapping, Resampling};
use crate::raster::cells::Width;
use crate::raster::extent::Extent;
use crate::{Error, Result};

/// Puts `layer` on the grid `target`, and projects it if their coordinate systems differ.
///
/// A new cell is nodata where `layer` is nodata or absent. Time is in proportion to the target's
/// cells, and for an average or a mode also to the layer's. The nearest cell is the one that an
/// exact projection finds, and a blend is taken within 0.002 cells of the exact place. Where the two
/// systems have different datums, [`Projection::datum_caveat`](crate::Projection::datum_caveat)
/// tells whether the result may be displaced.
///
/// To align a file without reading all of it, use [`RasterFile::onto`](crate::RasterFile::onto).
///
/// # Errors
/// If only one of the grids has a coordinate system, one cannot be projected, they do not overlap,
/// or there is too little memory for the target.
///
/// ```
/// use urban_core::{CellSize, Frame, Grid, Shape, ndarray::array};
/// use urban_io::{Resampling, align};
///
/// let coarse = Grid::from_array(array![[1.0, 2.0]])?;
/// let fine = Frame::local(Shape::new(2, 4)?, CellSize::square(0.5)?);
/// let aligned = align(&coarse, &fine, Resampling::Bilinear)?;
/// assert_eq!(aligned.values().row(0), array![1.0, 1.25, 1.75, 2.0]);
/// # Ok::<(), urban_io::Error>(())
/// ```
pub fn align(
    layer: &Grid<f64>,
    target: impl Into<Frame>,
    resampling: Resampling,
) -> Result<Grid<f64>> {
    onto(layer, &target.into(), resampling)
}

fn onto(layer: &Grid<f64>, target: &Frame, resampling: Resampling) -> Result<Grid<f64>> {
    let extent = Extent::from(layer.frame());
    let value = |cell: Cell| layer.get(cell).copied();
    let old = Old { size: layer.shape().dim(), corner: Cell::new(0, 0), value };
    let aligned = old.resample(Width::F64, &Mapping::new(target, &extent)?, resampling)?;
    if aligned.valid_count() == 0 { Err(Error::NoOverlap) } else { aligned.into_grid() }
}
