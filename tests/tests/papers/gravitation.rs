use urban_growth::morph::{Clusters, Neighbours, PowerLaw};
use urban_growth::prelude::*;

const RUNS: usize = 30;
/// The runs behind each reference value.
const REFERENCE_RUNS: f64 = 10.0;

fn check(name: &str, model: &dyn GrowthModel, [exponent, clusters, spread, share]: [f64; 4]) {
    let town = BuiltMap::central_cell(Shape::square(200).unwrap());
    let runs = Ensemble::new(RUNS)
        .unwrap()
        .map(
            model,
            &town,
            Demand::cells(6999),
            |history| Clusters::of(history.last(), Neighbours::Four).sizes().to_vec(),
            Seed::new(1),
        )
        .unwrap();
    let mean = |of: &dyn Fn(&[usize]) -> usize| {
        runs.iter().map(|sizes| of(sizes)).sum::<usize>() as f64 / RUNS as f64
    };
    let pooled: Vec<usize> = runs.iter().flat_map(|sizes| &sizes[1..]).copied().collect();
    let found = (
        PowerLaw::fit(&pooled, 1).unwrap().exponent,
        mean(&|sizes| sizes.len()),
        mean(&|sizes| sizes[0]) / 7000.0,
    );
    println!(
        "{name}: ζ {:.2} ({exponent}), clusters {:.0} ({clusters}), largest {:.2} ({share})",
        found.0, found.1, found.2
    );
    assert!((found.0 - exponent).abs() < 0.05);
    // Three standard errors of the difference between the two means.
    assert!(
        (found.1 - clusters).abs()
            < 3.0 * spread * (1.0 / REFERENCE_RUNS + 1.0 / RUNS as f64).sqrt()
    );
    assert!((found.2 - share).abs() < 0.1);
}

#[test]
fn sgm_has_the_cluster_sizes_of_the_literal_rule() {
    let table = [
        (2.0, [2.28, 3507.0, 58.0, 0.02]),
        (2.5, [2.15, 1976.0, 93.0, 0.25]),
        (3.0, [2.05, 887.0, 52.0, 0.55]),
        (4.0, [1.92, 130.0, 15.0, 0.88]),
    ];
    for (gamma, reference) in table {
        check(&format!("SGM {gamma}"), &Gravitation::new(gamma).unwrap(), reference);
    }
}

#[test]
fn dlg_has_the_cluster_sizes_of_the_literal_rule() {
    let table = [
        (4.0, [1.75, 1601.0, 53.0, 0.01]),
        (6.0, [1.53, 220.0, 19.0, 0.25]),
        (8.0, [1.66, 53.0, 6.0, 0.82]),
    ];
    for (gamma, reference) in table {
        let model = DiffusionLimitedGravitation::new(gamma).unwrap();
        check(&format!("DLG {gamma}"), &model, reference);
        check(&format!("DLG {gamma}, fast"), &model.with_fast_sampler(true), reference);
    }
}

#[test]
fn dla_has_the_dimension_of_witten_and_sander() {
    let town = BuiltMap::central_cell(Shape::square(1001).unwrap());
    let dimension = |history: History| {
        let gyration = |cells: usize| {
            let squares = history
                .added()
                .take(cells)
                .map(|cell| town.cell_size().distance(cell, town.shape().centre()).powi(2));
            (squares.sum::<f64>() / cells as f64).sqrt()
        };
        100f64.ln() / (gyration(20_000) / gyration(200)).ln()
    };
    let runs = Ensemble::new(12)
        .unwrap()
        .map(
            &DiffusionLimitedAggregation::new(),
            &town,
            Demand::cells(20_000),
            dimension,
            Seed::new(1),
        )
        .unwrap();
    let mean = runs.iter().sum::<f64>() / 12.0;
    println!("DLA: dimension {mean:.3} (1.71)");
    assert!((mean - 1.71).abs() < 0.04);
}
