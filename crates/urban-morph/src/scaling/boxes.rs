use ndarray::Array2;
use urban_core::{BuiltMap, Cell, Land};

use super::line::{Sample, Scaling};

/// The box-counting dimension: how the number of boxes that hold a built cell grows as they shrink.
///
/// Boxes of 1, 2, 4, … cells a side are laid from the corner of the town's bounds, up to a quarter
/// of their longer side. `None` for a town under 16 cells across. It takes linear time.
///
/// ```
/// use urban_morph::{BuiltMap, Land, Shape, box_dimension};
///
/// let sierpinski = BuiltMap::from_fn(Shape::square(128)?, |cell| if cell.row & cell.col == 0 { Land::Built } else { Land::Vacant })?;
/// assert!(box_dimension(&sierpinski).is_some_and(|fit| (fit.value - 3f64.log2()).abs() < 1e-9));
/// # Ok::<(), urban_morph::Error>(())
/// ```
pub fn box_dimension(map: &BuiltMap) -> Option<Scaling> {
    let corner = |pick: fn(usize, usize) -> usize| {
        map.cells(Land::Built).reduce(|a, b| Cell::new(pick(a.row, b.row), pick(a.col, b.col)))
    };
    let (first, last) = (corner(usize::min)?, corner(usize::max)?);
    let dim = [last.row - first.row + 1, last.col - first.col + 1];
    let boxes = Array2::from_shape_fn(dim, |(row, col)| {
        map.get(Cell::new(first.row + row, first.col + col)) == Land::Built
    });
    let doubled = |boxes: &Array2<bool>| {
        let mut larger =
            Array2::from_elem([boxes.nrows().div_ceil(2), boxes.ncols().div_ceil(2)], false);
        boxes.indexed_iter().for_each(|((row, col), &holds)| larger[[row / 2, col / 2]] |= holds);
        Some(larger)
    };
    let sides =
        (0..).map(|level| 1usize << level).take_while(|side| 4 * side <= dim[0].max(dim[1]));
    let samples = sides.zip(std::iter::successors(Some(boxes), doubled)).map(|(_, boxes)| Sample {
        // Boxes overhang the bounds, so they count as the smaller ones that would fit exactly.
        scale: (dim[0].max(dim[1]) as f64 / boxes.nrows().max(boxes.ncols()) as f64)
            * map.cell_size().mean_side(),
        measure: boxes.iter().filter(|&&holds| holds).count() as f64,
    });
    Scaling::fit(samples, |side| -side.ln())
}
