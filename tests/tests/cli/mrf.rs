use std::fs;

use urban_growth::io::read_stored;
use urban_growth::prelude::*;
use urban_tests::sandbox;

use crate::{town, utm, with_town, write};

const SCENARIO: &str = include_str!("stored/scenario-1.toml");

#[test]
fn the_flags_give_the_librarys_rule_even_on_an_empty_map() {
    let sandbox = sandbox!();
    let report = sandbox.json("grow mrf --size 30 --empty --add 90 --beta 3 --xi -1,2 --epsilon 0.1 -o a.tif --probability p.tif");
    assert_eq!(report["start_cells"], 0);
    let model = MeanField::new(3.0, [-1.0, 2.0]).unwrap().with_isolation(0.1).unwrap();
    let empty = BuiltMap::empty(Shape::square(30).unwrap());
    let history = model.grow(&empty, Demand::cells(90), Seed::new(0)).unwrap();
    assert_eq!(read_built(sandbox.path("a.tif")).unwrap().built(), history.last().built());
    assert!((sandbox.json("info p.tif")["sum"].as_f64().unwrap() - 1.0).abs() < 1e-9);
    sandbox.fails("grow mrf --size 9 --add 1 --xi 1,2 --levels 3 -o a.tif", 1, "2 values for 3");
}

#[test]
fn a_scenario_of_version_1_grows_its_demand_outside_excluded_land() {
    let sandbox = with_town();
    fs::write(sandbox.path("a.toml"), SCENARIO).unwrap();
    write(&sandbox, "uses.tif", utm(40, 100.0), |cell| town(cell) + 1.0);
    let grow = "grow mrf --scenario a.toml --from uses.tif --exclude park.tif -o a.tif";
    sandbox.fails(grow, 1, "--layer slope=FILE");
    sandbox.fails(&format!("{grow} --layer slope=park.tif --layer slope=uses.tif"), 1, "twice");
    sandbox.run(&format!("{grow} --layer slope=park.tif -o a.gif --energy e.tif"));
    let codes = Reader::new().classes(sandbox.path("a.tif")).unwrap();
    let built: Vec<_> = codes.shape().cells().filter(|&cell| codes.get(cell) == Some(&2)).collect();
    assert!(built.len() == 400 && built.iter().all(|cell| cell.col >= 15 && cell.row > 0));
    assert_eq!(sandbox.json("info e.tif")["valid_cells"], 39 * 25 - 400);

    for (from, to, cause) in [
        ("demand", "demnad", "line 16: unknown field `demnad`"),
        ("forest = [", "forrest = [", "line 21: unknown class `forrest`"),
        ("urban-scenario", "urban-typology", "\"urban-typology\", not"),
    ] {
        fs::write(sandbox.path("a.toml"), SCENARIO.replace(from, to)).unwrap();
        sandbox.fails(grow, 1, cause);
    }
}

#[test]
fn the_saved_preset_is_the_preset() {
    let sandbox = sandbox!();
    sandbox.run("grow mrf --preset city --save-scenario city.toml");
    assert_eq!(read_stored::<Scenario>(sandbox.path("city.toml")).unwrap(), Scenario::city());
    let [preset, saved] = ["--preset city", "--scenario city.toml"].map(|source| {
        sandbox.run(&format!("grow mrf {source} --size 60 --add 500 -o a.tif"));
        Reader::new().classes(sandbox.path("a.tif")).unwrap()
    });
    assert_eq!(preset, saved);
}

#[test]
fn flags_of_the_other_mode_are_usage_errors() {
    let sandbox = sandbox!();
    for (arguments, flag) in [
        ("--size 9 -o a.tif", "--add"),
        ("--size 9 --add 1", "--out"),
        ("--add 1 -o a.tif", "--from"),
        ("--preset city --size 9 --beta 2 -o a.tif", "--beta"),
        ("--preset city --from b.tif --built 2 -o a.tif", "--built"),
        ("--from b.tif --add 1 --layer a=b.tif -o a.tif", "--scenario"),
        ("--from b.tif --add 1 --beta 2 --layer a=b.tif -o a.tif", "--layer"),
        ("--preset city --size 9 --class housing -o a.tif", "--energy"),
        ("--preset city --save-scenario a.toml --size 9", "--size"),
    ] {
        sandbox.fails(&format!("grow mrf {arguments}"), 2, flag);
    }
}
