use std::fs;
use std::io::Cursor;

use tiff_core::{Tag, TagValue};
use tiff_writer::{ImageBuilder, TiffWriter, WriteOptions};
use urban_core::{BuiltMap, Cell, Demand, Grid, GrowthModel, History, Land, Scatter, Seed};
use urban_io::{Classes, Reader, read_built, read_raster};

use crate::{Folder, UTM, assert_fails, frame, history, writer};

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

/// A town with a little of every kind of land, after two steps.
fn history_with_exclusions(transform: [f64; 6], seed: usize) -> History {
    let kinds = [Land::Vacant, Land::Excluded, Land::Built, Land::Vacant, Land::NoData];
    let kind =
        |cell: Cell| kinds[(seed + cell.row * cell.row + 3 * cell.col + cell.row * cell.col) % 5];
    let town = BuiltMap::from_fn(frame(9, transform, "32618"), kind).unwrap();
    Scatter.grow(&town, Demand::cells(4).in_steps(2), Seed::new(1)).unwrap()
}

#[test]
fn a_town_keeps_its_excluded_land_and_its_cells_stay_zero() {
    let folder = Folder::new();
    for (seed, name) in ["a.tif", "a.asc", "b.tif", "b.asc"].into_iter().enumerate() {
        let (history, path) = (history_with_exclusions(UTM, seed), folder.path(name));
        assert!(history.last().cells(Land::Excluded).count() > 5);
        writer().history(&path, &history).unwrap();
        assert_eq!(&read_built(&path).unwrap(), history.last());
        assert_eq!(Reader::new().grown_history(&path).unwrap().unwrap().start(), history.start());
        let values = read_raster(&path).unwrap();
        assert!(values.iter().eq(history.to_grid().map(|&code| f64::from(code)).iter()));
        assert!(history.last().cells(Land::Excluded).all(|cell| values.get(cell) == Some(&0.0)));
    }
}

#[test]
fn excluded_land_stays_in_place_when_a_grid_is_turned_north_up() {
    let folder = Folder::new();
    let history = history_with_exclusions([-100.0, 0.0, 683_200.1, 0.0, 100.0, 1_166_800.3], 0);
    for path in [folder.path("a.tif"), folder.path("a.asc")] {
        writer().history(&path, &history).unwrap();
        let (town, read) = (history.last(), read_built(&path).unwrap());
        for cell in town.shape().cells() {
            let there = read.frame().cell_at(town.frame().transform().centre_of(cell)).unwrap();
            assert_eq!(read.get(there), town.get(cell));
        }
    }
}

#[test]
fn the_record_of_excluded_land_is_ignored_once_the_cells_change_or_move() {
    let (folder, history) = (Folder::new(), history_with_exclusions(UTM, 0));
    let excluded = |path| read_built(path).unwrap().cells(Land::Excluded).count();
    writer().history(folder.path("a.asc"), &history).unwrap();
    let text = fs::read_to_string(folder.path("a.asc")).unwrap();
    assert_eq!(excluded(folder.file("a.asc", text.replace("683200", "683300"))), 0);
    let xml = fs::read_to_string(folder.path("a.asc.aux.xml")).unwrap();
    let record = xml.split("URBAN_EXCLUDED\">").nth(1).unwrap().split('<').next().unwrap();

    // As a GIS does, which saves other cells under the same metadata.
    let resaved = |codes: &Grid<u32>, record: &str| {
        let item = format!("<Item name=\"URBAN_EXCLUDED\" domain=\"URBAN\">{record}</Item>");
        let image = ImageBuilder::new(9, 9)
            .sample_type::<u8>()
            .strips(9)
            .tag(Tag::new(33550, TagValue::Double(vec![100.0, 100.0, 0.0])))
            .tag(Tag::new(33922, TagValue::Double(vec![0.0, 0.0, 0.0, UTM[2], UTM[5], 0.0])))
            .tag(Tag::new(42112, TagValue::Ascii(format!("<GDALMetadata>{item}</GDALMetadata>"))))
            .tag(Tag::new(42113, TagValue::Ascii("255".to_owned())));
        let mut tiff = TiffWriter::new(Cursor::new(Vec::new()), WriteOptions::default()).unwrap();
        let image = tiff.add_image(image).unwrap();
        let bytes: Vec<u8> =
            codes.iter().map(|code| code.map_or(255, |&code| code as u8)).collect();
        tiff.write_block(&image, 0, &bytes).unwrap();
        let path = folder.file("b.tif", tiff.finish().unwrap().into_inner());
        Reader::new()
            .with_built(1..=9)
            .built_map(path)
            .map(|town| town.cells(Land::Excluded).count())
    };
    let codes = history.to_grid();
    assert_eq!(resaved(&codes, record).unwrap(), history.last().cells(Land::Excluded).count());
    assert_eq!(resaved(&codes.map(|&code| if code == 3 { 0 } else { code }), record).unwrap(), 0);
    assert_fails(resaved(&codes, &record[..record.len() - 12]), "record of excluded land");
    assert_fails(resaved(&codes, &format!("2{}", &record[1..])), "version 2");
}
