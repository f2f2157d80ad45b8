//! Serialised forms: they come back whole, stay as they are, and refuse what is damaged.

use std::fmt::Debug;

use proptest::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use urban_core::ndarray::array;
use urban_core::*;

/// TOML needs a table at the top.
#[derive(Serialize, Deserialize)]
struct Document<T> {
    value: T,
}

/// `value`, after going through JSON and through TOML.
fn copies<T: Serialize + DeserializeOwned>(value: &T) -> [T; 2] {
    let toml = toml::to_string(&Document { value }).unwrap();
    let json = serde_json::to_string(value).unwrap();
    [serde_json::from_str(&json).unwrap(), toml::from_str::<Document<T>>(&toml).unwrap().value]
}

#[track_caller]
fn assert_comes_back<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) {
    assert_eq!(copies(value).each_ref(), [value; 2]);
}

/// Puts `bad` at `pointer` in the form of `value`, and expects a refusal that says `cause`.
#[track_caller]
fn assert_refused<T: Serialize + DeserializeOwned + Debug>(
    value: &T,
    pointer: &str,
    bad: Value,
    cause: &str,
) {
    let mut form = json!(value);
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    match form.pointer_mut(pointer) {
        Some(slot) => *slot = bad,
        None => form.pointer_mut(parent).unwrap()[key] = bad,
    }
    let message = T::deserialize(form).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

fn town() -> BuiltMap {
    let land = array![
        [Land::Built, Land::Vacant, Land::Vacant],
        [Land::Excluded, Land::NoData, Land::Vacant]
    ];
    let transform = Transform::north_up(Position::new(100.0, 900.0), 10.0, 20.0).unwrap();
    let crs = Crs::from_epsg(32618, Unit::Metres(1.0));
    BuiltMap::from_land(Frame::new(Shape::of(&land).unwrap(), transform, Some(crs)), land.view())
        .unwrap()
}

fn history() -> History {
    let mut history = History::new(town());
    history.push_step([Cell::new(1, 2), Cell::new(0, 1)]).unwrap();
    history.push_step([]).unwrap();
    history
}

fn layer() -> Grid<f64> {
    town().layer(array![[1.5, f64::INFINITY, f64::NEG_INFINITY], [0.0, f64::NAN, 2.0]]).unwrap()
}

fn lots() -> LotGrid {
    let lots = vec![vec![Cell::new(0, 1), Cell::new(0, 0)], vec![Cell::new(1, 2)]];
    LotGrid::new(town().frame(), lots).unwrap()
}

fn probabilities() -> Probabilities {
    Ensemble::new(4).unwrap().grow(&Scatter, &town(), Demand::cells(1), Seed::new(1)).unwrap()
}

fn table() -> Table {
    Table::from_array(["a", "b"], array![[1.0, f64::NAN]].view()).unwrap()
}

fn terms() -> Terms {
    Terms::new(array![[0.0, f64::NEG_INFINITY]]).with_term(1, array![[2.0, 3.0]]).unwrap()
}

#[test]
fn the_forms_stay_as_they_are() {
    let frame = json!({
        "shape": {"rows": 2, "cols": 3},
        "transform": [10.0, 0.0, 100.0, 0.0, -20.0, 900.0],
        "crs": {"epsg": 32618, "definition": null, "unit": {"metres": 1.0}, "original": null},
        "ground": {"cell_size": {"width": 10.0, "height": 20.0}},
    });
    let start = json!({"frame": frame, "land": ["#..", "x?."]});
    assert_eq!(json!(history()), json!({"start": start, "steps": [[5, 1], []]}));
    assert_eq!(
        json!(layer()),
        json!({"frame": frame, "mask": ["...", ".?."], "values": [1.5, "inf", "-inf", 0.0, 2.0]})
    );
    assert_eq!(
        json!(lots()),
        json!({"unbuilt": {"frame": frame, "land": ["..x", "xx."]}, "lots": [[1, 0], [5]]})
    );
    assert_eq!(json!(table()), json!({"columns": ["a", "b"], "rows": [[1.0, null]]}));
    assert_eq!(
        json!(terms()),
        json!({"offset": [[0.0, "-inf"]], "linear": [{"parameter": 1, "layer": [[2.0, 3.0]]}]})
    );
    let counted = json!({"start": start, "runs": 2, "seed": 1, "times_built": [2, 1, 1], "rank_sums": [0, 1, 1]});
    let counted = Probabilities::deserialize(counted).unwrap().to_grid();
    assert_eq!(counted.to_array(-1.0), array![[1.0, 1.0, 0.5], [0.0, -1.0, 0.5]]);
}

#[test]
fn each_value_comes_back() {
    assert_comes_back(&layer());
    assert_comes_back(&layer().map(|&value| value as f32 / 3.0));
    assert_comes_back(&layer().masked(|_| true));
    assert_comes_back(&Grid::from_array(town().land().to_owned()).unwrap());
    assert_comes_back(&lots());
    assert_comes_back(&table());
    assert_comes_back(&Table::default());
    assert_comes_back(&terms());
    assert_comes_back(&SweepPoint::new(3, vec![0.1], vec![vec![None, Some(2.0)]; 2]));
    assert_comes_back(&Scatter);
    assert_comes_back(&Proximity::new(3.5).unwrap());
    assert_comes_back(&Progress::new(1, 2));
    assert_comes_back(&Seed::new(u64::MAX));
}

#[test]
fn a_valid_cell_may_hold_nan() {
    for copy in copies(&Grid::from_array(array![[f64::NAN]]).unwrap()) {
        assert!(copy.get(Cell::new(0, 0)).unwrap().is_nan());
    }
}

#[test]
fn a_frame_keeps_its_system_and_what_is_known_of_its_cells() {
    let crs = Crs::from_definition("+proj=longlat", Unit::Degrees).with_original("GEOGCS[]");
    let degrees = Frame::new(town().shape(), town().frame().transform(), Some(crs));
    for frame in [
        degrees.clone(),
        degrees.clone().with_cell_size(CellSize::UNIT),
        degrees.without_cell_size("it spans a continent"),
    ] {
        for copy in copies(&frame) {
            assert_eq!(copy, frame);
            let crs = copy.crs().unwrap();
            assert_eq!((crs.unit(), crs.original()), (Unit::Degrees, Some("GEOGCS[]")));
        }
    }
    let mut short = json!(town().frame());
    short.as_object_mut().unwrap().remove("ground");
    assert_eq!(&Frame::deserialize(short).unwrap(), town().frame());
}

#[test]
fn a_damaged_map_is_refused() {
    for (pointer, bad, cause) in [
        ("/land/0", json!("#."), "expected 3 cells in a row, found 2"),
        ("/land/1", json!("x?é"), "row 1 holds 'é'"),
        ("/land", json!(["#.."]), "expected 2 rows, found 1"),
        ("/frame/shape/cols", json!(2_000_000_000), "expected 2000000000 cells in a row"),
        ("/frame/transform/0", json!(0), "the area of a cell is 0"),
        ("/frame/crs/unit/metres", json!(-1), "the metres in a unit is -1"),
        ("/frame/crs/definition", json!("+proj=utm"), "epsg and definition, found 2"),
        ("/frame/crs/epsg", json!(null), "epsg and definition, found 0"),
        ("/frame/ground", json!({"unknown": "skewed"}), "distances on this grid are not true"),
        ("/frame/crs/code", json!(1), "unknown field `code`"),
        ("/frame/size", json!(1), "unknown field `size`"),
        ("/built", json!(1), "unknown field `built`"),
    ] {
        assert_refused(&town(), pointer, bad, cause);
    }
}

#[test]
fn a_damaged_layer_is_refused() {
    assert_refused(&layer(), "/values", json!([1]), "expected 5 values");
    assert_refused(&layer(), "/mask", json!(null), "expected 6 values");
    assert_refused(&layer(), "/mask/0", json!("..#"), "row 0 holds '#'");
    assert_refused(&layer(), "/values/0", json!("many"), "expected a number");
    assert_refused(&layer(), "/nodata", json!(0), "unknown field");
    assert_refused(&layer().map(|_| 0f32), "/values/0", json!(1e300), "a 32-bit float");
    let whole = Grid::from_array(array![[1.0]]).unwrap();
    assert_refused(&whole, "/frame/shape/rows", json!(4_000_000_000u32), "found 1");
}

#[test]
fn a_history_can_only_build_vacant_cells() {
    // Built, built earlier in the step, excluded and nodata.
    for index in [0, 5, 3, 4] {
        assert_refused(&history(), "/steps/0/1", json!(index), "is not vacant");
    }
    for index in [6, usize::MAX] {
        assert_refused(&history(), "/steps/0/1", json!(index), "outside the grid");
    }
    assert_refused(&history(), "/last", json!(0), "unknown field");
}

#[test]
fn other_damaged_values_are_refused() {
    assert_refused(&lots(), "/lots/1", json!([]), "lot 1 has no cell");
    assert_refused(&lots(), "/lots/1/0", json!(0), "is not vacant");
    assert_refused(&lots(), "/lots/1/0", json!(2), "row 0, column 2 must be vacant if");
    assert_refused(&probabilities(), "/runs", json!(0), "the number of runs is 0");
    assert_refused(&probabilities(), "/times_built/0", json!(5), "must be from 0 to 4");
    assert_refused(&probabilities(), "/times_built", json!([1]), "expected 3 times_built");
    assert_refused(&probabilities(), "/rank_sums", json!([1]), "expected 3 rank_sums");
    assert_refused(&probabilities(), "/rank_sums/0", json!(9), "the sum of a cell's ranks is 9");
    assert_refused(&table(), "/rows/0", json!([1]), "expected 2 values in a row");
    assert_refused(&terms(), "/linear/0/layer", json!([[1]]), "expected an array of 1 × 2");
    assert_refused(&terms(), "/offset", json!([[1, 2], [3]]), "expected 2 values in a row");
    let point = SweepPoint::new(0, vec![], vec![vec![None]; 2]);
    assert_refused(&point, "/runs/1", json!([]), "expected 1 outputs of a run");
    assert_refused(&Proximity::default(), "/distance_decay", json!(1e7), "distance_decay is");
    assert_refused(&Scatter, "/distance_decay", json!(1), "unknown field");
}

proptest! {
    #![proptest_config(support::testing::seeded(64))]

    #[test]
    fn any_history_comes_back(history in strategies::histories(8)) {
        assert_comes_back(&history);
    }

    #[test]
    fn any_layer_comes_back(grid in strategies::grids(6, any::<f64>()), codes in strategies::grids(6, any::<u8>())) {
        assert_comes_back(&grid);
        assert_comes_back(&codes);
    }

    #[test]
    fn any_probabilities_come_back(town in strategies::towns(6), seed in strategies::seeds()) {
        let demand = Demand::cells(town.vacant_count() / 2);
        for shard in [Shard::WHOLE, Shard::new(2, 3)?] {
            assert_comes_back(&Ensemble::new(5)?.with_shard(shard)?.grow(&Scatter, &town, demand.clone(), seed)?);
        }
    }
}

#[test]
fn zones_keep_their_codes_and_their_gaps() {
    let parts = Grid::from_array(array![[Some(0), None], [Some(1), Some(0)]]).unwrap();
    let zones = Zones::from_parts(&parts, ["007", "7", "no cell"]).unwrap();
    assert_comes_back(&zones);
    assert_eq!(json!(zones)["codes"], json!([7, "007", "no cell"]));
    assert_refused(&zones, "/indices/values/0", json!(3), "expected 4 codes");
    assert_refused(&zones, "/codes/0", json!(1.5), "a whole number or a text");
}
