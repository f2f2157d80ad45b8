use std::fmt::Debug;

use proptest::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use urban_core::support::testing::seeded;
use urban_core::{Crs, Demand, GrowthModel, LotGrid, Position, Proximity, Unit};
use urban_morph::strategies::*;

use super::*;

const SEED: Seed = Seed::new(1);

/// TOML needs a table at the top.
#[derive(Serialize, Deserialize)]
struct Document<T> {
    value: T,
}

#[track_caller]
fn assert_comes_back<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) {
    assert_eq!(&serde_json::from_str::<T>(&serde_json::to_string(value).unwrap()).unwrap(), value);
    let toml = toml::to_string(&Document { value }).unwrap();
    assert_eq!(&toml::from_str::<Document<T>>(&toml).unwrap().value, value);
}

/// `value` comes back, but not with an unknown key, nor with any one of the `damages`: a place in
/// its form, what to put there, and what the refusal must say.
#[track_caller]
fn assert_checked<T: Serialize + DeserializeOwned + PartialEq + Debug>(
    value: &T,
    damages: &[(&str, Value, &str)],
) {
    assert_comes_back(value);
    let mut form = json!(value);
    form["misspelt"] = json!(1);
    assert!(T::deserialize(form).unwrap_err().to_string().contains("unknown field `misspelt`"));
    for (pointer, bad, cause) in damages {
        let mut form = json!(value);
        *form.pointer_mut(pointer).unwrap() = bad.clone();
        let message = T::deserialize(form).unwrap_err().to_string();
        assert!(message.contains(cause), "{pointer}: {message}");
    }
}

fn record() -> Record {
    let start = BuiltMap::central_cell(Shape::square(40).unwrap());
    let history =
        Proximity::default().grow(&start, Demand::schedule([150, 100, 100]), SEED).unwrap();
    let dates = (2000..).zip(history.maps().skip(1));
    Record::new(dates.map(|(year, map)| DatedMap::new(year, map))).unwrap()
}

fn hindcast() -> Hindcast {
    let candidates = [Candidate::new("proximity", Proximity::default()).reversible()];
    Hindcaster::new().hindcast(&record(), &candidates, SEED).unwrap()
}

#[test]
fn parameters_are_checked_as_their_constructors_check_them() {
    assert_checked(
        &Grown::new(Proximity::default(), 0.3).unwrap(),
        &[
            ("/built_share", json!(1.5), "built_share is 1.5"),
            ("/model/distance_decay", json!(1e9), "distance_decay is"),
        ],
    );
    assert_checked(
        &TypologyBuilder::new(),
        &[
            ("/components", json!(0), "components is 0"),
            ("/classes", json!(1001), "classes is 1001"),
            ("/restarts", json!(0), "restarts is 0"),
        ],
    );
    let crs = Crs::from_epsg(32618, Unit::Metres(1.0));
    assert_checked(
        &DistrictWindows::over(Position::new(0.0, 0.0), Position::new(9.0, 9.0), Some(crs))
            .unwrap(),
        &[
            ("/north_east/x", json!(-1), "the width of the area is -1"),
            ("/crs/unit", json!("degrees"), "are not metres"),
            ("/side", json!(0), "the window's side is 0"),
            ("/shape/cols", json!(3), "a square window is 3"),
        ],
    );
}

#[test]
fn a_record_is_checked_as_a_new_one_is() {
    let elsewhere = json!(drawn(2, 2, |_| true));
    assert_checked(
        &record(),
        &[
            ("/dates", json!([]), "it has no date"),
            ("/dates/1/year", json!(2000), "2000 comes twice"),
            ("/dates/0/year", json!(2010), "out of order"),
            ("/dates/2/map", elsewhere, "different grids"),
        ],
    );
    let lots =
        |side| LotGrid::new(Shape::square(side).unwrap(), vec![vec![Cell::new(0, 0)]]).unwrap();
    assert_checked(
        &Record::of_lots(lots(40), record().dates().to_vec()).unwrap(),
        &[("/lots", json!(lots(3)), "different grids")],
    );
}

#[test]
fn a_hindcast_comes_back_with_all_its_maps() {
    let elsewhere = json!(drawn(2, 2, |_| true));
    assert_checked(
        &hindcast(),
        &[
            ("/figure_of_merit", json!(1.1), "figure_of_merit is 1.1"),
            ("/roc_area", json!(-0.1), "roc_area is -0.1"),
            ("/sample_forms", json!([]), "sample_forms is 0"),
            ("/fitted/member/0/weight", json!(2), "weight is 2"),
            ("/skill_interval/end", json!(-1), "the end of an interval is -1"),
            ("/fitted/blend/momentum", json!(-1), "a part of the blend is -1"),
            ("/forecast/timing/values/0", json!(2), "a timing is 2"),
            ("/forecast/demand", json!(1600), "demand is 1600"),
            ("/forecast/steps", json!(0), "steps is 0"),
            ("/forecast/probability/values/0", json!("nan"), "a probability is NaN"),
            ("/forecast/samples/3", elsewhere.clone(), "different grids"),
            ("/comparison/hits", json!(1000), "as in the overlay"),
            ("/comparison/figure_of_merit", json!(null), "as in the overlay"),
            ("/comparison/overlay/values/0", json!(5), "code is 5"),
            ("/density_error/map/values/0", json!(-1), "density error is -1"),
            ("/density_error/map/frame/transform/2", json!(7), "different grids"),
            ("/backward_forward/cells", json!(1), "cells is 1"),
            ("/backward_forward/past", elsewhere, "different grids"),
        ],
    );
}

#[test]
fn a_hindcast_that_release_2_stored_still_opens() {
    let (whole, mut form) = (hindcast(), json!(hindcast()));
    for (place, keys) in [
        ("", &["skill_interval", "lead_interval", "calibration", "reliability"][..]),
        ("/forecast", &["textured", "timing"]),
        ("/fitted", &["blend"]),
        ("/fitted/member/0/parameter/0", &["is_identified"]),
    ] {
        let object = form.pointer_mut(place).unwrap().as_object_mut().unwrap();
        assert!(keys.iter().all(|&key| object.remove(key).is_some()));
    }
    let old: Hindcast = serde_json::from_value(form).unwrap();
    assert_eq!(old.forecast.probability, whole.forecast.probability);
    assert!(old.skill_interval.contains(&(old.figure_of_merit - old.random_figure_of_merit)));
    assert_eq!((old.fitted.blend().tempering, old.fitted.blend().momentum), (1.0, 1.0));
}

#[test]
fn a_summary_is_the_whole_form_without_its_maps() {
    fn without(mut whole: Value, maps: &[&str]) -> Value {
        maps.iter().for_each(|&map| drop(whole.as_object_mut().unwrap().remove(map).unwrap()));
        whole
    }
    let Hindcast { comparison, density_error, backward_forward, .. } = hindcast();
    let check = backward_forward.unwrap();
    assert_eq!(json!(comparison), without(json!(WithMaps(comparison.clone())), &["overlay"]));
    assert_eq!(json!(density_error), without(json!(WithMaps(density_error.clone())), &["map"]));
    assert_eq!(json!(check), without(json!(WithMaps(check.clone())), &["past", "restored"]));
    assert_comes_back(&comparison.overlay);
}

#[test]
fn measures_out_of_range_are_refused() {
    let town = record().last().map.clone();
    let clusters = Clusters::of(&town, Neighbours::Four);
    assert_checked(&Indicators::of(&town), &[("/detour", json!(-1), "detour is -1")]);
    assert_checked(
        &Form::of(&town),
        &[
            ("/density", json!(2), "density is 2"),
            ("/largest_cluster_share", json!(2), "share is 2"),
        ],
    );
    assert_checked(&clusters.size_density()[1], &[("/to", json!(1), "to is 1")]);
    assert_checked(
        &Primacy::of(clusters.sizes(), 1, SEED).unwrap(),
        &[
            ("/p_value", json!(2), "p_value is 2"),
            ("/with_largest/exponent", json!(1), "exponent is 1"),
            ("/with_largest/lower_bound", json!(0), "lower_bound is 0"),
        ],
    );
    assert_checked(
        &box_dimension(&town).unwrap(),
        &[("/points", json!(2), "points is 2"), ("/to", json!(0), "between from and to")],
    );
    assert_checked(
        &RadialProfile::of(&town),
        &[
            ("/rings/0/built", json!(2), "built cells of a ring is 2"),
            ("/rings/0/valid", json!(u64::MAX), "cells in the rings"),
            ("/radius_of_gyration", json!(-1), "radius_of_gyration is -1"),
        ],
    );
    assert_checked(
        &Spread::of([1.0, 2.0]).unwrap(),
        &[("/deviation", json!(-1), "deviation is -1"), ("/count", json!(1), "count is 1")],
    );
}

#[test]
fn the_results_of_exploring_come_back() {
    let experiment =
        Experiment::districts("random", RandomCells::default(), Shape::square(8).unwrap()).unwrap();
    let sweep = Sweep::new(&experiment, 12, 3, SEED).unwrap();
    let points: Vec<_> = sweep.points().map(Result::unwrap).collect();
    let mut real = Table::new(Indicators::NAMES);
    points.iter().for_each(|point| real.push(point.runs[0].clone()).unwrap());
    let typology = Typology::fit(&real.select(&["density", "components"]).unwrap(), SEED).unwrap();
    let mut board = Scoreboard::new(&typology, &real, sweep.design(), 0.1).unwrap();
    points.iter().for_each(|point| board.add(point).unwrap());
    let best = Optimiser::new(100).unwrap().minimise(&experiment, |run| run[0], SEED).unwrap();

    assert_comes_back(&points);
    assert_checked(&best, &[("/loss/count", json!(0), "count is 0")]);
    assert_checked(&typology.place(&real).unwrap()[0].clone().unwrap(), &[]);
    assert_checked(
        &board.nearest()[0].clone().unwrap(),
        &[("/distance/mean", json!(-1), "distance is -1")],
    );
    assert_checked(&board.sharpe_ratios()[0], &[("/min", json!(-1), "min is -1")]);
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn any_generator_comes_back(generators in (random_cells(), blocks(), kernel_mixtures(), network_percolations())) {
        assert_comes_back(&generators);
    }

    #[test]
    fn the_measures_of_any_map_come_back(map in built_maps(24)) {
        let (clusters, radial) = (Clusters::of(&map, Neighbours::Four), RadialProfile::of(&map));
        assert_comes_back(&Form::of(&map));
        assert_comes_back(&radial);
        assert_comes_back(&clusters.size_density());
        PowerLaw::fit(clusters.sizes(), 1).iter().for_each(assert_comes_back);
        [box_dimension(&map), radial.density_gradient()].iter().flatten().for_each(assert_comes_back);
    }

    #[test]
    fn any_record_and_its_comparisons_come_back(history in histories(8), range in lengths()) {
        let (start, last) = (history.start(), history.last());
        assert_comes_back(&Record::new((1990..).zip(history.maps()).map(|(year, map)| DatedMap::new(year, map)))?);
        assert_comes_back(&WithMaps(Comparison::of(&start, last)?));
        DensityError::of(&start, last, range).map(WithMaps).iter().for_each(assert_comes_back);
    }
}
