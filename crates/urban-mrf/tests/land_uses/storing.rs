use std::fmt::Debug;

use proptest::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use urban_core::support::testing::seeded;
use urban_mrf::strategies::*;
use urban_mrf::*;

#[track_caller]
fn read_back<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) -> T {
    let read: T = serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap();
    assert_eq!(&read, value);
    read
}

/// `value` reads back, but not with an unknown key, nor with any one of `faults`: a JSON pointer,
/// what is put there, and a part of the message.
#[track_caller]
fn assert_refuses<T: Serialize + DeserializeOwned + PartialEq + Debug>(
    value: &T,
    faults: &[(&str, Value, &str)],
) {
    let good = serde_json::to_value(read_back(value)).unwrap();
    let refusal = |bad: Value| serde_json::from_value::<T>(bad).unwrap_err().to_string();
    for (pointer, put, expected) in faults {
        let mut bad = good.clone();
        *bad.pointer_mut(pointer).expect(pointer) = put.clone();
        let message = refusal(bad);
        assert!(message.contains(expected), "{pointer}: {message}");
    }
    for pointer in objects(&good) {
        let mut bad = good.clone();
        bad.pointer_mut(&pointer).unwrap()["misspelt"] = json!(1);
        assert!(serde_json::from_value::<T>(bad).is_err(), "{pointer} takes an unknown key");
    }
}

/// The pointers to every object in `value`. The first item stands for a whole list.
fn objects(value: &Value) -> Vec<String> {
    let under = |key: &str, child| -> Vec<String> {
        objects(child).iter().map(|rest| format!("/{key}{rest}")).collect()
    };
    match value {
        Value::Object(map) => {
            map.iter().flat_map(|(key, child)| under(key, child)).chain([String::new()]).collect()
        }
        Value::Array(items) => items.first().map_or(Vec::new(), |first| under("0", first)),
        _ => Vec::new(),
    }
}

fn layer(side: usize) -> Grid<f64> {
    Grid::from_fn(Shape::square(side).unwrap(), |cell| cell.row as f64 / 3.0)
}

#[test]
fn a_bad_field_is_refused() {
    let model = MeanField::new(2.0, [1.0, -1.0]).unwrap().with_isolation(0.5).unwrap();
    assert_eq!(
        json!(model),
        json!({"selectivity": 2.0, "edge_preference": 0.0, "inhibition": [1.0, -1.0], "drivers": []})
    );
    let model = model.with_driver("slope", layer(3), 1.0).unwrap();
    assert_refuses(
        &model.with_driver("height", layer(3), 2.0).unwrap(),
        &[
            ("/selectivity", json!(-1), "(beta) is -1"),
            ("/edge_preference", json!(800), "edge_preference is 800"),
            ("/inhibition", json!([]), "levels is 0"),
            ("/inhibition/1", json!(1e7), "(xi) is"),
            ("/drivers/0/coefficient", json!(1e13), "a coefficient is"),
            ("/drivers/1/name", json!("slope"), "has that name"),
        ],
    );
}

#[test]
fn a_landscape_on_two_grids_is_refused() {
    let landscape = Landscape::valley(Shape::square(4).unwrap(), Seed::new(1));
    assert_refuses(
        &landscape.excluding(&layer(4).map(|&it| it > 0.5)).unwrap(),
        &[
            ("/layers/slope", json!(layer(3)), "different grids"),
            ("/excluded/0", json!(layer(3).map(|_| true)), "different grids"),
        ],
    );
}

#[test]
fn a_history_whose_codes_and_built_land_disagree_is_refused() {
    let codes = layer(4).map(|&it| u8::from(it == 0.0));
    let scenario =
        Scenario::new(1.0, [LandUse::open("field", 0), LandUse::growing("town", 1, 2)]).unwrap();
    let model = LandUseModel::new(&scenario, &codes.clone().into()).unwrap();
    assert_refuses(
        &model.grow_classes(scenario.demand(), Seed::new(1)).unwrap(),
        &[
            ("/added_codes", json!([1]), "expected 2 codes of new cells, found 1"),
            ("/added_codes/0", json!(0), "has the code 0 of built land"),
            ("/start", json!(layer(3).map(|_| 0)), "different grids"),
            ("/start", json!(codes.masked(|&code| code == 1)), "nodata in only one"),
        ],
    );
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn a_field_read_back_grows_the_same_town(model in mean_field_models(), map in towns(8), seed in seeds()) {
        let model = model.with_driver("slope", Grid::from_fn(map.frame(), |cell| cell.col as f64 / 7.0), 0.3)?;
        let grow = |model: &MeanField| model.grow(&map, Demand::cells(map.vacant_count() / 2), seed);
        prop_assert_eq!(grow(&read_back(&model))?, grow(&model)?);
    }

    #[test]
    fn land_uses_read_back_grow_alike(scenario in scenarios(), landscape in landscapes(8), seed in seeds()) {
        let park = Grid::from_fn(landscape.codes().frame(), |cell| cell.row == 1);
        let landscape = landscape.excluding(&park)?;
        let grow = |scenario: &Scenario, landscape: &Landscape| {
            let model = LandUseModel::new(scenario, landscape)?;
            model.grow_classes(Demand::cells(model.map().vacant_count() / 2), seed)
        };
        let history = read_back(&grow(&scenario, &landscape)?);
        prop_assert_eq!(history, grow(&read_back(&scenario), &read_back(&landscape))?);
    }
}
