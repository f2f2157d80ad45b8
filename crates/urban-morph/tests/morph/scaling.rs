use rand::RngExt;
use urban_core::{CellSize, Frame};

use super::*;

fn radius(cell: Cell) -> f64 {
    CellSize::UNIT.distance(cell, Cell::new(150, 150))
}

#[test]
fn a_line_and_a_disc_have_their_dimensions() {
    for (map, dimension) in [
        (drawn(301, 301, |cell| cell.row == 150), 1.0),
        (drawn(301, 301, |cell| radius(cell) < 140.0), 2.0),
    ] {
        for fit in [RadialProfile::of(&map).dimension().unwrap(), box_dimension(&map).unwrap()] {
            // Boxes on a disc's rim are mostly empty, which lowers the count's slope.
            assert!((fit.value - dimension).abs() < 0.15 && fit.r_squared > Some(0.998), "{fit:?}");
        }
    }
    let discs = (4..14).map(|tens| drawn(301, 301, |cell| radius(cell) < 10.0 * f64::from(tens)));
    assert!((area_perimeter_exponent(discs).unwrap().value - 2.0).abs() < 0.05);
}

#[test]
fn clarks_gradient_is_recovered_per_kilometre() {
    let mut stream = Seed::new(1).stream();
    let town = drawn(301, 301, |cell| stream.random_bool((-radius(cell) / 25.0).exp()));
    let frame = Frame::local(town.shape(), CellSize::square(100.0).unwrap());
    let fit = RadialProfile::centred_on(&town.with_frame(frame).unwrap(), Cell::new(150, 150))
        .unwrap()
        .density_gradient()
        .unwrap();
    assert!((fit.value - 0.4).abs() < 0.02, "{fit:?}");
}

#[test]
fn tiny_towns_have_no_scaling() {
    for map in [
        BuiltMap::empty(Shape::square(30).unwrap()),
        BuiltMap::central_cell(Shape::square(30).unwrap()),
        drawn(1, 1, |_| true),
    ] {
        let radial = RadialProfile::of(&map);
        assert_eq!(
            [
                radial.dimension(),
                radial.density_gradient(),
                box_dimension(&map),
                area_perimeter_exponent([&map; 4])
            ],
            [None; 4]
        );
    }
}
