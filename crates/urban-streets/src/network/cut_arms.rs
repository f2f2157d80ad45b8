//! What clipping took from the vertices on the outline.

use std::collections::BTreeMap;

use geo::Coord;
use petgraph::graph::UnGraph;

use super::Origin;
use crate::geometry::key;

/// How many segments the vertex at each place has lost. With them, a street that was cut is no dead
/// end, and a crossroads on the outline is still one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CutArms(BTreeMap<[u64; 2], usize>);

impl CutArms {
    pub(crate) fn at(&self, place: Coord) -> usize {
        self.0.get(&key(place)).copied().unwrap_or(0)
    }

    pub(super) fn set(&mut self, place: Coord, arms: usize) {
        if arms > 0 {
            self.0.insert(key(place), arms);
        }
    }

    /// Those of the vertices of `graph`.
    pub(super) fn within(&self, graph: &UnGraph<Coord, Origin>) -> Self {
        let mut kept = Self::default();
        graph.node_weights().for_each(|&place| kept.set(place, self.at(place)));
        kept
    }

    /// The same, once each vertex is at its `moved` place.
    pub(super) fn moved(&self, graph: &UnGraph<Coord, Origin>, moved: &[Coord]) -> Self {
        let mut kept = Self::default();
        graph.node_weights().zip(moved).for_each(|(&from, &to)| kept.set(to, self.at(from)));
        kept
    }
}
