//! Everything reads back as it was written, and a bad value is refused by name.

use std::fmt::Debug;

use proptest::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use urban_core::support::testing::seeded;
use urban_core::{Crs, Unit};
use urban_field::geo::{MultiPolygon, Rect, wkt};
use urban_field::strategies::*;
use urban_field::*;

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

#[track_caller]
fn assert_grows_alike<M>(model: &M, town: &BuiltMap, seed: Seed)
where
    M: GrowthModel + Serialize + DeserializeOwned + PartialEq + Debug,
{
    let demand = Demand::cells(town.vacant_count() / 2).in_steps(3);
    let grow =
        |model: &M| model.grow(town, demand.clone(), seed).map_err(|error| error.to_string());
    assert_eq!(grow(&read_back(model)), grow(model));
}

fn every_factor(map: &BuiltMap) -> [Factor; 5] {
    let slope = Grid::from_fn(map.frame(), |cell| cell.row as f64 / 3.0).masked(|&it| it > 1.0);
    [
        Factor::density_above(Length::Metres(40.0), 1e-4, 0.5)
            .and_then(|it| it.changing_at(2, 1.5)),
        Factor::nearness(0.7),
        Factor::centres([Cell::new(0, 0)], 3.0),
        Factor::river(Grid::from_fn(map.frame(), |cell| cell.col == 0), 9.0),
        Factor::driver("slope", slope, 0.3),
    ]
    .map(Result::unwrap)
}

/// A built lot, a lot with a courtyard, and a farm, on cells of 7.3 m.
fn lots() -> LandLots {
    let lots = vec![
        Lot::new(Rect::new((0.0, 0.0), (20.0, 20.0)).to_polygon(), Some(1900)),
        Lot::new(
            wkt!(POLYGON((20. 0., 40. 0., 40. 20., 20. 20., 20. 0.), (25. 5., 30. 5., 30. 9., 25. 5.))),
            Some(1930),
        ),
        Rect::new((0.0, 20.0), (40.0, 60.0)).to_polygon().into(),
    ];
    LandLots::on_cells_of(lots, Some(Crs::from_epsg(2154, Unit::Metres(1.0))), 7.3).unwrap()
}

fn divided() -> LotHistory {
    let growth = LotGrowth::new(Density::default()).with_division(500.0).unwrap();
    growth.grow(&lots(), 1900, &[(1950, 6)].into(), Seed::new(1)).unwrap()
}

#[test]
fn the_stored_forms_stay_as_they_are() {
    let noise =
        json!({"field": {"correlation_decay": 0.6}, "marginal": "normal", "redrawn": false});
    assert_eq!(
        json!(Harmonious::default()),
        json!({"range": {"cells": 1.0}, "time": 0.03, "water": null, "noise": noise})
    );
    assert_eq!(
        json!(Factor::nearness(1.0).unwrap().changing_at(3, 2.0).unwrap()),
        json!({"kind": "nearness", "coefficient": 1.0, "changes": [{"step": 3, "coefficient": 2.0}]})
    );
    assert_eq!(
        json!(Lot::from(wkt!(POLYGON((0. 0., 1. 0., 1. 2., 0. 0.))))),
        json!({"outline": [[[[0., 0.], [1., 0.], [1., 2.], [0., 0.]]]], "year": null})
    );
}

#[test]
fn a_bad_parameter_is_refused() {
    let range = [("/range/cells", json!(0), "range is 0")];
    assert_refuses(&Gradient::default(), &range);
    assert_refuses(&Density::default(), &range);
    assert_refuses(&Harmonious::default(), &[range[0].clone(), ("/time", json!(1), "time is 1")]);
    assert_refuses(&Noise::default(), &[("/field/correlation_decay", json!(-1), "(alpha) is -1")]);
    assert_refuses(
        &Gravitation::default(),
        &[("/cells_per_iteration", json!(0), "iteration is 0")],
    );
    assert_refuses(
        &DiffusionLimitedGravitation::default(),
        &[("/distance_decay", json!(13), "(gamma) is 13")],
    );
    assert_refuses(&DiffusionLimitedGravitation::default().with_fast_sampler(true), &[]);
    assert_eq!(
        serde_json::from_value(json!({"distance_decay": 6.0})).ok(),
        Some(DiffusionLimitedGravitation::default())
    );
    assert_refuses(&DiffusionLimitedAggregation::new(), &[]);
    assert_refuses(&LotGrowth::new(Density::default()), &[("/division", json!(0), "area is 0")]);

    let start = lots().map_at(1900);
    let centre = Factor::centres([Centre::Centroid], 1.0).unwrap().changing_at(3, 2.0).unwrap();
    assert_refuses(
        &LotGrowth::of_factors(MultiFactor::from_factors([centre]), &start)
            .excluding(Grid::from_fn(start.frame(), |cell| cell.col == 3)),
        &[
            ("/periods/0/step", json!(1), "period is 1"),
            ("/periods/0/values", json!([]), "parameter values"),
        ],
    );

    let factors = every_factor(&BuiltMap::empty(Shape::square(5).unwrap()));
    factors
        .iter()
        .for_each(|it| assert_refuses(it, &[("/coefficient", json!(1e13), "a coefficient is")]));
    let change = json!({"step": 2, "coefficient": 1});
    assert_refuses(
        &MultiFactor::from_factors(factors),
        &[
            ("/normaliser", json!(0), "normaliser is 0"),
            ("/factors/0/kind/density/background", json!(2), "background is 2"),
            ("/factors/0/kind/density/range/metres", json!(-1), "range is -1"),
            ("/factors/0/changes/0/step", json!(1), "at least 2"),
            ("/factors/0/changes", json!([change, change]), "only once"),
        ],
    );
}

#[test]
fn an_estimate_reads_back_unless_it_contradicts_itself() {
    let empty = BuiltMap::empty(Shape::square(32).unwrap());
    let town = Gradient::default().grow(&empty, Demand::cells(200), Seed::new(1)).unwrap();
    let estimator = CorrelationEstimator::new().with_runs(10).unwrap();
    let mut estimate = read_back(&estimator.of_map(town.last(), Seed::new(2)).unwrap());
    (estimate.correlation_decay, estimate.is_consistent) = (1.0, true);
    (estimate.lower, estimate.upper) = (Some(0.5), Some(2.0));
    assert_refuses(
        &estimate,
        &[
            ("/correlation_decay", json!(5), "is 5"),
            ("/lower", json!(1.5), "lower is 1.5"),
            ("/upper", json!(0.7), "upper is 0.7"),
            ("/is_consistent", json!(false), "absent"),
        ],
    );
}

#[test]
fn bad_lots_are_refused() {
    let feet = json!(Crs::from_epsg(2263, Unit::Metres(0.3048)));
    assert_refuses(
        &lots(),
        &[
            ("/lots", json!([]), "no lots"),
            ("/lots/1/outline/0", json!([]), "an outer ring"),
            ("/lots/1/outline/0/0/1/0", json!(1e10), "lot 1 has no outline"),
            ("/cell_size", json!(0), "cell size is 0"),
            ("/crs", feet.clone(), "not metres"),
        ],
    );
    assert_refuses(
        &divided(),
        &[
            ("/lots/1/lot/outline", json!([]), "lot 1 has no outline"),
            ("/lots/3/source", json!(99), "source of a lot is 99"),
            ("/lots/3/source", json!(0), "source of a lot is 0"),
            ("/lots/3/is_piece", json!(false), "source of a lot is 2"),
            ("/lots/3/lot/year", json!(1900), "after the start"),
            ("/crs", feet, "not metres"),
        ],
    );
}

#[test]
fn lots_convert_to_and_from_polygons() {
    let (town, history) = (lots(), divided());
    let polygons = MultiPolygon::from(&town);
    assert_eq!(MultiPolygon::from(&LandLots::try_from(polygons.clone()).unwrap()), polygons);
    assert_eq!(MultiPolygon::from(Lot::from(polygons.clone())), polygons);
    assert_eq!(town.built_polygons_at(1930).0, polygons.0[..2]);
    assert_eq!(history.built_polygons_at(1949).0, polygons.0[..1]);
    assert!(LandLots::try_from(MultiPolygon::new(Vec::new())).is_err());

    let later = LandLots::try_from(&history).unwrap();
    assert_eq!((later.built_count_at(1950), later.grid().frame().crs()), (6, history.crs()));
    assert_eq!(later.built_polygons_at(1950), history.built_polygons_at(1950));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_model_read_back_grows_the_same_town(
        town in towns(8),
        (gradient, density, harmonious) in (gradient_models(), density_models(), harmonious_models()),
        (gravitation, walkers) in (gravitation_models(), diffusion_limited_gravitation_models()),
        factors in multi_factor_models(),
        seed in seeds(),
    ) {
        let pond = Grid::from_fn(town.frame(), |cell| cell == Cell::new(1, 1));
        let factors = every_factor(&town).into_iter().fold(factors, MultiFactor::with_factor);
        assert_grows_alike(&gradient, &town, seed);
        assert_grows_alike(&density.with_water(pond.clone()), &town, seed);
        assert_grows_alike(&harmonious.with_water(pond.clone()), &town, seed);
        assert_grows_alike(&factors.with_normaliser(2.5)?.with_water(pond), &town, seed);
        assert_grows_alike(&gravitation, &town, seed);
        assert_grows_alike(&walkers, &town, seed);
    }

    #[test]
    fn lots_read_back_grow_alike(town in land_lots(5), model in lot_growth_models(), seed in seeds()) {
        let history = model.follow_record(&town, 1920, [1960], seed)?;
        let again = read_back(&model).follow_record(&read_back(&town), 1920, [1960], seed)?;
        prop_assert_eq!(read_back(&history), again);
    }
}
