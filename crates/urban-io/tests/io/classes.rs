use urban_core::Grid;
use urban_io::{Legend, Reader};

use crate::{Folder, UTM, assert_fails, frame, history, writer};

#[test]
fn classes_come_back_with_their_nodata_even_beside_code_255() {
    let folder = Folder::new();
    let codes = Grid::from_fn(frame(3, UTM, "32618"), |cell| [0, 7, 255][cell.col]);
    let codes = codes.masked(|&code| code == 7);
    let legend = Legend::new().with_class(0, "open", None);
    assert_fails(writer().classes(folder.path("a.tif"), &codes, &legend), "code 255");
    let legend = legend.with_class(255, "", None);
    for path in ["a.tif", "a.asc"].map(|name| folder.path(name)) {
        writer().classes(&path, &codes, &legend).unwrap();
        assert_eq!(Reader::new().classes(&path).unwrap(), codes);
        assert_eq!(Reader::new().grown_history(&path).unwrap(), None);
    }
    assert_fails(Reader::new().classes(folder.row("-1", "1 256")), "the value 256");
}

#[test]
fn a_grown_raster_gives_back_its_steps() {
    let folder = Folder::new();
    writer().history(folder.path("a.tif"), &history()).unwrap();
    let read = Reader::new().grown_history(folder.path("a.tif")).unwrap().unwrap();
    assert!(read.maps().eq(history().maps()));
}
