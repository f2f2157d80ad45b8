use std::collections::BTreeMap;
use std::fs;

use serde_json::json;
use urban_growth::Colour;
use urban_growth::io::Legend;
use urban_growth::mrf::Transition;
use urban_growth::prelude::*;
use urban_growth::study::LandUseStudy;
use urban_tests::{Sandbox, sandbox};

use crate::{utm, write};

const SIDE: usize = 48;
const TWO: &str = "--map 1990=1990.tif --map 2000=2000.tif";
const THREE: &str = "--map 1990=1990.tif --map 2000=2000.tif --map 2010=2010.tif";
/// Town, field, forest and water.
const CODES: [i64; 4] = [112, 211, 312, 512];
const RED: Colour = Colour::new(200, 10, 30);

/// A folder with three maps in CORINE's codes, whose first row is nodata, and two layers.
fn with_record() -> Sandbox {
    let (sandbox, frame) = (sandbox!(), utm(SIDE, 100.0));
    let drawn = |name, code| LandUse::changing(name, code).with_inhibition(name, [-0.8]).unwrap();
    let classes = [drawn("town", 0), drawn("field", 1), drawn("forest", 2), drawn("water", 3)];
    let transitions = [
        Transition::new("field", "town", 90),
        Transition::new("forest", "field", 60),
        Transition::new("town", "field", 10),
    ];
    let truth = Scenario::of_transitions(1.0, classes, transitions).unwrap();
    let code = |cell: Cell| {
        if cell.row == 0 { 9 } else { [1, 2, 1, 0, 2, 1, 3][(cell.row / 6 * 3 + cell.col / 6) % 7] }
    };
    let mut map = Grid::from_fn(&frame, code).masked(|&code| code == 9);
    let legend = (0..).zip(CODES).fold(Legend::new(), |legend, (code, map_code)| {
        legend.with_class(code, "", (code == 0).then_some(RED)).with_map_code(code, map_code)
    });
    for year in [1990, 2000, 2010] {
        Writer::new(Provenance::new("test"))
            .classes(sandbox.path(&format!("{year}.tif")), &map, &legend)
            .unwrap();
        let model = LandUseModel::new(&truth, &map.into()).unwrap();
        map = model.grow_classes(truth.demand(), Seed::new(year)).unwrap().last();
    }
    write(&sandbox, "slope.tif", frame.clone(), |cell| cell.col as f64 + 0.5);
    write(&sandbox, "west.tif", frame, |cell| (cell.col < SIDE / 2).into());
    sandbox
}

fn codes(sandbox: &Sandbox, name: &str) -> Grid<i64> {
    Reader::new().open(sandbox.path(name)).unwrap().codes().unwrap().value
}

/// The cells of each transition between two files, and those of them in the west.
fn changes(sandbox: &Sandbox, before: &str, after: &str) -> (BTreeMap<[i64; 2], usize>, usize) {
    let ([before, after], mut counts, mut west) =
        ([before, after].map(|it| codes(sandbox, it)), BTreeMap::new(), 0);
    assert_eq!((before.frame(), before.mask()), (after.frame(), after.mask()));
    for cell in before.shape().cells().filter(|&cell| before.get(cell) != after.get(cell)) {
        *counts.entry([&before, &after].map(|map| *map.get(cell).unwrap())).or_default() += 1;
        west += usize::from(cell.col < SIDE / 2);
    }
    (counts, west)
}

fn rewrite(sandbox: &Sandbox, from: &str, to: &str, change: impl Fn(Cell, i64) -> f64) {
    let map = codes(sandbox, from);
    write(sandbox, to, utm(SIDE, 100.0), |cell| {
        map.get(cell).map_or(f64::NAN, |&it| change(cell, it))
    });
}

#[test]
fn a_hindcast_writes_the_inputs_own_codes_and_colours_and_is_the_librarys() {
    let sandbox = with_record();
    let report = sandbox
        .json(&format!("uses hindcast {THREE} --driver slope.tif --class <forêt>=312 -o out"));
    let real = changes(&sandbox, "2000.tif", "2010.tif").0;
    for name in ["out/predicted.tif", "out/sample-4.tif"] {
        assert_eq!(changes(&sandbox, "2000.tif", name).0, real);
    }
    assert_eq!(
        Reader::new().open(sandbox.path("out/predicted.tif")).unwrap().colour_of(112),
        Some(RED)
    );

    let [start, end, predicted] =
        ["2000.tif", "2010.tif", "out/predicted.tif"].map(|it| codes(&sandbox, it));
    let cells =
        || start.shape().cells().map(|cell| [&start, &end, &predicted].map(|map| map.get(cell)));
    let hits = cells().filter(|[start, end, predicted]| start != end && end == predicted).count();
    let any = cells().filter(|[start, end, predicted]| start != end || start != predicted).count();
    assert_eq!(report["figure_of_merit"], hits as f64 / any as f64);
    assert!(report["figure_of_merit"].as_f64() > report["random"]["figure_of_merit"].as_f64());

    for (band, code) in (1..).zip(CODES) {
        let chances = Reader::new()
            .with_band(band)
            .open(sandbox.path("out/probability.tif"))
            .unwrap()
            .amounts()
            .unwrap();
        let cells = end.iter().filter(|&it| it == Some(&code)).count() as f64;
        assert!((chances.value.iter().flatten().sum::<f64>() - cells).abs() < 1.0);
    }
    let page = String::from_utf8(sandbox.read("out/report.html")).unwrap();
    assert!(
        page.contains("&lt;forêt&gt;")
            && !page.contains("<forêt>")
            && page.contains("class 112 attracts new class 112")
    );

    let maps = [1990, 2000, 2010].map(|year| (year, sandbox.path(&format!("{year}.tif"))));
    let study = LandUseStudy::of_maps(maps).with_driver(Driver::raster(sandbox.path("slope.tif")));
    assert_eq!(
        study.hindcast(&Outputs::none(), Seed::new(0)).unwrap().scores.unwrap().model.hits,
        hits
    );
}

#[test]
fn a_hindcast_takes_only_the_counts_from_the_last_map() {
    let sandbox = with_record();
    // Within each class of 2000, the cells get each other's outcomes, in reverse order.
    let [start, end] = ["2000.tif", "2010.tif"].map(|name| codes(&sandbox, name));
    let mut outcomes = BTreeMap::<_, Vec<i64>>::new();
    start
        .iter()
        .flatten()
        .zip(end.iter().flatten())
        .for_each(|(from, &to)| outcomes.entry(from).or_default().push(to));
    write(&sandbox, "other.tif", utm(SIDE, 100.0), |cell| {
        start
            .get(cell)
            .map_or(f64::NAN, |from| outcomes.get_mut(from).unwrap().pop().unwrap() as f64)
    });
    let real = sandbox.json(&format!("uses hindcast {THREE} -o a"));
    let other = sandbox.json(&format!("uses hindcast {TWO} --map 2010=other.tif -o b --threads 1"));
    assert_ne!(real["figure_of_merit"], other["figure_of_merit"]);
    assert_eq!(real["interactions"], other["interactions"]);
    for name in ["predicted.tif", "probability.tif", "sample-1.tif"] {
        let [a, b] = ["a", "b"]
            .map(|folder| read_raster(sandbox.path(&format!("{folder}/{name}"))).unwrap());
        assert!(a.iter().eq(b.iter()), "{name}");
    }
}

#[test]
fn a_fit_can_be_grown_and_forecasts_as_a_fresh_one_does() {
    let sandbox = with_record();
    let drivers = "--driver slope.tif --categorical-driver west.tif";
    sandbox.run(&format!("uses fit {TWO} {drivers} -o fit"));
    let fresh = sandbox.json(&format!("uses forecast {TWO} {drivers} --to 2010 -o a"));
    sandbox.run(&format!(
        "uses forecast {TWO} {drivers} --fitted fit/model.toml --transitions a/transitions.csv -o b"
    ));
    assert_eq!(codes(&sandbox, "a/predicted.tif"), codes(&sandbox, "b/predicted.tif"));
    sandbox.run("grow mrf --scenario fit/model.toml --from 2000.tif --layer slope=slope.tif --layer west=west.tif -o grown.tif");
    let grown = changes(&sandbox, "2000.tif", "grown.tif").0;
    assert_eq!(grown, changes(&sandbox, "2000.tif", "a/predicted.tif").0);
    assert_eq!(fresh["demand"], grown.values().sum::<usize>());
    sandbox.fails(
        &format!("uses forecast {TWO} --fitted fit/model.toml --to 2010"),
        1,
        "needs the driver \"slope\"",
    );
}

#[test]
fn a_stored_fit_of_version_1_still_runs() {
    let sandbox = with_record();
    fs::write(sandbox.path("fit.toml"), include_str!("stored/land-use-fit-1.toml")).unwrap();
    let report =
        sandbox.json(&format!("uses hindcast {THREE} --driver slope.tif --fitted fit.toml"));
    assert_eq!(report["hits"], 76);
    let grown = sandbox
        .json("grow mrf --scenario fit.toml --from 2000.tif --layer slope=slope.tif -o a.tif");
    assert_eq!(grown["classes"][0]["added_cells"], 88);
    assert_eq!(grown["classes"][2]["code"], 312);
}

#[test]
fn classes_are_merged_and_fixed_and_excluded_land_stays() {
    let sandbox = with_record();
    let report = sandbox.json(&format!("uses forecast {THREE} --class green=200-399 --fixed 512 --to 2020 --future-exclude west.tif -o a"));
    assert_eq!(report["classes"][1], json!({"name": "green", "codes": [211, 312], "fixed": false}));
    assert_eq!(report["classes"][2]["fixed"], true);
    rewrite(
        &sandbox,
        "2010.tif",
        "merged.tif",
        |_, code| if code == 312 { 211.0 } else { code as f64 },
    );
    let (counts, west) = changes(&sandbox, "merged.tif", "a/predicted.tif");
    assert_eq!((Vec::from_iter(counts.into_keys()), west), (vec![[112, 211], [211, 112]], 0));

    let report = sandbox.json(&format!(
        "uses hindcast {THREE} --class town=112 --fixed town --exclude west.tif -o b"
    ));
    let (counts, west) = changes(&sandbox, "2000.tif", "b/predicted.tif");
    assert_eq!(
        (counts, west),
        (BTreeMap::from([([312, 211], report["demand"].as_u64().unwrap() as usize)]), 0)
    );
    sandbox.fails(
        &format!("uses fit {TWO} --fixed lake"),
        1,
        "no class `lake`; there are: 112, 211",
    );
    sandbox.fails(&format!("uses fit {TWO} --class a=100-299 --class b=211"), 1, "211 is in both");
    sandbox.fails(&format!("uses fit {TWO} --class 112=211"), 1, "code 112 is not in it");
    sandbox.fails(&format!("uses fit {TWO} --built 112"), 2, "--built");
}

#[test]
fn a_future_exclusion_moves_the_changes_and_lessens_only_what_it_must() {
    let sandbox = with_record();
    let line = format!("uses forecast {THREE} --to 2020 -o a");
    let plain = sandbox.json(&line);
    let moved = sandbox.json(&format!("{line} --future-exclude west.tif"));
    assert_eq!(moved["transitions"], plain["transitions"]);

    // All the forest is protected but for its cells in one column.
    rewrite(&sandbox, "2010.tif", "park.tif", |cell, code| (code == 312 && cell.col > 0).into());
    let map = codes(&sandbox, "2010.tif");
    let free = map.shape().cells().filter(|&it| it.col == 0 && map.get(it) == Some(&312)).count();
    let notes =
        sandbox.json(&format!("{line} --future-exclude park.tif --samples 1"))["notes"].to_string();
    assert!(notes.contains(&format!("only {free} that may")), "{notes}");
    assert!(notes.contains("left from an earlier run"), "{notes}");
    assert_eq!(changes(&sandbox, "2010.tif", "a/predicted.tif").0[&[312, 211]], free);
}

#[test]
fn a_file_of_counts_is_met_exactly_or_refused_by_name() {
    let sandbox = with_record();
    let line = format!("uses forecast {TWO} --fixed 112 --transitions plan.csv -o a");
    fs::write(
        sandbox.path("plan.csv"),
        "Cells;From;To\r\n25;512;312\r\n7;211;312\r\n900;211;211\r\n",
    )
    .unwrap();
    let notes = sandbox.json(&line)["notes"].to_string();
    assert!(notes.contains("never occur") && notes.contains("to itself"), "{notes}");
    assert_eq!(
        changes(&sandbox, "2000.tif", "a/predicted.tif").0,
        BTreeMap::from([([512, 312], 25), ([211, 312], 7)])
    );
    for (rows, cause) in [
        ("512,211,5000", "5000 cells of class `512` are to change, but the map has only"),
        ("512,999,1", "the code 999"),
        ("512,211,-1", "negative"),
        ("512,211,1.5", "whole numbers"),
        ("512,211,1\n512,211,2", "row 2 repeats"),
        ("512,112,1", "held fixed"),
        ("water,field,1", "given by its code"),
    ] {
        fs::write(sandbox.path("plan.csv"), format!("from,to,cells\n{rows}\n")).unwrap();
        sandbox.fails(&line, 1, cause);
    }
    sandbox.fails(&format!("uses forecast {TWO} --to 2000"), 1, "not after the last date");
}

#[test]
fn odd_records_get_a_result_or_a_cause() {
    let sandbox = with_record();
    let last = |change: &dyn Fn(Cell, i64) -> f64| {
        rewrite(&sandbox, "2010.tif", "odd.tif", change);
        format!("uses hindcast {TWO} --map 2010=odd.tif -o out")
    };
    // Water vanishes, and a class appears that no earlier map has.
    let notes =
        sandbox.json(&last(&|_, code| if code == 512 { 411.0 } else { code as f64 }))["notes"]
            .to_string();
    assert!(
        notes.contains("the map of 2000 lacks: 411")
            && notes.contains("the map of 2010 lacks: 512"),
        "{notes}"
    );
    assert_eq!(
        changes(&sandbox, "2000.tif", "out/predicted.tif").0,
        changes(&sandbox, "2000.tif", "odd.tif").0
    );

    let line = last(&|_, code| (code / 100) as f64);
    sandbox.fails(&line, 1, "different legends");
    let merged = sandbox
        .json(&format!("{line} --class a=1,112 --class b=2,211 --class c=3,312 --class d=5,512"));
    assert_eq!(merged["hits"], sandbox.json(&format!("uses hindcast {THREE}"))["hits"]);

    let swapped = last(&|_, code| match code {
        112 => 512.0,
        512 => 112.0,
        _ => code as f64,
    });
    let notes = sandbox.json(&swapped)["notes"].to_string();
    assert!(notes.contains("elsewhere in 2010 than in 2000: 112, 512"), "{notes}");

    sandbox.fails(&last(&|_, _| f64::NAN), 1, "the map of 2010 is all nodata");
    sandbox.fails(&last(&|_, code| code as f64 + 0.25), 1, "whole numbers");
    let spread = |extra: usize| {
        move |cell: Cell, code: i64| {
            if (1..3).contains(&cell.row) {
                ((cell.row * SIDE + cell.col) % extra) as f64
            } else {
                code as f64
            }
        }
    };
    sandbox.fails(&last(&spread(61)), 1, "65 different codes or classes, and the limit is 64");
    assert_eq!(sandbox.json(&last(&spread(60)))["classes"].as_array().unwrap().len(), 64);

    let still = sandbox.json(&format!("uses hindcast {TWO} --map 2010=2000.tif"));
    assert_eq!((&still["figure_of_merit"], &still["demand"]), (&json!(null), &json!(0)));
    sandbox.fails("uses fit --map 1990=1990.tif --map 2000=1990.tif", 1, "nothing to learn from");
    sandbox.fails("uses fit --map 1990=1990.tif", 1, "one date");
    sandbox.fails("uses fit --map 1990=1990.tif --map 1990=2000.tif", 1, "two maps of 1990");
    sandbox.fails(&format!("uses hindcast {TWO}"), 1, "3 dates");
}
