//! The district indicators: speed beside SciPy, cost at scale, and the paper's whole experiment.

use std::process::ExitCode;

use urban_benches::Target::{self, AtLeast, AtMost};
use urban_benches::{Suite, generators, median_seconds, peer, python, succeed};
use urban_field::{CorrelatedField, Grid};
use urban_morph::*;

/// The very map that the baseline measures.
fn baseline_map() -> BuiltMap {
    let cells = succeed(python("speed.py").arg("--district"));
    BuiltMap::from_grid(&Grid::from_fn(Shape::square(50).unwrap(), |cell| {
        cells[cell.row * 50 + cell.col] == 1
    }))
    .unwrap()
}

/// A third of the cells built, in patches of all sizes.
fn patchy(side: usize) -> BuiltMap {
    let field = CorrelatedField::new(1.0)
        .unwrap()
        .sample(Shape::square(side).unwrap(), Seed::new(1))
        .unwrap();
    BuiltMap::from_grid(&field.map(|&value| value > 0.43)).unwrap()
}

fn measure_all(map: BuiltMap) -> impl Sized {
    let (clusters, radial) = (Clusters::of(&map, Neighbours::Four), RadialProfile::of(&map));
    let scaling = [radial.dimension(), radial.density_gradient(), box_dimension(&map)];
    (Indicators::of(&map), Primacy::of(clusters.sizes(), 1, Seed::new(0)), scaling)
}

fn main() -> ExitCode {
    let mut suite = Suite::default();
    suite.case("speed-indicators", |suite| {
        let map = baseline_map();
        suite.compare(
            median_seconds(|| Indicators::of(&map)),
            "SciPy, eight of the nine",
            peer("speed.py", &["indicators"]),
            AtLeast(30.0),
        );
    });
    suite.case("scale-measure", |suite| {
        let small = suite.isolated_after("1295²", Target::None, || patchy(1295), measure_all);
        let large = suite.isolated_after("4096²", AtMost(3.0), || patchy(4096), measure_all);
        suite.report("ten times the cells takes", large.seconds / small.seconds, "×", AtMost(15.0));
    });
    for (name, points) in [("sweep-hundredth", 100), ("sweep-whole", 10_000)] {
        suite.case(name, |suite| {
            let sweep = |experiment: &Experiment<'_>| {
                Sweep::new(experiment, points, 100, Seed::new(1))
                    .unwrap()
                    .points()
                    .map(Result::unwrap)
                    .count()
            };
            let costs = generators().map(|experiment| {
                suite.isolated(experiment.name(), AtMost(0.1), || sweep(&experiment))
            });
            let minutes = costs.iter().map(|cost| cost.seconds).sum::<f64>() / 60.0;
            suite.report(
                &format!("4 × {points} × 100 runs"),
                minutes,
                "min",
                AtMost(15.0 * points as f64 / 10_000.0),
            );
        });
    }
    suite.finish()
}
