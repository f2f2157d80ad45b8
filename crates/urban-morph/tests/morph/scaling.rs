use rand::RngExt;
use urban_core::{CellSize, Frame};

use super::*;

fn radius(cell: Cell) -> f64 {
    CellSize::UNIT.distance(cell, Cell::new(150, 150))
}

/// Each shape's count of boxes is known at every size and has exactly this slope, so the tolerance
/// allows only for rounding. None starts at the map's corner, and 301 is no multiple of a box.
#[test]
fn shapes_have_their_box_dimensions() {
    let shape = |side: usize, holds: fn(usize, usize) -> bool| {
        drawn(320, 330, |cell| {
            let (row, col) = (cell.row.wrapping_sub(3), cell.col.wrapping_sub(21));
            row < side && col < side && holds(row, col)
        })
    };
    // Every digit in base 4 is 0 or 3.
    fn is_cantor(place: usize) -> bool {
        (place ^ place >> 1) & 0x55 == 0
    }
    for (name, map, dimension) in [
        ("row", shape(301, |row, _| row == 0), 1.0),
        ("column", shape(301, |_, col| col == 0), 1.0),
        ("diagonal", shape(301, |row, col| row == col), 1.0),
        ("square", shape(301, |_, _| true), 2.0),
        ("Sierpinski's triangle", shape(256, |row, col| row & col == 0), 3f64.log2()),
        ("Cantor's set", shape(256, |row, col| row == 0 && is_cantor(col)), 0.5),
        ("Cantor's stripes", shape(256, |_, col| is_cantor(col)), 1.5),
    ] {
        let fit = box_dimension(&map).unwrap();
        assert!((fit.value - dimension).abs() < 1e-9, "{name}: {fit:?}");
        assert_eq!((fit.points, fit.from), (7, 1.0), "{name}: boxes of 1 to 64 cells");
    }
}

#[test]
fn a_line_and_a_disc_have_their_radial_dimensions() {
    // A line has 2r + 1 cells within r, so its slope at r is 2r / (2r + 1), and a fit lies between
    // the slopes at its ends.
    let line = RadialProfile::of(&drawn(301, 301, |cell| cell.row == 150));
    let far = line.dimension_between(Length::Cells(50.0), Length::Cells(150.0)).unwrap();
    assert!((100.0 / 101.0..300.0 / 301.0).contains(&far.value), "{far:?}");
    // Its radius of gyration is 301 / √12.
    assert_eq!(line.dimension().map(|fit| [fit.from, fit.to]), Some([5.0, 86.0]));

    // A disc has πr² cells to within 4% from r = 5 on, and the radii span a factor of e³.
    let disc =
        RadialProfile::of(&drawn(301, 301, |cell| radius(cell) < 140.0)).dimension().unwrap();
    assert!((disc.value - 2.0).abs() < 0.04 / 3.0, "{disc:?}");
}

#[test]
fn a_growing_discs_area_is_the_square_of_its_perimeter() {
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

#[test]
fn the_first_cell_of_a_disc_does_not_bend_its_exponent() {
    for largest in [1_000.0, 8_000.0] {
        let area = |step: u32| 1.0 + largest * f64::from(step) / 50.0;
        let disc = |area: f64| drawn(301, 301, |cell| radius(cell).powi(2) * 3.15 < area);
        let exponent = area_perimeter_exponent((0..=50).map(area).map(disc)).unwrap();
        assert!((exponent.value - 2.0).abs() < 0.1, "{exponent:?}");
    }
    let specks = [1.0, 2.0, 3.0].map(|reach| drawn(301, 301, |cell| radius(cell) < reach));
    assert_eq!(area_perimeter_exponent(specks), None);
}
