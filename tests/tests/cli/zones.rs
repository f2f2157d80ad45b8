use serde_json::{Value, json};
use urban_growth::io::geo::{LineString, Rect};
use urban_growth::prelude::*;
use urban_growth::study::StudyArea;
use urban_tests::Sandbox;

use crate::{town, utm, with_town, write};

/// Strips of the town's grid, each from one column up to another.
fn strips(columns: &[[f64; 2]]) -> Features<urban_growth::io::geo::Polygon> {
    let frame = utm(40, 100.0);
    let corner = |col, row| {
        let Position { x, y } = frame.transform().position(col, row);
        (x, y)
    };
    let strip =
        |&[from, to]: &[f64; 2]| Rect::new(corner(from, 0.0), corner(to, 40.0)).to_polygon();
    Features::new(columns.iter().map(strip), frame.crs().cloned())
}

fn save<G: Clone + Into<urban_growth::io::geo::Geometry>>(
    sandbox: &Sandbox,
    name: &str,
    features: &Features<G>,
) {
    Writer::new(Provenance::new("test")).features(sandbox.path(name), features).unwrap();
}

fn column(report: &Value, key: &str) -> Value {
    report["zones"].as_array().unwrap().iter().map(|zone| zone[key].clone()).collect()
}

#[track_caller]
fn assert_told(report: &Value, words: &str) {
    assert!(report["notes"].to_string().contains(words), "{}", report["notes"]);
}

#[test]
fn each_code_of_a_raster_is_measured_by_itself() {
    let sandbox = with_town();
    write(&sandbox, "wards.tif", utm(40, 100.0), |cell| match cell.col {
        0..10 => 0.0,
        10..19 | 21..30 => 4_000_000_001.0,
        19..21 => 12.0,
        _ => f64::NAN,
    });
    let report = sandbox.json("measure town.tif --zones wards.tif");
    assert_eq!(column(&report, "zone"), json!([0, 12, 4_000_000_001_u32]));
    assert_eq!(column(&report, "built_cells"), json!([0, 20, 80]));
    assert_eq!(column(&report, "density"), json!([0.0, 20.0 / 78.0, 80.0 / 702.0]));
    assert_eq!(column(&report, "components"), json!([0, 1, 2]));
    assert_told(&report, "0 is read as the code of a zone");
    assert_told(&report, "390 of the study area's 1560 cells");

    write(&sandbox, "shares.tif", utm(40, 100.0), |cell| cell.col as f64 / 2.0);
    sandbox.fails("measure town.tif --zones shares.tif", 1, "0.5, but codes are whole");
    sandbox.fails("measure town.tif --zones wards.tif --zone-field id", 1, "no field `id`");
    sandbox.fails("measure town.tif --csv wards.csv", 2, "--zones");
}

#[test]
fn polygons_that_overlap_or_hold_no_cell_are_noted_and_their_names_stay_text() {
    let sandbox = with_town();
    let wards = strips(&[[0.0, 22.0], [20.0, 30.0], [30.1, 30.2], [31.0, 35.0], [35.0, 40.0]]);
    let names = [Some("=1+1"), Some("a,\"b\""), Some("007"), None, Some("=1+1")];
    save(&sandbox, "wards.gpkg", &wards.with_field("name", names).unwrap());
    let report = sandbox.json("measure town.tif --zones wards.gpkg --csv wards.csv");
    assert_eq!(column(&report, "zone"), json!(["007", "=1+1", "a,\"b\""]));
    assert_eq!(column(&report, "cells"), json!([0, 25 * 39, 10 * 39]));
    for words in ["overlap on 80 cells", "no cell of the study area: 007", "1 of its 5 polygons"] {
        assert_told(&report, words);
    }
    let table = String::from_utf8(sandbox.read("wards.csv")).unwrap();
    let starts = [
        "zone,cells,built_cells,",
        "\"'007\",0,0,0,NA,",
        "\"'=1+1\",975,50,",
        "\"a,\"\"b\"\"\",390,50,",
    ];
    assert_eq!(table.lines().count(), 1 + starts.len());
    assert!(table.lines().skip(1).zip(starts).all(|(line, it)| line.starts_with(it)), "{table}");
}

#[test]
fn the_field_of_the_zones_is_the_obvious_one_or_is_asked_for() {
    let sandbox = with_town();
    let zones = |flags: &str| column(&sandbox.json(&format!("measure town.tif {flags}")), "zone");
    let halves = strips(&[[0.0, 20.0], [20.0, 40.0]]);
    save(&sandbox, "bare.geojson", &halves);
    assert_eq!(zones("--zones bare.geojson"), json!([1, 2]));
    let coded = halves.with_field("area", [7.8, 7.9]).unwrap().with_field("town", ["A", "A"]);
    let coded = coded.unwrap().with_field("code", [31.0, 30.0]).unwrap();
    save(&sandbox, "coded.gpkg", &coded);
    assert_eq!(zones("--zones coded.gpkg"), json!([30, 31]));
    save(&sandbox, "named.gpkg", &coded.with_field("name", ["West", "East"]).unwrap());
    let line = "measure town.tif --zones named.gpkg";
    assert!(sandbox.fails(line, 1, "area, town, code, name").contains("--zone-field"));
    assert_eq!(zones("--zones named.gpkg --zone-field TOWN"), json!(["A"]));
    sandbox.fails(&format!("{line} --zone-field ward"), 1, "ward");
    save(&sandbox, "far.gpkg", &strips(&[[50.0, 60.0]]));
    sandbox.fails("measure town.tif --zones far.gpkg", 1, "none of its zones covers");
}

#[test]
fn compare_gives_the_kappas_and_scores_each_zone() {
    let sandbox = with_town();
    for (name, columns) in [("real.tif", [1, 30]), ("model.tif", [1, 31])] {
        let added = move |cell: Cell| f64::from(cell.row == 30 && columns.contains(&cell.col));
        write(&sandbox, name, utm(40, 100.0), |cell| town(cell) + added(cell));
    }
    let line = "compare real.tif model.tif --start town.tif --zones park.tif --csv scores.csv";
    let report = sandbox.json(line);
    assert_eq!(column(&report, "figure_of_merit"), json!([0.0, 1.0]));
    // Two cells are wrong, where chance would get 2 b (n − b) / n wrong.
    for (key, built, cells) in [("kappa", 102.0, 1560.0), ("kappa_simulation", 2.0, 1460.0)] {
        let right = 1.0 - cells / (built * (cells - built));
        assert!((report[key].as_f64().unwrap() - right).abs() < 1e-12, "{report}");
    }
    let table = String::from_utf8(sandbox.read("scores.csv")).unwrap();
    assert!(table.ends_with("\n1,1,0,0,584,1,0,0,1,1\n"), "{table}");
    assert!(sandbox.json("compare real.tif model.tif")["kappa_simulation"].is_null());
}

#[test]
fn zones_off_the_grid_are_named_with_the_other_layers() {
    let sandbox = with_town();
    write(&sandbox, "wards.tif", utm(20, 200.0), |_| 1.0);
    write(&sandbox, "lake.tif", utm(10, 400.0), |_| 1.0);
    let message =
        sandbox.fails("measure town.tif --zones wards.tif --exclude lake.tif", 1, "align");
    assert!(message.contains("wards.tif against") && message.contains("lake.tif against"));
}

#[test]
fn an_island_does_not_get_the_access_of_the_mainland() {
    let (sandbox, frame) = (with_town(), utm(40, 100.0));
    let street = |ends: [[f64; 2]; 2]| {
        let places = ends.map(|[col, row]| frame.transform().position(col, row));
        LineString::from_iter(places.map(|Position { x, y }| (x, y)))
    };
    let mainland = [[[1.0, 2.0], [9.0, 2.0]], [[9.0, 2.0], [30.0, 2.0]], [[9.0, 2.0], [9.0, 9.0]]];
    let (driveway, island) = ([[4.0, 3.0], [5.0, 3.0]], [[8.0, 35.0], [12.0, 35.0]]);
    let lines = mainland.into_iter().chain([driveway, island]).map(street);
    save(&sandbox, "roads.gpkg", &Features::new(lines, frame.crs().cloned()));
    let report = sandbox.json("streets access roads.gpkg --like town.tif --mean --out access.tif");
    assert_told(&report, "500 m of streets do not connect");
    let seconds = read_raster(sandbox.path("access.tif")).unwrap();
    let (on_driveway, on_island) = (Cell::new(3, 4), Cell::new(35, 10));
    assert!(seconds.get(on_driveway).is_some() && seconds.get(on_island).is_none());

    let mut area = StudyArea::from(read_built(sandbox.path("town.tif")).unwrap());
    let minutes = Driver::accessibility(sandbox.path("roads.gpkg")).layer_on(&mut area).unwrap();
    assert!(minutes.get(on_island) > minutes.get(Cell::new(9, 9)));
    assert!(area.notes().iter().any(|note| note.contains("longest time")));
}
