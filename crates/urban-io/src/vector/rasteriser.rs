use std::ops::Range;

use geo::{BoundingRect, Coord, Line, LineString, LinesIter, MultiPolygon, Polygon, Rect};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use urban_core::ndarray::Array2;
use urban_core::{CellSize, Crs, Difference, Frame, Grid, Position, Shape, Transform};

use super::Features;
use crate::Result;

/// The north-up grid of square cells that covers `bounds`, with its corners on multiples of `side`.
///
/// # Errors
/// If `side` is not a valid [`CellSize`], or the cells are more than `cell_limit`.
///
/// ```
/// use urban_io::{frame_around, geo::Rect};
///
/// let frame = frame_around(Rect::new((5.0, 5.0), (95.0, 35.0)), 10.0, None, 1_000)?;
/// assert_eq!(frame.shape().dim(), [4, 10]);
/// # Ok::<(), urban_io::Error>(())
/// ```
pub fn frame_around(bounds: Rect, side: f64, crs: Option<Crs>, cell_limit: u64) -> Result<Frame> {
    CellSize::square(side)?;
    let (low, high) = (bounds.min() / side, bounds.max() / side);
    let (west, north) = (low.x.floor(), high.y.ceil());
    let [rows, cols] = [north - low.y, high.x - west].map(|cells| (cells.ceil() as usize).max(1));
    let transform = Transform::north_up(Position::new(west * side, north * side), side, side)?;
    Ok(Frame::new(Shape::with_limit(rows, cols, cell_limit)?, transform, crs))
}

/// Burns features into grids. It indexes them once, so a window costs only what lies in it.
///
/// ```
/// use urban_core::{Cell, Shape};
/// use urban_io::{Features, Rasteriser, geo::wkt};
///
/// let house = wkt!(MULTIPOLYGON(((1. 1., 4. 1., 4. 3., 1. 3., 1. 1.))));
/// let houses = Features::new([house], None);
/// let rasteriser = Rasteriser::of_polygons(&houses);
/// let built = rasteriser.mask(Shape::square(5)?)?;
/// assert_eq!(built.values().iter().filter(|&&built| built).count(), 6);
/// assert_eq!(rasteriser.indices(Shape::square(5)?)?.get(Cell::new(2, 1)), Some(&Some(0)));
/// # Ok::<(), urban_io::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rasteriser<'a> {
    parts: RTree<GeomWithData<Rectangle<[f64; 2]>, Part<'a>>>,
    crs: Option<&'a Crs>,
}

#[derive(Clone, Copy, Debug)]
struct Part<'a> {
    feature: usize,
    figure: Figure<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Figure<'a> {
    Polygon(&'a Polygon),
    Line(&'a LineString),
}

impl<'a> Rasteriser<'a> {
    /// A polygon covers the cells whose centres it holds, as in GDAL and rasterio.
    pub fn of_polygons(features: &'a Features<MultiPolygon>) -> Self {
        Self::new(features, |area| area.iter().map(Figure::Polygon))
    }

    /// A line covers every cell that it passes through.
    pub fn of_lines(features: &'a Features<LineString>) -> Self {
        Self::new(features, |line| [Figure::Line(line)])
    }

    fn new<G, Figures: IntoIterator<Item = Figure<'a>>>(
        features: &'a Features<G>,
        figures: impl Fn(&'a G) -> Figures,
    ) -> Self {
        let mut parts = Vec::new();
        for (feature, geometry) in features.geometries().iter().enumerate() {
            parts.extend(figures(geometry).into_iter().filter_map(|figure| {
                let bounds = match figure {
                    Figure::Polygon(polygon) => polygon.bounding_rect(),
                    Figure::Line(line) => line.bounding_rect(),
                };
                let bounds = bounds.filter(|it| (it.width() * it.height()).is_finite())?;
                let bounds = Rectangle::from_corners(bounds.min().into(), bounds.max().into());
                Some(GeomWithData::new(bounds, Part { feature, figure }))
            }));
        }
        Self { parts: RTree::bulk_load(parts), crs: features.crs() }
    }

    /// Whether any feature covers each cell.
    ///
    /// # Errors
    /// If the frame is in another coordinate system. Read the features
    /// [into the frame's](crate::VectorReader::projected_to).
    pub fn mask(&self, frame: impl Into<Frame>) -> Result<Grid<bool>> {
        self.burn(frame.into(), |_, _| true)
    }

    /// The feature that covers each cell; of several, the last.
    ///
    /// # Errors
    /// As for [`mask`](Self::mask).
    pub fn indices(&self, frame: impl Into<Frame>) -> Result<Grid<Option<usize>>> {
        self.burn(frame.into(), |earlier: Option<usize>, feature| earlier.max(Some(feature)))
    }

    fn burn<T: Copy + Default>(&self, frame: Frame, mark: fn(T, usize) -> T) -> Result<Grid<T>> {
        check_system(self.crs, &frame)?;
        let (shape, transform) = (frame.shape(), frame.transform());
        let (rows, cols) = (shape.rows() as f64, shape.cols() as f64);
        let corners = [(0.0, 0.0), (cols, 0.0), (0.0, rows), (cols, rows)]
            .map(|(col, row)| transform.position(col, row))
            .map(|corner| [corner.x, corner.y]);
        let locate = |point: Coord| {
            let Position { x, y } = transform.locate(Position::new(point.x, point.y));
            Coord { x, y }
        };
        let in_cells = |line: Line| Line::new(locate(line.start), locate(line.end));
        let mut values = Array2::from_elem(shape.dim(), T::default());
        for part in self.parts.locate_in_envelope_intersecting(AABB::from_points(&corners)) {
            let Part { feature, figure } = part.data;
            let mut paint = |row: usize, cols: Range<usize>| {
                cols.for_each(|col| values[[row, col]] = mark(values[[row, col]], feature));
            };
            match figure {
                Figure::Polygon(area) => fill(area.lines_iter().map(in_cells), shape, paint),
                Figure::Line(line) => {
                    line.lines().for_each(|side| trace(in_cells(side), shape, &mut paint));
                }
            }
        }
        Ok(Grid::new(frame, values)?)
    }
}

pub(super) fn check_system(crs: Option<&Crs>, frame: &Frame) -> Result<()> {
    if frame.crs() != crs {
        let differences = vec![Difference::Crs(crs.cloned(), frame.crs().cloned())];
        return Err(urban_core::Error::GridMismatch { differences }.into());
    }
    Ok(())
}

/// The whole numbers from `from` up to but without `to`, as far as they are below `count`.
fn span(from: f64, to: f64, count: usize) -> Range<usize> {
    from as usize..(to as usize).min(count)
}

/// Paints between pairs of the places where the sides cross each row's line of centres.
fn fill(
    sides: impl Iterator<Item = Line>,
    shape: Shape,
    mut paint: impl FnMut(usize, Range<usize>),
) {
    let mut crossings = Vec::new();
    for Line { start, end } in sides {
        let (top, bottom) = if start.y < end.y { (start, end) } else { (end, start) };
        for row in span((top.y - 0.5).ceil(), (bottom.y - 0.5).ceil(), shape.rows()) {
            let along = (row as f64 + 0.5 - top.y) / (bottom.y - top.y);
            crossings.push((row, (top.x + along * (bottom.x - top.x) + 0.5).floor() as usize));
        }
    }
    crossings.sort_unstable();
    for [(row, from), (_, to)] in crossings.as_chunks().0 {
        paint(*row, *from..shape.cols().min(*to));
    }
}

/// Paints, in each row, the columns that the segment spans while it is in that row.
fn trace(Line { start, end }: Line, shape: Shape, paint: &mut impl FnMut(usize, Range<usize>)) {
    let (top, bottom) = if start.y < end.y { (start, end) } else { (end, start) };
    let x_at = |y: f64| top.x + (y - top.y) / (bottom.y - top.y) * (bottom.x - top.x);
    for row in span(top.y.floor(), bottom.y.floor() + 1.0, shape.rows()) {
        let (upper, lower) = (row as f64, row as f64 + 1.0);
        let enters = if upper > top.y { x_at(upper) } else { top.x };
        let leaves = if lower < bottom.y { x_at(lower) } else { bottom.x };
        paint(
            row,
            span(enters.min(leaves).floor(), enters.max(leaves).floor() + 1.0, shape.cols()),
        );
    }
}
