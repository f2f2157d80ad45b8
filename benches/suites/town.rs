//! Whole towns: speed and scale.

use std::process::ExitCode;

use urban_benches::Suite;
use urban_benches::Target::{self, AtMost};
use urban_town::{Preset, Seed, Site, TownGrowth};

fn main() -> ExitCode {
    let mut suite = Suite::default();
    let presets = [
        ("medieval", Preset::Medieval),
        ("grid", Preset::Grid),
        ("suburb", Preset::Suburb),
        ("city", Preset::City),
    ];
    for (name, preset) in presets {
        suite.case(name, |suite| {
            let grow = |count| {
                TownGrowth::preset(preset).grow(&Site::open(), count, Seed::new(1)).unwrap()
            };
            let small = suite.isolated("10,000 buildings", Target::None, || grow(10_000));
            let large = suite.isolated("100,000 buildings", AtMost(1.0), || grow(100_000));
            suite.report("10,000 take", small.seconds, "s", AtMost(1.0));
            suite.report(
                "ten times as many take",
                large.seconds / small.seconds,
                "×",
                AtMost(15.0),
            );
        });
    }
    suite.finish()
}
