//! Street networks: speed beside momepy and igraph, and cost at scale.

use std::process::ExitCode;

use urban_benches::Suite;
use urban_benches::Target::{self, AtMost};
use urban_streets::*;

fn grow(rules: Rules, settlements: usize) -> StreetHistory {
    StreetGrowth::new(rules)
        .grow(&Network::single_street(20.0).unwrap(), settlements, Seed::new(1))
        .unwrap()
}

fn main() -> ExitCode {
    let mut suite = Suite::default();
    let sprawling = Rules::default().with_sprawl(0.1, 10.0).unwrap();
    for (name, rules) in [("scale-compact", Rules::default()), ("scale-sprawling", sprawling)] {
        suite.case(name, |suite| {
            let small = suite.isolated("2,000 settlements", Target::None, || grow(rules, 2_000));
            let large = suite.isolated("20,000 settlements", Target::None, || grow(rules, 20_000));
            suite.report(
                "ten times the settlements take",
                large.seconds / small.seconds,
                "×",
                AtMost(20.0),
            );
        });
    }
    suite.case("scale-measure", |suite| {
        // A grown town has more streets for its segments than any real one, so this is the hard case.
        let lines = || -> Vec<geo::LineString> {
            let town = grow(Rules::default(), 330_000);
            assert!(town.last().segment_count() >= 1_000_000);
            town.last().segments().take(1_000_000).map(|segment| segment.line.into()).collect()
        };
        suite.isolated_after(
            "a million segments, noded and measured",
            AtMost(2.0),
            lines,
            |lines| {
                NetworkIndicators::of(
                    &NetworkBuilder::new().with_crossings(Crossings::Node).build(&lines).unwrap(),
                )
            },
        );
    });
    suite.finish()
}
