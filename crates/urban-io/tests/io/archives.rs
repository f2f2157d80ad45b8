use std::io::{Cursor, Write};

use urban_io::geo::wkt;
use urban_io::{Error, VectorReader, read_buildings, read_streets};
use zip::write::SimpleFileOptions;

use crate::samples::{GEOJSON, OSM, dbf, shp};
use crate::{Folder, assert_fails};

pub(crate) fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub(crate) fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

pub(crate) fn bzipped(bytes: &[u8]) -> Vec<u8> {
    let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

/// A `.shp` of `count` lines (kind 3) or polygons (kind 5).
fn shapes(kind: u32, count: usize) -> Vec<u8> {
    let ring = [wkt!(LINESTRING(0. 0., 0. 100., 9. 100., 0. 0.))];
    shp(kind, &vec![&ring[..]; count])
}

#[test]
fn a_zipped_shapefile_brings_its_sidecars_and_leaves_the_junk() {
    let folder = Folder::new();
    let archive = zipped(&[
        ("__MACOSX/data/._Lanes.SHP", b"junk"),
        ("data/Lanes.SHP", &shapes(3, 1)),
        ("data/LANES.Dbf", &dbf(&[b" \xcc\xe8\xf0 1950"])),
        ("data/lanes.cpg", b"1251"),
        ("data/metadata.json", br#"{"title": "Lanes"}"#),
        ("old/Lanes.dbf", b"another table"),
    ]);
    let lanes = read_streets(folder.file("download", archive)).unwrap();
    assert_eq!(lanes.value(0, "name"), Some(&"Мир".into()));
}

#[test]
fn a_member_is_chosen_by_its_shapes_its_name_or_the_caller() {
    let folder = Folder::new();
    let archive = zipped(&[
        ("gis_osm_buildings_a_free_1.shp", &shapes(5, 1)),
        ("gis_osm_landuse_a_free_1.shp", &shapes(5, 2)),
        ("gis_osm_railways_free_1.shp", &shapes(3, 3)),
        ("gis_osm_roads_free_1.shp", &shapes(3, 4)),
    ]);
    let path = folder.file("a.zip", &archive);
    let streets = read_streets(&path).unwrap();
    assert_eq!([streets.len(), read_buildings(&path).unwrap().len()], [4, 1]);
    assert_eq!(streets.notes()[0], "read gis_osm_roads_free_1.shp, of 4 such files in the archive");
    let reader = VectorReader::new();
    assert_fails(reader.polygons(&path), "buildings_a_free_1.shp, gis_osm_landuse_a_free_1.shp;");
    assert_eq!(reader.polygons(path.join("gis_osm_landuse_a_free_1.shp")).unwrap().len(), 2);
    assert_fails(
        reader.polygons(path.join("lots.shp")),
        "no file \"lots.shp\"; its files are: gis",
    );
    assert_eq!(reader.info(&path).unwrap().layers.len(), 4);
    let rails = reader.with_layer("GIS_osm_railways_free_1");
    assert_eq!(rails.streets(&path).unwrap().len(), 3);

    let outer = folder.file("order.zip", zipped(&[("Results/a.zip", &archive), ("read.me", b"")]));
    assert_eq!(read_streets(&outer).unwrap().len(), 4);
    assert_eq!(
        read_streets(outer.join("Results/a.zip/gis_osm_railways_free_1.shp")).unwrap().len(),
        3
    );
}

#[test]
fn packed_text_reads_as_the_plain_text_does_even_in_several_streams() {
    let folder = Folder::new();
    for text in [GEOJSON, OSM] {
        let plain = read_streets(folder.file("plain", text)).unwrap();
        let (start, end) = text.as_bytes().split_at(200);
        for packed in [
            [gzipped(start), gzipped(end)].concat(),
            [bzipped(start), bzipped(end)].concat(),
            zipped(&[("export", text.as_bytes())]),
            zipped(&[("export.gz", &gzipped(text.as_bytes()))]),
        ] {
            let path = folder.file("packed", packed);
            assert!(VectorReader::recognises(&path));
            assert_eq!(read_streets(&path).unwrap(), plain);
        }
    }
    folder.file("a.dbf.gz", gzipped(&dbf(&[b" lane1950"])));
    let lanes = read_streets(folder.file("a.shp.gz", gzipped(&shapes(3, 1)))).unwrap();
    assert_eq!(lanes.value(0, "name"), Some(&"lane".into()));
}

#[test]
fn an_archive_with_a_raster_is_not_taken_for_vectors() {
    let folder = Folder::new();
    let recognises = |bytes| VectorReader::recognises(folder.file("a", bytes));
    let (lines, grid) = (shapes(3, 1), b"ncols 1\nnrows 1\n");
    assert!(recognises(zipped(&[("a.shp", &lines), ("b.shp", &lines)])));
    assert!(!recognises(zipped(&[("tiles.shp", &lines), ("a.tif", b"II*\0")])));
    assert!(!recognises(zipped(&[("a.txt", grid), ("a.xml", b"<metadata/>")])));
    assert!(!recognises(gzipped(grid)));
}

#[test]
fn an_archive_that_swells_or_nests_is_refused_by_its_limit() {
    let folder = Folder::new();
    let padded = GEOJSON.to_owned() + &" ".repeat(1 << 20);
    let limited = |bytes| VectorReader::new().with_unpacking_limit(bytes);
    for packed in [gzipped(padded.as_bytes()), zipped(&[("a.geojson", padded.as_bytes())])] {
        let path = folder.file("a", packed);
        assert_fails(limited(1_000_000).streets(&path), "the limit of 1000000 bytes");
        assert_eq!(limited(2_000_000).streets(&path).unwrap().len(), 2);
    }
    let swelling = folder.file("a", gzipped(&[b' '; 1 << 20]).repeat(200));
    assert_fails(read_streets(swelling), "the limit of 134217728 bytes");
    let nested = (0..4).fold(GEOJSON.as_bytes().to_vec(), |bytes, _| gzipped(&bytes));
    assert_fails(read_streets(folder.file("a", nested)), "the limit of 3 archives");
}

#[test]
fn the_name_of_a_member_never_leads_out_of_the_temporary_folder() {
    let folder = Folder::new();
    let target = folder.path("escaped.geojson");
    let whole = target.to_str().unwrap();
    for name in [whole, &format!("../../../../..{whole}"), &whole.replace('/', "\\")] {
        let path = folder.file("a.zip", zipped(&[(name, GEOJSON.as_bytes())]));
        assert_eq!(read_streets(path).unwrap().len(), 2);
        assert!(!target.exists());
    }
}

#[test]
fn an_error_names_the_path_that_was_given() {
    let folder = Folder::new();
    let named = |name, bytes| match read_streets(folder.file(name, bytes)) {
        Err(Error::File { path, .. }) => path,
        other => panic!("{other:?}"),
    };
    let archive = zipped(&[("x/a.shp", &shapes(3, 1)), ("x/a.dbf", b"damaged")]);
    assert_eq!(named("a.zip", archive), folder.path("a.zip/x/a.dbf"));
    assert_eq!(named("a.json.gz", gzipped(b"{")), folder.path("a.json.gz"));
}
