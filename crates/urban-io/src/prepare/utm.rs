//! Grids of square cells in the local UTM zone.

use geo::{BoundingRect, MultiPoint, Rect};
use urban_core::support::check;
use urban_core::{CellSize, Crs, Frame, Position, Shape, Transform};

use crate::crs::ground::{GroundCell, mislabelling};
use crate::raster::extent::Extent;
use crate::{Error, Projection, Region, Result, measure_cells, utm_zone};

/// A grid's bounds are found from this many steps along each of its sides.
const STEPS: usize = 32;
/// Metres from its central meridian at which a UTM zone stretches lengths by 1%.
const UTM_REACH: f64 = 900_000.0;
const TOO_WIDE: Error = Error::NoUtmZone { reason: "the grid is too wide for one zone" };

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
    covering(&[&frame.into()], None, side, cell_limit)
}

/// The same for several grids, of which there is at least one, or for their part in `region`.
pub(crate) fn covering(
    extents: &[&Extent],
    region: Option<&Region>,
    side: Option<f64>,
    cell_limit: u64,
) -> Result<Frame> {
    for Extent { rows, cols, transform, crs } in extents {
        if let Some(reason) =
            mislabelling(crs.as_ref(), *transform, [*rows, *cols]).filter(|_| crs.is_some())
        {
            return Err(Error::MislabelledCrs { reason });
        }
    }
    let (zone, middle) = zone_of(extents, region)?;
    let points =
        extents.iter().map(|extent| points_in(extent, &zone)).collect::<Result<Vec<_>>>()?;
    let files =
        points.into_iter().collect::<Option<Vec<_>>>().and_then(|all| within_reach(all.concat()));
    let bounds = match region {
        None => files.ok_or(TOO_WIDE)?,
        Some(region) => {
            let outline = region.projected(Some(&zone), middle).ok();
            let corners = outline.and_then(|it| it.bounding_rect()).map(|it| [it.min(), it.max()]);
            let wanted = corners.and_then(|it| within_reach(it.map(|at| at.x_y().into()).into()));
            let wanted = wanted.ok_or(TOO_WIDE)?;
            files.map_or(Some(wanted), |files| shared(wanted, files)).ok_or(Error::NoOverlap)?
        }
    };

    let side = match side {
        Some(side) => CellSize::square(check::positive("the cell size", side)?)?.width(),
        None => like_side(extents[0], &zone, middle)?,
    };
    let (low, high) = (bounds.min(), bounds.max());
    let (west, north) = ((low.x / side).floor() * side, (high.y / side).ceil() * side);
    let count = |length: f64| (length / side).ceil() as usize;
    let shape = Shape::with_limit(count(north - low.y), count(high.x - west), cell_limit)?;
    let transform = Transform::north_up(Position::new(west, north), side, side)?;
    Ok(measure_cells(Frame::new(shape, transform, Some(zone))))
}

fn system(extent: &Extent) -> Result<&Crs> {
    extent.crs.as_ref().ok_or(Error::NoCrs { which: "the layer" })
}

/// The zone of the middle of the region, or else of the grids, and that middle in the zone.
fn zone_of(extents: &[&Extent], region: Option<&Region>) -> Result<(Crs, Position)> {
    let middles = match region {
        Some(Region { crs, middle, .. }) => {
            vec![(crs.as_ref().ok_or(Error::NoCrs { which: "the region" })?, *middle)]
        }
        None => extents.iter().map(|it| Ok((system(it)?, it.middle()))).collect::<Result<_>>()?,
    };
    let mean_in = |zone: &Crs| {
        let mut mean = Position::new(0.0, 0.0);
        for &(crs, middle) in &middles {
            let place = Projection::new(crs, zone)?.near(middle).apply(middle).ok_or(TOO_WIDE)?;
            mean.x += place.x / middles.len() as f64;
            mean.y += place.y / middles.len() as f64;
        }
        Ok::<_, Error>(mean)
    };
    let first = utm_zone(middles[0].0, middles[0].1)?;
    let zone = if middles.len() > 1 { utm_zone(&first, mean_in(&first)?)? } else { first };
    let middle = mean_in(&zone)?;
    Ok((zone, middle))
}

/// Points all over a grid, in `zone`. The edges alone would not do: those of a map of the world
/// are the poles and the date line, which can all lie on a zone's own meridian.
fn points_in(extent: &Extent, zone: &Crs) -> Result<Option<Vec<Position>>> {
    let to_zone = Projection::new(system(extent)?, zone)?.near(extent.middle());
    let stops =
        |count: usize| (0..=STEPS).map(move |step| step as f64 / STEPS as f64 * count as f64);
    let points = stops(extent.rows).flat_map(|row| stops(extent.cols).map(move |col| (col, row)));
    Ok(points.map(|(col, row)| to_zone.apply(extent.transform.position(col, row))).collect())
}

fn within_reach(points: Vec<Position>) -> Option<Rect> {
    let is_near = points.iter().all(|place| (place.x - 5e5).abs() < UTM_REACH);
    let points: MultiPoint = points.into_iter().map(<(f64, f64)>::from).collect();
    points.bounding_rect().filter(|_| is_near)
}

fn shared(one: Rect, other: Rect) -> Option<Rect> {
    let low = (one.min().x.max(other.min().x), one.min().y.max(other.min().y));
    let high = (one.max().x.min(other.max().x), one.max().y.min(other.max().y));
    (low.0 < high.0 && low.1 < high.1).then(|| Rect::new(low, high))
}

/// The side, to two digits, of a square as large as the grid's cell at `middle` of `zone`.
fn like_side(extent: &Extent, zone: &Crs, middle: Position) -> Result<f64> {
    let crs = system(extent)?;
    let place = Projection::new(zone, crs)?.near(middle).apply(middle).ok_or(TOO_WIDE)?;
    let (to_degrees, at) = (Projection::to_degrees(crs)?.near(place), extent.locate(place));
    let side =
        GroundCell::at(extent.transform, &to_degrees, at.x, at.y).ok_or(TOO_WIDE)?.area().sqrt();
    Ok(format!("{side:.1e}").parse().unwrap_or(side))
}
