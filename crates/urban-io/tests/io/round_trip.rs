use std::fs;
use std::io::Cursor;

use proptest::prelude::*;
use tiff_core::{Tag, TagValue};
use tiff_writer::{ImageBuilder, TiffWriter, WriteOptions};
use urban_core::{Grid, Seed};
use urban_io::strategies::{placed_grids, placed_lines};
use urban_io::{Content, Provenance, Reader, Writer, read_raster};

use crate::{Folder, UTM, assert_fails, cases, frame, numbered, writer};

const ROTATED: [f64; 6] = [80.0, 60.0, 683_200.0, 60.0, -80.0, 1_166_800.0];

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn values_and_nodata_come_back_exactly(
        values in prop::collection::vec(prop::option::of(0..=255u8), 9),
        scale in prop::sample::select(vec![1.0, 257.0, -9999.0, 0.25, 0.1, 1e12]),
        name in prop::sample::select(vec!["a.tif", "a.asc"]),
    ) {
        let value = |at: usize| values[at].map_or(f64::NAN, |value| f64::from(value) * scale);
        let layer = Grid::from_fn(frame(3, UTM, "32618"), |cell| value(cell.row * 3 + cell.col));
        let layer = layer.masked(|value| value.is_nan());
        prop_assert_eq!(read_raster(Folder::new().layer(name, &layer)).unwrap(), layer);
    }

    #[test]
    fn any_placed_grid_comes_back(layer in placed_grids(6, -1e6..1e6)) {
        prop_assert_eq!(read_raster(Folder::new().layer("a.tif", &layer))?, layer);
    }

    #[test]
    fn any_placed_lines_come_back(lines in placed_lines(4)) {
        let folder = Folder::new();
        writer().features(folder.path("a.gpkg"), &lines)?;
        let read = urban_io::read_streets(folder.path("a.gpkg"))?;
        prop_assert_eq!((read.geometries(), read.crs()), (lines.geometries(), lines.crs()));
    }
}

#[test]
fn every_kind_of_place_comes_back() {
    let folder = Folder::new();
    let places = [
        (ROTATED, "32618", &["a.tif"][..]),
        ([100.0, 0.0, 683_200.0, 0.0, 100.0, 1e6], "32618", &["a.tif"]),
        ([0.25, 0.0, 5.0, 0.0, -0.125, 45.0], "4326", &["a.tif", "a.asc"]),
        (UTM, "2263", &["a.tif", "a.asc"]),
        (UTM, "ESRI:54009", &["a.tif", "a.asc"]),
    ];
    for (transform, crs, names) in places {
        let layer = numbered(frame(4, transform, crs));
        for name in names {
            assert_eq!(read_raster(folder.layer(name, &layer)).unwrap(), layer, "{crs} in {name}");
        }
    }
    assert_fails(
        writer().layer(folder.path("a.asc"), &numbered(frame(4, ROTATED, "32618"))),
        "rotated",
    );
}

#[test]
fn provenance_comes_back() {
    let folder = Folder::new();
    let name = "<São> &amp; \"Paulo\"";
    let writer =
        Writer::new(Provenance::new("test").with("from", name).with_seed(Seed::new(u64::MAX)));
    for path in [folder.path("a.tif"), folder.path("a.asc")] {
        writer.layer(&path, &numbered(frame(2, UTM, "32618"))).unwrap();
        let record = Reader::new().info(&path).unwrap().provenance.unwrap();
        assert_eq!(record.parameter::<String>("from").unwrap(), name);
        assert_eq!(record.seed(), Some(Seed::new(u64::MAX)));
    }
}

#[test]
fn a_failed_write_leaves_everything_as_it_was() {
    let folder = Folder::new();
    let path = folder.file("a.asc", "earlier");
    fs::create_dir(folder.path("a.asc.aux.xml")).unwrap();
    assert_fails(writer().layer(&path, &numbered(frame(2, UTM, "32618"))), "not an ordinary file");
    assert_eq!(fs::read(&path).unwrap(), b"earlier");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn outputs_have_ordinary_permissions() {
    let folder = Folder::new();
    let written = folder.layer("a.tif", &numbered(frame(2, UTM, "32618")));
    let permissions = |path| fs::metadata(path).unwrap().permissions();
    assert_eq!(permissions(written), permissions(folder.file("plain", "")));
}

#[test]
fn inputs_and_other_files_are_safe() {
    let folder = Folder::new();
    let layer = numbered(frame(2, UTM, "32618"));
    let guarded = writer().protecting([folder.layer("a.tif", &layer)]);
    assert_fails(guarded.check(folder.path("./a.tif"), Content::Layer), "never overwritten");
    assert_fails(guarded.check(folder.path("a.gif"), Content::Layer), "GeoTIFF (.tif)");
    assert_fails(guarded.check(folder.path("no/a.tif"), Content::Layer), "does not exist");
    folder.file("roads.prj", "EPSG:4326");
    assert_fails(guarded.layer(folder.path("roads.asc"), &layer), "belongs to another file");
}

#[test]
fn the_absent_blocks_of_a_sparse_file_are_nodata() {
    let nodata = Tag::new(42113, TagValue::Ascii("9".to_owned()));
    let mut tiff = TiffWriter::new(Cursor::new(Vec::new()), WriteOptions::default()).unwrap();
    let image =
        tiff.add_image(ImageBuilder::new(2, 2).sample_type::<u8>().strips(1).tag(nodata)).unwrap();
    tiff.write_block(&image, 0, &[0_u8, 1]).unwrap();
    tiff.write_block_sparse(&image, 1).unwrap();
    let folder = Folder::new();
    let layer =
        read_raster(folder.file("sparse.tif", tiff.finish().unwrap().into_inner())).unwrap();
    assert_eq!(layer.iter().collect::<Vec<_>>(), [Some(&0.0), Some(&1.0), None, None]);
}
