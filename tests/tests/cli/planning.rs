//! A planner's questions: in which ward, by when, and what if.

use serde_json::{Value, json};
use urban_growth::io::geo::Rect;
use urban_growth::prelude::*;
use urban_tests::Sandbox;

use crate::forecasting::{SIDE, THREE, TWO, new_cells, text, with_record};
use crate::{utm, write};

const QUICK: &str = "--model multi-factor --runs 2 --samples 1";

fn layer(sandbox: &Sandbox, name: &str, value: impl FnMut(Cell) -> f64) {
    write(sandbox, name, utm(SIDE, 100.0), value);
}

fn forecast(sandbox: &Sandbox, flags: &str) -> Value {
    sandbox.json(&format!("forecast {TWO} {QUICK} {flags}"))
}

fn notes(report: &Value) -> String {
    report["notes"].to_string()
}

#[test]
fn each_zone_gets_its_demand_and_its_name_stays_text() {
    let (sandbox, frame) = (with_record(), utm(SIDE, 100.0));
    let strip = |from: f64, to: f64| {
        let [one, other] =
            [(from, 0.0), (to, 48.0)].map(|(col, row)| frame.transform().position(col, row));
        Rect::new((one.x, one.y), (other.x, other.y)).to_polygon()
    };
    let wards = Features::new(
        [strip(0.0, 24.0), strip(24.0, 40.0), strip(40.0, 44.0)],
        frame.crs().cloned(),
    );
    let wards = wards.with_field("name", ["<b>,west", "=1+1", "idle"]).unwrap();
    Writer::new(Provenance::new("test")).features(sandbox.path("wards.geojson"), &wards).unwrap();

    let report = forecast(&sandbox, "--zones wards.geojson --add <b>,west=15,=1+1=90 --out out");
    for name in ["out/predicted.tif", "out/textured.tif", "out/sample-1.tif"] {
        let new = new_cells(&sandbox, name);
        assert_eq!((new.len(), new.iter().filter(|cell| cell.col < 24).count()), (105, 15));
        assert!(new.iter().all(|cell| cell.col < 40));
    }
    assert_eq!(
        (&report["zones"][0]["zone"], &report["zones"][0]["predicted"]),
        (&json!("<b>,west"), &json!(15))
    );
    assert!(notes(&report).contains("given no demand: idle"), "{report}");
    assert!(text(&sandbox, "out/report.html").contains("<td>&lt;b&gt;,west</td>"));
    let table = text(&sandbox, "out/zones.csv");
    assert!(table.contains("\"<b>,west\"") && !table.contains("\n=1+1"), "{table}");

    // Zones without demands only sum the forecast up.
    let summed = forecast(&sandbox, "--zones wards.geojson --add 50 --out summed");
    forecast(&sandbox, "--add 50 --out plain");
    assert_eq!(
        new_cells(&sandbox, "summed/predicted.tif"),
        new_cells(&sandbox, "plain/predicted.tif")
    );
    assert_eq!(summed["zones"].as_array().unwrap().len(), 3);

    let line = format!("forecast {TWO} {QUICK}");
    sandbox.fails(
        &format!("{line} --zones wards.geojson --add idle=900"),
        1,
        "zone idle is 900, but only",
    );
    sandbox.fails(&format!("{line} --zones wards.geojson --add port=9"), 1, "no zone port");
    sandbox.fails(&format!("{line} --add idle=9"), 1, "--zones");
    sandbox.fails(&format!("{line} --zones wards.geojson --add idle=9,idle=2"), 2, "comes twice");
    sandbox.fails(
        &format!("{line} --zones wards.geojson --add idle=-9"),
        2,
        "expected a whole number",
    );
}

#[test]
fn a_plan_is_shown_against_the_forecast_without_it() {
    let sandbox = with_record();
    layer(&sandbox, "plan.tif", |cell| match cell {
        Cell { row: 0, .. } => f64::NAN,
        Cell { row: ..20, .. } => 0.0,
        _ => 0.5,
    });
    let report = forecast(&sandbox, "--add 100 --future-weight plan.tif --out plan");
    forecast(&sandbox, "--add 100 --out free");
    assert!(notes(&report).contains("in 48 cells of the study area, whose weight is taken as 1"));
    assert!(new_cells(&sandbox, "plan/predicted.tif").iter().all(|it| !(1..20).contains(&it.row)));
    let [planned, free, change] =
        ["plan/probability.tif", "free/probability.tif", "plan/change.tif"]
            .map(|name| read_raster(sandbox.path(name)).unwrap().into_values());
    assert!(
        change.iter().any(|&it| it < -0.1)
            && (planned - free - change).iter().all(|it| it.abs() < 1e-6)
    );
    assert!(text(&sandbox, "plan/report.html").contains("What the plan changes"));
    assert!(!text(&sandbox, "free/report.html").contains("What the plan changes"));

    // A plan that changes nothing shows nothing, over several steps and with more samples than runs.
    layer(&sandbox, "ones.tif", |_| 1.0);
    sandbox.run(&format!(
        "forecast {TWO} --model density --runs 2 --add 450 --future-weight ones.tif --out same"
    ));
    let change = read_raster(sandbox.path("same/change.tif")).unwrap();
    assert!(change.iter().flatten().all(|it| it.abs() < 1e-4));
    assert!(notes(&forecast(&sandbox, "--add 9 --out plan")).contains("left from an earlier run"));

    layer(&sandbox, "negative.tif", |cell| cell.col as f64 - 2.0);
    sandbox.fails(
        &format!("forecast {TWO} --add 9 --future-weight negative.tif"),
        1,
        "negative.tif: it holds -2",
    );
    layer(&sandbox, "none.tif", |_| 0.0);
    sandbox.fails(
        &format!("forecast {TWO} --add 9 --future-weight none.tif"),
        1,
        "only 0 are vacant",
    );
}

#[test]
fn each_new_cell_gets_a_year() {
    let sandbox = with_record();
    let built_by = |flags: &str, years: &[f64]| {
        forecast(&sandbox, &format!("{flags} --out out"));
        let found = read_raster(sandbox.path("out/year.tif")).unwrap();
        let count =
            |&year: &f64| found.iter().flatten().filter(|it| (1.0..=year).contains(*it)).count();
        Vec::from_iter(years.iter().map(count))
    };
    // The town has 201 cells in 1990, and gains 15 a year.
    assert_eq!(
        built_by("--to 2020", &[1990.0, 2000.0, 2004.0, 2020.0, 9999.0]),
        [201, 351, 411, 651, 651]
    );
    assert!(text(&sandbox, "out/report.html").contains("data:image/gif"));
    assert_eq!(built_by("--add 40 --to 2004", &[2001.0, 2004.0]), [361, 391]);
    assert_eq!(built_by("--add 40", &[2002.0, 2003.0]), [381, 391]);
    let report = sandbox.json("forecast --map 2000=2000.tif --fitted out/model.toml --add 40");
    assert!(notes(&report).contains("no year of building"));
}

#[test]
fn codes_given_as_a_number_are_named() {
    let sandbox = with_record();
    layer(&sandbox, "soil.tif", |it| {
        (Seed::new(1).child(it.row / 6 * 8 + it.col / 6).number() % 5) as f64
    });
    let fit = |flags: &str| sandbox.json(&format!("fit {TWO} --model multi-factor {flags}"));
    assert!(notes(&fit("--driver soil.tif")).contains("looks like codes"));
    let categorical = fit("--categorical-driver soil.tif --driver slope.tif");
    assert!(!notes(&categorical).contains("codes"));
    assert_eq!(
        categorical["members"][0]["responses"][0]["values"],
        json!([0.0, 1.0, 2.0, 3.0, 4.0])
    );

    layer(&sandbox, "recoded.tif", |cell| (100 + cell.col / 10) as f64);
    fit("--categorical-driver soil.tif --out model.toml");
    let stored = "forecast --map 2000=2000.tif --fitted model.toml --add 9";
    let doubts = |file| notes(&sandbox.json(&format!("{stored} --categorical-driver soil={file}")));
    assert!(doubts("recoded.tif").contains("codes that the fit gave no effect"));
    assert!(!doubts("soil.tif").contains("codes"));
    sandbox.fails(&format!("{stored} --driver soil.tif"), 1, "soil (categorical)");
    layer(&sandbox, "flat.tif", |_| 4.0);
    assert!(notes(&fit("--categorical-driver flat.tif")).contains("is constant"));
    layer(&sandbox, "real.tif", |cell| cell.col as f64 / 7.0);
    sandbox.fails(&format!("fit {TWO} --categorical-driver real.tif"), 1, "real.tif");
}

#[test]
fn a_stored_fit_notices_a_driver_in_another_unit() {
    let sandbox = with_record();
    sandbox.run(&format!(
        "fit {TWO} --model multi-factor,landscape --driver slope.tif --out model.toml"
    ));
    for (factor, is_doubted) in [(1.0, false), (1000.0, true), (0.3048, true)] {
        layer(&sandbox, "other.tif", |cell| factor * cell.col as f64);
        let report = sandbox.json(
            "forecast --map 2000=2000.tif --fitted model.toml --driver slope=other.tif --add 9",
        );
        assert_eq!(notes(&report).contains("another unit"), is_doubted, "{report}");
    }
    layer(&sandbox, "other.tif", |cell| 1000.0 * cell.col as f64);
    assert!(
        notes(&forecast(&sandbox, "--driver slope.tif --future-driver slope=other.tif --add 9"))
            .contains("another unit")
    );
}

#[test]
fn a_hindcast_does_not_score_growth_on_excluded_land() {
    let sandbox = with_record();
    let report = sandbox.json(&format!("hindcast {THREE} {QUICK} --exclude west.tif --out out"));
    let [before, after] = ["2000.tif", "2010.tif"].map(|it| read_built(sandbox.path(it)).unwrap());
    let gained = after.cells(Land::Built).filter(|&cell| before.get(cell) != Land::Built);
    let (barred, open): (Vec<_>, Vec<_>) = gained.partition(|cell| cell.col < SIDE / 2);
    let hits = new_cells(&sandbox, "out/predicted.tif").into_iter().filter(|it| open.contains(it));
    let hits = hits.count() as f64;
    assert!(hits > 0.0 && !barred.is_empty());
    assert_eq!(report["figure_of_merit"], hits / (2.0 * open.len() as f64 - hits));
    assert!(notes(&report).contains(&format!("{} cells on excluded land", barred.len())));
}

#[test]
fn a_dated_driver_serves_its_own_years() {
    let sandbox = with_record();
    layer(&sandbox, "turned.tif", |cell| (SIDE - 1 - cell.col) as f64);
    let chances = |flags: &str| {
        let report = forecast(&sandbox, &format!("--to 2010 --out out {flags}"));
        let chances = read_raster(sandbox.path("out/probability.tif")).unwrap();
        std::fs::remove_dir_all(sandbox.path("out")).unwrap();
        (notes(&report), chances)
    };
    let (plain, changed) = (
        chances("--driver slope.tif"),
        chances("--driver slope.tif --future-driver slope=turned.tif"),
    );
    assert_ne!(plain.1, changed.1);
    assert_eq!(chances("--driver slope@1990=slope.tif --driver slope@2000=turned.tif"), changed);
    let late = chances("--driver slope.tif --driver slope@2010=turned.tif");
    assert!(late.1 == plain.1 && late.0.contains("layer of 2010"), "{}", late.0);
    let only = chances("--driver slope@1995=slope.tif");
    assert!(only.1 == plain.1 && only.0.contains("starts in 1995, after the record does in 1990"));
    sandbox.fails(
        &format!("fit {TWO} --driver a@1990=slope.tif --driver a@1990=turned.tif"),
        1,
        "two drivers are named",
    );
}

#[test]
fn the_report_gives_no_value_that_the_record_cannot_identify() {
    let sandbox = with_record();
    let report = sandbox.json(&format!(
        "forecast {TWO} --model harmonious,gravitation,multi-factor --add 9 --out out"
    ));
    let is_identified = |member: usize| {
        let parameters = report["members"][member]["parameters"].as_array().unwrap().iter();
        Vec::from_iter(parameters.map(|it| it["is_identified"].as_bool().unwrap()))
    };
    // The town was grown by nearness alone, and the harmonious range and time stand in for each other.
    assert_eq!(is_identified(0), [false, false]);
    assert!(is_identified(1)[0] && is_identified(1).contains(&false));
    assert_eq!(is_identified(2), [true]);
    let page = text(&sandbox, "out/report.html");
    assert!(
        page.contains("harmonious: time</td><td>not identified")
            && page.contains("no clear effect")
    );
}
