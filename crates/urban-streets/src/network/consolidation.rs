//! Making one junction of the several that a map draws for a roundabout or a wide crossing.

use std::f64::consts::{FRAC_PI_2, PI};

use geo::{Coord, Line};
use petgraph::graph::NodeIndex;
use petgraph::unionfind::UnionFind;
use urban_core::support::check;

use super::{Draft, Network};
use crate::Result;
use crate::geometry::distance;

/// Each round merges two carriageways of a road, and few roads have more than four.
const MOST_ROUNDS: usize = 3;

/// Junctions that become one.
#[derive(Clone, Copy, Default)]
struct Cluster {
    count: usize,
    centre: Coord,
    radius: f64,
}

impl Network {
    /// The network as a traveller would describe it, in which a roundabout is one junction and a
    /// dual carriageway is one street.
    ///
    /// - Two junctions become one, at their centre, if they are within `metres` of each other and a
    ///   street of at most π/2 times that length joins them. The two ends of a flyover's ramp
    ///   therefore stay apart. Merging is transitive, so keep `metres` below the side of a block.
    /// - A loop that leaves a junction and returns within π times `metres` is dropped.
    /// - Two ways that leave a junction, stay within `metres` of each other, and meet again or both
    ///   come to a dead end, become their centre line. They stay apart if a side street of one
    ///   passes over the other.
    ///
    /// A merged street has the origin of one of its carriageways, and no direction. The time is
    /// about linear in the segments.
    ///
    /// ```
    /// use urban_streets::{Degrees, Network, geo::wkt};
    ///
    /// let roundabout = wkt!(MULTILINESTRING(
    ///     (9. 0., 0. 9., -9. 0., 0. -9., 9. 0.),
    ///     (9. 0., 99. 0.), (0. 9., 0. 99.), (-9. 0., -99. 0.), (0. -9., 0. -99.)
    /// ));
    /// let crossroads = Network::from_lines(&roundabout)?.consolidated(20.0)?;
    /// assert_eq!(Degrees::of(&crossroads).histogram(), [0, 4, 0, 0, 1]);
    /// # Ok::<(), urban_streets::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `metres` is not from 0 to 1,000.
    #[doc(alias = "consolidate_intersections")]
    pub fn consolidated(&self, metres: f64) -> Result<Self> {
        if check::within("the consolidation distance", metres, 0.0..=1000.0)? == 0.0 {
            return Ok(self.clone());
        }
        let mut network = self.with_junctions_merged(metres);
        for _ in 0..MOST_ROUNDS {
            let Some(merged) = network.with_carriageways_merged(metres) else { break };
            network = merged.with_junctions_merged(metres);
        }
        Ok(if self.is_noded { network.noded() } else { network })
    }

    fn with_junctions_merged(&self, metres: f64) -> Self {
        let (chains, mut sets) =
            (self.chains_from_junctions(), UnionFind::new(self.vertex_count()));
        for chain in &chains {
            let (from, to) = (chain.first(), chain.last());
            if self.degree(to) > 2
                && chain.length <= FRAC_PI_2 * metres
                && distance(self.graph[from], self.graph[to]) <= metres
            {
                sets.union(from.index(), to.index());
            }
        }
        let labels = sets.into_labeling();
        let clusters = self.clusters(&labels);
        let cluster = |vertex: NodeIndex| clusters[labels[vertex.index()]];

        let mut moved: Vec<Coord> =
            self.graph.node_indices().map(|it| cluster(it).centre).collect();
        let mut is_dropped = vec![false; self.segment_count()];
        for chain in &chains {
            let is_loop = labels[chain.first().index()] == labels[chain.last().index()];
            if is_loop && chain.length <= PI * metres {
                chain.edges.iter().for_each(|edge| is_dropped[edge.index()] = true);
                continue;
            }
            // Bends right beside a junction that has moved would leave a kink in the street.
            let mut bends = chain.vertices[1..chain.edges.len()].iter();
            let is_beside = |end: Cluster, bend: &NodeIndex| {
                distance(self.graph[*bend], end.centre) < metres.min(2.0 * end.radius)
            };
            let (start, end) = (cluster(chain.first()), cluster(chain.last()));
            while let Some(bend) = bends.as_slice().first().filter(|it| is_beside(start, it)) {
                moved[bend.index()] = start.centre;
                bends.next();
            }
            for bend in bends.rev().take_while(|it| is_beside(end, it)) {
                moved[bend.index()] = end.centre;
            }
        }
        self.rebuilt(&moved, &is_dropped, Draft::default())
    }

    /// The cluster of each label.
    fn clusters(&self, labels: &[usize]) -> Vec<Cluster> {
        let mut clusters = vec![Cluster::default(); labels.len()];
        for (&label, &point) in labels.iter().zip(self.graph.node_weights()) {
            let Cluster { count, centre, .. } = &mut clusters[label];
            *count += 1;
            *centre = *centre + (point - *centre) / *count as f64;
        }
        for (&label, &point) in labels.iter().zip(self.graph.node_weights()) {
            let cluster = &mut clusters[label];
            cluster.radius = cluster.radius.max(distance(point, cluster.centre));
        }
        clusters
    }

    /// `draft`, and the segments that are not dropped between their `moved` ends.
    pub(super) fn rebuilt(&self, moved: &[Coord], is_dropped: &[bool], mut draft: Draft) -> Self {
        for edge in self.graph.edge_indices().filter(|edge| !is_dropped[edge.index()]) {
            let [from, to] = self.ends(edge).map(|end| moved[end.index()]);
            draft.add(Line::new(from, to), self.graph[edge]);
        }
        let cut_arms = self.cut_arms.moved(&self.graph, moved);
        Self { is_noded: false, cut_arms, ..self.derived(draft) }
    }
}
