use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Coord, Line};
use petgraph::graph::{EdgeIndex, NodeIndex};
use rand::seq::SliceRandom;
use rstar::RTree;
use urban_core::Stream;
use urban_core::support::parallel;

use super::links::{CLEARANCE, is_barred};
use crate::geometry::{
    Area, Indexed, along, checked, cross, distance, fraction_along, length, line_of, lines_meet,
    point_along,
};
use crate::{Error, Network, Result};

/// Journeys are measured between this many nodes.
const JOURNEY_ENDS: usize = 96;
/// A line is tried through each pair of this many of them.
const GUIDES: usize = 36;

/// A straight street that is cut through the town as it stands, as Haussmann did in Paris.
///
/// It makes a junction with every street that it crosses, and removes none. The paper names this
/// extension, and the way to place it is this library's.
///
/// ```
/// use urban_streets::{Boulevard, Network, Origin, Seed, StreetGrowth};
///
/// let model = StreetGrowth::default().with_boulevard_at(80, Boulevard::best())?;
/// let town = model.grow(&Network::single_street(20.0)?, 100, Seed::new(1))?;
/// let boulevard = town.last().filter(|segment| segment.origin == Origin::Boulevard(80));
/// assert!(boulevard.length() > 100.0);
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "super::form::BoulevardForm", try_from = "super::form::BoulevardForm")
)]
#[doc(alias = "Haussmann")]
pub struct Boulevard(pub(super) Option<Line>);

impl Boulevard {
    /// The cut that shortens journeys most.
    ///
    /// Up to 96 nodes are drawn at random, and a line is tried through each pair of 36 of them. Each
    /// line runs from the first street that it crosses to the last, and stops short of barriers.
    /// The one that takes the most metres off the shortest routes between all those nodes is built.
    /// If none takes any off, nothing is built.
    pub fn best() -> Self {
        Self(None)
    }

    /// A cut from one end of `line` to the other. It must meet a street, and cross no barrier.
    ///
    /// # Errors
    /// If the line is shorter than a centimetre, or a coordinate is not within ±10⁹.
    pub fn along(line: Line) -> Result<Self> {
        let line = Line::new(checked(line.start, 0)?, checked(line.end, 0)?);
        match length(line) >= 0.01 {
            true => Ok(Self(Some(line))),
            false => Err(Error::BadBoulevard { line, problem: "is shorter than a centimetre" }),
        }
    }

    pub(super) fn check_against(self, barriers: &Area) -> Result<()> {
        match self.0.filter(|&line| is_barred(line, barriers)) {
            Some(line) => Err(Error::BadBoulevard { line, problem: "crosses a barrier" }),
            None => Ok(()),
        }
    }

    pub(super) fn line_in(
        self,
        town: &Network,
        barriers: &Area,
        stream: &mut Stream,
    ) -> Result<Option<Line>> {
        match self.0 {
            None => Ok(Journeys::of(&town.largest_component(), stream).best_cut(barriers)),
            Some(line) if town.segments().any(|it| lines_meet(it.line, line, 1e-7)) => {
                Ok(Some(line))
            }
            Some(line) => Err(Error::BadBoulevard { line, problem: "meets no street" }),
        }
    }
}

/// The shortest routes from some nodes of a connected network.
struct Journeys<'a> {
    network: &'a Network,
    index: RTree<Indexed<EdgeIndex>>,
    ends: Vec<NodeIndex>,
    /// From each end to each vertex.
    metres: Vec<Vec<f32>>,
}

/// Where a line crosses a street.
struct Crossing {
    point: Coord,
    edge: EdgeIndex,
}

impl<'a> Journeys<'a> {
    fn of(network: &'a Network, stream: &mut Stream) -> Self {
        let mut ends: Vec<NodeIndex> = network.graph.node_indices().collect();
        ends.shuffle(stream);
        // Bends serve only in a town that has too few nodes.
        ends.sort_by_key(|&vertex| network.degree(vertex) == 2);
        ends.truncate(JOURNEY_ENDS);
        let metres = parallel::map(&ends, |&end| metres_from(network, end));
        Self { network, index: network.index(), ends, metres }
    }

    fn best_cut(&self, barriers: &Area) -> Option<Line> {
        let guides = self.ends.len().min(GUIDES);
        let guide = |end: usize| self.network.graph[self.ends[end]];
        let pairs = (0..guides).flat_map(|a| (0..a).map(move |b| Line::new(guide(a), guide(b))));
        let cuts = parallel::map(pairs, |line| {
            let crossings = self.crossings(line, barriers);
            let cut = Line::new(crossings.first()?.point, crossings.last()?.point);
            Some((cut, self.saving(&crossings)))
        });
        let useful = cuts.into_iter().flatten().filter(|&(_, saving)| saving > 0.0);
        useful.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(cut, _)| cut)
    }

    /// In order along the line through `guide`, as far as the barriers on either side of its start.
    fn crossings(&self, guide: Line, barriers: &Area) -> Vec<Crossing> {
        let bounds = self.index.root().envelope();
        let far = distance(bounds.lower().into(), bounds.upper().into()) / length(guide);
        let line = Line::new(point_along(guide, -far), point_along(guide, far));
        let aside = |point: Coord| cross(guide.delta(), point - guide.start) / length(guide);
        let meet = |segment: &Indexed<EdgeIndex>| {
            let street = line_of(segment);
            let touching =
                [street.start, street.end].into_iter().find(|&it| aside(it).abs() < 1e-7);
            let point = touching.or_else(|| match line_intersection(street, line)? {
                LineIntersection::SinglePoint { intersection, .. } => Some(intersection),
                LineIntersection::Collinear { .. } => None,
            })?;
            Some(Crossing { point, edge: segment.data })
        };
        let mut crossings: Vec<Crossing> =
            along(&self.index, line, CLEARANCE).filter_map(meet).collect();
        crossings.retain(|it| {
            distance(it.point, guide.start) < CLEARANCE
                || !is_barred(Line::new(guide.start, it.point), barriers)
        });
        crossings.sort_by(|a, b| {
            fraction_along(guide, a.point).total_cmp(&fraction_along(guide, b.point))
        });
        crossings.dedup_by_key(|it| it.point);
        crossings
    }

    /// The metres that a street through `crossings` takes off all the journeys. A shortest route
    /// uses a straight street at most once, so this is exact.
    fn saving(&self, crossings: &[Crossing]) -> f64 {
        let graph = &self.network.graph;
        let to_crossings = |metres: &Vec<f32>| -> Vec<f32> {
            let reach = |crossing: &Crossing| {
                let by = |end: NodeIndex| {
                    metres[end.index()] + distance(graph[end], crossing.point) as f32
                };
                let [a, b] = self.network.ends(crossing.edge).map(by);
                a.min(b)
            };
            crossings.iter().map(reach).collect()
        };
        let walks: Vec<Vec<f32>> = self.metres.iter().map(to_crossings).collect();
        let gaps = Vec::from_iter(
            crossings.windows(2).map(|it| distance(it[0].point, it[1].point) as f32),
        );
        let mut saving = 0.0;
        for (from, walk) in walks.iter().enumerate() {
            let mut ride = walk.clone();
            (0..gaps.len()).for_each(|at| ride[at + 1] = ride[at + 1].min(ride[at] + gaps[at]));
            (0..gaps.len()).rev().for_each(|at| ride[at] = ride[at].min(ride[at + 1] + gaps[at]));
            for (to, last_walk) in walks[..from].iter().enumerate() {
                let old = self.metres[from][self.ends[to].index()];
                let new = ride.iter().zip(last_walk).map(|(a, b)| a + b).fold(old, f32::min);
                // Less than this is rounding.
                saving += if new < 0.9999 * old { f64::from(old - new) } else { 0.0 };
            }
        }
        saving
    }
}

/// Dijkstra's algorithm. The bits of a non-negative float sort as it does.
fn metres_from(network: &Network, source: NodeIndex) -> Vec<f32> {
    let (graph, mut metres) = (&network.graph, vec![f64::INFINITY; network.vertex_count()]);
    metres[source.index()] = 0.0;
    let mut open = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((bits, vertex))) = open.pop() {
        for next in graph.neighbors(vertex) {
            let arrival = f64::from_bits(bits) + distance(graph[vertex], graph[next]);
            if arrival < metres[next.index()] {
                metres[next.index()] = arrival;
                open.push(Reverse((arrival.to_bits(), next)));
            }
        }
    }
    metres.into_iter().map(|it| it as f32).collect()
}

#[cfg(test)]
mod tests {
    use geo::LineString;

    use super::*;
    use crate::{Seed, StreetGrowth};

    #[test]
    fn the_saving_is_that_of_building_the_cut_and_routing_again() {
        let start = Network::single_street(20.0).unwrap();
        let town = StreetGrowth::default().grow(&start, 25, Seed::new(1)).unwrap().last().clone();
        let journeys = Journeys::of(&town, &mut Seed::new(1).stream());
        let places: Vec<Coord> = journeys.ends.iter().map(|&end| town.graph[end]).collect();
        let total = |network: &Network| -> f64 {
            let vertex =
                |place| network.graph.node_indices().find(|&it| network.graph[it] == place);
            let ends: Vec<NodeIndex> = places.iter().map(|&place| vertex(place).unwrap()).collect();
            let rows = ends.iter().map(|&end| metres_from(network, end));
            rows.map(|row| ends.iter().map(|it| f64::from(row[it.index()])).sum::<f64>() / 2.0)
                .sum()
        };
        let saved_by = |cut: Line| {
            let lines = town.segments().map(|it| it.line).chain([cut]).map(LineString::from);
            total(&town) - total(&Network::from_lines(&Vec::from_iter(lines)).unwrap().noded())
        };
        let best = saved_by(journeys.best_cut(&Area::default()).unwrap());
        for pair in places[..12].windows(2) {
            let crossings = journeys.crossings(Line::new(pair[0], pair[1]), &Area::default());
            let literal =
                saved_by(Line::new(crossings[0].point, crossings[crossings.len() - 1].point));
            assert!((journeys.saving(&crossings) - literal).abs() < 1.0 && literal <= best + 1.0);
        }
    }
}
