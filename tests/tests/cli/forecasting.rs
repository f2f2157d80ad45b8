use serde_json::{Value, json};
use urban_growth::Proximity;
use urban_growth::io::geo::{LineString, Rect};
use urban_growth::io::read_stored;
use urban_growth::prelude::*;
use urban_tests::{Sandbox, sandbox};

use crate::{utm, write};

pub(crate) const SIDE: usize = 48;
pub(crate) const TWO: &str = "--map 1990=1990.tif --map 2000=2000.tif";
pub(crate) const THREE: &str = "--map 1990=1990.tif --map 2000=2000.tif --map 2010=2010.tif";
const LOTS: &str = "--lots lots.geojson --year-field year --years 1990,2000,2010";

/// The year in which each cell is built, or 0: 201 cells by 1990, then 150 and 120.
fn years() -> Grid<f64> {
    let start = BuiltMap::central_cell(Shape::square(SIDE).unwrap());
    let model = Proximity::new(3.0).unwrap();
    let town = model.grow(&start, Demand::schedule([200, 150, 120]), Seed::new(1)).unwrap();
    town.to_grid().map(|&code| [0.0, 1990.0, 1990.0, 2000.0, 2010.0][code as usize])
}

fn write_date(sandbox: &Sandbox, name: &str, year: f64, change: impl Fn(Cell, bool) -> bool) {
    let years = years();
    let is_built = |cell| (1.0..=year).contains(years.get(cell).unwrap());
    write(sandbox, name, utm(SIDE, 100.0), |cell| change(cell, is_built(cell)).into());
}

/// A folder with one town as dated maps, as years of building and as lots, and two layers.
pub(crate) fn with_record() -> Sandbox {
    let (sandbox, years, frame) = (sandbox!(), years(), utm(SIDE, 100.0));
    for year in [1990, 2000, 2010] {
        write_date(&sandbox, &format!("{year}.tif"), year.into(), |_, is_built| is_built);
    }
    write(&sandbox, "years.tif", frame.clone(), |cell| *years.get(cell).unwrap());
    write(&sandbox, "slope.tif", frame.clone(), |cell| cell.col as f64);
    write(&sandbox, "west.tif", frame.clone(), |cell| (cell.col < SIDE / 2).into());
    let outline = |cell| {
        let Position { x, y } = frame.transform().centre_of(cell);
        Rect::new((x - 50.0, y - 50.0), (x + 50.0, y + 50.0)).to_polygon()
    };
    // Vacant lots have a year of 0 or none, by turns.
    let year = |cell: Cell| years.get(cell).copied().filter(|&it| it > 0.0 || cell.col % 2 == 1);
    let lots = Features::new(frame.shape().cells().map(outline), frame.crs().cloned());
    let lots = lots.with_field("year", frame.shape().cells().map(year)).unwrap();
    let lots = lots.with_field("blank", frame.shape().cells().map(|_| 0)).unwrap();
    Writer::new(Provenance::new("test")).features(sandbox.path("lots.geojson"), &lots).unwrap();
    sandbox
}

pub(crate) fn new_cells(sandbox: &Sandbox, name: &str) -> Vec<Cell> {
    let codes = read_raster(sandbox.path(name)).unwrap();
    codes.shape().cells().filter(|&cell| codes.get(cell) == Some(&2.0)).collect()
}

pub(crate) fn text(sandbox: &Sandbox, name: &str) -> String {
    String::from_utf8(sandbox.read(name)).unwrap()
}

#[test]
fn a_hindcast_scores_the_map_that_it_writes() {
    let sandbox = with_record();
    let report = sandbox.json(&format!("hindcast {THREE} --driver <b>=slope.tif --out out"));
    let merit = report["figure_of_merit"].as_f64().unwrap();
    assert!(merit > 2.0 * report["random_figure_of_merit"].as_f64().unwrap(), "{report}");
    let compared = sandbox.json("compare 2010.tif out/predicted.tif --start 2000.tif");
    assert_eq!(compared["figure_of_merit"], merit);
    for name in ["out/predicted.tif", "out/textured.tif", "out/sample-4.tif"] {
        assert_eq!(new_cells(&sandbox, name).len(), 120);
    }
    let chances = read_raster(sandbox.path("out/probability.tif")).unwrap();
    assert_eq!(chances.frame(), &utm(SIDE, 100.0));
    assert!((chances.iter().flatten().sum::<f64>() - 471.0).abs() < 1.0);
    let page = text(&sandbox, "out/report.html");
    assert_eq!(page.matches("src=\"").count(), page.matches("src=\"data:image/").count());
    assert!(page.contains("multi-factor: &lt;b&gt;") && page.contains(&format!("{merit:.3}")));
}

#[test]
fn the_form_and_order_of_the_dates_do_not_matter() {
    let sandbox = with_record();
    let expected = sandbox.json(&format!("hindcast {THREE}"));
    for dates in [
        "--map 2010=2010.tif --map 1990=1990.tif --map 2000=2000.tif",
        "--year-built years.tif --years 2000,1990,2010",
    ] {
        assert_eq!(sandbox.json(&format!("hindcast {dates}")), expected);
    }
}

#[test]
fn a_bad_record_names_its_cause() {
    let sandbox = with_record();
    write(&sandbox, "coarse.tif", utm(SIDE / 2, 200.0), |_| 1.0);
    for (line, cause) in [
        ("fit --map 1990=2000.tif --map 2000=1990.tif", "out of order"),
        ("fit --map 1990=1990.tif --map 1990=2000.tif", "1990 comes twice"),
        ("fit --map 1990=1990.tif", "at least 2 dates"),
        ("fit --map 1990=1990.tif --map 2000=1990.tif", "no growth"),
        ("fit --map 1990=1990.tif --map 2000=coarse.tif", "urban align coarse.tif"),
        (&format!("hindcast {TWO}"), "at least 3 dates"),
        (&format!("hindcast {TWO} --map 2010=2000.tif"), "no growth in the last period"),
        (&format!("fit {TWO} --driver coarse.tif"), "urban align coarse.tif"),
        (&format!("fit {TWO} --driver slope.tif --driver slope.tif"), "two drivers are named"),
        (&format!("fit {TWO} --driver slope.tif --model density"), "takes drivers"),
        (&format!("forecast {TWO} --to 1999"), "not after the last date"),
        (&format!("forecast {TWO} --add 9000"), "9000"),
        (&format!("forecast {TWO} --add 9 --future-driver slope.tif"), "no driver `slope`"),
        ("fit --lots lots.geojson --year-field age --years 1990,2000", "age"),
        ("fit --lots lots.geojson --year-field blank --years 1990,2000", "no lot has a year"),
    ] {
        sandbox.fails(line, 1, cause);
    }
    for (line, flag) in [
        ("fit", "--map"),
        ("fit --map 1990.tif", "YEAR=FILE"),
        ("fit --year-built years.tif", "--years"),
        (&format!("fit {TWO} --years 1990"), "--years"),
        (&format!("fit {TWO} --year-field year"), "--year-field"),
        (&format!("fit {LOTS} --built 2"), "--built"),
        (&format!("forecast {TWO}"), "--to"),
        (&format!("forecast {TWO} --add 1 --fitted a.toml --best"), "--best"),
    ] {
        sandbox.fails(line, 2, flag);
    }
}

#[test]
fn nodata_at_one_date_is_counted_in_a_note() {
    let sandbox = with_record();
    let map = read_built(sandbox.path("2000.tif")).unwrap();
    let clouded = |cell: Cell| if cell.row == 0 { Land::NoData } else { map.get(cell) };
    let clouded = History::new(BuiltMap::from_fn(map.frame(), clouded).unwrap());
    Writer::new(Provenance::new("test")).history(sandbox.path("cloud.tif"), &clouded).unwrap();
    let notes = |later: &str| {
        let line = format!("fit --map 1990=1990.tif --map 2000={later} --model density");
        sandbox.json(&line)["notes"].to_string()
    };
    assert!(notes("cloud.tif").contains(&format!("{SIDE} in 2000")));
    assert!(!notes("2000.tif").contains("nodata"));
}

#[test]
fn reverting_land_and_idle_drivers_are_noted() {
    let sandbox = with_record();
    write_date(&sandbox, "hamlet.tif", 1990.0, |cell, is_built| {
        is_built || cell.row + cell.col < 2
    });
    write(&sandbox, "flat.tif", utm(SIDE, 100.0), |_| 3.0);
    let report = sandbox.json("fit --map 1990=hamlet.tif --map 2000=2000.tif --driver flat.tif --driver slope.tif --driver again=slope.tif");
    assert_eq!(report["reverted_cells"], 3);
    let notes = report["notes"].to_string();
    assert!(["3 cells revert", "flat", "again"].iter().all(|it| notes.contains(it)), "{notes}");
    assert!(!notes.contains("slope"), "{notes}");
}

#[test]
fn a_stored_fit_forecasts_as_a_fresh_one_does() {
    let sandbox = with_record();
    sandbox.run(&format!("fit {TWO} --driver slope.tif --out model.toml"));
    let line = format!("forecast {TWO} --driver slope.tif --to 2020");
    let report = sandbox.json(&format!("{line} --out fresh"));
    assert_eq!((&report["demand"], &report["hindcast"]), (&json!(300), &Value::Null));
    assert!(text(&sandbox, "fresh/report.html").contains("untested"));
    sandbox.run(&format!("{line} --fitted model.toml --out stored"));
    assert_eq!(
        new_cells(&sandbox, "stored/predicted.tif"),
        new_cells(&sandbox, "fresh/predicted.tif")
    );
    sandbox.run(&format!("{line} --fitted fresh/model.toml --out fresh"));
    sandbox.fails(&format!("forecast {TWO} --to 2020 --fitted model.toml"), 1, "slope");
}

#[test]
fn a_fitted_model_of_version_1_still_forecasts() {
    let sandbox = with_record();
    std::fs::write(sandbox.path("old.toml"), include_str!("stored/fitted-model-1.toml")).unwrap();
    let fitted: FittedModel = read_stored(sandbox.path("old.toml")).unwrap();
    assert_eq!((fitted.years(), fitted.members().len()), (&[1985, 2000][..], 5));
    sandbox.run(
        "forecast --map 2000=2000.tif --driver slope.tif --fitted old.toml --add 50 --out out",
    );
    assert_eq!(new_cells(&sandbox, "out/predicted.tif").len(), 50);
}

#[test]
fn a_scenario_changes_the_future_and_not_the_test() {
    let sandbox = with_record();
    let line = format!("forecast {THREE} --add 100 --out out");
    let is_west = |cell: &Cell| cell.col < SIDE / 2;
    let free = sandbox.json(&line);
    assert!(new_cells(&sandbox, "out/predicted.tif").iter().any(is_west));
    let barred = sandbox.json(&format!("{line} --future-exclude west.tif"));
    assert!(!new_cells(&sandbox, "out/predicted.tif").iter().any(is_west));
    assert_eq!(barred["hindcast"], free["hindcast"]);
    assert_eq!(
        free["hindcast"]["figure_of_merit"],
        sandbox.json(&format!("hindcast {THREE}"))["figure_of_merit"]
    );
}

#[test]
fn moving_the_roads_east_draws_growth_east() {
    let (sandbox, frame) = (with_record(), utm(SIDE, 100.0));
    let point = |[col, row]: [f64; 2]| {
        let Position { x, y } = frame.transform().position(col, row);
        (x, y)
    };
    let write_lines = |name: &str, lines: Vec<Vec<[f64; 2]>>| {
        let lines =
            lines.into_iter().map(|line| LineString::from_iter(line.into_iter().map(point)));
        let lines = Features::new(lines, frame.crs().cloned());
        Writer::new(Provenance::new("test")).features(sandbox.path(name), &lines).unwrap();
    };
    for (name, hub) in [("old", 4.5), ("new", 43.5)] {
        write_lines(&format!("{name}-distance-to.geojson"), vec![vec![[hub, 0.0], [hub, 48.0]]]);
        // Accessibility is that of the nearest node, so it needs a comb whose teeth crowd at the hub.
        let crowd = (1..40).map(|tooth| hub + f64::from(tooth) / 100.0);
        let mut teeth: Vec<f64> = (0..=48).step_by(2).map(f64::from).chain(crowd).collect();
        teeth.sort_by(f64::total_cmp);
        let spine = teeth.iter().map(|&col| [col, 24.0]).collect();
        let comb = teeth.iter().map(|&col| vec![[col, 24.0], [col, 24.2]]).chain([spine]);
        write_lines(&format!("{name}-accessibility.geojson"), comb.collect());
    }
    let is_ribbon = |cell: Cell| cell.col < 10 && (cell.row * 7 + cell.col * 3) % 5 < 2;
    write_date(&sandbox, "ribbon.tif", 1990.0, |cell, is_built| is_built || is_ribbon(cell));
    for making in ["distance-to", "accessibility"] {
        let [west, east] = ["", &format!("--future-driver road=new-{making}.geojson")].map(|scenario| {
            sandbox.run(&format!("forecast --map 1990=1990.tif --map 2000=ribbon.tif --{making} road=old-{making}.geojson --model multi-factor --no-momentum --add 100 --out out {scenario}"));
            new_cells(&sandbox, "out/predicted.tif").iter().filter(|cell| cell.col < SIDE / 2).count()
        });
        // The western houses go on drawing growth, so only the direction of the change is known.
        assert!(west > 50 && east < west, "{making}: {west} and {east} cells in the west");
    }
}

#[test]
fn lots_without_a_year_are_vacant_and_get_a_prediction() {
    let sandbox = with_record();
    let report = sandbox.json(&format!("hindcast {LOTS} --driver slope.tif --out out"));
    assert_eq!((&report["sites"], &report["demand"]), (&json!("lots"), &json!(120)));
    assert!(report["notes"].to_string().contains("1833 of 2304 lots have no year"), "{report}");
    let lots = VectorReader::new().polygons(sandbox.path("out/predicted.geojson")).unwrap();
    let years = lots.numbers("predicted_year").unwrap();
    assert_eq!(years.iter().filter(|&&year| year == Some(2010.0)).count(), 120);
    assert_eq!(years.iter().flatten().count(), 471);
    let expected: f64 = lots.numbers("probability").unwrap().into_iter().flatten().sum();
    assert!((expected - 471.0).abs() < 1.0, "{expected}");
}

#[test]
fn lots_grow_by_the_record_or_by_the_numbers_given() {
    let sandbox = with_record();
    let line = format!("grow lots {LOTS} --out grown.geojson");
    assert_eq!(sandbox.json(&line)["added_lots"], 270);
    let report = sandbox.json(&format!("{line} --add 10,30 --divide 6000 --cell-size 40"));
    assert!(report["pieces"].as_u64() >= Some(40), "{report}");
    let years = VectorReader::new()
        .polygons(sandbox.path("grown.geojson"))
        .unwrap()
        .numbers("year")
        .unwrap();
    let count = |year| years.iter().filter(|&&it| it == Some(year)).count();
    assert_eq!([1990.0, 2000.0, 2010.0].map(count), [201, 10, 30]);
    sandbox.fails(&format!("{line} --add 10"), 1, "each of the 2 steps");
}

#[test]
fn alpha_tells_a_rough_town_from_a_smooth_one() {
    let sandbox = with_record();
    let [smooth, rough] = [0.1, 2.0].map(|alpha| {
        sandbox.run(&format!(
            "grow gradient --size 80 --add 1200 --steps 1 --alpha {alpha} --out a.tif"
        ));
        sandbox.json("alpha a.tif --runs 10")["alpha"].as_f64().unwrap()
    });
    assert!(smooth < 0.6 && rough > 1.0, "{smooth} {rough}");
    assert_eq!(sandbox.json(&format!("alpha {THREE} --runs 10"))["supposed_model"], "density");
    sandbox.run("grow density --size 32 --add 250 --steps 2 --range 3cells --out a.tif");
    let dated = "--year-built a.tif --years 1,3 --range 3cells --runs 10";
    let alpha = |flags: &str| sandbox.json(&format!("alpha {dated} --steps {flags}"));
    assert_ne!(alpha("1"), alpha("2"));
    assert_ne!(alpha("2"), alpha("2 --redraw"));
    sandbox.fails(&format!("alpha {THREE} --steps 0"), 1, "steps between maps is 0");
    sandbox.fails("alpha --map 1990=1990.tif", 1, "α needs 50 cells");
}

#[test]
fn a_street_fit_finds_the_construction_of_a_grown_network() {
    let sandbox = sandbox!();
    for construction in [0.2, 0.9] {
        sandbox.run(&format!("streets grow --settlements 150 --organization 0.8 --construction {construction} --out a.geojson"));
        let report = sandbox.json("streets fit a.geojson --settlements 100 --runs 100 --out b.svg");
        assert!((report["construction"].as_f64().unwrap() - construction).abs() < 0.2, "{report}");
    }
}
