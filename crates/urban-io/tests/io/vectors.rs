use proptest::prelude::*;
use urban_io::geo::{Area, Euclidean, Geometry, Length, LineString, wkt};
use urban_io::{Features, Highways, Value, VectorReader, parse_crs, read_buildings, read_streets};

use crate::samples::{GEOJSON, MID, MIF, OSM, dbf, shp};
use crate::{Folder, assert_fails, cases, writer};

fn line_in(crs: &str, coordinates: &str) -> urban_io::Result<Features<LineString>> {
    let text = format!(r#"{{"type": "LineString", "coordinates": {coordinates}{crs}}}"#);
    read_streets(Folder::new().file("line.geojson", text))
}

fn named(crs: &str) -> String {
    format!(r#", "crs": {{"type": "name", "properties": {{"name": "{crs}"}}}}"#)
}

#[test]
fn every_repair_is_counted_and_attributes_follow_their_lines() {
    let folder = Folder::new();
    let path = folder.file("a.geojson", GEOJSON);
    let streets = read_streets(&path).unwrap();
    let it = streets.cleaning();
    let counts = [it.empty_features, it.other_shapes, it.filtered_lines, it.split_multi_lines];
    assert_eq!((counts, it.flattened_features), ([1; 4], 1));
    assert_eq!(streets.numbers("LANES").unwrap(), [Some(2.0); 2]);
    let count = |filter| VectorReader::new().with_highways(filter).streets(&path).unwrap().len();
    assert_eq!([count(Highways::All), count(Highways::only(["steps"]))], [3, 1]);
    let lots = VectorReader::new().polygons(&path).unwrap();
    assert_eq!(
        (lots.numbers("year").unwrap(), lots.cleaning().closed_rings),
        (vec![Some(1950.0)], 1)
    );
    assert_fails(lots.numbers("built"), "highway, name, lanes, year");
}

#[test]
fn a_field_named_type_filters_only_if_it_holds_osm_classes() {
    let folder = Folder::new();
    let osm = GEOJSON.replace("highway", "type");
    assert_eq!(read_streets(folder.file("a.json", &osm)).unwrap().len(), 2);
    let other = osm.replace("primary", "avenue").replace("steps", "lane");
    assert_eq!(read_streets(folder.file("a.json", other)).unwrap().len(), 3);
}

#[test]
fn the_nan_that_python_writes_is_no_value() {
    let text = GEOJSON.replace("\"lanes\": 2", r#""a": "\"NaN", "lanes": NaN"#);
    let streets = read_streets(Folder::new().file("a.json", text)).unwrap();
    assert_eq!([streets.value(0, "a"), streets.value(0, "lanes")], [Some(&"\"NaN".into()), None]);
}

#[test]
fn lengths_are_true_metres_whatever_the_system() {
    for (crs, coordinates, epsg, metres) in [
        (String::new(), "[[3, 45], [3, 45.01]]", Some(32631), 1111.0),
        (String::new(), "[[179.995, -17], [-179.995, -17]]", Some(32760), 1066.0),
        (named("urn:ogc:def:crs:OGC:1.3:CRS84"), "[[3, 45], [3, 45.01]]", Some(32631), 1111.0),
        (named("urn:ogc:def:crs:EPSG::2154"), "[[7e5, 66e5], [701e3, 66e5]]", Some(2154), 1000.0),
        (named("EPSG:3857"), "[[333e3, 84e5], [335e3, 84e5]]", Some(32631), 1002.0),
        (named("EPSG:3395"), "[[333e3, 8362699], [335e3, 8362699]]", Some(32631), 1002.0),
        (named("EPSG:2263"), "[[98e4, 2e5], [981e3, 2e5]]", Some(32618), 305.0),
        (String::new(), "[[0, 0], [3000, 4000]]", None, 5000.0),
    ] {
        let lines = line_in(&crs, coordinates).unwrap();
        let found =
            (lines.crs().and_then(|it| it.epsg()), Euclidean.length(&lines.geometries()[0]));
        assert_eq!((found.0, found.1.round()), (epsg, metres), "{crs} {coordinates}");
        assert_eq!(lines.notes().is_empty(), epsg == Some(2154));
    }
}

#[test]
fn degrees_are_never_taken_as_metres() {
    let degrees = "[[4.83, 45.75], [4.84, 45.76]]";
    assert_fails(line_in(r#", "crs": null"#, degrees), "look like degrees");
    assert_fails(line_in(&named("EPSG:32631"), degrees), "look like degrees");
    assert_fails(line_in(&named("EPSG:4326"), "[[7e5, 66e5], [8e5, 66e5]]"), "in degrees");
    assert_fails(line_in("", "[[0, 0], [80, 60]]"), "too much of the Earth");
    let folder = Folder::new();
    let path = folder.file("bare.shp", shp(3, &[&[wkt!(LINESTRING(4.83 45.75, 4.84 45.76))]]));
    assert_fails(read_streets(&path), "look like degrees");
    let stated = VectorReader::new().with_crs(parse_crs("4326").unwrap());
    let lambert = stated.projected_to(parse_crs("2154").unwrap()).streets(&path).unwrap();
    assert_eq!((lambert.bounds().unwrap().min().x / 1000.0).round(), 842.0);
}

#[test]
fn a_shapefile_has_holes_a_code_page_and_deleted_rows() {
    let folder = Folder::new();
    let rings = wkt!(MULTILINESTRING((2. 2., 4. 2., 4. 4., 2. 2.), (0. 0., 0. 100., 9. 100., 9. 0., 0. 0.)));
    let path = folder.file("LOTS.SHP", shp(15, &[&rings.0, &rings.0, &rings.0[..1]]));
    folder.file("LOTS.DBF", dbf(&[b" \xcc\xe8\xf0 1950", b"*gone1960", b"     ****"]));
    folder.file("LOTS.cpg", "1251\r\n");
    let lots = read_buildings(&path).unwrap();
    assert_eq!(lots.geometries().iter().map(Area::unsigned_area).collect::<Vec<_>>(), [898.0, 2.0]);
    assert_eq!([lots.value(0, "name"), lots.value(1, "name")], [Some(&"Мир".into()), None]);
    assert_eq!(lots.numbers("year").unwrap(), [Some(1950.0), None]);
    folder.file("LOTS.DBF", dbf(&[b" only1950"]));
    assert_fails(read_buildings(&path), "3 shapes, but its .dbf 1");
}

#[test]
fn a_mif_has_its_projection_regions_and_attributes() {
    let folder = Folder::new();
    let (path, _) = (folder.file("a.mif", MIF), folder.file("a.mid", MID));
    let streets = read_streets(&path).unwrap();
    assert_eq!(streets.geometries()[1], wkt!(LINESTRING(600000. 2428050., 600030. 2428090.)));
    assert_eq!(streets.value(1, "name"), Some(&"Été; \"nord\"".into()));
    assert_eq!(
        (streets.value(0, "width"), streets.cleaning().unsupported_shapes),
        (Some(&7.5.into()), 1)
    );
    assert_eq!(read_buildings(&path).unwrap().geometries()[0].unsigned_area(), 96.0);
    // The clause spells out Lambert zone II.
    let registered = VectorReader::new().projected_to(parse_crs("27572").unwrap()).streets(&path);
    let offset = registered.unwrap().geometries()[0][0] - streets.geometries()[0][0];
    assert!(offset.x.hypot(offset.y) < 0.1, "{offset:?}");
    folder.file("a.mid", "\"one\";1\n");
    assert_fails(read_streets(&path), "fewer rows");
}

#[test]
fn text_gives_the_same_in_any_encoding_and_with_any_line_ends() {
    let folder = Folder::new();
    folder.file("a.mid", MID);
    for (name, text) in [("a.json", GEOJSON), ("a.mif", MIF), ("a.osm", OSM)] {
        let clean = read_streets(folder.file(name, text)).unwrap();
        // The padding takes the text over several pieces of the stream.
        let padded = text.replacen('\n', &"\n".repeat(70_000), 1).replace('\n', "\r\n");
        for bytes in [
            format!("\u{feff}{padded}\u{1a}").into_bytes(),
            text.replace('\n', "\r").chars().map(|latin| latin as u8).collect(),
            format!("\u{feff}{padded}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ] {
            assert_eq!(read_streets(folder.file(name, bytes)).unwrap(), clean, "{name}");
        }
    }
}

#[test]
fn the_choice_of_a_layer_is_never_a_guess() {
    let folder = Folder::new();
    let path = folder.path("rivers.gpkg");
    writer().features(&path, &Features::new([wkt!(LINESTRING(0. 0., 9. 9.))], None)).unwrap();
    let copy = |name: &str| {
        let statements = format!(
            "PRAGMA foreign_keys = OFF; CREATE TABLE {name} AS SELECT * FROM rivers;
             INSERT INTO gpkg_geometry_columns VALUES ('{name}', 'geom', 'LINESTRING', 100000, 0, 0)"
        );
        rusqlite::Connection::open(&path).unwrap().execute_batch(&statements).unwrap();
    };
    copy("rails");
    assert_fails(read_streets(&path), "which layer holds the lines: rails, rivers");
    assert_fails(read_buildings(&path), "no layer is of that kind");
    assert_eq!(VectorReader::new().with_layer("Rails").streets(&path).unwrap().len(), 1);
    copy("streets");
    assert_eq!(read_streets(&path).unwrap().notes(), ["read the layer streets, of 3"]);
    assert_eq!(VectorReader::new().info(&path).unwrap().layers.len(), 3);
}

#[test]
fn every_kind_of_geometry_and_value_survives_writing() {
    let members = wkt!(GEOMETRYCOLLECTION(POINT(5. 5.), POLYGON((0. 0., 9. 0., 9. 9., 0. 0.))));
    let shapes = [
        wkt!(POINT(1. 2.)).into(),
        wkt!(MULTIPOINT(1. 2., 3. 4.)).into(),
        wkt!(MULTILINESTRING((0. 0., 1. 1.), (2. 2., 3. 3.))).into(),
        wkt!(MULTIPOLYGON(((0. 0., 9. 0., 9. 9., 0. 0.), (5. 1., 8. 4., 8. 1., 5. 1.)))).into(),
        Geometry::GeometryCollection(members),
    ];
    let fields: [(&str, Value); 4] = [
        ("fid", "\"é'<".into()),
        ("geom", 0.1.into()),
        ("a \"b\"", true.into()),
        ("n", i64::MAX.into()),
    ];
    let add = |features: Features<Geometry>, (name, value): &(&str, Value)| {
        features.with_field(name, (0..5).map(|row| (row > 0).then(|| value.clone()))).unwrap()
    };
    let features = fields.iter().fold(Features::new(shapes, None), add);
    let folder = Folder::new();
    for path in ["a 100%?.gpkg", "a.geojson"].map(|name| folder.path(name)) {
        writer().features(&path, &features).unwrap();
        let read = VectorReader::new().features(&path).unwrap();
        assert_eq!(read.geometries(), features.geometries());
        assert_eq!(read.provenance().unwrap().operation(), "test");
        for (name, value) in &fields {
            assert_eq!([read.value(0, name), read.value(4, name)], [None, Some(value)]);
        }
    }
    assert_fails(features.with_field("short", [1]), "each of the 5");
}

proptest! {
    #![proptest_config(cases(32))]

    #[test]
    fn lines_come_back_where_they_were(
        points in prop::collection::vec((-1.0..1.0, -1.0..1.0), 2..6),
        scale in prop::sample::select(vec![0.1, 50.0, 9000.0]),
        name in prop::sample::select(vec!["a.gpkg", "a.geojson"]),
        is_placed: bool,
    ) {
        let folder = Folder::new();
        let (crs, east, north) = if is_placed { (parse_crs("2154").ok(), 7e5, 66e5) } else { (None, 0.0, 0.0) };
        let line: LineString = points.iter().map(|&(x, y): &(f64, f64)| (east + x * scale, north + y * scale)).collect();
        writer().features(folder.path(name), &Features::new([line.clone()], crs.clone())).unwrap();
        let read = VectorReader::new().projected_to(crs).streets(folder.path(name)).unwrap();
        let allowed = if is_placed && name == "a.geojson" { 1e-4 } else { 0.0 };
        prop_assert_eq!(read.geometries()[0].0.len(), points.len());
        for (&found, &written) in read.geometries()[0].coords().zip(&line) {
            prop_assert!((found.x - written.x).hypot(found.y - written.y) <= allowed);
        }
    }
}
