use std::error::Error as _;

use urban_io::{Error, VectorReader, parse_crs, read_raster};

use crate::Folder;

#[test]
fn an_error_keeps_its_cause_and_is_whole_without_it() {
    let folder = Folder::new();
    let vector =
        |name, bytes: &[u8]| VectorReader::new().features(folder.file(name, bytes)).unwrap_err();
    let json = vector("a.geojson", b"{\"type\": }");
    assert!(json.root().source().unwrap().is::<serde_json::Error>());
    let in_files = [
        json,
        vector("a.osm", b"<osm></way>"),
        read_raster(folder.file("a.tif", b"II*\0\xff\0\0\0")).unwrap_err(),
    ];
    for error in in_files {
        assert!(matches!(error.root(), Error::Malformed { .. }), "{error}");
        let inner = error.source().unwrap();
        assert_eq!(inner.to_string(), error.root().to_string());
        assert!(error.to_string().contains(&inner.source().unwrap().to_string()), "{error}");
    }
    let crs = parse_crs("+proj=unheard_of +datum=WGS84").unwrap_err();
    assert!(crs.to_string().ends_with(&crs.source().unwrap().to_string()), "{crs}");
}
