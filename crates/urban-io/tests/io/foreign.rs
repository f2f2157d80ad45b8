use urban_io::{Error, VectorReader, read_streets};

use crate::archives::{gzipped, zipped};
use crate::samples::{dbf, shp};
use crate::{Folder, assert_fails};

#[test]
fn a_format_that_is_not_read_is_named_with_a_way_to_convert_it() {
    let kml = b"<?xml version='1.0'?>\n<kml xmlns='http://www.opengis.net/kml/2.2'></kml>";
    let tar = [&[b'a'; 257][..], b"ustar\0"].concat();
    let esri =
        br#"{"geometryType": "esriGeometryPolyline", "features": [{"geometry": {"paths": []}}]}"#;
    let files: [(&str, &[u8], &str, &str); 18] = [
        ("download", b"PAR1\x15\x04", "GeoParquet", "ogr2ogr"),
        ("download.xml", kml, "KML", "ogr2ogr"),
        ("a.kmz", &zipped(&[("doc.kml", kml)]), "doc.kml is KML", "ogr2ogr"),
        ("a.zip", &zipped(&[("a.gdb/a00000001.gdbtable", b"\x03")]), "geodatabase", "ogr2ogr"),
        ("a.zip", &zipped(&[("a.txt", b"hello")]), "no vector file", "a.txt"),
        ("a.xml", b"<ogr:FeatureCollection></ogr:FeatureCollection>", "GML", "ogr2ogr"),
        ("a.json", br#"{"type": "Topology", "objects": {}}"#, "TopoJSON", "ogr2ogr"),
        ("a.json", esri, "Esri JSON", "ogr2ogr"),
        ("a", b"  0\r\nSECTION\r\n  2\r\n", "DXF", "ogr2ogr"),
        ("a.tab", b"!table\n!version 300\n", "MapInfo TAB", "ogr2ogr"),
        ("a.o5m", b"\xff\xe0\x04o5m2", "o5m", "osmium"),
        ("a.csv", b"wkt,name\n", "CSV", "ogr2ogr"),
        ("a.tgz", &gzipped(&tar), "tar archive", "tar xf"),
        ("a.osm", b"<!DOCTYPE html><html><body>404</body></html>", "web page", "again"),
        ("a.gpkg", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS", "git lfs pull"),
        ("a.dbf", &dbf(&[]), ".dbf", "name the .shp"),
        ("a.shx", &shp(3, &[]), "index", "name the .shp"),
        ("a.img", b"EHFA_HEADER_TAG\0", "ERDAS Imagine", "gdal_translate"),
    ];
    for (name, bytes, format, advice) in files {
        let error = read_streets(Folder::new().file(name, bytes)).unwrap_err();
        let message = error.to_string();
        assert!(message.contains(format) && message.contains(advice), "{message}");
        assert!(matches!(error.root(), Error::UnknownFormat { .. }), "{message}");
    }
}

#[test]
fn folders_and_databases_are_named_by_what_they_hold() {
    for (file, format) in
        [("a1.gdbtable", "geodatabase"), ("hdr.adf", "ArcInfo"), ("a.shp", "a.shp")]
    {
        let folder = Folder::new();
        assert_fails(read_streets(folder.file(file, "").parent().unwrap()), format);
    }
    for (table, format) in [("geometry_columns", "SpatiaLite"), ("gpkg_tile_matrix_set", "tiles")] {
        let folder = Folder::new();
        let path = folder.path("a.db");
        let statement = format!("CREATE TABLE {table} (a); INSERT INTO {table} VALUES (1)");
        rusqlite::Connection::open(&path).unwrap().execute_batch(&statement).unwrap();
        assert_fails(read_streets(&path), format);
        assert_fails(VectorReader::new().info(&path), format);
    }
}
