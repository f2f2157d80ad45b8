//! Street networks: speed beside momepy, igraph and OSMnx, fits of real towns, and cost at scale.

use std::process::ExitCode;
use std::time::Instant;

use urban_benches::Target::{self, AtLeast, AtMost};
use urban_benches::{Suite, data, median_seconds, peer};
use urban_core::Unobserved;
use urban_streets::*;
use urban_study::{NetworkReader, Outputs, StreetFit};

const TOWNS: [&str; 7] = [
    "apalachicola/apalachicola.geojson",
    "bubenec/bubenec.gpkg",
    "liege/liege.gpkg",
    "lyon-presquile/Roads.shp",
    "monaco/monaco.osm.pbf",
    "rouen/roads.shp",
    "rouen-centre/rouen.osm",
];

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

fn fit(suite: &mut Suite, file: &str) {
    let (survey, start) = (NetworkReader::new().read(data("streets").join(file)), Instant::now());
    let found = StreetFit::new().run(&survey.unwrap(), &Outputs::none(), Seed::new(1)).unwrap();
    suite.report(file, start.elapsed().as_secs_f64(), "s", AtMost(60.0));
    for measure in &found.measures {
        let is_held = ["organic_ratio", "meshedness"].contains(&measure.name.as_str());
        suite.report(
            &format!("  gap from {} {:.2}", measure.name, measure.real),
            measure.fitted.map_or(f64::NAN, |fitted| (fitted - measure.real).abs()),
            "",
            if is_held { AtMost(0.06) } else { Target::None },
        );
    }
}

/// The share by which the best boulevard lowers the mean topological distance, in each of ten towns.
fn boulevard_gains(rules: Rules) -> impl Iterator<Item = f64> {
    let mean_distance = |network: &Network| {
        let topology = Topology::of(&Streets::of(network, Joining::default()));
        let streets = topology.streets().iter();
        streets.map(|&it| topology.centrality(it).unwrap().mean_distance).sum::<f64>()
            / topology.streets().len() as f64
    };
    let model = StreetGrowth::new(rules).with_boulevard_at(500, Boulevard::best()).unwrap();
    (0..10).map(move |seed| {
        let town =
            model.grow(&Network::single_street(20.0).unwrap(), 500, Seed::new(seed)).unwrap();
        let uncut = town.last().filter(|it| it.origin != Origin::Boulevard(500));
        1.0 - mean_distance(town.last()) / mean_distance(&uncut)
    })
}

/// The error that a sample of sources states, beside the true one over every street.
fn sampling_errors(suite: &mut Suite, name: &str, streets: &Streets<'_>) {
    let sampled = Topology::sampled(streets, 1_000, Seed::new(0), &Unobserved).unwrap();
    let (exact, mut worst, mut short) = (Topology::of(streets), 0.0_f64, 0.0);
    for &street in exact.streets() {
        let [truth, found] = [&exact, &sampled].map(|it| it.centrality(street).unwrap());
        worst = worst
            .max((found.mean_distance / truth.mean_distance - 1.0).abs())
            .max((found.weighted_mean_distance / truth.weighted_mean_distance - 1.0).abs());
        short += f64::from(found.eccentricity < truth.eccentricity);
    }
    let (count, stated) = (exact.streets().len() as f64, sampled.sampling().unwrap().largest_error);
    suite.report(&format!("{name}: streets"), count, "", Target::None);
    suite.report("  stated error", 100.0 * stated, "%", Target::None);
    suite.report("  largest error", 100.0 * worst, "%", Target::None);
    suite.report("  eccentricities that fall short", 100.0 * short / count, "%", Target::None);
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
    suite.case("speed-consolidate", |suite| {
        let (network, path) = (liege(), data("streets/liege/liege.gpkg"));
        suite.compare(
            median_seconds(|| network.consolidated(15.0).unwrap()),
            "OSMnx",
            peer("streets.py", &["consolidate", &path.to_string_lossy(), "15"]),
            AtLeast(20.0),
        );
        let degrees = Degrees::of(&network.consolidated(15.0).unwrap());
        let ours = degrees.histogram().iter().skip(3).sum::<usize>() as f64;
        let theirs = peer("streets.py", &["junctions", &path.to_string_lossy(), "15"]);
        suite.report("our junctions", ours, "", Target::None);
        suite.report("OSMnx's", theirs, "", Target::None);
        suite.report("the difference", 100.0 * (ours / theirs - 1.0).abs(), "%", AtMost(5.0));
    });
    suite.case("fits", |suite| TOWNS.iter().for_each(|file| fit(suite, file)));
    let planned = |share| Rules::default().with_planning(share).unwrap();
    suite.case("boulevards", |suite| {
        for share in [0.0, 0.5, 1.0] {
            let gains = Vec::from_iter(boulevard_gains(planned(share)).map(|it| 100.0 * it));
            let (mean, least) =
                (gains.iter().sum::<f64>() / 10.0, gains.into_iter().reduce(f64::min));
            suite.report(&format!("planning {share}: fewer turns"), mean, "%", AtLeast(0.0));
            suite.report("  in the worst town", least.unwrap(), "%", Target::None);
        }
    });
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
        let network = |lines: Vec<geo::LineString>| {
            NetworkBuilder::new().with_crossings(Crossings::Node).build(&lines).unwrap()
        };
        let without = suite.isolated_after(
            "a million segments, noded and measured",
            AtMost(2.0),
            lines,
            |lines| NetworkIndicators::of(&network(lines)),
        );
        let with =
            suite.isolated_after("with each street's centrality", AtMost(2.0), lines, |lines| {
                let network = network(lines);
                let streets = Streets::of(&network, Joining::default());
                let topology =
                    Topology::sampled(&streets, 1_000, Seed::new(0), &Unobserved).unwrap();
                NetworkIndicators::from_topology(&streets, &Orientations::of(&network), &topology)
            });
        suite.report("with over without", with.seconds / without.seconds, "×", AtMost(2.0));
    });
    suite.case("sampled-centrality", |suite| {
        for (name, network) in
            [("Liège", liege()), ("a grown town", grow(Rules::default(), 60_000).last().clone())]
        {
            sampling_errors(suite, name, &Streets::of(&network, Joining::default()));
        }
    });
    suite.finish()
}
