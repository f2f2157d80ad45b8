//! Valid files, cut and mutated. Set `URBAN_FUZZ_SECONDS` to go on mutating each format for that
//! long; the mutations are seeded, so a longer run repeats a shorter one and then goes further.

use std::sync::LazyLock;
use std::time::Instant;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use urban_io::geo::{Geometry, wkt};
use urban_io::{Features, VectorReader, read_buildings, read_streets};

use crate::archives::{bzipped, gzipped, zipped};
use crate::samples::{GEOJSON, MID, MIF, OSM, dbf, pbf, shp, shx};
use crate::{Folder, cases, flatgeobufs, geopackages, writer};

/// A file to damage, and the file that is opened to read it.
struct Sample {
    name: &'static str,
    opened: &'static str,
    bytes: Vec<u8>,
}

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

/// A folder in which `sample` has these bytes, and its companion is whole.
fn with(sample: &Sample, bytes: &[u8]) -> Folder {
    let folder = Folder::new();
    for whole in SAMPLES.iter().filter(|other| other.opened == sample.opened) {
        folder.file(whole.name, &whole.bytes);
    }
    folder.file(sample.name, bytes);
    folder
}

proptest! {
    #![proptest_config(cases(600))]

    #[test]
    fn a_truncated_file_is_refused_or_has_lost_no_street(kind in 0..SAMPLES.len(), cut: Index) {
        let sample = &SAMPLES[kind];
        let read = |bytes| read_streets(with(sample, bytes).path(sample.opened));
        let whole = read(&sample.bytes).unwrap();
        if let Ok(found) = read(&sample.bytes[..cut.index(sample.bytes.len())]) {
            // MIF has no mark of its end, and a shapefile can do without these two.
            prop_assert!(sample.opened == "a.mif" || ["a.shx", "a.cpg"].contains(&sample.name));
            prop_assert_eq!(found.geometries(), whole.geometries());
        }
    }
}

/// One change to a file.
#[derive(Clone, Debug)]
enum Mutation {
    Overwrite(Vec<u8>),
    Insert(Vec<u8>),
    Remove(usize),
    /// Repeats this many bytes from another place.
    Copy(Index, usize),
}

fn mutations() -> impl Strategy<Value = Vec<(Index, Mutation)>> {
    let counts = [0, 1, 0xffff, 0x7fff_ffff, 0x8000_0000, u32::MAX];
    let counts =
        counts.into_iter().flat_map(|it| [it.to_le_bytes(), it.to_be_bytes()].map(Vec::from));
    let reals = [f64::NAN, f64::INFINITY, f64::MAX, 1e-320].map(|it| it.to_le_bytes().to_vec());
    let words =
        ["-", "e999", "99999999999999999999", "NaN", "[", "\"", "\n", "é", "&#0;"].map(Vec::from);
    let bytes = prop_oneof![
        any::<u8>().prop_map(|byte| vec![byte]),
        (b'0'..=b'9').prop_map(|digit| vec![digit]),
        prop::sample::select(counts.chain(reals).chain(words).collect::<Vec<_>>()),
    ];
    let mutation = prop_oneof![
        6 => bytes.clone().prop_map(Mutation::Overwrite),
        1 => bytes.prop_map(Mutation::Insert),
        1 => (1..40usize).prop_map(Mutation::Remove),
        1 => (any::<Index>(), 1..200usize).prop_map(|(from, count)| Mutation::Copy(from, count)),
    ];
    prop::collection::vec((any::<Index>(), mutation), 1..5)
}

fn mutated(sample: &Sample, mutations: Vec<(Index, Mutation)>) -> Vec<u8> {
    let (whole, mut bytes) = (&sample.bytes, sample.bytes.clone());
    // Most of a small GeoPackage is blank.
    let is_used = |&at: &usize| !sample.name.ends_with("gpkg") || whole[at] != 0;
    let used: Vec<usize> = (0..whole.len()).filter(is_used).collect();
    for (place, mutation) in mutations {
        let (removed, added) = match mutation {
            Mutation::Overwrite(new) => (new.len(), new),
            Mutation::Insert(new) => (0, new),
            Mutation::Remove(count) => (count, Vec::new()),
            Mutation::Copy(from, count) => {
                (0, whole[*from.get(&used)..].iter().copied().take(count).collect())
            }
        };
        let start = bytes.len().min(*place.get(&used));
        bytes.splice(start..bytes.len().min(start + removed), added);
    }
    bytes
}

/// Reads mutations of the samples of these names, which must neither panic nor inflate.
fn fuzz(names: &[&str]) {
    let samples: Vec<&Sample> = SAMPLES.iter().filter(|it| names.contains(&it.name)).collect();
    assert_eq!(samples.len(), names.len());
    let seconds = std::env::var("URBAN_FUZZ_SECONDS").map_or(0, |it| it.parse().unwrap());
    let start = Instant::now();
    for round in (0..).take_while(|&round| round == 0 || start.elapsed().as_secs() < seconds) {
        let mut runner = TestRunner::new(Config { rng_seed: RngSeed::Fixed(round), ..cases(150) });
        let outcome = runner.run(&(0..samples.len(), mutations()), |(which, mutations)| {
            let folder = with(samples[which], &mutated(samples[which], mutations));
            let path = folder.path(samples[which].opened);
            prop_assert!(read_streets(&path).map_or(0, |found| found.len()) < 1000);
            prop_assert!(read_buildings(&path).map_or(0, |found| found.len()) < 1000);
            prop_assert!(VectorReader::new().info(&path).map_or(0, |found| found.layers.len()) < 9);
            Ok(())
        });
        outcome.unwrap_or_else(|failure| panic!("in round {round}: {failure}"));
    }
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
