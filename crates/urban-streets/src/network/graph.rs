use geo::{BoundingRect, Coord, Line, LineString, MultiPoint, Rect};
use petgraph::graph::{EdgeIndex, NodeIndex, UnGraph};
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;
use rstar::RTree;
use urban_core::support::check;
use urban_core::{Crs, Unit};

use super::{CutArms, Draft, NetworkBuilder, Repairs};
use crate::geometry::{Indexed, indexed, length};
use crate::{Error, Result};

/// Where a segment came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Origin {
    /// The input line at this position, counted from 0.
    Line(usize),
    /// The step of growth with this number, counted from 1.
    Step(usize),
    /// An earlier run of growth, whose result was this run's start.
    EarlierGrowth,
    /// A [`Boulevard`](crate::Boulevard) that was cut at the end of this step.
    Boulevard(usize),
    /// A ring road that was built at the end of this step, in a town of several
    /// [populations](crate::Population). In other towns a ring road is part of its [`Step`](Self::Step).
    RingRoad(usize),
}

/// One straight piece of a [`Network`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Segment {
    /// Its two ends.
    #[cfg_attr(feature = "serde", serde(with = "crate::form::line"))]
    pub line: Line,
    /// Where it came from. Splitting a segment gives both parts its origin.
    pub origin: Origin,
}

impl Segment {
    /// The length in metres.
    pub fn length(&self) -> f64 {
        length(self.line)
    }

    /// The step of growth that built it; 0 for a segment that was given.
    pub fn built_at(&self) -> usize {
        match self.origin {
            Origin::Line(_) | Origin::EarlierGrowth => 0,
            Origin::Step(step) | Origin::Boulevard(step) | Origin::RingRoad(step) => step,
        }
    }
}

/// A street network: an undirected graph of straight segments, in metres.
///
/// No segment has length 0 or is there twice, and every vertex ends a segment.
///
/// ```
/// use urban_streets::{Network, geo::wkt};
///
/// let lines = wkt!(MULTILINESTRING((0. 0., 50. 0., 100. 0.), (50. 0., 50. 30.)));
/// let network = Network::from_lines(&lines)?;
/// assert_eq!((network.vertex_count(), network.segment_count(), network.length()), (4, 3, 130.0));
/// # Ok::<(), urban_streets::Error>(())
/// ```
///
/// # Conversions
///
/// | Other type | Into a network | Out of one |
/// |---|---|---|
/// | `geo`'s `MultiLineString` | `Network::try_from(&lines)` | `MultiLineString::from(&network)` |
/// | A slice of `geo`'s `Line` | `Network::try_from(&lines[..])` | `network.segments().map(Line::from)` |
/// | `petgraph`'s `UnGraph<Coord, Origin>` | `Network::try_from(graph)` | [`graph`](Self::graph), `UnGraph::from(network)` |
/// | Any other `petgraph` `Graph` | [`from_graph`](Self::from_graph) | [`to_length_graph`](Self::to_length_graph) |
///
/// None of those types holds a coordinate system, so name it again with
/// [`with_crs`](Self::with_crs).
#[derive(Clone, Debug, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "super::form::NetworkForm", try_from = "super::form::NetworkForm")
)]
pub struct Network {
    pub(crate) graph: UnGraph<Coord, Origin>,
    pub(crate) crs: Option<Crs>,
    pub(crate) repairs: Repairs,
    /// Whether segments are known to meet only at their ends.
    pub(crate) is_noded: bool,
    pub(crate) cut_arms: CutArms,
}

impl Network {
    /// Joins `lines` wherever they share a vertex exactly. [`NetworkBuilder`] has more options.
    ///
    /// # Errors
    /// If a coordinate is not within ±10⁹.
    pub fn from_lines<'a>(lines: impl IntoIterator<Item = &'a LineString>) -> Result<Self> {
        NetworkBuilder::new().build(lines)
    }

    /// One east-west street of `metres`, centred on the origin: the paper's usual start.
    ///
    /// # Errors
    /// If the length is not from 0.01 to 10⁹.
    pub fn single_street(metres: f64) -> Result<Self> {
        let half = check::within("the street's length", metres, 0.01..=1e9)? / 2.0;
        Self::from_lines([&LineString::from(vec![[-half, 0.0], [half, 0.0]])])
    }

    /// Names the coordinate system, which results then carry.
    ///
    /// # Errors
    /// If its unit is not the metre.
    pub fn with_crs(self, crs: Option<Crs>) -> Result<Self> {
        Ok(Self { crs: check_metres(crs)?, ..self })
    }

    /// The coordinate system, or `None` for local metres.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// What was cleaned when the network was made from lines.
    pub fn repairs(&self) -> Repairs {
        self.repairs
    }

    /// The graph, for `petgraph`'s algorithms. Edge `i` is the `i`th of [`segments`](Self::segments).
    pub fn graph(&self) -> &UnGraph<Coord, Origin> {
        &self.graph
    }

    /// The number of vertices, those of degree 2 included.
    pub fn vertex_count(&self) -> usize {
        self.graph.node_count()
    }

    /// The number of segments.
    pub fn segment_count(&self) -> usize {
        self.graph.edge_count()
    }

    /// Every segment.
    pub fn segments(&self) -> impl ExactSizeIterator<Item = Segment> + '_ {
        self.graph.edge_indices().map(|edge| self.segment(edge))
    }

    /// The total length in metres, μ(C).
    pub fn length(&self) -> f64 {
        self.segments().fold(0.0, |sum, segment| sum + segment.length())
    }

    /// The smallest upright rectangle that holds the network, or `None` if it is empty.
    pub fn bounds(&self) -> Option<Rect> {
        self.graph.node_weights().copied().collect::<MultiPoint>().bounding_rect()
    }

    /// The network of the segments that `keep` accepts.
    #[must_use]
    pub fn filter(&self, mut keep: impl FnMut(&Segment) -> bool) -> Self {
        self.part(self.graph.edge_indices().filter(|&edge| keep(&self.segment(edge))))
    }

    /// The connected parts, longest first.
    pub fn components(&self) -> Vec<Self> {
        self.component_edges().into_iter().map(|edges| self.part(edges)).collect()
    }

    /// The number of connected parts.
    pub fn component_count(&self) -> usize {
        petgraph::algo::connected_components(&self.graph)
    }

    /// The longest connected part. Length decides, since the count of vertices depends on sampling.
    #[must_use]
    pub fn largest_component(&self) -> Self {
        self.part(self.largest_component_edges())
    }

    pub(crate) fn largest_component_edges(&self) -> Vec<EdgeIndex> {
        self.component_edges().into_iter().next().unwrap_or_default()
    }

    /// For each vertex, a number that it shares with those it is connected to.
    pub(crate) fn component_labels(&self) -> Vec<usize> {
        let mut sets = UnionFind::new(self.vertex_count());
        for edge in self.graph.edge_references() {
            sets.union(edge.source().index(), edge.target().index());
        }
        sets.into_labeling()
    }

    fn component_edges(&self) -> Vec<Vec<EdgeIndex>> {
        let labels = self.component_labels();
        let label = |edge: &EdgeIndex| labels[self.ends(*edge)[0].index()];
        let mut lengths = vec![0.0; labels.len()];
        let mut edges: Vec<EdgeIndex> = self.graph.edge_indices().collect();
        edges.iter().for_each(|edge| lengths[label(edge)] += self.segment(*edge).length());
        edges.sort_by(|a, b| {
            lengths[label(b)].total_cmp(&lengths[label(a)]).then(label(a).cmp(&label(b)))
        });
        edges.chunk_by(|a, b| label(a) == label(b)).map(<[EdgeIndex]>::to_vec).collect()
    }

    pub(crate) fn part(&self, edges: impl IntoIterator<Item = EdgeIndex>) -> Self {
        let mut draft = Draft::default();
        for Segment { line, origin } in edges.into_iter().map(|edge| self.segment(edge)) {
            draft.add(line, origin);
        }
        self.derived(draft)
    }

    /// A network with the same system and record of repairs.
    pub(crate) fn derived(&self, draft: Draft) -> Self {
        let graph = draft.into_graph();
        Self {
            cut_arms: self.cut_arms.within(&graph),
            graph,
            crs: self.crs.clone(),
            repairs: self.repairs,
            is_noded: self.is_noded,
        }
    }

    pub(crate) fn ends(&self, edge: EdgeIndex) -> [NodeIndex; 2] {
        let edge = &self.graph.raw_edges()[edge.index()];
        [edge.source(), edge.target()]
    }

    pub(crate) fn segment(&self, edge: EdgeIndex) -> Segment {
        let [from, to] = self.ends(edge);
        Segment { line: Line::new(self.graph[from], self.graph[to]), origin: self.graph[edge] }
    }

    pub(crate) fn degree(&self, vertex: NodeIndex) -> usize {
        self.graph.edges(vertex).count()
    }

    /// The degree that the vertex had before any clipping.
    pub(crate) fn whole_degree(&self, vertex: NodeIndex) -> usize {
        self.degree(vertex) + self.cut_arms.at(self.graph[vertex])
    }

    pub(crate) fn index(&self) -> RTree<Indexed<EdgeIndex>> {
        RTree::bulk_load(
            self.graph.edge_indices().map(|edge| indexed(self.segment(edge).line, edge)).collect(),
        )
    }
}

pub(crate) fn check_metres(crs: Option<Crs>) -> Result<Option<Crs>> {
    match crs {
        Some(crs) if crs.unit() != Unit::Metres(1.0) => {
            Err(Error::NotMetres { crs: crs.to_string() })
        }
        _ => Ok(crs),
    }
}

impl PartialEq for Network {
    /// The same segments in the same order, in the same system.
    fn eq(&self, other: &Self) -> bool {
        self.crs == other.crs && self.segments().eq(other.segments())
    }
}
