use urban_io::geo::LineString;
use urban_io::{Features, Highways, VectorReader};

use crate::{Folder, assert_fails, writer};

type Fields<'a> = &'a [(&'a str, &'a [&'a str])];

/// Reads lines with these fields, each as far east as its number.
fn read(fields: Fields<'_>, highways: Highways) -> urban_io::Result<Features<LineString>> {
    let line = |x| LineString::from(vec![(x as f64, 0.0), (x as f64, 100.0)]);
    let mut lines = Features::new((0..fields[0].1.len()).map(line), None);
    for (name, values) in fields {
        lines = lines.with_field(name, values.iter().map(|&it| (!it.is_empty()).then_some(it)))?;
    }
    let folder = Folder::new();
    writer().features(folder.path("a.geojson"), &lines)?;
    VectorReader::new().with_highways(highways).streets(folder.path("a.geojson"))
}

/// The numbers of the lines that are kept. No classes stand for the default.
fn kept(fields: Fields<'_>, classes: &[&str]) -> Vec<usize> {
    let filter =
        if classes.is_empty() { Highways::Streets } else { Highways::only(classes.to_vec()) };
    read(fields, filter).unwrap().geometries().iter().map(|line| line[0].x as usize).collect()
}

#[test]
fn geofabrik_has_its_classes_in_fclass() {
    let roads: Fields<'_> =
        &[("fclass", &["residential", "unknown", "footway", "track_grade2", "footway"])];
    assert_eq!([kept(roads, &[]), kept(roads, &["track"])], [vec![0, 1], vec![3]]);
    let note = "classes were read from the field fclass; lines left out: 2 footway, 1 track_grade2";
    assert_eq!(read(roads, Highways::Streets).unwrap().notes(), [note]);
    let misspelt = read(roads, Highways::only(["footway", "trak"])).unwrap();
    assert_eq!(misspelt.notes()[1], "no line has the class trak");
    assert_fails(read(&[("fclass", &["rail", "tram"])], Highways::Streets), "rail, tram");
}

#[test]
fn overture_has_roads_among_rails_and_ferries() {
    let segments: Fields<'_> = &[
        ("subtype", &["road", "road", "road", "rail", "rail", "water"]),
        ("class", &["secondary", "unknown", "footway", "unknown", "tram", ""]),
    ];
    assert_eq!(kept(segments, &[]), [0, 1]);
    assert_eq!(kept(segments, &["secondary", "rail"]), [0, 3, 4]);
    assert_eq!(kept(segments, &["tram"]), [4]);
    assert_eq!(kept(&[("class", &["primary", "steps"])], &[]), [0]);
}

#[test]
fn tiger_has_codes() {
    let edges: Fields<'_> =
        &[("MTFCC", &["S1100", "S1200", "S1400", "S1630", "S1710", "S1780", "R1011", "P0001"])];
    assert_eq!(kept(edges, &[]), [0, 1, 2, 3]);
    assert_eq!(kept(edges, &["secondary", "footway", "R1011"]), [1, 4, 6]);
}

#[test]
fn a_list_is_a_street_if_all_its_classes_are() {
    let lists = [
        "['residential', 'tertiary']",
        r#"["road","primary"]"#,
        "(2:road,trunk)",
        "primary;trunk",
        "['path', 'steps']",
        "['residential', 'steps']",
        "path;residential",
        "[]",
    ];
    assert_eq!(kept(&[("highway", &lists)], &[]), [0, 1, 2, 3]);
    assert_eq!(kept(&[("highway", &lists)], &["steps"]), [4, 5]);
}

#[test]
fn the_classes_of_an_agency_filter_only_when_they_are_named() {
    for field in ["class", "FCLASS"] {
        let roads: Fields<'_> = &[(field, &["Primary", "Secondary", "Local"])];
        assert_eq!([kept(roads, &[]), kept(roads, &["local"])], [vec![0, 1, 2], vec![2]]);
    }
}
