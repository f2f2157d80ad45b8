use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_streets::geo::{Coord, wkt};
use urban_streets::petgraph::algo::dijkstra;
use urban_streets::petgraph::visit::EdgeRef;
use urban_streets::strategies::*;

use super::*;

#[test]
fn a_place_beside_a_fragment_takes_the_nearest_connected_node() {
    let network = noded(&wkt!(MULTILINESTRING((0. 0., 100. 0.), (500. 0., 510. 0.))).0);
    let times = Accessibility::new()
        .with_weights(|place| if place.x == 0.0 { 2.0 } else { 0.0 })
        .measure(&network)
        .unwrap();
    assert_eq!(times.nodes().len(), 2);
    assert!((times.at([505.0, 0.0].into()).unwrap() - 24.0).abs() < 1e-9);
    assert!(Accessibility::new().with_speeds(|_| 0.0).measure(&network).is_err());
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn times_are_the_sums_of_shortest_paths(network in planar_networks(6)) {
        let part = network.largest_component();
        let (graph, segments): (_, Vec<_>) = (part.graph(), part.segments().collect());
        let speed = |segment: &Segment| 10.0 + segment.line.start.x;
        let weight = |place: Coord| 1.0 + place.y;
        let nodes: Vec<_> = graph.node_indices().filter(|&vertex| graph.neighbors(vertex).count() != 2).collect();
        prop_assume!(!nodes.is_empty());
        let times = Accessibility::new().with_speeds(speed).with_weights(weight).measure(&network).unwrap();
        for &from in &nodes {
            let seconds = dijkstra(graph, from, None, |edge| 3.6 * segments[edge.id().index()].length() / speed(&segments[edge.id().index()]));
            let literal: f64 = nodes.iter().map(|to| seconds[to] * weight(graph[*to])).sum();
            prop_assert!((times.at(graph[from]).unwrap() - literal).abs() <= 1e-9 * literal);
        }
    }
}
