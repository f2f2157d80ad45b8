use std::borrow::Borrow;

use urban_core::{BuiltMap, Cell, Land};

use super::line::{Sample, Scaling};
use crate::bitmap::is_open;

/// The exponent with which a growing town's area rises with its perimeter: 2 for a disc, and near
/// 1 for dendrites or scattered cells.
///
/// The area is the built cells, and the perimeter the open cells with a built one among their
/// eight neighbours, as in Andersson and others. `None` for under three maps with a perimeter.
///
/// ```
/// use urban_core::{Demand, GrowthModel, Scatter};
/// use urban_morph::{BuiltMap, Seed, Shape, area_perimeter_exponent};
///
/// let history = Scatter.grow(&BuiltMap::empty(Shape::square(200)?), Demand::cells(200), Seed::new(1))?;
/// assert!(area_perimeter_exponent(history.maps()).is_some_and(|fit| (fit.value - 1.0).abs() < 0.05));
/// # Ok::<(), urban_morph::Error>(())
/// ```
pub fn area_perimeter_exponent(
    maps: impl IntoIterator<Item = impl Borrow<BuiltMap>>,
) -> Option<Scaling> {
    let sample =
        |map: &BuiltMap| Sample { scale: perimeter(map) as f64, measure: map.built_count() as f64 };
    Scaling::fit(maps.into_iter().map(|map| sample(map.borrow())), f64::ln)
}

fn perimeter(map: &BuiltMap) -> usize {
    let around = |place: usize| place.saturating_sub(1)..=place + 1;
    let touches = |cell: Cell| {
        around(cell.row)
            .any(|row| around(cell.col).any(|col| map.get(Cell::new(row, col)) == Land::Built))
    };
    map.shape().cells().filter(|&cell| is_open(map.get(cell)) && touches(cell)).count()
}
