//! Networks to and from `geo`'s lines and `petgraph`'s graphs.

use geo::{Coord, Line, LineString, MultiLineString};
use petgraph::EdgeType;
use petgraph::graph::{Graph, IndexType, UnGraph};
use petgraph::visit::EdgeRef;

use super::{Draft, Network, Origin, Repairs, Segment};
use crate::geometry::checked;
use crate::{Error, Result};

impl Network {
    /// The network of any `petgraph` graph, directed or not, in which `place` gives each node's
    /// coordinates in metres. Each edge becomes a straight segment whose [`Origin`] is the edge's
    /// index, so the edge's weight can be looked up later.
    ///
    /// Nodes at the same place become one vertex. Loops, repeated edges (such as the two directions
    /// of a street) and nodes without an edge are dropped, and counted in
    /// [`repairs`](Self::repairs).
    ///
    /// ```
    /// use urban_streets::{Network, petgraph::graph::DiGraph};
    ///
    /// let mut roads = DiGraph::new();
    /// let (mill, church) = (roads.add_node([0.0, 0.0]), roads.add_node([30.0, 40.0]));
    /// roads.extend_with_edges([(mill, church, "Mill Lane"), (church, mill, "Mill Lane")]);
    /// let network = Network::from_graph(&roads, |&place| place.into())?;
    /// assert_eq!((network.length(), network.repairs().duplicate_segments), (50.0, 1));
    /// # Ok::<(), urban_streets::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coordinate of an edge's end is not within ±10⁹. The error's `line` is the edge's index.
    pub fn from_graph<N, E, Ty: EdgeType, Ix: IndexType>(
        graph: &Graph<N, E, Ty, Ix>,
        place: impl FnMut(&N) -> Coord,
    ) -> Result<Self> {
        Self::from_edges(graph, place, |number, _| Origin::Line(number))
    }

    /// A copy of the [graph](Self::graph) in which each edge's weight is its length in metres, as
    /// `petgraph`'s shortest paths and spanning trees need.
    ///
    /// ```
    /// use urban_streets::{Network, geo::wkt, petgraph::algo::dijkstra};
    ///
    /// let network = Network::from_lines(&wkt!(MULTILINESTRING((0. 0., 30. 0., 30. 40.))))?;
    /// let metres = dijkstra(&network.to_length_graph(), 0.into(), None, |edge| *edge.weight());
    /// assert_eq!(metres.values().copied().fold(0.0, f64::max), 70.0);
    /// # Ok::<(), urban_streets::Error>(())
    /// ```
    pub fn to_length_graph(&self) -> UnGraph<Coord, f64> {
        self.graph.map(|_, &place| place, |edge, _| self.segment(edge).length())
    }

    fn from_edges<N, E, Ty: EdgeType, Ix: IndexType>(
        graph: &Graph<N, E, Ty, Ix>,
        place: impl FnMut(&N) -> Coord,
        origin: impl Fn(usize, &E) -> Origin,
    ) -> Result<Self> {
        let places: Vec<Coord> = graph.node_weights().map(place).collect();
        let alone =
            graph.node_indices().filter(|&node| graph.neighbors_undirected(node).next().is_none());
        let mut repairs = Repairs { empty_lines: alone.count(), ..Repairs::default() };
        let mut draft = Draft::default();
        for (number, edge) in graph.edge_references().enumerate() {
            let [start, end] =
                [edge.source(), edge.target()].map(|end| checked(places[end.index()], number));
            let line = Line::new(start?, end?);
            repairs.count(draft.add(line, check_origin(line, origin(number, edge.weight()))?));
        }
        Ok(Self { graph: draft.into_graph(), repairs, ..Self::default() })
    }
}

pub(super) fn check_origin(line: Line, origin: Origin) -> Result<Origin> {
    match origin {
        Origin::Step(0) | Origin::Boulevard(0) | Origin::RingRoad(0) => {
            Err(Error::BadSegment { line, problem: "is of step 0, but steps count from 1" })
        }
        _ => Ok(origin),
    }
}

/// The network's own graph. The coordinate system and the repairs are left behind.
impl From<Network> for UnGraph<Coord, Origin> {
    fn from(network: Network) -> Self {
        network.graph
    }
}

/// The network of a graph that was taken from one, and perhaps edited. It is checked and cleaned as
/// by [`Network::from_graph`], but each segment keeps its origin.
///
/// ```
/// use urban_streets::{Network, Origin, geo::Coord, petgraph::graph::UnGraph};
///
/// let mut graph = UnGraph::from(Network::single_street(20.0)?);
/// let farm = graph.add_node(Coord { x: 10.0, y: 5.0 });
/// graph.add_edge(1.into(), farm, Origin::Line(1));
/// assert_eq!(Network::try_from(graph)?.length(), 25.0);
/// # Ok::<(), urban_streets::Error>(())
/// ```
impl TryFrom<UnGraph<Coord, Origin>> for Network {
    type Error = Error;

    fn try_from(graph: UnGraph<Coord, Origin>) -> Result<Self> {
        Self::from_edges(&graph, |&place| place, |_, &origin| origin)
    }
}

/// One line of two points for each segment, in order. For a polyline of a whole street, see
/// [`Streets::geometry`](crate::Streets::geometry).
///
/// ```
/// use urban_streets::{Network, geo::{MultiLineString, wkt}};
///
/// let network = Network::try_from(&wkt!(MULTILINESTRING((0. 0., 30. 0., 30. 40.))))?;
/// let lines = MultiLineString::from(&network);
/// assert_eq!(lines, wkt!(MULTILINESTRING((0. 0., 30. 0.), (30. 0., 30. 40.))));
/// # Ok::<(), urban_streets::Error>(())
/// ```
impl From<&Network> for MultiLineString {
    fn from(network: &Network) -> Self {
        network.segments().map(|segment| LineString::from(segment.line)).collect()
    }
}

/// The same as [`Network::from_lines`].
impl TryFrom<&MultiLineString> for Network {
    type Error = Error;

    fn try_from(lines: &MultiLineString) -> Result<Self> {
        Self::from_lines(lines)
    }
}

/// The same as [`Network::from_lines`], for straight lines.
impl TryFrom<&[Line]> for Network {
    type Error = Error;

    fn try_from(lines: &[Line]) -> Result<Self> {
        Self::try_from(
            &lines.iter().map(|&line| LineString::from(line)).collect::<MultiLineString>(),
        )
    }
}

/// The segment's two ends.
impl From<Segment> for Line {
    fn from(segment: Segment) -> Self {
        segment.line
    }
}
