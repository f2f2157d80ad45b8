use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use urban_io::geo::wkt;
use urban_io::{Features, VectorReader, read_buildings, read_streets};

use crate::samples::{GEOJSON, MID, MIF, OSM, dbf, pbf, shp};
use crate::{Folder, cases, writer};

/// A file to damage, and the file that is opened to read it.
struct Sample {
    name: &'static str,
    opened: &'static str,
    bytes: Vec<u8>,
}

static SAMPLES: LazyLock<[Sample; 8]> = LazyLock::new(|| {
    let ring = wkt!(LINESTRING(0. 0., 0. 100., 9. 100., 0. 0.));
    let folder = Folder::new();
    let lines = Features::new(vec![ring.clone(); 40], None);
    writer().features(folder.path("a.gpkg"), &lines).unwrap();
    [
        ("a.json", "a.json", GEOJSON.into()),
        ("a.osm", "a.osm", OSM.into()),
        ("a.pbf", "a.pbf", pbf()),
        ("a.gpkg", "a.gpkg", std::fs::read(folder.path("a.gpkg")).unwrap()),
        ("a.shp", "a.shp", shp(3, &[&[ring.clone(), ring]])),
        ("a.dbf", "a.shp", dbf(&[b" lane1950"])),
        ("a.mif", "a.mif", MIF.into()),
        ("a.mid", "a.mif", MID.into()),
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
    fn a_truncated_file_is_refused_or_has_lost_no_street(kind in 0..8usize, cut: Index) {
        let sample = &SAMPLES[kind];
        let read = |bytes| read_streets(with(sample, bytes).path(sample.opened));
        let whole = read(&sample.bytes).unwrap();
        if let Ok(found) = read(&sample.bytes[..cut.index(sample.bytes.len())]) {
            // MIF has no mark of its end, so a cut in the last object may go unseen.
            prop_assert_eq!(sample.opened, "a.mif");
            prop_assert_eq!(found.geometries(), whole.geometries());
        }
    }

    #[test]
    fn corruption_neither_panics_nor_inflates(
        kind in 0..8usize,
        changes in prop::collection::vec((any::<Index>(), prop_oneof![any::<u8>(), b'0'..=b'9']), 1..5),
    ) {
        let sample = &SAMPLES[kind];
        let mut bytes = sample.bytes.clone();
        // Most of a small GeoPackage is blank.
        let used: Vec<usize> = (0..bytes.len()).filter(|&at| kind != 3 || bytes[at] != 0).collect();
        for (place, byte) in changes {
            bytes[*place.get(&used)] = byte;
        }
        let folder = with(sample, &bytes);
        let path = folder.path(sample.opened);
        prop_assert!(read_streets(&path).map_or(0, |found| found.len()) < 1000);
        prop_assert!(read_buildings(&path).map_or(0, |found| found.len()) < 1000);
        prop_assert!(VectorReader::new().info(&path).map_or(0, |found| found.layers.len()) < 9);
    }
}
