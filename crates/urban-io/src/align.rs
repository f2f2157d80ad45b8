use urban_core::ndarray::Array2;
use urban_core::support::{check, parallel};
use urban_core::{Cell, CellSize, Frame, Grid, Position, Shape, Transform, Unit};

use crate::crs::ground::{GroundCell, middle};
use crate::{Error, Projection, Result, measure_cells, utm_zone};

/// Points on each edge of a grid that are projected to find its bounds.
const EDGE_POINTS: usize = 32;
/// Metres from its central meridian at which a UTM zone stretches lengths by 1%.
const UTM_REACH: f64 = 900_000.0;

/// How a value is taken from between the centres of cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Resampling {
    /// The value of the cell that holds the point. Right for classes, years and masks.
    #[default]
    Nearest,
    /// A blend of the valid cells among the four nearest. Right for heights and distances.
    Bilinear,
}

/// Puts `layer` on the grid `target`, and projects it if their coordinate systems differ.
///
/// Each cell takes the value at its centre, and is nodata where `layer` is nodata or absent. Every
/// centre is projected exactly, so time is in proportion to the target's cells. Where the two systems
/// have different datums, [`Projection::datum_caveat`] tells whether the result may be displaced.
///
/// # Errors
/// If only one of the grids has a coordinate system, one cannot be projected, or they do not
/// overlap.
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
    let target = &target.into();
    let to_layer = match (target.crs(), layer.frame().crs()) {
        (Some(from), Some(to)) => Projection::new(from, to)?.near(middle(target)),
        (None, None) => Projection::IDENTITY,
        (None, _) => return Err(Error::NoCrs { which: "the target grid" }),
        (_, None) => return Err(Error::NoCrs { which: "the layer" }),
    };
    let value_of = |cell: Cell| {
        let place = to_layer.apply(target.transform().centre_of(cell))?;
        let (place, nearest) = find(layer.frame(), place)?;
        let value = *layer.get(nearest)?;
        Some(if resampling == Resampling::Nearest { value } else { blend(layer, place) })
    };
    let mut values = Array2::zeros(target.shape().dim());
    parallel::map(values.rows_mut().into_iter().enumerate(), |(row, mut values)| {
        for (col, value) in values.iter_mut().enumerate() {
            *value = value_of(Cell::new(row, col)).unwrap_or(f64::NAN);
        }
    });
    let aligned = Grid::new(target, values)?.masked(|value| value.is_nan());
    if aligned.valid_count() == 0 { Err(Error::NoOverlap) } else { Ok(aligned) }
}

/// The place and its cell. Longitudes may run from 0 to 360, or across the date line.
fn find(frame: &Frame, place: Position) -> Option<(Position, Cell)> {
    let in_degrees = frame.crs().is_some_and(|crs| crs.unit() == Unit::Degrees);
    let turns: &[f64] = if in_degrees { &[0.0, 360.0, -360.0] } else { &[0.0] };
    let mut places = turns.iter().map(|turn| Position::new(place.x + turn, place.y));
    places.find_map(|place| Some((place, frame.cell_at(place)?)))
}

/// The cell that holds `place` must be valid, which keeps the total weight above zero.
fn blend(layer: &Grid<f64>, place: Position) -> f64 {
    let Position { x, y } = layer.frame().transform().locate(place);
    let around = |at: f64| {
        let before = (at - 0.5).floor();
        let share = at - 0.5 - before;
        let sides = [(before, 1.0 - share), (before + 1.0, share)];
        sides.into_iter().filter(|&(index, _)| index >= 0.0)
    };
    let (mut sum, mut total) = (0.0, 0.0);
    for (row, down) in around(y) {
        for (col, across) in around(x) {
            if let Some(value) = layer.get(Cell::new(row as usize, col as usize)) {
                sum += down * across * value;
                total += down * across;
            }
        }
    }
    sum / total
}

/// A north-up grid of square cells that covers `frame`, in the UTM zone of its centre.
///
/// Cells are `side` metres wide or, without one, keep their area on the ground, with the side
/// rounded to two digits. The edges fall on multiples of the side.
///
/// # Errors
/// If `frame` has no coordinate system or is too wide for one zone, `side` is not positive, or the
/// grid would have more than `cell_limit` cells.
///
/// ```
/// use urban_core::{Frame, Position, Shape, Transform};
/// use urban_io::{parse_crs, utm_frame};
///
/// let transform = Transform::north_up(Position::new(2.2, 48.9), 0.001, 0.001)?;
/// let paris = Frame::new(Shape::square(100)?, transform, Some(parse_crs("EPSG:4326")?));
/// let utm = utm_frame(&paris, None, Shape::DEFAULT_CELL_LIMIT)?;
/// assert_eq!(utm.crs().and_then(|crs| crs.epsg()), Some(32631));
/// assert_eq!(utm.cell_size()?.width(), 90.0);
/// # Ok::<(), urban_io::Error>(())
/// ```
pub fn utm_frame(frame: &Frame, side: Option<f64>, cell_limit: u64) -> Result<Frame> {
    let too_wide = || Error::NoUtmZone { reason: "the grid is too wide for one zone" };
    let crs = frame.crs().ok_or(Error::NoCrs { which: "the layer" })?;
    let (cols, rows) = (frame.shape().cols() as f64, frame.shape().rows() as f64);
    let zone = utm_zone(crs, middle(frame))?;
    let to_zone = Projection::new(crs, &zone)?.near(middle(frame));

    let shares = (0..=EDGE_POINTS).map(|point| point as f64 / EDGE_POINTS as f64);
    let edges = shares.flat_map(|share| [(share, 0.0), (share, 1.0), (0.0, share), (1.0, share)]);
    let (mut west, mut south, mut east, mut north) = (f64::MAX, f64::MAX, f64::MIN, f64::MIN);
    for (across, down) in edges {
        let place = to_zone.apply(frame.transform().position(across * cols, down * rows));
        let Position { x, y } =
            place.filter(|place| (place.x - 5e5).abs() < UTM_REACH).ok_or_else(too_wide)?;
        (west, south, east, north) = (west.min(x), south.min(y), east.max(x), north.max(y));
    }

    let side = match side {
        Some(side) => CellSize::square(check::positive("the cell size", side)?)?.width(),
        None => {
            let centre = GroundCell::at(
                frame.transform(),
                &Projection::to_degrees(crs)?.near(middle(frame)),
                cols / 2.0,
                rows / 2.0,
            );
            let side = centre.ok_or_else(too_wide)?.area().sqrt();
            format!("{side:.1e}").parse().unwrap_or(side)
        }
    };
    let (west, north) = ((west / side).floor() * side, (north / side).ceil() * side);
    let count = |length: f64| (length / side).ceil() as usize;
    let shape = Shape::with_limit(count(north - south), count(east - west), cell_limit)?;
    let transform = Transform::north_up(Position::new(west, north), side, side)?;
    Ok(measure_cells(Frame::new(shape, transform, Some(zone))))
}
