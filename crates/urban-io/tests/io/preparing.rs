//! Cutting, joining and resampling, each against the slow and literal way.

use proptest::prelude::*;
use urban_core::{Cell, CellSize, Frame, Grid, Position, Shape, Transform};
use urban_io::geo::{MultiPolygon, polygon};
use urban_io::{
    Features, Projection, Reader, Region, Resampling, align, parse_crs, slope, utm_frame,
};

use crate::tiffs::{NORTH, Tagged, WEST, of_blocks, plain};
use crate::{Folder, assert_fails, cases, frame};

fn distinct(frame: Frame) -> Grid<f64> {
    let cols = frame.shape().cols();
    Grid::from_fn(frame, |cell| (cell.row * cols + cell.col) as f64)
}

fn utm(side: usize, cell: f64, west: f64) -> Frame {
    frame(side, [cell, 0.0, west, 0.0, -cell, NORTH], "32631")
}

/// The place of each of `target`'s centres in the system of `source`.
fn places(target: &Frame, source: &Frame) -> Vec<Position> {
    let projection = Projection::new(target.crs().unwrap(), source.crs().unwrap()).unwrap();
    let place = |cell| projection.apply(target.transform().centre_of(cell)).unwrap();
    target.shape().cells().map(place).collect()
}

proptest! {
    #![proptest_config(cases(24))]

    /// From 30 m cells, where nearly every place is interpolated, to 5 km, where none can be.
    #[test]
    fn interpolated_places_find_the_cell_that_an_exact_projection_does(
        longitude in -170.0..170.0, latitude in -70.0..70.0, power in -3.6..-1.4f64, ratio in 0.4..2.5,
    ) {
        let cell = 10f64.powf(power);
        let layer = distinct(frame(90, [cell, 0.0, longitude, 0.0, -cell, latitude], "4326"));
        let target = utm_frame(layer.frame(), Some(1e5 * cell * ratio), 1 << 20).unwrap();
        let nearest = align(&layer, &target, Resampling::Nearest).unwrap();
        let blended = align(&layer, &target, Resampling::Bilinear).unwrap();
        for (cell, place) in target.shape().cells().zip(places(&target, layer.frame())) {
            let right = layer.frame().cell_at(place).and_then(|old| layer.get(old));
            prop_assert_eq!(nearest.get(cell), right);
            // The values are a plane that rises by 90 a row, and a blend is within 0.002 cells.
            let Position { x, y } = layer.frame().transform().locate(place);
            if x.min(y) > 1.0 && x.max(y) < 89.0 {
                let gap = blended.get(cell).unwrap() - (90.0 * (y - 0.5) + x - 0.5);
                prop_assert!(gap.abs() < 0.002 * 91.0, "{gap}");
            }
        }
    }

    /// Each old cell is cut into 2 × 2 parts, of which each new cell covers a whole number.
    #[test]
    fn average_and_mode_weigh_each_old_cell_by_the_area_covered(
        values in prop::collection::vec(prop::option::weighted(0.9, 1..4u8), 144), parts in 2..8usize,
    ) {
        let layer = Grid::from_fn(utm(12, 30.0, WEST), |cell| values[12 * cell.row + cell.col])
            .masked(Option::is_none)
            .map(|value| f64::from(value.unwrap_or(0)));
        let target = utm(24 / parts, 15.0 * parts as f64, WEST);
        let [mean, mode] = [Resampling::Average, Resampling::Mode].map(|it| align(&layer, &target, it).unwrap());
        for cell in target.shape().cells() {
            let old = |part: Cell| Cell::new((cell.row * parts + part.row) / 2, (cell.col * parts + part.col) / 2);
            let covered: Vec<f64> = Shape::square(parts).unwrap().cells().filter_map(|it| layer.get(old(it)).copied()).collect();
            let count = |value: &&f64| covered.iter().filter(|other| other == value).count();
            let commonest = [3.0, 2.0, 1.0].iter().max_by_key(count).filter(|_| !covered.is_empty());
            prop_assert_eq!(mode.get(cell), commonest);
            let right = covered.iter().sum::<f64>() / covered.len() as f64;
            prop_assert!(mean.get(cell).map_or(covered.is_empty(), |mean| (mean - right).abs() < 1e-9));
        }
    }

    #[test]
    fn tiles_give_what_the_whole_map_does(split in 1..19usize, method in 0..4usize, side in 20.0..100.0) {
        let (folder, whole) = (Folder::new(), distinct(utm(20, 30.0, WEST)));
        let tile = |name, from: usize, cols| {
            let corner = Position::new(WEST + 30.0 * from as f64, NORTH);
            let place = Frame::new(Shape::new(20, cols).unwrap(), Transform::north_up(corner, 30.0, 30.0).unwrap(), whole.frame().crs().cloned());
            let values = Grid::from_fn(place, |cell| *whole.get(Cell::new(cell.row, cell.col + from)).unwrap());
            Reader::new().open(folder.layer(name, &values)).unwrap()
        };
        let joined = tile("east.tif", split, 20 - split).joined(tile("west.asc", 0, split));
        prop_assert_eq!(&joined.amounts().unwrap().value, &whole);

        let method = [Resampling::Nearest, Resampling::Bilinear, Resampling::Average, Resampling::Mode][method];
        let target = joined.utm_frame(Some(side)).unwrap();
        let found = joined.onto(&target).with_resampling(method).amounts().unwrap().value;
        let right = align(&whole, target, method).unwrap();
        // Blends of narrow values are kept in single precision.
        let rounded = |grid: &Grid<f64>| Vec::from_iter(grid.iter().map(|it| it.map(|&it| it as f32)));
        prop_assert_eq!(rounded(&found), rounded(&right));
    }
}

#[test]
fn tiles_in_two_systems_are_joined_on_the_new_grid() {
    let folder = Folder::new();
    let constant = |name, frame, value| {
        Reader::new().open(folder.layer(name, &Grid::from_fn(frame, |_| value))).unwrap()
    };
    let west = constant("a.tif", frame(10, [0.001, 0.0, 2.98, 0.0, -0.001, 45.16], "4326"), 1.0);
    let both = west
        .joined(constant("b.tif", utm(20, 30.0, WEST), 2.5))
        .with_resampling(Resampling::Nearest)
        .amounts()
        .unwrap()
        .value;
    assert_eq!(both.frame().crs().unwrap().epsg(), Some(32631));
    let area = |value| {
        both.iter().filter(|it| *it == Some(&value)).count() as f64
            * both.frame().cell_size().unwrap().mean_side().powi(2)
    };
    for (value, right) in [(1.0, 786.0 * 1111.0), (2.5, 600.0 * 600.0)] {
        // An edge can fall either side of a row of centres, and a tile is six to twelve cells wide.
        assert!((area(value) / right - 1.0).abs() < 0.25, "{}", area(value));
    }
}

/// 200,000 × 200,000 cells, far more than a grid can number, in which one tile has values.
fn world(folder: &Folder) -> std::path::PathBuf {
    const TILE: usize = 1024;
    let values = Vec::from_iter((0..TILE * TILE).map(|index| (index % 60_001) as u16));
    let image = plain::<u16>(200_000, 200_000)
        .tiles(TILE as u32, TILE as u32)
        .placed(-27.72, 75.72, 0.0003, 4326);
    let tiles = (0..196 * 196).map(|tile| (tile == 100 * 196 + 100).then_some(&values[..]));
    folder.file("world.tif", of_blocks(image.nodata("65535"), tiles))
}

#[test]
fn a_town_is_cut_from_a_file_of_any_size() {
    let folder = Folder::new();
    let world = Reader::new().with_cell_limit(100_000).open(world(&folder)).unwrap();
    assert_fails(world.raster(), "above the limit");
    // The tile's corner is at 3° E and 45° N, so this box takes in two rows and columns beyond it.
    let town = world.clone().within(Region::of_bounds(2.9994, 44.97, 3.03, 45.0006).unwrap());
    let own = town.raster().unwrap().value;
    assert_eq!((own.frame().shape().dim(), own.valid_count()), ([102, 102], 100 * 100));
    assert_eq!([Cell::new(1, 1), Cell::new(3, 5)].map(|cell| own.get(cell)), [None, Some(1027.0)]);

    let target = town.utm_frame(Some(30.0)).unwrap();
    let cut = town.onto(&target).raster().unwrap().value;
    for (cell, place) in target.shape().cells().zip(places(&target, own.frame())) {
        assert_eq!(cut.get(cell), own.frame().cell_at(place).and_then(|old| own.get(old)));
    }
    let elsewhere = world.within(Region::of_bounds(100.0, 0.0, 100.1, 0.1).unwrap());
    assert_fails(elsewhere.raster(), "do not overlap");
}

#[test]
fn a_boundary_crops_the_grid_and_leaves_nodata_outside_it() {
    let folder = Folder::new();
    let file = Reader::new().open(folder.layer("a.tif", &distinct(utm(80, 30.0, WEST)))).unwrap();
    let corner = |x: f64, y: f64| (WEST + x, NORTH - y).into();
    let triangle = MultiPolygon::from(polygon![
        corner(300.0, 299.0),
        corner(300.0, 1500.0),
        corner(1501.0, 1500.0)
    ]);
    let region =
        Region::of_polygons(&Features::new([triangle], Some(parse_crs("32631").unwrap()))).unwrap();
    let cut = file.within(region).raster().unwrap().value;
    assert_eq!((cut.frame().shape().dim(), cut.valid_count()), ([41, 41], 40 * 41 / 2));
    assert_eq!(cut.get(Cell::new(1, 0)), Some(810.0));
}

#[test]
fn bounds_may_cross_the_date_line_but_not_be_inside_out() {
    let folder = Folder::new();
    let file = folder
        .layer("fiji.tif", &distinct(frame(40, [0.01, 0.0, 179.8, 0.0, -0.01, -16.6], "4326")));
    let across = Region::of_bounds(179.9, -16.9, -179.9, -16.7).unwrap();
    let west = Region::of_bounds(-179.95, -16.9, -179.9, -16.7).unwrap();
    let count = |region| {
        Reader::new().open(&file).unwrap().within(region).raster().unwrap().value.valid_count()
    };
    assert_eq!([across, west].map(count), [400, 100]);
    assert_fails(Region::of_bounds(3.0, 45.0, 2.0, 46.0), "east of the western");
    assert_fails(Region::of_bounds(2.0, 46.0, 3.0, 45.0), "north of the southern");
    assert_fails(Region::of_bounds(WEST, NORTH, WEST + 1.0, NORTH + 1.0), "degrees");
}

#[test]
fn the_slope_is_horns_and_reaches_the_edges() {
    let place = Frame::local(Shape::square(3).unwrap(), CellSize::new(10.0, 20.0).unwrap());
    let heights = urban_core::ndarray::array![[1.0, 5.0, 2.0], [7.0, 0.0, 3.0], [4.0, 9.0, 8.0]];
    let (across, down) = (
        (2.0 + 6.0 + 8.0 - 1.0 - 14.0 - 4.0) / 80.0,
        (4.0 + 18.0 + 8.0 - 1.0 - 10.0 - 2.0) / 160.0,
    );
    let found = slope(&Grid::new(&place, heights).unwrap()).unwrap();
    assert_eq!(found.get(Cell::new(1, 1)), Some(&((100.0 * f64::hypot(across, down)) as f32)));

    let plane = Grid::from_fn(place, |cell| 3.0 * cell.col as f64 + 8.0 * cell.row as f64);
    let holed = slope(&plane.masked(|&height| height == 0.0)).unwrap();
    assert_eq!(Vec::from_iter(holed.iter().flatten()), [&50.0; 8]);

    // A degree of longitude is 55.8 km at 60° N, and 71.7 km at 50° N.
    let ramp = Grid::from_fn(frame(11, [1.0, 0.0, 0.0, 0.0, -1.0, 60.5], "4326"), |cell| {
        1000.0 * cell.col as f64
    });
    let found = slope(&ramp).unwrap();
    for (row, km) in [(0, 55.8), (10, 71.7)] {
        assert!((found.get(Cell::new(row, 5)).unwrap() * km / 100.0 - 1.0).abs() < 1e-3);
    }
}
