use proptest::prelude::*;
use urban_core::{Frame, Shape, Transform};
use urban_io::geo::{Contains, Coord, Intersects, LineString, MultiPolygon, Polygon, Triangle};
use urban_io::{Features, Rasteriser};

use crate::{UTM, assert_fails, cases, frame};

fn point() -> impl Strategy<Value = Coord> {
    (-10.0..30.0, -10.0..30.0).prop_map(Coord::from)
}

/// A triangle with a smaller one cut out of its middle.
fn holed() -> impl Strategy<Value = Polygon> {
    [point(), point(), point()].prop_map(|corners| {
        let middle = (corners[0] + corners[1] + corners[2]) / 3.0;
        let hole = corners.map(|corner| (corner + middle) / 2.0);
        Polygon::new(
            Triangle::from(corners).to_polygon().into_inner().0,
            vec![hole.to_vec().into()],
        )
    })
}

/// North-up, south-up and oblong, or rotated.
fn window() -> impl Strategy<Value = Frame> {
    let transforms =
        vec![[1., 0., 0., 0., -1., 16.], [1.5, 0., 2., 0., 0.5, 3.], [0.8, 0.6, 0., 0.6, -0.8, 9.]];
    prop::sample::select(transforms)
        .prop_map(|it| Frame::new(Shape::new(16, 12).unwrap(), Transform::new(it).unwrap(), None))
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn a_cell_has_the_last_polygon_that_holds_its_centre(
        areas in prop::collection::vec(prop::collection::vec(holed(), 1..3), 0..5),
        window in window(),
    ) {
        let features = Features::new(areas.iter().cloned().map(MultiPolygon), None);
        let rasteriser = Rasteriser::of_polygons(&features);
        let (indices, mask) = (rasteriser.indices(&window).unwrap(), rasteriser.mask(&window).unwrap());
        for cell in window.shape().cells() {
            let centre = window.transform().centre_of(cell);
            let holds = |part: &Polygon| part.contains(&Coord { x: centre.x, y: centre.y });
            let last = areas.iter().rposition(|parts| parts.iter().any(holds));
            prop_assert_eq!((indices.get(cell), mask.get(cell)), (Some(&last), Some(&last.is_some())));
        }
    }

    #[test]
    fn a_line_marks_the_cells_that_it_touches(
        points in prop::collection::vec(point(), 2..5),
        window in window(),
    ) {
        let line = LineString(points);
        let mask = Rasteriser::of_lines(&Features::new([line.clone()], None)).mask(&window).unwrap();
        for cell in window.shape().cells() {
            let corners = [(0., 0.), (1., 0.), (1., 1.), (0., 1.)]
                .map(|(x, y)| window.transform().position(cell.col as f64 + x, cell.row as f64 + y));
            let square = Polygon::new(corners.iter().map(|at| (at.x, at.y)).collect(), vec![]);
            prop_assert_eq!(mask.get(cell), Some(&square.intersects(&line)));
        }
    }
}

#[test]
fn a_frame_in_another_system_is_refused() {
    let features = Features::new([], None);
    assert_fails(Rasteriser::of_lines(&features).mask(frame(4, UTM, "32618")), "EPSG:32618");
}
