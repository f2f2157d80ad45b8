//! What other programs leave beside an output.

use urban_io::geo::wkt;
use urban_io::{Content, Features, read_raster, read_streets};

use crate::{Folder, UTM, assert_fails, frame, numbered, writer};

#[test]
fn a_rasters_stale_companions_go_and_its_neighbours_stay() {
    for name in ["a.tif", "a.asc", "a.png"] {
        let (folder, layer) = (Folder::new(), numbered(frame(4, UTM, "32618")));
        folder.layer(name, &layer);
        let stale =
            ["aux.xml", "ovr", "OVR.AUX.XML", "msk", "vat.dbf"].map(|it| format!("{name}.{it}"));
        let others = ["a.jgw", "a.dbf", "a.aux", "b.tif.ovr"];
        stale.iter().map(String::as_str).chain(others).for_each(|it| drop(folder.file(it, "old")));
        folder.layer(name, &layer);
        let is_old = |it: &str| std::fs::read(folder.path(it)).is_ok_and(|bytes| bytes == b"old");
        assert!(!stale.iter().any(|it| is_old(it)) && others.into_iter().all(is_old), "{name}");
    }
}

#[test]
fn an_old_world_file_and_old_pyramids_do_not_outlive_their_raster() {
    let (folder, layer) = (Folder::new(), numbered(frame(4, UTM, "32618")));
    let stale = [
        folder.file("a.tfw", "old"),
        folder.file("a.aux", "\0a.tif\0"),
        folder.file("a.rrd", "old"),
    ];
    assert_eq!(read_raster(folder.layer("a.tif", &layer)).unwrap(), layer);
    assert!(!stale.iter().any(|path| path.exists()));
}

#[test]
fn a_geopackage_is_not_overwritten_beside_a_log() {
    let (folder, lane) = (Folder::new(), Features::new([wkt!(LINESTRING(0. 0., 40. 30.))], None));
    let path = folder.path("a.gpkg");
    // With no database, a log belongs to nothing, and would only damage the new one.
    let orphan = folder.file("a.gpkg-wal", "old");
    writer().features(&path, &lane).unwrap();
    assert!(!orphan.exists());

    let before = std::fs::read(&path).unwrap();
    for name in ["a.gpkg-wal", "a.gpkg-journal", "a.gpkg-shm"] {
        let log = folder.file(name, "changes");
        assert_fails(writer().check(&path, Content::Features), name);
        assert_fails(writer().features(&path, &lane), "in use");
        assert_eq!((std::fs::read(&path).unwrap(), log.exists()), (before.clone(), true));
        folder.file(name, "");
    }
    writer().features(&path, &lane).unwrap();
    assert_eq!(read_streets(&path).unwrap().len(), 1);
}
