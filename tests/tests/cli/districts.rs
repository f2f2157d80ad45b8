use std::fs;

use urban_growth::io::geo::{MultiPolygon, Rect};
use urban_growth::io::read_table;
use urban_growth::prelude::*;
use urban_tests::sandbox;

const TYPOLOGY: &str = include_str!("stored/typology-1.toml");
const REAL: &str = "city;density;moran\na;0,1;0,2\nb;0,2;0,3\nc;0,3;0,1\nd;0,7;0,2\ne;0,9;0\n";

#[test]
fn a_generated_district_measures_the_same_from_its_file() {
    let sandbox = sandbox!();
    for generator in ["random", "blocks", "kernels", "percolation"] {
        let made = sandbox.json(&format!("districts generate {generator} --out a.tif"));
        let read = sandbox.json("measure a.tif");
        assert!(
            Indicators::NAMES.iter().all(|name| made[name].is_number() && made[name] == read[name])
        );
    }
    sandbox.fails("districts generate percolation --exits 41 --out a.tif", 1, "40");
}

#[test]
fn sampling_keeps_the_windows_that_pass_the_filter() {
    let sandbox = sandbox!();
    let squares =
        [Rect::new((0.0, 250.0), (250.0, 500.0)), Rect::new((980.0, 0.0), (1000.0, 20.0))];
    let buildings = Features::new(squares.map(MultiPolygon::from), None);
    Writer::new(Provenance::new("test")).features(sandbox.path("a.gpkg"), &buildings).unwrap();
    assert_eq!(sandbox.json("districts sample a.gpkg --all --out a.csv")["districts"], 2);
    sandbox.run("districts sample a.gpkg --out a.csv");
    let table = read_table(sandbox.path("a.csv")).unwrap().table;
    assert!(
        table.select(&["x", "y", "density"]).unwrap().rows().eq([[250.0, 250.0, 0.25].map(Some)])
    );
}

#[test]
fn a_typology_of_version_1_applies_and_a_fitted_one_comes_back() {
    let sandbox = sandbox!();
    fs::write(sandbox.path("old.toml"), TYPOLOGY).unwrap();
    fs::write(sandbox.path("real.csv"), REAL).unwrap();
    assert_eq!(sandbox.json("districts typology real.csv --apply old.toml")["diversity"], 0.375);
    let fitted = sandbox.json(
        "districts typology real.csv --columns density,moran --classes 2 --save new.toml -o a.csv",
    );
    let applied = sandbox.json("districts typology real.csv --apply new.toml -o b.csv");
    assert_eq!(fitted["classes"], applied["classes"]);
    sandbox.fails("districts typology real.csv", 1, "no column \"components\"");
}

#[test]
fn shards_merge_into_the_unsharded_sweep_which_can_be_scored() {
    let sandbox = sandbox!();
    let sweep = "districts sweep blocks --points 41 --repetitions 3";
    sandbox.run(&format!("{sweep} --out whole.csv"));
    for shard in 1..=2 {
        sandbox.run(&format!("{sweep} --threads 1 --shard {shard}/2 --out {shard}.csv"));
    }
    sandbox.fails("districts merge 2.csv --out all.csv", 1, "missing: 1");
    sandbox.run("districts merge 2.csv 1.csv --out all.csv");
    let whole = sandbox.read("whole.csv");
    assert_eq!(sandbox.read("all.csv"), whole);
    fs::write(sandbox.path("cut.csv.partial"), &whole[..whole.len() / 2]).unwrap();
    assert!(sandbox.json(&format!("{sweep} --out cut.csv"))["resumed_runs"].as_u64() > Some(30));
    assert_eq!(sandbox.read("cut.csv"), whole);
    sandbox.fails(&format!("{sweep} --vary blocks=1:9 --out all.csv"), 1, "another sweep");

    fs::write(sandbox.path("types.toml"), TYPOLOGY).unwrap();
    fs::write(sandbox.path("real.csv"), REAL).unwrap();
    let [near, far] = [1e-6, 9.0].map(|radius| {
        sandbox.json(&format!(
            "districts score all.csv --typology types.toml --real real.csv --radius {radius}"
        ))
    });
    assert_eq!([&near["joint_coverage"], &far["joint_coverage"]], [0.0, 1.0]);
    assert!(near["sweeps"][0]["nearest"][1]["distance"]["mean"].is_number());
}

#[test]
fn every_generator_and_model_can_be_swept() {
    let sandbox = sandbox!();
    for name in ["random", "kernels", "percolation", "density", "gradient", "sgm", "dlg"] {
        sandbox.run(&format!("districts sweep {name} --points 6 --repetitions 2 --out {name}.csv"));
        assert_eq!(read_table(sandbox.path(&format!("{name}.csv"))).unwrap().table.row_count(), 12);
    }
}

#[test]
fn calibration_finds_the_density_of_a_real_district_and_aims_at_each_class() {
    let sandbox = sandbox!();
    fs::write(sandbox.path("real.csv"), "density\n0.1\n0.2\n0.6\n0.7\n0.9\n").unwrap();
    sandbox.run(
        "districts typology real.csv --columns density --components 1 --classes 2 --save t.toml",
    );
    let calibrate = "districts calibrate random --size 30 --runs 600 --typology t.toml";
    let chance = |target: &serde_json::Value| target["values"][0].as_f64().unwrap();

    let classes = sandbox.json(&format!("{calibrate} --out best.csv"));
    let mut chances = Vec::from_iter(classes["targets"].as_array().unwrap().iter().map(chance));
    chances.sort_by(f64::total_cmp);
    assert!((chances[0] - 0.15).abs() < 0.02 && (chances[1] - 0.65).abs() < 0.02, "{chances:?}");
    assert_eq!(read_table(sandbox.path("best.csv")).unwrap().table.row_count(), 2);

    let one = sandbox.json(&format!("{calibrate} --real real.csv --row 3"));
    assert!((chance(&one["targets"][0]) - 0.6).abs() < 0.02);
    sandbox.fails(&format!("{calibrate} --real real.csv --row 6"), 1, "rows are 1 to 5");
    sandbox.fails(
        &format!("{calibrate} --real real.csv --row 5"),
        1,
        "row 5 has a gap, or a density",
    );
    sandbox.fails(&format!("{calibrate} --real real.csv --row 1 -o real.csv"), 1, "real.csv");
}

#[test]
fn an_explored_pattern_can_be_generated_again_whatever_the_threads() {
    let sandbox = sandbox!();
    let explore = "districts explore blocks --runs 1500";
    let found = sandbox.json(&format!("{explore} --out a.csv --plot a.png"));
    assert!(found["share"].as_f64() > found["hypercube_share"].as_f64());
    sandbox.run(&format!("{explore} --threads 1 --out b.csv"));
    let [table, alone] = ["a.csv", "b.csv"].map(|it| read_table(sandbox.path(it)).unwrap().table);
    assert_eq!((&table, table.row_count().into()), (&alone, found["patterns"].clone()));

    let table = table.select(&["moran", "seed", "blocks", "one_side", "other_side"]).unwrap();
    let last = Vec::from_iter(table.rows().last().unwrap().iter().flatten().copied());
    let [moran, seed, blocks, one, other] = last[..] else { panic!("{last:?}") };
    let (least, most) = (one.min(other), one.max(other));
    let again = sandbox.json(&format!(
        "districts generate blocks --seed {seed} --blocks {blocks} --min-side {least} --max-side {most} -o a.tif"
    ));
    assert_eq!(again["moran"], moran);

    fs::write(sandbox.path("types.toml"), TYPOLOGY).unwrap();
    fs::write(sandbox.path("real.csv"), REAL).unwrap();
    let flags = "--typology types.toml --real real.csv --bins 1 --out c.csv";
    assert_eq!(sandbox.json(&format!("{explore} {flags}"))["coverage"], 1.0);
    sandbox.fails(&format!("{explore} --axis height=0:9 --out d.csv"), 1, "height");
}

#[test]
fn no_parameter_is_named_like_an_indicator() {
    use urban_growth::study::Subject::*;
    for subject in [Random, Blocks, Kernels, Percolation, Density, Gradient, Sgm, Dlg, Town] {
        let experiment = subject.experiment(Shape::square(50).unwrap()).unwrap();
        assert!(experiment.parameters().iter().all(|it| !experiment.outputs().contains(&it.name)));
    }
}
