use serde_json::{Value, json};

use crate::forecasting::{THREE, with_record};

const QUICK: &str = "--model density --runs 2 --samples 0";

#[test]
fn an_estimated_demand_has_an_interval_and_a_given_one_has_none() {
    let sandbox = with_record();
    let run = |flags: &str| sandbox.json(&format!("forecast {THREE} {QUICK} {flags}"));
    // The decades gained 150 and 120 cells, and the second weighs √2 times as much.
    let paced = run("--to 2020");
    let [low, high] = [0, 1].map(|end| paced["demand_interval"][end].as_u64().unwrap());
    assert!(paced["demand"] == 132 && low < 66 && high > 264, "{paced}");
    assert_eq!(run("--to 2020 --add 9").get("demand_interval"), Some(&Value::Null));

    let barred = run("--to 2050 --future-exclude west.tif");
    assert!(barred["demand_interval"][1].as_u64().unwrap() < 48 * 24, "{barred}");
    assert!(barred["notes"].to_string().contains("vacant land runs out"), "{barred}");
    sandbox.fails(&format!("forecast {THREE} --to 2500"), 1, "only 1833 are vacant");
}

#[test]
fn the_demand_can_follow_the_population() {
    let sandbox = with_record();
    let line = format!("forecast {THREE} {QUICK} --to 2020 --population 2020=15420");
    let report = sandbox.json(&format!("{line} --population 1990=4020 --population 2010=9420"));
    assert_eq!(report["demand"], json!(300));
    assert!(report["notes"].to_string().contains("50.0 cells for 1,000 people"), "{report}");
    sandbox.fails(&line, 1, "at least two years");
    sandbox.fails(&format!("{line} --population 2010=9,420"), 2, "as in 2020=48500");
    sandbox.fails(&format!("{line} --add 5"), 2, "cannot be used with");
}
