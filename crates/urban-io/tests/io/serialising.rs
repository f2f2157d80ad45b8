use std::fmt::Debug;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use urban_core::{Colour, Grid};
use urban_io::geo::{Geometry, GeometryCollection, LineString, MultiLineString, MultiPolygon, wkt};
use urban_io::{
    Classes, Features, Format, Highways, Legend, RasterInfo, Reader, Resampling, Value,
    VectorReader, read_table,
};

use crate::{Folder, UTM, frame, numbered, samples};

fn copy<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

#[track_caller]
fn comes_back<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) {
    assert_eq!(copy(&value), value);
}

#[track_caller]
fn is_refused<T: DeserializeOwned + Debug>(json: serde_json::Value, cause: &str) {
    let message = serde_json::from_value::<T>(json).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn values_and_results_come_back() {
    let folder = Folder::new();
    let path = folder.file("a.geojson", samples::GEOJSON);
    comes_back(VectorReader::new().features(&path).unwrap());
    comes_back(VectorReader::new().streets(&path).unwrap());
    comes_back(VectorReader::new().info(&path).unwrap());
    comes_back(
        Reader::new().info(folder.layer("a.tif", &numbered(frame(3, UTM, "32618")))).unwrap(),
    );
    comes_back(read_table(folder.file("a.csv", "a,b\nx,1\ny,2\n")).unwrap());
    comes_back(
        Legend::new().with_class(7, "forest", Colour::new(1, 2, 3)).with_class(0, "sea", None),
    );
    comes_back(["-3--1,4".parse().unwrap(), Classes::from([])]);
    comes_back((Highways::only(["trunk"]), Highways::All, Resampling::Bilinear, Format::OsmPbf));
    comes_back([Value::Null, true.into(), 2.into(), 2.0.into(), "2".into()]);
}

#[test]
fn nan_stays_the_mark_of_nodata() {
    let layer = Grid::from_fn(frame(2, UTM, "32618"), |cell| cell.col as f64 + 0.5);
    let info = Reader::new().info(Folder::new().layer("a.tif", &layer.masked(|&it| it > 1.0)));
    assert!(copy::<RasterInfo>(&info.unwrap()).nodata.unwrap().is_nan());
}

#[test]
fn what_no_constructor_would_give_is_refused() {
    let lines = |fields| json!({"geometries": [[], []], "fields": fields});
    let field = |features, values| json!({"name": "a", "features": features, "values": values});
    let faults = [
        (vec![field(vec![0, 2], vec![1, 1])], "below 2"),
        (vec![field(vec![1, 1], vec![1, 1])], "rising order"),
        (vec![field(vec![0, 1], vec![1])], "as many values"),
        (vec![field(vec![0], vec![1]); 2], "twice"),
    ];
    for (fields, cause) in faults {
        is_refused::<Features<LineString>>(lines(fields), cause);
    }
    is_refused::<Features>(json!({"geometries": [], "csr": null}), "csr");
    is_refused::<Classes>(json!("4-2"), "4-2");
    is_refused::<Legend>(json!({"256": {"name": "a", "colour": "#000000"}}), "256");
    is_refused::<Legend>(json!({"1": {"name": "a", "colour": "green"}}), "green");
    let infinity = serde::de::value::F64Deserializer::<serde::de::value::Error>::new(f64::INFINITY);
    assert!(<Value as serde::Deserialize>::deserialize(infinity).is_err());
}

#[test]
fn features_convert_to_and_from_collections() {
    let lines = wkt!(MULTILINESTRING((0. 0., 8. 0.), (4. 0., 4. 3.)));
    let features = Features::from(lines.clone());
    assert_eq!((features.geometries(), features.crs()), (&lines.0[..], None));
    assert_eq!(MultiLineString::from(features), lines);
    let mixed = GeometryCollection(vec![Geometry::from(lines), wkt!(POINT(1. 2.)).into()]);
    assert_eq!(GeometryCollection::from(Features::from(mixed.clone())), mixed);
    let pair = wkt!(MULTIPOLYGON(((0. 0., 1. 0., 1. 1., 0. 0.)), ((2. 0., 3. 0., 3. 1., 2. 0.))));
    let all = MultiPolygon::from(Features::new([pair.clone(), pair.clone()], None));
    assert_eq!(all.0, [&pair.0[..], &pair.0[..]].concat());
}
