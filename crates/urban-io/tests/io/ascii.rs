use urban_io::{Reader, read_raster};

use crate::{Folder, assert_fails};

const CLEAN: &str =
    "ncols 2\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 10\nNODATA_value -1\n1.5 2\n-1 4\n";

#[test]
fn other_spellings_read_the_same() {
    let folder = Folder::new();
    let clean = read_raster(folder.file("clean.asc", CLEAN)).unwrap();
    assert_eq!(clean.iter().collect::<Vec<_>>(), [Some(&1.5), Some(&2.0), None, Some(&4.0)]);
    assert_eq!(clean.frame().transform().coefficients(), [10.0, 0.0, 100.0, 0.0, -10.0, 220.0]);
    let spellings: [Vec<u8>; 8] = [
        format!("\u{feff}{CLEAN}").into(),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.to_uppercase().into(),
        CLEAN.replace(' ', ";").replace('.', ",").into(),
        CLEAN.replace("xllcorner 100", "xllcenter 105").into(),
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for bytes in spellings {
        assert_eq!(read_raster(folder.file("other.txt", bytes)).unwrap(), clean);
    }
}

#[test]
fn faults_are_named() {
    let folder = Folder::new();
    let read = |from, to| read_raster(folder.file("bad.asc", CLEAN.replace(from, to)));
    assert_fails(read("cellsize", "celsize"), "line 5: \"celsize\" is not one of the keys");
    assert_fails(read("cellsize 10\n", ""), "lacks cellsize");
    assert_fails(read(" 4\n", ""), "need 4 values, but it has 3");
    assert_fails(read(" 4\n", " four"), "line 8: \"four\" is not a number");
    assert_fails(read("1.5", "1,500"), "comma of unclear meaning");
    assert_fails(read("nrows 2", "nrows 2000000000"), "above the limit");
    let clean = folder.file("clean.asc", CLEAN);
    assert_fails(Reader::new().with_cell_limit(3).raster(&clean), "limit of 3 cells");
    assert_fails(Reader::new().with_band(2).raster(&clean), "no band 2");
    folder.file("clean.prj", "nonsense");
    assert_fails(read_raster(&clean), "clean.prj");
}
