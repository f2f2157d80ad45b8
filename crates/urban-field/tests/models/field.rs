use urban_core::{CellSize, Frame};
use urban_field::*;

/// The mean and standard error, over `maps`, of each map's semivariance at one lag.
fn semivariance(maps: &[Grid<f32>], down: usize, across: usize) -> (f64, f64) {
    let of_map = |map: &Grid<f32>| {
        let pairs = map.shape().cells().filter_map(|cell| {
            Some(f64::from(
                map.get(Cell::new(cell.row + down, cell.col + across))? - map.get(cell)?,
            ))
        });
        let (sum, count) =
            pairs.fold((0.0, 0.0), |(sum, count), gap| (sum + gap * gap, count + 1.0));
        sum / count / 2.0
    };
    let values: Vec<f64> = maps.iter().map(of_map).collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (
        mean,
        (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count / (count - 1.0))
            .sqrt(),
    )
}

#[test]
fn the_variogram_is_the_papers_on_square_and_oblong_cells() {
    let fields = [0.001, 0.05, 0.6, 1.0, 2.0].map(|decay| CorrelatedField::new(decay).unwrap());
    for field in fields.into_iter().chain([CorrelatedField::uncorrelated()]) {
        for size in [CellSize::UNIT, CellSize::new(40.0, 25.0).unwrap()] {
            let sampler = field.sampler(Frame::local(Shape::new(96, 131).unwrap(), size)).unwrap();
            let maps: Vec<_> = (0..100).map(|seed| sampler.sample(Seed::new(seed))).collect();
            // The last two lags span the map, where a field that wrapped would be tightly correlated.
            for (down, across) in [(0, 1), (1, 0), (2, 2), (0, 8), (24, 32), (95, 0), (0, 130)] {
                let lag = size.normalised().distance(Cell::new(0, 0), Cell::new(down, across));
                let expected = field
                    .correlation_decay()
                    .map_or(1.0, |alpha| 1.0 - (1.0 + lag * lag).powf(-alpha / 2.0));
                let (found, error) = semivariance(&maps, down, across);
                println!(
                    "{field:?} {size} lag {lag:.1}: ratio {:.4} ± {:.4}",
                    found / expected,
                    error / expected
                );
                assert!(
                    (found - expected).abs() < 4.0 * error,
                    "{field:?} at {down},{across}: {found} against {expected}"
                );
            }
        }
    }
}

#[test]
fn eta_is_uniform_over_many_maps() {
    let map = BuiltMap::empty(Shape::new(3, 4).unwrap());
    let noise = Noise::new(CorrelatedField::new(0.001).unwrap());
    let mut counts = [0; 10];
    for seed in 0..2000 {
        counts[(noise.sample(&map, Seed::new(seed)).unwrap().values()[[1, 2]] * 10.0) as usize] +=
            1;
    }
    urban_core::support::testing::assert_drawn_from(&counts, &[1.0; 10]);
}

#[test]
fn one_seed_gives_the_same_noise_under_another_alpha() {
    let draw = |decay| {
        CorrelatedField::new(decay)
            .unwrap()
            .sample(Shape::square(50).unwrap(), Seed::new(3))
            .unwrap()
            .into_values()
    };
    assert!((draw(1.0) - draw(1.01)).iter().all(|gap| gap.abs() < 0.1));
}

/// The interval from the first and the last map of a town that grew in ten steps.
fn interval_from_two_maps(estimator: CorrelationEstimator<'_>, alpha: f64, seed: Seed) -> [f64; 2] {
    let model = |field| Density::new(Length::Cells(3.0)).unwrap().with_noise(Noise::new(field));
    let start = BuiltMap::central_cell(Shape::square(48).unwrap());
    let demand = Demand::cells(500).in_steps(10);
    let town = model(CorrelatedField::new(alpha).unwrap()).grow(&start, demand, seed).unwrap();
    let seen = History::from_maps(&start, [town.last()]).unwrap();
    let found = estimator.of_history(&seen, model, seed.named("estimate")).unwrap();
    match found.is_consistent {
        true => [found.lower.unwrap_or(0.001), found.upper.unwrap_or(4.0)],
        false => [f64::NAN; 2],
    }
}

#[test]
fn the_interval_for_alpha_allows_for_the_steps_that_the_maps_do_not_show() {
    let unknown = CorrelationEstimator::new().with_runs(12).unwrap();
    let holding = |estimator, value: f64| {
        let intervals = (0..10).map(|seed| interval_from_two_maps(estimator, 2.0, Seed::new(seed)));
        let intervals = Vec::from_iter(intervals);
        [2.0, value]
            .map(|it| intervals.iter().filter(|[low, high]| (*low..=*high).contains(&it)).count())
    };
    // A true 90% interval holds α under 7 times in 10 with a chance of 1%.
    let [right, far_off] = holding(unknown, 0.2);
    assert!(right >= 7 && far_off <= 1, "{right} and {far_off}");
    let [right, _] = holding(unknown.with_steps_between_maps(1).unwrap(), 0.2);
    assert!(right <= 5, "{right}");
    assert!(unknown.with_steps_between_maps(0).is_err());
}
