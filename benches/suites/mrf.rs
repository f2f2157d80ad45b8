//! The Markov random field: speed beside Numba, and cost at scale.

use std::process::ExitCode;

use urban_benches::Target::{self, AtLeast, AtMost};
use urban_benches::{Suite, median_seconds, peer};
use urban_mrf::*;

fn grow(model: &MeanField, side: usize, cells: usize) -> History {
    model
        .grow(
            &BuiltMap::central_cell(Shape::square(side).unwrap()),
            Demand::cells(cells),
            Seed::new(0),
        )
        .unwrap()
}

/// Five growing classes, each repelled by itself and attracted by the next, at five levels.
fn five_classes() -> Scenario {
    let name = |class: u8| format!("class {}", class % 5);
    let classes = (0..5).map(|class| {
        let own = LandUse::growing(name(class), class + 1, 1_600)
            .with_inhibition(name(class), [1.0; 5])
            .unwrap();
        own.with_inhibition(name(class + 1), [-0.2; 5]).unwrap()
    });
    Scenario::new(12.0, classes.chain([LandUse::open("open", 0)]).collect::<Vec<_>>()).unwrap()
}

fn main() -> ExitCode {
    let mut suite = Suite::default();
    suite.case("speed-mrf", |suite| {
        let ours =
            median_seconds(|| grow(&MeanField::unwilling_neighbour(12.0).unwrap(), 315, 7_999));
        suite.compare(ours, "Numba", peer("speed.py", &["mrf"]), AtLeast(150.0));
    });
    suite.case("speed-variants", |suite| {
        let stimulating = MeanField::new(12.0, [-1.0; 5]).unwrap();
        suite.report(
            "ξ = −1",
            median_seconds(|| grow(&stimulating, 315, 7_999)),
            "s",
            Target::None,
        );
        let unattached = MeanField::default().with_isolation(0.5).unwrap();
        suite.report(
            "ε = 0.5",
            median_seconds(|| grow(&unattached, 315, 7_999)),
            "s",
            Target::None,
        );

        let shape = Shape::square(315).unwrap();
        let plain = Landscape::new(Grid::from_fn(shape, |cell| u8::from(cell == shape.centre())));
        let valley = Landscape::valley(Shape::square(300).unwrap(), Seed::new(1));
        for (name, scenario, landscape) in [
            ("five classes, 8,000 cells", five_classes(), plain),
            ("the city preset, 20,000 cells", Scenario::city(), valley),
        ] {
            let run = || {
                LandUseModel::new(&scenario, &landscape)
                    .unwrap()
                    .grow_classes(scenario.demand(), Seed::new(0))
                    .unwrap()
            };
            suite.report(name, median_seconds(run), "s", Target::None);
        }
    });
    for (name, small_levels, large_levels) in
        [("scale-five-levels", 5, 5), ("scale-all-levels", 6, 7)]
    {
        suite.case(name, |suite| {
            let model = |levels: usize| MeanField::new(12.0, vec![1.0; levels]).unwrap();
            let small = suite.isolated("50,000 cells on 729²", Target::None, || {
                grow(&model(small_levels), 729, 50_000)
            });
            let large = suite.isolated("500,000 cells on 2187²", AtMost(1.0), || {
                grow(&model(large_levels), 2187, 500_000)
            });
            suite.report(
                "ten times the cells takes",
                large.seconds / small.seconds,
                "×",
                AtMost(25.0),
            );
        });
    }
    suite.finish()
}
