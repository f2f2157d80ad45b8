//! Zones, weights, dated and categorical drivers, and the order of building.

use std::collections::BTreeMap;

use proptest::prelude::*;
use urban_core::{Grid, Proximity, ZoneCode, Zones};

use super::towns::*;
use super::*;

struct Fitted {
    record: Record,
    candidates: [Candidate<'static>; 1],
    model: FittedModel,
}

fn fitted(maps: &[BuiltMap], candidate: Candidate<'static>) -> Fitted {
    let (record, candidates) = (record(maps), [candidate]);
    Fitted { model: Fitter::new().fit(&record, &candidates, SEED).unwrap(), record, candidates }
}

fn plain() -> Fitted {
    fitted(&town(&[300], 0, 6.0, |_, _| 0.0), Candidate::new("near", Proximity::default()))
}

impl Fitted {
    fn forecast(&self, forecaster: Forecaster<'_>, demand: usize) -> Result<Forecast> {
        forecaster.forecast(&self.model, &self.record, &self.candidates, demand, SEED)
    }

    fn by_zone(
        &self,
        forecaster: Forecaster<'_>,
        zones: &Zones,
        demands: &[(i32, usize)],
    ) -> Result<Forecast> {
        let demands =
            BTreeMap::from_iter(demands.iter().map(|&(zone, it)| (ZoneCode::from(zone), it)));
        forecaster.forecast_by_zone(
            &self.model,
            &self.record,
            &self.candidates,
            zones,
            &demands,
            SEED,
        )
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn every_map_meets_the_demand_of_every_zone(
        shares in proptest::collection::vec(prop_oneof![Just(0.0), Just(1.0), 0.0..0.3], 1..6),
        width in 1..20_usize,
        weight in prop_oneof![Just(1.0), Just(1e-200), 0.0..5.0],
    ) {
        let town = plain();
        // The last zone has no demand, and the first rows are in none.
        let zone_of = |cell: Cell| (cell.row > 5).then_some((cell.col / width % (shares.len() + 1)) as i32);
        let zones = Zones::from_grid(&layer(|cell| zone_of(cell).unwrap_or(-1)).masked(|&it| it < 0)).unwrap();
        let weights = layer(|cell| [0.0, weight, 1.0][cell.row % 3]);
        let is_open = |cell: &Cell| weights.get(*cell) > Some(&0.0);
        let vacant = |zone| town.record.last().map.cells(Land::Vacant).filter(is_open).filter(|&it| zone_of(it) == Some(zone)).count();
        let demands = Vec::from_iter((0..).zip(&shares).map(|(zone, share)| (zone, (share * vacant(zone) as f64) as usize)));
        let forecaster = Forecaster::new().with_runs(2).unwrap().with_samples(2).unwrap();
        let forecast = town.by_zone(forecaster.weighted_by(&weights), &zones, &demands).unwrap();

        for map in forecast.samples.iter().chain([&forecast.consensus, &forecast.textured]) {
            let new = new_cells(&forecast.start, map);
            prop_assert!(new.len() == forecast.demand && new.iter().all(is_open));
            for &(zone, demand) in &demands {
                prop_assert_eq!(new.iter().filter(|&&it| zone_of(it) == Some(zone)).count(), demand);
            }
        }
        for &(zone, demand) in &demands {
            let sum = expected(&forecast, |cell| zone_of(cell) == Some(zone));
            prop_assert!((sum - demand as f64).abs() < 0.01, "{sum} for {demand}");
        }
    }
}

#[test]
fn a_zone_without_room_or_without_a_place_is_named() {
    let zones = Zones::from_grid(&layer(|cell| if cell.row < 4 { 4107 } else { 12 })).unwrap();
    let town =
        fitted(&town(&[100], 0, 1.0, |_, _| 0.0), Candidate::new("near", Proximity::default()));
    let message =
        |demands| town.by_zone(Forecaster::new(), &zones, demands).unwrap_err().to_string();
    assert_eq!(
        message(&[(12, 50), (4107, 900)]),
        "the demand of zone 4107 is 900, but only 384 of its sites are vacant"
    );
    assert_eq!(message(&[(13, 1)]), "there is no zone 13; the zones are 12, 4107");
}

#[test]
fn a_weight_multiplies_the_odds_exactly_and_zero_bars() {
    let town = plain();
    let weights = layer(|cell| if cell.col < 48 { 1.0 } else { 0.5 });
    let [free, planned] = [Forecaster::new(), Forecaster::new().weighted_by(&weights)]
        .map(|it| town.forecast(it, 300).unwrap());
    let odds = |forecast: &Forecast, cell| {
        forecast.probability.get(cell).map(|it| it / (1.0 - it)).unwrap()
    };
    let ratios = free
        .start
        .cells(Land::Vacant)
        .map(|it| odds(&planned, it) / odds(&free, it) / weights.get(it).unwrap());
    assert!(Spread::of(ratios).unwrap().deviation < Some(1e-6));
    assert!((expected(&planned, |_| true) - 300.0).abs() < 0.01);

    let barred = town
        .forecast(Forecaster::new().weighted_by(&layer(|it| f64::from(it.row >= 30))), 300)
        .unwrap();
    assert!(
        barred
            .start
            .shape()
            .cells()
            .filter(|it| it.row < 30)
            .all(|it| barred.start.get(it) != Land::Vacant)
    );
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        let error = town.forecast(Forecaster::new().weighted_by(&layer(|_| bad)), 1).unwrap_err();
        assert!(error.to_string().contains("a weight is"), "{error}");
    }
}

#[test]
fn a_green_belt_leaves_the_ranking_of_other_land_alone() {
    let town = fitted(&town(&[300], 0, 6.0, |_, _| 0.0), landscape());
    let belt = layer(|cell| cell.row < 40);
    let [free, planned] = [Forecaster::new(), Forecaster::new().excluding(&belt)]
        .map(|it| town.forecast(it, 100).unwrap());
    let rate = |forecast: &Forecast, cell| (-forecast.probability.get(cell).unwrap()).ln_1p();
    let ratios = planned.start.cells(Land::Vacant).map(|it| rate(&planned, it) / rate(&free, it));
    assert!(Spread::of(ratios).unwrap().deviation < Some(1e-6));
}

#[test]
fn a_categorical_driver_ignores_the_numbering() {
    let kinds = soils(5);
    let maps = town(&[400, 400], 2, 12.0, |_, cell| {
        [0.0, -1.0, 3.0, -1.0, 0.0][*kinds.get(cell).unwrap()]
    });
    let is_best = |cell| kinds.get(cell) == Some(&2);
    let real = new_cells(&maps[1], &maps[2]).into_iter().filter(|&it| is_best(it)).count() as f64;
    for candidate in [Candidate::new("near", Proximity::default()), landscape()] {
        let [one, other] = [[1, 2, 3, 4, 5], [40, 7, -12, 90, 3]].map(|codes| {
            let candidate = candidate.clone().with_categories("soil", kinds.map(|&it| codes[it]));
            fitted(&maps[..2], candidate).forecast(Forecaster::new(), 400).unwrap()
        });
        assert!((expected(&one, is_best) - real).abs() < 0.15 * 400.0);
        let gaps = &one.probability.values() - &other.probability.values();
        assert!(gaps.iter().all(|gap| gap.abs() < 1e-6));
    }
}

/// Kilometres to a road along row 20, and to one along row 80 too once it has opened.
fn roads(is_open: bool) -> Grid<f64> {
    layer(|it| {
        0.03 * it.row.abs_diff(20).min(if is_open { it.row.abs_diff(80) } else { SIDE }) as f64
    })
}

fn by_roads(is_open: bool) -> Candidate<'static> {
    Candidate::of_landscape("landscape", Landscape::new().with_driver("road", roads(is_open)))
}

#[test]
fn a_new_road_draws_the_growth_that_the_process_sends_and_only_once_it_is_open() {
    let layers = [roads(false), roads(true)];
    let maps = town(&[300, 300], 4, f64::INFINITY, |period, cell| {
        -12.0 * layers[period].get(cell).unwrap()
    });
    let is_south = |cell: Cell| cell.row >= 64;
    let real = new_cells(&maps[1], &maps[2]).into_iter().filter(|&it| is_south(it)).count() as f64;
    let in_the_south = |opens: i32| {
        let town = fitted(&maps[..2], by_roads(false).changing_in(opens, by_roads(true)).unwrap());
        expected(&town.forecast(Forecaster::new().until(2020), 300).unwrap(), is_south)
    };
    assert!((in_the_south(2010) - real).abs() < 0.15 * 300.0, "{} for {real}", in_the_south(2010));
    assert!((in_the_south(2015) / in_the_south(2010) - 0.5).abs() < 0.15);
    assert!(in_the_south(2020) < 0.1 * real);

    let scenario = [by_roads(true)];
    let planned = fitted(&maps[..2], by_roads(false))
        .forecast(Forecaster::new().with_scenario(&scenario), 300);
    assert!((expected(&planned.unwrap(), is_south) - in_the_south(2010)).abs() < 1e-6);
    assert!(by_roads(false).changing_in(2010, landscape()).is_err());
}

#[test]
fn the_likeliest_sites_are_timed_first() {
    let forecast = plain().forecast(Forecaster::new(), 200).unwrap();
    let mut new = new_cells(&forecast.start, &forecast.consensus);
    let timing = |cell| *forecast.timing.get(cell).unwrap();
    new.sort_by(|&a, &b| timing(a).total_cmp(&timing(b)));
    assert!(new.iter().map(|&it| timing(it)).eq((1..=200).map(|it| f64::from(it) / 200.0)));
    assert!(new.is_sorted_by(|&a, &b| forecast.probability.get(a) >= forecast.probability.get(b)));
    assert_eq!(forecast.timing.iter().flatten().filter(|&&it| it > 0.0).count(), 200);
}
