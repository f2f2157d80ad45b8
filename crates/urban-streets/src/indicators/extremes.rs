//! The exact radius and diameter from a few breadth-first searches, in place of all of them.
//!
//! Each search bounds every other vertex's distances by the triangle inequality, and rules out
//! those that cannot be the centre or an end of the diameter. A town of n streets needs of the
//! order of √n searches.

use rand::seq::SliceRandom;
use urban_core::support::parallel;
use urban_core::{Observer, Progress, Result, Seed};

use super::all_pairs;
use super::street_graph::{StreetGraph, Sums, most_central, tied_with};

/// After searching from one vertex in this many, all pairs at once would have been about as quick.
const GIVE_UP_AT: usize = 8;

/// The centre, and in turns the radius and the diameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Extremes {
    /// A place of the graph.
    pub(super) centre: usize,
    pub(super) radius: usize,
    pub(super) diameter: usize,
}

impl Extremes {
    /// `None` for an empty graph.
    pub(super) fn of(graph: &StreetGraph, observer: &dyn Observer) -> Result<Option<Self>> {
        Ok(match search(graph, graph.len() / GIVE_UP_AT, observer)? {
            Some(known) => Self::among_known(&known),
            None => Self::among(&all_pairs::sums(graph, observer)?),
        })
    }

    /// `sums` has one item a place.
    pub(super) fn among(sums: &[Sums]) -> Option<Self> {
        let centre = most_central(sums)?;
        Some(Self {
            centre,
            radius: sums[centre].largest as usize,
            diameter: sums.iter().map(|sums| sums.largest).max()? as usize,
        })
    }

    fn among_known(known: &[Option<Sums>]) -> Option<Self> {
        let found = Self::among(&Vec::from_iter(known.iter().flatten().copied()))?;
        let mut places = (0..known.len()).filter(|&place| known[place].is_some());
        Some(Self { centre: places.nth(found.centre)?, ..found })
    }
}

/// For each place, its sums if it was searched from, as the centre and an end of the diameter are;
/// `None` if that takes over `budget` searches, as on a ring, whose vertices are all alike.
fn search(
    graph: &StreetGraph,
    budget: usize,
    observer: &dyn Observer,
) -> Result<Option<Vec<Option<Sums>>>> {
    let mut maybe_centres: Vec<u32> = (0..graph.len() as u32).collect();
    maybe_centres.shuffle(&mut Seed::new(0).stream());
    let mut maybe_ends = maybe_centres.clone();
    let (mut least_sums, mut most_reaches) = (vec![0; graph.len()], vec![u32::MAX; graph.len()]);
    let (mut found, mut searches) = (vec![None; graph.len()], 0);
    let (mut best_sum, mut diameter) = (u64::MAX, 0);

    while !(maybe_centres.is_empty() && maybe_ends.is_empty()) {
        if searches >= budget {
            return Ok(None);
        }
        let open = if maybe_centres.is_empty() { &mut maybe_ends } else { &mut maybe_centres };
        let sources = open.split_off(open.len().saturating_sub(2 * parallel::threads()));
        for wave in parallel::map(sources, |source| Wave::from(graph, source)) {
            best_sum = best_sum.min(wave.sums.weighted);
            diameter = diameter.max(wave.sums.largest);
            found[wave.source as usize] = Some(wave.sums);
            searches += 1;
            let (distance, most) =
                (|vertex: u32| wave.distances[vertex as usize], tied_with(best_sum));
            maybe_centres.retain(|&vertex| {
                let least = &mut least_sums[vertex as usize];
                *least = wave.least_sums[distance(vertex) as usize].max(*least);
                *least <= most
            });
            // A longer path has both its ends among those that are left, or at this round's sources.
            let furthest = maybe_ends.iter().map(|&vertex| distance(vertex)).max().unwrap_or(0);
            maybe_ends.retain(|&vertex| {
                let reach = &mut most_reaches[vertex as usize];
                *reach = (distance(vertex) + furthest).min(*reach);
                *reach > diameter
            });
        }
        let left = maybe_centres.len().max(maybe_ends.len());
        observer.report(Progress::new(graph.len() - left, graph.len()))?;
    }
    Ok(Some(graph.by_place(&found).collect()))
}

/// What one search tells.
struct Wave {
    source: u32,
    distances: Vec<u32>,
    sums: Sums,
    /// For each distance k from the source, the least weighted sum that a vertex there can have:
    /// Σ weight × |distance − k|.
    least_sums: Vec<u64>,
}

impl Wave {
    fn from(graph: &StreetGraph, source: u32) -> Self {
        let distances = graph.distances(source);
        let sums = graph.sums(&distances);
        let mut rings = vec![0; sums.largest as usize + 1];
        distances.iter().zip(&graph.weights).for_each(|(&it, weight)| rings[it as usize] += weight);
        let (mut inside, mut outside, mut sum) = (0, rings.iter().sum::<u64>(), sums.weighted);
        let least_sums = rings.iter().map(|ring| {
            (inside, outside) = (inside + ring, outside - ring);
            let next = sum + inside - outside;
            std::mem::replace(&mut sum, next)
        });
        Self { least_sums: least_sums.collect(), source, distances, sums }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::Index;
    use urban_core::Unobserved;

    use super::*;

    proptest! {
        #![proptest_config(urban_core::support::testing::seeded(500))]

        /// A tree of some stringiness, with more edges; small weights make ties common.
        #[test]
        fn pruning_finds_what_all_pairs_do(
            tree in vec((any::<Index>(), 0..3u64), 1..120),
            reach in 1..40usize,
            extra in vec(any::<[Index; 2]>(), 0..30),
        ) {
            let branches = (1..tree.len()).map(|at| [at, at - 1 - tree[at].0.index(reach.min(at))]);
            let mut neighbours = vec![Vec::new(); tree.len()];
            for [a, b] in branches.chain(extra.iter().map(|ends| ends.map(|end| end.index(tree.len())))) {
                neighbours[a].push(b as u32);
                neighbours[b].push(a as u32);
            }
            let graph = StreetGraph::new(&neighbours, &Vec::from_iter(tree.iter().map(|vertex| vertex.1)));
            let pruned = search(&graph, usize::MAX, &Unobserved)?.unwrap();
            prop_assert_eq!(Extremes::among_known(&pruned), Extremes::among(&all_pairs::sums(&graph, &Unobserved)?));
        }
    }
}
