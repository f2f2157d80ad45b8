use std::f64::consts::PI;

use geo::{Coord, LineString, MultiLineString};
use petgraph::graph::{EdgeIndex, NodeIndex, UnGraph};
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;
use urban_core::support::check;

use crate::geometry::deflection;
use crate::{Network, Result, Segment};

/// Angles that differ by less than this are equal, so that rounding cannot split a straight street.
const ANGLE_TOLERANCE: f64 = 1e-7;

/// The rule that decides which segments belong to one street where they meet.
///
/// At a junction, two segments are joined if the *deflection*, the angle by which a traveller turns
/// from one into the other, is small enough. Where only two segments meet, they are always joined.
/// The default is the paper's rule: [`transitive`](Self::transitive), with a deflection of at most
/// π/10, or 18°.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Joining {
    max_deflection: f64,
    best_fit: bool,
}

urban_core::checked_deserialize!(Joining { max_deflection: f64, best_fit: bool });

impl Joining {
    /// Joins any two segments that turn by at most `max_deflection` radians (θ), and so also all
    /// that those are joined to. Both arms of a narrow fork are then one street. This is the
    /// transitive closure of the paper's relation R_θ (eq. 6).
    ///
    /// # Errors
    /// If the angle is not from 0 to π.
    #[doc(alias = "theta")]
    pub fn transitive(max_deflection: f64) -> Result<Self> {
        Self { max_deflection, best_fit: false }.checked()
    }

    /// Joins the straightest pair of segments at each junction, then the straightest pair of the
    /// rest, and so on up to `max_deflection` radians. No street forks. Such streets are often
    /// called strokes.
    ///
    /// # Errors
    /// If the angle is not from 0 to π.
    #[doc(alias = "strokes", alias = "COINS")]
    pub fn best_fit(max_deflection: f64) -> Result<Self> {
        Self { max_deflection, best_fit: true }.checked()
    }

    fn checked(self) -> Result<Self> {
        check::within("max_deflection in radians", self.max_deflection, 0.0..=PI)?;
        Ok(self)
    }

    /// The largest turn within a street at a junction, in radians.
    pub fn max_deflection(self) -> f64 {
        self.max_deflection
    }
}

impl Default for Joining {
    fn default() -> Self {
        Self { max_deflection: PI / 10.0, best_fit: false }
    }
}

/// One street of a [`Streets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct StreetId(pub(crate) u32);

impl StreetId {
    /// The street's position, counted from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A network's segments, grouped into whole streets by a [`Joining`] rule.
///
/// The paper calls this the hypergraph. Street names play no part: only the angles at junctions do.
/// Grouping takes linear time. A [`StreetId`] that is not among these streets is treated as a
/// street with no segments.
///
/// ```
/// use urban_streets::{Joining, Network, Streets, geo::wkt};
///
/// let lines = wkt!(MULTILINESTRING((0. 0., 50. 0.), (50. 0., 100. 5.), (50. 0., 50. 30.)));
/// let network = Network::from_lines(&lines)?;
/// assert_eq!(Streets::of(&network, Joining::default()).count(), 2);
/// assert_eq!(Streets::of(&network, Joining::transitive(0.01)?).count(), 3);
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "hypergraph")]
pub struct Streets<'a> {
    network: &'a Network,
    of_segment: Vec<StreetId>,
    members: Vec<Vec<EdgeIndex>>,
}

/// A segment, seen from one of its ends.
struct Arm {
    edge: EdgeIndex,
    direction: Coord,
}

/// Two arms of a junction, by position.
struct Turn {
    angle: f64,
    arms: [usize; 2],
}

impl<'a> Streets<'a> {
    /// The streets of `network`, numbered in the order of their first segments.
    pub fn of(network: &'a Network, joining: Joining) -> Self {
        let graph = &network.graph;
        let mut sets = UnionFind::new(graph.edge_count());
        let (mut arms, mut turns, mut is_taken) = (Vec::new(), Vec::new(), Vec::new());
        for vertex in graph.node_indices() {
            arms.clear();
            arms.extend(graph.edges(vertex).map(|edge| Arm {
                edge: edge.id(),
                direction: graph[edge.target()] - graph[vertex],
            }));
            if let ([a, b], 0) = (&arms[..], network.cut_arms.at(graph[vertex])) {
                sets.union(a.edge.index(), b.edge.index());
                continue;
            }
            turns.clear();
            for (a, b) in (0..arms.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let angle = deflection(arms[a].direction, arms[b].direction);
                turns.extend(
                    (angle <= joining.max_deflection + ANGLE_TOLERANCE)
                        .then_some(Turn { angle, arms: [a, b] }),
                );
            }
            turns.sort_by(|a, b| a.angle.total_cmp(&b.angle));
            is_taken.clear();
            is_taken.resize(arms.len(), false);
            for &Turn { arms: [a, b], .. } in &turns {
                if !is_taken[a] && !is_taken[b] {
                    sets.union(arms[a].edge.index(), arms[b].edge.index());
                    (is_taken[a], is_taken[b]) = (joining.best_fit, joining.best_fit);
                }
            }
        }

        let (mut ids, mut members) = (vec![None; graph.edge_count()], Vec::<Vec<EdgeIndex>>::new());
        let of_segment = graph.edge_indices().map(|edge| {
            let street = *ids[sets.find_mut(edge.index())].get_or_insert_with(|| {
                members.push(Vec::new());
                StreetId(members.len() as u32 - 1)
            });
            members[street.index()].push(edge);
            street
        });
        Self { network, of_segment: of_segment.collect(), members }
    }

    /// The network that they are the streets of.
    pub fn network(&self) -> &'a Network {
        self.network
    }

    /// The number of streets.
    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// Every street, in order.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = StreetId> + use<> {
        (0..self.count() as u32).map(StreetId)
    }

    /// The street of each of the network's [segments](Network::segments).
    pub fn by_segment(&self) -> &[StreetId] {
        &self.of_segment
    }

    /// The segments of one street.
    pub fn segments(&self, street: StreetId) -> impl Iterator<Item = Segment> + '_ {
        self.edges(street).iter().map(|&edge| self.network.segment(edge))
    }

    /// The length of one street, in metres.
    pub fn length(&self, street: StreetId) -> f64 {
        self.segments(street).fold(0.0, |sum, segment| sum + segment.length())
    }

    /// The other streets that share a vertex with this one, in order.
    pub fn neighbours(&self, street: StreetId) -> Vec<StreetId> {
        let ends = self.edges(street).iter().flat_map(|&edge| self.network.ends(edge));
        let met = ends
            .flat_map(|end| self.network.graph.edges(end))
            .map(|edge| self.of_segment[edge.id().index()]);
        let mut neighbours: Vec<StreetId> = met.filter(|&other| other != street).collect();
        neighbours.sort_unstable();
        neighbours.dedup();
        neighbours
    }

    /// One street as polylines, with every vertex. There are several only if it forks or meets
    /// itself.
    pub fn geometry(&self, street: StreetId) -> MultiLineString {
        let (graph, edges) = (&self.network.graph, self.edges(street));
        let own = |vertex: NodeIndex| {
            graph.edges(vertex).filter(move |edge| self.of_segment[edge.id().index()] == street)
        };
        let mut is_drawn = vec![false; edges.len()];
        let ends = || edges.iter().flat_map(|&edge| self.network.ends(edge));
        let mut lines = Vec::new();
        // Starting at loose ends and forks leaves only rings for the second round.
        for mut vertex in ends().filter(|&end| own(end).count() != 2).chain(ends()) {
            let mut points = vec![graph[vertex]];
            let mut draw = |edge: EdgeIndex| {
                edges
                    .binary_search(&edge)
                    .is_ok_and(|at| !std::mem::replace(&mut is_drawn[at], true))
            };
            while let Some(edge) = own(vertex).find(|edge| draw(edge.id())) {
                vertex = edge.target();
                points.push(graph[vertex]);
                if own(vertex).count() != 2 {
                    break;
                }
            }
            lines.extend((points.len() > 1).then(|| LineString::new(points)));
        }
        MultiLineString::new(lines)
    }

    /// The streets as a `petgraph` graph, often called the dual graph. Node `i` is street `i`, and
    /// one edge joins each pair of streets that meet, so the length of a path counts its turns.
    ///
    /// ```
    /// use urban_streets::{Joining, Network, Streets, geo::wkt};
    ///
    /// let network = Network::from_lines(&wkt!(MULTILINESTRING((0. 0., 5. 0., 9. 0.), (5. 0., 5. 3.))))?;
    /// let turns = Streets::of(&network, Joining::default()).to_graph();
    /// assert_eq!((turns.node_count(), turns.edge_count()), (2, 1));
    /// # Ok::<(), urban_streets::Error>(())
    /// ```
    #[doc(alias = "dual")]
    pub fn to_graph(&self) -> UnGraph<StreetId, ()> {
        let mut graph = UnGraph::default();
        for street in self.ids() {
            let node = graph.add_node(street);
            for earlier in self.neighbours(street).into_iter().filter(|&other| other < street) {
                graph.add_edge(NodeIndex::new(earlier.index()), node, ());
            }
        }
        graph
    }

    fn edges(&self, street: StreetId) -> &[EdgeIndex] {
        self.members.get(street.index()).map_or(&[], Vec::as_slice)
    }
}
