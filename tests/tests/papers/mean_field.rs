use urban_growth::morph::RadialProfile;
use urban_growth::mrf::MeanField;
use urban_growth::prelude::*;

use super::mean;

#[test]
fn the_unwilling_neighbour_has_the_size_and_dimension_of_the_literal_rule() {
    let town = BuiltMap::central_cell(Shape::square(315).unwrap());
    let measure = |history: History| {
        RadialProfile::centred_on(history.last(), town.shape().centre()).unwrap()
    };
    for (beta, dimension, gyration) in [(4.0, 1.95, 65.3), (12.0, 1.83, 90.4), (16.0, 1.80, 101.7)]
    {
        let model = MeanField::unwilling_neighbour(beta).unwrap();
        let runs = Ensemble::new(40)
            .unwrap()
            .map(&model, &town, Demand::cells(7999), measure, Seed::new(1))
            .unwrap();
        let found = (
            mean(runs.iter().map(|run| run.dimension().unwrap().value)),
            mean(runs.iter().filter_map(RadialProfile::radius_of_gyration)),
        );
        println!(
            "β {beta}: dimension {:.3} ({dimension}), radius of gyration {:.1} ({gyration})",
            found.0, found.1
        );
        assert!((found.0 - dimension).abs() < 0.05 && (found.1 / gyration - 1.0).abs() < 0.04);
    }
}
