use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_streets::geo::{Coord, Line, MultiLineString};
use urban_streets::petgraph::algo::dijkstra;
use urban_streets::petgraph::graph::{DiGraph, NodeIndex, UnGraph};
use urban_streets::strategies::*;

use super::*;

#[test]
fn a_foreign_graph_is_cleaned_and_checked() {
    let mut graph = DiGraph::<[f64; 2], ()>::new();
    let [a, b, twin, c, _alone] =
        [[0.0, 0.0], [3.0, 4.0], [3.0, 4.0], [3.0, 9.0], [7.0, 7.0]].map(|at| graph.add_node(at));
    graph.extend_with_edges([(a, b), (b, a), (c, c), (twin, c)]);
    let network = Network::from_graph(&graph, |&at| at.into()).unwrap();
    let origins: Vec<Origin> = network.segments().map(|segment| segment.origin).collect();
    assert_eq!(origins, [Origin::Line(0), Origin::Line(3)]);
    assert_eq!((network.length(), network.component_count()), (10.0, 1));
    let Repairs { empty_lines, zero_length_segments, duplicate_segments, .. } = network.repairs();
    assert_eq!([empty_lines, zero_length_segments, duplicate_segments], [1, 1, 1]);

    graph[twin][0] = f64::NAN;
    let refused = Network::from_graph(&graph, |&at| at.into());
    assert!(matches!(refused, Err(Error::BadCoordinate { line: 3, .. })));
}

#[test]
fn a_grown_network_keeps_its_steps_through_a_graph() {
    let network = grown(40, 1);
    assert_eq!(
        Network::try_from(UnGraph::<Coord, Origin>::from(network.clone())).unwrap(),
        network
    );
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn lines_and_graphs_give_the_network_back(network in planar_networks(5)) {
        let straight = |network: &Network| network.segments().map(Line::from).collect::<Vec<_>>();
        let lengths = network.to_length_graph();
        prop_assert!(lengths.edge_weights().copied().eq(network.segments().map(|it| it.length())));
        for again in [
            Network::try_from(&MultiLineString::from(&network))?,
            Network::try_from(&straight(&network)[..])?,
            Network::from_graph(&lengths, |&place| place)?,
        ] {
            prop_assert_eq!(straight(&again), straight(&network));
            prop_assert_eq!(again.repairs(), Repairs::default());
        }
    }

    #[test]
    fn paths_in_the_graph_of_streets_count_turns(network in planar_networks(5), joining in joinings()) {
        let streets = Streets::of(&network, joining);
        let (graph, topology) = (streets.to_graph(), Topology::of(&streets));
        prop_assert!(graph.node_weights().copied().eq(streets.ids()));
        let centre = topology.centre().unwrap();
        let turns = dijkstra(&graph, NodeIndex::new(centre.index()), None, |_| 1usize);
        let literal = topology.streets().iter().map(|street| turns[&NodeIndex::new(street.index())]);
        prop_assert_eq!(topology.distances_from(centre).unwrap(), literal.collect::<Vec<_>>());
    }
}
