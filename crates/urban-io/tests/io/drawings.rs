use std::io::Cursor;

use proptest::prelude::*;
use urban_io::geo::{LineString, wkt};
use urban_io::{Axis, Chart, Drawing, Features, Provenance, Rose, VectorMap};

use crate::cases;

fn svg(drawing: &Drawing) -> String {
    String::from_utf8(drawing.to_svg(&Provenance::new("test")).into()).unwrap()
}

fn labels(drawing: &Drawing) -> Vec<String> {
    let label = |line: &str| Some(line.strip_suffix("</text>")?.split_once('>')?.1.to_owned());
    svg(drawing).lines().filter_map(label).collect()
}

#[test]
fn a_map_has_north_up_holes_a_scale_bar_and_a_key() {
    let lots = wkt!(MULTIPOLYGON(
        ((0. 0., 400. 0., 400. 100., 0. 100.), (100. 20., 300. 20., 300. 80., 100. 80.)),
        ((0. 300., 400. 300., 400. 400., 0. 400.))
    ));
    let lots = Features::new(lots, None).with_field("year", [1900, 2000]).unwrap();
    let drawing = VectorMap::of(&lots).coloured_by("year", "<Year>").unwrap().draw();
    assert_eq!(
        labels(&drawing),
        ["100 m", "&lt;Year&gt;", "1900", "1920", "1940", "1960", "1980", "2000"]
    );

    let picture = drawing.to_png(&Provenance::new("test")).unwrap();
    let mut reader = png::Decoder::new(Cursor::new(picture.bytes())).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    let rows: Vec<&[[u8; 3]]> = pixels.as_chunks().0.chunks(1600).collect();
    let ([amber, hole], violet) = ([rows[200][800], rows[1370][800]], rows[1370][200]);
    assert!(
        amber[0] > 240 && amber[2] < 80 && violet[2] > 140 && violet[1] < 30 && hole == [255; 3]
    );
    let heading = rows[1595..1630].iter().flat_map(|row| &row[1000..1300]);
    assert!(heading.filter(|pixel| pixel[0] < 100).count() > 200);
}

#[test]
fn axes_have_round_labels_and_leave_out_what_has_no_place() {
    let chart = Chart::new(Axis::linear("x"), Axis::log("y"))
        .points("dots", [(0.0, 1e-3), (0.3, 10.0), (9.0, 0.0), (f64::NAN, 1.0)]);
    let expected = "0 0.05 0.1 0.15 0.2 0.25 0.3 0.001 0.01 0.1 1 10 x y dots";
    assert_eq!(labels(&chart.draw()).join(" "), expected);
    assert_eq!(svg(&chart.draw()).matches("<circle").count(), 2 + 1);
    assert!(Rose::new([]).is_err() && Rose::new([-1.0]).is_err());
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn any_numbers_can_be_drawn(
        points in prop::collection::vec([prop::num::f64::ANY; 2], 0..4),
        axis in prop::sample::select(vec![Axis::linear(""), Axis::log("")]),
    ) {
        let bars = points.iter().map(|&[x, y]| (x..2.0 * x, y));
        let chart = Chart::new(axis.clone(), axis).bars("a", bars).line("b", points.clone());
        let lines = Features::new([LineString::from(points.clone())], None);
        let rose = Rose::new(points.iter().map(|[x, _]| x.abs())).map(|rose| rose.draw());
        for drawing in [chart.draw(), VectorMap::of(&lines).draw()].into_iter().chain(rose) {
            prop_assert!(!svg(&drawing).contains("NaN") && !svg(&drawing).contains("inf"));
            prop_assert!(drawing.to_png(&Provenance::new("test")).is_ok());
        }
    }
}
