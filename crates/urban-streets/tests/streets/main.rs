//! The graph, its indicators and its growth, against literal versions and invariants.

mod accessibility;
mod cleaning;
mod conversions;
mod errors;
mod extensions;
mod growth;
mod indicators;
mod network;
mod routes;
mod storing;

use urban_streets::geo::{Intersects, LineString};
use urban_streets::*;

/// `side` streets each way, 50 m apart, as lines that cross without vertices.
fn grid(side: usize) -> Vec<LineString> {
    let far = 50.0 * (side - 1) as f64;
    let pairs = (0..side)
        .map(|index| 50.0 * index as f64)
        .map(|at| [vec![[0.0, at], [far, at]], vec![[at, 0.0], [at, far]]]);
    pairs.flatten().map(LineString::from).collect()
}

fn noded(lines: &[LineString]) -> Network {
    NetworkBuilder::new().with_crossings(Crossings::Node).build(lines).unwrap()
}

fn lines_of(network: &Network) -> Vec<LineString> {
    network.segments().map(|segment| segment.line.into()).collect()
}

fn grown(settlements: usize, seed: u64) -> Network {
    let model = StreetGrowth::new(Rules::default().with_sprawl(0.05, 5.0).unwrap());
    model
        .grow(&Network::single_street(20.0).unwrap(), settlements, Seed::new(seed))
        .unwrap()
        .last()
        .clone()
}

/// Every pair of segments, by exact predicates.
fn assert_planar(network: &Network) {
    let lines: Vec<_> = network.segments().map(|segment| segment.line).collect();
    for (index, a) in lines.iter().enumerate() {
        for b in lines[..index].iter().filter(|b| a.intersects(*b)) {
            let on = |ends: &geo::Line, other: &geo::Line| {
                [ends.start, ends.end].iter().filter(|end| other.intersects(*end)).count()
            };
            let share_an_end = [a.start, a.end].iter().any(|end| [b.start, b.end].contains(end));
            assert!(share_an_end && on(a, b) == 1 && on(b, a) == 1, "{a:?} meets {b:?}");
        }
    }
    assert_eq!(
        network.vertex_count() + network.blocks().len(),
        network.segment_count() + network.component_count()
    );
}
