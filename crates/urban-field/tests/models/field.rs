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
