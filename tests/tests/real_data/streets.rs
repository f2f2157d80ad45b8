//! Seven places against the values of networkx, osmnx, shapely, libosmium and rasterio.

use serde_json::Value;
use urban_growth::Transform;
use urban_growth::prelude::*;
use urban_growth::streets::geo::Area;
use urban_tests::{data, sandbox};

const STREETS: [&str; 7] = [
    "apalachicola/apalachicola.geojson",
    "bubenec/bubenec.gpkg",
    "liege/liege.gpkg",
    "lyon-presquile/Roads.shp",
    "monaco/monaco.osm.pbf",
    "rouen/roads.shp",
    "rouen-centre/rouen.osm",
];

const BUILDINGS: [&str; 5] = [
    "bubenec/bubenec.gpkg",
    "lyon-presquile/Buildings.shp",
    "lyon-presquile/mapinfo/Buildings.mif",
    "monaco/monaco.osm.pbf",
    "rouen-centre/rouen.osm",
];

#[derive(Clone, Copy)]
enum Tolerance {
    Share(f64),
    Difference(f64),
}

/// Each figure, its place in the reference, and how far the two may differ. The reference takes
/// each bearing on a sphere, and its largest component is the one with most vertices.
const FIGURES: [(&str, &str, Tolerance); 9] = [
    ("anisotropy", "/anisotropy", Tolerance::Difference(0.01)),
    ("histogram_anisotropy", "/histogram_anisotropy", Tolerance::Difference(0.01)),
    ("length_m", "/length_m", Tolerance::Share(0.002)),
    ("organic_ratio", "/organic_ratio", Tolerance::Difference(0.005)),
    ("meshedness", "/largest_component/meshedness_m4", Tolerance::Difference(0.005)),
    ("orientation_entropy", "/orientation_entropy_by_length", Tolerance::Difference(0.02)),
    ("streets", "/largest_component/courtat/streets", Tolerance::Share(0.01)),
    (
        "topological_radius",
        "/largest_component/courtat/topological_radius",
        Tolerance::Difference(1.0),
    ),
    (
        "topological_diameter",
        "/largest_component/courtat/topological_diameter",
        Tolerance::Difference(1.0),
    ),
];

fn reference(file: &str) -> Value {
    let place = file.split('/').next().unwrap();
    let text = std::fs::read(data(&format!("streets/{place}/reference.json"))).unwrap();
    serde_json::from_slice(&text).unwrap()
}

fn measure(file: &str, crossings: &str) -> Value {
    let sandbox = sandbox!();
    let (folder, name) = file.rsplit_once('/').unwrap();
    let stem = name.split('.').next().unwrap();
    for entry in data(&format!("streets/{folder}")).read_dir().unwrap() {
        let companion = entry.unwrap().file_name().into_string().unwrap();
        if companion.starts_with(stem) {
            sandbox.copy_data(&format!("streets/{folder}/{companion}"));
        }
    }
    sandbox.json(&format!("streets measure {name} --crossings {crossings}"))
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn seven_networks_agree_with_the_reference() {
    let mut misses = Vec::new();
    let mut worst = FIGURES.map(|_| (0.0, String::new()));
    for file in STREETS {
        let reference = reference(file);
        for (crossings, graph) in [("keep", "shared_vertices"), ("node", "planar")] {
            let found = measure(file, crossings);
            assert_eq!(found["crs"], reference["crs"], "{file}");
            for ((key, pointer, tolerance), worst) in FIGURES.into_iter().zip(&mut worst) {
                let ours = found[key].as_f64().unwrap();
                let theirs = reference[graph].pointer(pointer).unwrap().as_f64().unwrap();
                let (deviation, allowed) = match tolerance {
                    Tolerance::Share(allowed) => ((ours / theirs - 1.0).abs(), allowed),
                    Tolerance::Difference(allowed) => ((ours - theirs).abs(), allowed),
                };
                let case = format!("{key} of {file}, {crossings}: {ours} against {theirs}");
                misses.extend((deviation > allowed).then(|| case.clone()));
                if deviation >= worst.0 {
                    *worst = (deviation, case);
                }
            }
        }
    }
    worst.iter().for_each(|(deviation, case)| println!("worst {deviation:.1e}, {case}"));
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn lyon_is_the_same_from_shapefile_and_mif() {
    for crossings in ["keep", "node"] {
        let [shapefile, mif] = ["Roads.shp", "mapinfo/Roads.mif"]
            .map(|file| measure(&format!("lyon-presquile/{file}"), crossings));
        for (key, ..) in FIGURES {
            let ratio = shapefile[key].as_f64().unwrap() / mif[key].as_f64().unwrap();
            assert!((ratio - 1.0).abs() < 1e-9, "{key}, {crossings}");
        }
    }
    let [shapefile, mif] = ["Buildings.shp", "mapinfo/Buildings.mif"]
        .map(|file| read_buildings(data(&format!("streets/lyon-presquile/{file}"))).unwrap());
    assert_eq!(mif.value(0, "name").unwrap().text(), Some("Clocher de la Charité"));
    assert!((0..mif.len()).all(|row| shapefile.value(row, "name") == mif.value(row, "name")));
}

#[test]
#[ignore = "needs URBAN_DATA"]
fn buildings_have_the_counts_areas_and_cells_of_the_reference() {
    for file in BUILDINGS {
        let expected = &reference(file)["buildings"];
        let number = |pointer: &str| expected.pointer(pointer).unwrap().as_f64().unwrap();
        let buildings = read_buildings(data(&format!("streets/{file}"))).unwrap();
        let polygons = || buildings.geometries().iter().flatten();
        let area: f64 = polygons().map(Area::unsigned_area).sum();
        let corner = Position::new(number("/window/xmin"), number("/window/ymin") + 500.0);
        let transform = Transform::north_up(corner, 10.0, 10.0).unwrap();
        let window = Frame::new(Shape::square(50).unwrap(), transform, buildings.crs().cloned());
        let built = Rasteriser::of_polygons(&buildings).mask(window).unwrap();
        let cells = built.values().iter().filter(|&&built| built).count() as f64;
        let (area_error, cell_error) =
            (area / number("/area_sum_m2") - 1.0, cells - number("/window/built_cells"));
        println!("{file}: area off by {area_error:.1e}, cells by {cell_error}");
        assert_eq!(expected["count"], buildings.len(), "{file}");
        assert_eq!(expected["polygons"], polygons().count(), "{file}");
        assert!(area_error.abs() < 1e-6 && cell_error.abs() <= 2.0, "{file}");
    }
}
