use urban_core::{Demand, Grid, GrowthModel, History, LotGrid, Proximity};

use super::*;

fn town(seed: u64) -> History {
    let start = drawn(60, 70, |cell| cell.row.abs_diff(30) + cell.col.abs_diff(30) < 6);
    Proximity::new(2.5)
        .unwrap()
        .grow(&start, Demand::schedule([200, 200, 200]), Seed::new(seed))
        .unwrap()
}

fn record(maps: impl IntoIterator<Item = BuiltMap>) -> Result<Record> {
    Record::new((2000..).zip(maps).map(|(year, map)| DatedMap::new(year, map)))
}

fn candidates() -> [Candidate<'static>; 1] {
    [Candidate::new("proximity", Proximity::default()).reversible()]
}

fn hindcast(maps: impl IntoIterator<Item = BuiltMap>) -> Result<Hindcast> {
    Hindcaster::new().hindcast(&record(maps)?, &candidates(), Seed::new(1))
}

#[test]
fn the_coefficient_is_recovered_with_an_honest_standard_error() {
    let fit = |seed| {
        Fitter::new()
            .fit(&record(town(seed).maps()).unwrap(), &candidates(), Seed::new(1))
            .unwrap()
            .members()[0]
            .estimates[0]
            .clone()
    };
    let scores = Spread::of(
        (0..100).map(fit).map(|estimate| (estimate.value - 2.5) / estimate.standard_error.unwrap()),
    )
    .unwrap();
    assert!(
        scores.mean.abs() < 0.3 && (scores.deviation.unwrap() - 1.0).abs() < 0.22,
        "{scores:?}"
    );
}

#[test]
fn the_last_map_gives_the_prediction_nothing_but_its_count() {
    let real = town(1);
    let known: Vec<BuiltMap> = real.maps().take(3).collect();
    let elsewhere = urban_core::Scatter.grow(&known[2], Demand::cells(200), Seed::new(5)).unwrap();
    let [a, b] = [real.last(), elsewhere.last()]
        .map(|last| hindcast(known.iter().chain([last]).cloned()).unwrap());
    assert_eq!((&a.fitted, &a.forecast), (&b.fitted, &b.forecast));
    assert!(a.figure_of_merit > 2.0 * b.figure_of_merit);
}

#[test]
fn the_probability_is_how_often_realisations_build_a_cell() {
    let record = record(town(2).maps()).unwrap();
    let fitted = Fitter::new().fit(&record, &candidates(), Seed::new(1)).unwrap();
    for (demand, steps) in [(150, 1), (650, 3)] {
        let forecast = Forecaster::new()
            .with_samples(300)
            .unwrap()
            .forecast(&fitted, &record, &candidates(), demand, Seed::new(1))
            .unwrap();
        assert_eq!(
            (forecast.steps, forecast.consensus.built_count()),
            (steps, forecast.start.built_count() + demand)
        );
        // Expected and found, for the cells in each fifth of the range of probability.
        let mut fifths = [[0.0; 2]; 5];
        for cell in forecast.start.cells(Land::Vacant) {
            let chance = *forecast.probability.get(cell).unwrap();
            let fifth = &mut fifths[((chance * 5.0) as usize).min(4)];
            *fifth = [
                fifth[0] + chance,
                fifth[1]
                    + forecast
                        .samples
                        .iter()
                        .filter(|sample| sample.get(cell) == Land::Built)
                        .count() as f64
                        / 300.0,
            ];
        }
        assert!(
            fifths.iter().all(|[expected, found]| (expected - found).abs() < 0.01 * demand as f64),
            "{fifths:?}"
        );
    }
}

#[test]
fn exclusions_hold_and_momentum_follows_recent_growth() {
    let start = drawn(40, 80, |cell| cell.row.abs_diff(20) < 4 && cell.col % 40 / 8 == 2);
    let east = Grid::from_fn(start.frame(), |cell| cell.col >= 40);
    let west_only = Proximity::new(3.0)
        .unwrap()
        .grow(&start.clone().excluding(&east).unwrap(), Demand::schedule([60]), Seed::new(1))
        .unwrap();
    let record = record([
        start,
        west_only.last().map(|land| if land == Land::Excluded { Land::Vacant } else { land }),
    ])
    .unwrap();
    let fitted = Fitter::new().fit(&record, &candidates(), Seed::new(1)).unwrap();
    let in_the_east = |forecaster: Forecaster<'_>| {
        let forecast =
            forecaster.forecast(&fitted, &record, &candidates(), 60, Seed::new(1)).unwrap();
        forecast
            .start
            .cells(Land::Vacant)
            .filter(|cell| cell.col >= 40)
            .map(|cell| forecast.probability.get(cell).unwrap())
            .sum::<f64>()
    };
    let share =
        in_the_east(Forecaster::new()) / in_the_east(Forecaster::new().with_momentum(false));
    assert!(
        share < 0.5_f64.powf(fitted.blend().momentum) && fitted.blend().momentum > 0.5,
        "{share}"
    );
    let barred = Forecaster::new()
        .excluding(&east)
        .forecast(&fitted, &record, &candidates(), 60, Seed::new(1))
        .unwrap();
    assert!(
        barred.samples.iter().chain([&barred.consensus]).all(|map| map
            .cells(Land::Built)
            .filter(|cell| cell.col >= 40)
            .count()
            == 56)
    );
}

#[test]
fn lots_are_predicted_whole_and_counted_once() {
    let shape = Shape::new(30, 60).unwrap();
    let lots = LotGrid::new(
        shape,
        shape
            .cells()
            .filter(|cell| cell.col % 2 == 0)
            .map(|cell| vec![cell, beside(cell, (0, 1))])
            .collect(),
    )
    .unwrap();
    let coarse = Proximity::new(3.0)
        .unwrap()
        .grow(
            &BuiltMap::central_cell(Shape::square(30).unwrap()),
            Demand::schedule([40, 80, 80]),
            Seed::new(1),
        )
        .unwrap();
    let dates = (2000..).zip(coarse.maps().skip(1)).map(|(year, map)| {
        DatedMap::new(year, lots.to_map(|lot| map.as_slice()[lot] == Land::Built))
    });
    let hindcast = Hindcaster::new()
        .hindcast(&Record::of_lots(lots.clone(), dates).unwrap(), &candidates(), Seed::new(1))
        .unwrap();
    assert_eq!(hindcast.forecast.demand, 80);
    for map in hindcast.forecast.samples.iter().chain([&hindcast.forecast.consensus]) {
        assert_eq!(map.built_count(), 2 * 201);
        assert!(lots.lots().iter().all(|cells| map.get(cells[0]) == map.get(cells[1])));
    }
}

#[test]
fn a_record_that_cannot_serve_names_the_cause() {
    let maps: Vec<BuiltMap> = town(1).maps().collect();
    let message = |dates: &[usize]| {
        hindcast(dates.iter().map(|&date| maps[date].clone())).unwrap_err().to_string()
    };
    assert!(message(&[0]).contains("at least 3 dates, and it has 1"));
    assert!(message(&[0, 2, 1]).contains(
        "from 2001 to 2002 the town loses 200 cells and gains 0; are the dates out of order?"
    ));
    assert!(message(&[0, 0, 1]).contains("no growth from 2000 to 2001"));
    assert!(message(&[0, 1, 1]).contains("no growth in the last period"));
    assert!(
        record([maps[0].clone(), drawn(60, 71, |_| true)])
            .unwrap_err()
            .to_string()
            .contains("shape 60 × 70 against 60 × 71")
    );
    assert!(
        Record::new([2000, 2000].map(|year| DatedMap::new(year, maps[0].clone())))
            .unwrap_err()
            .to_string()
            .contains("2000 comes twice")
    );
    let shuffled =
        Record::new([2, 0, 1].map(|date| DatedMap::new(2000 + date, maps[date as usize].clone())));
    assert_eq!(shuffled.unwrap(), record(maps[..3].to_vec()).unwrap());
}

#[test]
fn land_that_reverts_is_counted_and_a_quiet_period_is_passed_over() {
    let mut maps: Vec<BuiltMap> = town(1).maps().collect();
    maps[1] = drawn(60, 70, |cell| maps[1].get(cell) == Land::Built && cell != Cell::new(30, 30));
    maps.insert(1, maps[0].clone());
    assert_eq!(record(maps.clone()).unwrap().reverted_cells(), 1);
    assert!(hindcast(maps).unwrap().figure_of_merit > 0.05);
}

#[test]
fn nodata_in_the_last_map_costs_the_model_no_more_than_its_baselines() {
    let mut maps: Vec<BuiltMap> = town(1).maps().collect();
    maps[3] = BuiltMap::from_fn(maps[3].frame(), |cell| {
        if cell.col < 30 { Land::NoData } else { maps[3].get(cell) }
    })
    .unwrap();
    // Without momentum this model ranks cells exactly as the nearest-cell baseline does.
    let hindcaster = Hindcaster::new().with_forecaster(Forecaster::new().with_momentum(false));
    let hindcast =
        hindcaster.hindcast(&record(maps).unwrap(), &candidates(), Seed::new(1)).unwrap();
    assert!((hindcast.figure_of_merit - hindcast.nearest_figure_of_merit).abs() < 1e-9);
}

#[test]
fn random_growth_earns_no_weight_and_no_praise() {
    for seed in 0..6 {
        let history = urban_core::Scatter
            .grow(&town(1).start(), Demand::schedule([150, 150]), Seed::new(seed))
            .unwrap();
        let hindcast = hindcast(history.maps()).unwrap();
        assert_eq!(hindcast.fitted.members()[0].weight, 0.0);
        assert!(hindcast.verdict()[1].contains("no better than chance"));
    }
}

#[test]
fn a_demand_for_all_the_land_makes_every_cell_certain() {
    let record = record(town(1).maps()).unwrap();
    let fitted = Fitter::new().fit(&record, &candidates(), Seed::new(1)).unwrap();
    let forecast = Forecaster::new()
        .forecast(&fitted, &record, &candidates(), record.last().map.vacant_count(), Seed::new(1))
        .unwrap();
    assert!(forecast.probability.iter().flatten().all(|&chance| chance > 0.99));
}

#[test]
fn a_fit_is_refused_other_candidates() {
    let record = record(town(1).maps()).unwrap();
    let fitted = Fitter::new().fit(&record, &candidates(), Seed::new(1)).unwrap();
    let outcome = Forecaster::new().forecast(
        &fitted,
        &record,
        &[Candidate::new("other", Proximity::default())],
        5,
        Seed::new(1),
    );
    assert!(outcome.unwrap_err().to_string().contains("it needs the model \"proximity\""));
}
