//! One-way streets, and the part of a network within which every trip can be made.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::{Network, Segment};

/// The directions in which a segment may be driven. A segment points the way that its line did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Traffic {
    /// Both ways.
    #[default]
    TwoWay,
    /// Only from its start to its end.
    Forward,
    /// Only from its end to its start.
    Backward,
}

impl Traffic {
    pub(crate) fn allows(self, is_forward: bool) -> bool {
        self != if is_forward { Self::Backward } else { Self::Forward }
    }
}

/// The longest strongly connected component.
pub(crate) fn round_trip_part(network: &Network, traffic: impl Fn(&Segment) -> Traffic) -> Network {
    let mut ways: DiGraph<(), ()> = DiGraph::new();
    (0..network.vertex_count()).for_each(|_| _ = ways.add_node(()));
    for edge in network.graph.edge_indices() {
        let ([start, end], traffic) = (network.ends(edge), traffic(&network.segment(edge)));
        ways.extend_with_edges(traffic.allows(true).then_some((start, end)));
        ways.extend_with_edges(traffic.allows(false).then_some((end, start)));
    }
    let (parts, mut labels) = (kosaraju_scc(&ways), vec![0; network.vertex_count()]);
    for (label, part) in parts.iter().enumerate() {
        part.iter().for_each(|vertex| labels[vertex.index()] = label);
    }
    let label = |edge| {
        let [start, end] = network.ends(edge).map(|end| labels[end.index()]);
        (start == end).then_some(start)
    };
    let mut lengths = vec![0.0_f64; parts.len()];
    for edge in network.graph.edge_indices() {
        label(edge).into_iter().for_each(|it| lengths[it] += network.segment(edge).length());
    }
    let longest = (0..parts.len()).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
    network.part(network.graph.edge_indices().filter(|&edge| label(edge) == longest))
}
