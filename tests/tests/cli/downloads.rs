//! From files as they are downloaded to a study, with no GIS.

use serde_json::Value;
use urban_growth::Proximity;
use urban_growth::prelude::*;
use urban_tests::{Sandbox, sandbox};

use crate::{frame, utm, with_town, write};

const SIDE: usize = 48;
const CODES: &str = "--year-codes 3=2010,4=2000,5=1990";
const QUICK: &str = "--years 1990,2000,2010 --model multi-factor --samples 0";

/// Cells of about 110 m, too far across for one cell size to be true.
fn degrees(side: usize, cell: f64) -> Frame {
    frame(side, Position::new(-73.3, 10.5), cell, Some("EPSG:4326"))
}

/// `coded.tif` is a town in degrees: 2 for open land, and 5, 4 and 3 for its three periods.
fn with_download() -> Sandbox {
    let (sandbox, start) = (sandbox!(), BuiltMap::central_cell(Shape::square(SIDE).unwrap()));
    let town =
        Proximity::new(3.0).unwrap().grow(&start, Demand::schedule([200, 150, 120]), Seed::new(1));
    let steps = town.unwrap().to_grid();
    let by_step = |values: [f64; 5]| {
        let steps = &steps;
        move |cell| values[*steps.get(cell).unwrap() as usize]
    };
    write(&sandbox, "coded.tif", degrees(SIDE, 0.001), by_step([2.0, 5.0, 5.0, 4.0, 3.0]));
    write(
        &sandbox,
        "sparse.tif",
        degrees(SIDE, 0.001),
        by_step([f64::NAN, 1990.0, 1990.0, 2000.0, 2010.0]),
    );
    write(&sandbox, "fine.tif", degrees(4 * SIDE, 0.00025), |cell| (cell.col as f64).sqrt());
    write(&sandbox, "coarse.tif", degrees(SIDE / 2, 0.002), |cell| (cell.row as f64).sqrt());
    write(&sandbox, "park.tif", degrees(SIDE / 2, 0.002), |cell| (cell.col < 3).into());
    sandbox
}

fn has_note(report: &Value, words: &[&str]) -> bool {
    let mut notes = report["notes"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
    notes.any(|note| words.iter().all(|word| note.contains(word)))
}

#[test]
fn align_puts_each_layer_on_one_grid_by_its_role_and_says_so_everywhere() {
    let sandbox = with_download();
    let line = format!(
        "hindcast --year-built coded.tif {CODES} {QUICK} --driver fine.tif --driver coarse.tif --exclude park.tif"
    );
    let refusal = sandbox.fails(&line, 1, "--align");
    assert!(
        ["fine", "coarse", "park"]
            .iter()
            .all(|name| refusal.contains(&format!("{name}.tif against")))
    );

    let report = sandbox.json(&format!("{line} --align --out out"));
    assert!(
        report["figure_of_merit"].as_f64()
            > report["random_figure_of_merit"].as_f64().map(|it| 2.0 * it)
    );
    for words in [
        ["coded.tif", "nearest"],
        ["fine.tif", "average"],
        ["coarse.tif", "bilinear"],
        ["park.tif", "nearest"],
    ] {
        assert!(has_note(&report, &words), "{report}");
    }
    assert!(String::from_utf8(sandbox.read("out/report.html")).unwrap().contains("bilinear"));
    assert!(sandbox.run(&format!("{line} --align")).contains("bilinear"));
    assert_eq!(sandbox.json("info out/predicted.tif")["epsg"], 32618);
}

#[test]
fn aligning_in_memory_is_aligning_the_file_first() {
    let sandbox = with_download();
    let bounds = "--bounds -73.295,10.46,-73.26,10.495";
    sandbox.run(&format!("align coded.tif {bounds} --out town.tif"));
    let measure = |flags: &str| sandbox.json(&format!("measure {flags} --year 2000 {CODES}"));
    let (first, in_memory) = (measure("town.tif"), measure(&format!("coded.tif {bounds} --align")));
    assert!(["built_cells", "moran", "transform"].iter().all(|key| first[key] == in_memory[key]));
    let cropped = measure(&format!("coded.tif {bounds}"));
    assert_eq!([&cropped["rows"], &cropped["cols"], &cropped["epsg"]], [35, 35, 4326]);
    sandbox.fails("measure coded.tif --year 2000", 1, "--year-codes");
    sandbox.fails(&format!("measure coded.tif {CODES}"), 2, "--year");
    sandbox.fails("measure coded.tif --bounds 5,4,3", 2, "west, south, east and north");
    sandbox.fails("measure coded.tif --built 3 --bounds 5,4,6,5", 1, "do not overlap");
}

#[test]
fn the_order_of_maps_of_two_resolutions_does_not_choose_the_grid() {
    let sandbox = with_town();
    write(&sandbox, "later.tif", utm(80, 50.0), |cell| {
        [cell.row, cell.col].iter().all(|at| (26..52).contains(at)).into()
    });
    for maps in ["1990=town.tif --map 2000=later.tif", "2000=later.tif --map 1990=town.tif"] {
        assert_eq!(
            sandbox.json(&format!("fit --map {maps} --align --model density"))["gains"][0],
            69
        );
    }
}

#[test]
fn a_hindcast_is_never_made_perfect_by_open_land_stored_as_nodata() {
    let sandbox = with_download();
    let line = format!("hindcast --year-built sparse.tif {QUICK}");
    sandbox.fails(&line, 1, "--nodata vacant");
    let right = sandbox.json(&format!("hindcast --year-built coded.tif {CODES} {QUICK}"));
    assert_eq!(
        sandbox.json(&format!("{line} --nodata vacant"))["figure_of_merit"],
        right["figure_of_merit"]
    );
}

#[test]
fn the_gaps_of_a_driver_are_counted() {
    let sandbox = with_town();
    write(&sandbox, "half.tif", utm(40, 100.0), |cell| {
        if cell.col < 10 { cell.row as f64 } else { f64::NAN }
    });
    let report =
        sandbox.json("grow multi-factor --from town.tif --add 9 --driver half.tif=0.1 --out a.tif");
    assert!(has_note(&report, &["half.tif", "no value for 1170", "75.0%"]), "{report}");
}

#[test]
fn a_map_may_name_its_band() {
    let sandbox = with_town();
    sandbox.fails("fit --map 1990=town.tif:1 --map 2000=town.tif:2", 1, "there is no band 2");
}

#[test]
fn slope_writes_percent_on_the_grid_of_the_heights() {
    let sandbox = sandbox!();
    write(&sandbox, "dem.tif", utm(9, 100.0), |cell| 10.5 * cell.col as f64);
    assert_eq!(sandbox.json("slope dem.tif --out slope.tif")["max_percent"], 10.5);
    assert_eq!(
        read_raster(sandbox.path("slope.tif")).unwrap(),
        Grid::from_fn(utm(9, 100.0), |_| 10.5)
    );
    assert_eq!(
        sandbox.json("slope dem.tif --height-unit 0.5 --out slope.tif")["mean_percent"],
        5.25
    );
}

#[test]
#[cfg(target_os = "linux")]
fn under_a_cap_on_memory_too_many_cells_are_refused_and_nothing_aborts() {
    let sandbox = with_town();
    for line in [
        "align town.tif --cell-size 0.2 --resampling bilinear --out a.tif",
        "grow density --size 8000 --add 5 --out a.tif",
        "field --size 20000 --out a.tif",
    ] {
        let script = format!("ulimit -v 1500000; exec \"$0\" {line} --threads 2");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_urban-under-test")]);
        let output = shell.current_dir(sandbox.path("")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains("memory that is"),
            "{line}: {message}"
        );
    }
}
