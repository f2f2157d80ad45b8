//! Figure 3 of Rybski, Li, Born and Kropp, at their size and at ten times that. It is drawn into
//! the folder given, or this one, and its numbers are printed.

use std::error::Error;
use std::path::{Path, PathBuf};

use urban_growth::io::{Axis, Chart};
use urban_growth::morph::{Clusters, Neighbours, PowerLaw, Primacy};
use urban_growth::prelude::*;

const RUNS: usize = 10;
const SEED: Seed = Seed::new(1);
/// The towns are measured when these shares of the map are built.
const BUILT_SHARES: [f64; 2] = [0.05, 0.175];
const SGM_DECAYS: [f64; 10] = [1.5, 2.0, 2.25, 2.5, 2.75, 3.0, 3.5, 4.0, 5.0, 6.0];
const DLG_DECAYS: [f64; 11] = [2.0, 3.0, 4.0, 4.5, 5.0, 5.5, 6.0, 6.5, 7.0, 8.0, 10.0];

/// The clusters of all the runs at one γ and one built share.
struct Pool {
    /// ζ, fitted to all of them.
    with_largest: f64,
    /// ζ, fitted to all but the largest of each run.
    without_largest: f64,
    mean_clusters: f64,
    mean_largest_share: f64,
    /// The runs whose largest cluster is too large for the law of the others, at the 5% level.
    primate_runs: usize,
}

impl Pool {
    /// Each run's sizes come largest first.
    fn of(runs: &[&[usize]]) -> Self {
        let exponent = |skipped: usize| {
            let sizes = Vec::from_iter(runs.iter().flat_map(|sizes| &sizes[skipped..]).copied());
            PowerLaw::fit(&sizes, 1).map_or(f64::NAN, |law| law.exponent)
        };
        let mean =
            |of: fn(&[usize]) -> f64| runs.iter().map(|it| of(it)).sum::<f64>() / RUNS as f64;
        let tests = runs.iter().filter_map(|sizes| Primacy::of(sizes, 1, SEED));
        Self {
            with_largest: exponent(0),
            without_largest: exponent(1),
            mean_clusters: mean(|sizes| sizes.len() as f64),
            mean_largest_share: mean(|sizes| sizes[0] as f64 / sizes.iter().sum::<usize>() as f64),
            primate_runs: tests.filter(|test| test.p_value < 0.05).count(),
        }
    }
}

fn pools(model: &dyn GrowthModel, side: usize) -> urban_growth::Result<[Pool; 2]> {
    let town = BuiltMap::central_cell(Shape::square(side)?);
    let added = BUILT_SHARES.map(|share| (share * (side * side) as f64).round() as usize - 1);
    let sizes = |history: History| {
        added.map(|it| Clusters::of(&history.after_cells(it), Neighbours::Four).sizes().to_vec())
    };
    let runs = Ensemble::new(RUNS)?.map(model, &town, Demand::cells(added[1]), sizes, SEED)?;
    Ok([0, 1].map(|share| Pool::of(&Vec::from_iter(runs.iter().map(|run| &run[share][..])))))
}

fn figure<M: GrowthModel>(
    name: &str,
    model: impl Fn(f64) -> urban_growth::Result<M>,
    decays: &[f64],
    side: usize,
    folder: &Path,
) -> Result<(), Box<dyn Error>> {
    let title = format!("{name} on {side} × {side} cells");
    let found = decays.iter().map(|&decay| pools(&model(decay)?, side));
    let found = found.collect::<Result<Vec<_>, _>>()?;
    let axes = Chart::new(Axis::linear("Distance decay γ"), Axis::linear("Exponent ζ"));
    let mut chart = axes.with_title(&title);
    for (index, share) in BUILT_SHARES.into_iter().enumerate() {
        let built = format!("{:.1}% built", 100.0 * share);
        let pools = || decays.iter().zip(&found).map(|(&decay, pools)| (decay, &pools[index]));
        println!("\n{title}, {built}\n    γ   ζ with  without  clusters  largest  primate runs");
        for (decay, pool) in pools() {
            let Pool { with_largest: with, without_largest: without, primate_runs, .. } = pool;
            let (clusters, largest) = (pool.mean_clusters, pool.mean_largest_share);
            println!(
                "{decay:5.2}{with:9.3}{without:9.3}{clusters:10.0}{largest:9.2}{primate_runs:14}"
            );
        }
        let curve = |of: fn(&Pool) -> f64| pools().map(move |(decay, pool)| (decay, of(pool)));
        chart = chart
            .line(&format!("{built}, all clusters"), curve(|pool| pool.with_largest))
            .line(&format!("{built}, without the largest"), curve(|pool| pool.without_largest));
    }
    let path = folder.join(format!("zeta-{}-{side}.png", name.to_lowercase()));
    Ok(Writer::new(Provenance::new(title).with_seed(SEED)).drawing(path, &chart.draw())?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).map_or(PathBuf::new(), PathBuf::from);
    let dlg = |decay| Ok(DiffusionLimitedGravitation::new(decay)?.with_fast_sampler(true));
    for side in [200, 632] {
        figure("SGM", Gravitation::new, &SGM_DECAYS, side, &folder)?;
        figure("DLG", dlg, &DLG_DECAYS, side, &folder)?;
    }
    Ok(())
}
