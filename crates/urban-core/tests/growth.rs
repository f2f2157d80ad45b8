//! Demand, histories, runs and ensembles.

use std::ops::ControlFlow;

use proptest::prelude::*;
use urban_core::*;

fn town() -> BuiltMap {
    let lands = [Land::Vacant, Land::Built, Land::Vacant, Land::Excluded, Land::NoData];
    BuiltMap::from_fn(Shape::new(9, 13).unwrap(), |cell| lands[(cell.row * 3 + cell.col) % 5])
        .unwrap()
}

/// Builds this many cells a step, whatever it is asked.
struct Stubborn(usize);

impl GrowthModel for Stubborn {
    fn start(&self, map: &BuiltMap, _: Seed) -> Result<Box<dyn Process + '_>> {
        let mut vacant: Vec<_> = map.cells(Land::Vacant).collect();
        Ok(Box::new(move |step: &mut Step<'_>| {
            vacant.drain(..self.0).try_for_each(|cell| step.build(cell))
        }))
    }
}

#[test]
fn a_model_cannot_miss_its_quota() {
    for built in [2, 4] {
        let outcome = Stubborn(built).grow(&town(), Demand::schedule([3]), Seed::new(0));
        assert!(matches!(outcome, Err(Error::QuotaMissed { quota: 3, .. })));
    }
}

#[test]
fn impossible_demands_are_refused_with_their_numbers() {
    let error = Scatter.grow(&town(), Demand::cells(500), Seed::new(0)).unwrap_err();
    let expected =
        format!("the demand is 500 cells, but only {} are vacant", town().vacant_count());
    assert_eq!(error.to_string(), expected);
    for demand in [
        Demand::cells(5).in_steps(0),
        Demand::own_pace(usize::MAX),
        Demand::schedule([usize::MAX, 2]),
    ] {
        assert!(Scatter.grow(&town(), demand, Seed::new(0)).is_err());
    }
}

#[test]
fn a_refused_step_leaves_the_history_unchanged() {
    let mut history = History::new(town());
    assert!(history.push_step([Cell::new(0, 0), Cell::new(0, 3)]).is_err());
    assert_eq!(history, History::new(town()));
}

#[test]
fn a_record_that_loses_a_cell_names_it() {
    let emptied = town().map(|land| if land == Land::Built { Land::Vacant } else { land });
    let outcome = History::from_maps(&town(), [&town(), &emptied]);
    assert!(matches!(outcome, Err(Error::Reverted { cell: Cell { row: 0, col: 1 }, earlier: 1 })));
}

#[test]
fn ensemble_shares_are_those_of_its_members() {
    let (town, demand, seed) = (town(), Demand::cells(12), Seed::new(4));
    let shares =
        Ensemble::new(16).unwrap().grow(&Scatter, &town, demand.clone(), seed).unwrap().to_grid();
    let members: Vec<_> = (0..16)
        .map(|member| Scatter.grow(&town, demand.clone(), seed.child(member)).unwrap())
        .collect();
    for cell in town.shape().cells() {
        let built = members.iter().filter(|member| member.last().get(cell) == Land::Built).count();
        let expected = (town.get(cell) != Land::NoData).then_some(built as f64 / 16.0);
        assert_eq!(shares.get(cell).copied(), expected);
    }
}

#[test]
fn shards_merge_into_the_whole_ensemble_and_nothing_else_does() {
    let part = |runs, number, count, seed| {
        let ensemble = Ensemble::new(runs).unwrap().with_shard(Shard::new(number, count).unwrap());
        ensemble.unwrap().grow(&Scatter, &town(), Demand::cells(12), Seed::new(seed)).unwrap()
    };
    let [one, two, three] = [1, 2, 3].map(|number| part(11, number, 3, 4));
    assert_eq!([&one, &two, &three].map(Probabilities::run_count), [3, 4, 4]);
    assert_eq!(two.consensus().built_count(), town().built_count() + 12);
    let with = |last: &[Probabilities]| {
        Probabilities::merge([&[three.clone(), one.clone()], last].concat())
    };
    assert_eq!(with(&[two]).unwrap(), part(11, 1, 1, 4));
    for (last, cause) in [
        (vec![], "missing: 2"),
        (vec![one.clone()], "1/3 is repeated"),
        (vec![part(11, 2, 3, 5)], "another seed"),
        (vec![part(12, 2, 3, 4)], "another number of runs"),
        (vec![part(11, 2, 4, 4)], "another number of shards"),
    ] {
        assert!(with(&last).unwrap_err().to_string().contains(cause), "{cause}");
    }
    assert!(Ensemble::new(2).unwrap().with_shard(Shard::new(1, 3).unwrap()).is_err());
}

#[test]
fn of_cells_built_equally_often_the_consensus_takes_the_earlier() {
    /// Builds from the last cell backward: ten cells in the first member, and none in the second.
    struct Fitful;
    impl GrowthModel for Fitful {
        fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
            let count = if seed == Seed::new(0).child(0) { 10 } else { 0 };
            let vacant: Vec<_> = map.cells(Land::Vacant).collect();
            Ok(Box::new(move |step: &mut Step<'_>| {
                vacant.iter().rev().take(count).try_for_each(|&cell| step.build(cell))
            }))
        }
    }
    let strip = BuiltMap::empty(Shape::new(1, 10).unwrap());
    let chances =
        Ensemble::new(2).unwrap().grow(&Fitful, &strip, Demand::own_pace(1), Seed::new(0));
    assert!(chances.unwrap().consensus().cells(Land::Built).map(|cell| cell.col).eq(5..10));
}

#[test]
fn an_ensemble_can_be_cancelled() {
    let stop = |progress: Progress| {
        if progress.done < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let ensemble = Ensemble::new(1000).unwrap().observed_by(&stop);
    assert!(matches!(
        ensemble.grow(&Scatter, &town(), Demand::cells(5), Seed::new(0)),
        Err(Error::Cancelled)
    ));
}

#[test]
fn a_mismatch_names_each_difference() {
    let frame = |x, side, rows, code| {
        let transform = Transform::north_up(Position::new(x, 0.0), side, side).unwrap();
        Frame::new(
            Shape::new(rows, 4).unwrap(),
            transform,
            Some(Crs::from_epsg(code, Unit::Metres(1.0))),
        )
    };
    assert!(frame(0.0, 10.0, 4, 1).check_same(&frame(1e-6, 10.0, 4, 1)).is_ok());
    assert_eq!(frame(0.0, 10.0, 4, 1).differences(&frame(5.0, 10.0, 4, 1)).len(), 1);
    let message =
        frame(0.0, 10.0, 4, 1).check_same(&frame(5.0, 20.0, 5, 2)).unwrap_err().to_string();
    for part in [
        "EPSG:1 against EPSG:2",
        "10 × 10 against 20 × 20",
        "(0, 0) against (5, 0)",
        "4 × 4 against 5 × 4",
    ] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn feet_are_converted_and_degrees_are_refused() {
    let transform = Transform::north_up(Position::new(0.0, 0.0), 100.0, 50.0).unwrap();
    let frame =
        |unit| Frame::new(Shape::square(2).unwrap(), transform, Some(Crs::from_epsg(1, unit)));
    assert_eq!(
        frame(Unit::Metres(0.3048)).cell_size().unwrap(),
        CellSize::new(30.48, 15.24).unwrap()
    );
    assert!(BuiltMap::from_fn(frame(Unit::Degrees), |_| Land::Vacant).is_err());
}

proptest! {
    #![proptest_config(support::testing::seeded(256))]

    #[test]
    fn a_history_gives_back_the_map_of_every_step(demand in strategies::demands(44), seed: u64) {
        let cells = demand.cell_count().unwrap();
        let mut run = Scatter.run(&town(), demand, Seed::new(seed)).unwrap();
        let mut seen = vec![town()];
        while run.step().unwrap() {
            seen.push(run.history().last().clone());
        }
        let history = run.into_history();
        prop_assert_eq!(history.added_count(), cells);
        prop_assert_eq!(&history.maps().collect::<Vec<_>>(), &seen);
        prop_assert_eq!(History::from_maps(&seen[0], &seen[1..]).unwrap().to_grid(), history.to_grid());
    }
}
