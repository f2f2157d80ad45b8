//! Street networks: speed beside momepy, igraph and OSMnx, and cost at scale.

use std::process::ExitCode;

use urban_benches::Target::{self, AtLeast, AtMost};
use urban_benches::{Suite, data, median_seconds, peer};
use urban_streets::*;

fn grow(rules: Rules, settlements: usize) -> StreetHistory {
    StreetGrowth::new(rules)
        .grow(&Network::single_street(20.0).unwrap(), settlements, Seed::new(1))
        .unwrap()
}

/// Which streets of the largest component meet, as igraph reads it.
fn edge_list(streets: &Streets<'_>) -> String {
    let members = Topology::of(streets).streets().to_vec();
    let place = |street: &StreetId| members.binary_search(street).unwrap();
    let pairs = members.iter().flat_map(|street| {
        streets
            .neighbours(*street)
            .into_iter()
            .filter(move |other| other > street)
            .map(move |other| [*street, other])
    });
    pairs.map(|[street, other]| format!("{} {}\n", place(&street), place(&other))).collect()
}

fn liege() -> Network {
    Network::from_lines(
        urban_io::read_streets(data("streets/liege/liege.gpkg")).unwrap().geometries(),
    )
    .unwrap()
}

fn main() -> ExitCode {
    let mut suite = Suite::default();
    suite.case("speed-streets", |suite| {
        let path = data("streets/liege/liege.gpkg");
        let lines = urban_io::VectorReader::new()
            .with_highways(urban_io::Highways::All)
            .streets(&path)
            .unwrap();
        // From lines to each street's geometry, as COINS does.
        let ours = median_seconds(|| {
            let network = Network::from_lines(lines.geometries()).unwrap();
            let streets = Streets::of(&network, Joining::best_fit(std::f64::consts::PI).unwrap());
            streets.ids().map(|street| streets.geometry(street)).collect::<Vec<_>>()
        });
        suite.compare(
            ours,
            "momepy's COINS",
            peer("streets.py", &["coins", &path.to_string_lossy()]),
            AtLeast(100.0),
        );
    });
    suite.case("speed-distances", |suite| {
        let network = liege();
        let (streets, file) =
            (Streets::of(&network, Joining::default()), tempfile::NamedTempFile::new().unwrap());
        std::fs::write(&file, edge_list(&streets)).unwrap();
        suite.compare(
            median_seconds(|| Topology::of(&streets)),
            "igraph",
            peer("streets.py", &["igraph", &file.path().to_string_lossy()]),
            AtLeast(20.0),
        );
    });
    suite.case("speed-betweenness", |suite| {
        let (network, file) = (liege(), tempfile::NamedTempFile::new().unwrap());
        let streets = Streets::of(&network, Joining::default());
        std::fs::write(&file, edge_list(&streets)).unwrap();
        suite.compare(
            median_seconds(|| streets.betweenness()),
            "igraph",
            peer("streets.py", &["betweenness", &file.path().to_string_lossy()]),
            AtLeast(2.0),
        );
    });
    suite.case("speed-consolidation", |suite| {
        let (network, path) = (liege(), data("streets/liege/liege.gpkg"));
        suite.compare(
            median_seconds(|| network.consolidated(15.0).unwrap()),
            "OSMnx",
            peer("streets.py", &["consolidate", &path.to_string_lossy(), "15"]),
            AtLeast(20.0),
        );
    });
    let planned = |share| Rules::default().with_planning(share).unwrap();
    let sprawling = Rules::default().with_sprawl(0.1, 10.0).unwrap();
    for (name, rules) in [
        ("scale-compact", Rules::default()),
        ("scale-sprawling", sprawling),
        ("scale-planned", planned(1.0)),
        ("scale-half-planned", planned(0.5)),
    ] {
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
