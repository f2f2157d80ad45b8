use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::fmt;
use std::sync::Arc;

use geo::Coord;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use urban_core::support::{check, parallel};
use urban_core::{Crs, Difference, Frame, Grid, Observer, Position, Progress, Unobserved};

use crate::geometry::{checked, key};
use crate::traffic::round_trip_part;
use crate::{Error, Network, Result, Segment, Traffic};

const NODES_BETWEEN_REPORTS: usize = 256;
const KMH_PER_METRE_A_SECOND: f64 = 3.6;

/// Measures how well placed each part of a town is, by the time that it takes to drive to all the
/// rest.
///
/// A place's value is the sum of the travel times from its nearest node to every node, so a small
/// value means well placed. Nodes are junctions and dead ends, and each may have a weight as a
/// destination. As a formula, A(z) = Σ w(z′) t(z, z′), which is eq. 7 of the study of Montargis
/// behind the `urban-field` crate. The result can be made a layer that steers that crate's models.
///
/// Only the [reachable part](Self::reachable_part) counts. A stray fragment is no destination, and
/// a place beside one takes the nearest node that is connected. Streets run both ways unless you
/// [say otherwise](Self::with_traffic). For n nodes it takes O(n² log n) time and linear memory.
///
/// ```
/// use urban_streets::{Accessibility, Network, geo::wkt, urban_core::Shape};
///
/// let lines = wkt!(MULTILINESTRING((0. 0., 50. 0., 100. 0.), (50. 0., 50. 50.)));
/// let times = Accessibility::new().with_speeds(|_| 3.6).measure(&Network::from_lines(&lines)?)?;
/// assert_eq!(times.at([48.0, 3.0].into()), Some(150.0));
/// assert_eq!(times.at([99.0, 0.0].into()), Some(250.0));
/// let driver = times.to_grid(Shape::square(100)?)?;
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone)]
pub struct Accessibility<'a> {
    speed: Arc<dyn Fn(&Segment) -> f64 + Send + Sync + 'a>,
    weight: Arc<dyn Fn(Coord) -> f64 + Send + Sync + 'a>,
    traffic: Option<TrafficRule<'a>>,
    observer: &'a dyn Observer,
}

type TrafficRule<'a> = Arc<dyn Fn(&Segment) -> Traffic + Send + Sync + 'a>;

impl Default for Accessibility<'_> {
    fn default() -> Self {
        Self {
            speed: Arc::new(|_| Self::DEFAULT_SPEED),
            weight: Arc::new(|_| 1.0),
            traffic: None,
            observer: &Unobserved,
        }
    }
}

/// A chain of segments from one node to another.
struct Link {
    to: usize,
    seconds: f64,
}

impl<'a> Accessibility<'a> {
    /// The speed on every street unless others are given, in km/h.
    pub const DEFAULT_SPEED: f64 = 30.0;

    /// One speed everywhere, and a weight of 1 for every node.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives each segment a speed in km/h; its [origin](Segment::origin) tells its input line.
    #[must_use]
    pub fn with_speeds(self, kmh: impl Fn(&Segment) -> f64 + Send + Sync + 'a) -> Self {
        Self { speed: Arc::new(kmh), ..self }
    }

    /// Gives the node at each place a weight as a destination, such as the jobs around it.
    #[must_use]
    pub fn with_weights(self, weight: impl Fn(Coord) -> f64 + Send + Sync + 'a) -> Self {
        Self { weight: Arc::new(weight), ..self }
    }

    /// Says which way each segment may be driven. Times are then those of trips from each node.
    #[must_use]
    pub fn with_traffic(self, traffic: impl Fn(&Segment) -> Traffic + Send + Sync + 'a) -> Self {
        Self { traffic: Some(Arc::new(traffic)), ..self }
    }

    /// The longest part of `network` in which a route leads from every point to every other. If all
    /// streets run both ways, that is the [largest component](Network::largest_component).
    pub fn reachable_part(&self, network: &Network) -> Network {
        match &self.traffic {
            Some(traffic) => round_trip_part(network, &**traffic),
            None => network.largest_component(),
        }
    }

    /// The places of the nodes that [`measure`](Self::measure) would take as destinations, for
    /// working out their weights.
    pub fn destinations(&self, network: &Network) -> Vec<Coord> {
        let part = self.reachable_part(network);
        nodes_of(&part, network).into_iter().map(|node| part.graph[node]).collect()
    }

    /// Reports finished nodes to `observer`.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// The summed travel time of every node.
    ///
    /// # Errors
    /// If there is no node, a speed is not from 0.001 to 10,000, a weight is negative, all weights
    /// are 0, or the observer cancels.
    pub fn measure(&self, network: &Network) -> Result<TravelTimes> {
        let (whole, network) = (network, self.reachable_part(network));
        let nodes = nodes_of(&network, whole);
        if nodes.is_empty() {
            let is_blocked = network.segment_count() == 0 && whole.segment_count() > 0;
            let what = if is_blocked {
                "round trip that its one-way streets allow"
            } else {
                "junction or dead end"
            };
            return Err(Error::Empty { what });
        }
        let links = nodes
            .iter()
            .map(|&node| self.links(&network, &nodes, node))
            .collect::<Result<Vec<_>>>()?;
        let weights = nodes.iter().map(|&node| {
            check::non_negative("a node's weight", (self.weight)(network.graph[node]))
        });
        let weights = weights.collect::<Result<Vec<f64>, _>>()?;
        let total_weight = check::positive("the sum of the nodes' weights", weights.iter().sum())?;

        let mut sums = Vec::with_capacity(nodes.len());
        while sums.len() < nodes.len() {
            let batch = sums.len()..nodes.len().min(sums.len() + NODES_BETWEEN_REPORTS);
            sums.extend(parallel::map_with(batch, Vec::new, |times, from| {
                travel_times(&links, from, times);
                times.iter().zip(&weights).map(|(time, weight)| time * weight).sum::<f64>()
            }));
            self.observer.report(Progress::new(sums.len(), nodes.len()))?;
        }
        let nodes: Vec<NodeTime> = nodes
            .iter()
            .zip(sums)
            .map(|(&node, seconds)| NodeTime { place: network.graph[node], seconds })
            .collect();
        Ok(TravelTimes::new(nodes, total_weight, network.crs))
    }

    fn links(&self, network: &Network, nodes: &[NodeIndex], from: NodeIndex) -> Result<Vec<Link>> {
        let follow = |first| {
            let (mut edge, mut seconds): (petgraph::graph::EdgeReference<'_, _>, f64) =
                (first, 0.0);
            loop {
                let segment = network.segment(edge.id());
                let is_forward = network.ends(edge.id())[0] == edge.source();
                if self.traffic.as_ref().is_some_and(|it| !it(&segment).allows(is_forward)) {
                    return Ok(None);
                }
                let kmh =
                    check::within("a street's speed in km/h", (self.speed)(&segment), 1e-3..=1e4)?;
                seconds += segment.length() / (kmh / KMH_PER_METRE_A_SECOND);
                if let Ok(to) = nodes.binary_search(&edge.target()) {
                    return Ok(Some(Link { to, seconds }));
                }
                match network.graph.edges(edge.target()).find(|next| next.id() != edge.id()) {
                    Some(next) => edge = next,
                    None => return Ok(None),
                }
            }
        };
        network.graph.edges(from).map(follow).filter_map(Result::transpose).collect()
    }
}

/// The vertices of `part` that are nodes of `whole`. The ends that clipping made serve only if
/// there is no other.
fn nodes_of(part: &Network, whole: &Network) -> Vec<NodeIndex> {
    let by = |degree: fn(&Network, NodeIndex) -> usize| -> Vec<NodeIndex> {
        let nodes = whole.graph.node_indices().filter(|&vertex| degree(whole, vertex) != 2);
        let places: HashSet<_> = nodes.map(|node| key(whole.graph[node])).collect();
        part.graph.node_indices().filter(|&it| places.contains(&key(part.graph[it]))).collect()
    };
    Some(by(Network::whole_degree))
        .filter(|it| !it.is_empty())
        .unwrap_or_else(|| by(Network::degree))
}

impl fmt::Debug for Accessibility<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Accessibility").finish_non_exhaustive()
    }
}

/// Dijkstra's algorithm. The bits of a non-negative float sort as it does.
fn travel_times(links: &[Vec<Link>], from: usize, times: &mut Vec<f64>) {
    times.clear();
    times.resize(links.len(), f64::INFINITY);
    times[from] = 0.0;
    let mut open = BinaryHeap::from([Reverse(from as u128)]);
    while let Some(Reverse(key)) = open.pop() {
        let (time, node) = (f64::from_bits((key >> 64) as u64), key as u64 as usize);
        if time > times[node] {
            continue;
        }
        for link in &links[node] {
            let arrival = time + link.seconds;
            if arrival < times[link.to] {
                times[link.to] = arrival;
                if !matches!(&links[link.to][..], [only] if only.to == node) {
                    open.push(Reverse(u128::from(arrival.to_bits()) << 64 | link.to as u128));
                }
            }
        }
    }
}

/// The accessibility of one node.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct NodeTime {
    /// Where the node is.
    #[cfg_attr(feature = "serde", serde(with = "crate::form::point"))]
    pub place: Coord,
    /// The weighted sum of its travel times to all nodes.
    pub seconds: f64,
}

/// The result of [`Accessibility::measure`].
#[derive(Clone, Debug)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "form::TravelTimesForm", try_from = "form::TravelTimesForm")
)]
pub struct TravelTimes {
    nodes: Vec<NodeTime>,
    index: RTree<GeomWithData<[f64; 2], f64>>,
    total_weight: f64,
    crs: Option<Crs>,
}

impl PartialEq for TravelTimes {
    fn eq(&self, other: &Self) -> bool {
        self.nodes == other.nodes
            && self.total_weight == other.total_weight
            && self.crs == other.crs
    }
}

impl TravelTimes {
    fn new(nodes: Vec<NodeTime>, total_weight: f64, crs: Option<Crs>) -> Self {
        let index = RTree::bulk_load(
            nodes.iter().map(|node| GeomWithData::new(node.place.into(), node.seconds)).collect(),
        );
        Self { nodes, index, total_weight, crs }
    }

    /// Every node of the largest component.
    pub fn nodes(&self) -> &[NodeTime] {
        &self.nodes
    }

    /// The sum of the nodes' weights. Dividing by it gives a mean travel time, which compares
    /// between networks.
    pub fn total_weight(&self) -> f64 {
        self.total_weight
    }

    /// The summed seconds of the node nearest to `place`; `None` if that is not within ±10⁹.
    pub fn at(&self, place: Coord) -> Option<f64> {
        self.index.nearest_neighbor(checked(place, 0).ok()?.into()).map(|node| node.data)
    }

    /// The summed seconds at the centre of each cell: a driver for a growth model.
    ///
    /// # Errors
    /// If the frame is in another coordinate system than the network.
    pub fn to_grid(&self, frame: impl Into<Frame>) -> Result<Grid<f64>> {
        let frame = frame.into();
        if frame.crs() != self.crs.as_ref() {
            let differences = vec![Difference::Crs(frame.crs().cloned(), self.crs.clone())];
            return Err(urban_core::Error::GridMismatch { differences }.into());
        }
        Ok(self.to_projected_grid(frame, Some))
    }

    /// [`to_grid`](Self::to_grid) for a frame in another system, given the projection from that
    /// to the network's. Cells that cannot be projected are nodata.
    pub fn to_projected_grid(
        &self,
        frame: impl Into<Frame>,
        project: impl Fn(Position) -> Option<Position>,
    ) -> Grid<f64> {
        let frame = frame.into();
        let seconds = |cell| {
            project(frame.transform().centre_of(cell))
                .and_then(|Position { x, y }| self.at(Coord { x, y }))
        };
        Grid::from_fn(&frame, |cell| seconds(cell).unwrap_or(f64::NAN))
            .masked(|seconds| seconds.is_nan())
    }
}

#[cfg(feature = "serde")]
mod form {
    use geo::Coord;
    use serde::{Deserialize, Serialize};
    use urban_core::Crs;
    use urban_core::support::check;

    use super::{NodeTime, TravelTimes};
    use crate::network::check_metres;
    use crate::{Error, Result};

    urban_core::checked_deserialize!(NodeTime {
        #[serde(with = "crate::form::point")]
        place: Coord,
        seconds: f64,
    });

    impl NodeTime {
        fn checked(self) -> urban_core::Result<Self> {
            check::non_negative("seconds", self.seconds).map(|_| self)
        }
    }

    #[derive(Serialize, Deserialize)]
    #[serde(rename = "TravelTimes", deny_unknown_fields)]
    pub(super) struct TravelTimesForm {
        nodes: Vec<NodeTime>,
        total_weight: f64,
        crs: Option<Crs>,
    }

    impl From<TravelTimes> for TravelTimesForm {
        fn from(TravelTimes { nodes, total_weight, crs, .. }: TravelTimes) -> Self {
            Self { nodes, total_weight, crs }
        }
    }

    impl TryFrom<TravelTimesForm> for TravelTimes {
        type Error = Error;

        fn try_from(TravelTimesForm { nodes, total_weight, crs }: TravelTimesForm) -> Result<Self> {
            if nodes.is_empty() {
                return Err(Error::Empty { what: "junction or dead end" });
            }
            Ok(Self::new(nodes, check::positive("total_weight", total_weight)?, check_metres(crs)?))
        }
    }
}
