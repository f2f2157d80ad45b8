use std::path::PathBuf;

use rusqlite::Connection;
use urban_io::geo::wkt;
use urban_io::{Features, read_streets};

use crate::{Folder, assert_fails, writer};

/// A GeoPackage whose layer `streets` has three lines.
pub(crate) fn streets(folder: &Folder) -> PathBuf {
    let lines = Features::new(vec![wkt!(LINESTRING(0. 0., 90. 90.)); 3], None);
    writer().features(folder.path("streets.gpkg"), &lines).unwrap();
    folder.path("streets.gpkg")
}

/// The same, with `query` as the layer, and its former table as `plain`.
pub(crate) fn view(folder: &Folder, query: &str) -> PathBuf {
    let path = streets(folder);
    let statements = format!("ALTER TABLE streets RENAME TO plain; CREATE VIEW streets AS {query}");
    Connection::open(&path).unwrap().execute_batch(&statements).unwrap();
    path
}

#[test]
fn edits_in_the_log_count_and_reading_leaves_no_file() {
    let (open, copy) = (Folder::new(), Folder::new());
    let path = streets(&open);
    let editor = Connection::open(&path).unwrap();
    editor.execute_batch("PRAGMA journal_mode = WAL; DELETE FROM streets WHERE rowid = 3").unwrap();
    assert_eq!(read_streets(&path).unwrap().len(), 2);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&path, open.path("link.gpkg")).unwrap();
        assert_eq!(read_streets(open.path("link.gpkg")).unwrap().len(), 2);
    }
    let path = copy.file("a.gpkg", std::fs::read(&path).unwrap());
    assert_eq!(read_streets(&path).unwrap().len(), 3);
    copy.file("a.gpkg-wal", std::fs::read(open.path("streets.gpkg-wal")).unwrap());
    assert_eq!(read_streets(&path).unwrap().len(), 2);
    assert_eq!(std::fs::read_dir(copy.path("")).unwrap().count(), 2);
}

#[test]
fn an_edit_that_was_never_finished_does_not_count() {
    let (open, copy) = (Folder::new(), Folder::new());
    let editor = Connection::open(streets(&open)).unwrap();
    editor.execute_batch("BEGIN; DELETE FROM streets WHERE rowid = 3").unwrap();
    editor.cache_flush().unwrap();
    for name in ["streets.gpkg", "streets.gpkg-journal"] {
        copy.file(name, std::fs::read(open.path(name)).unwrap());
    }
    assert_eq!(read_streets(copy.path("streets.gpkg")).unwrap().len(), 3);
}

#[test]
fn a_view_is_read_unless_it_goes_beyond_a_limit() {
    let read = |query: &str| read_streets(view(&Folder::new(), query));
    assert_eq!(
        read("SELECT a.* FROM plain a JOIN plain b ON a.rowid < b.rowid + 1").unwrap().len(),
        6
    );
    let endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT geom";
    for (rest, limit) in [
        (", zeroblob(90000) FROM n CROSS JOIN plain", " bytes;"),
        (" FROM n CROSS JOIN plain WHERE i < 0", " steps"),
        (", zeroblob(900000000) FROM plain", " bytes in one value"),
    ] {
        let message = read(&format!("{endless}{rest}")).unwrap_err().to_string();
        assert!(message.contains("beyond the limit of") && message.contains(limit), "{message}");
    }
}

#[test]
fn deep_nesting_is_refused_in_every_format() {
    let (folder, depth) = (Folder::new(), 200_000);
    let blob = [b"GP\0\x01\0\0\0\0".to_vec(), b"\x01\x07\0\0\0\x01\0\0\0".repeat(depth)].concat();
    let path = streets(&folder);
    Connection::open(&path).unwrap().execute("UPDATE streets SET geom = ?", [blob]).unwrap();
    assert_fails(read_streets(path), "limit of 16 levels");
    let collections = r#"{"type": "GeometryCollection", "geometries": ["#.repeat(depth);
    assert_fails(read_streets(folder.file("a.json", collections)), "at most 128 deep");
    assert_fails(read_streets(folder.file("a.osm", "<osm>".repeat(depth))), "cut short");
    let line = crate::samples::shp(3, &[&[wkt!(LINESTRING(0. 0., 0. 100.))]]);
    folder.file(
        "a.prj",
        format!("PROJCS[\"x\",{}1{}", "A[\"x\",".repeat(depth), "]".repeat(depth + 1)),
    );
    assert_fails(read_streets(folder.file("a.shp", line)), "a.prj");
}
