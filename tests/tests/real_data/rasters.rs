use std::collections::HashMap;

use urban_growth::Crs;
use urban_growth::io::{Projection, parse_crs};
use urban_growth::prelude::*;
use urban_tests::{data, sandbox};

/// The index was made with GDAL. Sums differ in their last digits by the order of adding.
#[test]
#[ignore = "needs URBAN_DATA"]
fn every_raster_reads_as_its_index_says_and_is_written_back_the_same() {
    let (sandbox, index) =
        (sandbox!(), std::fs::read_to_string(data("rasters/index.tsv")).unwrap());
    let (header, rows) = index.split_once('\n').unwrap();
    assert!(rows.lines().count() >= 17);
    for row in rows.lines() {
        let row: HashMap<&str, &str> = header.split('\t').zip(row.split('\t')).collect();
        let (name, path) = (row["file"], data("rasters").join(row["file"]));
        let info = Reader::new().info(&path).unwrap();
        let (shape, crs) = (info.frame.shape(), info.frame.crs());
        let counts = [shape.rows(), shape.cols(), info.bands, info.valid_cells]
            .map(|count| count.to_string());
        assert_eq!(counts, ["rows", "cols", "bands", "valid_band1"].map(|key| row[key]), "{name}");
        let code = |crs: &Crs| crs.epsg().map_or("custom".to_owned(), |code| code.to_string());
        assert_eq!(crs.map(code).unwrap_or_default(), row["epsg"], "{name}");

        let found = info.frame.transform().coefficients().into_iter().chain([info.sum]);
        for (found, expected) in
            found.zip(row["transform_abcdef"].split(',').chain([row["sum_band1"]]))
        {
            let expected: f64 = expected.parse().unwrap();
            assert!(
                (found - expected).abs() <= 1e-11 * expected.abs(),
                "{name}: {found} for {expected}"
            );
        }
        let layer = read_raster(&path).unwrap();
        Writer::new(Provenance::new("copy")).layer(sandbox.path("copy.tif"), &layer).unwrap();
        let copy = read_raster(sandbox.path("copy.tif")).unwrap();
        assert!(copy == layer, "{name}");
        if row["epsg"] == "custom" {
            let original = copy.frame().crs().and_then(Crs::original);
            assert_eq!(original, crs.and_then(Crs::original), "{name}");
        }
    }
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn a_south_up_map_aligns_to_its_north_up_twin() {
    let [north_up, south_up] = ["made_1bit.tif", "made_south_up.tif"]
        .map(|name| read_raster(data("rasters").join(name)).unwrap());
    assert!(align(&south_up, north_up.frame(), Resampling::Nearest).unwrap() == north_up);
}

/// The places are those of each file's first corner according to PROJ, to 10⁻⁶ degrees (10 cm).
#[test]
#[ignore = "needs URBAN_DATA"]
fn user_defined_systems_land_where_proj_puts_them() {
    for (name, expected) in [
        ("growth/washington-dc/GHSL.tif", Position::new(-78.3519335, 39.2669632)),
        ("rasters/rgb-byte-tenth.tif", Position::new(-78.9586500, 25.5060874)),
        ("rasters/GeogToWGS84GeoKey5.tif", Position::new(8.9985974, 52.0014026)),
    ] {
        let frame = Reader::new().info(data(name)).unwrap().frame;
        let to_degrees = Projection::new(frame.crs().unwrap(), &parse_crs("EPSG:4326").unwrap());
        let found = to_degrees.unwrap().apply(frame.transform().position(0.0, 0.0)).unwrap();
        assert!((found.x - expected.x).hypot(found.y - expected.y) < 1e-6, "{name}: {found:?}");
    }
}
