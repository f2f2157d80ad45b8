//! What a model of one's own is made of: the sampler, drivers, errors and conversions.

use std::error::Error as _;
use std::num::ParseIntError;
use std::ops::ControlFlow;

use proptest::prelude::*;
use urban_core::ndarray::{Array2, array};
use urban_core::rand::RngExt;
use urban_core::support::testing::{assert_drawn_from, seeded};
use urban_core::*;

const SEED: Seed = Seed::new(1);

fn strip(cells: usize) -> BuiltMap {
    BuiltMap::empty(Shape::new(1, cells).unwrap())
}

/// Builds by fixed log weights.
struct Fixed(Array2<f64>);

impl GrowthModel for Fixed {
    fn start(&self, _: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        let mut sampler = WeightedSampler::new(seed);
        Ok(Box::new(move |step: &mut Step<'_>| sampler.build(step, Weights::Log(self.0.view()))))
    }
}

/// Draws three of five cells many times, against the chance of each order under the literal rule:
/// each cell in turn has its share of the weight that is left.
#[track_caller]
fn assert_follows_the_rule(given: Weights<'_>, weights: [f64; 5]) {
    let (map, mut sampler, mut counts) = (strip(5), WeightedSampler::new(SEED), [0; 125]);
    for _ in 0..30_000 {
        let cells = sampler.draw(&map, given, 3).unwrap();
        counts[cells.iter().fold(0, |order, cell| order * 5 + cell.col)] += 1;
    }
    let chance = |order: usize| {
        let mut left = weights;
        let mut take = |cell: usize| {
            let total: f64 = left.iter().sum();
            std::mem::take(&mut left[cell]) / total
        };
        take(order / 25) * take(order / 5 % 5) * take(order % 5)
    };
    assert_drawn_from(&counts, &(0..125).map(chance).collect::<Vec<_>>());
}

#[test]
fn cells_are_drawn_in_proportion_without_replacement() {
    let weights = [1.0, 0.0, 2.0, 7.0, 0.5];
    let plain = array![weights];
    assert_follows_the_rule(Weights::Plain(plain.view()), weights);
    for scale in [1e-320, 2e307] {
        assert_follows_the_rule(Weights::Plain((&plain * scale).view()), weights);
    }
    for shift in [-1e5, 0.0, 1e5] {
        assert_follows_the_rule(Weights::Log((plain.ln() + shift).view()), weights);
    }
}

#[test]
fn equal_weights_stay_equal_when_their_logarithms_swamp_the_noise() {
    assert_follows_the_rule(Weights::Log(array![[-1e300; 5]].view()), [1.0; 5]);
}

#[test]
fn a_weight_that_cannot_be_one_is_refused_with_its_cell() {
    let mut sampler = WeightedSampler::new(SEED);
    let [nan, infinite, negative] = [f64::NAN, f64::INFINITY, -1.0].map(|bad| array![[1.0, bad]]);
    let plain = [&nan, &infinite, &negative].map(|bad| Weights::Plain(bad.view()));
    for weights in plain.into_iter().chain([&nan, &infinite].map(|bad| Weights::Log(bad.view()))) {
        let message = sampler.draw(&strip(2), weights, 1).unwrap_err().to_string();
        assert!(message.contains("row 0, column 1 has"), "{message}");
        let with_it_built = BuiltMap::central_cell(strip(2).shape());
        assert_eq!(sampler.draw(&with_it_built, weights, 1).unwrap(), [Cell::new(0, 0)]);
    }
    let even = array![[1.0, 1.0]];
    let even = Weights::Plain(even.view());
    assert!(matches!(sampler.draw(&strip(3), even, 1), Err(Error::WrongShape { .. })));
    assert!(matches!(sampler.draw(&strip(2), even, 3), Err(Error::DemandExceedsVacant { .. })));
}

#[test]
fn growth_stalls_when_no_cell_has_a_chance() {
    let model = Fixed(array![[0.0, f64::NEG_INFINITY, f64::NEG_INFINITY]]);
    let mut run = model.run(&strip(3), Demand::schedule([3]), SEED).unwrap();
    assert!(matches!(run.step(), Err(Error::Stalled { missing: 2, .. })));
    assert_eq!(run.history().added_count(), 1);
    assert_eq!(model.grow(&strip(3), Demand::own_pace(3), SEED).unwrap().added_count(), 1);
    let drawn = WeightedSampler::new(SEED).draw(&strip(3), Weights::Log(model.0.view()), 2);
    assert!(matches!(drawn, Err(Error::Stalled { missing: 1, .. })));
}

#[test]
fn a_long_draw_is_cancelled_before_it_builds() {
    let map = BuiltMap::empty(Shape::square(300).unwrap());
    let (model, stop) = (Fixed(Array2::zeros(map.shape())), |_: Progress| ControlFlow::Break(()));
    let mut run = model.run(&map, Demand::cells(1), SEED).unwrap().observed_by(&stop);
    assert!(matches!(run.step(), Err(Error::Cancelled)));
    assert_eq!(run.history().added_count(), 0);
}

#[test]
fn a_drivers_gaps_get_its_mean_over_the_study_area() {
    let land = array![[Land::Built, Land::Vacant, Land::Vacant, Land::Vacant, Land::NoData]];
    let map = BuiltMap::from_land(Shape::of(&land).unwrap(), land.view()).unwrap();
    let values = |layer| {
        driver::values(
            "slope",
            &Grid::from_array(layer).unwrap().masked(|&value| value == -1.0),
            &map,
        )
    };
    assert_eq!(
        values(array![[2.0, 6.0, -1.0, f64::NAN, 100.0]]).unwrap(),
        array![[2.0, 6.0, 4.0, 4.0, 4.0]]
    );
    for useless in [array![[-1.0, -1.0, -1.0, -1.0, 5.0]], array![[1.0, 1.0, 1.0, -3.4e38, 1.0]]] {
        assert!(matches!(values(useless), Err(Error::BadLayer { .. })));
    }
}

#[test]
fn a_whole_parameter_gives_each_value_an_equal_share() {
    let whole = Parameter::integer("blocks", 1.0, 1.0..=4.0);
    let values = [0.0, 0.24, 0.26, 0.49, 0.51, 0.74, 0.76, 1.0].map(|fraction| whole.at(fraction));
    assert_eq!(values, [1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0]);
}

#[test]
fn a_models_own_error_reaches_the_caller() {
    struct Failing;
    impl GrowthModel for Failing {
        fn start(&self, _: &BuiltMap, _: Seed) -> Result<Box<dyn Process + '_>> {
            Ok(Box::new(|_: &mut Step<'_>| "x".parse::<u8>().map(drop).map_err(Error::custom)))
        }
    }
    let cause = "x".parse::<u8>().unwrap_err();
    let error =
        Ensemble::new(3).unwrap().grow(&Failing, &strip(2), Demand::cells(1), SEED).unwrap_err();
    assert_eq!(error.to_string(), cause.to_string());
    assert_eq!(error.source().unwrap().downcast_ref::<ParseIntError>(), Some(&cause));
}

#[test]
fn a_crates_error_keeps_its_chain_of_causes() {
    #[derive(Debug, thiserror::Error)]
    enum Theirs {
        #[error(transparent)]
        Core(Error),
        #[error("the count is unreadable: {0}")]
        Count(#[source] ParseIntError),
    }
    into_core_error!(Theirs);

    assert!(matches!(Theirs::Core(Error::Cancelled).into(), Error::Cancelled));
    let error = Error::from(Theirs::Count("x".parse::<u8>().unwrap_err()));
    let theirs = error.source().unwrap();
    assert!(theirs.is::<Theirs>() && theirs.source().unwrap().is::<ParseIntError>());
}

#[test]
fn cells_shapes_and_positions_convert() {
    let (shape, cell) = (Shape::try_from([2, 3]).unwrap(), Cell::new(1, 2));
    let mut counts = Array2::<u8>::zeros(shape);
    counts[cell] = 7;
    assert_eq!(counts, array![[0, 0, 0], [0, 0, 7]]);
    assert_eq!(
        (<[usize; 2]>::from(cell), Cell::from([1, 2]), Cell::from((1, 2))),
        ([1, 2], cell, cell)
    );
    assert_eq!(Grid::try_from(counts.clone()).unwrap().get(cell), Some(&7));
    let town = BuiltMap::try_from(counts.mapv(|count| count > 0)).unwrap();
    assert_eq!(town.cells(Land::Built).collect::<Vec<_>>(), [cell]);
    assert!(BuiltMap::from_land(shape, town.land().t()).is_err());
    assert!(Table::from_array(["a"], array![[1.0, 2.0]].view()).is_err());

    let (position, point) = (Position::new(1.0, 2.0), geo_types::Point::new(1.0, 2.0));
    assert_eq!((point, point.0), (position.into(), position.into()));
    assert_eq!([Position::from(point), Position::from(point.0)], [position; 2]);
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn a_map_is_its_built_and_its_excluded_cells(map in strategies::built_maps(8)) {
        prop_assert_eq!(&BuiltMap::from_grid(&map.to_grid())?.excluding(&map.excluded())?, &map);
        prop_assert_eq!(&BuiltMap::from_land(map.frame(), map.land())?, &map);
        prop_assert_eq!(map.excluded_count(), map.cells(Land::Excluded).count());
    }

    #[test]
    fn proximity_is_a_race_of_exponential_waits(town in strategies::towns(10), decay in -2.0..8.0, seed in strategies::seeds()) {
        let (count, mut stream) = (town.vacant_count() / 2, seed.stream());
        let size = town.cell_size().normalised();
        let mut wait = |cell: Cell| {
            let distances = town.cells(Land::Built).map(|built| size.distance(cell, built));
            -(1.0 - stream.random::<f64>()).ln() * distances.fold(f64::MAX, f64::min).powf(decay)
        };
        let mut race: Vec<_> = town.cells(Land::Vacant).map(|cell| (wait(cell), cell)).collect();
        race.sort_by(|a, b| a.0.total_cmp(&b.0));
        let history = Proximity::new(decay)?.grow(&town, Demand::schedule([count]), seed)?;
        prop_assert!(history.added().eq(race[..count].iter().map(|runner| runner.1)));
    }
}
