use geo::{Coord, Geometry, LinesIter, MultiPolygon};
use rstar::primitives::Line;
use rstar::{PointDistance, RTree};
use urban_core::ndarray::Array2;
use urban_core::support::parallel;
use urban_core::{Frame, Grid, Position};

use super::rasteriser::check_system;
use super::{Features, Rasteriser};
use crate::Result;

/// The distance in metres from each cell's centre to the nearest of `features`; 0 inside a polygon.
///
/// It is exact, and features beyond the grid count. Each cell costs one search of an R-tree.
///
/// # Errors
/// If no feature has a finite point, the cells have no true size, or the frame is in another
/// coordinate system. Read the features [into the frame's](crate::VectorReader::projected_to).
///
/// ```
/// use urban_core::{Cell, Shape};
/// use urban_io::{Features, distance_layer, geo::wkt};
///
/// let river = Features::new([wkt!(LINESTRING(-2. -9., -2. 9.))], None);
/// let metres = distance_layer(&river, Shape::square(5)?)?;
/// assert_eq!(metres.get(Cell::new(0, 3)), Some(&5.5));
/// # Ok::<(), urban_io::Error>(())
/// ```
pub fn distance_layer<G: Clone + Into<Geometry>>(
    features: &Features<G>,
    frame: impl Into<Frame>,
) -> Result<Grid<f64>> {
    let frame = &frame.into();
    check_system(features.crs(), frame)?;
    let (size, mut parts) = (frame.cell_size()?, Parts::default());
    features.geometries().iter().for_each(|geometry| parts.add(&geometry.clone().into()));
    let on_ground = |point: Coord| {
        let cells = frame.transform().locate(Position::new(point.x, point.y));
        [cells.x * size.width(), cells.y * size.height()]
    };
    let sides =
        parts.sides.iter().map(|side| Line::new(on_ground(side.start), on_ground(side.end)));
    let sides = RTree::bulk_load(sides.filter(|side| side.length_2().is_finite()).collect());
    if sides.size() == 0 {
        let reason = "there is no feature to measure a distance to".into();
        return Err(urban_core::Error::TooLittleData { reason }.into());
    }
    let areas = Features::new(parts.areas, frame.crs().cloned());
    let inside = Rasteriser::of_polygons(&areas).mask(frame)?.into_values();

    let mut metres = Array2::zeros(frame.shape().dim());
    parallel::map(metres.rows_mut().into_iter().enumerate(), |(row, mut metres)| {
        for (col, metres) in metres.iter_mut().enumerate().filter(|(col, _)| !inside[[row, *col]]) {
            let centre = [(col as f64 + 0.5) * size.width(), (row as f64 + 0.5) * size.height()];
            *metres =
                sides.nearest_neighbor(centre).map_or(0.0, |side| side.distance_2(&centre).sqrt());
        }
    });
    Ok(Grid::new(frame, metres)?)
}

#[derive(Default)]
struct Parts {
    /// A point is a side of no length.
    sides: Vec<geo::Line>,
    areas: Vec<MultiPolygon>,
}

impl Parts {
    fn add(&mut self, geometry: &Geometry) {
        match geometry {
            Geometry::Point(point) => self.sides.push(geo::Line::new(*point, *point)),
            Geometry::MultiPoint(points) => {
                self.sides.extend(points.iter().map(|&point| geo::Line::new(point, point)))
            }
            Geometry::Line(line) => self.sides.push(*line),
            Geometry::LineString(line) => self.sides.extend(line.lines()),
            Geometry::MultiLineString(lines) => self.sides.extend(lines.lines_iter()),
            Geometry::Polygon(area) => self.add_area(area.clone().into()),
            Geometry::MultiPolygon(area) => self.add_area(area.clone()),
            Geometry::Rect(area) => self.add_area(area.to_polygon().into()),
            Geometry::Triangle(area) => self.add_area(area.to_polygon().into()),
            Geometry::GeometryCollection(parts) => parts.iter().for_each(|part| self.add(part)),
        }
    }

    fn add_area(&mut self, area: MultiPolygon) {
        self.sides.extend(area.lines_iter());
        self.areas.push(area);
    }
}

#[cfg(test)]
mod tests {
    use geo::{Distance, Euclidean, Point, wkt};
    use urban_core::{CellSize, Shape};

    use super::*;

    #[test]
    fn it_is_the_least_distance_to_any_feature() {
        let shapes: [Geometry; 3] = [
            wkt!(POINT(70. 85.)).into(),
            wkt!(LINESTRING(-20. 10., -5. 60., 12. 140.)).into(),
            wkt!(POLYGON((20. 5., 81. 9., 60. 52., 20. 5.), (50. 15., 66. 15., 58. 33., 50. 15.)))
                .into(),
        ];
        let frame = Frame::local(Shape::new(20, 30).unwrap(), CellSize::new(3.0, 5.0).unwrap());
        let layer = distance_layer(&Features::new(shapes.clone(), None), &frame).unwrap();
        for cell in frame.shape().cells() {
            let Position { x, y } = frame.transform().centre_of(cell);
            let distances = shapes.iter().map(|shape| Euclidean.distance(&Point::new(x, y), shape));
            assert!(
                (layer.get(cell).unwrap() - distances.fold(f64::MAX, f64::min)).abs() < 1e-9,
                "{cell}"
            );
        }
        assert!(distance_layer(&Features::<Geometry>::new([], None), &frame).is_err());
    }
}
