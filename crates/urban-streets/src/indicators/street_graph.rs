//! The graph whose vertices are streets, and whose edges are the turns between them.

use std::collections::VecDeque;

use urban_core::support::parallel;

use crate::{StreetId, Streets};

/// Lengths are summed as whole multiples of the total over this, which leaves 2²⁶ for distances.
pub(super) const LENGTH_UNITS: f64 = (1u64 << 38) as f64;
/// The number of neighbouring vertices that lie together.
pub(super) const CLUSTER: usize = 256;
/// Weighted sums of distances within this share of each other are tied.
const TIE: f64 = 1e-7;

/// One vertex's distances to all the others. Integers make the order of adding irrelevant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sums {
    pub(super) plain: u64,
    pub(super) weighted: u64,
    pub(super) largest: u32,
}

/// The greatest weighted sum that is tied with `least`.
pub(super) fn tied_with(least: u64) -> u64 {
    (least as f64 * (1.0 + TIE)) as u64
}

/// Of the least weighted sums, the first with the nearest furthest vertex.
pub(super) fn most_central(sums: &[Sums]) -> Option<usize> {
    let most = tied_with(sums.iter().map(|sums| sums.weighted).min()?);
    let tied = (0..sums.len()).filter(|&place| sums[place].weighted <= most);
    tied.min_by_key(|&place| sums[place].largest)
}

/// A connected graph, numbered so that neighbours lie close in memory.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct StreetGraph {
    /// The vertex that stands for each place of the lists that it was made from.
    pub(super) vertices: Vec<u32>,
    pub(super) weights: Vec<u64>,
    /// Adjacency lists, end to end.
    starts: Vec<usize>,
    targets: Vec<u32>,
}

impl StreetGraph {
    /// The graph of the largest component, and its streets in order.
    pub(super) fn of(streets: &Streets<'_>) -> (Self, Vec<StreetId>) {
        let edges = streets.network().largest_component_edges();
        let mut members: Vec<StreetId> =
            edges.iter().map(|edge| streets.by_segment()[edge.index()]).collect();
        members.sort_unstable();
        members.dedup();
        let mut places = vec![0; streets.count()];
        members.iter().zip(0..).for_each(|(street, place)| places[street.index()] = place);
        let neighbours = parallel::map(&members, |&street| {
            streets.neighbours(street).iter().map(|other| places[other.index()]).collect()
        });
        let lengths: Vec<f64> = members.iter().map(|&street| streets.length(street)).collect();
        let total: f64 = lengths.iter().sum();
        let weights: Vec<u64> =
            lengths.iter().map(|length| (length / total * LENGTH_UNITS).round() as u64).collect();
        (Self::new(&neighbours, &weights), members)
    }

    pub(super) fn new(neighbours: &[Vec<u32>], weights: &[u64]) -> Self {
        let order = clustered_order(neighbours);
        let mut vertices = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&place, vertex)| vertices[place] = vertex);
        let (mut starts, mut targets) = (vec![0], Vec::new());
        for &place in &order {
            targets.extend(neighbours[place].iter().map(|&next| vertices[next as usize]));
            starts.push(targets.len());
        }
        let weights = order.iter().map(|&place| weights[place]).collect();
        Self { vertices, weights, starts, targets }
    }

    pub(super) fn len(&self) -> usize {
        self.vertices.len()
    }

    #[inline]
    pub(super) fn neighbours(&self, vertex: usize) -> &[u32] {
        &self.targets[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// The distance from `source` to each vertex.
    pub(super) fn distances(&self, source: u32) -> Vec<u32> {
        let (mut distances, mut queue) = (vec![u32::MAX; self.len()], vec![source; self.len() + 1]);
        distances[source as usize] = 0;
        let (mut head, mut tail) = (0, 1);
        while head < tail {
            let vertex = queue[head] as usize;
            let onward = distances[vertex] + 1;
            head += 1;
            // Written past the end and kept or not by the count, which needs no branch.
            for &next in self.neighbours(vertex) {
                let distance = &mut distances[next as usize];
                queue[tail] = next;
                tail += usize::from(*distance == u32::MAX);
                *distance = onward.min(*distance);
            }
        }
        distances
    }

    /// The sums of the vertex that has these `distances`.
    pub(super) fn sums(&self, distances: &[u32]) -> Sums {
        distances.iter().zip(&self.weights).fold(Sums::default(), |sums, (&turns, weight)| Sums {
            plain: sums.plain + u64::from(turns),
            weighted: sums.weighted + u64::from(turns) * weight,
            largest: sums.largest.max(turns),
        })
    }

    /// One value a vertex, put back in the order of the places.
    pub(super) fn by_place<T: Copy>(&self, values: &[T]) -> impl Iterator<Item = T> {
        self.vertices.iter().map(|&vertex| values[vertex as usize])
    }
}

/// The vertices in clusters of near neighbours, whose waves travel together and so are passed on
/// together.
fn clustered_order(neighbours: &[Vec<u32>]) -> Vec<usize> {
    let count = neighbours.len();
    let (mut order, mut is_placed, mut seen_in) =
        (Vec::with_capacity(count), vec![false; count], vec![usize::MAX; count]);
    for first in 0..count {
        let mut open = VecDeque::from_iter((!is_placed[first]).then_some(first));
        seen_in[first] = first;
        while let Some(vertex) = open.pop_front() {
            if !std::mem::replace(&mut is_placed[vertex], true) {
                order.push(vertex);
                if order.len().is_multiple_of(CLUSTER) {
                    break;
                }
            }
            let unseen = neighbours[vertex].iter().map(|&next| next as usize);
            open.extend(
                unseen.filter(|&next| std::mem::replace(&mut seen_in[next], first) != first),
            );
        }
    }
    order
}
