use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use urban_io::{Reader, SweepReader, read_built, read_raster, read_stored, read_table};

use crate::{Folder, UTM, assert_fails, cases, frame, history, numbered, writer};

static SAMPLES: LazyLock<[Vec<u8>; 3]> = LazyLock::new(|| [0, 1, 2].map(sample));

fn sample(kind: usize) -> Vec<u8> {
    let folder = Folder::new();
    let path = folder.path(["a.tif", "b.tif", "c.asc"][kind]);
    match kind {
        0 => writer().history(&path, &history()).unwrap(),
        _ => {
            writer().layer(&path, &numbered(frame(4, UTM, "ESRI:54009")).map(|v| v / 4.0)).unwrap()
        }
    }
    std::fs::read(path).unwrap()
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn a_truncated_geotiff_is_refused(kind in 0..2usize, cut: Index) {
        let folder = Folder::new();
        let bytes = &SAMPLES[kind];
        // The last byte may be padding.
        let path = folder.file("cut", &bytes[..cut.index(bytes.len() - 1)]);
        prop_assert!(read_raster(path).is_err());
    }

    #[test]
    fn corruption_neither_panics_nor_inflates(
        kind in 0..3usize,
        changes in prop::collection::vec(any::<(Index, u8)>(), 1..6),
    ) {
        let folder = Folder::new();
        let mut bytes = SAMPLES[kind].clone();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        let path = folder.file("corrupt", bytes);
        prop_assert!(read_raster(&path).map_or(0, |grid| grid.shape().cell_count()) < 10_000);
        prop_assert!(read_built(&path).map_or(0, |town| town.valid_count()) < 10_000);
        prop_assert!(Reader::new().classes(&path).map_or(0, |codes| codes.valid_count()) < 10_000);
        let steps = Reader::new().grown_history(&path).ok().flatten().map(|it| it.step_count());
        prop_assert!(steps < Some(10_000));
    }

    #[test]
    fn corrupt_records_neither_panic_nor_inflate(
        sample in prop::sample::select(&[crate::tables::SAMPLE, crate::stored::SAMPLE, crate::sweeps::VERSION_1]),
        changes in prop::collection::vec((any::<Index>(), prop_oneof![any::<u8>(), 32..64u8]), 1..4),
    ) {
        let folder = Folder::new();
        let mut bytes = sample.as_bytes().to_vec();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        let path = folder.file("corrupt", bytes);
        prop_assert!(read_table(&path).map_or(0, |file| file.table.row_count()) < 20);
        prop_assert!(read_stored::<crate::stored::Plan>(&path).map_or(0, |plan| plan.zone.len()) < 3);
        prop_assert!(SweepReader::open(&path).map_or(0, Iterator::count) < 6);
    }
}

#[test]
fn a_header_that_claims_too_much_is_refused_before_decoding() {
    let folder = Folder::new();
    let mut bytes = SAMPLES[0].clone();
    let width_entry = [0, 1, 4, 0, 1, 0, 0, 0, 8, 0, 0, 0];
    let at = bytes.windows(12).position(|entry| entry == width_entry).unwrap();
    bytes[at + 11] = 2;
    assert_fails(read_raster(folder.file("wide.tif", &bytes)), "too little data");
    bytes[at + 11] = 100;
    assert_fails(read_raster(folder.file("wide.tif", &bytes)), "above the limit");
}
