//! A of eqs. 7 and 8: how long the routes are from a place to the rest of the network.

use geo::{Coord, Line};
use petgraph::algo::dijkstra;
use petgraph::graph::NodeIndex;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use urban_core::support::parallel;
use urban_streets::Network;
use urban_streets::geometry::{Indexed, distance_to_line, fraction_along, indexed, line_of};

/// The mean over all vertices is taken from this many, spread evenly over the town.
const DESTINATIONS: usize = 24;
/// A route is about this many times as long as a straight line.
const DETOUR: f64 = 1.3;
/// It keeps the ratios of a hamlet from being large, in metres.
const LEAST_ROUTE: f64 = 100.0;

pub(super) struct Remoteness {
    /// Each segment, with the mean length of the routes from its two ends.
    segments: RTree<Indexed<[f64; 2]>>,
    least: f64,
}

impl Remoteness {
    pub(super) fn of(network: &Network) -> Self {
        let graph = network.largest_component().to_length_graph();
        let vertices = || graph.node_indices().map(|it| GeomWithData::new(graph[it].into(), it));
        // A tree lists neighbours together, so even steps through it are spread over the town.
        let listed: Vec<NodeIndex> =
            RTree::<GeomWithData<[f64; 2], _>>::bulk_load(vertices().collect())
                .iter()
                .map(|it| it.data)
                .collect();
        let count = DESTINATIONS.min(listed.len());
        let destinations = (0..count).map(|it| listed[(2 * it + 1) * listed.len() / (2 * count)]);
        let routes = parallel::map(destinations, |to| {
            let mut metres = vec![0.0; listed.len()];
            let found = dijkstra(&graph, to, None, |edge| *edge.weight());
            found.into_iter().for_each(|(from, length)| metres[from.index()] = length);
            metres
        });
        let mean =
            |from: NodeIndex| routes.iter().map(|it| it[from.index()]).sum::<f64>() / count as f64;
        let means = Vec::from_iter(graph.node_indices().map(mean));
        let least = means.iter().copied().fold(f64::INFINITY, f64::min);
        let segments = graph.raw_edges().iter().map(|edge| {
            let ends = [edge.source(), edge.target()];
            indexed(Line::new(graph[ends[0]], graph[ends[1]]), ends.map(|it| means[it.index()]))
        });
        Self { segments: RTree::bulk_load(segments.collect()), least: least.max(LEAST_ROUTE) }
    }

    /// The mean route from `place`, over that from the best place.
    pub(super) fn at(&self, place: Coord) -> f64 {
        self.segments.nearest_neighbor(place.into()).map_or(1.0, |nearest| {
            let (line, [first, last]) = (line_of(nearest), nearest.data);
            let along = fraction_along(line, place).clamp(0.0, 1.0);
            (first + along * (last - first) + DETOUR * distance_to_line(place, line)) / self.least
        })
    }
}

#[cfg(test)]
mod tests {
    use urban_streets::{Accessibility, Seed, StreetGrowth};

    use super::*;

    #[test]
    fn it_follows_the_sum_over_all_nodes() {
        let start = Network::single_street(20.0).unwrap();
        let history = StreetGrowth::default().grow(&start, 300, Seed::new(1)).unwrap();
        let sampled = Remoteness::of(history.last());
        let exact = Accessibility::new().measure(history.last()).unwrap();
        let least = exact.nodes().iter().map(|it| it.seconds).fold(f64::INFINITY, f64::min);
        for node in exact.nodes() {
            let ratio = sampled.at(node.place) / (node.seconds / least);
            assert!((0.88..1.12).contains(&ratio), "{ratio}");
        }
    }
}
