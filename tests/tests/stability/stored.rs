//! Files that a release stored must open, and give the results that they gave then.
//!
//! Each release's binary wrote everything in its folder. Each file records its own command.
//! The exception is `lots.geojson`, which is a made-up town that it read.

use std::fs;

use urban_growth::prelude::*;
use urban_tests::{Sandbox, sandbox};

/// A folder with a copy of each stored file.
fn with_stored() -> Sandbox {
    let sandbox = sandbox!();
    for release in ["release-1", "release-3"] {
        let folder = format!("{}/tests/stability/{release}", env!("CARGO_MANIFEST_DIR"));
        for file in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), sandbox.path(file.file_name().to_str().unwrap())).unwrap();
        }
    }
    sandbox
}

fn largest_gap(sandbox: &Sandbox, one: &str, other: &str) -> f64 {
    let [one, other] = [one, other].map(|name| read_raster(sandbox.path(name)).unwrap());
    assert_eq!(one.frame(), other.frame());
    let gaps = one.iter().zip(other.iter()).map(|(a, b)| (a.unwrap() - b.unwrap()).abs());
    gaps.fold(0.0, f64::max)
}

#[test]
fn a_stored_fit_keeps_its_probabilities() {
    // Far above the rounding of another processor's FFT, and far below any change of method.
    const ROUNDING: f64 = 1e-6;
    let sandbox = with_stored();
    let line = "forecast --year-built grown.tif --years 3,4 --driver slope.tif --add 100 --out out";
    sandbox.run(&format!("{line} --fitted model.toml"));
    assert!(largest_gap(&sandbox, "out/probability.tif", "probability.tif") < ROUNDING);

    sandbox.run(&format!("{} --fitted model.toml", line.replace("100", "470")));
    assert!(largest_gap(&sandbox, "out/probability.tif", "probability-in-steps.tif") < ROUNDING);

    // The comparison can fail: it notices one coefficient that is read 1% wrong.
    let text = String::from_utf8(sandbox.read("model.toml")).unwrap();
    let (before, rest) = text.split_once("\nsharpness = ").unwrap();
    let (value, after) = rest.split_once('\n').unwrap();
    let wrong = 1.01 * value.parse::<f64>().unwrap();
    fs::write(sandbox.path("wrong.toml"), format!("{before}\nsharpness = {wrong}\n{after}"))
        .unwrap();
    sandbox.run(&format!("{line} --fitted wrong.toml"));
    assert!(largest_gap(&sandbox, "out/probability.tif", "probability.tif") > 100.0 * ROUNDING);
}

#[test]
fn a_stored_fit_of_version_3_keeps_its_probabilities() {
    let sandbox = with_stored();
    let line = "forecast --year-built grown.tif --years 3,4 --driver slope.tif --add 100 --out out";
    sandbox.run(&format!("{line} --fitted model-3.toml"));
    assert!(largest_gap(&sandbox, "out/probability.tif", "probability-3.tif") < 1e-6);
    assert!(largest_gap(&sandbox, "out/probability.tif", "probability.tif") > 0.01);
}

#[test]
fn a_stored_fit_of_lots_keeps_its_momentum() {
    let sandbox = with_stored();
    let line = "forecast --lots lots.geojson --year-field year --years 1,2 --add 40 --out out";
    sandbox.run(&format!("{line} --fitted lots-model.toml"));
    assert!(largest_gap(&sandbox, "out/probability.tif", "lots-probability.tif") < 1e-6);

    // A fit of today finds against momentum in this town.
    sandbox.run(line);
    assert!(largest_gap(&sandbox, "out/probability.tif", "lots-probability.tif") > 0.01);
}

#[test]
fn a_grown_map_keeps_its_steps_its_record_and_its_seed() {
    let sandbox = with_stored();
    let history = Reader::new().grown_history(sandbox.path("grown.tif")).unwrap().unwrap();
    assert_eq!((history.step_count(), history.added_count()), (3, 450));
    assert_eq!(sandbox.json("info grown.tif")["provenance"]["seed"], 3);
    sandbox.run("grow sgm --size 40 --add 450 --steps 3 --gamma 3 --seed 3 --out again.tif");
    assert_eq!(largest_gap(&sandbox, "again.tif", "grown.tif"), 0.0);
}

#[test]
fn a_sweep_can_be_resumed_and_merged_with_shards_of_today() {
    let sandbox = with_stored();
    let sweep = "districts sweep blocks --points 6 --repetitions 2";
    let rows = |name| {
        let text = String::from_utf8(sandbox.read(name)).unwrap();
        text.lines().filter(|line| !line.starts_with('#')).map(String::from).collect::<Vec<_>>()
    };
    sandbox.run(&format!("{sweep} --out whole.csv"));
    sandbox.run(&format!("{sweep} --shard 2/2 --out new-2.csv"));
    assert_eq!(sandbox.json(&format!("{sweep} --shard 1/2 --out sweep-1.csv"))["resumed_runs"], 6);
    for second in ["sweep-2.csv", "new-2.csv"] {
        sandbox.run(&format!("districts merge sweep-1.csv {second} --out merged.csv"));
        assert_eq!(rows("merged.csv").len(), 13);
        assert_eq!(rows("merged.csv")[0], rows("whole.csv")[0]);
    }
}

#[test]
fn a_typology_sorts_districts_as_it_did() {
    let found = with_stored().json("districts typology districts.csv --apply types.toml");
    let classes = found["classes"].as_array().unwrap().iter();
    assert_eq!(Vec::from_iter(classes.map(|class| &class["districts"])), [12, 8, 2]);
}

#[test]
fn a_scenario_grows_the_city_that_it_did() {
    let sandbox = with_stored();
    sandbox.run("grow mrf --scenario city.toml --size 40 --add 200 --out again.tif");
    assert_eq!(largest_gap(&sandbox, "again.tif", "city.tif"), 0.0);
}

#[test]
fn grown_streets_measure_as_they_did_and_grow_again() {
    let sandbox = with_stored();
    for line in ["streets measure town.geojson", "streets grow --settlements 40 --seed 3 -o a.svg"]
    {
        let found = sandbox.json(line);
        assert_eq!(found["segments"], 74);
        assert!((found["length_m"].as_f64().unwrap() - 969.509).abs() < 1e-3, "{found}");
    }
}
