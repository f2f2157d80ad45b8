use urban_io::geo::{Area, Euclidean, Length};
use urban_io::{VectorReader, read_buildings, read_streets};

use crate::samples::{OSM, pbf};
use crate::{Folder, assert_fails};

#[test]
fn a_way_is_cut_where_a_node_is_missing() {
    let streets = read_streets(Folder::new().file("a.osm", OSM)).unwrap();
    let cleaning = streets.cleaning();
    assert_eq!(
        (streets.len(), cleaning.segments_missing_nodes, cleaning.filtered_lines),
        (2, 2, 1)
    );
    assert_eq!(streets.value(1, "name"), Some(&"Été & Cie".into()));
}

#[test]
fn a_multipolygon_is_assembled_by_geometry_and_broken_areas_are_counted() {
    let folder = Folder::new();
    let path = folder.file("a.osm", OSM);
    let buildings = read_buildings(&path).unwrap();
    assert_eq!((buildings.len(), buildings.cleaning().broken_areas), (1, 2));
    let square = 111.319 * 110.574 * 0.9996_f64.powi(2);
    assert!((buildings.geometries()[0].unsigned_area() / square - 0.875).abs() < 1e-4);
    let layer = VectorReader::new().info(&path).unwrap().layers.remove(0);
    assert_eq!((layer.points, layer.lines, layer.polygons), (1, 2, 2));
}

#[test]
fn rings_that_share_a_side_merge_and_rings_that_share_a_corner_do_not() {
    let node = |id| format!("<node id='{id}' lat='0.00{}' lon='3.00{}'/>", id / 10, id % 10);
    let square = |id: i32| {
        let nodes = [0, 1, 11, 10, 0].map(|step| format!("<nd ref='{}'/>", id + step)).concat();
        format!("<way id='{id}'>{nodes}</way>")
    };
    let ids = [0, 1, 12];
    let members = ids.map(|id| format!("<member type='way' ref='{id}'/>")).concat();
    let tags = "<tag k='type' v='multipolygon'/><tag k='building' v='yes'/>";
    let (nodes, ways) = ((0..30).map(node).collect::<String>(), ids.map(square).concat());
    let text = format!("<osm>{nodes}{ways}<relation id='1'>{members}{tags}</relation></osm>");
    let buildings = read_buildings(Folder::new().file("a.osm", text)).unwrap();
    let corners = buildings.geometries()[0].iter().map(|part| part.exterior().0.len() - 1);
    assert_eq!(corners.collect::<Vec<_>>(), [6, 4]);
}

#[test]
fn pbf_is_read_and_an_incomplete_download_is_not() {
    let folder = Folder::new();
    let streets = read_streets(folder.file("a.pbf", pbf())).unwrap();
    assert_eq!(Euclidean.length(&streets.geometries()[0]).round(), 111.0);
    assert_eq!(streets.value(0, "osm_id"), Some(&7.into()));
    let timed_out = OSM.replace("</osm>", "<remark> runtime error: timed out </remark></osm>");
    assert_fails(read_streets(folder.file("a.osm", timed_out)), "incomplete");
}
