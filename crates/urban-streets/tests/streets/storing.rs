use std::fmt::Debug;

use proptest::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use urban_core::support::testing::seeded;
use urban_core::{Crs, Unit};
use urban_streets::geo::{Rect, wkt};
use urban_streets::strategies::*;

use super::*;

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

fn comb() -> Network {
    let lines =
        wkt!(MULTILINESTRING((0. 0., 30. 0., 60. 0., 90. 0.), (30. 0., 30. 9.), (60. 0., 60. 9.)));
    Network::from_lines(&lines).unwrap()
}

fn feet() -> Value {
    json!(Crs::from_epsg(2263, Unit::Metres(0.3048)))
}

fn with_land(model: StreetGrowth) -> StreetGrowth {
    let lake = wkt!(MULTIPOLYGON(((-60. - 15., -9. - 15., -9. - 40., -60. - 15.))));
    let park = wkt!(MULTIPOLYGON((
        (0. - 1., 90. - 1., 90. - 90., 0. - 1.),
        (40. - 5., 80. - 5., 80. - 50., 40. - 5.)
    )));
    model.with_barriers(&lake).unwrap().with_excluded_land(&park).unwrap()
}

#[test]
fn the_stored_forms_stay_as_they_are() {
    assert_eq!(
        json!(Network::single_street(2.0).unwrap()),
        json!({
            "segments": [{"line": [[-1.0, 0.0], [1.0, 0.0]], "origin": {"line": 0}}],
            "crs": null,
            "repairs": Repairs::default(),
        })
    );
    assert_eq!(
        json!(StreetGrowth::default()),
        json!({
            "rules": Rules::default(), "changes": [], "window": {"following": {"margin": 2.0}},
            "ring_roads": [], "excluded_land": [], "barriers": [],
        })
    );
}

#[test]
fn a_bad_parameter_is_refused() {
    assert_refuses(&NetworkBuilder::new(), &[("/snapping", json!(-1), "distance is -1")]);
    assert_refuses(&Joining::default(), &[("/max_deflection", json!(4), "radians is 4")]);
    assert_refuses(&Window::square(9.0).unwrap(), &[("/square/side", json!(0), "side is 0")]);
    let fixed = Window::fixed(Rect::new((0.0, 1.0), (5.0, 9.0))).unwrap();
    assert_refuses(&fixed, &[("/fixed/corners/1/0", json!(0), "side is 0")]);
    let model = StreetGrowth::default().changing_at(5, Rules::default()).unwrap();
    let change = json!({"step": 5, "rules": Rules::default()});
    assert_refuses(
        &with_land(model.with_ring_road_at(3).unwrap()),
        &[
            ("/rules/organization", json!(1), "organization is 1"),
            ("/changes/0/step", json!(1), "at least 2"),
            ("/changes", json!([change, change]), "only once"),
            ("/window/following/margin", json!(1), "margin is 1"),
            ("/ring_roads/0", json!(0), "ring road is 0"),
            ("/barriers/0/0/1/0", json!(1e10), "within ±10⁹"),
            ("/excluded_land/0", json!([]), "rings is 0"),
        ],
    );
}

#[test]
fn a_bad_network_or_history_is_refused() {
    assert_refuses(
        &comb().with_crs(Some(Crs::from_epsg(2154, Unit::Metres(1.0)))).unwrap(),
        &[
            ("/segments/0/line/1", json!([0, 0]), "has no length"),
            ("/segments/1/line/1", json!([0, 0]), "from (30, 0) to (0, 0) is there twice"),
            ("/segments/0/line/1/0", json!(1e10), "a coordinate is"),
            ("/segments/0/origin", json!({"step": 0}), "step 0"),
            ("/crs", feet(), "not metres"),
        ],
    );
    assert_refuses(
        &StreetGrowth::default().grow(&comb(), 3, Seed::new(1)).unwrap(),
        &[
            ("/settlements", json!([]), "the step of a segment"),
            ("/settlements/0/links", json!(0), "links is 0"),
            ("/settlements/0/links", json!(50), "segments of its step"),
            ("/settlements/0/place/1", json!(-1e10), "a coordinate is"),
            ("/network/segments", json!([]), "no street"),
        ],
    );
}

#[test]
fn indicators_that_cannot_be_are_refused() {
    assert_refuses(
        &Degrees::of(&comb()),
        &[
            ("/histogram/0", json!(1), "degree 0"),
            ("/histogram/1", json!(5), "even"),
            ("/histogram/2", json!(u64::MAX), "the number of vertices"),
            ("/histogram/3", json!(0), "last count"),
            ("/cycles", json!(3), "cycles is 3"),
        ],
    );
    assert_refuses(
        &Orientations::of(&comb()).with_north(0.1).unwrap(),
        &[
            ("/headings/0/bearing", json!(4), "bearing is 4"),
            ("/headings/0/share", json!(-0.1), "share is -0.1"),
            ("/headings/0/share", json!(0.9), "sum of the shares"),
        ],
    );
    assert_refuses(
        &Texture::of(&comb()),
        &[
            ("/dead_end_share", json!(2), "dead_end_share is 2"),
            ("/length_spread", json!(-1), "length_spread is -1"),
        ],
    );
    assert_refuses(
        &NetworkIndicators::of(&grown(60, 1)),
        &[
            ("/length_m", json!(-1), "length_m is -1"),
            ("/anisotropy", json!(1.5), "anisotropy is 1.5"),
            ("/orientation_entropy", json!(4), "entropy is 4"),
            ("/topological_radius", json!(0), "radius is 0"),
            ("/topological_diameter", json!(9999), "diameter is 9999"),
            ("/length_fit/short/deviation", json!(0), "deviation is 0"),
            ("/length_fit/short/weight", json!(1), "two weights"),
            ("/length_fit/short/mean", json!(99), "long mean"),
            ("/length_fit/bins", json!([]), "bins is 0"),
            ("/length_fit/bins/0/to", json!(-99), "width of a bin"),
            ("/length_fit/bins/0/to", json!(99), "gap between"),
            ("/length_fit/bins/0/fitted", json!(-1), "fitted is -1"),
        ],
    );
    assert_refuses(
        &Accessibility::new().measure(&comb()).unwrap(),
        &[
            ("/nodes", json!([]), "no junction"),
            ("/nodes/0/seconds", json!(-1), "seconds is -1"),
            ("/total_weight", json!(0), "total_weight is 0"),
            ("/crs", feet(), "not metres"),
        ],
    );
}

#[test]
fn a_topology_that_is_no_connected_graph_is_refused() {
    let topology = Topology::of(&Streets::of(&comb(), Joining::default()));
    let mut apart = json!(topology)["streets"].take();
    (apart[0]["neighbours"], apart[2]["neighbours"]) = (json!([1]), json!([]));
    assert_refuses(
        &topology,
        &[
            ("/centre", json!(7), "centre is 7"),
            ("/centre", json!(null), "without a centre"),
            ("/centre", json!(1), "distance_to_centre"),
            ("/streets", apart, "connected to the centre"),
            ("/streets/1/id", json!(0), "above the one before"),
            ("/streets/0/neighbours/1", json!(9), "one of the streets"),
            ("/streets/1/neighbours", json!([0, 2]), "lists this one"),
            ("/streets/1/length_share", json!(2), "length_share is 2"),
            ("/streets/1/centrality/mean_distance", json!(5), "mean_distance is 5"),
        ],
    );
}

/// Every result that can be had from `network` reads back.
fn assert_results_read_back(network: &Network) {
    read_back(&NetworkIndicators::of(network));
    read_back(&Degrees::of(network));
    read_back(&Orientations::of(network));
    read_back(&Texture::of(network));
    let streets = Streets::of(network, Joining::default());
    read_back(&Topology::of(&streets));
    read_back(&Topology::sampled(&streets, 2, Seed::new(1), &urban_core::Unobserved).unwrap());
    if let Ok(times) = Accessibility::new().measure(network) {
        assert_eq!(read_back(&times).at([31.0, 47.0].into()), times.at([31.0, 47.0].into()));
    }
}

#[test]
fn the_results_of_empty_regular_and_large_networks_read_back() {
    for network in [Network::default(), noded(&grid(6)), grown(400, 1)] {
        assert_results_read_back(&read_back(&network));
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_network_read_back_has_the_same_indicators(lines in polylines(8), planar in planar_networks(8)) {
        for network in [Network::from_lines(&lines)?, planar] {
            let read = read_back(&network);
            prop_assert_eq!(read.repairs(), network.repairs());
            prop_assert_eq!(read.blocks(), network.blocks());
            prop_assert_eq!(NetworkIndicators::of(&read), NetworkIndicators::of(&network));
            assert_results_read_back(&network);
        }
    }

    #[test]
    fn a_model_and_a_town_read_back_grow_alike(start in planar_networks(3), model in street_growth_models(), seed in seeds()) {
        let model = with_land(model);
        let early = model.grow(&start, 25, seed)?;
        let later = read_back(&model).grow(read_back(&early).last(), 15, seed)?;
        prop_assert_eq!(read_back(&later), model.grow(early.last(), 15, seed)?);
    }
}
