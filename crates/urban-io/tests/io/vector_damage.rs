//! Valid vector files, cut and mutated.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use urban_io::geo::{Geometry, wkt};
use urban_io::{Features, VectorReader, read_buildings, read_streets};

use crate::archives::{bzipped, gzipped, zipped};
use crate::mutation::{self, Sample, with};
use crate::samples::{GEOJSON, MID, MIF, OSM, dbf, pbf, shp, shx};
use crate::{Folder, cases, flatgeobufs, geopackages, writer};

static SAMPLES: LazyLock<[Sample; 18]> = LazyLock::new(|| {
    let ring = wkt!(LINESTRING(0. 0., 0. 100., 9. 100., 0. 0.));
    let (folder, lines) = (Folder::new(), shp(3, &[&[ring.clone(), ring.clone()]]));
    let area = wkt!(MULTIPOLYGON(((0. 0., 9. 0., 9. 9., 0. 0.), (5. 1., 8. 4., 8. 1., 5. 1.))));
    let shapes = [Geometry::from(ring.clone()), area.into()].into_iter().cycle().take(40);
    writer().features(folder.path("a.gpkg"), &Features::new(shapes, None)).unwrap();
    let view = geopackages::view(&folder, "SELECT a.* FROM plain a, plain b");
    let table = dbf(&[b" \xcc\xe8\xf0 1950"]);
    let hole = wkt!(LINESTRING(1. 50., 1. 90., 4. 90., 1. 50.));
    let mut areas = shp(5, &[&[ring.clone(), hole], &[ring]]);
    // The last record becomes a line, so that every sample has a street.
    let last = areas.len() - 112;
    areas[last] = 3;
    [
        ("a.json", "a.json", GEOJSON.into()),
        ("a.osm", "a.osm", OSM.into()),
        ("a.pbf", "a.pbf", pbf()),
        ("a.gpkg", "a.gpkg", std::fs::read(folder.path("a.gpkg")).unwrap()),
        ("view.gpkg", "view.gpkg", std::fs::read(view).unwrap()),
        ("a.fgb", "a.fgb", flatgeobufs::sample(true).unwrap()),
        ("a.zip", "a.zip", zipped(&[("x/a.shp", &lines), ("x/a.dbf", &table)])),
        ("a.gz", "a.gz", gzipped(OSM.as_bytes())),
        ("a.bz2", "a.bz2", bzipped(GEOJSON.as_bytes())),
        ("a.shx", "a.shp", shx(&lines, &[0])),
        ("a.shp", "a.shp", lines.clone()),
        ("a.dbf", "a.shp", table),
        ("a.cpg", "a.shp", "ANSI 1251".into()),
        ("bare.shp", "bare.shp", lines),
        ("areas.shp", "areas.shp", areas),
        ("a.mif", "a.mif", MIF.into()),
        ("a.mid", "a.mif", MID.into()),
        ("b.fgb", "b.fgb", flatgeobufs::sample(false).unwrap()),
    ]
    .map(|(name, opened, bytes)| Sample { name, opened, bytes })
});

proptest! {
    #![proptest_config(cases(600))]

    #[test]
    fn a_truncated_file_is_refused_or_has_lost_no_street(kind in 0..SAMPLES.len(), cut: Index) {
        let sample = &SAMPLES[kind];
        let read = |bytes| read_streets(with(&*SAMPLES, sample, bytes).path(sample.opened));
        let whole = read(&sample.bytes).unwrap();
        if let Ok(found) = read(&sample.bytes[..cut.index(sample.bytes.len())]) {
            // MIF has no mark of its end, and a shapefile can do without these two.
            prop_assert!(sample.opened == "a.mif" || ["a.shx", "a.cpg"].contains(&sample.name));
            prop_assert_eq!(found.geometries(), whole.geometries());
        }
    }
}

fn fuzz(names: &[&str]) {
    mutation::fuzz(&*SAMPLES, names, 1000, |path| {
        assert!(VectorReader::new().info(path).map_or(0, |found| found.layers.len()) < 9);
        let buildings = read_buildings(path).map_or(0, |found| found.len());
        read_streets(path).map_or(0, |found| found.len()).max(buildings)
    });
}

#[test]
fn fuzz_geojson() {
    fuzz(&["a.json"]);
}

#[test]
fn fuzz_osm() {
    fuzz(&["a.osm", "a.pbf"]);
}

#[test]
fn fuzz_geopackage() {
    fuzz(&["a.gpkg", "view.gpkg"]);
}

#[test]
fn fuzz_flatgeobuf() {
    fuzz(&["a.fgb", "b.fgb"]);
}

#[test]
fn fuzz_shapefile() {
    fuzz(&["a.shp", "a.shx", "a.dbf", "a.cpg", "bare.shp", "areas.shp"]);
}

#[test]
fn fuzz_mif() {
    fuzz(&["a.mif", "a.mid"]);
}

#[test]
fn fuzz_archives() {
    fuzz(&["a.zip", "a.gz", "a.bz2"]);
}
