use urban_io::{Classes, Reader, read_built};

use crate::{Folder, assert_fails, history, writer};

#[test]
fn a_binary_map_needs_no_classes_and_nodata_is_outside() {
    let folder = Folder::new();
    for values in ["0 1 1 9 nan -3.4e38", "0 255 255 9 NaN -3.4028235e+38"] {
        let town = read_built(folder.row("9", values)).unwrap();
        assert_eq!((town.built_count(), town.vacant_count(), town.valid_count()), (2, 1, 3));
    }
}

#[test]
fn several_classes_must_be_named() {
    let folder = Folder::new();
    let path = folder.row("9", "1 2 2 3");
    assert_fails(read_built(&path), "1 (1 cells), 2 (2 cells), 3 (1 cells)");
    assert_eq!(Reader::new().with_built(2..=5).built_map(&path).unwrap().built_count(), 3);
    assert_fails(Reader::new().with_built([7]).built_map(&path), "no cell has the built class 7");
    assert!("-3--1, 4".parse::<Classes>().unwrap().contains(-2.0));
    assert_fails("4-2".parse::<Classes>(), "4-2");
}

#[test]
fn nodata_of_zero_is_explained_and_can_be_overridden() {
    let folder = Folder::new();
    let path = folder.row("0", "0 1 0");
    assert_fails(read_built(&path), "nodata value is 0");
    assert_eq!(Reader::new().with_nodata(f64::NAN).built_map(&path).unwrap().vacant_count(), 2);
}

#[test]
fn years_of_building_give_a_history() {
    let folder = Folder::new();
    let path = folder.row("9", "0 1950 1980 1981 2010 9");
    let history = Reader::new().history(&path, &[1950, 1980, 1980 + 1, 1990]).unwrap();
    assert_eq!(history.to_grid().iter().flatten().copied().collect::<Vec<_>>(), [0, 1, 2, 3, 0]);
    assert_fails(Reader::new().history(&path, &[1980, 1950]), "rising order");
}

#[test]
fn a_grown_map_is_recognised_until_it_is_replaced() {
    let (folder, history) = (Folder::new(), history());
    for path in [folder.path("grown.tif"), folder.path("row.asc")] {
        writer().history(&path, &history).unwrap();
        assert_eq!(&read_built(&path).unwrap(), history.last());
    }
    assert_fails(read_built(folder.row("9", "1 2 3")), "not clear which cells are built");
}

#[test]
fn degrees_without_a_system_are_not_taken_for_metres() {
    let text = "ncols 2\nnrows 1\nxllcorner -122.2\nyllcorner 42.8\ncellsize 0.001\n0 1";
    assert_fails(read_built(Folder::new().file("a.asc", text)), "look like degrees");
}
