use urban_growth::prelude::*;

use crate::{town, utm, with_town, write};

#[test]
fn a_square_has_its_known_measures() {
    let sandbox = with_town();
    let form = sandbox.json("measure town.tif --sizes sizes.svg");
    assert_eq!(form["density"], 100.0 / 1560.0);
    assert_eq!([&form["components"], &form["erosion_steps"], &form["dilation_steps"]], [1, 5, 30]);
    assert!(form["power_law_tail"].is_null() && form["area_perimeter_exponent"].is_null());
    write(&sandbox, "empty.tif", utm(40, 100.0), |_| 0.0);
    assert!(sandbox.json("measure empty.tif --sizes sizes.png")["moran"].is_null());
}

#[test]
fn a_history_and_its_dates_give_one_area_perimeter_exponent() {
    let sandbox = with_town();
    sandbox.run("grow sgm --from town.tif --add 300 --steps 2 --out grown.tif");
    let grown = read_raster(sandbox.path("grown.tif")).unwrap();
    write(&sandbox, "half.tif", utm(40, 100.0), |cell| {
        grown.get(cell).map_or(f64::NAN, |code| (1.0..=2.0).contains(code).into())
    });
    let [history, dates] = ["grown.tif", "town.tif half.tif grown.tif"]
        .map(|maps| sandbox.json(&format!("measure {maps}")));
    assert_eq!(history["area_perimeter_exponent"]["points"], 3);
    assert_eq!(history, dates);
}

#[test]
fn compare_counts_outcomes_and_maps_them() {
    let sandbox = with_town();
    let with_columns = |name, columns: [usize; 2]| {
        let added = move |cell: Cell| f64::from(cell.row == 30 && columns.contains(&cell.col));
        write(&sandbox, name, utm(40, 100.0), |cell| town(cell) + added(cell));
    };
    with_columns("real.tif", [1, 2]);
    with_columns("model.tif", [2, 3]);
    let score = sandbox.json("compare real.tif model.tif --start town.tif -o o.tif --tau tau.tif");
    assert_eq!([&score["hits"], &score["misses"], &score["false_alarms"]], [1, 1, 1]);
    let overlay = Reader::new().classes(sandbox.path("o.tif")).unwrap();
    assert_eq!([1, 2, 3].map(|col| overlay.get(Cell::new(30, col)).copied()), [3, 2, 4].map(Some));
    assert_eq!(sandbox.json("info tau.tif")["max"], score["tau_max"]);
    assert_eq!(sandbox.json("compare real.tif model.tif")["hits"], 101);
    sandbox.fails("compare real.tif model.tif --out model.tif", 1, "never overwritten");
    write(&sandbox, "coarse.tif", utm(20, 200.0), |_| 1.0);
    sandbox.fails("compare real.tif coarse.tif", 1, "urban align");
}

#[test]
fn built_does_not_pick_a_step_of_a_grown_map() {
    let sandbox = with_town();
    write(&sandbox, "uses.tif", utm(40, 100.0), |cell| town(cell) + 1.0);
    sandbox.run("grow sgm --from uses.tif --built 2 --add 50 --out grown.tif");
    let score = sandbox.json("compare uses.tif grown.tif --built 2");
    assert_eq!([&score["hits"], &score["false_alarms"]], [100, 50]);
}
