use std::borrow::Borrow;

use urban_core::{BuiltMap, Cell, Land};

use super::line::{Sample, Scaling};
use crate::bitmap::is_open;

/// The four corners of a town add to its perimeter whatever its size. They are a tenth of this many
/// cells, so a shorter perimeter says more about the grid than about the town.
const SHORTEST: f64 = 40.0;
/// They still bend the line up to this perimeter.
const LONG_ENOUGH: f64 = 80.0;

/// The exponent with which a growing town's area rises with its perimeter: 2 for a disc, and near
/// 1 for dendrites or scattered cells.
///
/// The area is the built cells, and the perimeter the open cells with a built one among their
/// eight neighbours, as in Andersson and others. A town of a few cells has no shape to speak of, so
/// maps with a perimeter under 40 cells are left out, and so are those under 80 as long as three
/// others are left. It is `None` if fewer than three maps remain.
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
    let mut samples = Vec::from_iter(maps.into_iter().map(|map| sample(map.borrow())));
    samples.sort_by(|one, other| other.scale.total_cmp(&one.scale));
    let shortest = samples.get(2)?.scale.clamp(SHORTEST, LONG_ENOUGH);
    Scaling::fit(samples.into_iter().filter(|sample| sample.scale >= shortest), f64::ln)
}

fn perimeter(map: &BuiltMap) -> usize {
    let around = |place: usize| place.saturating_sub(1)..=place + 1;
    let touches = |cell: Cell| {
        around(cell.row)
            .any(|row| around(cell.col).any(|col| map.get(Cell::new(row, col)) == Land::Built))
    };
    map.shape().cells().filter(|&cell| is_open(map.get(cell)) && touches(cell)).count()
}
