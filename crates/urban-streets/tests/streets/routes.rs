//! Betweenness and one-way travel times, against all-pairs tables.

use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_streets::geo::wkt;
use urban_streets::petgraph::visit::EdgeRef;
use urban_streets::strategies::*;

use super::*;

/// Floyd and Warshall's algorithm.
fn shorten(table: &mut [Vec<f64>]) {
    for via in 0..table.len() {
        for from in 0..table.len() {
            for to in 0..table.len() {
                table[from][to] = table[from][to].min(table[from][via] + table[via][to]);
            }
        }
    }
}

fn unconnected(count: usize) -> Vec<Vec<f64>> {
    let row = |from| (0..count).map(|to| if from == to { 0.0 } else { f64::INFINITY }).collect();
    (0..count).map(row).collect()
}

fn literal_betweenness(streets: &Streets<'_>) -> Vec<f64> {
    let count = streets.count();
    let mut turns = unconnected(count);
    for street in streets.ids() {
        streets.neighbours(street).iter().for_each(|it| turns[street.index()][it.index()] = 1.0);
    }
    shorten(&mut turns);
    let routes_from = |from: usize| {
        let (mut order, mut routes) = (Vec::from_iter(0..count), vec![0.0; count]);
        order.sort_by(|&a, &b| turns[from][a].total_cmp(&turns[from][b]));
        routes[from] = 1.0;
        for &to in &order[1..] {
            let leads =
                |&it: &usize| turns[it][to] == 1.0 && turns[from][it] + 1.0 == turns[from][to];
            routes[to] = (0..count).filter(leads).map(|it| routes[it]).sum();
        }
        routes
    };
    let routes: Vec<Vec<f64>> = (0..count).map(routes_from).collect();
    let through = |via: usize| {
        let pairs = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
        let pairs = pairs.filter(|&(a, b)| a != via && b != via && turns[a][b].is_finite());
        let pairs = pairs.filter(|&(a, b)| turns[a][via] + turns[via][b] == turns[a][b]);
        pairs.map(|(a, b)| routes[a][via] * routes[via][b] / routes[a][b]).sum()
    };
    (0..count).map(through).collect()
}

fn assert_betweenness(network: &Network) {
    let streets = Streets::of(network, Joining::default());
    for (fast, slow) in streets.betweenness().into_iter().zip(literal_betweenness(&streets)) {
        assert!((fast - slow).abs() < 1e-7, "{fast} against {slow}");
    }
}

#[test]
fn the_betweenness_of_a_town_is_the_literal_one() {
    assert_betweenness(&grown(90, 1));
    assert_betweenness(&Network::default());
}

#[test]
fn pairs_with_two_routes_are_shared_between_them() {
    // A block of four streets, with a lane off its north side and an alley off that.
    let lines = wkt!(MULTILINESTRING(
        (0. 0., 100. 0., 300. 0., 500. 0.), (100. -50., 100. 0., 100. 200., 100. 260.),
        (300. 0., 300. 200., 300. 330.), (40. 200., 100. 200., 200. 200., 300. 200., 420. 200.),
        (200. 200., 200. 120., 200. 90.), (200. 120., 240. 120.)
    ));
    let network = Network::from_lines(&lines).unwrap();
    let found = Streets::of(&network, Joining::default()).betweenness();
    assert_eq!(found, [0.5, 1.5, 1.5, 6.5, 4.0, 0.0]);
}

#[test]
fn streets_with_no_way_back_are_left_out() {
    let lines = wkt!(MULTILINESTRING((0. 0., 90. 0.), (90. 0., 99. 0.)));
    let network = Network::from_lines(&lines).unwrap();
    let exit = |it: &Segment| if it.length() < 10.0 { Traffic::Forward } else { Traffic::TwoWay };
    assert_eq!(Accessibility::new().with_traffic(exit).reachable_part(&network).length(), 90.0);
    let error = Accessibility::new().with_traffic(|_| Traffic::Forward).measure(&network);
    assert!(error.unwrap_err().to_string().contains("no round trip"));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn betweenness_is_the_literal_one(lines in polylines(8)) {
        assert_betweenness(&Network::from_lines(&lines)?);
        assert_betweenness(&noded(&lines[..lines.len().min(5)]));
    }

    #[test]
    fn one_way_times_are_those_of_the_directed_graph(network in planar_networks(5)) {
        let traffic = |segment: &Segment| match segment.origin {
            Origin::Line(1 | 4) => Traffic::Forward,
            Origin::Line(2) => Traffic::Backward,
            _ => Traffic::TwoWay,
        };
        let (graph, mut metres) = (network.graph(), unconnected(network.vertex_count()));
        for (edge, segment) in graph.edge_references().zip(network.segments()) {
            let (start, end) = (edge.source().index(), edge.target().index());
            if traffic(&segment) != Traffic::Backward { metres[start][end] = segment.length(); }
            if traffic(&segment) != Traffic::Forward { metres[end][start] = segment.length(); }
        }
        shorten(&mut metres);
        let times = Accessibility::new().with_speeds(|_| 3.6).with_traffic(traffic).measure(&network);
        prop_assume!(times.is_ok());
        let times = times?;
        let vertex = |node: &NodeTime| graph.node_weights().position(|&it| it == node.place).unwrap();
        for from in times.nodes() {
            let right: f64 = times.nodes().iter().map(|to| metres[vertex(from)][vertex(to)]).sum();
            prop_assert!((from.seconds - right).abs() < 1e-6);
        }
    }
}
